//! Quick fixes, and "allow this".

use serde_json::{Value, json};

use super::reading::{list, offset};
use super::{Editor, edit};
use crate::support::{Folder, assert_has};

const IOS: &str = "hostname a\ninterface Loopback0\n ip address 10.0.0.1 255.255.255.255\n";
const STALE: &str = "! cfglint: allow syntax-error\nip routing\n";
const NONE: [Value; 0] = [];
const FIX_ALL: &str = "Apply cfglint's safe fixes to this file";

impl Editor {
    pub(super) fn actions(&mut self, name: &str, marked: &str, only: Value) -> Vec<Value> {
        let place = self.place(name, marked);
        let params = json!({
            "textDocument": place["textDocument"],
            "range": { "start": place["position"], "end": place["position"] },
            "context": { "diagnostics": [], "only": only },
        });
        list(&self.request("textDocument/codeAction", params)).cloned().collect()
    }

    /// Applies the action with this title, and returns the new text.
    #[track_caller]
    pub(super) fn act(&mut self, name: &str, marked: &str, title: &str) -> String {
        let actions = self.actions(name, marked, Value::Null);
        let action = actions.iter().find(|action| action["title"] == title);
        let action = action.unwrap_or_else(|| panic!("no `{title}` in {actions:#?}"));
        let text = self.text(name);
        for edit in action["edit"]["changes"][self.url(name)].as_array().unwrap().iter().rev() {
            let [start, end] = ["start", "end"].map(|end| offset(&text, &edit["range"][end]));
            self.splice(name, start..end, edit["newText"].as_str().unwrap());
        }
        self.text(name)
    }
}

fn opened(name: &str, text: &str) -> (Folder, Editor) {
    let folder = Folder::new(&format!("//- a.cfg\n{IOS}"));
    folder.write(name, text);
    let (folder, mut editor) = edit(folder);
    editor.open(name);
    (folder, editor)
}

fn titles(actions: &[Value]) -> Vec<&str> {
    actions.iter().map(|action| action["title"].as_str().unwrap()).collect()
}

#[test]
fn a_safe_fix_is_preferred_and_names_its_diagnostic() {
    let (_folder, mut editor) = opened("a.cfg", &format!("{IOS}{STALE}"));
    editor.expect(&["a.cfg unused-allow: allow syntax-error"]);
    let shown = editor.findings().next().unwrap().1.clone();
    assert_eq!(shown["tags"], json!([1]));
    let actions = editor.actions("a.cfg", "^! cfglint", json!(["quickfix"]));
    let allows = ["Allow unused-allow on this line", "Allow unused-allow in this file"];
    assert_eq!(titles(&actions), [&["Remove the `allow`"][..], &allows].concat());
    assert_eq!((&actions[0]["isPreferred"], &actions[0]["diagnostics"][0]), (&json!(true), &shown));
    assert_eq!(editor.actions("a.cfg", "^hostname", json!(["quickfix"])), NONE);
    assert_eq!(
        editor.act("a.cfg", "^! cfglint", "Remove the `allow`"),
        format!("{IOS}ip routing\n")
    );
    editor.expect(&[]);
}

#[test]
fn fixing_all_leaves_the_unsafe_fixes() {
    let typo = "! cfglint: allow sintax-error\nip cef\n";
    let (_folder, mut editor) = opened("a.cfg", &format!("{IOS}{STALE}{typo}{STALE}"));
    let actions = editor.actions("a.cfg", "^sintax", json!(["source.fixAll"]));
    assert_eq!((titles(&actions), &actions[0]["kind"]), (vec![FIX_ALL], &json!("source.fixAll")));
    let action = &editor.actions("a.cfg", "^sintax", Value::Null)[0];
    assert_eq!(
        (&action["title"], action.get("isPreferred")),
        (&json!("Change to `syntax-error`"), None)
    );
    assert_eq!(
        editor.act("a.cfg", "^hostname", FIX_ALL),
        format!("{IOS}ip routing\n{typo}ip routing\n")
    );
}

#[test]
fn a_fix_asked_for_straight_after_an_edit_fits_the_new_text() {
    let folder = Folder::new(&format!("//- a.cfg\n{IOS}{STALE}"));
    let options = json!({ "initializationOptions": { "debounceMs": 700 } });
    let mut editor = Editor::start(folder.path(), options);
    editor.open("a.cfg");
    editor.expect(&["a.cfg unused-allow: allow syntax-error"]);
    let since = editor.log.len();
    editor.replace("a.cfg", "hostname", "! é😀\n!\nhostname");
    let text = editor.act("a.cfg", "^! cfglint", "Remove the `allow`");
    assert_eq!(text, format!("! é😀\n!\n{IOS}ip routing\n"));
    let published = editor.log[since..].iter().filter(|said| said["params"]["version"] == 1);
    let counts: Vec<_> =
        published.map(|said| list(&said["params"]["diagnostics"]).count()).collect();
    assert_eq!(counts, [1], "the finding stays in view meanwhile");
}

