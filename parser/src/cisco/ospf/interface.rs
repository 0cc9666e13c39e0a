//! `ip ospf ...` on an interface.

use super::{area_id, process_id};
use crate::Spanned;
use crate::cisco::config::Config;
use crate::cisco::gaps::Scope;
use crate::cisco::interfaces::current;
use crate::cisco::syntax::Meaning::{self, Gap, Ignore, Read};
use crate::cisco::syntax::{Outcome, Statement, Stop, Words};
use crate::model::Authentication;

#[derive(Default)]
pub(in crate::cisco) struct InterfaceSettings {
    pub(super) membership: Option<Spanned<Membership>>,
    pub(super) cost: Option<u32>,
    pub(super) point_to_point: Option<Spanned<bool>>,
    pub(super) hello: Option<Spanned<u32>>,
    /// Seconds, or `None` for `minimal`: one second, with a hello interval of 0 on the wire.
    pub(super) dead: Option<Spanned<Option<u32>>>,
    pub(super) authentication: Option<Spanned<Authentication>>,
    pub(super) priority: Option<u8>,
    pub(super) ignores_mtu: bool,
    pub(super) shutdown: bool,
}

/// `ip ospf PROCESS area AREA`.
#[derive(Clone, Copy)]
pub(super) struct Membership {
    pub process: u16,
    pub area: u32,
    pub secondaries: bool,
}

pub(in crate::cisco) const INTERFACE_COMMANDS: &[(&str, Meaning)] = &[
    ("ip ospf", Read(membership)),
    ("ip ospf cost", Read(cost)),
    ("ip ospf network", Read(network)),
    ("ip ospf hello-interval", Read(hello_interval)),
    ("ip ospf dead-interval", Read(dead_interval)),
    ("ip ospf authentication", Read(authentication)),
    ("ip ospf priority", Read(priority)),
    ("ip ospf mtu-ignore", Read(|c, s| s.enable(&mut current(c, s).ospf.ignores_mtu))),
    ("ip ospf shutdown", Read(|c, s| s.enable(&mut current(c, s).ospf.shutdown))),
    ("ip ospf prefix-suppression", Gap("OSPF prefix suppression", Scope::V4_ROUTES)),
    (
        "ip ospf authentication-key|message-digest-key|retransmit-interval|transmit-delay|bfd|lls,
        ip ospf demand-circuit|flood-reduction|resync-timeout|ttl-security|fast-reroute",
        Ignore,
    ),
];

fn settings<'c>(config: &'c mut Config, s: &mut Statement) -> &'c mut InterfaceSettings {
    s.scope = Scope::V4_ROUTES;
    &mut current(config, s).ospf
}

fn seconds(words: &mut Words) -> Result<u32, Stop> {
    words.number("a number of seconds", 1..=65535)
}

/// The line starts the process if there is no `router ospf` for it.
fn membership(config: &mut Config, s: &mut Statement) -> Outcome {
    let settings = settings(config, s);
    if s.at_keyword() {
        return Err(Stop::UNKNOWN);
    }
    s.set_spanned(&mut settings.membership, |words| {
        let process = process_id(words)?;
        words.keyword("`area`", &[("area", ())])?;
        let area = area_id(words)?;
        Ok(Membership {
            process,
            area,
            secondaries: !(words.eat("secondaries") && words.eat("none")),
        })
    })?;
    if let Some(membership) = settings.membership {
        let vrf = current(config, s).vrf;
        config.ospf.declare(membership.value.process, vrf, s.span);
    }
    Ok(())
}

fn cost(config: &mut Config, s: &mut Statement) -> Outcome {
    let settings = settings(config, s);
    if s.eat("dynamic") {
        return Err(Stop::UNKNOWN);
    }
    s.set(&mut settings.cost, |words| words.number("a cost", 1..=65535))
}

fn network(config: &mut Config, s: &mut Statement) -> Outcome {
    let settings = settings(config, s);
    s.set_spanned(&mut settings.point_to_point, |words| {
        let types = [
            ("broadcast", Some(false)),
            ("point-to-point", Some(true)),
            ("point-to-multipoint", None),
            ("non-broadcast", None),
        ];
        words.keyword("a network type", &types)?.ok_or(Stop::Unmodelled("this OSPF network type"))
    })
}

fn hello_interval(config: &mut Config, s: &mut Statement) -> Outcome {
    let settings = settings(config, s);
    s.set_spanned(&mut settings.hello, seconds)
}

fn dead_interval(config: &mut Config, s: &mut Statement) -> Outcome {
    let settings = settings(config, s);
    s.set_spanned(&mut settings.dead, |words| {
        if !words.eat("minimal") {
            return seconds(words).map(Some);
        }
        words.remainder();
        Ok(None)
    })
}

fn authentication(config: &mut Config, s: &mut Statement) -> Outcome {
    let settings = settings(config, s);
    s.set_spanned(&mut settings.authentication, |words| {
        if words.eat("key-chain") {
            return words.name("a key chain's name").map(|_| Authentication::Digest);
        }
        let methods = [("message-digest", Authentication::Digest), ("null", Authentication::None)];
        Ok(words.choose(&methods).unwrap_or(Authentication::Password))
    })
}

fn priority(config: &mut Config, s: &mut Statement) -> Outcome {
    let settings = settings(config, s);
    s.set(&mut settings.priority, |words| words.number("a priority", 0..=255))
}
