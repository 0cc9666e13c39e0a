//! A route's way from where it starts, and the lines that pass it on.

use cfglint_parser::Span;
use cfglint_parser::model::{Community, Family, Protocol};
use itertools::Itertools;

use super::TraceHop;
use super::clauses::{community_words, let_through};
use super::route::route_name;
use crate::diagnostic::Label;
use crate::ids::{NodeId, PeerId};
use crate::network::Network;
use crate::routing::bgp::{Path, Session, Source, Update};
use crate::routing::{Held, Holding, Route, Seed, Solver};

#[derive(Default)]
pub(crate) struct Passage {
    pub labels: Vec<Label>,
    /// `192.0.2.1 → a → b`.
    pub way: String,
    pub hops: Vec<TraceHop>,
    /// Where a session on the way drops communities: `have a send communities to b`.
    pub hint: Option<String>,
    /// The position of the label that says so of the last session.
    last_loss: Option<usize>,
}

impl Passage {
    /// For a report in which it does not matter what the route is sent on with.
    pub fn labels_of_the_way(mut self) -> Vec<Label> {
        self.last_loss.map(|at| self.labels.remove(at));
        self.labels
    }
}

/// A device's name, or an external neighbour's address.
pub(crate) fn neighbor_name(network: &Network, peer: PeerId) -> String {
    match network.far_devices(peer)[..] {
        [device] => network.routers[device].name.clone(),
        _ => network.neighbor(peer).address.to_string(),
    }
}

/// The same, with an external neighbour's AS.
pub(crate) fn neighbor_title(network: &Network, peer: PeerId) -> String {
    let (name, asn) = (neighbor_name(network, peer), network.neighbor(peer).remote_as.value);
    if network.is_external(peer) { format!("{name} (AS {asn})") } else { name }
}

/// `OSPF`, `static`.
pub(crate) fn protocol_title(protocol: Protocol) -> String {
    match protocol {
        Protocol::Isis => "IS-IS".into(),
        Protocol::Ospf | Protocol::Eigrp | Protocol::Rip | Protocol::Bgp => {
            protocol.name().to_uppercase()
        }
        _ => protocol.name().into(),
    }
}

struct Teller<'s, 'a> {
    solver: &'s mut Solver<'a>,
    passage: Passage,
}

/// `lineage` runs from where the route starts. Its last holder sends it `to` a neighbour, if to any.
pub(crate) fn passage(solver: &mut Solver, lineage: &[Holding], to: Option<PeerId>) -> Passage {
    let network = solver.network();
    let mut teller = Teller { solver, passage: Passage::default() };
    for (at, Holding { node, held }) in lineage.iter().enumerate() {
        let before = at.checked_sub(1).map(|at| &lineage[at]);
        match held {
            Held::Route(route) => teller.route(*node, route, before),
            Held::Path(path) => teller.path(*node, path, before),
            Held::Advert(process, rule) => {
                let own = network.process(*process);
                let protocol = protocol_title(own.protocol);
                teller.step(*node, rule.unwrap_or(own.span), format!("puts it into {protocol}"));
                teller.policies(*node, &format!("going into {protocol}"), |solver| {
                    rule.and_then(|_| solver.redistributed_by(*process))
                });
            }
            Held::Default(_) => {}
        }
    }
    if let Some((peer, last)) = to.zip(lineage.last()) {
        teller.send(peer, last, true);
    }
    let from = lineage.first().and_then(Holding::session).map(|peer| neighbor_name(network, peer));
    let nodes = lineage.iter().map(|own| own.node).dedup().map(|node| network.name(node));
    let to = to.map(|peer| neighbor_name(network, peer));
    Passage { way: from.into_iter().chain(nodes).chain(to).join(" → "), ..teller.passage }
}

/// The lines by which `peer` sends what `from` holds.
pub(crate) fn departure(solver: &mut Solver, peer: PeerId, from: &Holding) -> Passage {
    let mut teller = Teller { solver, passage: Passage::default() };
    teller.send(peer, from, false);
    teller.passage
}

/// The lines by which `peer` takes an update in.
pub(crate) fn arrival(solver: &mut Solver, peer: PeerId, update: Update) -> Passage {
    let mut teller = Teller { solver, passage: Passage::default() };
    teller.take(peer, Some(update));
    teller.passage
}