/// `expected` is the file after the action, whose additions stand between `«` and `»`. The cursor
/// is on the text `300`.
#[track_caller]
fn check(name: &str, title: &str, expected: &str) {
    let before: String = expected.split(['«', '»']).step_by(2).collect();
    let (_folder, mut editor) = opened(name, &before);
    assert_eq!(editor.act(name, "^300", title), expected.replace(['«', '»'], ""));
    assert_eq!(editor.actions(name, "^300", json!(["quickfix"])), NONE);
    editor.expect(&[]);
}

#[test]
fn allow_this_writes_the_dialects_comment_above_the_statement() {
    let line = |name, expected: &str| check(name, "Allow syntax-error on this line", expected);
    let ios = format!("{IOS}« ! cfglint: allow syntax-error\n» ip address 10.0.0.300 255.0.0.0\n");
    line("a.cfg", &ios);
    line("a.cfg", &ios.replace('\n', "\r\n"));
    line(
        "b.set",
        "set system host-name b\n«# cfglint: allow syntax-error\n»\
         set routing-options static route 10.0.0.300/32 discard\n",
    );
    line(
        "b.conf",
        "system {\n\thost-name b;\n}\nrouting-options {\n\tstatic {\n\
         «\t\t/* cfglint: allow syntax-error */\n»\t\troute 10.0.0.0/8 next-hop [ 10.1.0.1\n\
         \t\t\t10.1.0.300 ];\n\t}\n}\n",
    );
}

#[test]
fn allow_this_works_on_assertions() {
    let (title, assertion) =
        ("Allow assertion-violated on this line", "assert reachable from a to 10.9.0.1 tcp 300");
    check("net.intent", title, &format!("# one\n«allow assertion-violated\n»{assertion}\n"));
    let comments = format!("«! cfglint: allow assertion-violated\n»! cfglint: {assertion}\n");
    check("a.cfg", title, &format!("{IOS}{comments}"));
}

#[test]
fn allow_this_extends_an_allow_that_is_there() {
    let bad = "ip route 10.0.0.300 255.0.0.0 Null0\n";
    for (keyword, place) in [("allow", "on this line"), ("allow-file", "in this file")] {
        let allow = format!("! cfglint: {keyword} unused-allow«, syntax-error» -- why\n");
        check("a.cfg", &format!("Allow syntax-error {place}"), &format!("{IOS}{allow}{bad}"));
    }
}

#[test]
fn allow_for_the_file_goes_below_its_header() {
    let allow = "«! cfglint: allow-file syntax-error\n»";
    let config = format!("! saved on Monday\n{allow}{IOS}ip route 10.0.0.300 255.0.0.0 Null0\n");
    check("a.cfg", "Allow syntax-error in this file", &config);
}

#[test]
fn nothing_is_offered_where_no_comment_would_help() {
    let (_folder, mut editor) = opened("b.cfg", "hostname {{ name }}\ninterface {{ port }}\n");
    editor.wait_until(|editor| editor.findings().count() == 1);
    assert_eq!(editor.actions("b.cfg", "^{{ name", Value::Null), NONE);
}

#[test]
fn a_hover_on_a_lint_has_its_labels_and_help() {
    let (_folder, mut editor) = opened("a.cfg", &format!("{IOS}{STALE}"));
    let hover = editor.hover("a.cfg", "allow ^syntax");
    assert_has(&hover, "**unused-allow:** allowing syntax-error silences nothing");
    assert_has(&hover, "- [a.cfg:5](a.cfg#L5): it covers this statement");
    assert_has(&hover, "**Help:** remove it");
}

#[test]
fn a_hover_masks_the_secrets_that_it_quotes() {
    let bgp = "router bgp 1\n neighbor UP peer-group\n neighbor UP password hunter2\n \
               neighbor 10.9.0.1 peer-group UP\n";
    let (_folder, mut editor) = opened("a.cfg", &format!("{IOS}{bgp}"));
    assert_has(&editor.hover("a.cfg", "peer-group ^UP"), "neighbor UP password *******\n");
}
