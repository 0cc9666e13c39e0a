//! Processes, sessions, policies, VLANs and VRFs.

use super::{diamond, figure_1a};
use crate::support::{Folder, Lab, assert_has};
use crate::topology::layer1;

#[test]
fn taints_stop_at_the_second_ibgp_session() {
    let drawing = figure_1a().build().draw("--to 10.5.0.0/24");
    assert_eq!(drawing.boxes("tainted"), ["b", "c", "e"]);
    assert_eq!(drawing.rows("d"), "d | OSPF 1 | BGP 1");
    assert_eq!(drawing.rows("e"), "e | BGP 5 ← connected | 10.5.0.0/24");
    assert_eq!(drawing.wires("session"), ["b-c", "c-d"]);
    assert_eq!(drawing.wires("link"), ["b-c", "b-d", "b-e", "c-d"]);
}

#[test]
fn a_process_says_which_route_it_takes_up() {
    let lab = Lab::new("a-b b-c").lans("c").ospf("ab").ebgp("b-c", "").originate('c', 3);
    let network = lab.on("b", "router ospf 1; redistribute bgp 2 subnets").build();
    let drawing = network.draw("--to 10.3.0.0/24");
    assert_eq!(drawing.rows("b"), "b | OSPF 1 ← BGP | BGP 2");
    assert_eq!(drawing.boxes("in-use"), ["a", "b"]);
    assert_has(&network.draw("--to 1.1.1.1").rows("a"), "OSPF 1 ← connected");
}

#[test]
fn each_wire_has_its_interfaces_and_config_lines() {
    let drawing = figure_1a().build().draw("--to 10.5.0.0/24");
    let (labels, tip) = drawing.wire("link", "c-d");
    assert_eq!(labels, "Gi0/4 | OSPF cost 5 | Gi0/3 | OSPF cost 5");
    assert_has(&tip, "c:GigabitEthernet0/4 – d:GigabitEthernet0/3");
    assert_has(&tip, "c.cfg:7: ip address 10.0.34.3 255.255.255.0");
    assert_has(&drawing.wire("link", "b-e").0, "eBGP");
    assert_has(&drawing.wire("session", "c-d").1, ": neighbor 4.4.4.4 remote-as 1");
}

#[test]
fn tags_and_the_filters_that_stop_them_are_on_the_links() {
    let tag = "neighbor 10.0.23.3 send-community; neighbor 10.0.23.3 route-map TAG out
        route-map TAG permit 10; set community 1:1";
    let block = "neighbor 10.0.34.3 route-map UNTAGGED in; ip community-list 1 permit 1:1
        route-map UNTAGGED deny 10; match community 1; route-map UNTAGGED permit 20";
    let lab = Lab::new("b-c c-d").lans("b").ebgp("b-c c-d", "").originate('b', 2);
    let lab = lab.on("b", tag).on("c", "neighbor 10.0.34.4 send-community").on("d", block);
    let drawing = lab.build().draw("--to 10.2.0.0/24");
    assert_has(&drawing.wire("link", "b-c").0, "tag +1:1");
    let (labels, tip) = drawing.wire("link", "c-d");
    assert_has(&labels, "import UNTAGGED rejects");
    assert_has(&tip, ": route-map UNTAGGED deny 10");
    assert_eq!(drawing.boxes("tainted"), ["b", "c"]);
}

#[test]
fn an_adjacency_that_does_not_form_is_said_so() {
    let network =
        diamond().on("b", "interface GigabitEthernet0/4; ip ospf hello-interval 3").build();
    assert_has(&network.draw("--to 10.4.0.0/24").wire("link", "b-d").0, "no OSPF neighbour");
}

#[test]
fn a_path_crosses_the_switches_that_carry_its_vlan() {
    let network = Lab::new("a-b").lans("b").ospf("ab").build();
    let port = |(number, vlan)| {
        format!(
            "interface GigabitEthernet0/{number}\n switchport mode access\n switchport access vlan {vlan}\n"
        )
    };
    for (name, last) in [("s1", 20), ("s2", 20), ("s3", 10)] {
        let ports = [(1, 10), (2, 10), (3, last)].map(port).concat();
        network.write(&format!("{name}.cfg"), format!("hostname {name}\n{ports}"));
    }
    let cables = [
        ("a", 2, "s1", 1),
        ("b", 1, "s2", 1),
        ("s1", 2, "s3", 1),
        ("s2", 2, "s3", 2),
        ("s1", 3, "s2", 3),
    ];
    network.write("layer1_topology.json", layer1(&cables));
    let drawing = network.draw("--from a --to 10.2.0.0/24");
    assert_eq!(drawing.boxes("switch"), ["s1", "s2", "s3"]);
    assert_eq!(drawing.wires("path"), ["a-s1", "b-s2", "s1-s3", "s2-s3"]);
    assert_eq!(drawing.wire("link", "s1-s2").0, "Gi0/3 | VLAN 20 | Gi0/3 | VLAN 20");
}

