//! The index's sections, and its promises on any input.

use super::at;
use super::forms::{BRACES, COMMANDS};
use super::names::index;
use crate::index::{Category, Section};
use crate::{FileId, Span};

fn show(sections: &[Section]) -> String {
    let one = |section: &Section| match &section.children[..] {
        [] => section.title.clone(),
        children => format!("{} {{ {} }}", section.title, show(children)),
    };
    sections.iter().map(one).collect::<Vec<_>>().join(", ")
}

#[test]
fn blocks() {
    let text = "protocols { bgp { inactive: group G { type internal; } } { lost { } } }";
    let sections = index(text).sections;
    assert_eq!(show(&sections), "protocols { bgp { group G }, lost }");
    let bgp = &sections[0].children[0];
    let group = &bgp.children[0];
    assert_eq!((bgp.category, group.category), (Category::Protocol, Category::Group));
    assert_eq!(at(text, group.head), "group G");
    assert_eq!(at(text, group.span), "inactive: group G { type internal; }");
}

#[test]
fn runs_of_commands() {
    let text = "set interfaces ge-0/0/0 mtu 9000
set interfaces ge-0/0/0 unit 0 family inet address 10.0.0.1/30
# A comment ends no run.
deactivate interfaces ge-0/0/0 unit 0
set interfaces lo0 unit 0 family iso
set policy-options policy-statement P term T from protocol bgp
set policy-options policy-statement P term T from tag 1
set policy-options policy-statement P term T then accept
set logical-systems L protocols isis interface lo0.1 passive
set interfaces lo0 disable";
    let sections = index(text).sections;
    assert_eq!(
        show(&sections),
        "interfaces { ge-0/0/0 { unit 0 }, lo0 { unit 0 } }, \
         policy-options { policy-statement P { term T { from } } }, \
         logical-systems L { protocols { isis { interface lo0.1 } } }, interfaces { lo0 }"
    );
    let unit = &sections[0].children[0].children[0];
    assert_eq!((at(text, unit.head), unit.category), ("unit 0", Category::Interface));
    assert_eq!(at(text, unit.span), text.lines().skip(1).take(3).collect::<Vec<_>>().join("\n"));
}

fn check_order(text: &str, spans: impl Iterator<Item = Span>, outer: Span) {
    let mut end = 0;
    for span in spans {
        let is_sound = text.get(span.range()).is_some() && outer.contains(span);
        assert!(is_sound && end <= span.start, "{span:?} in {text}");
        end = span.end;
    }
}

/// Gives their depth.
fn check_sections(text: &str, sections: &[Section], outer: Span) -> usize {
    check_order(text, sections.iter().map(|section| section.span), outer);
    let depths = sections.iter().map(|section| {
        assert!(!section.title.trim().is_empty(), "{text}");
        check_order(text, [section.head].into_iter(), section.span);
        1 + check_sections(text, &section.children, section.span)
    });
    depths.max().unwrap_or(0)
}

fn check_promises(text: &str) {
    let (index, whole) = (index(text), Span::new(FileId(0), 0..text.len()));
    check_order(text, index.prose.iter().copied(), whole);
    check_order(text, index.mentions.iter().map(|mention| mention.span), whole);
    for mention in &index.mentions {
        let statement = mention.defines.unwrap_or(whole);
        assert!(text.get(statement.range()).is_some() && statement.contains(mention.span));
        assert!(!mention.is_renamable || at(text, mention.span) == mention.symbol.name, "{text}");
    }
    assert!(check_sections(text, &index.sections, whole) < 100);
}

const ODDITIES: &str = "\u{feff}groups { \"é g\" { interfaces <*> { description \"é\r\n\"; } } }
[edit policy-options]
prefix-list Ü {
    apply-path \"protocols bgp group é neighbor <*>\"; /* é */
}
Secret Removed {
}
user@r# top
protocols {
    bgp {
        import [ é # é
            (ü || \"ö\") ];
        \"\" { rib \"é/ü.inet.0\"; }
user@r# set interfaces ge-0/0/0.5 description é
    }
}
insert firewall filter é term ü after term ö
annotate firewall \"é\"
";

#[test]
fn promises_hold_under_any_truncation_or_lost_line() {
    for config in [BRACES, COMMANDS, ODDITIES] {
        config.char_indices().for_each(|(end, _)| check_promises(&config[..end]));
        for line in config.split_inclusive('\n') {
            check_promises(&config.replacen(line, "", 1));
        }
    }
}

#[test]
fn depth_is_bounded() {
    for piece in ["a {", "{", "groups g ", "interface a1 ", "filter f term t ", "[", "edit a\n"] {
        check_promises(&piece.repeat(20_000));
        check_promises(&format!("set {}", piece.repeat(20_000)));
    }
    let nested = "prefix-list a apply-path ".repeat(20_000);
    check_promises(&format!("set policy-options prefix-list a apply-path \"{nested}\""));
}
