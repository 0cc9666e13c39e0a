//! An aggregate whose contributor comes by BGP, from a in a diamond with d at its far end.

use super::{REJECT, along, labs, outsider, verdict};
use crate::support::Lab;

const PRESENT: &str = "on d: assert route 10.1.0.0/16: present";

fn diamonds() -> [Lab; 3] {
    labs("a-b a-c b-d c-d", "", 'a').map(|lab| {
        lab.either(
            "d",
            "router bgp 4; aggregate-address 10.1.0.0 255.255.0.0",
            "routing-options aggregate route 10.1.0.0/16",
        )
    })
}

#[test]
fn it_lasts_whichever_way_a_tie_goes_and_until_both_ways_fail() {
    for lab in diamonds() {
        let network = lab.build();
        assert_eq!(verdict(&network, PRESENT), "proved");
        assert_eq!(verdict(&network, &format!("{PRESENT} failures 1")), "proved");
        assert_eq!(verdict(&network, &format!("{PRESENT} failures 2")), "violated");
    }
}

#[test]
fn it_lasts_though_a_neighbour_may_announce_routes_inside_it() {
    for lab in diamonds() {
        assert_eq!(verdict(&outsider(lab, 'd').0.build(), PRESENT), "proved");
    }
}

#[test]
fn it_is_not_proved_where_an_announcement_can_stop_the_contributor() {
    // What b hears from outside may win there, and be marked `no-export`.
    for lab in diamonds() {
        let network = outsider(along(lab, "c-d", REJECT), 'b').0.build();
        assert_ne!(verdict(&network, PRESENT), "proved");
        let quiet = format!("assume external sends absent\n{PRESENT}");
        assert_eq!(verdict(&network, &quiet), "proved");
    }
}

#[test]
fn a_neighbour_that_is_on_no_subnet_sends_nothing_to_make_one() {
    let lab = Lab::new("a-b").on(
        "a",
        "router bgp 1; neighbor 5.6.7.8 remote-as 9; aggregate-address 50.0.0.0 255.0.0.0",
    );
    assert_eq!(verdict(&lab.build(), "on a: assert route 50.0.0.0/8: absent"), "proved");
}
