use crate::support::{Folder, Lab, assert_has};

const RULE: &str = "route-leak";

/// a is in AS 1, with AS 2 and AS 3 outside.
fn edge(lines: &str) -> Folder {
    let sessions = "router bgp 1; neighbor 10.1.0.2 remote-as 2; neighbor 10.1.0.3 remote-as 3";
    Lab::new("a-a").lans("a").on("a", sessions).on("a", lines).build()
}

fn ios(lines: &str) -> String {
    edge(lines).told(RULE)
}

/// AS 2 is sent nothing, so only a leak to AS 3 is left.
fn one_way(lines: &str) -> String {
    ios(&format!(
        "neighbor 10.1.0.2 prefix-list NONE out; {lines}\nip prefix-list NONE deny 0.0.0.0/0 le 32"
    ))
}

#[test]
fn sessions_without_a_policy_make_one_finding() {
    assert_eq!(edge("").lints(RULE).len(), 1);
    assert_has(&ios(""), "a passes full tables between 10.1.0.2 (AS 2) and 10.1.0.3 (AS 3)");
}

#[test]
fn the_example_crosses_the_network_and_can_be_announced() {
    let folder = (Lab::new("a-b").junos("b").lans("ab").ospf("ab").ibgp("a-b"))
        .on(
            "a",
            "router bgp 1; neighbor 10.1.0.2 remote-as 2; neighbor 10.1.0.2 prefix-list NONE out",
        )
        .on("a", "ip prefix-list NONE deny 0.0.0.0/0 le 32")
        .on(
            "b",
            "protocols bgp group X neighbor 10.2.0.2 peer-as 3; protocols bgp group X export P",
        )
        .on("b", "policy-options policy-statement P term ALL from protocol bgp")
        .on("b", "policy-options policy-statement P term ALL then accept")
        .build();
    let told = folder.told(RULE);
    assert_has(&told, "b passes a full table from 10.1.0.2 (AS 2) on to 10.2.0.2 (AS 3)");
    assert_has(&told, "route: 10.1.0.2 → a → b → 10.2.0.2");
    assert_has(&told, "P accepts it");
    let statement = "announce 45.1.0.0/24 from 10.1.0.2 as-path \"2 64500\"";
    assert_has(&told, statement);
    folder.write("net.intent", statement);
    assert_has(&folder.route("b", "45.1.0.0/24"), "bgp");
}

#[test]
fn dropping_bogons_or_one_as_is_no_filter() {
    for filter in [
        "prefix-list P in; ip prefix-list P deny 10.0.0.0/8 le 32; ip prefix-list P permit 0.0.0.0/0 le 24",
        "filter-list 1 in; ip as-path access-list 1 deny _174_; ip as-path access-list 1 permit .*",
        "maximum-prefix 1200000",
        "maximum-prefix 100 warning-only",
    ] {
        assert_has(&one_way(&format!("neighbor 10.1.0.2 {filter}")), "from 10.1.0.2 (AS 2) on to");
    }
}

#[test]
fn a_customer_may_send_and_be_sent_anything() {
    for limit in [
        "prefix-list P in; ip prefix-list P permit 198.51.100.0/24",
        "filter-list 1 in; ip as-path access-list 1 permit ^3$",
        "maximum-prefix 100",
    ] {
        assert_eq!(ios(&format!("neighbor 10.1.0.3 {limit}")), "", "{limit}");
    }
    assert_eq!(one_way("neighbor 10.1.0.3 default-originate"), "");
    let folder = edge("");
    folder.write("net.intent", "assume as 3 sends prefix in 198.51.100.0/24");
    assert_eq!(folder.told(RULE), "");
}

#[test]
fn a_neighbour_that_may_send_only_the_default_route_is_a_provider() {
    let told = ios("neighbor 10.1.0.3 prefix-list P in; ip prefix-list P permit 0.0.0.0/0");
    assert_has(&told, "a passes a full table from 10.1.0.2 (AS 2) on to 10.1.0.3 (AS 3)");
}

