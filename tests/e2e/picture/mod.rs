//! `cfglint graph`.

mod drawing;
mod layers;
mod layout;
mod marks;
mod output;

pub use drawing::Drawing;

use crate::support::Lab;

/// Figure 1a of Tiramisu: when b-c fails, c's traffic goes by d, which has no route to e's LAN.
fn figure_1a() -> Lab {
    let lab = Lab::new("b-c b-d c-d b-e").lans("e").ospf("bcd").cost("c-d", 5);
    let lab = lab.ebgp("b-e", "b1").ibgp("b-c c-d").originate('e', 5);
    lab.on("b", "router bgp 1; neighbor 3.3.3.3 next-hop-self")
}

/// Two equal ways from a to d's LAN.
fn diamond() -> Lab {
    Lab::new("a-b a-c b-d c-d").lans("ad").ospf("abcd")
}
