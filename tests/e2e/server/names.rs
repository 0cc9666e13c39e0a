//! Navigation, rename, outline, folding and completion.

use serde_json::{Value, json};

use super::reading::{list, offset};
use super::{Editor, VIOLATION, example};
use crate::support::assert_has;

fn locations(editor: &mut Editor, method: &str, params: Value) -> Vec<String> {
    let found = editor.request(method, params);
    list(&found).map(|location| editor.location(location)).collect()
}

fn definition(editor: &mut Editor, name: &str, marked: &str) -> Vec<String> {
    locations(editor, "textDocument/definition", editor.place(name, marked))
}

fn references(
    editor: &mut Editor,
    name: &str,
    marked: &str,
    with_definitions: bool,
) -> Vec<String> {
    let mut params = editor.place(name, marked);
    params["context"] = json!({ "includeDeclaration": with_definitions });
    locations(editor, "textDocument/references", params)
}

/// Applies the edits, or returns the reason for a refusal.
fn rename(editor: &mut Editor, name: &str, marked: &str, new: &str) -> Result<usize, String> {
    let mut params = editor.place(name, marked);
    params["newName"] = new.into();
    let id = editor.ask("textDocument/rename", params);
    let response = editor.answer(id);
    if let Some(refusal) = response["error"]["message"].as_str() {
        return Err(refusal.into());
    }
    let edits = response["result"]["changes"][editor.url(name)].as_array().unwrap();
    for edit in edits.iter().rev() {
        let [start, end] =
            ["start", "end"].map(|end| offset(&editor.text(name), &edit["range"][end]));
        editor.splice(name, start..end, edit["newText"].as_str().unwrap());
    }
    Ok(edits.len())
}

/// What is offered at the `^` of `typed`, once that has been typed ahead of `before`.
fn complete(name: &str, before: &str, typed: &str) -> Vec<String> {
    let (_folder, mut editor) = example();
    editor.open(name);
    editor.replace(name, before, &format!("{}\n{before}", typed.replace('^', "")));
    let items = editor
        .request("textDocument/completion", editor.place(name, &format!("{typed}\n{before}")));
    let completed = |item: &Value| {
        let replaced = editor.underlined(&editor.url(name), &item["textEdit"]["range"]);
        let text = item["textEdit"]["newText"].as_str().unwrap();
        text.starts_with(&replaced).then(|| text.to_owned())
    };
    list(&items).filter_map(completed).collect()
}

#[test]
fn a_name_leads_to_its_definition_in_its_own_file() {
    let (_folder, mut editor) = example();
    assert_eq!(definition(&mut editor, "east.cfg", "FROM-^DC in"), ["east.cfg:34 FROM-DC"]);
    assert_eq!(definition(&mut editor, "east.cfg", "source Loopback0^"), ["east.cfg:3 Loopback0"]);
    assert_eq!(definition(&mut editor, "west.conf", "import ^FROM-DC"), ["west.conf:68 FROM-DC"]);
    assert_eq!(definition(&mut editor, "dc.set", "export ^SERVERS"), ["dc.set:16 SERVERS"]);
    assert!(definition(&mut editor, "east.cfg", "description to ^dc").is_empty());
    assert_eq!(
        references(&mut editor, "east.cfg", "prefix-list ^DC seq 5", false),
        ["east.cfg:35 DC"]
    );
    assert_eq!(references(&mut editor, "east.cfg", "prefix-list ^DC seq 5", true).len(), 3);
    let highlights =
        editor.request("textDocument/documentHighlight", editor.place("west.conf", "^TO-DC"));
    assert_eq!(list(&highlights).map(|found| &found["kind"]).collect::<Vec<_>>(), [2, 3]);
}

