//! Figure 2 of NV (Giannarakis et al., 2020). Its nodes 0 to 3 are a to d, and node 4 is AS 64500.

use ipnet::IpNet;
use serde_json::json;

use super::{Policy, entry, import_from, labs, outsider, proved_by, verdict};
use crate::support::{Folder, assert_has};

const OWN_ROUTE: &str = "assert route 10.1.0.0/24: origin a";
const NO_HIJACK: &str = "assert no-hijack 10.1.0.0/24";
const DELIVERED: &str = "assert reachable from d to 10.1.0.0/24 announcements any";

const NOT_THE_PREFIX: Policy = Policy(
    "ip prefix-list OWN permit 10.1.0.0/24
     route-map @ deny 10; match ip address prefix-list OWN; route-map @ permit 20",
    "term OWN from route-filter 10.1.0.0/24 exact; term OWN then reject",
);
const NOTHING_INSIDE: Policy = Policy(
    "ip prefix-list OWN permit 10.1.0.0/24 le 32
     route-map @ deny 10; match ip address prefix-list OWN; route-map @ permit 20",
    "term OWN from route-filter 10.1.0.0/24 orlonger; term OWN then reject",
);

/// With these filters on b and on c.
fn figure_2(filters: [Option<Policy>; 2]) -> [Folder; 3] {
    labs("a-b a-c b-d c-d", "", 'a').map(|lab| {
        let lab = ['b', 'c'].into_iter().zip(filters).fold(lab, |lab, (router, filter)| {
            let (lab, address) = outsider(lab, router);
            filter.into_iter().fold(lab, |lab, filter| import_from(lab, router, &address, filter))
        });
        lab.build()
    })
}

#[test]
fn a_peer_that_is_not_filtered_can_hijack_the_prefix() {
    for network in figure_2([None, None]) {
        assert_eq!(verdict(&network, "assert reachable from d to 10.1.0.0/24"), "proved");
        for assertion in [OWN_ROUTE, NO_HIJACK, DELIVERED] {
            assert_eq!(verdict(&network, assertion), "violated", "{assertion}");
        }
        let sent = &entry(&network, OWN_ROUTE, "smt")["counterexample"]["announcements"];
        assert_eq!(sent.as_array().unwrap().len(), 1, "{sent}");
        assert_eq!(sent[0]["prefix"], "10.1.0.0/24");
        assert_eq!(sent[0]["as_path"], json!([64500]));
    }
}

#[test]
fn filters_on_both_sessions_repair_it() {
    for network in figure_2([Some(NOTHING_INSIDE); 2]) {
        assert_eq!(proved_by(&network, OWN_ROUTE), "any-route");
        assert_eq!(proved_by(&network, NO_HIJACK), "any-route");
        assert_eq!(verdict(&network, DELIVERED), "proved");
    }
}

#[test]
fn a_filter_on_one_session_does_not() {
    for network in figure_2([Some(NOTHING_INSIDE), None]) {
        assert_eq!(verdict(&network, NO_HIJACK), "violated");
        let found = entry(&network, NO_HIJACK, "smt");
        assert_eq!(found["counterexample"]["announcements"][0]["from"], "192.0.3.1");
    }
}

#[test]
fn nor_do_filters_of_the_prefix_alone_and_the_printed_announcement_shows_it() {
    for network in figure_2([Some(NOT_THE_PREFIX); 2]) {
        assert_eq!(verdict(&network, OWN_ROUTE), "proved");
        assert_eq!(verdict(&network, DELIVERED), "violated");
        let found = entry(&network, NO_HIJACK, "smt");
        let prefix = found["counterexample"]["announcements"][0]["prefix"].as_str().unwrap();
        let [own, inner] = ["10.1.0.0/24", prefix].map(|text| text.parse::<IpNet>().unwrap());
        assert!(own.contains(&inner) && inner.prefix_len() == 25, "{inner}");

        let report = network.run("check").stdout;
        let start = format!("announce {prefix} from ");
        assert_has(&report, &start);
        let line = report[report.find(&start).unwrap()..].lines().next().unwrap();
        assert_eq!(network.route("d", prefix), "none");
        network.write("net.intent", line);
        assert_has(&network.route("d", prefix), "bgp ");
    }
}

#[test]
fn an_assumption_stands_in_for_the_filters() {
    for network in figure_2([None, None]) {
        let assuming = |range| format!("assume external sends not prefix in {range}\n{NO_HIJACK}");
        assert_eq!(verdict(&network, &assuming("10.0.0.0/8 le 32")), "proved");
        assert_eq!(verdict(&network, &assuming("10.0.0.0/8 le 31")), "violated");
    }
}
