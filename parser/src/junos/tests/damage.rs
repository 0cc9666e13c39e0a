//! Broken and extreme input.

use std::fmt::Write;

use super::forms::{BRACES, COMMANDS};
use super::*;

/// The damage is one error that reaches nothing, and the device is that of the whole config.
#[track_caller]
fn check_mended(whole: &str, broken: &str, message: &str) {
    let (text, whole) = (BRACES.replacen(whole, broken, 1), device(BRACES));
    let parsed = parse(&text);
    assert_eq!(parsed.errors.iter().map(|e| e.message.as_str()).collect::<Vec<_>>(), [message]);
    assert_eq!(parsed.device.gaps, []);
    let size = |d: &Device| {
        (d.interfaces.len(), neighbors(d)[0].families[0].import.policies.len(), d.filters.len())
    };
    assert_eq!(size(&parsed.device), size(&whole));
}

#[test]
fn a_slip_costs_only_its_line() {
    check_mended("peer-as 65001;", "peer-as 65001", "a `;` is missing after `65001`");
    check_mended("group G {", "group G", "a `{` is missing after `G`");
    check_mended("link\";", "link;", "this quotation is never closed");
    check_mended("vlan-id 5;", "vlan-id 5;\n            }", "this `}` closes no block");
    check_mended("routing-options {", "}\nrouting-options {", "this `}` closes no block");
}

#[test]
fn a_lost_header_is_not_passed_over() {
    assert!(reaches(&BRACES.replace("        unit 5 {\n", "")).contains(&Reach::EVERYTHING));
    assert!(!reaches(&BRACES.replace("neighbor 10.0.0.2 {", "{")).is_empty());
}

#[test]
fn a_cut_off_file_is_one_error() {
    for end in ["peer-as 65001;", "peer-a"] {
        let text = &BRACES[..BRACES.find(end).unwrap() + end.len()];
        assert_eq!(errors(text).len(), 1);
        assert!(reaches(text).contains(&Reach::EVERYTHING));
    }
}

fn check_spans(text: &str) {
    let printed = format!("{:?}", parse(text));
    for span in printed.split("start: ").skip(1) {
        let numbers = span.split(|c: char| !c.is_ascii_digit()).filter(|word| !word.is_empty());
        let ends: Vec<usize> = numbers.take(2).map(|number| number.parse().unwrap()).collect();
        assert!(text.get(ends[0]..ends[1]).is_some(), "{ends:?} in {text}");
    }
}

#[test]
fn any_truncation_or_lost_line_keeps_spans_in_the_file() {
    for config in [BRACES, COMMANDS] {
        config.char_indices().for_each(|(end, _)| check_spans(&config[..end]));
        for line in config.split_inclusive('\n') {
            check_spans(&config.replacen(line, "", 1));
        }
    }
}

#[test]
fn deep_nesting_does_not_overflow_the_stack() {
    for piece in ["a {", "{", "groups { g {", "groups g ", "[", "(", "\"", "/*", "<", "é\\"] {
        let text = piece.repeat(20_000);
        assert!(!parse(&text).classes.is_empty(), "{piece}");
    }
    let expression =
        format!("set protocols ospf export {}P{}", "(".repeat(20_000), ")".repeat(20_000));
    assert_eq!(class(&expression, "export"), LineClass::Unmodelled);
}

#[test]
fn cycles_end() {
    let groups = "groups { A { apply-groups [ A B ]; } B { apply-groups A; system host-name b; } }";
    assert_eq!(device(&format!("{groups} apply-groups A;")).hostname.unwrap().value, "b");
    let mut calls = String::new();
    for n in 0..5_000 {
        writeln!(calls, "set policy-options policy-statement P{n} from policy P{}", n + 1).unwrap();
    }
    assert!(device(&calls).policies.len() >= 5_000);
}

/// Few siblings are searched in one way, and many in another.
#[test]
fn a_node_is_found_among_any_number_of_siblings() {
    for count in (1..20).chain([300]) {
        let mut text = String::new();
        for verb in ["set", "set", "delete"] {
            for n in 0..count + usize::from(verb == "set") {
                writeln!(text, "{verb} interfaces lo0 unit {n}").unwrap();
            }
        }
        let names: Vec<_> = device(&text).interfaces.into_iter().map(|unit| unit.name).collect();
        assert_eq!(names, [format!("lo0.{count}")]);
    }
}

/// A quadratic step would make this take minutes.
#[test]
fn long_lists() {
    let mut text = String::from("set routing-options autonomous-system 1\n");
    for n in 0..20_000 {
        let address = format!("10.{}.{}.0", n / 256, n % 256);
        writeln!(text, "set protocols bgp group G neighbor {address} peer-as 2 import P").unwrap();
        writeln!(
            text,
            "set policy-options policy-statement P from route-filter {address}/24 exact"
        )
        .unwrap();
    }
    let device = device(&text);
    assert_eq!((neighbors(&device).len(), device.policies.len()), (20_000, 1));
}
