//! The language server, driven as an editor drives it.

mod actions;
mod diagnostics;
mod editor;
mod graph;
mod hovers;
mod interfaces;
mod lifecycle;
mod names;
mod reading;
mod settings;
mod solving;
mod workspaces;

use std::fs;
use std::path::Path;

use serde_json::json;

use crate::support::Folder;
use editor::Editor;

/// The line that `west.conf` of the example has, and what it should be.
const BROKEN: &str = "route-filter 10.8.0.0/24 exact;";
const FIXED: &str = "route-filter 10.8.0.0/15 orlonger;";
const VIOLATION: &str = "office.cfg assertion-violated: assert reachable to 10.9.0.0/24 failures 1";

fn copy_example(name: &str, folder: &Folder, to: &str) {
    let example = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples").join(name);
    for entry in fs::read_dir(example).unwrap().map(Result::unwrap) {
        folder.write(
            &format!("{to}{}", entry.file_name().display()),
            fs::read(entry.path()).unwrap(),
        );
    }
}

fn example() -> (Folder, Editor) {
    let folder = Folder::new("");
    copy_example("failover", &folder, "");
    edit(folder)
}

fn edit(folder: Folder) -> (Folder, Editor) {
    let editor = Editor::start(folder.path(), json!({}));
    (folder, editor)
}
