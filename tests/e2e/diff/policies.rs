//! Route policies, compared for all routes.

use serde_json::{Value, json};

use super::{Versions, filtered_chain, list, text};
use crate::support::{Folder, assert_has};

/// A router in AS 1 with an upstream in AS 9, a customer in AS 7, and a route of its own.
pub(super) fn ios(bgp: &str, policies: &str) -> String {
    format!(
        "hostname r
interface GigabitEthernet0/1
 ip address 192.0.2.1 255.255.255.252
interface GigabitEthernet0/2
 ip address 192.0.2.5 255.255.255.252
ip route 10.1.0.0 255.255.0.0 Null0
router bgp 1
 neighbor 192.0.2.2 remote-as 9
 neighbor 192.0.2.6 remote-as 7
 neighbor 192.0.2.2 send-community
 neighbor 192.0.2.6 send-community
{}\n{}\n",
        bgp.split("; ").map(|line| format!(" {line}\n")).collect::<String>(),
        policies.replace("; ", "\n")
    )
}

/// The same router. `UP` is the group of its upstream, and `P` stands for `policy-statement`.
pub(super) fn junos(lines: &str) -> String {
    let base = "system host-name r
        interfaces ge-0/0/1 unit 0 family inet address 192.0.2.1/30
        interfaces ge-0/0/2 unit 0 family inet address 192.0.2.5/30
        routing-options static route 10.1.0.0/16 discard
        routing-options autonomous-system 1
        UP peer-as 9; UP neighbor 192.0.2.2
        protocols bgp group DOWN peer-as 7; protocols bgp group DOWN neighbor 192.0.2.6";
    let line = |line: &str| match line.trim().split_once(' ') {
        Some(("UP", rest)) => format!("set protocols bgp group UP {rest}\n"),
        Some(("P", rest)) => format!("set policy-options policy-statement {rest}\n"),
        Some(_) => format!("set {}\n", line.trim()),
        None => String::new(),
    };
    [base, lines].iter().flat_map(|all| all.split(['\n', ';'])).map(line).collect()
}

pub(super) fn versions(old: &str, new: &str) -> Versions {
    let both = Folder::new("");
    both.write("old/r.cfg", old);
    both.write("new/r.cfg", new);
    Versions(both)
}

fn importing(policies: &str) -> String {
    ios("neighbor 192.0.2.2 route-map M in", policies)
}

fn exporting(policies: &str) -> String {
    ios("neighbor 192.0.2.2 route-map M out", policies)
}

impl Versions {
    #[track_caller]
    pub(super) fn routes(&self) -> Vec<String> {
        let json = self.json("");
        assert_eq!(json["verdict"], "different", "{json:#}");
        list(&json["policy_differences"]).map(|own| text(&own["message"]).to_owned()).collect()
    }

    #[track_caller]
    fn only_route(&self) -> Value {
        assert_eq!(self.routes().len(), 1, "{}", self.run("").stdout);
        self.json("")["policy_differences"][0].clone()
    }

    #[track_caller]
    fn assert_alike(&self) {
        let run = self.run("");
        assert_eq!(run.status, 0, "{}", run.stdout);
        assert_has(&run.stdout, "Route policies: alike for all routes on");
    }
}

const TWO_CLAUSES: &str =
    "ip prefix-list L permit 8.0.0.0/8 le 24; ip community-list standard C permit 9:1
route-map M deny 10; match community C
route-map M permit 20; match ip address prefix-list L; set local-preference 200";

#[test]
fn a_narrower_filter_is_shown_by_a_route_and_both_versions_lines() {
    let old = importing(TWO_CLAUSES);
    let versions = versions(&old, &old.replace("le 24", "le 16"));
    let found = versions.only_route();
    assert_eq!(found["message"], "r no longer accepts 8.0.0.0/24 from 192.0.2.2 (AS 9)");
    assert_eq!(found["statement"], "announce 8.0.0.0/24 from 192.0.2.2 as-path \"9\"");
    assert_eq!((&found["old"]["local_preference"], &found["new"]), (&json!(200), &Value::Null));
    let shown = versions.run("").stdout;
    assert_has(&shown, "old: route-map M sets local preference 200 and accepts it");
    assert_has(&shown, "new: 8.0.0.0/24 is not in this list");
    for version in ["old", "new"] {
        versions.0.write(&format!("{version}/net.intent"), text(&found["statement"]));
    }
    assert_eq!(versions.messages(""), ["traffic from r to 8.0.0.0/24 is now lost"]);
}

