//! The picture of an assertion.

use serde_json::{Value, json};

use super::editor::Editor;
use super::{BROKEN, FIXED, copy_example, example};
use crate::picture::Drawing;
use crate::support::{Folder, assert_has};

const GRAPH: &str = "cfglint/graph";

fn place(editor: &Editor, line: u32) -> Value {
    let document = json!({ "uri": editor.url("office.cfg") });
    json!({ "textDocument": document, "position": { "line": line - 1, "character": 0 } })
}

/// The commands of the lenses, and of the actions on the example's assertion.
fn offers(editor: &mut Editor) -> Vec<Value> {
    let Value::Object(at) = place(editor, 17) else { unreachable!() };
    let (document, position) = (&at["textDocument"], &at["position"]);
    let lenses = editor.request("textDocument/codeLens", json!({ "textDocument": document }));
    let range = json!({ "start": position, "end": position });
    let params =
        json!({ "textDocument": document, "range": range, "context": { "diagnostics": [] } });
    let actions = editor.request("textDocument/codeAction", params);
    let all = [lenses, actions].into_iter().flat_map(|all| all.as_array().unwrap().clone());
    all.map(|offer| offer["command"].clone()).filter(|command| !command.is_null()).collect()
}

#[test]
fn it_is_the_picture_that_the_command_draws() {
    let (folder, mut editor) = example();
    for format in ["svg", "dot"] {
        let mut params = place(&editor, 17);
        params["format"] = format.into();
        let picture = editor.request(GRAPH, params);
        assert_eq!(
            picture["text"],
            folder.run(&format!("graph --to 10.9.0.0/24 --format {format}")).stdout
        );
        assert_eq!(picture["title"], "Violated: traffic to 10.9.0.0/24");
    }
}

#[test]
fn a_violation_offers_it_and_unsaved_text_counts() {
    let folder = Folder::new("");
    copy_example("failover", &folder, "");
    let options = json!({ "initializationOptions": { "debounceMs": 0, "showsGraphs": true } });
    let mut editor = Editor::start(folder.path(), options);
    let offered = offers(&mut editor);
    assert_eq!(
        offered.iter().map(|own| &own["command"]).collect::<Vec<_>>(),
        ["cfglint.showGraph"; 2]
    );
    let draw = |editor: &mut Editor| {
        let picture = editor.request(GRAPH, offered[0]["arguments"][0].clone());
        Drawing::new(picture["text"].as_str().unwrap().into())
    };
    assert_eq!(draw(&mut editor).wires("failed"), ["dc-east"]);

    editor.open("west.conf");
    editor.replace("west.conf", BROKEN, FIXED);
    assert_has(&draw(&mut editor).caption(), "Assertions about it: 1 proved.");
    assert_eq!(offers(&mut editor).len(), 0);
}

#[test]
fn an_editor_without_the_command_is_offered_nothing() {
    assert_eq!(offers(&mut example().1).len(), 0);
}

#[test]
fn a_request_that_names_no_picture_is_refused() {
    let (_folder, mut editor) = example();
    let mut as_png = place(&editor, 17);
    as_png["format"] = "png".into();
    for (params, complaint) in [
        (place(&editor, 1), "There is no assertion on this line."),
        (as_png, "`format` is `svg` or `dot`"),
        (json!({}), "textDocument"),
    ] {
        let id = editor.ask(GRAPH, params);
        assert_has(editor.answer(id)["error"]["message"].as_str().unwrap(), complaint);
    }
}
