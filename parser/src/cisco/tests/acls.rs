use super::*;
use crate::model::{Field, FilterAction, PacketTest};

struct Packet {
    source: &'static str,
    protocol: u16,
    /// The destination port, or the ICMP type.
    port: u16,
}

fn holds(test: &PacketTest, packet: &Packet) -> Option<bool> {
    let any_is = |tests: &[PacketTest], value| {
        let results: Vec<_> = tests.iter().map(|test| holds(test, packet)).collect();
        if results.contains(&Some(value)) {
            Some(value)
        } else {
            (!results.contains(&None)).then_some(!value)
        }
    };
    match test {
        PacketTest::All(tests) => any_is(tests, false),
        PacketTest::Any(tests) => any_is(tests, true),
        PacketTest::Not(test) => holds(test, packet).map(|value| !value),
        PacketTest::Source(pattern) => Some(pattern.matches(packet.source.parse().unwrap())),
        PacketTest::Field(Field::Protocol, range) => Some(range.contains(&packet.protocol)),
        PacketTest::Field(Field::DestinationPort | Field::IcmpType, range) => {
            Some(range.contains(&packet.port))
        }
        _ => None,
    }
}

/// Checks what the ACL `A`, or `1`, makes of packets given as source, protocol and port.
#[track_caller]
fn check(acl: &str, cases: &[(&'static str, u16, u16, Option<bool>)]) {
    let uses =
        "int gi0/1\n ip access-group A in\n ip access-group 1 out\n ipv6 traffic-filter A in\n";
    let filters = parse(&format!("{uses}{acl}")).device.filters;
    let filter = filters.iter().find(|filter| filter.defined).unwrap();
    for &(source, protocol, port, expected) in cases {
        let packet = Packet { source, protocol, port };
        let rule = filter.rules.iter().find(|rule| holds(&rule.test, &packet) != Some(false));
        let found = rule.map_or(Some(false), |rule| {
            holds(&rule.test, &packet).map(|_| rule.action == FilterAction::Permit)
        });
        assert_eq!(found, expected, "{source} {protocol} {port}");
    }
}

const PERMIT: Option<bool> = Some(true);
const DENY: Option<bool> = Some(false);
const HOST: &str = "10.0.0.1";

#[test]
fn standard_entries() {
    let acl = "access-list 1 deny 10.0.0.1 log\naccess-list 1 permit 10.0.0.1 0.255.0.0\n";
    check(acl, &[(HOST, 6, 1, DENY), ("10.7.0.1", 6, 1, PERMIT), ("10.7.0.2", 6, 1, DENY)]);
}

#[test]
fn ports_and_messages() {
    let acl = "ip access-list extended A\n permit tcp any any eq www 8080 log\n \
        permit udp any any gt 1023\n \
        permit udp any any lt 0\n permit icmp any any echo\n 5 deny udp any any range 5000 5001\n";
    check(acl, &[(HOST, 6, 80, PERMIT), (HOST, 6, 8080, PERMIT), (HOST, 6, 22, DENY)]);
    check(acl, &[(HOST, 17, 1023, DENY), (HOST, 17, 1024, PERMIT), (HOST, 17, 5001, DENY)]);
    check(acl, &[(HOST, 17, 0, DENY), (HOST, 1, 8, PERMIT), (HOST, 1, 0, DENY)]);
    check(&format!("{acl} no 5\n"), &[(HOST, 17, 5001, PERMIT)]);
    check(&format!("{acl} no permit icmp any any 8\n"), &[(HOST, 1, 8, DENY)]);
}

#[test]
fn ipv6_lists_let_neighbour_discovery_through() {
    let acl = "ipv6 access-list A\n permit icmp 2001:db8::/32 any echo-request sequence 10\n";
    check(
        acl,
        &[
            ("2001:db8::1", 58, 128, PERMIT),
            ("fe80::1", 58, 135, PERMIT),
            ("fe80::1", 58, 128, DENY),
        ],
    );
}

#[test]
fn object_groups_nest() {
    let acl = "object-group network N\n range 10.0.0.1 10.0.0.6\n group-object N\n\
        object-group service S\n tcp-udp eq domain\n\
        ip access-list extended A\n permit object-group S object-group N any\n";
    check(acl, &[(HOST, 17, 53, PERMIT), (HOST, 6, 54, DENY), ("10.0.0.7", 6, 53, DENY)]);
}

#[test]
fn a_faulty_entry_keeps_what_was_read() {
    for fault in ["eq 22 time-range DAY", "eq 99999"] {
        let acl =
            format!("ip access-list extended A\n deny tcp any any {fault}\n permit ip any any\n");
        check(&acl, &[(HOST, 6, 22, None), (HOST, 17, 22, PERMIT)]);
        assert_eq!(gaps(&acl), []);
    }
}

#[test]
fn an_undefined_acl_filters_nothing() {
    let filter = device("int gi0/1\n ip access-group A in\n").filters.remove(0);
    assert!(!filter.defined);
    assert_eq!(
        (&filter.rules[0].test, filter.rules[0].action),
        (&PacketTest::All(vec![]), FilterAction::Permit)
    );
}
