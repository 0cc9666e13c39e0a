//! Which `service-policy` lines are in doubt.

use super::*;

const DROPS: &str = "policy-map P; class A;  drop";
const USE: &str = "int g1; service-policy input P";

/// The lines in doubt, which must be the same without indentation.
#[track_caller]
fn doubts(lines: &str) -> Vec<String> {
    let find = |lines: Vec<&str>| -> Vec<String> {
        gaps(&lines.join("\n")).into_iter().map(|(line, _)| line.into()).collect()
    };
    let found = find(lines.split(';').collect());
    assert_eq!(find(lines.split(';').map(str::trim).collect()), found, "{lines}");
    found
}

#[test]
fn each_direction_has_its_own_policy() {
    let both = format!("{DROPS};{USE}; service-policy output P");
    assert_eq!(doubts(&both), ["service-policy input P", "service-policy output P"]);
    assert_eq!(doubts(&format!("{both}; no service-policy out P")), ["service-policy input P"]);
    assert_eq!(doubts(&format!("{both}; no service-policy in P")), ["service-policy output P"]);
}

#[test]
fn a_map_matters_while_any_class_drops() {
    let cases = [
        ("policy-map P; class A;  drop;  no drop", false),
        ("policy-map P; class A;  drop; class B;  drop;  no drop", true),
        ("policy-map P; class A;  drop; class B; no class A", false),
        ("policy-map P; class A;  drop;no policy-map P;policy-map P; class A", false),
        ("policy-map P; class A;  police 8000 conform drop;  no drop", true),
        ("policy-map P; class A;  police 8000 conform-action drop;  no police 8000", false),
        ("policy-map P; class A;  police 8000 conform-action transmit exceed-action drop", false),
        ("policy-map P; class A;  police 8000;   conform-action drop;  set dscp ef", true),
        ("policy-map P; class A;  police 8000;   exit;  exit; class B;  drop", true),
        ("policy-map Q; class A;  drop;policy-map P; class B;  service-policy Q", true),
        (
            "policy-map Q; class A;  drop;policy-map P; class B;  service-policy Q;  no service-policy Q",
            false,
        ),
        (
            "policy-map Q; class A;  drop;policy-map P; class B;control-plane; service-policy Q",
            false,
        ),
        ("policy-map P; class A;parameter-map type x; drop", false),
    ];
    for (maps, drops) in cases {
        assert_eq!(doubts(&format!("{maps};{USE}")).len(), usize::from(drops), "{maps}");
    }
}

#[test]
fn an_interface_that_is_down_or_cleared_drops_nothing() {
    for lines in [" shutdown", "default int g1", " shutdown;int g1.5; service-policy output P"] {
        assert_eq!(doubts(&format!("{DROPS};{USE};{lines}")), [""; 0], "{lines}");
    }
}
