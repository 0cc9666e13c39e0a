//! Formats, files, and bad input.

use std::path::Path;

use super::{Drawing, diamond, figure_1a};
use crate::support::{Folder, assert_has, run_in};

const REPLAY: &str = "graph --from c --to 10.5.0.10 --fail b:Gi0/3";

#[test]
fn dot_has_a_node_for_each_device_and_an_edge_for_each_wire() {
    let dot = figure_1a().build().run(&format!("{REPLAY} --format dot")).stdout;
    let body =
        dot.strip_prefix("digraph cfglint {\n").and_then(|dot| dot.strip_suffix("}\n")).unwrap();
    assert!(body.lines().all(|line| line.ends_with("];")), "{dot}");
    let starts = body.lines().filter_map(|line| Some(line.trim().split_once(", ")?.0));
    let expected = [
        r#"n0 [class="router""#,
        r#"n1 [class="router""#,
        r#"n2 [class="router""#,
        r#"n3 [class="router""#,
        r#"n0 -> n1 [class="link failed""#,
        r#"n0 -> n2 [class="link""#,
        r#"n0 -> n3 [class="link next-hop""#,
        r#"n1 -> n2 [class="link path""#,
        r#"n0 -> n1 [class="session""#,
        r#"n1 -> n2 [class="session""#,
    ];
    assert_eq!(starts.filter(|start| start.contains("class")).collect::<Vec<_>>(), expected);
    assert_has(&dot, r#"label="d\l○ OSPF 1\l○ BGP 1\l✗ no route\l""#);
}

#[test]
fn the_extension_picks_the_format_unless_one_is_given() {
    let network = figure_1a().build();
    for (options, file, start) in [
        ("-o", "a.svg", "<svg"),
        ("--output", "a.DOT", "digraph"),
        ("-o", "a.gv", "digraph"),
        ("--format dot -o", "a.md", "digraph"),
    ] {
        let run = network.run(&format!("{REPLAY} {options} {file}"));
        assert_eq!((run.status, run.stdout + &run.stderr), (0, String::new()));
        assert!(network.read(file).starts_with(start), "{file}");
    }
    assert_eq!(network.run(&format!("{REPLAY} -o -")).stdout, network.read("a.svg"));
}

#[test]
fn bad_arguments_are_refused() {
    let network = diamond().build();
    let config = network.read("a.cfg");
    for (options, complaint) in [
        ("", "--to <PREFIX>"),
        ("--to 10.4.0.1/24", "did you mean 10.4.0.0/24?"),
        ("--to 10.4.0.0/24 --from z", "`z`"),
        ("--to 10.4.0.0/24 --fail a:Gi9/9", "Gi9/9"),
        ("--to 10.4.0.0/24 --vrf RED", "no device has a VRF named `RED`"),
        ("--to 10.4.0.0/24 --tcp 22", "--from <SOURCE>"),
        ("--to 10.4.0.0/24 --format png", "possible values: svg, dot"),
        ("--to 10.4.0.0/24 -o a.cfg", "cannot tell a format from the extension `.cfg`"),
        ("--to 10.4.0.0/24 -o missing/a.svg", "cannot write `missing/a.svg`"),
    ] {
        let run = network.run(&format!("graph {options}"));
        assert_eq!((run.status, run.stdout.as_str()), (2, ""), "{options}");
        assert_has(&run.stderr, complaint);
    }
    assert_eq!(network.read("a.cfg"), config);
}

#[test]
fn a_config_with_errors_still_gets_its_picture() {
    let run = diamond()
        .on("b", "ip route 10.0.0.300 255.0.0.0 Null0")
        .build()
        .run("graph --to 10.4.0.0/24");
    assert_eq!((run.status, Drawing::new(run.stdout).box_count()), (1, 4));
    assert_has(&run.stderr, "syntax-error");
}

#[test]
fn odd_names_are_escaped() {
    let filter = "ip access-list extended <b>&\"\\\u{7}; permit ip any any
        interface GigabitEthernet0/1; ip access-group <b>&\"\\\u{7} in";
    let network = diamond().on("b", filter).build();
    assert_has(&network.draw("--to 10.4.0.0/24").wire("link", "a-b").0, "filter in: <b>&\"\\");
    let dot = network.run("graph --to 10.4.0.0/24 --format dot").stdout;
    assert_has(&dot, r#"filter in: <b>&amp;\"\\"#);
    assert!(!dot.contains('\u{7}'));
}

#[test]
fn a_secret_on_a_quoted_line_is_masked() {
    let network = Folder::new(
        "//- a.conf
system { host-name a; }
interfaces { ge-0/0/1 { unit 0 { family inet { address 192.0.2.1/30; } } } }
routing-options { autonomous-system 1; }
protocols { bgp { group G { neighbor 192.0.2.2 { authentication-key hunter2; peer-as 2; } } } }
",
    );
    for format in ["svg", "dot"] {
        let text = network.run(&format!("graph --to 192.0.2.2 --format {format}")).stdout;
        assert_has(&text, "authentication-key");
        assert!(!text.contains("hunter2"), "{text}");
    }
}

#[test]
fn the_manuals_picture_is_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let (command, file) = ("graph examples/failover --to 10.9.0.0/24", "docs/images/failover.svg");
    let drawing = Drawing::new(run_in(root, command).stdout);
    let is_current = std::fs::read_to_string(root.join(file)).unwrap() == drawing.0;
    assert!(is_current, "run `cfglint {command} -o {file}`");
}
