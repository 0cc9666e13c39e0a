//! Sets of packet headers, as binary decision diagrams.
//!
//! They serve to split a flow into classes that every filter on the way treats alike, so that
//! tracing one packet of each class covers the whole flow.

use std::net::IpAddr;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use biodivine_lib_bdd::Bdd;
use cfglint_parser::Span;
use cfglint_parser::intent::Traffic;
use cfglint_parser::model::{
    AddressPattern, Family, Field, FilterAction, FilterRule, PacketTest, bits,
};
use ipnet::IpNet;
use rustc_hash::FxHashMap;

use super::{AddressSet, FilterId, Packet, filter};
use crate::bits::{Slot, Variables};
use crate::network::Network;

const PROTOCOL: Slot = Slot(0, 8);
const DESTINATION_PORT: Slot = Slot(264, 16);
const SOURCE_PORT: Slot = Slot(280, 16);
const ICMP_TYPE: Slot = Slot(296, 8);
const ICMP_CODE: Slot = Slot(304, 8);
const ESTABLISHED: Slot = Slot(312, 1);
const VARIABLES: u16 = 313;

/// `None` for a field that is 0 in every whole packet.
fn slot_of(field: Field) -> Option<Slot> {
    match field {
        Field::Protocol => Some(PROTOCOL),
        Field::SourcePort => Some(SOURCE_PORT),
        Field::DestinationPort => Some(DESTINATION_PORT),
        Field::IcmpType => Some(ICMP_TYPE),
        Field::IcmpCode => Some(ICMP_CODE),
        Field::Established => Some(ESTABLISHED),
        Field::FragmentOffset | Field::MoreFragments => None,
    }
}

/// A set of packets of one family.
#[derive(Clone)]
pub(crate) struct Headers(Bdd);

impl Headers {
    pub fn and(&self, other: &Headers) -> Headers {
        Headers(self.0.and(&other.0))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_false()
    }

    pub fn without(&self, other: &Headers) -> Headers {
        Headers(self.0.and_not(&other.0))
    }
}

/// What a run of rules does. Unmodelled rules put a packet in both `may_permit` and `may_deny`.
struct Effect {
    decided: Bdd,
    may_permit: Bdd,
    may_deny: Bdd,
}

type Shared<T> = Arc<OnceLock<T>>;

pub(crate) struct HeaderSpace {
    family: Family,
    variables: Variables,
    destination: Slot,
    source: Slot,
    filters: Mutex<FxHashMap<(FilterId, IpNet), Shared<Effect>>>,
}

impl HeaderSpace {
    pub fn new(family: Family) -> HeaderSpace {
        let width = family.width().into();
        HeaderSpace {
            family,
            variables: Variables::new(VARIABLES),
            destination: Slot(8, width),
            source: Slot(136, width),
            filters: Mutex::default(),
        }
    }

    fn equal(&self, slot: Slot, value: impl Into<u128>) -> Bdd {
        self.variables.masked(slot, value.into(), u128::MAX)
    }

    pub fn sources(&self, addresses: &AddressSet) -> Headers {
        Headers(
            self.variables
                .union(addresses.ranges().map(|range| self.variables.range(self.source, range))),
        )
    }

    pub fn destinations(&self, range: RangeInclusive<u128>) -> Headers {
        Headers(self.variables.range(self.destination, range))
    }

    pub fn destined(&self, addresses: &AddressSet) -> Headers {
        Headers(self.variables.union(addresses.ranges().map(|range| self.destinations(range).0)))
    }

    /// The destinations of `set`, as a formula. `either` joins what follows a bit that is clear and
    /// what follows one that is set. It is given the bit's position, if it is the destination's.
    pub fn fold_destinations<T: Copy>(
        &self,
        Headers(set): &Headers,
        constant: impl Fn(bool) -> T,
        either: impl Fn(Option<usize>, T, T) -> T,
    ) -> T {
        let Slot(first, width) = self.destination;
        let mut values = vec![constant(false), constant(true)];
        // A node's children come before it.
        for node in set.pointers().skip(2) {
            let [clear, high] = [set.low_link_of(node), set.high_link_of(node)];
            let (clear, high) = (values[clear.to_index()], values[high.to_index()]);
            values.push(match set.var_of(node).to_index().checked_sub(usize::from(first)) {
                Some(bit) if bit >= usize::from(width) => constant(true),
                bit => either(bit, clear, high),
            });
        }
        values[set.root_pointer().to_index()]
    }

