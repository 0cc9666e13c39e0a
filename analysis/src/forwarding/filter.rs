//! One packet through the filters on its way.

use cfglint_parser::Span;
use cfglint_parser::model::{Direction, Filter, FilterAction, FilterIndex, PacketTest};

use super::Packet;
use crate::ids::{DeviceId, InterfaceId, NodeId};
use crate::network::{Doubt, Network, Uncertainty};
use crate::truth::Truth;

pub(crate) type FilterId = (DeviceId, FilterIndex);

/// A filter's dropping a packet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Denial {
    pub filter: FilterId,
    /// The line that applies the filter.
    pub applied: Span,
    /// `None` for a filter on the device's own traffic.
    pub interface: Option<InterfaceId>,
    pub direction: Direction,
    /// `None` if no rule matches.
    pub rule: Option<Span>,
}

/// A packet, and what the filters that it has met made of it.
pub(crate) struct Screening<'a> {
    network: &'a Network,
    packet: Packet,
    pub consulted: Vec<FilterId>,
    /// The rules that let it by.
    pub permits: Vec<(FilterId, Span)>,
    pub doubt: Option<Doubt>,
}

impl<'a> Screening<'a> {
    pub fn new(network: &'a Network, packet: Packet) -> Self {
        Screening { network, packet, consulted: Vec::new(), permits: Vec::new(), doubt: None }
    }

    /// The filters of an interface, or with `None` those on the node's own traffic.
    pub fn pass(
        &mut self,
        node: NodeId,
        interface: Option<InterfaceId>,
        direction: Direction,
    ) -> Result<(), Denial> {
        let (network, family) = (self.network, self.packet.family());
        let uses =
            interface.map_or(&network.vrf(node).host_filters, |id| &network.interface(id).filters);
        for applied in
            uses.iter().filter(|applied| (applied.direction, applied.family) == (direction, family))
        {
            let filter = (network.device(node), applied.filter);
            self.consulted.push(filter);
            let config = network.filter(filter);
            let Ruling { permits, rule, unsure } = rule_on(config, &self.packet);
            let about = match config.defined {
                true => Uncertainty::Unmodelled(
                    "this line of a packet filter, or a name in it is not defined",
                ),
                false => Uncertainty::Undefined,
            };
            self.doubt = self.doubt.or(unsure.map(|span| Doubt { span, about }));
            if !permits {
                return Err(Denial { filter, applied: applied.span, interface, direction, rule });
            }
            self.permits.extend(rule.map(|rule| (filter, rule)));
        }
        Ok(())
    }
}

pub(super) struct Ruling {
    /// With every unmodelled test taken not to match.
    pub permits: bool,
    pub rule: Option<Span>,
    /// An unmodelled line that could reverse the ruling.
    pub unsure: Option<Span>,
}

pub(super) fn rule_on(filter: &Filter, packet: &Packet) -> Ruling {
    // The first unmodelled line that could deny the packet, and the first that could permit it.
    let mut could: [Option<Span>; 2] = [None; 2];
    let (mut permits, mut decided) = (false, None);
    for rule in &filter.rules {
        match (holds(&rule.test, packet), rule.action) {
            (Truth::No, _) => {}
            (_, FilterAction::Unknown(span)) => could = could.map(|line| line.or(Some(span))),
            (Truth::Unsure(span), action) => {
                could[usize::from(action == FilterAction::Permit)].get_or_insert(span);
            }
            (Truth::Yes, action) => {
                (permits, decided) = (action == FilterAction::Permit, Some(rule.span));
                break;
            }
        }
    }
    Ruling { permits, rule: decided, unsure: could[usize::from(!permits)] }
}

fn holds(test: &PacketTest, packet: &Packet) -> Truth {
    match test {
        PacketTest::All(tests) => Truth::all(tests.iter().map(|test| holds(test, packet))),
        PacketTest::Any(tests) => Truth::any(tests.iter().map(|test| holds(test, packet))),
        PacketTest::Not(test) => !holds(test, packet),
        PacketTest::Source(pattern) => pattern.matches(packet.source).into(),
        PacketTest::Destination(pattern) => pattern.matches(packet.destination).into(),
        PacketTest::Field(field, range) => range.contains(&packet.field(*field)).into(),
        PacketTest::Unknown(span) => Truth::Unsure(*span),
    }
}
