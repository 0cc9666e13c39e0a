//! The rules about assertions. Their findings are made in `verify`.

use super::Pass;

rule! {
    /// An assertion could not be decided.
    ///
    /// cfglint found neither a proof nor a counterexample, and says why: a line that is not
    /// modelled could change the answer, the answer depends on the order in which routes
    /// arrive, the routes never settle, an external neighbour could take over a session or
    /// a next hop, a file could not be used, no engine takes the statement, or the time ran
    /// out.
    ///
    /// It is an error because a promise that was not checked must not pass for one that holds.
    /// Narrow the assertion, ask for fewer failures or raise `--timeout`. To accept the doubt,
    /// put `allow assertion-unknown` before the assertion.
    ///
    /// ## Bad
    ///
    /// ```ios r1.cfg
    /// hostname r1
    /// interface GigabitEthernet0/1
    ///  ip address 10.0.0.1 255.255.255.0
    /// router odr
    /// ```
    ///
    /// ```text net.intent
    /// assert reachable from r1 to 192.0.2.0/24
    /// ```
    ///
    /// ## Good
    ///
    /// ```ios r1.cfg
    /// hostname r1
    /// interface GigabitEthernet0/1
    ///  ip address 10.0.0.1 255.255.255.0
    /// ip route 0.0.0.0 0.0.0.0 10.0.0.2
    /// ```
    ///
    /// ```text net.intent
    /// assert reachable from r1 to 192.0.2.0/24
    /// ```
    ASSERTION_UNKNOWN = "assertion-unknown", Error, Pass::Verdict
}

rule! {
    /// An assertion has a counterexample.
    ///
    /// Some packet does not fare as the assertion says that it must. The finding gives that
    /// packet, its path, and the fewest links that must fail for it. Its labels are on the
    /// lines that decide the packet's way, in whichever files.
    ///
    /// For an assertion about routes it gives the route, with a label on each policy clause
    /// that lets it through. What the external neighbours must send comes as `announce` lines
    /// for an `.intent` file. If they never would, rule that out with `assume`.
    ///
    /// The counterexample has been replayed on a fresh simulation. Its `replay` line is a
    /// command that shows it hop by hop, and `cfglint why` tells where a missing route was
    /// lost.
    ///
    /// ## Bad
    ///
    /// ```ios r1.cfg
    /// hostname r1
    /// interface GigabitEthernet0/1
    ///  ip address 10.0.0.1 255.255.255.0
    /// ```
    ///
    /// ```text net.intent
    /// assert reachable from r1 to 192.0.2.0/24
    /// ```
    ///
    /// ## Good
    ///
    /// ```ios r1.cfg
    /// hostname r1
    /// interface GigabitEthernet0/1
    ///  ip address 10.0.0.1 255.255.255.0
    /// ip route 0.0.0.0 0.0.0.0 10.0.0.2
    /// ```
    ///
    /// ```text net.intent
    /// assert reachable from r1 to 192.0.2.0/24
    /// ```
    ASSERTION_VIOLATED = "assertion-violated", Error, Pass::Verdict
}