    /// The packets that could match a filter's rule, whatever comes before it.
    pub fn matched_by(&self, network: &Network, id: FilterId, rule: Span) -> Headers {
        let rules = network.filter(id).rules.iter().filter(|own| own.span == rule);
        Headers(self.variables.union(rules.map(|own| self.test(&own.test, true))))
    }

    pub fn traffic(&self, traffic: &Traffic) -> Headers {
        let zero = |slots: &[Slot]| {
            slots
                .iter()
                .fold(self.variables.mk_true(), |all, &slot| all.and(&self.equal(slot, 0_u8)))
        };
        let tcp = self.equal(PROTOCOL, Packet::TCP).and(&zero(&[ICMP_TYPE, ICMP_CODE]));
        let udp =
            self.equal(PROTOCOL, Packet::UDP).and(&zero(&[ICMP_TYPE, ICMP_CODE, ESTABLISHED]));
        let portless = zero(&[DESTINATION_PORT, SOURCE_PORT, ESTABLISHED]);
        let icmp = self.equal(PROTOCOL, Packet::icmp(self.family).0).and(&portless);
        let to = |ports: &RangeInclusive<u16>| {
            self.variables.range(DESTINATION_PORT, (*ports.start()).into()..=(*ports.end()).into())
        };
        Headers(match traffic {
            Traffic::Tcp(ports) => tcp.and(&to(ports)),
            Traffic::Udp(ports) => udp.and(&to(ports)),
            Traffic::Icmp => icmp,
            Traffic::Any => {
                tcp.or(&udp).or(&icmp).or(&portless.and(&zero(&[ICMP_TYPE, ICMP_CODE])))
            }
        })
    }

    /// Of the packets to `within`, those that a filter treats as it treats `packet`.
    pub fn treated_like(
        &self,
        network: &Network,
        id: FilterId,
        within: IpNet,
        packet: &Packet,
    ) -> Headers {
        let config = network.filter(id);
        let cell = self
            .filters
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry((id, within))
            .or_default()
            .clone();
        let effect = cell.get_or_init(|| {
            let rules = config.rules.iter().filter(|rule| may_match(&rule.test, within.into()));
            let effect = self.effect(&rules.collect::<Vec<_>>());
            Effect { may_deny: effect.may_deny.or(&effect.decided.not()), ..effect }
        });
        Headers(match filter::rule_on(config, packet) {
            ruling if ruling.unsure.is_some() => effect.may_permit.and(&effect.may_deny),
            ruling if ruling.permits => effect.may_deny.not(),
            _ => effect.may_permit.not(),
        })
    }

    fn effect(&self, rules: &[&FilterRule]) -> Effect {
        let nothing = || self.variables.mk_false();
        match rules {
            [] => Effect { decided: nothing(), may_permit: nothing(), may_deny: nothing() },
            [rule] => {
                let (sure, maybe) = (self.test(&rule.test, false), self.test(&rule.test, true));
                match rule.action {
                    FilterAction::Permit => {
                        Effect { decided: sure, may_permit: maybe, may_deny: nothing() }
                    }
                    FilterAction::Deny => {
                        Effect { decided: sure, may_permit: nothing(), may_deny: maybe }
                    }
                    FilterAction::Unknown(_) => {
                        Effect { decided: nothing(), may_permit: maybe.clone(), may_deny: maybe }
                    }
                }
            }
            _ => {
                let (first, second) = rules.split_at(rules.len() / 2);
                let (first, second) = (self.effect(first), self.effect(second));
                Effect {
                    may_permit: first.may_permit.or(&second.may_permit.and_not(&first.decided)),
                    may_deny: first.may_deny.or(&second.may_deny.and_not(&first.decided)),
                    decided: first.decided.or(&second.decided),
                }
            }
        }
    }

