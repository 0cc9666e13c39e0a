//! Edits that are no difference, and are proved so by structure.

use super::{Versions, filtered_chain, square};
use crate::support::{Lab, assert_has};

#[test]
fn a_network_is_like_itself() {
    Versions::same(&square()).assert_proved();
}

#[test]
fn names_of_policies_lists_and_filters_do_not_count() {
    let lab = filtered_chain().on(
        "a",
        "ip access-list extended GUARD; deny tcp any any eq 23; permit ip any any
         interface GigabitEthernet0/0; ip access-group GUARD in",
    );
    Versions::same(&lab)
        .replace("new/a.cfg", "WANTED", "PL-7")
        .replace("new/a.cfg", "route-map IN", "route-map FROM-B")
        .replace("new/a.cfg", "GUARD", "EDGE")
        .assert_proved();
}

#[test]
fn swapping_two_policies_names_is_a_difference() {
    let lab = filtered_chain().on("a", "route-map NONE deny 10");
    let versions = Versions::same(&lab)
        .replace("new/a.cfg", "route-map IN permit", "route-map NONE permit")
        .replace("new/a.cfg", "route-map NONE deny", "route-map IN deny");
    assert_eq!(versions.verdict(""), "different");
}

#[test]
fn order_comments_and_sequence_numbers_do_not_count() {
    Versions::same(&filtered_chain())
        .replace("new/a.cfg", "seq 5", "seq 50")
        .replace("new/a.cfg", "IN permit 10", "IN permit 100")
        .replace(
            "new/a.cfg",
            "set local-preference 200\nset weight 5",
            " set weight 5\n set   local-preference 200",
        )
        .replace(
            "new/b.cfg",
            "hostname b\n",
            "hostname b\n! core\ninterface GigabitEthernet0/3\n description to c\n",
        )
        .replace(
            "new/c.cfg",
            "hostname c\n",
            "hostname c\ninterface GigabitEthernet0/9\n shutdown\nroute-map SPARE deny 10\n",
        )
        .assert_proved();
}

#[test]
fn junos_in_braces_is_like_its_set_lines() {
    let built = |lab: Lab| lab.lans("ac").ospf("ab").ebgp("b-c", "").originate('c', 3);
    let [set, braces] =
        [Lab::junos, Lab::junos_braces].map(|form| built(form(Lab::new("a-b b-c"), "abc")));
    Versions::of(&set, &braces).replace("new/c.cfg", "LAN", "SERVERS").assert_proved();
}

#[test]
fn filters_that_pass_the_same_packets_are_alike() {
    let with = |rules: &str| {
        square().on("a", &format!("ip access-list extended F; {rules}; interface GigabitEthernet0/0; ip access-group F in"))
    };
    let old = with("deny tcp any any range 22 23; permit ip any any");
    let new = with(
        "deny tcp any any eq 23; deny tcp any any eq 22; permit udp any any; permit ip any any",
    );
    Versions::of(&old, &new).assert_proved();
}

#[test]
fn a_renamed_device_or_interface_is_known_by_its_addresses() {
    let versions = Versions::same(&square())
        .replace("new/b.cfg", "hostname b", "hostname core")
        .replace("new/a.cfg", "GigabitEthernet0/2", "TenGigabitEthernet1/1")
        .replace("new/c.cfg", "ospf 1", "ospf 7");
    versions.assert_proved();
    assert_has(&versions.run("").stdout, "renamed, going by their addresses: b to core");
}

#[test]
fn a_change_for_one_prefix_leaves_the_other_classes_proved() {
    let versions = Versions::same(&filtered_chain()).replace(
        "new/a.cfg",
        "permit 10.3.0.0/24",
        "permit 10.4.0.0/24",
    );
    let json = versions.json("");
    // The LAN's hosts, and its router's address.
    assert_eq!(
        json["classes"].as_u64().unwrap() - json["proved_by_structure"].as_u64().unwrap(),
        2
    );
}

#[test]
fn an_entry_for_a_prefix_with_no_route_changes_nothing() {
    Versions::same(&filtered_chain())
        .replace("new/a.cfg", "10.7.0.0/24", "10.8.0.0/24")
        .assert_proved();
}

#[test]
fn shutting_a_port_counts_only_if_something_hangs_on_it() {
    let spare = square().on("a", "interface GigabitEthernet0/9; description spare");
    let shut = |lab: &Lab| {
        Versions::of(lab, &lab.clone().on("a", "interface GigabitEthernet0/9; shutdown"))
    };
    shut(&spare).assert_proved();
    let unit =
        "interface GigabitEthernet0/9.5; encapsulation dot1Q 5; ip address 10.5.0.1 255.255.255.0";
    for lines in [unit, "ip route 10.5.0.0 255.255.255.0 GigabitEthernet0/9"] {
        assert_eq!(shut(&spare.clone().on("a", lines)).verdict(""), "different");
    }
}
