//! Every way of storing a config gives the same device.

use super::*;

pub const BRACES: &str = r#"## Last commit: never
system { host-name r1; }
interfaces {
    ge-0/0/0 {
        description "café { ; # /* link";
        vlan-tagging;
        unit 5 {
            vlan-id 5;
            family inet {
                filter { input-list [ A B ]; }
                address 10.0.0.1/30;
            }
        }
    }
    lo0 { unit 0 { family inet { address 10.9.9.9/32; } } }
}
routing-options {
    static { route 10.8.0.0/16 { next-hop [ 10.0.0.2 10.0.0.3 ]; preference 7; } }
    autonomous-system 65000;
}
protocols {
    bgp {
        group G {
            export ( P && ! Q );
            neighbor 10.0.0.2 {
                peer-as 65001;
                import [ P Q ];
            }
        }
    }
    ospf { area 0.0.0.0 { interface ge-0/0/0.5 { metric 20; } } }
}
policy-options {
    /* cfglint: assert no-transit */
    policy-statement P {
        term 1 {
            from { route-filter 10.0.0.0/8 upto /24; community C; as-path X; }
            then { metric 5; community add C; accept; }
        }
    }
    policy-statement Q { then reject; }
    community C members 65000:1;
    as-path X ".* [1-20]{2}";
}
firewall {
    filter A { term 1 { from { source-address { 10.0.0.0/8 except; } } then discard; } }
    filter B { term 1 { then accept; } }
}
"#;

pub const COMMANDS: &str = r#"set system host-name old
set system host-name r1
set interfaces ge-0/0/0 vlan-tagging
set interfaces ge-0/0/0 unit 5 vlan-id 5 family inet filter input-list A
set interfaces ge-0/0/0 unit 5 family inet filter input-list B
set interfaces ge-0/0/0.5 family inet address 10.0.0.1/30
set interfaces lo0 unit 0 family inet address 10.9.9.9
set routing-options static route 10.8/16 next-hop 10.0.0.2 preference 7
set routing-options static route 10.8.0.0/16 next-hop 10.0.0.3
set routing-options autonomous-system 65000
set protocols bgp group G export ( P && ! Q )
set protocols bgp group G neighbor 10.0.0.2 description x peer-as 65001 import [ P ] import Q
set protocols ospf area 0 interface ge-0/0/0.5 metric 10
set protocols ospf area 0.0.0.0 interface ge-0/0/0.5 metric 20
set policy-options policy-statement P term 1 from route-filter 10.0.0.0/8 upto /24
set policy-options policy-statement P term 1 from community C as-path X
set policy-options policy-statement P term 1 then reject
set policy-options policy-statement P term 1 then community add C metric 5 accept
set policy-options policy-statement Q then reject
set policy-options community C members 65000:1
set policy-options as-path X ".* [1-20]{2}"
set firewall filter A term 1 from source-address 10.0.0.0/8 except
set firewall filter A term 1 then discard
set firewall filter B term 1 then accept
"#;

#[test]
fn braces_and_set_lines_agree() {
    assert_same(BRACES, COMMANDS);
    assert_eq!(device(BRACES).gaps, []);
    assert_eq!(device(COMMANDS).hostname.unwrap().value, "r1");
}

#[test]
fn set_lines_amend_braces() {
    assert_same(
        "system { host-name a; }\nset system host-name b\ninterfaces { ge-0/0/0 { disable; } }",
        "set system host-name b\nset interfaces ge-0/0/0 disable",
    );
}

#[test]
fn terminal_captures() {
    for config in [BRACES, COMMANDS] {
        let before = "\u{feff}--- JUNOS 21.4R3 Kernel\n{master:0}\nme@r1> show configuration\n";
        let paged = config.replacen('\n', "\n---(more 12%)---\r    \r\x1b[K", 4);
        let capture = format!("{before}{paged}\n[edit]\nme@r1# \n").replace('\n', "\r\n");
        assert_same(&capture, config);
        assert!(parse(&capture).classes.iter().all(|class| class.value <= LineClass::Modelled));
    }
}

#[test]
fn redacted_secrets() {
    let text = "protocols { bgp { group G { neighbor 10.0.0.2 { local-as 1; peer-as 2;
        authentication-key <secret hidden>; ## SECRET-DATA
        # authentication-key <removed>;
        Key Removed
        } } } }
        security {\nKeys Removed {\n key 0 { start-time now; }\n}\n}\nStanza Removed}";
    assert_eq!(device(text).gaps, []);
}

