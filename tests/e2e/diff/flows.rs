//! Which flows are compared, and in which scenarios.

use super::{Versions, list, square};
use crate::support::{Folder, Lab, assert_has};

/// a has a static route to d's LAN by b, and floating ones by c and then straight to d.
fn floating(backups: &str) -> Lab {
    let route = |hop: &str| format!("ip route 10.4.0.0 255.255.255.0 {hop}");
    let lab = Lab::new("a-b b-d a-c c-d a-d").lans("d");
    let lab =
        lab.on("b", &route("10.0.24.4")).on("c", &route("10.0.34.4")).on("a", &route("10.0.12.2"));
    backups.split(',').filter(|hop| !hop.is_empty()).fold(lab, |lab, hop| lab.on("a", &route(hop)))
}

#[test]
fn a_lost_backup_shows_only_with_a_failure() {
    let versions = Versions::of(&floating("10.0.13.3 10"), &floating(""));
    assert_eq!(versions.verdict("--failures 0"), "equivalent");
    assert_eq!(
        versions.messages(""),
        ["traffic from a to 10.4.0.0/24 is now lost when link a-b fails"]
    );
    assert_eq!(versions.json("")["alike_up_to"], 0);
}

#[test]
fn the_scenario_is_the_smallest() {
    let versions = Versions::of(&floating("10.0.13.3 10"), &floating("10.0.13.3 10,10.0.14.4 20"));
    assert_eq!(versions.verdict(""), "equivalent");
    let message = "traffic from a to 10.4.0.0/24 is now delivered when links a-b and a-c fail";
    assert_eq!(versions.messages("--failures 2"), [message]);
    assert_eq!(versions.messages("--failures any"), [message]);
}

fn guarded(rule: &str) -> Lab {
    let lines = format!(
        "ip access-list extended F; {rule}; permit ip any any; interface GigabitEthernet0/2; ip access-group F in"
    );
    square().on("d", &lines)
}

#[test]
fn one_port_to_one_host_is_enough() {
    let json =
        Versions::of(&guarded(""), &guarded("deny udp 10.1.0.0 0.0.0.255 host 10.4.0.77 eq 4500"))
            .json("");
    let found = &json["differences"][0];
    assert_eq!(
        (&found["packet"]["destination"], &found["packet"]["port"]),
        (&"10.4.0.77".into(), &4500.into())
    );
    assert_eq!(found["from"], "a:GigabitEthernet0/0");
    assert_eq!(
        (&found["old"]["delivered"], &found["new"]["delivered"]),
        (&true.into(), &false.into())
    );
}

#[test]
fn flows_that_a_filter_splits_are_said_to_change_in_part() {
    let shown = Versions::of(&guarded(""), &guarded("deny tcp any any eq 22")).run("").stdout;
    assert_has(&shown, "flows: some traffic from");
    assert!(!shown.contains("flows: traffic from"), "{shown}");
}

#[test]
fn a_filter_that_stops_a_protocol_changes_routes() {
    let json =
        Versions::of(&guarded(""), &guarded("deny ospf any host 224.0.0.5")).json("--failures 0");
    assert!(list(&json["differences"]).any(|own| own["effect"] == "rerouted"), "{json:#}");
}

#[test]
fn ipv6_and_vrfs_are_compared() {
    let router = "hostname r\nipv6 unicast-routing\nvrf definition RED\n address-family ipv4\n address-family ipv6\n\
        interface GigabitEthernet0/1\n vrf forwarding RED\n ipv6 address 2001:db8:1::1/64\n\
        ipv6 route vrf RED 2001:db8:9::/48 2001:db8:1::2\n";
    let versions =
        Versions(Folder::new(&format!("//- old/r.cfg\n{router}//- new/r.cfg\n{router}")));
    let versions = versions.replace("new/r.cfg", "2001:db8:1::2", "2001:db8:1::3");
    assert_eq!(
        versions.messages(""),
        ["traffic from r (vrf RED) to 2001:db8:9::/48 takes other paths"]
    );
    assert_has(&versions.run("").stdout, "by r:GigabitEthernet0/1 for 2001:db8:1::3");
}

