//! The rules about `interface` statements. Their findings are made in `verify::modular`.

use super::Pass;

rule! {
    /// A router's route at time 0 breaks its interface.
    ///
    /// Before any BGP neighbour has spoken, a router has a route only if it originates the prefix.
    /// So `always present`, or `always community 65000:1`, is false on every other router.
    ///
    /// Say what holds once there is a route, with `always absent or ...`, or say from when it holds,
    /// with `eventually`.
    ///
    /// ## Bad
    ///
    /// ```ios r1.cfg
    /// hostname r1
    /// interface GigabitEthernet0/1
    ///  ip address 10.0.0.1 255.255.255.0
    /// ! cfglint: interface 192.0.2.0/24: always protocol static
    /// ```
    ///
    /// ## Good
    ///
    /// ```ios r1.cfg
    /// hostname r1
    /// interface GigabitEthernet0/1
    ///  ip address 10.0.0.1 255.255.255.0
    /// ! cfglint: interface 192.0.2.0/24: always absent or protocol static
    /// ```
    INTERFACE_INITIAL = "interface-initial", Error, Pass::Verdict
}

rule! {
    /// A router's interface does not follow from its neighbours' interfaces and its policies.
    ///
    /// Each neighbour is taken to keep its promise, and an external one to send anything that `assume`
    /// allows. The finding shows a route that one of them may then have, the lines that it passes, and
    /// the promise that it breaks a step later.
    ///
    /// Its `simulated` note says whether the simulator comes to such a route. If so, the config or the
    /// promise is wrong, and the verdict is `violated`. If not, it is `unknown`: a neighbour promises too
    /// little, or it takes an announcement that the simulator has not tried.
    ///
    /// ## Bad
    ///
    /// ```ios r1.cfg
    /// hostname r1
    /// interface GigabitEthernet0/1
    ///  ip address 192.0.2.2 255.255.255.252
    /// router bgp 65000
    ///  neighbor 192.0.2.1 remote-as 64500
    /// ! cfglint: interface 10.0.0.0/8 le 32: always not external
    /// ```
    ///
    /// ## Good
    ///
    /// ```ios r1.cfg
    /// hostname r1
    /// interface GigabitEthernet0/1
    ///  ip address 192.0.2.2 255.255.255.252
    /// ip prefix-list FOREIGN deny 10.0.0.0/8 le 32
    /// ip prefix-list FOREIGN permit 0.0.0.0/0 le 24
    /// router bgp 65000
    ///  neighbor 192.0.2.1 remote-as 64500
    ///  neighbor 192.0.2.1 prefix-list FOREIGN in
    ///  neighbor 192.0.2.1 prefix-list FOREIGN out
    /// ! cfglint: interface 10.0.0.0/8 le 32: always not external
    /// ```
    INTERFACE_INDUCTIVE = "interface-inductive", Error, Pass::Verdict
}

rule! {
    /// The interfaces hold, but do not imply an assertion about routes.
    ///
    /// The finding shows a route that the device's promises allow, and the assertion does not. `auto`
    /// then gives the assertion to an engine that looks at the whole network, which takes longer. With
    /// `--engine modular` it is `unknown`.
    ///
    /// Have the device promise what the assertion needs, and its neighbours what that promise does.
    ///
    /// ## Bad
    ///
    /// ```ios r1.cfg
    /// hostname r1
    /// interface GigabitEthernet0/1
    ///  ip address 192.0.2.2 255.255.255.252
    /// ip prefix-list NONE deny 0.0.0.0/0 le 32
    /// router bgp 65000
    ///  neighbor 192.0.2.1 remote-as 64500
    ///  neighbor 192.0.2.1 prefix-list NONE in
    ///  neighbor 192.0.2.1 prefix-list NONE out
    /// ! cfglint: interface 10.0.0.0/8: always not protocol static
    /// ! cfglint: assert route 10.0.0.0/8: not external
    /// ```
    ///
    /// ## Good
    ///
    /// ```ios r1.cfg
    /// hostname r1
    /// interface GigabitEthernet0/1
    ///  ip address 192.0.2.2 255.255.255.252
    /// ip prefix-list NONE deny 0.0.0.0/0 le 32
    /// router bgp 65000
    ///  neighbor 192.0.2.1 remote-as 64500
    ///  neighbor 192.0.2.1 prefix-list NONE in
    ///  neighbor 192.0.2.1 prefix-list NONE out
    /// ! cfglint: interface 10.0.0.0/8: always not external
    /// ! cfglint: assert route 10.0.0.0/8: not external
    /// ```
    INTERFACE_TOO_WEAK = "interface-too-weak", Warning, Pass::Verdict
}