#[test]
fn a_policy_that_is_rearranged_to_do_the_same_is_no_difference() {
    let new = "ip prefix-list A permit 8.0.0.0/8; ip prefix-list A permit 8.0.0.0/8 ge 9 le 24
ip community-list standard D deny 9:1; ip community-list standard C permit 9:1
ip prefix-list B deny 8.0.0.0/8 le 24; ip prefix-list B permit 0.0.0.0/0 le 32
route-map M deny 5; match ip address prefix-list B; route-map M deny 6; match community C
route-map M permit 7; match ip address prefix-list A; set local-preference 200";
    let versions = versions(&importing(TWO_CLAUSES), &importing(new));
    versions.assert_alike();
    assert_eq!(versions.json("")["omits_outside"], false);
}

#[test]
fn swapping_clauses_that_overlap_is_one() {
    let old = importing(TWO_CLAUSES);
    let found = versions(&old, &old.replace("deny 10", "deny 30")).only_route();
    assert_eq!(found["route"]["communities"], json!(["9:1"]));
    assert_has(text(&found["message"]), "r now accepts 8.0.0.0/24");
}

#[test]
fn each_attribute_that_a_policy_sets_counts() {
    for (is_import, line, words) in [
        (true, "local-preference 200", "with local preference 200 instead of 100"),
        (true, "weight 5", "with weight 5 instead of 0"),
        (true, "community 1:2 additive", "with community 1:2"),
        (true, "ip next-hop 192.0.2.6", "with next hop 192.0.2.6 instead of 192.0.2.2"),
        (false, "metric 50", "with MED 50 instead of none"),
        (false, "origin incomplete", "with origin incomplete instead of igp"),
        (false, "as-path prepend 1 1", "with path 1 1 1 7 instead of 1 7"),
        (false, "ip next-hop 192.0.2.9", "with next hop 192.0.2.9 instead of self"),
    ] {
        let config = if is_import { importing } else { exporting };
        let new = config(&format!("route-map M permit 10; set {line}"));
        let found = versions(&config("route-map M permit 10"), &new).only_route();
        assert_has(text(&found["message"]), words);
    }
}

#[test]
fn only_routes_that_the_neighbour_could_send_count() {
    let with = |path| {
        importing(&format!(
            "ip as-path access-list 1 permit {path}; route-map M permit 10; match as-path 1"
        ))
    };
    versions(&with("^9_"), &with(".*")).assert_alike();
    let versions = versions(&with("^9$"), &with("^9_"));
    assert_eq!(list(&versions.only_route()["route"]["as_path"]).count(), 2);
    versions.0.write("new/net.intent", "assume 192.0.2.2 sends as-path \"^9$\"\n");
    versions.assert_alike();
}

const JUNOS_IMPORT: &str = "policy-options community C members 9:1; UP import M
    P M term a from community C; P M term a then reject
    P M term b from route-filter 8.0.0.0/8 upto /24; P M term b then local-preference 200
    P M term b then accept; P M term c then reject";

#[test]
fn a_route_map_is_like_its_translation_and_unlike_a_wrong_one() {
    let (old, new) = (importing(TWO_CLAUSES), junos(JUNOS_IMPORT));
    versions(&old, &new).assert_alike();
    assert_has(
        &versions(&old, &new).run("").stdout,
        "not counted as a difference: on r, only the new",
    );
    let longer = versions(&old, &new.replace("upto /24", "orlonger"));
    assert_eq!(longer.routes(), ["r now accepts 8.0.0.0/25 from 192.0.2.2 (AS 9)"]);
    // A route map ends by denying, and a Junos policy does not.
    let open = versions(&old, &junos(&JUNOS_IMPORT.replace("; P M term c then reject", "")));
    assert_eq!(open.routes(), ["r now accepts 203.0.113.0/24 from 192.0.2.2 (AS 9)"]);
}

#[test]
fn next_hop_self_is_like_a_policy_that_sets_it() {
    let old = ios(
        "neighbor 10.1.0.2 remote-as 1; neighbor 10.1.0.2 next-hop-self; neighbor 10.1.0.2 send-community",
        "",
    );
    let group = "protocols bgp group IN type internal; protocols bgp group IN neighbor 10.1.0.2";
    let policy = format!("{group}; protocols bgp group IN export S; P S then next-hop self");
    versions(&old, &junos(&policy)).assert_alike();
    let found = versions(&old, &junos(group)).only_route();
    assert_has(text(&found["message"]), "with next hop 192.0.2.2 instead of self");
}

#[test]
fn junos_sends_communities_unasked() {
    let old = ios("", "").replace(" neighbor 192.0.2.2 send-community\n", "");
    let found = versions(&old, &junos("")).only_route();
    assert_has(text(&found["message"]), "to 192.0.2.2 (AS 9) with community");
    assert_has(
        &found["notes"].to_string(),
        "only the new version sends this neighbour communities",
    );
}

