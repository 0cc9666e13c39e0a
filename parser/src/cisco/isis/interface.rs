//! `ip router isis` and `isis ...` on an interface.

use super::{Levels, authentication, metric, required_levels, set_by_level};
use crate::cisco::config::Config;
use crate::cisco::gaps::Scope;
use crate::cisco::interfaces::current;
use crate::cisco::syntax::Meaning::{self, Ignore, Read, Unknown};
use crate::cisco::syntax::{Outcome, Statement, Stop};
use crate::model::Authentication;
use crate::{Span, Spanned};

#[derive(Clone, Default)]
pub(in crate::cisco) struct Port {
    /// The process that routes each of IPv4 and IPv6 here.
    pub(super) tags: [Option<Spanned<String>>; 2],
    pub(super) levels: Option<Levels>,
    /// The route tag of each family's prefixes.
    pub(super) route_tags: [Option<u32>; 2],
    /// By family, and then by level.
    pub(super) metrics: [[Option<Spanned<u32>>; 2]; 2],
    pub(super) point_to_point: Option<Span>,
    /// `Some(None)` for `no isis passive-interface`.
    pub(super) passive: [Option<Option<Span>>; 2],
    pub(super) authentication: [Option<Spanned<Authentication>>; 2],
    /// From `clns mtu`, as the IP MTU of frames of that size.
    pub(super) mtu: Option<Spanned<u32>>,
    pub(super) hides_prefixes: bool,
    pub(super) shutdown: bool,
}

pub(in crate::cisco) const INTERFACE_COMMANDS: &[(&str, Meaning)] = &[
    ("ip|ipv6 router isis", Read(join)),
    ("isis circuit-type", Read(|c, s| s.set(&mut port(c, s).levels, required_levels))),
    ("isis metric", Read(|c, s| set_metric(s, &mut port(c, s).metrics[0]))),
    ("isis ipv6 metric", Read(|c, s| set_metric(s, &mut port(c, s).metrics[1]))),
    ("clns mtu", Read(mtu)),
    ("isis network", Read(network)),
    ("isis passive-interface", Read(passive)),
    ("isis password", Read(password)),
    (
        "isis authentication mode, isis authentication-type",
        Read(|c, s| authentication(s, &mut port(c, s).authentication)),
    ),
    (
        "isis advertise prefix, isis advertise-prefix",
        Read(|c, s| s.disable(&mut port(c, s).hides_prefixes)),
    ),
    ("isis shutdown, isis protocol shutdown", Read(|c, s| s.enable(&mut port(c, s).shutdown))),
    ("isis tag", Read(|c, s| s.set(&mut port(c, s).route_tags[0], |words| words.tag()))),
    ("isis ipv6 tag", Read(|c, s| s.set(&mut port(c, s).route_tags[1], |words| words.tag()))),
    (
        "isis hello-interval|hello-multiplier|hello|hello-padding|priority|csnp-interval|bfd,
        isis lsp-interval|retransmit-interval|retransmit-throttle-interval|three-way-handshake,
        isis fast-reroute|mesh-group, isis ipv6 bfd, isis authentication key-chain",
        Ignore,
    ),
    ("isis", Unknown(Scope::ROUTES)),
];

fn port<'c>(config: &'c mut Config, s: &Statement) -> &'c mut Port {
    &mut current(config, s).isis
}

fn join(config: &mut Config, s: &mut Statement) -> Outcome {
    let tag = &mut port(config, s).tags[s.family as usize];
    s.set_spanned(tag, |words| Ok(words.next().unwrap_or_default().into()))
}

fn set_metric(s: &mut Statement, metrics: &mut [Option<Spanned<u32>>; 2]) -> Outcome {
    let span = s.span;
    set_by_level(s, metrics, |words| Ok(Spanned::new(metric(words)?, span)))
}

fn mtu(config: &mut Config, s: &mut Statement) -> Outcome {
    const LLC_HEADER: u32 = 3;
    s.set_spanned(&mut port(config, s).mtu, |w| Ok(w.number("an MTU", 128..=65535)? + LLC_HEADER))
}

fn network(config: &mut Config, s: &mut Statement) -> Outcome {
    if !s.negated && !s.eat("point-to-point") {
        return Err(Stop::UNKNOWN);
    }
    port(config, s).point_to_point = s.flag();
    Ok(())
}

fn passive(config: &mut Config, s: &mut Statement) -> Outcome {
    for level in super::each(super::levels(s).unwrap_or(super::BOTH)) {
        port(config, s).passive[level as usize] = Some(s.flag());
    }
    Ok(())
}

fn password(config: &mut Config, s: &mut Statement) -> Outcome {
    let method = Spanned::new(Authentication::Password, s.span);
    set_by_level(s, &mut port(config, s).authentication, |w| w.name("a password").map(|_| method))
}
