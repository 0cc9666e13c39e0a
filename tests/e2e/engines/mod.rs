//! Every engine gives the right answer: on the examples of the papers that they come from, where
//! those papers' algorithms would not, and on random networks.

mod arc;
mod best_routes;
mod destinations;
mod examples;
mod figure_1a;
mod graph;
mod internal_bgp;
mod paths;
mod random;
mod reading;
mod scenarios;
mod tags;

use cfglint_analysis::Engine;

use crate::support::{Folder, Lab, number};

/// Each line of `table` is `ASSERTION => VERDICT`, which all engines must reach. With `~>` in place
/// of the arrow, `graph` may leave it open. A verdict is as [`Folder::verdicts`] gives it, or
/// `violated by N` where several sets of N failures would do.
#[track_caller]
fn check(network: &Folder, table: &str) {
    let rows = table.lines().filter(|line| !line.trim().is_empty()).map(|line| {
        let open = line.split_once("~>");
        (open.or(line.split_once("=>")).unwrap(), open.is_some())
    });
    let rows: Vec<_> = rows.collect();
    let statements = rows.iter().map(|((assertion, _), _)| format!("assert {assertion}\n"));
    network.write("net.intent", statements.collect::<String>());
    let mut wrong = Vec::new();
    for engine in [Engine::Simulate].into_iter().chain(cfglint_tests::ENGINES) {
        let options = format!("--select assertion-violated --engine {}", engine.name());
        let verdicts = network.verdicts_with(&options);
        assert_eq!(verdicts.len(), rows.len());
        for (&((assertion, expected), is_hard), found) in rows.iter().zip(verdicts) {
            let counted = format!("violated by {}", found.split(' ').count() - 1);
            let is_right = found == expected.trim()
                || found.starts_with("violated") && counted == expected.trim()
                || found == "unknown" && is_hard && engine == Engine::Graph;
            if !is_right {
                wrong.push(format!("{}: {}: {found}", engine.name(), assertion.trim()));
            }
        }
    }
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

/// An AS for each router, of which `origin` announces its LAN. Routers pass on their tags.
fn ebgp(links: &str, systems: &str, origin: char) -> Lab {
    let asn = number(origin);
    let lab = Lab::new(links).lans(&origin.to_string()).ebgp(links, systems).originate(origin, asn);
    Lab::ends(links).into_iter().fold(lab, |lab, (near, far)| {
        let lines = format!("neighbor {} send-community", Lab::address(far, near));
        lab.on(&near.to_string(), &lines)
    })
}

/// Gives the first router of `link` a route map for its session with the second. `direction` is
/// `in` or `out`. Each clause is `permit` or `deny` and its lines, and the rest is permitted.
/// It may use the community lists `X` and `Y`.
fn policy(lab: Lab, link: &str, direction: &str, clauses: &[&str]) -> Lab {
    let (near, far) = Lab::ends(link)[0];
    let name = format!("{far}-{direction}");
    let applied = format!("neighbor {} route-map {name} {direction}", Lab::address(far, near));
    let clauses = (1..).zip(clauses.iter().chain(&["permit"])).map(|(number, clause)| {
        let (action, lines) = clause.split_once(';').unwrap_or((clause, ""));
        format!("route-map {name} {action} {number}; {lines}\n")
    });
    let lists = "ip community-list standard X permit 1:1; ip community-list standard Y permit 1:2";
    let router = &near.to_string();
    let lab = lab.on(router, &format!("router bgp {}; {applied}", number(near)));
    lab.on(router, &clauses.collect::<String>()).on(router, lists)
}

const ADD_X: &str = "permit; set community 1:1 additive";
const ADD_Y: &str = "permit; set community 1:2 additive";
const BLOCK_X: &str = "deny; match community X";
const BLOCK_Y: &str = "deny; match community Y";
const FAVOUR: &str = "permit; set local-preference 200";
