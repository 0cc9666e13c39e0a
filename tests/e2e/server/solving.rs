//! A solve that would never end.

use itertools::{Itertools, iproduct};
use serde_json::json;

use super::Editor;
use super::reading::HINT;
use crate::support::{Folder, assert_has};

/// Each external neighbour can reach the other, and the `network` has no route.
const CONFIG: &str = "hostname a
interface GigabitEthernet0/1
 ip address 192.0.2.2 255.255.255.252
interface GigabitEthernet0/2
 ip address 192.0.2.6 255.255.255.252
router bgp 1
 network 10.9.0.0 mask 255.255.255.0
 neighbor 192.0.2.1 remote-as 64500
 neighbor 192.0.2.5 remote-as 64501
";

/// No route's communities put 15 pigeons into 14 holes, but to prove that takes a solver years.
fn endless() -> String {
    let (pigeons, holes) = (1..=15, 1..=14);
    let housed = pigeons.clone().map(|pigeon| {
        format!("({})", holes.clone().map(|hole| format!("community {pigeon}:{hole}")).join(" or "))
    });
    let apart = iproduct!(holes.clone(), pigeons.tuple_combinations())
        .map(|(hole, (a, b))| format!("not (community {a}:{hole} and community {b}:{hole})"));
    format!("assert route 198.51.100.0/24: not ({})\n", housed.chain(apart).join(" and "))
}

fn edit(intent: &str) -> (Folder, Editor) {
    let folder = Folder::new(&format!("//- a.cfg\n{CONFIG}//- net.intent\n{intent}"));
    let capabilities = json!({ "workspace": { "inlayHint": { "refreshSupport": true } } });
    let options = json!({ "debounceMs": 0, "timeoutSeconds": 3600 });
    let params = json!({ "capabilities": capabilities, "initializationOptions": options });
    let mut editor = Editor::start(folder.path(), params);
    editor.open("net.intent");
    (folder, editor)
}

/// Without the hints on a violation's causes.
fn count(editor: &Editor, rule: &str) -> usize {
    let all = editor.diagnostics.values().flatten();
    all.filter(|found| found["code"] == rule && found["severity"] != HINT).count()
}

#[test]
fn it_holds_up_no_lint_and_no_other_verdict() {
    let quick = "assert no-transit\nassert reachable from a to 10.9.0.1 failures 1\n";
    let (_folder, mut editor) = edit(&(endless().repeat(3) + quick));
    editor.wait_until(|editor| {
        let lints = ["missing-bgp-policy", "inactive-network", "route-leak"];
        lints.iter().all(|rule| count(editor, rule) > 0) && count(editor, "assertion-violated") == 2
    });
    assert_eq!(editor.verdicts("net.intent")[..3], ["1 checking…", "2 checking…", "3 checking…"]);
}

#[cfg(target_os = "linux")]
#[test]
fn an_edit_stops_it() {
    use std::time::{Duration, Instant};
    use std::{fs, thread};

    // A solver that waits for its next question keeps its thread, so only a running thread counts.
    let is_running = |editor: &Editor| {
        let threads = fs::read_dir(format!("/proc/{}/task", editor.server.id())).unwrap().flatten();
        let mut each = threads.filter_map(|own| fs::read_to_string(own.path().join("status")).ok());
        each.any(|status| status.contains("(running)"))
    };
    let is_solving = |editor: &Editor| {
        (0..20).any(|_| {
            thread::sleep(Duration::from_millis(20));
            is_running(editor)
        })
    };
    let (_folder, mut editor) = edit(&(endless() + "assert no-transit\n"));
    editor.wait_until(|editor| count(editor, "assertion-violated") == 1);
    assert!(is_solving(&editor));
    editor.replace("net.intent", &endless(), "assert route 198.51.100.0/24: absent\n");
    editor.wait_until(|editor| count(editor, "assertion-violated") == 2);
    let deadline = Instant::now() + super::editor::PATIENCE;
    while is_solving(&editor) {
        assert!(Instant::now() < deadline, "the solver goes on");
    }
}

#[test]
fn the_time_limit_stops_it() {
    let folder = Folder::new(&format!("//- a.cfg\n{CONFIG}//- net.intent\n{}", endless()));
    let report = folder.run("check --timeout 1 --format concise").stdout;
    assert_has(&report, "assertion-unknown");
    assert_has(&report, "the time limit of 1 s ran out");
}
