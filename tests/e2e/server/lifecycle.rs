//! Slow checks, and the start and end of a conversation.

use serde_json::{Value, json};

use super::{Editor, VIOLATION, copy_example, example};
use crate::support::{Folder, Lab, assert_has};

const ENDLESS: &str = "assert loop-free from a to 10.0.0.0/8 failures any";

/// Its second assertion has 2^36 scenarios, and the graph has no proof for EIGRP.
fn slow_network() -> Folder {
    let links = ('a'..='i').flat_map(|a| (a..='i').skip(1).map(move |b| format!("{a}-{b}")));
    let lab = Lab::new(&links.collect::<Vec<_>>().join(" "));
    let folder = lab.on("abcdefghi", "router eigrp 1; network 10.0.0.0").build();
    folder.write("all.intent", format!("assert blocked from a to 192.0.2.0/24\n{ENDLESS}\n"));
    folder
}

fn is_progress(message: &Value, kind: &str) -> bool {
    message["method"] == "$/progress" && message["params"]["value"]["kind"] == kind
}

#[test]
fn a_slow_check_shows_progress_and_early_verdicts_and_an_edit_ends_it() {
    let folder = slow_network();
    let capabilities = json!({ "window": { "workDoneProgress": true }, "workspace": { "inlayHint": { "refreshSupport": true } } });
    let options = json!({ "debounceMs": 0, "timeoutSeconds": 3600 });
    let mut editor = Editor::start(
        folder.path(),
        json!({ "capabilities": capabilities, "initializationOptions": options }),
    );
    editor.open("all.intent");
    let progress = editor
        .said(0, |message| message["params"]["value"]["message"] == "1 of 2 assertions decided");
    editor.said(0, |message| message["method"] == "workspace/inlayHint/refresh");
    assert_eq!(editor.verdicts("all.intent"), ["1 ✓ proved", "2 checking…"]);
    assert_has(&editor.hover("a.cfg", "interface ^Loopback0"), "a:Loopback0 is up");

    // More requests wait than tower-lsp would run at once by default.
    let waiting = [(); 8]
        .map(|()| editor.ask("textDocument/hover", editor.place("all.intent", "^loop-free")));
    editor.notify("$/cancelRequest", json!({ "id": waiting[0] }));
    assert_eq!(editor.answer(waiting[0])["error"]["code"], -32800);
    editor.replace("all.intent", " failures any", "");
    assert_has(
        editor.answer(waiting[7])["result"]["contents"]["value"].as_str().unwrap(),
        "✓ proved",
    );
    editor.said(0, |message| {
        is_progress(message, "end") && message["params"]["token"] == progress["params"]["token"]
    });
}

#[test]
fn verdicts_and_fixes_do_not_wait_for_the_end_of_the_check() {
    let folder = slow_network();
    let config = "hostname z\ninterface Loopback0\n ip address 192.0.2.1 255.255.255.255\n";
    let assertion = "! cfglint: assert reachable to 192.0.2.1\n";
    folder.write("z.cfg", format!("{config}{assertion}! cfglint: allow-file host-bits\n"));
    let options = json!({ "initializationOptions": { "timeoutSeconds": 3600 } });
    let mut editor = Editor::start(folder.path(), options);
    editor.open("z.cfg");
    assert_eq!(editor.verdicts("z.cfg"), ["4 ✓ proved"]);
    editor.replace("z.cfg", "hostname", "!\nhostname");
    let text = editor.act("z.cfg", "^allow-file", "Remove the `allow`");
    assert_eq!(text, format!("!\n{config}{assertion}"));
}

#[test]
fn a_slow_network_does_not_hold_up_another() {
    let folder = slow_network();
    folder.write("z/cfglint.toml", "");
    copy_example("failover", &folder, "z/");
    let options = json!({ "initializationOptions": { "timeoutSeconds": 3600 } });
    Editor::start(folder.path(), options).expect(&[&format!("z/{VIOLATION}")]);
}

