use cfglint_parser::model::Protocol;

use super::losses::{BLIND_DEFAULT_HELP, blind_default, findings, sitting_on};
use super::{Pass, Rule};
use crate::diagnostic::{Diagnostic, Label};
use crate::explain::lacks_bgp_help;
use crate::forwarding::Fate;
use crate::survey::{Loss, Mishap};

rule! {
    /// Traffic is drawn to a router that has no route for it.
    ///
    /// One router's route leads to a neighbour, which drops the packets. The usual causes are a
    /// static route with no twin on the next router, and iBGP across a router that does not run
    /// BGP. The sender's table looks healthy, so it never turns to another path.
    ///
    /// Every destination is followed with all links up, and then with each one down. A failure
    /// counts only if cables still lead to the destination. One made-up route from each border
    /// router's external neighbours stands for the Internet.
    ///
    /// It leaves alone discard routes and filters, which drop on purpose; the unused part of a
    /// block; a default route in a network with no way out, unless OSPF sends it `always`; traffic
    /// that MPLS may carry; and a router that could have a route from outside the folder.
    ///
    /// ## Bad
    ///
    /// ```ios a.cfg
    /// hostname a
    /// interface GigabitEthernet0/1
    ///  ip address 10.0.0.1 255.255.255.252
    /// ip route 10.9.0.0 255.255.255.0 10.0.0.2
    /// ```
    ///
    /// ```ios b.cfg
    /// hostname b
    /// interface GigabitEthernet0/1
    ///  ip address 10.0.0.2 255.255.255.252
    /// interface GigabitEthernet0/2
    ///  ip address 10.0.1.1 255.255.255.252
    /// ```
    ///
    /// ## Good
    ///
    /// ```ios a.cfg
    /// hostname a
    /// interface GigabitEthernet0/1
    ///  ip address 10.0.0.1 255.255.255.252
    /// ip route 10.9.0.0 255.255.255.0 10.0.0.2
    /// ```
    ///
    /// ```ios b.cfg
    /// hostname b
    /// interface GigabitEthernet0/1
    ///  ip address 10.0.0.2 255.255.255.252
    /// interface GigabitEthernet0/2
    ///  ip address 10.0.1.1 255.255.255.252
    /// ip route 10.9.0.0 255.255.255.0 10.0.1.2
    /// ```
    BLACKHOLE = "blackhole", Warning, Pass::Losses(|all| findings(all, Mishap::Drop, finding))
}

fn finding(loss: &Loss) -> Option<Diagnostic> {
    let (network, stage) = (loss.view.simulation.network, loss.stages[0]);
    let [sender, at] = [stage.node, loss.place[0]].map(|node| network.name(node));
    let (to, when) = (loss.destination(), loss.when());
    loss.replay(|fate, mut labels, mut help| {
        if let Some(label) =
            blind_default(loss).filter(|_| loss.prefix == stage.prefix || loss.failed.is_some())
        {
            labels.insert(0, label);
            help = Some(BLIND_DEFAULT_HELP.into());
        }
        let lack = if fate == Fate::NoRoute { "has no route" } else { "does not route it" };
        let message = format!("{sender} sends traffic for {to} to {at}, which {lack}{when}");
        let is_static = stage.protocol == Protocol::Static && fate == Fate::NoRoute;
        let lacks_bgp = stage.protocol == Protocol::Bgp
            && fate == Fate::NoRoute
            && network.vrf(loss.place[0]).bgp.is_none();
        let help = match (is_static, loss.failed) {
            _ if lacks_bgp => lacks_bgp_help(&at),
            (true, None) if stage.prefix == loss.prefix => {
                format!("give {at} a route for {to}, or correct this one")
            }
            (true, Some(_)) => format!(
                "give {at} a second route for {to}, or have {sender} learn its own from a protocol"
            ),
            _ => help.unwrap_or_else(|| format!("give {at} a route for {to}")),
        };
        // That a static or a BGP route is not put into an interior protocol is no cause.
        let is_cause = |own: &Label| match lacks_bgp {
            true => own.span.file == network.router(loss.place[0]).file,
            false => !is_static || own.span.file != stage.span.file,
        };
        labels.retain(|own| own.span == stage.span || is_cause(own));
        let first = labels.first().filter(|_| !is_static && !lacks_bgp);
        let line = first.map_or(stage.span, |label| label.span);
        sitting_on(Diagnostic::new(Rule::BLACKHOLE, line, message), labels)
            .about(format!("traffic to {at}"))
            .with_help(help)
    })
}
