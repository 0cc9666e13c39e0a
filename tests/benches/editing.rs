//! Times an edit until its diagnostics reach the editor, with no debounce.
//!
//! `./dev bench-editing file FOLDER` types in the folder's largest file, and waits for its syntax
//! error to come or go. `./dev bench-editing network FOLDER INTENT` adds the assertions in `INTENT`,
//! types in the same file, and waits for the check of the whole network to end.

#[expect(dead_code, reason = "the protocol tests use the rest")]
#[path = "../e2e/server/editor.rs"]
mod editor;

use std::path::Path;
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::json;

use editor::Editor;

const EDITS: usize = 200;
const INTENT: &str = "benchmark.intent";

fn largest_file(folder: &Path) -> String {
    let files = fs::read_dir(folder).expect("the folder can be read").flatten();
    let largest = files.max_by_key(|file| file.metadata().map_or(0, |metadata| metadata.len()));
    largest.expect("the folder has files").file_name().to_string_lossy().into_owned()
}

/// Adds `line` to the end of the file and takes it away in turn. `wait` is given the version.
fn time_edits(editor: &mut Editor, name: &str, line: &str, wait: impl Fn(&mut Editor, i64)) {
    let end = editor.text(name).len();
    let mut times = Vec::new();
    for edit in 0..EDITS {
        editor.log.clear();
        let (range, new) =
            if edit % 2 == 0 { (end..end, line) } else { (end..end + line.len(), "") };
        let version = editor.splice(name, range, new);
        let started = Instant::now();
        wait(editor, version);
        times.push(started.elapsed());
        // A fast typist.
        thread::sleep(Duration::from_millis(50));
    }
    times.sort();
    let [median, high, slowest] = [EDITS / 2, EDITS * 95 / 100, EDITS - 1].map(|rank| times[rank]);
    println!(
        "95th percentile {high:.1?} of {EDITS} edits (median {median:.1?}, slowest {slowest:.1?})"
    );
}

fn file(folder: &Path) {
    // The usual debounce, which these findings do not wait for.
    let mut editor = Editor::start(folder, json!({ "initializationOptions": {} }));
    let name = largest_file(folder);
    editor.open(&name);
    editor.verdicts(&name);
    let (url, text) = (editor.url(&name), editor.text(&name));
    let lines = text.lines().count();
    let faulty = match text.contains("\nhostname ") {
        true => "\nip route 10.0.0.300 255.0.0.0 Null0",
        false => "\nset interfaces lo0 unit 0 family inet address 10.0.0.300/32",
    };
    println!("Findings of {name} alone, {lines} lines:");
    time_edits(&mut editor, &name, faulty, |editor, version| {
        editor.said(0, |message| {
            message["params"]["uri"] == url && message["params"]["version"] == version
        });
        let mut found = editor.diagnostics.get(&url).into_iter().flatten();
        let has_error =
            found.any(|found| found["range"]["start"]["line"].as_u64() >= Some(lines as u64));
        assert_eq!(has_error, version % 2 == 1);
    });
}

fn network(folder: &Path, intent: &Path) {
    let mut editor = Editor::start(folder, json!({}));
    let name = largest_file(folder);
    editor.open(&name);
    editor.open_with(INTENT, &fs::read_to_string(intent).expect("the assertions can be read"));
    let verdicts = editor.verdicts(INTENT);
    let count = |word| verdicts.iter().filter(|verdict| verdict.ends_with(word)).count();
    let (proved, violated) = (count("proved"), count("violated"));
    assert!(proved + violated == verdicts.len() && proved > 0, "some are undecided: {verdicts:?}");
    println!(
        "Verdicts of the network, {proved} proved and {violated} violated, after an edit to {name}:"
    );
    let route = match editor.text(&name).contains("\nhostname ") {
        true => "\nip route 203.0.113.0 255.255.255.0 Null0",
        false => "\nset routing-options static route 203.0.113.0/24 discard",
    };
    time_edits(&mut editor, &name, route, |editor, _| {
        assert_eq!(editor.verdicts(INTENT), verdicts)
    });
}

fn main() {
    let arguments: Vec<_> =
        std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let example = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("examples/failover");
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["file", folder] => file(Path::new(folder)),
        ["network", folder, intent] => network(Path::new(folder), Path::new(intent)),
        [] => file(&example),
        _ => panic!("give `file FOLDER` or `network FOLDER INTENT`"),
    }
}
