//! Packets, failures and counterexamples.

use super::{diamond, figure_1a};
use crate::support::{Folder, Lab, assert_has};

const NONE: [&str; 0] = [];

fn asserting(lab: Lab, intent: &str) -> Folder {
    let network = lab.build();
    network.write("net.intent", intent);
    network
}

#[test]
fn a_violated_assertion_about_the_destination_is_marked() {
    let intent = "assert reachable from b to 10.5.0.0/24\nassert no-blackhole from c to 10.5.0.0/24 failures 1";
    let drawing = asserting(figure_1a(), intent).draw("--to 10.5.0.0/24");
    assert_eq!(drawing.wires("failed"), ["b-c"]);
    assert_eq!(drawing.wires("path"), ["c-d"]);
    assert_eq!(
        ["source", "dropped", "destination"].map(|mark| drawing.boxes(mark)),
        [["c"], ["d"], ["e"]]
    );
    assert_has(&drawing.rows("d"), "no route");
    assert_has(
        &drawing.caption(),
        "net.intent:2: assert no-blackhole from c to 10.5.0.0/24 failures 1",
    );
    assert_has(
        &drawing.caption(),
        "d's only iBGP peer is c, which does not pass on iBGP routes (d.cfg:",
    );
    assert_has(&drawing.legend(), "packet's path | failed link");
}

#[test]
fn replay_options_give_the_same_marks() {
    let network = asserting(figure_1a(), "assert no-blackhole from c to 10.5.0.0/24 failures 1");
    let report = network.run("check").stdout;
    let options =
        report.lines().find_map(|line| line.trim().strip_prefix("= replay: cfglint trace . "));
    let drawing = network.draw(options.unwrap());
    assert_eq!([drawing.wires("failed"), drawing.wires("path")], [["b-c"], ["c-d"]]);
    assert_has(&drawing.caption(), "Path: c → d ✗ no route");
}

#[test]
fn no_counterexample_is_marked_for_another_destination_or_scenario_or_without_time() {
    let network = asserting(figure_1a(), "assert no-blackhole from c to 10.5.0.0/24 failures 1");
    assert_eq!(network.draw("--to 2.2.2.2").wires("failed"), NONE);
    let chosen = network.draw("--to 10.5.0.0/24 --fail c:Gi0/4");
    assert_eq!((chosen.wires("failed"), chosen.wires("path").len()), (vec!["c-d".into()], 0));
    let hurried = network.draw("--to 10.5.0.0/24 --timeout 0");
    assert_eq!(hurried.wires("failed"), NONE);
    assert_has(&hurried.caption(), "Assertions about it: 1 unknown.");
}

#[test]
fn with_no_packet_the_next_hops_are_shown() {
    let drawing = asserting(diamond(), "assert reachable from a to 10.4.0.0/24 failures 1")
        .draw("--to 10.4.0.0/24 --fail b:Gi0/4");
    assert_eq!(drawing.wires("next-hop"), ["a-b", "a-c", "c-d"]);
    let proved =
        asserting(diamond(), "assert reachable from a to 10.4.0.0/24").draw("--to 10.4.0.0/24");
    assert_has(&proved.caption(), "All links are up. Assertions about it: 1 proved.");
}

#[test]
fn of_equal_paths_the_one_that_loses_the_packet_is_the_main_one() {
    let filter = "ip access-list extended WEB; deny tcp any any eq 80; permit ip any any
        interface GigabitEthernet0/1; ip access-group WEB in";
    let network = diamond().on("c", filter).build();
    let drawing = network.draw("--from 10.1.0.0/24 --to 10.4.0.0/24 --tcp 80");
    assert_eq!(
        (drawing.wires("path"), drawing.wires("branch")),
        (vec!["a-c".into()], vec!["a-b".into(), "b-d".into()])
    );
    assert_has(&drawing.rows("c"), "denied by WEB");
    assert_eq!(drawing.boxes("delivered"), ["d"]);
    assert_has(&drawing.wire("link", "a-c").0, "filter in: WEB");
    assert_eq!(network.draw("--from a --to 10.4.0.0/24 --tcp 22").boxes("dropped"), NONE);
}

#[test]
fn the_branch_that_breaks_an_assertion_is_the_main_one() {
    for (via, path) in [("b", ["a-c", "c-d"]), ("c", ["a-b", "b-d"])] {
        let network =
            asserting(diamond(), &format!("assert waypoint from a to 10.4.0.0/24 via {via}"));
        assert_eq!(network.draw("--to 10.4.0.0/24").wires("path"), path);
        let beginning = path[0].replace('-', ",");
        assert_eq!(
            network.draw(&format!("--from a --to 10.4.0.10 --path {beginning}")).wires("path"),
            path
        );
    }
}

#[test]
fn a_loop_is_marked() {
    let lab = Lab::new("a-b").on("a", "ip route 10.9.0.0 255.255.255.0 10.0.12.2");
    let network = lab.on("b", "ip route 0.0.0.0 0.0.0.0 10.0.12.1").build();
    let drawing = network.draw("--from a --to 10.9.0.0/24");
    assert_eq!(drawing.wires("path"), ["a-b"]);
    assert_has(&drawing.rows("a"), "loop");
    assert_has(&drawing.rows("b"), "static (0.0.0.0/0)");
}

#[test]
fn a_failed_device_is_marked_in_place_of_its_links() {
    let intent = "assert reachable from a to 10.3.0.0/24 device-failures 1";
    let network = asserting(Lab::new("a-b b-c").lans("c").ospf("abc"), intent);
    for options in ["", "--fail b"] {
        let drawing = network.draw(&format!("--to 10.3.0.0/24 {options}"));
        assert_eq!(drawing.boxes("failed"), ["b"]);
        assert_eq!(drawing.wires("failed"), NONE);
        assert_eq!(drawing.wires("down"), ["a-b", "b-c"]);
        assert_has(&drawing.caption(), "Down: device b");
    }
}

#[test]
fn a_counterexample_of_two_paths_shows_both() {
    let triangle = Lab::new("a-b a-c b-c").lans("c").ospf("abc");
    let network = asserting(triangle, "assert equal-length from a to 10.3.0.0/24 failures 1");
    let drawing = network.draw("--to 10.3.0.0/24");
    let mut paths = [drawing.wires("path").join(" "), drawing.wires("second-path").join(" ")];
    paths.sort();
    assert_eq!(paths, ["a-b b-c", "a-c"]);
    assert_has(&drawing.wire("failed", "a-c").0, "path only");
}
