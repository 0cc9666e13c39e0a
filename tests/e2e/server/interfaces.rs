//! A failed interface in a hover, and the action that infers some.

use serde_json::Value;

use super::edit;
use crate::support::{Folder, Lab, assert_has};

const INFER: &str = "Infer interfaces for 10.1.0.0/24";

fn network(statements: &str) -> Folder {
    let folder = Lab::new("a-b").lans("a").ebgp("a-b", "").originate('a', 1).build();
    folder.write("net.intent", statements);
    folder
}

#[test]
fn the_hover_tells_a_failed_check_step_by_step() {
    let (_folder, mut editor) =
        edit(network("interface 10.1.0.0/24: always absent or path-length = 0\n"));
    editor.open("net.intent");
    assert!(editor.verdicts("net.intent")[0].ends_with("violated"));
    let place = editor.place("net.intent", "^interface");
    let hover = editor.request("textDocument/hover", place);
    let text = hover["contents"]["value"].as_str().unwrap();
    assert_has(text, "at time 0, a has it with an empty path");
    assert_has(text, "at time 1, b takes it with path 1");
    assert_has(text, "simulated: the simulator gets there");
}

#[test]
fn the_action_adds_interfaces_that_check_to_an_intent_file() {
    let (_folder, mut editor) = edit(network("assert route 10.1.0.0/24: present"));
    editor.open("net.intent");
    assert_has(
        &editor.act("net.intent", "^assert", INFER),
        "present\n\n# Interfaces for 10.1.0.0/24",
    );
    let verdicts = editor.verdicts("net.intent");
    assert!(
        verdicts.len() > 2 && verdicts.iter().all(|own| own.ends_with("proved")),
        "{verdicts:?}"
    );
    assert!(
        editor
            .actions("net.intent", "^assert", Value::Null)
            .iter()
            .all(|own| own["title"] != INFER)
    );
}

#[test]
fn in_a_config_it_makes_a_file_for_them() {
    let (_folder, mut editor) = edit(network(""));
    editor.open("a.cfg");
    let actions = editor.actions("a.cfg", "^network 10", Value::Null);
    let steps =
        &actions.iter().find(|own| own["title"] == INFER).unwrap()["edit"]["documentChanges"];
    assert_eq!(
        [&steps[0]["kind"], &steps[0]["uri"]],
        ["create", &editor.url("10.1.0.0_24.intent")]
    );
    assert_has(
        steps[1]["edits"][0]["newText"].as_str().unwrap(),
        "on b: interface 10.1.0.0/24: eventually 1 present",
    );
}
