use super::*;
use crate::model::{Community, PrefixPattern};

fn parse(line: &str) -> Result<Statement, IntentError> {
    parse_file(FileId(0), line).remove(0)
}

fn packets(line: &str) -> PacketAssertion {
    match parse(line).unwrap().kind {
        StatementKind::Packets(assertion) => *assertion,
        other => panic!("{other:?}"),
    }
}

fn predicate(text: &str) -> Predicate {
    match parse(&format!("assert route 10.0.0.0/8: {text}")).unwrap().kind {
        StatementKind::Route { predicate, .. } => predicate,
        other => panic!("{other:?}"),
    }
}

/// The line, then carets under the expected span and a part of the message or help.
#[track_caller]
fn check_error(line: &str, carets: &str) {
    let error = parse(line).unwrap_err();
    let (start, end) = (carets.find('^').unwrap(), carets.rfind('^').unwrap() + 1);
    assert_eq!(error.span.range(), start..end, "{error:?}");
    let said = format!("{} {}", error.message, error.help.unwrap_or_default());
    assert!(said.contains(carets[end..].trim()), "{said}");
}

const EVERY_FORM: &str = r#"
assert reachable to 10.9.0.0/24 failures 1
assert blocked from guest-* to 10.9.0.0/24 vrf RED tcp 22 failures any
assert waypoint from 10.1.0.0/24 to 10.9.0.0/24 udp 53-60 via fw-* via core
assert bounded from a:ge-0/0/0.0 to 2001:db8::/32 icmp hops 4 device-failures 1
assert equal-length to 10.9.0.0/24 tcp failures 2 announcements any
assert prefer from a to 10.9.0.0/24 path a b c path a d c failures 1
assert consistent to 10.9.0.1
assert no-blackhole from 2001:db8:1::/64 to ::/0
assert loop-free to 0.0.0.0/0   # everything
assert disjoint from a to 10.9.0.0/24 and from b to 10.8.0.0/24 failures 1
assert route 2001:db8::/32: present and path-length<=3 failures 1
assert export to external: not community 64500:888
assert export to 2001:db8::1: as-path "^(64500_)+$" or med!=5
assert export to group PEERS : prefix in 10.0.0.0/8 le 24
on edge-*: assert no-transit
assert no-transit as 64500
assert no-hijack 10.0.0.0/8
assume 192.0.2.1 sends not (prefix in 10.0.0.0/8 ge 9 or local-pref > 100)
announce 0.0.0.0/0 from 192.0.2.1 as-path "64500 64501" community 1:2 community 3:4
announce ::/0 from 2001:db8::1 med 5 origin egp local-pref 90 community large:1:2:3
interface 10.9.0.0/24: always absent or origin a
interface 10.9.0.0/24: eventually 3 present and protocol bgp
interface 10.0.0.0/8 le 24: eventually distance present
interface 2001:db8::/32 ge 40 le 48:absent until distance+1 path-length <= distance + 2
interface 10.9.0.0/24: absent until 2 through core-* implies not external
allow assertion-unknown, unmodelled -- until the lab is rebuilt (é)
allow-file unmodelled
"#;

#[test]
fn every_form_parses() {
    let statements = parse_file(FileId(0), EVERY_FORM);
    assert_eq!(statements.len(), EVERY_FORM.trim().lines().count());
    for statement in statements {
        statement.unwrap();
    }
}

#[test]
fn a_cut_statement_never_points_outside_itself() {
    for line in EVERY_FORM.lines() {
        for (end, _) in line.char_indices() {
            for result in parse_file(FileId(0), &line[..end]) {
                let span = result.map_or_else(|error| error.span, |statement| statement.span);
                assert!(line[..end].get(span.range()).is_some(), "{}", &line[..end]);
            }
        }
    }
}

#[test]
fn a_flow_keeps_its_words() {
    let assertion = packets("assert blocked from r1:Gi0/1 to 10.9.0.0/24 tcp 20-22 failures any");
    let source = Source::Interface { devices: "r1".into(), interface: "Gi0/1".into() };
    assert_eq!(assertion.flow.from.unwrap().value, source);
    assert_eq!(assertion.flow.traffic, Traffic::Tcp(20..=22));
    assert_eq!(assertion.failures, Failures::Any);
    assert_eq!(packets("assert reachable to 10.9.0.1").failures, Failures::UpTo(0));
}

#[test]
fn operators_bind_as_in_logic() {
    use Predicate::*;
    let conjunction = And(vec![Not(Box::new(Present)), External]);
    let premise = Or(vec![Absent, conjunction]);
    let conclusion = Implies(Box::new(True), Box::new(Present));
    assert_eq!(
        predicate("absent or not present and external implies true implies present"),
        Implies(Box::new(premise), Box::new(conclusion))
    );
}