#[test]
fn a_network_line_is_like_a_policy_that_exports_the_same() {
    let old = ios("network 10.1.0.0 mask 255.255.0.0", "");
    let exports =
        "protocols bgp export OWN; P OWN term a from protocol static; P OWN term a then accept";
    versions(&old, &junos(exports)).assert_alike();
    let found = versions(&old, &junos("")).only_route();
    assert_eq!(found["message"], "r no longer sends 10.1.0.0/16 to 192.0.2.2 (AS 9)");
    assert_eq!(found["neighbors"], json!(["192.0.2.2", "192.0.2.6"]));
}

#[test]
fn a_redistribution_policy_counts_for_the_routes_that_there_are() {
    let with = |metric| {
        ios(
            "redistribute static route-map R",
            &format!("route-map R permit 10; set metric {metric}"),
        )
    };
    assert_eq!(
        versions(&with(10), &with(20)).routes(),
        ["r now sends 10.1.0.0/16 to 192.0.2.2 (AS 9) with MED 20 instead of 10"]
    );
}

#[test]
fn ipv6_routes_are_compared() {
    let with = |length| {
        junos(&format!(
            "interfaces ge-0/0/1 unit 0 family inet6 address 2001:db8::1/64; UP neighbor 2001:db8::2 import M
            P M term a from route-filter 2001:db8::/32 upto /{length}; P M term a then reject"
        ))
    };
    assert_eq!(
        versions(&with(48), &with(47)).routes(),
        ["r now accepts 2001:db8:100::/48 from 2001:db8::2 (AS 9)"]
    );
}

#[test]
fn a_new_external_session_is_like_one_that_carried_nothing() {
    let old = ios("neighbor 192.0.2.2 shutdown", "");
    let routes = versions(&old, &ios("", "")).routes();
    assert!(
        routes.contains(&"r now accepts 203.0.113.0/24 from 192.0.2.2 (AS 9)".into()),
        "{routes:?}"
    );
}

#[test]
fn an_unmodelled_line_in_an_edited_policy_leaves_it_undecided() {
    let with = |lists: &str| {
        importing(&format!(
            "{lists}; route-map M permit 10; match ip address prefix-list L; match rpki valid"
        ))
    };
    let old = with("ip prefix-list L permit 8.0.0.0/8 le 9");
    let new =
        with("ip prefix-list L permit 8.0.0.0/8; ip prefix-list L permit 8.0.0.0/8 ge 9 le 9");
    let run = versions(&old, &new).run("");
    assert_eq!(run.status, 2);
    assert_has(&run.stdout, "cannot tell whether r treats all routes from 192.0.2.2 (AS 9) alike");
    assert_has(&run.stdout, "match rpki valid");
    // The same policy is the same whatever the line means.
    assert_eq!(
        versions(&old, &old.replace("route-map M", "route-map N")).verdict(""),
        "equivalent"
    );
}

#[test]
fn the_time_limit_leaves_it_undecided() {
    let old = importing(TWO_CLAUSES);
    let run = versions(&old, &old.replace("le 24", "le 16")).run("--timeout 0.000000001");
    assert_eq!(run.status, 2);
    assert_has(&run.stdout, "the time ran out before all route policies were compared");
}

#[test]
fn with_no_external_neighbour_a_route_that_is_not_there_is_a_note() {
    let versions = Versions::same(&filtered_chain()).replace(
        "new/a.cfg",
        "permit 10.7.0.0/24",
        "deny 10.7.0.0/24",
    );
    let json = versions.json("");
    assert_eq!(
        (&json["verdict"], &json["policy_differences"][0]["latent"]),
        (&json!("equivalent"), &json!(true))
    );
    assert_has(&versions.run("").stdout, "note: a no longer accepts 10.7.0.0/24 from b");
}

#[test]
fn an_expression_that_needs_the_new_format_says_so() {
    let old =
        importing("ip community-list 100 permit _9:1_; route-map M permit 10; match community 100");
    let new = importing("ip community-list 1 permit 9:1; route-map M permit 10; match community 1");
    assert_has(&versions(&old, &new).run("").stdout, "without `ip bgp-community new-format`");
}

#[test]
fn that_junos_drops_other_kinds_where_it_sets_communities_is_a_note() {
    let old = importing("route-map M permit 10; set community 1:1");
    let new = |value| {
        junos(&format!(
            "UP import M; P M then community set C; P M then accept
             policy-options community C members {value}"
        ))
    };
    let alike = versions(&old, &new("1:1"));
    alike.assert_alike();
    assert_has(&alike.run("").stdout, "only the new version drops extended and large communities");
    assert_has(&versions(&old, &new("1:2")).routes()[0], "with community 1:2");
}

#[test]
fn a_new_limit_on_prefixes_is_a_note() {
    let run = versions(&ios("", ""), &ios("neighbor 192.0.2.2 maximum-prefix 1", "")).run("");
    assert_eq!(run.status, 0);
    assert_has(&run.stdout, "a limit on the number of a neighbour's prefixes changes");
}
