//! A route that breaks an assertion, as a diagnostic and as data.

use cfglint_parser::Span;
use cfglint_parser::model::Family;
use ipnet::IpNet;
use itertools::Itertools;

use super::announced::{add_announcements, imports};
use super::history::outside_source;
use super::{OffendingRoute, Place, Prefixes, RouteQuery, Seen, Site, Stage, Wording};
use crate::diagnostic::{Diagnostic, Label, Rule};
use crate::explain::{self, Cause, Passage, Weight, neighbor_name, sampled};
use crate::forwarding::Packet;
use crate::ids::{NodeId, PrefixId};
use crate::network::{Budget, Doubt};
use crate::routing::{First, Held, Simulation, Solver};
use crate::verify::Counterexample;

/// More would bury the one that matters. `why` lists more.
const MOST_CAUSES: usize = 3;

pub(super) struct Breach<'a> {
    pub simulation: &'a Simulation<'a>,
    /// The same with routes arriving in the usual order, if that is not this one.
    pub usual: Option<&'a Simulation<'a>>,
    pub stage: &'a Stage<'a>,
    pub query: &'a RouteQuery,
    pub place: Place,
    pub prefix: IpNet,
    /// `None` if it is the lack of a route.
    pub seen: Option<&'a Seen>,
    /// A doubt about its sessions or next hops, which it takes to be as simulated.
    pub proviso: Option<Doubt>,
}