impl<'a> Teller<'_, 'a> {
    fn label(&mut self, span: Span, message: String) {
        self.passage.labels.push(Label::new(span, message));
    }

    /// Something that `node` does on the way, by the line at `span`.
    fn act(&mut self, node: NodeId, span: Span, action: String) {
        let (device, hops) = (self.solver.network().name(node), &mut self.passage.hops);
        match hops.last_mut().filter(|last| last.device == device) {
            Some(last) => last.actions.push((action, Some(span))),
            None => {
                hops.push(TraceHop { device, actions: vec![(action, Some(span))], deciding: span })
            }
        }
    }

    /// The same, with a label.
    fn step(&mut self, node: NodeId, span: Span, action: String) {
        self.label(span, format!("{} {action}", self.solver.network().name(node)));
        self.act(node, span, action);
    }

    /// Takes `step` again, and labels the policies that it meets. Tells whether there are any.
    fn policies<T>(
        &mut self,
        node: NodeId,
        on: &str,
        step: impl FnOnce(&mut Solver<'a>) -> T,
    ) -> (T, bool) {
        let (result, marks) = self.solver.marking(step);
        self.passage.labels.extend(let_through(self.solver.network(), node, &marks, on));
        (result, !marks.is_empty())
    }

    fn route(&mut self, node: NodeId, route: &Route, before: Option<&Holding>) {
        let (network, kind) = (self.solver.network(), route_name(route));
        let Some(before) = before else {
            return self.step(node, route.span, format!("has it as this {kind} route"));
        };
        if route.leaked_from.is_some() {
            let on = format!("from VRF {}", network.vrf(before.node).name);
            self.step(node, route.span, format!("takes it {on}"));
            for leak in network.vrf(node).leaks.iter().filter(|leak| leak.span == route.span) {
                self.policies(node, &on, |solver| solver.leak(node, leak));
            }
        } else if let (Held::Path(path), Some(bgp)) = (&before.held, &network.vrf(node).bgp) {
            let offered = Route { attributes: path.attributes.clone(), ..route.clone() };
            _ = self.policies(node, "going into its table", |solver| {
                solver.install(node, bgp, offered)
            });
        } else {
            let (protocol, from) = (protocol_title(route.protocol), network.name(before.node));
            self.act(node, route.span, format!("hears it from {from} by {protocol}"));
        }
    }

    fn path(&mut self, node: NodeId, path: &Path, before: Option<&Holding>) {
        let network = self.solver.network();
        match (path.source, before.map(|before| &before.held)) {
            (Source::Peer(peer), _) => self.receive(peer, before),
            (Source::Aggregate, _) => self.step(node, path.span, "makes it as an aggregate".into()),
            (Source::Table(_), Some(Held::Route(route))) if route.span != path.span => {
                self.step(node, path.span, "puts it into BGP".into());
                if let Some(bgp) = &network.vrf(node).bgp {
                    self.policies(node, "going into BGP", |solver| {
                        solver.originate(node, bgp, route)
                    });
                }
            }
            (Source::Vrf(from), Some(Held::Path(original))) => {
                let on = format!("from VRF {}", network.vrf(from).name);
                self.step(node, path.span, format!("takes it {on}"));
                if let Some(way) = self.solver.bgp_leak(from, node) {
                    _ = self.policies(node, &on, |solver| {
                        solver.leaked_path(from, node, way, original)
                    });
                }
            }
            (Source::Table(_) | Source::Vrf(_), _) => {}
        }
    }

    fn receive(&mut self, peer: PeerId, before: Option<&Holding>) {
        let (simulation, network) = (self.solver.simulation(), self.solver.network());
        let update = match (simulation.sessions.get(peer), before) {
            (Session::Up { remote: Some(remote), .. }, Some(before)) => {
                self.send(remote, before, false)
            }
            _ => simulation.plan.seeds(self.solver.id).iter().rev().find_map(
                |(_, seed)| match seed {
                    Seed::Announced(own) if own.peer == peer => Some(own.update(network)),
                    _ => None,
                },
            ),
        };
        self.take(peer, update);
    }

    fn take(&mut self, peer: PeerId, update: Option<Update>) {
        let network = self.solver.network();
        let (node, neighbor) = (network.peer_node(peer), network.neighbor(peer));
        let (name, on) = (network.name(node), format!("from {}", neighbor_name(network, peer)));
        self.act(node, neighbor.span, format!("hears it {on}"));
        let is_leaving =
            |own: &Update| own.attributes.communities.contains(&Community::GRACEFUL_SHUTDOWN);
        if network.speaker(peer).honours_graceful_shutdown
            && update.as_ref().is_some_and(is_leaving)
        {
            let message =
                format!("{name} honours graceful shutdown, and gives it local preference 0");
            self.label(neighbor.span, message);
        }
        let import = |solver: &mut Solver| update.map(|update| solver.import(peer, update));
        let (_, has_policy) = self.policies(node, &on, import);
        if !has_policy && (!neighbor.is_internal() || network.is_external(peer)) {
            self.label(neighbor.span, format!("{name} has no policy for routes {on}"));
        }
    }

    /// An iBGP session without a policy is no news, unless it `is_last`.
    fn send(&mut self, peer: PeerId, from: &Holding, is_last: bool) -> Option<Update> {
        let (simulation, network) = (self.solver.simulation(), self.solver.network());
        let (node, neighbor) = (network.peer_node(peer), network.neighbor(peer));
        let Session::Up { address, .. } = simulation.sessions.get(peer) else { return None };
        let (name, on) = (network.name(node), format!("to {}", neighbor_name(network, peer)));
        let Held::Path(path) = &from.held else {
            let mut lines =
                neighbor.families.iter().filter_map(|own| own.default_originate.as_ref());
            let line = lines.next().map_or(neighbor.span, |own| own.span);
            self.step(node, line, format!("sends a default route of its own {on}"));
            return self.policies(node, &on, |solver| solver.default_update(peer, address)).0;
        };
        self.act(node, neighbor.span, format!("sends it {on}"));
        let (update, has_policy) =
            self.policies(node, &on, |solver| solver.export(peer, address, path));
        let settings = neighbor.family(Family::of(self.solver.prefix.addr()));
        let is_dropped = |own: &Community| {
            matches!(own, Community::Standard(_))
                && settings.is_some_and(|it| !it.sends_communities)
        };
        let dropped =
            community_words(path.attributes.communities.iter().copied().filter(is_dropped));
        if let Some(dropped) = dropped {
            if is_last {
                self.passage.last_loss = Some(self.passage.labels.len());
            } else {
                self.passage.hint.get_or_insert(format!("have {name} send communities {on}"));
            }
            self.label(
                neighbor.span,
                format!("{name} sends no communities {on}, so it loses {dropped}"),
            );
        }
        if !has_policy && (is_last || !neighbor.is_internal()) {
            self.label(neighbor.span, format!("{name} has no policy for routes {on}"));
        }
        update.ok()
    }
}