#[test]
fn lists_and_strings_may_span_lines() {
    let text = "system { login { message \"one }\ntwo\"; } host-name r1; }
        routing-options\n{ static { route 0/0 next-hop [ 10.0.0.1\n 10.0.0.2 ]; } }";
    let device = device(text);
    assert_eq!((device.hostname.unwrap().value.as_str(), device.vrfs[0].statics.len()), ("r1", 2));
}

#[test]
fn inactive_statements_are_absent() {
    let live = "routing-options { static { route 10.0.0.0/8 discard; } }";
    let braces = "routing-options { static {
        protect: route 10.0.0.0/8 { discard; inactive: preference 9; }
        inactive: route 10.1.0.0/16 discard; } }
        inactive: protocols { isis { interface all; } }";
    let commands = "set routing-options static route 10.0.0.0/8 discard preference 9
        set routing-options static route 10.1.0.0/16 discard
        deactivate routing-options static route 10.0.0.0/8 preference
        deactivate routing-options static route 10.1.0.0/16
        deactivate routing-options static
        activate routing-options static";
    assert_same(braces, live);
    assert_same(commands, live);
    assert_eq!(class(braces, "isis"), LineClass::Irrelevant);
    assert_eq!(class(commands, "10.1.0.0/16 discard"), LineClass::Irrelevant);
}

#[test]
fn delete_and_replace() {
    let kept = "set interfaces ge-0/0/0 unit 0 family inet address 10.0.1.1/24";
    let old = "set interfaces ge-0/0/0 unit 0 family inet address 10.0.0.1/24";
    let address = "interfaces ge-0/0/0 unit 0 family inet address";
    assert_same(&format!("{old}\n{kept}\ndelete {address} 10.0.0.1/24"), kept);
    assert_same(&format!("{old}\ndelete {address}\n{kept}"), kept);
    let replacement =
        "interfaces { replace: ge-0/0/0 { unit 0 { family inet address 10.0.1.1/24; } } }";
    assert_same(&format!("{old}\n{replacement}"), kept);
    assert_eq!(
        reaches("set protocols isis interface all\ndelete protocols isis interface all"),
        []
    );
}

#[test]
fn insert_reorders_terms_and_lists() {
    let policy = "policy-options policy-statement P";
    let (a, b) =
        (format!("set {policy} term a then accept"), format!("set {policy} term b then reject"));
    assert_same(&format!("{a}\n{b}\ninsert {policy} term b before term a"), &format!("{b}\n{a}"));
    let export = "protocols ospf export";
    assert_same(
        &format!("set {export} [ A B ]\ninsert {export} A after B\ninsert {export} C before A"),
        &format!("set {export} [ B C A ]"),
    );
}

#[test]
fn edit_moves_the_base() {
    assert_same(
        "edit interfaces ge-0/0/0 unit 0\nset disable\nup\nset disable\ntop\nset system host-name a
         [edit interfaces]\nme@a# set ge-0/0/1 disable",
        "interfaces { ge-0/0/0 { disable; unit 0 disable; } ge-0/0/1 disable; } system host-name a;",
    );
    assert_eq!(reaches("rename interfaces ge-0/0/0 to ge-0/0/1"), [Reach::EVERYTHING]);
}

#[test]
fn spans_are_statements() {
    let clause = |text| at(text, device(text).policies[0].clauses[0].span);
    assert_eq!(clause(BRACES), "term 1");
    assert!(clause(COMMANDS).ends_with("metric 5 accept"));
    assert_eq!(at(BRACES, neighbors(&device(BRACES))[0].remote_as.span), "peer-as 65001");
    let rule = device(COMMANDS).filters[0].rules[0].span;
    assert_eq!(at(COMMANDS, rule), "set firewall filter A term 1 then discard");
}

#[test]
fn comments_know_their_place() {
    let text = "# nothing
interfaces {
    ge-0/0/0 {
        /* first
         * cfglint: one
         */
        unit 3 {
            ## cfglint: two
            disable;
            /* cfglint: three */
        }
    }
}
set system host-name a
annotate system \"/* cfglint: four */\"";
    let comments = parse(text).comments;
    let seen: Vec<_> = (comments.iter())
        .map(|comment| {
            let next = comment.next_statement.map(|span| at(text, span));
            (at(text, comment.span), comment.interface.as_deref(), next.map(|s| s.lines().count()))
        })
        .collect();
    let expected = [
        ("cfglint: one", Some("ge-0/0/0"), Some(5)),
        ("cfglint: two", Some("ge-0/0/0.3"), Some(1)),
        ("cfglint: three", Some("ge-0/0/0.3"), None),
        ("cfglint: four", None, Some(1)),
    ];
    assert_eq!(seen, expected);
}