#[test]
fn tests_keep_their_values() {
    let ten = "10.0.0.0/8".parse().unwrap();
    let lengths = |range| Predicate::Prefix(PrefixPattern::inside(ten, range));
    assert_eq!(predicate("prefix in 10.0.0.0/8"), lengths(8..=8));
    assert_eq!(predicate("prefix in 10.0.0.0/8 ge 16"), lengths(16..=32));
    assert_eq!(predicate("prefix in 10.0.0.0/8 le 24"), lengths(8..=24));
    assert_eq!(predicate("community no-export"), Predicate::Community(Community::NO_EXPORT));
    assert_eq!(predicate("med!=5"), Predicate::Compare(Quantity::Med, Comparison::NotEqual, 5));
}

#[test]
fn errors_sit_on_the_word_and_suggest() {
    check_error(
        "assert reachble to 10.9.0.0/24", //
        "       ^^^^^^^^ did you mean `reachable`?",
    );
    check_error(
        "assert reachable to 10.9.0.1/24", //
        "                    ^^^^^^^^^^^ write `10.9.0.0/24`",
    );
    check_error(
        "assert reachable from 10.1.0.300/24 to 10.9.0.0/24",
        "                      ^^^^^^^^^^^^^ is not a prefix",
    );
    check_error(
        "assert reachable to 10.9.0.0/24 failure 1",
        "                                ^^^^^^^ did you mean `failures`?",
    );
    check_error(
        "assert no-transit failures 1",
        "                  ^^^^^^^^ `no-transit` takes no `failures`",
    );
    check_error(
        "interface 10.0.0.0/8 le 24 ge 20: always present",
        "                        ^^ write `ge N le N`",
    );
    check_error(
        "assert no-transit as 1 failures 1",
        "                       ^^^^^^^^ `no-transit` takes no `failures`",
    );
    check_error(
        "assert blocked to 10.9.0.0/24 failures 1 tcp 22",
        "                                         ^^^ out of place",
    );
    check_error(
        "assert waypoint to 10.9.0.0/24 via fw ids",
        "                                      ^^^ write one of `via`, `failures`",
    );
    check_error(
        "assert blocked to 10.9.0.0/24 tcp 30-20",
        "                                  ^^^^^ expected a port",
    );
    check_error(
        "interface 10.9.0.0/24: eventualy 3 present",
        "                       ^^^^^^^^^ did you mean `eventually`?",
    );
    check_error(
        "assert route 10.9.0.0/24 present", //
        "             ^^^^^^^^^^^ write `10.9.0.0/24:`",
    );
}

#[test]
fn deep_nesting_is_refused() {
    let line = format!("assert route 10.0.0.0/8: {}", "not (".repeat(100_000));
    assert!(parse(&line).unwrap_err().message.contains("nests more than"));
}

#[test]
fn only_marked_comments_are_statements() {
    let comment = |text: &str| parse_comment(text, Span::new(FileId(0), 0..text.len()));
    assert_eq!(comment(" checked with cfglint: fine"), None);
    assert_eq!(comment(" cfglint: assert no-transit ").unwrap().unwrap().span.range(), 10..27);
    assert!(comment("cfglint:").unwrap().is_err());
    assert_eq!(parse_file(FileId(0), "# a\r\n! b\r\n\r\n! cfglint: assert no-transit").len(), 1);
}

#[test]
fn what_could_come_next() {
    let next = |start| {
        let word = |expected| match expected {
            Expected::Keyword(keyword) => keyword.to_owned(),
            Expected::Colon => ":".into(),
            Expected::Name(slot) => format!("{slot:?}"),
        };
        expected_after(start, false).unwrap().into_iter().map(word).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(next(""), "on assert assume announce interface allow allow-file");
    assert_eq!(next("on "), "Device :");
    assert_eq!(next("on a: assert reachable "), "from to");
    assert_eq!(next("assert blocked from "), "Device Prefix");
    assert_eq!(next("assert waypoint to 10.0.0.0/8 "), "vrf tcp udp icmp via");
    assert_eq!(
        next("assert blocked to 10.0.0.0/8 tcp 22 failures 1 "),
        "device-failures announcements"
    );
    assert_eq!(next("assert no-transit "), "as group Device Neighbor external");
    assert_eq!(next("assert route 10.0.0.0/8: (present "), "and or implies )");
    assert_eq!(next("announce ::/0 from ::1 med 5 "), "as-path community local-pref origin");
    assert_eq!(next("announce ::/0 from ::1 origin "), "igp egp incomplete");
    assert_eq!(next("allow syntax-error, "), "Rule");
    assert_eq!(next("assert nonsense "), "");
    assert_eq!(next("assert # a remark "), "");
    assert_eq!(expected_after("assert ", true), None);
    assert_eq!(
        expected_after("cfglint: on ", true),
        Some(vec![Expected::Name(Slot::Device), Expected::Colon])
    );
}
