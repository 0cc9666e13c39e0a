//! What a hover says.

use serde_json::json;

use super::{Editor, edit, example};
use crate::support::{Folder, Lab, assert_has};

/// The hover with each link's target replaced by the line that it leads to.
fn followed(editor: &mut Editor, name: &str, marked: &str) -> String {
    let hover = editor.hover(name, marked);
    let mut pieces = hover.split("](");
    let start = pieces.next().unwrap().to_owned();
    pieces.fold(start, |text, piece| {
        let (target, rest) = piece.split_once(')').unwrap();
        let (file, line) = target.split_once("#L").unwrap();
        let line = editor
            .text(file)
            .lines()
            .nth(line.parse::<usize>().unwrap() - 1)
            .unwrap()
            .trim()
            .to_owned();
        format!("{text} → {line}]{rest}")
    })
}

#[test]
fn a_violation_tells_its_counterexample_on_the_assertion_and_on_its_causes() {
    let (_folder, mut editor) = example();
    for (name, marked) in [("office.cfg", "assert ^reachable"), ("west.conf", "route-filter ^10.8")]
    {
        let hover = editor.hover(name, marked);
        assert_has(&hover, "**✗ violated:** traffic from hosts on office:GigabitEthernet0/3");
        assert_has(&hover, "[dc:ge-0/0/1](dc.set#L2) – [east:GigabitEthernet0/3](east.cfg#L14)");
        assert_has(&hover, "**Packet:** 10.1.0.10 → 10.9.0.10, ping");
        assert_has(&hover, "[west.conf:71](west.conf#L71): 10.9.0.0/24 is not in this list");
        assert_has(&hover, "**Help:** let 10.9.0.0/24 through policy FROM-DC on west");
    }
    assert_has(&editor.hover("network.intent", "^blocked"), "✓ proved");
    assert_eq!(editor.hover("network.intent", "# ^Guests"), "");
}

#[test]
fn a_hover_can_leave_out_what_the_diagnostic_says() {
    let (folder, _) = example();
    let options = json!({ "initializationOptions": { "hoverRepeatsDiagnostic": false } });
    let mut editor = Editor::start(folder.path(), options);
    let hover = editor.hover("office.cfg", "assert ^reachable");
    assert!(hover.starts_with("- **Failed links:**") && !hover.contains("**Why:**"), "{hover}");

    editor.open("office.cfg");
    editor.replace("office.cfg", "!\n", "! cfglint: allow-file assertion-violated\n");
    assert_has(&editor.hover("office.cfg", "assert ^reachable"), "**Why:**");
}

#[test]
fn each_hop_links_to_the_line_that_decides_it() {
    let folder = Folder::new(
        "//- a.cfg\nhostname a\ninterface Gi0/1\n ip address 10.0.1.1 255.255.255.252\nip route 0.0.0.0 0.0.0.0 10.0.1.2\n\
         //- b.cfg\nhostname b\ninterface Gi0/1\n ip address 10.0.1.2 255.255.255.252\n\
         interface Gi0/2\n ip address 10.0.2.1 255.255.255.252\nip route 10.9.0.0 255.255.0.0 10.0.2.2\n\
         //- c.cfg\nhostname c\ninterface Gi0/1\n ip address 10.0.2.2 255.255.255.252\n ip access-group IN in\n\
         interface Gi0/2\n ip address 10.9.0.1 255.255.255.0\nip access-list extended IN\n deny tcp any any eq 22\n permit ip any any\n\
         //- all.intent\nassert reachable from a to 10.9.0.0/24\n",
    );
    let (_folder, mut editor) = edit(folder);
    let hover = followed(&mut editor, "all.intent", "^assert");
    assert_has(&hover, "**Failed links:** none");
    assert_has(&hover, "1. [a → ip route 0.0.0.0 0.0.0.0 10.0.1.2]");
    assert_has(&hover, "2. [b → ip route 10.9.0.0 255.255.0.0 10.0.2.2]");
    assert_has(
        &hover,
        "3. [c → deny tcp any any eq 22]: arrives on GigabitEthernet0/1; denied by IN",
    );
}

#[test]
fn a_counterexample_shows_failed_devices_and_the_path_that_it_is_compared_with() {
    let folder = Lab::new("a-b b-e a-c c-d d-e").lans("e").ospf("abcde").build();
    folder.write("all.intent", "assert equal-length from a to 10.5.0.0/24 device-failures 1\n");
    let (_folder, mut editor) = edit(folder);
    let hover = followed(&mut editor, "all.intent", "^assert");
    let (first, second) = hover.split_once("**Compared with:**").unwrap();
    assert_has(first, "**Failed devices:** [b → hostname b]");
    assert_has(first, "4. [e →");
    assert_has(second, "3. [e →");
}

