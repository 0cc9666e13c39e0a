//! The `smt` engine, on the examples of the papers that it comes from.

mod acorn;
mod aggregates;
mod gadgets;
mod nv;
mod packets;
mod random;
mod upsets;

use itertools::Itertools;
use serde_json::Value;

use crate::support::{Folder, Lab, number};

/// One policy, as IOS lines about the route map `@` and as the terms of a Junos policy.
#[derive(Clone, Copy)]
pub struct Policy<'a>(pub &'a str, pub &'a str);

pub const REJECT: Policy = Policy("route-map @ deny 10", "term ALL then reject");

/// `links` on IOS, on Junos, and on both by turns. Each router is an AS unless `systems` says
/// otherwise, and `origin` announces its LAN.
pub fn labs(links: &str, systems: &str, origin: char) -> [Lab; 3] {
    ["", "abcdefghi", "bdfh"].map(|junos| {
        let lab = Lab::new(links).junos(junos).lans(&origin.to_string()).ebgp(links, systems);
        let lab = lab.originate(origin, number(origin));
        Lab::ends(links).into_iter().fold(lab, |lab, (near, far)| {
            let ios = format!("neighbor {} send-community", Lab::address(far, near));
            lab.either(&near.to_string(), &ios, "")
        })
    })
}

/// Applies a policy to what `router` hears from the neighbour at `address`.
pub fn import_from(lab: Lab, router: char, address: &str, Policy(ios, junos): Policy) -> Lab {
    let (name, asn) = (format!("FROM-{address}"), number(router));
    let ios = format!("{ios}; router bgp {asn}; neighbor {address} route-map @ in");
    let term = |line: &str| match line.trim() {
        line if line.starts_with("term") => format!("policy-options policy-statement @ {line}"),
        line => format!("policy-options {line}"),
    };
    let terms = junos.split([';', '\n']).map(term).join("\n");
    let junos = format!("{terms}; protocols bgp group EXTERNAL neighbor {address} import @");
    lab.either(&router.to_string(), &ios.replace('@', &name), &junos.replace('@', &name))
}

/// Applies a policy to the routes that go from the first router of each of `edges` to the second.
pub fn along(lab: Lab, edges: &str, policy: Policy) -> Lab {
    let edges = Lab::ends(edges).into_iter().step_by(2);
    edges.fold(lab, |lab, (from, to)| import_from(lab, to, &Lab::address(from, to), policy))
}

/// Gives `router` a session with AS 64500, whose config is not here, and returns its address.
pub fn outsider(lab: Lab, router: char) -> (Lab, String) {
    let own = number(router);
    let (near, far) = (format!("192.0.{own}.2"), format!("192.0.{own}.1"));
    let ios = format!(
        "interface Gi0/9; ip address {near} 255.255.255.252; router bgp {own}; neighbor {far} remote-as 64500"
    );
    let junos = format!(
        "interfaces ge-0/0/9 unit 0 family inet address {near}/30
         protocols bgp group EXTERNAL neighbor {far} peer-as 64500"
    );
    (lab.either(&router.to_string(), &ios, &junos), far)
}

/// The entry that settles the one assertion among `statements`: a violated one, else an unknown one.
#[track_caller]
fn entry(folder: &Folder, statements: &str, engine: &str) -> Value {
    folder.write("net.intent", statements);
    let checked = folder.run(&format!("check --format json --engine {engine}")).json();
    let all = |key: &str| checked[key].as_array().unwrap().iter();
    let unsound = ["syntax-error", "invalid-intent", "unmodelled", "undefined-reference"];
    assert_eq!(all("diagnostics").find(|d| unsound.iter().any(|&rule| d["rule"] == rule)), None);
    let with = |verdict: &str| all("assertions").find(|entry| entry["verdict"] == verdict);
    with("violated").or(with("unknown")).or(with("proved")).unwrap().clone()
}

/// The verdict, on which `smt` and `auto` must agree.
#[track_caller]
fn verdict(folder: &Folder, statements: &str) -> String {
    let [smt, auto] = ["smt", "auto"].map(|engine| entry(folder, statements, engine));
    assert_eq!(smt["verdict"], auto["verdict"], "{}", folder.run("check --engine smt").stdout);
    smt["verdict"].as_str().unwrap().into()
}

/// The abstraction with which it is proved.
#[track_caller]
fn proved_by(folder: &Folder, statements: &str) -> String {
    assert_eq!(verdict(folder, statements), "proved", "{}", folder.run("check").stdout);
    entry(folder, statements, "smt")["abstraction"].as_str().unwrap().into()
}
