//! Assertions about routes: what they cover, and how a counterexample is told.

mod covering;
mod history;
mod reports;
mod sending;

use crate::support::Lab;

const FIRST: &str = "192.0.2.1";
const SECOND: &str = "198.51.100.1";

/// AS 1, with a provider on each of its two routers and no policy. a has the LAN 10.1.0.0/24.
fn two_providers() -> Lab {
    let border = |lab: Lab, router, own, provider, asn, mate| {
        let lines = format!(
            "interface Gi0/9; ip address {own} 255.255.255.252
             router bgp 1; neighbor {provider} remote-as {asn}; neighbor {mate} next-hop-self"
        );
        lab.on(router, &lines)
    };
    let lab = Lab::new("a-b").lans("a").ospf("ab").ibgp("a-b").originate('a', 1);
    let lab = border(lab, "a", "192.0.2.2", FIRST, 64500, "2.2.2.2");
    border(lab, "b", "198.51.100.2", SECOND, 64501, "1.1.1.1")
}