#[test]
fn routers_on_one_subnet_meet_at_an_unseen_switch() {
    let router = |n| {
        format!(
            "//- r{n}.cfg\nhostname r{n}\ninterface Loopback0\n ip address {n}.{n}.{n}.{n} 255.255.255.255
interface GigabitEthernet0/1.7\n encapsulation dot1Q 7\n ip address 10.0.0.{n} 255.255.255.0
router ospf 1\n network 0.0.0.0 255.255.255.255 area 0\n"
        )
    };
    let drawing = Folder::new(&[1, 2, 3].map(router).concat()).draw("--from r1 --to 3.3.3.3");
    assert_eq!(drawing.boxes("segment"), ["10.0.0.0/24"]);
    assert_eq!(drawing.wires("path"), ["10.0.0.0/24-r1", "10.0.0.0/24-r3"]);
    assert_eq!(drawing.wire("link", "10.0.0.0/24-r2").0, "Gi0/1 | VLAN 7: OSPF cost 1");
}

#[test]
fn a_port_has_a_wire_for_each_router_that_its_vlans_reach() {
    let unit = |vlan, host| {
        format!(
            "interface GigabitEthernet0/1.{vlan}\n encapsulation dot1Q {vlan}\n ip address 10.0.{vlan}.{host} 255.255.255.252\n"
        )
    };
    let router = |(name, units): (&str, String)| {
        format!(
            "//- {name}.cfg\nhostname {name}\n{units}router ospf 1\n network 10.0.0.0 0.255.255.255 area 0\n"
        )
    };
    let routers = [("a", unit(2, 1) + &unit(3, 1)), ("b", unit(2, 2)), ("c", unit(3, 2))];
    let network = Folder::new(&routers.map(router).concat());
    let drawing = network.draw("--from a --to 10.0.3.2");
    assert_eq!(drawing.wires("path"), ["a-c"]);
    assert_eq!(
        drawing.wire("link", "a-b").0,
        "Gi0/1 | VLAN 2: OSPF cost 1 | Gi0/1 | VLAN 2: OSPF cost 1"
    );
    assert_eq!(network.draw("--to 10.0.3.2 --fail a:Gi0/1").wires("failed"), ["a-b", "a-c"]);
}

#[test]
fn an_announced_route_leads_out_of_the_network() {
    let network = Folder::new(
        "//- a.cfg
hostname a
interface GigabitEthernet0/1
 ip address 192.0.2.1 255.255.255.252
router bgp 1
 neighbor 192.0.2.2 remote-as 2
! cfglint: announce 198.51.100.0/24 from 192.0.2.2
",
    );
    let drawing = network.draw("--from a --to 198.51.100.0/24");
    assert_eq!(drawing.wires("path"), ["a-outside"]);
    assert_eq!(drawing.rows("outside"), "outside | AS 2 at 192.0.2.2");
    assert_eq!([drawing.boxes("destination"), drawing.boxes("delivered")], [["outside"], ["a"]]);
}

#[test]
fn a_vrf_has_its_own_rows_and_next_hops() {
    let red = |far, own| {
        format!(
            "ip vrf RED; interface GigabitEthernet0/{far}; ip vrf forwarding RED; ip address 10.0.12.{own} 255.255.255.0"
        )
    };
    let lab = Lab::new("a-b a-c").on("a", &red(2, 1)).on("b", &red(1, 2));
    let routes = "ip route vrf RED 10.9.0.0 255.255.255.0 10.0.12.2; ip route 10.9.0.0 255.255.255.0 10.0.13.3";
    let network = lab.on("a", routes).build();
    assert_eq!(network.draw("--to 10.9.0.0/24").wires("next-hop"), ["a-b", "a-c"]);
    let drawing = network.draw("--to 10.9.0.0/24 --vrf RED");
    assert_eq!(drawing.wires("next-hop"), ["a-b"]);
    assert_eq!(drawing.rows("a"), "a | static | vrf RED | static");
}

#[test]
fn a_wide_prefix_is_shown_by_one_of_its_parts() {
    let network = diamond().build();
    assert_has(&network.draw("--to 10.4.0.0/16").caption(), "This is 10.4.0.0/24.");
    assert_has(&network.draw("--to 172.16.0.0/12").caption(), "No config has a subnet or a route");
}

#[test]
fn a_process_that_may_have_the_route_differs_from_one_that_never_can() {
    let network = figure_1a().build();
    assert!(network.draw("--to 10.5.0.0/24").boxes("latent").is_empty());
    let cut_off = network.draw("--to 10.5.0.0/24 --fail b:Gi0/5");
    assert_eq!(cut_off.boxes("latent"), ["b", "c"]);
    assert_has(&cut_off.0, "no route now, but may have one");
    let dot = network.run("graph --to 10.5.0.0/24 --fail b:Gi0/5 --format dot").stdout;
    assert_has(&dot, r"c\l○ OSPF 1\l◌ BGP 1\l");
    assert_has(&dot, r"d\l○ OSPF 1\l○ BGP 1\l");

    let drawing = diamond().build().draw("--to 10.4.0.0/24 --fail a:Gi0/2 --fail a:Gi0/3");
    assert_eq!(drawing.boxes("latent"), ["a"]);
}

#[test]
fn a_route_that_only_a_failure_brings_is_marked_with_all_links_up() {
    let backup =
        "ip route 10.1.0.0 255.255.255.0 Null0 250; router ospf 1; redistribute static subnets";
    let lab = Lab::new("a-b b-c").lans("a").ospf("bc").ebgp("a-b", "").originate('a', 1);
    let drawing = lab.on("b", backup).build().draw("--to 10.1.0.0/24");
    assert_eq!(drawing.boxes("latent"), ["b", "c"]);
}
