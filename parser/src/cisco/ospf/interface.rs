//! `ip ospf`, `ipv6 ospf` and `ospfv3` on an interface.

use super::area;
use crate::cisco::config::Config;
use crate::cisco::gaps::Scope;
use crate::cisco::igp::{self, Igp, Key};
use crate::cisco::interfaces::current;
use crate::cisco::syntax::Meaning::{self, Ignore, Read};
use crate::cisco::syntax::{Outcome, Statement, Stop, Words};
use crate::model::Authentication;
use crate::model::Family::{self, V4, V6};
use crate::{Span, Spanned};

/// A version, and the family that it routes.
type Flavour = (Igp, Family);
const FLAVOURS: [Flavour; 3] = [(Igp::Ospf, V4), (Igp::Ospfv3, V4), (Igp::Ospfv3, V6)];

/// One interface's settings for each of the [`FLAVOURS`].
#[derive(Clone, Default)]
pub(in crate::cisco) struct Ports([Port; 3]);

#[derive(Clone, Default)]
pub(super) struct Port {
    pub membership: Option<Spanned<Membership>>,
    pub cost: Option<Spanned<u32>>,
    pub network: Option<Spanned<Network>>,
    pub hello: Option<Spanned<u32>>,
    /// Seconds, or `None` for `minimal`: one second, with a hello interval of 0 on the wire.
    pub dead: Option<Spanned<Option<u32>>>,
    pub authentication: Option<Spanned<Authentication>>,
    pub priority: Option<u8>,
    /// `Some(None)` for `no ip ospf passive-interface`.
    pub passive: Option<Option<Span>>,
    pub suppresses_prefix: Option<bool>,
    pub advertises_subnet: bool,
    pub ignores_mtu: bool,
    pub shutdown: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Network {
    Broadcast,
    PointToPoint,
    PointToMultipoint,
}

/// `ip ospf PROCESS area AREA`.
#[derive(Clone)]
pub(super) struct Membership {
    pub process: String,
    pub area: u32,
    pub secondaries: bool,
    pub instance: Option<u8>,
}

fn position((igp, family): Flavour) -> usize {
    usize::from(igp == Igp::Ospfv3) + usize::from(family == V6)
}

impl Ports {
    pub(super) fn of(&self, flavour: Flavour) -> &Port {
        &self.0[position(flavour)]
    }

    /// The processes that the interface names, as if it were in the global table.
    pub fn joined(&self) -> impl Iterator<Item = Key> {
        FLAVOURS.into_iter().filter_map(|flavour @ (igp, family)| {
            let tag = self.of(flavour).membership.as_ref()?.value.process.clone();
            Some(Key::new(igp, tag, Some(family)))
        })
    }
}

pub(in crate::cisco) const INTERFACE_COMMANDS: &[(&str, Meaning)] = &[
    ("ip ospf", Read(|c, s| read(c, s, (Igp::Ospf, V4)))),
    ("ipv6 ospf", Read(|c, s| read(c, s, (Igp::Ospfv3, V6)))),
    ("ospfv3", Read(version_3)),
    (
        "ip|ipv6 ospf retransmit-interval|transmit-delay|demand-circuit|flood-reduction,
        ospfv3 retransmit-interval|transmit-delay|demand-circuit|flood-reduction,
        ip ospf lls|resync-timeout|ttl-security|fast-reroute|message-digest-key",
        Ignore,
    ),
];

pub(in crate::cisco) const NXOS_INTERFACE_COMMANDS: &[(&str, Meaning)] = &[
    ("ip router ospf", Read(|c, s| join(c, s, (Igp::Ospf, V4), None))),
    ("ipv6 router ospfv3", Read(|c, s| join(c, s, (Igp::Ospfv3, V6), None))),
    ("ospfv3", Read(|c, s| read(c, s, (Igp::Ospfv3, V6)))),
];

type Setting = fn(&mut Port, &mut Statement) -> Outcome;

const SETTINGS: &[(&str, Setting)] = &[
    ("cost", cost),
    ("network", network),
    ("hello-interval", |port, s| s.set_spanned(&mut port.hello, seconds)),
    ("dead-interval", dead_interval),
    ("authentication", |port, s| s.set_spanned(&mut port.authentication, method)),
    ("authentication-key", |_, _| Err(Stop::Irrelevant)),
    ("bfd", |_, _| Err(Stop::Irrelevant)),
    ("encryption", |port, s| s.set_spanned(&mut port.authentication, method)),
    ("priority", |port, s| s.set(&mut port.priority, |w| w.number("a priority", 0..=255))),
    ("mtu-ignore", |port, s| s.enable(&mut port.ignores_mtu)),
    ("shutdown", |port, s| s.enable(&mut port.shutdown)),
    ("advertise-subnet", |port, s| s.enable(&mut port.advertises_subnet)),
    ("passive-interface", |port, s| {
        port.passive = Some(s.flag());
        Ok(())
    }),
    ("prefix-suppression", |port, s| s.set(&mut port.suppresses_prefix, |w| Ok(!w.eat("disable")))),
];

fn port<'c>(config: &'c mut Config, s: &mut Statement, flavour: Flavour) -> &'c mut Port {
    s.scope = Scope::Routes(Some(flavour.1));
    &mut current(config, s).ospf.0[position(flavour)]
}