#[test]
fn an_unknown_verdict_names_the_line_in_its_way() {
    let folder = Lab::new("a-b").lans("b").on("a", "router odr;network 10.0.0.0").build();
    folder.write(
        "all.intent",
        "assert blocked from a to 10.0.0.0/8\nassert blocked from nobody to 10.0.0.0/8\n",
    );
    let (_folder, mut editor) = edit(folder);
    assert_eq!(editor.verdicts("all.intent"), ["1 ? unknown", "2 ? unknown"]);
    assert_has(
        &followed(&mut editor, "all.intent", "^assert"),
        " → router odr]: this line could change the answer",
    );
    assert_has(&editor.hover("all.intent", "^nobody"), "**Help:** the choices are a, b");
}

#[test]
fn a_statement_in_a_range_is_proved_only_if_it_is_for_every_interface() {
    let (_folder, mut editor) = edit(Folder::new(
        "//- a.cfg\nhostname a\ninterface Gi0/1\n ip address 10.0.1.1 255.255.255.0\n\
         interface Gi0/2\n ip address 10.0.2.1 255.255.255.0\n ip access-group 1 in\n\
         interface Loopback0\n ip address 10.9.0.1 255.255.255.255\naccess-list 1 deny any\n\
         interface range Gi0/1 - 2\n ! cfglint: assert reachable to 10.9.0.1\n",
    ));
    assert_eq!(editor.verdicts("a.cfg"), ["11 ✗ violated"]);
    assert_has(&editor.hover("a.cfg", "^reachable"), "hosts on a:GigabitEthernet0/2");
}

#[test]
fn a_neighbour_resolves_to_its_peer_and_the_state_of_the_session() {
    let (_folder, mut editor) = example();
    for marked in ["neighbor ^192.0.2.2 remote-as", "^neighbor 192.0.2.2 route-map"] {
        let hover = followed(&mut editor, "east.cfg", marked);
        assert_has(&hover, "**eBGP session from east to dc (AS 65010) is up**");
        assert_has(&hover, "[dc.set:14 → set protocols bgp group CAMPUS neighbor 192.0.2.1]");
        assert_has(&hover, "in: route-map FROM-DC");
    }
    editor.open("dc.set");
    editor.replace("dc.set", "system 65010", "system 65011");
    let hover = editor.hover("west.conf", "neighbor ^192.0.2.6");
    assert_has(&hover, "**eBGP session from west to dc (AS 65010) is down**");
    assert_has(&hover, "west expects AS 65010, but dc is in AS 65011");

    editor.replace("dc.set", "address 192.0.2.6/30", "address 198.51.100.6/30");
    let hover = editor.hover("west.conf", "neighbor ^192.0.2.6");
    assert_has(&hover, "is up if the far end agrees");
    assert_has(&hover, "192.0.2.6 is outside the network");
}

#[test]
fn a_session_that_an_unmodelled_protocol_could_carry_is_not_called_down() {
    let (_folder, mut editor) = edit(Lab::new("a-b").ibgp("a-b").on("ab", "router odr").build());
    let hover = editor.hover("a.cfg", "^neighbor");
    assert_has(&hover, "may be up or down**");
    assert!(!hover.contains("is down"), "{hover}");
    assert_has(&hover, "cfglint does not model this routing protocol");
}

#[test]
fn an_interface_resolves_to_its_far_end() {
    let (_folder, mut editor) = example();
    assert_has(
        &editor.hover("west.conf", "^ge-0/0/3"),
        "far end: dc:ge-0/0/2.0, 192.0.2.6/30 ([dc.set:5]",
    );
    assert_has(
        &editor.hover("west.conf", "interface ^ge-0/0/1.0"),
        "the two are OSPF neighbours in area 0",
    );
    editor.open("east.cfg");
    editor.replace("east.cfg", " description to office", " ip ospf hello-interval 3");
    assert_has(&editor.hover("office.cfg", "^GigabitEthernet0/1"), "no OSPF adjacency forms");
    editor.replace("east.cfg", " ip ospf hello-interval 3", " shutdown");
    let hover = followed(&mut editor, "office.cfg", "^GigabitEthernet0/1");
    assert_has(&hover, "**office:GigabitEthernet0/1 is down**");
    assert_has(&hover, "the far end is shut down ([east.cfg:7 → shutdown])");
}

