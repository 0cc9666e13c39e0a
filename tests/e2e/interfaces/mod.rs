//! `interface` statements, the `modular` engine and `infer`.

mod fat_trees;
mod infer;
mod language;
mod paper;
mod protocols;
mod random;
mod safety;
mod side_facts;
mod stories;
mod unsteady;

use serde_json::Value;

use crate::smt::{Policy, along, import_from, labs, outsider};
use crate::support::{Folder, Lab};

/// The LAN of a, which is the origin.
const P: &str = "10.1.0.0/24";

const TAG: Policy = Policy(
    "route-map @ permit 10; set community 1:1 additive",
    "community TAG members 1:1; term ALL then community add TAG",
);
const TAGGED_ONLY: Policy = Policy(
    "ip community-list standard TAG permit 1:1; route-map @ permit 10; match community TAG",
    "community TAG members 1:1; term TAGGED from community TAG; term TAGGED then accept; term REST then reject",
);
const PREFER: Policy =
    Policy("route-map @ permit 10; set local-preference 200", "term ALL then local-preference 200");

/// Each statement is `DEVICES: PROMISE` about [`P`], or else is written out.
fn write(folder: &Folder, statements: &[&str]) {
    let line = |statement: &&str| match statement.split_once(": ") {
        Some((devices, promise)) if !devices.contains(' ') => {
            format!("on {devices}: interface {P}: {promise}\n")
        }
        _ => format!("{statement}\n"),
    };
    folder.write("net.intent", statements.iter().map(line).collect::<String>());
}

#[track_caller]
fn check(folder: &Folder, statements: &[&str], engine: &str) -> Value {
    write(folder, statements);
    let checked = folder.run(&format!("check --format json --engine {engine}")).json();
    let mut all = checked["diagnostics"].as_array().unwrap().iter();
    let unsound = ["syntax-error", "invalid-intent", "undefined-reference"];
    assert_eq!(all.find(|found| unsound.iter().any(|&rule| found["rule"] == rule)), None);
    checked
}

/// The verdicts of `modular`, as their first letters: `p`, `v` or `u`.
#[track_caller]
fn verdicts(folder: &Folder, statements: &[&str]) -> String {
    let checked = check(folder, statements, "modular");
    checked["assertions"]
        .as_array()
        .unwrap()
        .iter()
        .map(|own| &own["verdict"].as_str().unwrap()[..1])
        .collect()
}

/// The findings about interfaces, each as `rule: message`.
#[track_caller]
fn findings(folder: &Folder, statements: &[&str], engine: &str) -> Vec<String> {
    let checked = check(folder, statements, engine);
    let all = checked["diagnostics"].as_array().unwrap().iter();
    let each = all.filter_map(|own| {
        Some((own["rule"].as_str()?.strip_prefix("interface-")?, own["message"].as_str()?))
    });
    each.map(|(rule, message)| format!("{rule}: {message}")).collect()
}

/// Gives `router` an external neighbour whose routes go through `policy`.
fn exposed(lab: Lab, router: char, policy: Policy) -> Lab {
    let (lab, address) = outsider(lab, router);
    import_from(lab, router, &address, policy)
}

/// Timepiece's section 2, in each dialect: a is its w, b its v, c its d and d its e. b drops what its
/// external neighbour sends, and has this policy for a's routes. d takes only routes that are tagged.
fn running_example(from_origin: Policy) -> [Lab; 3] {
    labs("a-b b-c c-d", "", 'a').map(|lab| {
        let lab = along(along(lab, "a-b", from_origin), "c-d", TAGGED_ONLY);
        exposed(lab, 'b', crate::smt::REJECT)
    })
}
