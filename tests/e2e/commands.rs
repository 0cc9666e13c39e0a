//! Each command's options and output.

use serde_json::json;

use crate::support::{Folder, Lab, assert_has};

fn network() -> Folder {
    Lab::new("a-b a-c b-c")
        .junos("c")
        .lans("b")
        .ospf("abc")
        .on("a", "ntp server 192.0.2.1; interface Gi0/2; frobnicate")
        .build()
}

#[test]
fn check_is_the_default_command() {
    let network = network();
    network.write("net.intent", "assert reachable from a to 10.2.0.0/24 failures 1");
    let run = network.run("");
    assert_eq!(
        (run.status, run.stdout.as_str()),
        (0, "Checked 3 devices: no errors. 1 assertion: 1 proved.\n")
    );
    assert_eq!(network.run("a.cfg net.intent").status, 1);
    assert_eq!(network.run("check --engine sideways").status, 2);
}

#[test]
fn a_forced_engine_that_cannot_decide_says_unknown() {
    let network = network();
    network.write("net.intent", "assert reachable from a to 10.2.0.0/24");
    let verdict = |engine| {
        network.run(&format!("check --format json --engine {engine}")).json()["assertions"][0]["verdict"].clone()
    };
    assert_eq!(
        ["auto", "simulate", "graph", "scenarios", "smt", "modular"].map(verdict),
        ["proved", "proved", "proved", "proved", "proved", "unknown"]
    );
}

#[test]
fn a_violation_in_json() {
    let network = network();
    network.write("net.intent", "\nassert blocked from 10.2.0.0/24 to 1.1.1.1 tcp 22");
    let checked = network.check();
    assert_eq!(checked["version"], 1);
    let diagnostic = &checked["diagnostics"][0];
    let keys = ["rule", "severity", "file", "line", "column", "end_line", "end_column"];
    assert_eq!(
        json!(keys.map(|key| &diagnostic[key])),
        json!(["assertion-violated", "error", "net.intent", 2, 1, 2, 50])
    );
    let counterexample = json!({
        "failed_links": [],
        "packet": {
            "source": "10.2.0.10", "destination": "1.1.1.1", "protocol": "tcp", "port": 22,
            "source_port": 49152, "established": false
        },
        "path": ["b", "a"]
    });
    assert_eq!(checked["assertions"][0]["counterexample"], counterexample);
}

#[test]
fn the_order_of_files_changes_nothing() {
    let network = network();
    network.write("net.intent", "assert reachable from a to 10.2.0.0/24 failures 2");
    let report = |files| network.run(&format!("check --format json {files}")).stdout;
    assert_eq!(report("a.cfg b.cfg c.cfg net.intent"), report("net.intent c.cfg b.cfg a.cfg"));
}

#[test]
fn routes_in_json() {
    let routes = network().run("routes --format json --device c --prefix 10.2.0.0/24").json();
    let route = json!({
        "device": "c", "vrf": "default", "prefix": "10.2.0.0/24", "protocol": "ospf", "distance": 10, "metric": 2,
        "discard": false, "next_hops": [{"via": "10.0.23.2", "gateway": "10.0.23.2", "interface": "ge-0/0/2.0"}]
    });
    assert_eq!(routes, json!({"version": 1, "routes": [route]}));
}

#[test]
fn routes_for_an_address_are_its_longest_matches() {
    let table = network().run("routes --device [ab] --prefix 10.2.0.1").stdout;
    let expected = "a\n  10.2.0.0/24  ospf  [110/2]  via 10.0.12.2 on GigabitEthernet0/2\nb\n  10.2.0.1/32  local  [0/0]  on GigabitEthernet0/0\n";
    assert_eq!(table, expected);
}

#[test]
fn trace_shows_each_hop_with_its_line() {
    let shown = network().run("trace --from a --to 10.2.0.10 --tcp 22 --fail a:gi0/2").stdout;
    assert_has(&shown, "From a: 10.0.13.1 → 10.2.0.10, tcp port 22");
    assert_has(&shown, "set protocols ospf area 0 interface ge-0/0/2.0");
    assert_has(&shown, "a → c → b ✓ delivered on GigabitEthernet0/0");
}

#[test]
fn why_says_when_nothing_has_the_prefix() {
    assert_has(&network().why("a 10.2.0.0/25"), "its traffic follows 10.2.0.0/24");
    assert_has(
        &network().why("a 10.2.0.9"),
        "a reaches 10.2.0.0/24 by its OSPF route via 10.0.12.2",
    );
}

#[test]
fn an_argument_that_names_nothing_cannot_run() {
    let network = network();
    for (command, cause) in [
        ("routes --device z", "no device is named `z`"),
        ("routes --fail nobody", "no device is named `nobody`"),
        ("routes --fail a:Gi0/7", "a has no interface `Gi0/7`"),
        ("why . a 10.2.0.1/24", "did you mean 10.2.0.0/24?"),
        ("why . a 10.2.0.0/24 --vrf RED", "a has no VRF `RED`"),
        ("trace --from 10.7.0.0/24 --to 10.2.0.1", "no interface has hosts in 10.7.0.0/24"),
    ] {
        let run = network.run(command);
        assert_eq!(run.status, 2, "{command}");
        assert_has(&run.stderr, cause);
    }
}

#[test]
fn coverage_classes_each_line() {
    let network = Folder::new(
        "//- a.cfg\nhostname a\n!\nntp server 192.0.2.1\nrouter odr\n network 10.0.0.0\nip route 10.300.0.0 255.0.0.0 Null0\n",
    );
    let file = json!({"file": "a.cfg", "dialect": "ios", "modelled": [1], "irrelevant": [3], "unmodelled": [4, 5], "invalid": [6]});
    assert_eq!(network.run("coverage --format json").json()["files"][0], file);
    let shown = network.run("coverage").stdout;
    assert_has(
        &shown,
        "a.cfg: ios, 5 lines: 1 modelled, 1 irrelevant, 2 unmodelled (40.0%), 1 invalid",
    );
    assert_has(&shown, "4-5  unmodelled  router odr");
}
