use std::time::Duration;

use itertools::Itertools;

use super::{Pass, Routed, Rule};
use crate::diagnostic::Diagnostic;
use crate::ids::PeerId;
use crate::network::{Link, Network};

rule! {
    /// A lint ran into a limit, and did not look at everything.
    ///
    /// `blackhole` and `forwarding-loop` try each link's failure, for `failure-timeout` seconds
    /// in all. On a large network the time can run out. What they found by then is
    /// reported, and this note says how much is left.
    ///
    /// Raise that limit, or set `failures = 0` to look at the network only with all links up.
    ///
    /// `ambiguous-routing`, `own-prefix-accepted` and `route-leak` each have as long again.
    ///
    /// `shadowed-entry` bounds its work on each list or policy. If one passes the bound, this note
    /// is on the entry from which dead ones may have been missed.
    ///
    /// ## Bad
    ///
    /// ```toml cfglint.toml
    /// failure-timeout = 0
    /// ```
    ///
    /// ```ios r1.cfg
    /// interface Ethernet0
    ///  ip address 10.0.0.1 255.255.255.252
    /// ip route 10.2.0.0 255.255.255.0 10.0.0.2
    /// ```
    ///
    /// ```ios r2.cfg
    /// interface Ethernet0
    ///  ip address 10.0.0.2 255.255.255.252
    /// interface Ethernet1
    ///  ip address 10.2.0.1 255.255.255.0
    /// ```
    ///
    /// ## Good
    ///
    /// ```toml cfglint.toml
    /// failure-timeout = 30
    /// ```
    ///
    /// ```ios r1.cfg
    /// interface Ethernet0
    ///  ip address 10.0.0.1 255.255.255.252
    /// ip route 10.2.0.0 255.255.255.0 10.0.0.2
    /// ```
    ///
    /// ```ios r2.cfg
    /// interface Ethernet0
    ///  ip address 10.0.0.2 255.255.255.252
    /// interface Ethernet1
    ///  ip address 10.2.0.1 255.255.255.0
    /// ```
    INCOMPLETE_CHECK = "incomplete-check", Note, Pass::Last
}

pub(super) fn untried(network: &Network, links: &[&Link], limit: Duration) -> Option<Diagnostic> {
    let first = network.interface(links.first()?.ends[0]).span;
    let message = format!(
        "the time limit of {} s ran out: {} of {} link failures were not tried for blackholes and loops",
        limit.as_secs_f64(),
        links.len(),
        network.live_links().count()
    );
    let diagnostic = Diagnostic::new(Rule::INCOMPLETE_CHECK, first, message);
    let help = "raise `failure-timeout`, or set `failures = 0` in cfglint.toml";
    Some(diagnostic.saying("this link among them").about("link failures").with_help(help))
}

/// `rule` did not get to the end of these sessions.
pub(super) fn unexamined(routed: &Routed, rule: Rule, peers: &[PeerId]) -> Option<Diagnostic> {
    let first = routed.simulation.network.neighbor(*peers.first()?).span;
    let message = format!(
        "the time limit of {} s ran out: `{}` did not look at {} of the external neighbours",
        routed.timeout.as_secs_f64(),
        rule.name,
        peers.iter().unique().count(),
    );
    let diagnostic = Diagnostic::new(Rule::INCOMPLETE_CHECK, first, message);
    let help = "raise `failure-timeout` in cfglint.toml";
    Some(diagnostic.saying("this one among them").about(rule.name).with_help(help))
}
