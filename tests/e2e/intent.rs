//! Where statements may stand, and what their names refer to.

use crate::support::{Folder, Lab, assert_has};

fn network() -> Folder {
    let lab = Lab::new("a-b b-c").lans("ab").ospf("ab");
    lab.on("a", "router bgp 1; neighbor UP peer-group; neighbor UP remote-as 9; neighbor 10.1.0.9 peer-group UP").build()
}

#[test]
fn a_comment_speaks_for_its_interface_or_else_its_device() {
    let network = Folder::new(
        "//- a.cfg
hostname a
interface Gi0/0
 ip address 10.1.0.1 255.255.255.0
 ip access-group 1 in
 ! cfglint: assert blocked to 10.2.0.0/24
interface Gi0/1
 ip address 10.2.0.1 255.255.255.0
!
! cfglint: assert reachable to 10.2.0.0/24
access-list 1 deny any
//- b.conf
system { host-name b; }
# cfglint: assert reachable to 10.4.0.0/24
interfaces {
    ge-0/0/0 {
        /* cfglint: assert blocked to 10.4.0.0/24 */
        unit 0 { family inet { filter { input NONE; } address 10.3.0.1/24; } }
    }
    ge-0/0/1 { unit 0 { family inet { address 10.4.0.1/24; } } }
}
firewall { family inet { filter NONE { term ALL { then discard; } } } }
",
    );
    assert_eq!(network.verdicts(), ["proved"; 4]);
    let first = &network.check()["assertions"][0];
    let expected = serde_json::json!({
        "file": "a.cfg", "line": 5, "device": "a", "text": "assert blocked to 10.2.0.0/24",
        "verdict": "proved", "engine": "simulate"
    });
    assert_eq!(*first, expected);
}

#[test]
fn a_glob_covers_each_device() {
    let network = network();
    assert_eq!(network.verdict("on [ab]: assert reachable to 10.2.0.0/24"), "proved");
    assert_eq!(network.verdict("assert reachable from A to 10.2.0.0/24"), "proved");
    assert_eq!(network.verdict("on *: assert reachable to 10.2.0.0/24"), "violated");
    assert_eq!(network.verdict("assert reachable to 10.2.0.0/24"), "violated");
    assert_has(&network.run("check").stdout, "traffic from c to");
}

#[test]
fn what_cannot_be_decided_is_unknown() {
    let network = network();
    network.write("net.intent", "on a: interface 10.77.0.0/24: eventually distance present\n");
    assert_eq!(network.verdicts(), ["unknown"]);
    assert!(network.findings().iter().all(|finding| finding.starts_with("assertion-unknown: ")));
    assert_eq!(network.run("check").status, 1);
}

#[test]
fn a_name_for_nothing_is_an_error_with_a_suggestion() {
    let network = network();
    for (statement, word, help) in [
        ("assert reachable from aa to 10.2.0.0/24", "aa", "did you mean `a`?"),
        ("on edge-*: assert no-transit", "edge-*", "the choices are a, b, c"),
        (
            "assert reachable from a:GigabitEthernet0/7 to 10.2.0.0/24",
            "a:GigabitEthernet0/7",
            "did you mean",
        ),
        (
            "assert reachable from 10.7.0.0/24 to 10.2.0.0/24",
            "10.7.0.0/24",
            "from DEVICE:INTERFACE",
        ),
        ("assert reachable from 10.1.0.0/24 to ::/0", "10.1.0.0/24", "both IPv4"),
        ("assert reachable from a to 10.2.0.0/24 vrf RED", "RED", "default"),
        ("assert waypoint from a to 10.2.0.0/24 via fw", "fw", "the choices are"),
        ("assert route 10.2.0.0/24: not through fw", "fw", "the choices are"),
        ("assert route 10.2.0.0/24: as-path \"(1\"", "\"(1\"", "IOS"),
        ("assert export to group UPP: true", "group UPP", "did you mean `UP`?"),
        ("assume as 8 sends true", "as 8", "9"),
        ("announce 0.0.0.0/0 from 10.1.0.8", "10.1.0.8", "did you mean `10.1.0.9`?"),
        ("announce 0.0.0.0/0 from 10.1.0.9 as-path \"7\"", "\"7\"", "write \"9 7\""),
        ("assert reachible from a to 10.2.0.0/24", "reachible", "did you mean `reachable`?"),
    ] {
        network
            .write("net.intent", format!("{statement}\nassert reachable from a to 10.2.0.0/24\n"));
        assert_eq!(network.findings(), [format!("invalid-intent: {word}")]);
        assert_has(&network.told("invalid-intent"), help);
        assert_eq!(network.verdicts().pop().unwrap(), "proved", "the next line is still checked");
    }
}

#[test]
fn allow_covers_the_next_statement_and_allow_file_the_file() {
    let network = network();
    let statements = "interface 10.71.0.0/24: eventually distance true\n\
        interface 10.72.0.0/24: eventually distance true\n";
    network.write(
        "net.intent",
        format!("allow unmodelled, assertion-unknown -- for now\n{statements}"),
    );
    assert_eq!(
        network.findings(),
        ["assertion-unknown: interface 10.72.0.0/24: eventually distance true"]
    );
    network.write("net.intent", format!("{statements}allow-file assertion-unknown\n"));
    assert_eq!(network.run("check").status, 0);
    assert_eq!(network.verdicts(), ["unknown"; 2], "a silenced verdict is still listed");
}

#[test]
fn allow_in_a_config_covers_a_block() {
    let block =
        |number| format!("interface Gi0/{number}\n ip address 10.{number}.0.300 255.255.255.0\n");
    let network = Folder::new(&format!(
        "//- a.cfg\nhostname a\n! cfglint: allow syntax-error\n{}{}",
        block(1),
        block(2)
    ));
    assert_eq!(network.findings(), ["syntax-error: 10.2.0.300"]);
    network.write("net.intent", "on a: allow-file syntax-error");
    assert_eq!(network.findings(), [""; 0]);
}