    /// The packets that pass `test`, if each unmodelled part favours passing when `hopeful`.
    fn test(&self, test: &PacketTest, hopeful: bool) -> Bdd {
        let address = |slot, pattern: &AddressPattern| match Family::of(pattern.base) == self.family
        {
            true => self.variables.masked(slot, bits(pattern.base), pattern.care),
            false => self.variables.mk_false(),
        };
        match test {
            PacketTest::All(tests) => tests
                .iter()
                .fold(self.variables.mk_true(), |all, test| all.and(&self.test(test, hopeful))),
            PacketTest::Any(tests) => {
                self.variables.union(tests.iter().map(|test| self.test(test, hopeful)))
            }
            PacketTest::Not(test) => self.test(test, !hopeful).not(),
            PacketTest::Source(pattern) => address(self.source, pattern),
            PacketTest::Destination(pattern) => address(self.destination, pattern),
            PacketTest::Field(field, range) => match slot_of(*field) {
                Some(slot) => {
                    self.variables.range(slot, (*range.start()).into()..=(*range.end()).into())
                }
                None if range.contains(&0) => self.variables.mk_true(),
                None => self.variables.mk_false(),
            },
            PacketTest::Unknown(_) if hopeful => self.variables.mk_true(),
            PacketTest::Unknown(_) => self.variables.mk_false(),
        }
    }

    /// The most ordinary packet of a set: with these addresses or near them, and a ping if it can be.
    pub fn pick(&self, set: &Headers, source: IpAddr, destination: IpAddr) -> Option<Packet> {
        let ideals = [
            Packet::ping(source, destination),
            Packet::of(&Traffic::Tcp(0..=u16::MAX), source, destination),
            Packet::of(&Traffic::Udp(0..=u16::MAX), source, destination),
            Packet::new(source, destination, 0),
        ];
        if set.0.is_false() {
            return None;
        }
        let found = ideals.map(|ideal| (ideal, self.nearest(set, ideal)));
        let is_opening = |packet: &Packet| {
            !packet.established && (!packet.has_ports() || packet.source_port == Packet::EPHEMERAL)
        };
        let best = found
            .iter()
            .min_by_key(|(ideal, found)| (ideal.protocol != found.protocol, !is_opening(found)));
        best.map(|(_, found)| *found)
    }

    /// Follows `ideal` through a set that is not empty, leaving it only where it must.
    fn nearest(&self, set: &Headers, ideal: Packet) -> Packet {
        let slots = [
            PROTOCOL,
            self.destination,
            self.source,
            DESTINATION_PORT,
            SOURCE_PORT,
            ICMP_TYPE,
            ICMP_CODE,
            ESTABLISHED,
        ];
        let mut values: [u128; 8] = [
            ideal.protocol.into(),
            bits(ideal.destination),
            bits(ideal.source),
            ideal.destination_port.into(),
            ideal.source_port.into(),
            ideal.icmp_type.into(),
            ideal.icmp_code.into(),
            ideal.established.into(),
        ];
        let (bdd, mut node) = (&set.0, set.0.root_pointer());
        for (slot, value) in slots.into_iter().zip(&mut values) {
            for (variable, place) in slot.bits() {
                if node.is_terminal() || bdd.var_of(node) != variable {
                    continue;
                }
                let links = [bdd.low_link_of(node), bdd.high_link_of(node)];
                if links[(*value >> place & 1) as usize].is_zero() {
                    *value ^= 1 << place;
                }
                node = links[(*value >> place & 1) as usize];
            }
        }
        Packet {
            protocol: values[0] as u8,
            destination: self.family.address(values[1]),
            source: self.family.address(values[2]),
            destination_port: values[3] as u16,
            source_port: values[4] as u16,
            icmp_type: values[5] as u8,
            icmp_code: values[6] as u8,
            established: values[7] == 1,
        }
    }
}

/// False only if no packet to `destinations` passes the test.
fn may_match(test: &PacketTest, destinations: AddressPattern) -> bool {
    match test {
        PacketTest::All(tests) => tests.iter().all(|test| may_match(test, destinations)),
        PacketTest::Any(tests) => tests.iter().any(|test| may_match(test, destinations)),
        PacketTest::Destination(pattern) => {
            AddressPattern { care: pattern.care & destinations.care, ..*pattern }
                .matches(destinations.base)
        }
        _ => true,
    }
}