fn read(config: &mut Config, s: &mut Statement, flavour: Flavour) -> Outcome {
    let port = port(config, s, flavour);
    if !s.at_keyword() {
        return join(config, s, flavour, None);
    }
    s.keyword("a setting", SETTINGS)?(port, s)
}

/// `ospfv3 [PROCESS] [ipv4|ipv6] ...`. A line that names no family is for both.
fn version_3(config: &mut Config, s: &mut Statement) -> Outcome {
    let process = s.at_digit().then(|| igp::tag(s)).transpose()?;
    let Some(family) = s.choose(&[("ipv4", V4), ("ipv6", V6)]) else {
        let words = s.words;
        return [V4, V6].into_iter().try_for_each(|family| {
            s.words = words;
            read(config, s, (Igp::Ospfv3, family)).inspect_err(|_| s.scope = Scope::ROUTES)
        });
    };
    match process.filter(|_| { s.words }.eat_whole("area") || s.is_empty()) {
        None => read(config, s, (Igp::Ospfv3, family)),
        process => join(config, s, (Igp::Ospfv3, family), process),
    }
}

/// On IOS, the line starts the process if there is no `router` block for it.
fn join(config: &mut Config, s: &mut Statement, flavour: Flavour, tag: Option<String>) -> Outcome {
    let membership = &mut port(config, s, flavour).membership;
    if { s.words }.any(|word| word == "multi-area") {
        return s.gap("interfaces in several areas", s.scope);
    }
    s.set_spanned(membership, |words| {
        let process = tag.map_or_else(|| igp::tag(words), Ok)?;
        let area = area(words)?;
        let instance = words.eat("instance").then(|| words.number("an instance id", 0..=255));
        let secondaries = !(words.eat("secondaries") && words.eat("none"));
        Ok(Membership { process, area, secondaries, instance: instance.transpose()? })
    })?;
    if let Some(line) = membership.clone().filter(|_| !s.nxos) {
        let ((igp, family), vrf) = (flavour, current(config, s).vrf);
        let key = Key::new(igp, line.value.process, Some(family));
        let key = if igp == Igp::Ospfv3 { Key { vrf, ..key } } else { key };
        if config.igps.get(&key).is_none() {
            let index = config.igps.declare(key, s.span);
            config.igps.all[index].key.vrf = vrf;
        }
    }
    Ok(())
}

fn seconds(words: &mut Words) -> Result<u32, Stop> {
    words.number("a number of seconds", 1..=65535)
}

fn cost(port: &mut Port, s: &mut Statement) -> Outcome {
    if s.eat("dynamic") {
        return Err(Stop::UNKNOWN);
    }
    s.set_spanned(&mut port.cost, |words| words.number("a cost", 1..=65535))
}

fn network(port: &mut Port, s: &mut Statement) -> Outcome {
    s.set_spanned(&mut port.network, |words| {
        let types = [
            ("broadcast", Some(Network::Broadcast)),
            ("point-to-point", Some(Network::PointToPoint)),
            ("point-to-multipoint", Some(Network::PointToMultipoint)),
            ("non-broadcast", None),
        ];
        words
            .keyword("a network type", &types)?
            .ok_or(Stop::Unmodelled("non-broadcast OSPF networks"))
    })
}

fn dead_interval(port: &mut Port, s: &mut Statement) -> Outcome {
    s.set_spanned(&mut port.dead, |words| {
        if !words.eat("minimal") {
            return seconds(words).map(Some);
        }
        words.remainder();
        Ok(None)
    })
}

/// What follows `authentication`, on an interface or an area.
pub(super) fn method(words: &mut Words) -> Result<Authentication, Stop> {
    if words.eat("key-chain") || words.eat("ipsec") {
        words.name("a key")?;
        words.remainder();
        return Ok(Authentication::Digest);
    }
    let methods = [("message-digest", Authentication::Digest), ("null", Authentication::None)];
    Ok(words.choose(&methods).unwrap_or(Authentication::Password))
}