#[test]
fn a_static_route_resolves_to_its_next_hop_and_whether_it_is_used() {
    let (_folder, mut editor) = example();
    editor.open("office.cfg");
    let routes = ["10.0.0.2", "10.0.0.6 200", "172.16.0.1"]
        .map(|hop| format!("ip route 10.7.0.0 255.255.0.0 {hop}\n"));
    editor.replace("office.cfg", "end\n", &routes.concat());
    for (hop, state, fact) in [
        ("10.0.0.2", "in use", "10.0.0.2 is east:GigabitEthernet0/1"),
        ("10.0.0.6", "only a backup", "the table has the static route via 10.0.0.2"),
        ("172.16.0.1", "inactive", "office cannot resolve 172.16.0.1"),
    ] {
        let hover = editor.hover("office.cfg", &format!("ip ^route 10.7.0.0 255.255.0.0 {hop}"));
        assert_has(&hover, &format!("**office's static route for 10.7.0.0/16 is {state}**"));
        assert_has(&hover, fact);
    }
    editor.open("west.conf");
    let route = "static {\nroute 10.4.0.0/16 {\nnext-hop 10.0.0.5;\n}\n}\nautonomous-system";
    editor.replace("west.conf", "autonomous-system", route);
    for marked in ["route ^10.4", "^route 10.4", "next-hop ^10.0"] {
        assert_has(&editor.hover("west.conf", marked), "10.0.0.5 is office:GigabitEthernet0/2");
    }
}

#[test]
fn each_next_hop_of_a_list_has_its_own_state() {
    let route = "routing-options static route 4.0.0.0/8 next-hop [ 10.0.0.5 10.99.0.3 ];";
    let (_folder, mut editor) = example();
    editor.open("west.conf");
    editor.replace("west.conf", "protocols", &format!("{route}\nprotocols"));
    let hover = editor.hover("west.conf", "^4.0.0.0");
    assert_has(&hover, "is in use**\n\n- 10.0.0.5 is office");
    assert_has(&hover, "is inactive**\n\n- 10.99.0.3 is outside");
}

#[test]
fn a_neighbours_address_on_another_line_is_only_an_address() {
    let (_folder, mut editor) = example();
    editor.open("east.cfg");
    editor.replace("east.cfg", "!\n", "ntp server 192.0.2.2\n");
    assert_has(&editor.hover("east.cfg", "server ^192"), "**dc:ge-0/0/1.0 is up**");
}

#[test]
fn a_name_resolves_to_its_definition() {
    let (_folder, mut editor) = example();
    let hover = editor.hover("east.cfg", "^FROM-DC in");
    assert_has(&hover, "**route map FROM-DC** ([east.cfg:34](east.cfg#L34)), used once");
    assert_has(&hover, "```cisco\nroute-map FROM-DC permit 10\n match ip address prefix-list DC\n");
    assert_has(
        &editor.hover("west.conf", "export ^TO-DC"),
        "```junos\npolicy-statement TO-DC {\n    term STAFF {\n",
    );
    assert_has(&editor.hover("east.cfg", "peer-group ^CORE"), "neighbor CORE next-hop-self");
    editor.open("east.cfg");
    editor.replace("east.cfg", "FROM-DC in", "FROM-CD in");
    assert_has(&editor.hover("east.cfg", "^FROM-CD"), "**route map FROM-CD** is not defined");
}

#[test]
fn users_text_stays_text() {
    let (_folder, mut editor) = edit(Folder::new(
        "//- a (1).cfg\nhostname *a*\ninterface Gi0/1\n ip address 10.0.0.1 255.255.255.0\n ip access-group <b>[x](http://y) in\n\
         ! cfglint: assert reachable from 10.0.0.0/24 to 10.0.0.1\nip access-list standard <b>[x](http://y)\n remark ```\n deny any\n",
    ));
    let hover = editor.hover("a (1).cfg", "^reachable");
    assert_has(&hover, r"**Path:** [\*a\*](a%20%281%29.cfg#L8)");
    assert_has(&hover, r"denied by \<b\>\[x\](http\://y)");
    assert!(!hover.contains("<b>"), "{hover}");
    assert_has(&editor.hover("a (1).cfg", "group ^<b>"), "````cisco\n");
}

#[test]
fn a_leak_tells_its_announcement_and_its_way_and_offers_no_graph() {
    let (_folder, mut editor) = edit(Folder::new(
        "//- a.cfg\nhostname a\ninterface Gi0/1\n ip address 192.0.2.2 255.255.255.0\n\
         router bgp 1\n neighbor 192.0.2.1 remote-as 7\n neighbor 192.0.2.3 remote-as 8\n\
         //- all.intent\nassume external sends prefix in 10.9.0.0/25 and med = 5\nassert export to as 8: absent\n",
    ));
    for (name, marked) in [("all.intent", "^assert"), ("a.cfg", "192.0.2.3 ^remote-as")] {
        let hover = editor.hover(name, marked);
        assert_has(&hover, "**✗ violated:** a sends 10.9.0.0/25 to 192.0.2.3 (AS 8)");
        assert_has(&hover, "`announce 10.9.0.0/25 from 192.0.2.1 as-path \"7\" med 5`");
        assert_has(&hover, "hears it from 192.0.2.1; sends it to 192.0.2.3");
        assert!(!hover.contains("Packet"), "{hover}");
    }
    let document = json!({ "textDocument": { "uri": editor.url("all.intent") } });
    assert!(!editor.request("textDocument/codeLens", document).to_string().contains("showGraph"));
}
