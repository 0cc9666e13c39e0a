//! Which files make a network, and changes on disk.

use std::fs;

use serde_json::json;

use super::{BROKEN, Editor, FIXED, VIOLATION, copy_example, edit, example};
use crate::support::{Folder, assert_has};

const LONE: &str = "hostname a\ninterface Loopback0\n ip address 10.0.0.1 255.255.255.255\n\
    ! cfglint: assert reachable to 10.0.0.2\n";

fn two_networks() -> Folder {
    let folder = Folder::new("//- old/cfglint.toml\n//- new/cfglint.toml\n");
    copy_example("failover", &folder, "old/configs/");
    copy_example("failover-fixed", &folder, "new/");
    folder
}

#[test]
fn marked_networks_stay_apart_until_their_marks_go() {
    let (folder, mut editor) = edit(two_networks());
    assert_eq!(editor.verdicts("new/office.cfg"), ["17 ✓ proved"]);
    editor.expect(&[&format!("old/configs/{VIOLATION}")]);
    for mark in ["old/cfglint.toml", "new/cfglint.toml"] {
        fs::remove_file(folder.path().join(mark)).unwrap();
    }
    editor.wait_until(|editor| {
        editor.findings().any(|(_, found)| found["code"] == "duplicate-hostname")
    });
}

#[test]
fn workspace_folders_come_and_go() {
    let folder = Folder::new("");
    copy_example("failover", &folder, "one/");
    copy_example("failover", &folder, "two/");
    let mut editor = Editor::start(folder.path(), json!({ "rootUri": null }));
    let [one, two] = ["one", "two"].map(|name| json!({ "uri": editor.url(name), "name": name }));
    let method = "workspace/didChangeWorkspaceFolders";
    editor.notify(method, json!({ "event": { "added": [one, two], "removed": [] } }));
    editor.expect(&[&format!("one/{VIOLATION}"), &format!("two/{VIOLATION}")]);
    editor.notify(method, json!({ "event": { "added": [], "removed": [one] } }));
    editor.expect(&[&format!("two/{VIOLATION}")]);
}

#[test]
fn an_old_client_may_name_the_workspace_by_its_path() {
    let (folder, _) = example();
    Editor::start(folder.path(), json!({ "rootUri": null, "rootPath": folder.path() }))
        .expect(&[VIOLATION]);
}

#[test]
fn a_folder_of_foreign_configs_is_not_clean() {
    let (_folder, mut editor) =
        edit(Folder::new("//- a.cfg\nsysname a\n//- nginx.conf\nuser www;\n"));
    editor.expect(&["a.cfg unreadable-config: sysname a"]);
}

#[test]
fn a_file_outside_the_workspace_brings_its_marked_network() {
    let folder = two_networks();
    let mut editor = Editor::start(folder.path(), json!({ "rootUri": null }));
    editor.open("old/configs/east.cfg");
    editor.expect(&[&format!("old/configs/{VIOLATION}")]);
    editor.close("old/configs/east.cfg");
    editor.expect(&[]);
}

#[test]
fn a_lone_file_is_a_network_by_itself() {
    let folder = Folder::new(&format!("//- a.txt\n{LONE}//- a-old.txt\n{LONE}"));
    let mut editor = Editor::start(folder.path(), json!({ "rootUri": null }));
    for name in ["a.txt", "untitled:Untitled-1"] {
        editor.open_with(name, LONE);
        editor.expect(&[&format!("{name} assertion-violated: assert reachable to 10.0.0.2")]);
        editor.replace(name, "10.0.0.2", "10.0.0.1");
        assert_eq!(editor.verdicts(name), ["4 ✓ proved for this file alone"]);
        editor.replace(name, "to 10.0.0.1", "to 10.0.0.300");
        editor.expect(&[&format!("{name} invalid-intent: 10.0.0.300")]);
        editor.close(name);
        editor.expect(&[]);
    }
}

#[test]
fn nothing_is_proved_of_no_device() {
    let (_folder, mut editor) = edit(Folder::new(
        "//- setup.cfg\n[metadata]\n//- a.intent\nassert reachable to 10.0.0.0/8\nnonsense\n",
    ));
    editor.open("a.intent");
    assert_eq!(editor.verdicts("a.intent"), ["1 ? not checked"]);
    assert_has(&editor.hover("a.intent", "^reachable"), "Open the folder that holds the configs");
    editor.expect(&["a.intent invalid-intent: nonsense"]);
}

#[test]
fn changes_on_disk_are_found_unasked() {
    let (folder, mut editor) = example();
    editor.expect(&[VIOLATION]);
    folder.write("west.conf", editor.text("west.conf").replace(BROKEN, FIXED));
    editor.expect(&[]);
    folder.write("more/new.intent", "assert blocked from office to 10.9.0.0/24\n");
    editor
        .expect(&["more/new.intent assertion-violated: assert blocked from office to 10.9.0.0/24"]);
    fs::remove_dir_all(folder.path().join("more")).unwrap();
    editor.wait_until(|editor| editor.diagnostics.is_empty());
}

#[test]
fn a_buffer_outranks_the_disk_and_need_not_be_on_it() {
    let (folder, mut editor) = example();
    editor.open("west.conf");
    folder.write("west.conf", editor.text("west.conf").replace(BROKEN, FIXED));
    editor.open_with("unsaved.intent", "assert blocked from office to 10.9.0.0/24\n");
    folder.write("seen.intent", "nonsense\n");
    editor.notify(
        "workspace/didChangeWatchedFiles",
        json!({ "changes": [{ "uri": editor.url("west.conf"), "type": 2 }] }),
    );
    editor.expect(&[
        VIOLATION,
        "seen.intent invalid-intent: nonsense",
        "unsaved.intent assertion-violated: assert blocked from office to 10.9.0.0/24",
    ]);
    assert_eq!(editor.verdicts("office.cfg"), ["17 ✗ violated"]);
}

#[test]
fn a_hidden_copy_and_an_old_revision_do_not_join_the_network() {
    let (_folder, mut editor) = example();
    let east = editor.text("east.cfg");
    let revision = editor.url("east.cfg").replace("file:", "git:");
    for name in [".old/east.cfg", "east.cfg~", &revision, "README.md"] {
        editor.open_with(name, &east);
    }
    assert_eq!(editor.verdicts("office.cfg"), ["17 ✗ violated"]);
    editor.expect(&[VIOLATION]);
}

#[cfg(unix)]
#[test]
fn a_file_is_the_same_by_any_link_and_any_spelling_of_its_url() {
    let folder = Folder::new("");
    copy_example("failover", &folder, "net/");
    let [inside, outside] = ["net/west.conf", "a+b.conf"].map(|name| folder.path().join(name));
    fs::rename(&inside, &outside).unwrap();
    std::os::unix::fs::symlink(outside, inside).unwrap();
    let mut editor = Editor::start(&folder.path().join("net"), json!({}));
    editor.expect(&[VIOLATION]);
    let url = editor.url("").replace("/net", "/a%2Bb.conf").trim_end_matches('/').to_owned();
    editor.open_with(&url, &editor.text("west.conf").replace(BROKEN, FIXED));
    editor.wait_until(|editor| editor.diagnostics.is_empty());
    assert_eq!(editor.verdicts("office.cfg"), ["17 ✓ proved"]);
    editor.open("west.conf");
    assert_eq!(editor.verdicts("office.cfg"), ["17 ✗ violated"]);
    editor.replace(&url, "to office", "to the office");
    assert_eq!(editor.verdicts("office.cfg"), ["17 ✓ proved"]);
}