#[test]
fn a_neighbour_or_a_next_hop_leads_to_the_other_router() {
    let (_folder, mut editor) = example();
    assert_has(&definition(&mut editor, "east.cfg", "neighbor ^192.0.2.2")[0], "dc.set:3 ");
    assert_has(&definition(&mut editor, "west.conf", "neighbor ^10.255.0.1")[0], "office.cfg:4 ");
    editor.open("office.cfg");
    editor.replace("office.cfg", "end\n", "ip route 0.0.0.0 0.0.0.0 10.0.0.6\n! once 10.255.0.3\n");
    assert_has(&definition(&mut editor, "office.cfg", "^10.0.0.6")[0], "west.conf:9 ");
    assert_eq!(
        references(&mut editor, "west.conf", "address ^10.255.0.3/32", false),
        ["east.cfg:27 10.255.0.3", "office.cfg:35 10.255.0.3", "west.conf:44 10.255.0.3"]
    );
}

#[test]
fn an_intent_statement_leads_to_what_it_names() {
    let (_folder, mut editor) = example();
    editor.open_with("more.intent", "on *st: assert reachable from office:gi0/3 to 10.9.0.0/24\n");
    let files = |found: Vec<String>| {
        found.iter().map(|place| place.split(' ').next().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(
        files(definition(&mut editor, "more.intent", "^*st")),
        ["east.cfg:1", "west.conf:2"]
    );
    assert_eq!(files(definition(&mut editor, "more.intent", "^office")), ["office.cfg:1"]);
    assert_eq!(files(definition(&mut editor, "more.intent", "^gi0/3")), ["office.cfg:14"]);
    assert_eq!(files(definition(&mut editor, "office.cfg", "to ^10.9")), ["dc.set:9"]);
}

#[test]
fn a_rename_reaches_every_mention_and_changes_no_verdict() {
    let (_folder, mut editor) = example();
    for (name, marked, count) in [
        ("east.cfg", "^CORE", 6),
        ("east.cfg", "list ^DC", 3),
        ("dc.set", "^SERVERS", 4),
        ("west.conf", "^FROM-DC", 2),
    ] {
        editor.open(name);
        assert_eq!(rename(&mut editor, name, marked, "NEW-NAME"), Ok(count), "{marked}");
    }
    assert_has(
        &editor.text("east.cfg"),
        "route-map FROM-DC permit 10\n match ip address prefix-list NEW-NAME\n",
    );
    assert_eq!(editor.verdicts("network.intent"), ["2 ✓ proved", "5 ✓ proved", "7 ✓ proved"]);
    editor.expect(&[VIOLATION]);
}

#[test]
fn a_rename_that_would_change_the_meaning_is_refused() {
    let (_folder, mut editor) = example();
    for (name, marked, new, why) in [
        ("west.conf", "^FROM-DC", "TO-DC", "west.conf:52 already names the policy TO-DC"),
        ("west.conf", "^FROM-DC", "A; export B", "write the name in letters"),
        ("office.cfg", "^GUESTS", "101", "would not read `101` as this access list's name"),
        ("office.cfg", "^CORE", "10.0.0.9", "would not read `10.0.0.9` as this peer group's name"),
        ("office.cfg", "^Loopback0", "Loopback1", "cannot be renamed"),
    ] {
        assert_has(&rename(&mut editor, name, marked, new).unwrap_err(), why);
    }
}

#[test]
fn a_rename_warns_of_a_line_that_it_cannot_read() {
    let (_folder, mut editor) = example();
    editor.open("office.cfg");
    editor.replace(
        "office.cfg",
        "end\n",
        "! GUESTS are welcome\nfrobnicate GUESTS\nline vty 0 4\n access-class GUESTS in\n",
    );
    assert_eq!(rename(&mut editor, "office.cfg", "^GUESTS", "VISITORS"), Ok(3));
    let warning = editor.said(0, |message| message["method"] == "window/showMessage");
    assert_eq!(
        warning["params"]["message"],
        "cfglint cannot tell what GUESTS means at office.cfg:42, and has left it there"
    );
}

#[test]
fn a_vrf_is_not_renamed_into_the_global_table_nor_away_from_its_intent_in_silence() {
    let (_folder, mut editor) = example();
    editor.open("east.cfg");
    editor.replace(
        "east.cfg",
        "!\n",
        "ip vrf RED\n! cfglint: assert blocked to 10.0.0.0/8 vrf RED\n",
    );
    assert!(rename(&mut editor, "east.cfg", "^RED", "default").is_err());
    assert_eq!(rename(&mut editor, "east.cfg", "^RED", "BLUE"), Ok(1));
    let warning = editor.said(0, |message| message["method"] == "window/showMessage");
    assert_eq!(warning["params"]["message"], "The intent at east.cfg:3 still says RED");
}

#[test]
fn the_outline_and_the_folds_follow_the_blocks() {
    let (_folder, mut editor) = example();
    let mut about = |method: &str, name| {
        editor.request(
            &format!("textDocument/{method}"),
            json!({ "textDocument": { "uri": editor.url(name) } }),
        )
    };
    let names = |symbols: &Value| {
        list(symbols).map(|symbol| symbol["name"].as_str().unwrap()).collect::<Vec<_>>().join(", ")
    };
    assert_has(
        &names(&about("documentSymbol", "east.cfg")),
        "interface GigabitEthernet0/3, router ospf 1, router bgp 65000",
    );
    let west = about("documentSymbol", "west.conf");
    assert_eq!(names(&west), "system, interfaces, routing-options, protocols, policy-options");
    assert_eq!(names(&west[4]["children"][0]["children"]), "term SERVERS, term OTHERS");
    assert_has(
        &names(&about("documentSymbol", "network.intent")),
        "failures 1, assert loop-free to",
    );

    for (name, fold) in [("east.cfg", [5, 7]), ("west.conf", [68, 72]), ("dc.set", [15, 17])] {
        let folds = about("foldingRange", name);
        assert!(
            list(&folds).any(|own| own["startLine"] == fold[0] && own["endLine"] == fold[1]),
            "{folds}"
        );
    }
}

#[test]
fn completion_offers_the_names_of_the_kind_that_fits() {
    assert_eq!(
        complete("east.cfg", " neighbor 192", " neighbor 10.255.0.1 route-map ^"),
        ["FROM-DC"]
    );
    assert_eq!(complete("east.cfg", " set local", " match ip address prefix-list D^"), ["DC"]);
    assert_eq!(
        complete("east.cfg", " neighbor 192", " neighbor 10.255.0.1 update-source Lo^"),
        ["Loopback0"]
    );
    assert_eq!(
        complete("west.conf", "peer-as", "export [ TO-DC ^"),
        ["FROM-DC", "NEXT-HOP-SELF", "TO-DC"]
    );
    assert_eq!(complete("dc.set", "set routing", "set protocols bgp import ^"), ["SERVERS"]);
    assert!(complete("east.cfg", " description to dc", " description route-map ^").is_empty());
}

#[test]
fn completion_follows_the_intent_grammar() {
    let in_file = |typed| complete("network.intent", "on *", typed);
    assert_eq!(in_file("ass^"), ["assert", "assume"]);
    assert_eq!(in_file("assert no-^"), ["no-transit", "no-hijack", "no-blackhole"]);
    assert_eq!(in_file("assert reachable from of^"), ["office"]);
    assert_eq!(in_file("assert reachable from office:Lo^"), ["Loopback0"]);
    assert_eq!(in_file("assert reachable from office to 10.9^"), ["10.9.0.0/24"]);
    assert_eq!(in_file("assert export to group ^"), ["CAMPUS", "CORE", "DC"]);
    assert_eq!(in_file("allow assertion-^"), ["assertion-unknown", "assertion-violated"]);
    assert_eq!(in_file("on office:ass^"), ["assert", "assume"]);
    assert_eq!(in_file("assert route 10.0.0.0/8:^")[..2], ["not", "("]);
    assert!(in_file("# assert ^").is_empty());

    assert_eq!(complete("east.cfg", "router ospf", "! cfg^"), ["cfglint:"]);
    assert_eq!(
        complete("east.cfg", "router ospf", "! cfglint: assert reachable ^"),
        ["from", "to"]
    );
    assert_eq!(complete("west.conf", "protocols", "/* cfglint:assert blo^ */"), ["blocked"]);
}
