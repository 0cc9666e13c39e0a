//! Networks with several stable states, or none (Griffin, Shepherd and Wilfong, 2002).

use itertools::{Itertools, iproduct};

use super::{Policy, along, entry, labs, outsider, verdict};
use crate::support::{Lab, number};

/// From `from`, `to` takes only the route with this path, and prefers it to any from elsewhere.
fn only_path(lab: Lab, from: char, to: char, path: &str) -> Lab {
    let (list, ios_path) = (number(from), path.replace(' ', "_"));
    let ios = format!(
        "ip as-path access-list {list} permit ^{ios_path}$
         route-map @ permit 10; match as-path {list}; set local-preference 200"
    );
    let junos = format!(
        "as-path @ \"{path}\"; term PATH from as-path @; term PATH then local-preference 200
         term PATH then accept; term REST then reject"
    );
    along(lab, &format!("{from}-{to}"), Policy(&ios, &junos))
}

/// Each of `ring` prefers the way through the next, if that goes straight on to the path `rest`.
fn envious(lab: Lab, ring: &str, rest: &str) -> Lab {
    let pairs = ring.chars().collect_vec().into_iter().circular_tuple_windows();
    pairs.fold(lab, |lab, (own, next)| {
        only_path(lab, next, own, &format!("{} {rest}", number(next)))
    })
}

fn disagree() -> [Lab; 3] {
    labs("a-b a-d b-d", "", 'd').map(|lab| envious(lab, "ab", "4"))
}

#[test]
fn what_holds_in_only_one_state_of_disagree_is_violated() {
    for network in disagree().map(|lab| lab.build()) {
        let of = |claim| verdict(&network, &format!("on a: assert route 10.4.0.0/24: {claim}"));
        assert_eq!(of("through b"), "violated");
        assert_eq!(of("not through b"), "violated");
        assert_eq!(of("origin d and path-length <= 2"), "proved");
    }
}

#[test]
fn nor_is_it_proved_of_packets() {
    for network in disagree().map(|lab| lab.build()) {
        for (source, engine) in iproduct!(['a', 'b'], ["smt", "auto"]) {
            let assertion = format!("assert bounded from {source} to 10.4.0.0/24 hops 1");
            assert_ne!(entry(&network, &assertion, engine)["verdict"], "proved");
        }
        assert_eq!(verdict(&network, "assert bounded from a to 10.4.0.0/24 hops 2"), "proved");
    }
}

#[test]
fn disagree_is_ambiguous_and_half_of_it_is_not() {
    for lab in disagree() {
        assert_eq!(lab.build().lints("ambiguous-routing").len(), 1);
    }
    for lab in labs("a-b a-d b-d", "", 'd') {
        assert_eq!(only_path(lab, 'b', 'a', "2 4").build().lints("ambiguous-routing"), [""; 0]);
    }
}

/// Two gadgets have four states, and g has no route in just one. Two orders of arrival find two.
#[test]
fn a_state_of_two_gadgets_that_no_simulation_comes_to_is_found() {
    let reachable = "assert reachable from g to 10.4.0.0/24";
    let mut missed = 0;
    for ((x, via_x), (y, via_y)) in iproduct!([('a', 2), ('b', 1)], [('e', 6), ('f', 5)]) {
        let [.., lab] = labs(&format!("a-b a-d b-d e-f d-e d-f {x}-g {y}-g"), "", 'd');
        let lab = envious(envious(lab, "ab", "4"), "ef", "4");
        let lab = only_path(lab, x, 'g', &format!("{} {via_x} 4", number(x)));
        let network = only_path(lab, y, 'g', &format!("{} {via_y} 4", number(y))).build();
        assert_eq!(verdict(&network, "on g: assert route 10.4.0.0/24: present"), "violated");
        for engine in ["smt", "auto"] {
            assert_ne!(entry(&network, reachable, engine)["verdict"], "proved", "{x} {y} {engine}");
        }
        missed += usize::from(entry(&network, reachable, "simulate")["verdict"] == "proved");
    }
    assert!(missed > 0, "the gadgets no longer hide a state from the simulator");
}

const BAD_GADGET: &str = "a-b b-c a-c a-d b-d c-d";

#[test]
fn with_no_stable_state_nothing_is_proved() {
    for network in labs(BAD_GADGET, "", 'd').map(|lab| envious(lab, "abc", "4").build()) {
        for claim in ["absent", "through b", "not through b"] {
            let assertion = format!("on a: assert route 10.4.0.0/24: {claim}");
            assert_eq!(verdict(&network, &assertion), "unknown", "{claim}");
        }
        assert_eq!(verdict(&network, "assert blocked from a to 10.4.0.0/24"), "unknown");
        assert_eq!(verdict(&network, "assert reachable from a to 10.0.12.2"), "proved");
    }
}

/// The only stable state is the one in which the neighbour keeps quiet.
#[test]
fn nor_when_it_takes_an_announcement_to_unsettle_the_routes() {
    for lab in labs(BAD_GADGET, "", 'd') {
        let network = envious(outsider(lab, 'd').0, "abc", "4 64500").build();
        let statements = "assume external sends as-path \"^64500$\"
            on a: assert route 198.51.100.0/24: absent";
        assert_ne!(verdict(&network, statements), "proved");
    }
}
