//! The lines that are held responsible, and how flows are grouped by them.

use super::{Versions, filtered_chain, list, square};
use crate::support::Lab;

#[test]
fn only_the_lines_that_matter_are_blamed_on_both_sides() {
    let versions = Versions::same(&square())
        .replace("new/a.cfg", "ip ospf cost 10", "ip ospf cost 70")
        .replace(
            "new/a.cfg",
            "hostname a\n",
            "hostname a\nip prefix-list SPARE permit 10.0.0.0/8\n",
        )
        .replace("new/b.cfg", "interface Loopback0\n", "interface Loopback0\ndescription id\n");
    assert_eq!(versions.blamed(""), [["new/a.cfg: ip ospf cost 70", "old/a.cfg: ip ospf cost 10"]]);
}

#[test]
fn a_renaming_is_not_blamed_for_an_edit_within_it() {
    let versions = Versions::same(&filtered_chain())
        .replace("new/a.cfg", "WANTED", "PL")
        .replace("new/a.cfg", "route-map IN", "route-map FROM-B")
        .replace("new/a.cfg", "ip prefix-list PL seq 5 permit 10.3.0.0/24\n", "");
    assert_eq!(
        versions.blamed(""),
        [["old/a.cfg: ip prefix-list WANTED seq 5 permit 10.3.0.0/24"]]
    );
}

#[test]
fn scaled_costs_are_not_blamed_for_another_edit() {
    let scaled = square().cost("a-b b-d", 100).cost("a-c c-d", 250);
    let versions = Versions::of(
        &square().cost("a-b b-d", 10).cost("a-c c-d", 25),
        &scaled.on("b", "ip route 10.4.0.0 255.255.255.128 Null0"),
    );
    assert_eq!(versions.blamed(""), [["new/b.cfg: ip route 10.4.0.0 255.255.255.128 Null0"]]);
}

fn guarded(rules: &str) -> Lab {
    square().on(
        "a",
        &format!(
            "ip access-list extended F; {rules}; interface GigabitEthernet0/0; ip access-group F in"
        ),
    )
}

#[test]
fn two_causes_are_two_entries() {
    let new = guarded("deny tcp any any eq 22; deny udp any any eq 161; permit ip any any");
    let mut blamed = Versions::of(&guarded("permit ip any any"), &new).blamed("");
    blamed.sort();
    assert_eq!(
        blamed,
        [["new/a.cfg: deny tcp any any eq 22"], ["new/a.cfg: deny udp any any eq 161"]]
    );
}

#[test]
fn a_change_of_order_is_blamed_where_order_counts() {
    let [old, new] =
        ["deny tcp any any eq 22; permit ip any any", "permit ip any any; deny tcp any any eq 22"]
            .map(guarded);
    let json = Versions::of(&old, &new).json("");
    let messages: Vec<_> =
        list(&json["differences"][0]["lines"]).map(|line| &line["message"]).collect();
    assert_eq!(messages, ["moved here", "moved from here"]);
}

#[test]
fn one_cause_is_one_entry_with_all_its_flows() {
    let json = Versions::of(&square(), &square().on("d", "interface GigabitEthernet0/0; shutdown"))
        .json("");
    assert_eq!(list(&json["differences"]).count(), 1, "{json:#}");
    let flows = &json["differences"][0]["flows"][0];
    assert_eq!(flows["from"], serde_json::json!(["a", "b", "c", "d"]));
    assert_eq!(flows["to"], serde_json::json!(["10.4.0.0/24"]));
}

#[test]
fn a_junos_block_is_blamed_without_its_neighbours() {
    let lab = Lab::new("a-b").junos_braces("ab").lans("b").ebgp("a-b", "").originate('b', 2);
    let new = lab.clone().on(
        "a",
        "policy-options policy-statement IN term NO from route-filter 10.2.0.0/24 exact
         policy-options policy-statement IN term NO then reject; protocols bgp import IN
         policy-options policy-statement SPARE then reject; interfaces lo0 description id",
    );
    let blamed = Versions::of(&lab, &new).blamed("").concat().join("\n");
    assert!(blamed.contains("import IN") && blamed.contains("reject"), "{blamed}");
    assert!(!blamed.contains("SPARE") && !blamed.contains("description"), "{blamed}");
}