#[test]
fn a_router_rewritten_for_junos_is_compared_by_its_paths() {
    let with = |junos: &str, cost| {
        Lab::new("a-b b-d a-c c-d")
            .junos(junos)
            .lans("ad")
            .ospf("abcd")
            .cost("a-b b-d", cost)
            .cost("a-c c-d", 25)
    };
    assert_eq!(Versions::of(&with("", 10), &with("a", 10)).verdict("--failures any"), "equivalent");
    let slip =
        Versions::of(&with("", 10), &with("a", 10)).replace("new/a.cfg", "metric 10", "metric 100");
    assert_has(
        &slip.blamed("")[0].join("\n"),
        "new/a.cfg: set protocols ospf area 0 interface ge-0/0/3.0",
    );
}

#[test]
fn a_renumbered_link_changes_only_the_flows_to_it() {
    let versions = ["a", "b"].iter().fold(Versions::same(&square()), |versions, name| {
        versions.replace(&format!("new/{name}.cfg"), "10.0.12.", "10.0.99.")
    });
    let json = versions.json("");
    let flows = list(&json["differences"]).flat_map(|own| list(&own["flows"]));
    let mut destinations = flows.flat_map(|own| list(&own["to"])).map(super::text).peekable();
    assert!(destinations.peek().is_some());
    assert!(
        destinations.all(|to| to.starts_with("10.0.12.") || to.starts_with("10.0.99.")),
        "{json:#}"
    );
}

#[test]
fn a_removed_device_takes_its_paths_with_it() {
    let versions = Versions::same(&square());
    std::fs::remove_file(versions.0.path().join("new/b.cfg")).unwrap();
    assert!(versions.blamed("").concat().iter().all(|line| line.starts_with("old/b.cfg")));
    assert_has(&versions.run("").stdout, "devices only in the old version: b");
}

#[test]
fn a_device_that_nothing_leads_to_is_still_a_difference() {
    let versions = Versions::of(&Lab::new("a-b"), &Lab::new("a-b c-c"));
    assert_eq!(versions.messages(""), ["only the new version has traffic from c"]);
}

fn upstream(list: &str) -> Lab {
    Lab::new("a-a").lans("a").on(
        "a",
        &format!(
            "interface GigabitEthernet0/9; ip address 192.0.2.1 255.255.255.252; ip prefix-list L permit {list}
             router bgp 1; neighbor 192.0.2.2 remote-as 9; neighbor 192.0.2.2 prefix-list L in"
        ),
    )
}

#[test]
fn traffic_to_routes_from_outside_is_compared_only_for_those_announced() {
    let versions = Versions::of(&upstream("8.0.0.0/8 le 24"), &upstream("8.0.0.0/8 le 16"));
    assert!(versions.messages("").is_empty());
    assert_eq!(versions.json("")["omits_outside"], true);
    for version in ["old", "new"] {
        versions.0.write(&format!("{version}/net.intent"), "announce 8.8.8.0/24 from 192.0.2.2\n");
    }
    assert_eq!(versions.messages(""), ["traffic from a to 8.8.8.0/24 is now lost"]);
    assert!(!Versions::same(&upstream("8.0.0.0/8")).run("").stdout.contains("external"));
}

#[test]
fn a_difference_too_deep_to_enumerate_is_aimed_at() {
    let links: Vec<_> =
        ('a'..='h').flat_map(|a| (a..='h').skip(1).map(move |b| format!("{a}-{b}"))).collect();
    let with = |last: char| {
        ('b'..=last).fold(Lab::new(&links.join(" ")).ospf("abcdefgh"), |lab, far| {
            let (gateway, distance) = (Lab::address(far, 'a'), far as u32);
            let route = format!(
                "ip route 192.0.2.0 255.255.255.0 GigabitEthernet0/{} {gateway} {distance}",
                distance - 96
            );
            lab.on("a", &route)
        })
    };
    let json = Versions::of(&with('g'), &with('h')).json("--failures any");
    assert_eq!(list(&json["differences"][0]["failed_links"]).count(), 6);
    assert!(
        json["stopped_at"].as_u64().unwrap() < 6,
        "the summary must say that smaller ones were left"
    );
}