#[test]
fn a_customer_is_known_by_the_tag_that_lets_its_routes_out() {
    let tagged = |export: &str| {
        ios(&format!(
            "neighbor 10.1.0.3 route-map CUSTOMER in; neighbor 10.1.0.2 route-map PROVIDER in
             neighbor 10.1.0.2 route-map UP out
             route-map CUSTOMER permit 10; set community 1:3
             route-map PROVIDER permit 10; set community 1:2
             ip community-list 2 permit 1:2; ip community-list 3 permit 1:3; {export}"
        ))
    };
    assert_eq!(tagged("route-map UP permit 10; match community 3"), "");
    let missed = tagged("route-map UP deny 10; match community 2; route-map UP permit 20");
    assert_has(&missed, "a passes a full table from 10.1.0.3 (AS 3) on to 10.1.0.2 (AS 2)");
}

#[test]
fn one_as_is_no_leak_and_nor_is_a_private_one_behind_a_public_one() {
    assert_eq!(ios("neighbor 10.1.0.3 remote-as 2"), "");
    assert_eq!(ios("neighbor 10.1.0.3 remote-as 65001"), "");
    assert_eq!(ios("neighbor 10.1.0.3 shutdown"), "");
}

#[test]
fn a_junos_limit_counts_only_if_it_is_enforced() {
    let limited = |limit: &str| {
        let lab = Lab::new("a-a").junos("a").lans("a").on(
            "a",
            "routing-options autonomous-system 1; protocols bgp group G neighbor 10.1.0.2 peer-as 2
             protocols bgp group C neighbor 10.1.0.3 peer-as 3",
        );
        lab.on("a", &format!("protocols bgp group C family inet unicast {limit}"))
            .build()
            .told(RULE)
    };
    assert_eq!(limited("prefix-limit maximum 20 teardown 80"), "");
    assert_has(&limited("prefix-limit maximum 20"), "a passes full tables between");
}

#[test]
fn running_out_of_time_is_told() {
    let folder = edge("");
    folder.write("cfglint.toml", "failure-timeout = 0");
    assert_has(&folder.told("incomplete-check"), "`route-leak` did not look at 2 of the external");
}

#[test]
fn a_customer_is_known_by_its_prefix_in_the_list_for_the_provider() {
    let listing = |lines: &str| {
        ios(&format!(
            "neighbor 10.1.0.2 prefix-list OURS out; {lines}
             ip prefix-list OURS permit 140.2.0.0/16 le 24"
        ))
    };
    assert_eq!(listing("neighbor 10.1.0.3 description customer"), "");
    for owner in [
        "ip route 140.2.0.0 255.255.0.0 Null0",
        "neighbor 10.1.0.4 remote-as 4; neighbor 10.1.0.4 prefix-list OURS in",
    ] {
        assert_has(&listing(owner), "a passes a full table from 10.1.0.2 (AS 2) on to 10.1.0.3");
    }
}

#[test]
fn a_customer_is_known_by_the_ends_of_its_paths() {
    let cone =
        "ip as-path access-list 1 permit ^3(_3)*$; ip as-path access-list 1 permit ^3_(30|31)$";
    assert_eq!(ios(&format!("neighbor 10.1.0.3 filter-list 1 in; {cone}")), "");
}

#[test]
fn a_provider_with_the_tag_of_a_customer_is_no_customer() {
    let with = |line: &str| {
        ios(&format!(
            "neighbor 10.1.0.3 route-map CUSTOMER in; neighbor 10.1.0.2 route-map PROVIDER in
             neighbor 10.1.0.2 route-map UP out; {line}
             route-map CUSTOMER permit 10; set community 1:3
             route-map PROVIDER permit 10; set community 1:2
             ip community-list 2 permit 1:2; ip community-list 3 permit 1:3
             route-map UP permit 10; match community 3
             route-map DOWN permit 10; match community 2 3"
        ))
    };
    let slip = "neighbor 10.1.0.3 route-map UP out";
    assert_has(&with(slip), "a passes a full table from 10.1.0.3 (AS 3) on to 10.1.0.2 (AS 2)");
    assert_eq!(with(&format!("{slip}; neighbor 10.1.0.3 default-originate")), "");
    assert_eq!(with("neighbor 10.1.0.3 route-map DOWN out"), "");
}

#[test]
fn the_communities_that_the_last_session_drops_are_not_mentioned() {
    let told =
        one_way("neighbor 10.1.0.2 route-map M in; route-map M permit 10; set community 1:1");
    assert_has(&told, "route: 10.1.0.2 → a → 10.1.0.3");
    assert!(!told.contains("sends no communities"), "{told}");
}