impl Breach<'_> {
    fn node(&self) -> NodeId {
        self.place.node(self.simulation.network)
    }

    pub fn report(&self, span: Span) -> (Counterexample, Diagnostic) {
        let &Breach { simulation, stage, prefix, .. } = self;
        let (network, to) = (simulation.network, self.place.session());
        let mut solver = simulation.plan.id(prefix).map(|id| Solver::solve(simulation, id));
        let passage = solver.as_mut().zip(self.seen);
        let passage = passage.map(|(solver, seen)| explain::passage(solver, &seen.lineage, to));
        let Passage { mut labels, way, hops, hint, .. } = passage.unwrap_or_default();
        let causes = solver.as_mut().map(|solver| self.causes(solver)).unwrap_or_default();
        let help = causes.iter().find_map(|cause| cause.help.clone()).or_else(|| self.help());
        let help = match (hint, help) {
            (Some(hint), Some(help)) => {
                Some(format!("if a later policy tests communities, {hint}; otherwise {help}"))
            }
            (_, help) => help,
        };
        labels.extend(causes.into_iter().flat_map(|cause| cause.labels));
        labels.extend(solver.iter().flat_map(|solver| self.rivals(solver)));
        labels.extend(imports(simulation, &stage.announcements));
        let in_doubt = |doubt: Doubt| {
            Label::new(doubt.span, "this could keep a session down, or a next hop from resolving")
        };
        labels.extend(self.proviso.map(in_doubt));

        let route = self.route();
        let notes = itertools::chain!(
            explain::fault_notes(network, &stage.faults),
            self.seen.map(|_| format!("route: {way}")),
            route.order.iter().map(|order| format!("order: {order}")),
            route.proviso.iter().map(|proviso| format!("provided: {proviso}")),
        );
        let saying = match self.query.wording {
            Wording::Route => explain::fails_with(Budget::of(&stage.faults)),
            _ => format!("fails on {}", route.site.device),
        };
        let message =
            self.headline(solver.as_ref()) + &explain::when_failing(network, &stage.faults);
        let diagnostic = Diagnostic {
            labels: labels.into_iter().unique_by(|label| label.span).collect(),
            notes: notes.collect(),
            help,
            // No command can be told an order of arrival.
            replays: Vec::from_iter(self.usual.is_none().then(|| self.command(&route))),
            ..Diagnostic::new(Rule::ASSERTION_VIOLATED, span, message).saying(saying)
        };
        let source =
            route.site.neighbor.filter(|&own| Family::of(own) == Family::of(prefix.addr()));
        let packet = Packet::ping(source.unwrap_or(prefix.addr()), prefix.addr());
        let steps = self.seen.iter().flat_map(|seen| &seen.lineage);
        let found = Counterexample {
            path: steps.map(|step| network.router(step.node).name.clone()).dedup().collect(),
            hops,
            route: Some(route),
            ..Counterexample::new(network, &stage.faults, packet)
        };
        let mut report = (found, diagnostic);
        add_announcements(network, &stage.announcements, Some(prefix), &mut report);
        report
    }

    fn route(&self) -> OffendingRoute {
        OffendingRoute {
            prefix: self.prefix,
            site: Site::of(self.simulation.network, self.place),
            others: Vec::new(),
            time: None,
            order: self
                .usual
                .map(|usual| order_words(self.simulation, usual, usual.plan.id(self.prefix))),
            proviso: self.proviso.map(|doubt| {
                format!(
                    "its BGP sessions are up and its next hops resolve, which is in doubt: {}",
                    explain::doubt_reason(doubt)
                )
            }),
        }
    }

    fn headline(&self, solver: Option<&Solver>) -> String {
        let (network, prefix) = (self.simulation.network, self.prefix);
        let name = network.name(self.node());
        let Some(seen) = self.seen else { return format!("{name} has no route for {prefix}") };
        match (self.place, self.query.prefixes) {
            (Place::Session(peer), _) => {
                let to = explain::neighbor_title(network, peer);
                format!("{name} sends {prefix} to {to}{}", self.facts(seen))
            }
            (_, Prefixes::Within(own)) if self.query.wording == Wording::NoHijack => {
                let inside = if own == prefix { String::new() } else { format!(", inside {own},") };
                format!("{name} chooses an external route for {prefix}{inside}")
            }
            (Place::Table(node), _) => {
                let kind = solver.and_then(|solver| solver.active(node)).map(explain::route_name);
                format!(
                    "{name} chooses its {} route for {prefix}{}",
                    kind.unwrap_or("own"),
                    self.facts(seen)
                )
            }
        }
    }

    /// What keeps the device from a route, or from the one that was meant.
    fn causes(&self, solver: &mut Solver) -> Vec<Cause> {
        if self.query.wording != Wording::Route {
            return Vec::new();
        }
        let mut causes = explain::missing(solver, self.node());
        let network = self.simulation.network;
        let is_announced =
            self.seen.is_some_and(|seen| outside_source(network, &seen.lineage).is_some());
        let likeliest = causes.first().map(|cause| cause.weight);
        causes.retain(|cause| match cause.weight {
            Weight::Circumstance => true,
            _ if is_announced => false,
            Weight::Omission if self.seen.is_some() => false,
            weight => Some(weight) == likeliest,
        });
        causes.truncate(MOST_CAUSES);
        causes
    }

    /// The routes that lose to the one that is chosen.
    fn rivals(&self, solver: &Solver) -> Vec<Label> {
        let Place::Table(node) = self.place else { return Vec::new() };
        explain::candidates(solver, node).into_iter().skip(1).take(MOST_CAUSES).collect()
    }

    fn help(&self) -> Option<String> {
        let (network, prefix) = (self.simulation.network, self.prefix);
        let name = network.name(self.node());
        let Some(seen) = self.seen else {
            let is_known = self.simulation.plan.id(prefix).is_some();
            return Some(match is_known {
                true => format!("no routing protocol or static route brings it to {name}"),
                false if network.has_external_neighbors() => format!(
                    "no config has a route for exactly {prefix}, and an external neighbour need not send one: `present implies ...` allows for that"
                ),
                false => format!("no config has a subnet or a route for exactly {prefix}"),
            });
        };
        let from = outside_source(network, &seen.lineage);
        let is_made_up = matches!(seen.lineage.last()?.held, Held::Default(_));
        let to = self.place.session().map(|peer| neighbor_name(network, peer));
        let remedy = match (self.query.wording, to, from, self.query.prefixes) {
            (_, Some(_), ..) if is_made_up => {
                "no export policy applies to such a default route".into()
            }
            (Wording::NoTransit, Some(to), ..) => {
                return Some(format!(
                    "have {name} send {to} only a list of prefixes, or only routes that are tagged for it"
                ));
            }
            (_, Some(to), ..) => {
                format!("have {name} reject or change such routes on their way to {to}")
            }
            (_, None, Some(peer), prefixes) => {
                let (border, from) =
                    (network.name(network.peer_node(peer)), neighbor_name(network, peer));
                match prefixes {
                    Prefixes::Within(own) => {
                        format!(
                            "have {border} reject {own}, and all longer prefixes in it, from {from}"
                        )
                    }
                    _ => format!("have {border} reject such routes from {from}"),
                }
            }
            (_, None, None, _) => return None,
        };
        let Some(from) = from.map(|peer| neighbor_name(network, peer)) else { return Some(remedy) };
        Some(format!("{remedy}; if {from} never sends one, say so with `assume`"))
    }

    /// The words of the `why` that shows it.
    fn command(&self, route: &OffendingRoute) -> Vec<String> {
        let mut words = vec!["why".into(), route.site.device.clone(), self.prefix.to_string()];
        words.extend(route.site.vrf.iter().flat_map(|vrf| ["--vrf".into(), vrf.clone()]));
        words.extend(route.site.neighbor.iter().flat_map(|to| ["--to".into(), to.to_string()]));
        words.extend(explain::fail_options(self.simulation.network, &self.stage.faults));
        words
    }
}

/// What sets the stable state of `simulation` apart from the `usual` one, for these prefixes.
pub(crate) fn order_words(
    simulation: &Simulation,
    usual: &Simulation,
    prefixes: impl IntoIterator<Item = PrefixId>,
) -> String {
    let network = simulation.network;
    let firsts = prefixes.into_iter().flat_map(|id| {
        let [now, usually] = [simulation, usual].map(|own| Solver::solve(own, id));
        let first = |solver: &Solver, node| Some(First::of(solver.known(node)?.bgp.best()?.source));
        let each = network.nodes().filter_map(|node| {
            let own = first(&now, node).filter(|&own| Some(own) != first(&usually, node))?;
            // One that has no other path has no choice.
            now.known(node)?.bgp.contest().nth(1).or(usually.known(node)?.bgp.contest().nth(1))?;
            Some(match own {
                First::Peer(peer) => {
                    format!("{} hears from {}", network.name(node), neighbor_name(network, peer))
                }
                First::Own => format!("{} has its own route", network.name(node)),
            })
        });
        each.collect_vec()
    });
    match sampled(firsts.unique()) {
        none if none.is_empty() => {
            "this is one of several stable states, and not the one that `routes` shows".into()
        }
        firsts => format!(
            "this stable state comes about if {firsts} first, and is not the one that `routes` shows"
        ),
    }
}