#[test]
fn verdicts_are_withdrawn_while_typing_goes_on() {
    let (folder, _) = example();
    let capabilities = json!({ "workspace": { "inlayHint": { "refreshSupport": true } } });
    let options = json!({ "debounceMs": 1000 });
    let mut editor = Editor::start(
        folder.path(),
        json!({ "capabilities": capabilities, "initializationOptions": options }),
    );
    editor.open("west.conf");
    editor.expect(&[VIOLATION]);
    let all =
        json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 99, "character": 0 } });
    let params = json!({ "textDocument": { "uri": editor.url("office.cfg") }, "range": all });
    let is_withdrawn = |message: &Value| message["result"][0]["label"] == "checking…";
    for keystroke in 0.. {
        assert!(keystroke < 600, "the old verdict stays");
        editor.replace("west.conf", "to ", "to  ");
        editor.ask("textDocument/inlayHint", params.clone());
        editor.request("textDocument/foldingRange", params.clone());
        if editor.log.iter().any(is_withdrawn) {
            break;
        }
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
}

#[test]
fn the_time_limit_is_a_setting() {
    let folder = slow_network();
    let options = json!({ "timeoutSeconds": 0.2, "debounceMs": "soon" });
    let mut editor = Editor::start(folder.path(), json!({ "initializationOptions": options }));
    assert_has(
        &editor.hover("all.intent", "^loop-free"),
        "**? unknown:** the time limit of 0.2 s ran out",
    );
    assert_has(&editor.hover("all.intent", "^loop-free"), "timeoutSeconds");
    let complaint = editor.said(0, |message| message["method"] == "window/showMessage");
    assert_has(complaint["params"]["message"].as_str().unwrap(), "ignores `debounceMs`");
    assert!(!editor.log.iter().any(|message| is_progress(message, "begin")));
}

#[test]
fn an_editor_without_inlay_hints_gets_code_lenses() {
    let (folder, _) = example();
    let mut editor = Editor::start(
        folder.path(),
        json!({ "capabilities": { "textDocument": { "codeLens": {} } } }),
    );
    assert!(editor.answer(1)["result"]["capabilities"]["codeLensProvider"].is_object());
    let lenses = editor.request(
        "textDocument/codeLens",
        json!({ "textDocument": { "uri": editor.url("office.cfg") } }),
    );
    assert_eq!(
        (&lenses[0]["range"]["start"]["line"], &lenses[0]["command"]["title"]),
        (&json!(16), &json!("✗ violated"))
    );
}

#[test]
fn the_exit_status_says_whether_it_was_shut_down_first() {
    for (shuts_down, says_exit, status) in [(true, true, 0), (false, true, 1), (false, false, 1)] {
        let folder = slow_network();
        let mut editor = Editor::start(folder.path(), json!({}));
        editor.ask("textDocument/hover", editor.place("all.intent", "^loop-free"));
        if shuts_down {
            assert_eq!(editor.request("shutdown", Value::Null), Value::Null);
        }
        // `wait` would close the input, which `exit` must not need.
        let mut input = None;
        if says_exit {
            editor.notify("exit", Value::Null);
            input = editor.server.stdin.take();
        }
        assert_eq!(editor.server.wait().unwrap().code(), Some(status));
        drop(input);
    }
}

#[test]
fn no_place_in_any_file_upsets_a_request() {
    let (_folder, mut editor) = example();
    editor.open_with(
        "odd.cfg",
        "hostname é😀\r\nroute-map 😀 permit\r! cfglint: on é:😀 from :\ninterface \n neighbor",
    );
    let methods =
        ["hover", "definition", "references", "documentHighlight", "prepareRename", "completion"];
    for name in ["odd.cfg", "network.intent", "missing.cfg"] {
        for (line, character) in
            (0..8).flat_map(|line| (0..32).map(move |character| (line, character)))
        {
            let position = json!({ "line": line, "character": character });
            let params = json!({ "textDocument": { "uri": editor.url(name) }, "position": position, "context": { "includeDeclaration": true } });
            for id in
                methods.map(|method| editor.ask(&format!("textDocument/{method}"), params.clone()))
            {
                assert_ne!(editor.answer(id)["error"]["code"], -32603);
            }
            assert!(
                editor.log.drain(..).all(|message| message["method"] != "window/showMessage"),
                "{params}"
            );
        }
    }
}
