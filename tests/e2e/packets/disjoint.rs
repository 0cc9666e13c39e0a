use serde_json::json;

use super::{counterexample, deny, square, switch, told};
use crate::support::{Folder, Lab, assert_has};
use crate::topology::layer1;

#[test]
fn two_flows_may_meet_only_after_a_failure() {
    for junos in ["", "abcd"] {
        let network = square(junos).build();
        let apart = "assert disjoint from b to 10.4.0.0/24 and from c to 10.4.0.0/24";
        assert_eq!(network.verdict(apart), "proved");
        assert_eq!(network.verdict(&format!("{apart} failures 1")), "violated b-d");
        let message = "from b to 10.4.0.0/24 shares link c-d with traffic from c to 10.4.0.0/24";
        assert_has(&told(&network), message);
        let found = counterexample(&network);
        assert_eq!(found["path"], json!(["b", "a", "c", "d"]));
        assert_eq!(found["other"]["path"], json!(["c", "d"]));
    }
}

#[test]
fn any_branch_and_either_direction_counts() {
    let network = square("").build();
    let both = "assert disjoint from a to 10.4.0.0/24 and from c to 10.1.0.0/24";
    assert_eq!(network.verdict(both), "violated");
    assert_eq!(square("").cost("c-d", 5).build().verdict(both), "proved");
}

#[test]
fn a_packet_crosses_the_links_before_it_is_dropped() {
    let lab = Lab::new("a-b b-c c-d").lans("d").ospf("abcd");
    let both = "assert disjoint from a to 10.4.0.0/24 tcp 22 and from b to 3.3.3.3";
    assert_eq!(lab.clone().on("c", &deny("tcp any any", 2)).build().verdict(both), "violated");
    let network = lab.on("b", &deny("tcp any any eq 22", 1)).build();
    assert_eq!(network.verdict(&format!("{both} failures any")), "proved");
    assert_eq!(network.verdict(&both.replace("22", "22-23")), "violated");
}

const ACROSS: &str = "assert disjoint from a to 10.0.1.2 and from a to 10.0.2.2";

/// Routers a and b, with the subnets 10.0.1.0/30 and 10.0.2.0/30 on these two interfaces.
fn joined(first: &str, second: &str) -> Folder {
    let lines = |own| {
        format!(
            "{first}; ip address 10.0.1.{own} 255.255.255.252
             {second}; ip address 10.0.2.{own} 255.255.255.252"
        )
    };
    Lab::new("a b").on("a", &lines(1)).on("b", &lines(2)).build()
}

#[test]
fn subinterfaces_share_their_cable_or_bundle() {
    assert_eq!(joined("interface Gi0/1", "interface Gi0/2").verdict(ACROSS), "proved");
    let unit = |port, tag| format!("interface {port}.{tag}; encapsulation dot1Q {tag}");
    assert_eq!(joined(&unit("Gi0/1", 10), &unit("Gi0/1", 20)).verdict(ACROSS), "violated");
    let members = "interface Po1; interface range Gi0/1 - 2; channel-group 1 mode active";
    let bundled = joined(&format!("{members}; {}", unit("Po1", 10)), &unit("Po1", 20));
    assert_eq!(bundled.verdict(ACROSS), "violated");
    assert_has(&told(&bundled), "shared: a:GigabitEthernet0/1 – b:GigabitEthernet0/1");
}

#[test]
fn vlans_share_the_trunk_between_two_switches() {
    let network = joined("interface Gi0/1", "interface Gi0/2");
    let vlans = "interface Gi0/1\n switchport access vlan 10\ninterface Gi0/2\n switchport access vlan 20\n";
    let write = |trunks: &str| {
        for name in ["s", "t"] {
            network.write(&format!("{name}.cfg"), format!("{}{vlans}{trunks}", switch(name)));
        }
    };
    let mut cables = vec![("a", 1, "s", 1), ("a", 2, "s", 2), ("b", 1, "t", 1), ("b", 2, "t", 2)];
    cables.push(("s", 3, "t", 3));
    network.write("layer1_topology.json", layer1(&cables));
    write("interface range Gi0/3 - 4\n switchport mode trunk\n");
    assert_eq!(network.verdict(ACROSS), "violated");
    assert_has(&told(&network), "shares link s-t");

    cables.push(("s", 4, "t", 4));
    network.write("layer1_topology.json", layer1(&cables));
    assert_eq!(network.verdict(ACROSS), "unknown", "spanning tree decides");
    assert_eq!(network.verdict(&format!("{ACROSS} failures 1")), "violated s-t");

    write(
        "interface Gi0/3\n switchport access vlan 10\ninterface Gi0/4\n switchport access vlan 20\n",
    );
    assert_eq!(network.verdict(&format!("{ACROSS} failures any")), "proved");
}

#[test]
fn the_link_to_an_outside_router_counts() {
    let lab = Lab::new("a-b").lans("b").ospf("ab").on("b", "ip route 0.0.0.0 0.0.0.0 10.2.0.9");
    let network = lab.on("a", "ip route 0.0.0.0 0.0.0.0 10.0.12.2").build();
    let both = "assert disjoint from a to 192.0.2.0/24 and from b to 198.51.100.0/24";
    assert_eq!(network.verdict(both), "violated");
    assert_has(&told(&network), "shares link b:GigabitEthernet0/0");
}
