//! Ranges of prefixes, `distance`, and where a statement may stand.

use super::{along, check, findings, labs, verdicts};
use crate::smt::REJECT;
use crate::support::{Lab, assert_has};

fn ring() -> Lab {
    let lab = Lab::new("a-b b-c c-d d-a").lans("abc").ebgp("a-b b-c c-d d-a", "");
    lab.originate('a', 1).originate('b', 2).originate('c', 3)
}

#[test]
fn one_statement_covers_each_prefix_of_a_range() {
    let all =
        |range: &str| format!("interface {range}: eventually distance path-length <= distance");
    let folder = ring().build();
    assert_eq!(
        verdicts(&folder, &[&all("10.2.0.0/15 le 24"), &all("10.1.0.0/16 ge 24 le 24")]),
        "pp"
    );
    let folder = ring().on("c", "router bgp 3; no network 10.3.0.0 mask 255.255.255.0").build();
    assert_has(
        &findings(&folder, &[&all("10.2.0.0/15 le 24")], "modular")[0],
        "has no route for 10.3.0.0/24",
    );
}

#[test]
fn a_fixed_time_is_also_about_the_prefixes_that_nobody_has() {
    let folder = ring().build();
    assert_eq!(verdicts(&folder, &["on a: interface 10.1.0.0/23 le 24: always present"]), "v");
    assert_eq!(
        verdicts(
            &folder,
            &["on a: interface 10.1.0.0/23 le 24: always absent or protocol connected"]
        ),
        "p"
    );
    assert_eq!(verdicts(&folder, &["interface 10.77.0.0/16 le 32: always absent"]), "p");
}

#[test]
fn distance_proves_nothing_of_a_router_that_is_cut_off_or_a_prefix_that_is_gone() {
    let lab = labs("a-b b-c", "", 'a')[0].clone();
    let arrives = ["*: eventually distance + 1 present"];
    assert_eq!(verdicts(&lab.build(), &arrives), "p");
    let folder = lab.clone().on("c", "router bgp 3; neighbor 10.0.23.2 shutdown").build();
    assert_eq!(verdicts(&folder, &arrives), "v");
    assert_eq!(verdicts(&along(lab.clone(), "b-c", REJECT).build(), &arrives), "v");
    assert_eq!(
        verdicts(&lab.build(), &["interface 10.77.0.0/16 le 24: eventually distance present"]),
        "u"
    );
}

#[test]
fn a_statement_names_each_router_that_it_fails_on() {
    let folder = ring().build();
    let found = findings(&folder, &["*: always present"], "auto");
    assert_eq!(found.iter().map(|own| &own[20..21]).collect::<String>(), "bcd");
}

#[test]
fn a_time_beyond_the_last_change_is_judged_too() {
    let folder = ring().build();
    assert_eq!(verdicts(&folder, &["a: present until 4000000000 absent"]), "v");
    assert_has(
        &folder.told("interface-inductive"),
        "at time 4000000000, a has its connected route",
    );
}

#[test]
fn comments_of_each_dialect_hold_interfaces() {
    let folder = Lab::new("a-b b-c")
        .junos("b")
        .junos_braces("c")
        .lans("a")
        .ebgp("a-b b-c", "")
        .originate('a', 1)
        .build();
    let promise = "cfglint: interface 10.1.0.0/24: eventually distance origin a";
    for (name, comment) in [
        ("a", format!("! {promise}")),
        ("b", format!("# {promise}")),
        ("c", format!("/* {promise} */")),
    ] {
        let name = format!("{name}.cfg");
        folder.write(&name, format!("{}\n{comment}\n", folder.read(&name)));
    }
    assert_eq!(check(&folder, &[], "auto")["assertions"][2]["device"], "c");
    assert_eq!(folder.verdicts(), ["proved"; 3]);
}

#[test]
fn only_an_interface_has_a_distance() {
    let folder = ring().build();
    folder.write("net.intent", "assert route 10.1.0.0/24: path-length <= distance + 1\n");
    assert_eq!(folder.lints("invalid-intent"), ["net.intent: distance + 1"]);
}
