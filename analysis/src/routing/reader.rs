//! Looks routes up in a simulation, and keeps account of what the answers rest on.

use std::borrow::Cow;
use std::net::IpAddr;

use cfglint_parser::Span;
use cfglint_parser::model::Protocol;

use super::policy::{Evaluation, Subject};
use super::simulation::Table;
use super::{Hop, Route, Seed, Simulation};
use crate::ids::{NodeId, PrefixId};
use crate::network::Doubt;

/// Next hops that resolve through more routes than this are chasing each other.
const DEEPEST: u8 = 8;

pub(crate) struct Reader<'a> {
    pub simulation: &'a Simulation<'a>,
    /// The tables consulted, solved or not.
    pub reads: Vec<PrefixId>,
    pub doubt: Option<Doubt>,
    pub race: Option<Doubt>,
    /// This node's packets keep to a connected subnet, whatever longer routes it has learned.
    pub on_link: Option<NodeId>,
}

/// A next hop, resolved.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Resolution {
    /// Empty if it resolves to a discard route.
    pub hops: Vec<Hop>,
    pub metric: u32,
    pub depth: u8,
}

impl Resolution {
    /// Of `next_hop` through `route`, for the line at `span`.
    pub fn through(route: &Route, next_hop: IpAddr, span: Span) -> Option<Resolution> {
        let hop = |hop: &Hop| Hop {
            via: Some(next_hop),
            gateway: hop.gateway.or(hop.far.is_none().then_some(next_hop)),
            span,
            ..*hop
        };
        let metric = if route.protocol == Protocol::Bgp { 0 } else { route.metric() };
        let hops = route.hops.iter().map(hop).collect();
        (route.depth < DEEPEST).then_some(Resolution { hops, metric, depth: route.depth + 1 })
    }
}

#[allow(clippy::large_enum_variant, reason = "a box would cost each lookup an allocation")]
pub(crate) enum Match<'a> {
    Route(PrefixId, Cow<'a, Route>),
    /// The search got as far as the prefix that is being solved.
    Own,
    Nothing,
}

impl<'a> Reader<'a> {
    pub fn new(simulation: &'a Simulation<'a>) -> Self {
        Reader { simulation, reads: Vec::new(), doubt: None, race: None, on_link: None }
    }

    pub fn note(&mut self, doubt: Option<Doubt>) {
        self.doubt = self.doubt.or(doubt);
    }

    /// A prefix's table, for `node`'s sake. If it is not solved yet, it will be next round.
    pub fn table(&mut self, node: NodeId, id: PrefixId) -> Option<&'a Table> {
        if self.reads.last() != Some(&id) {
            self.reads.push(id);
        }
        crate::observe::note(|observed| observed.routes.push((node, id)));
        let table = self.simulation.table(id)?;
        let gaps = &self.simulation.network.gaps;
        self.note(table.doubts.at(gaps, node));
        self.race = self.race.or(table.races.at(gaps, node));
        Some(table)
    }

    /// The longest match for `address`.
    pub fn lookup(&mut self, node: NodeId, address: IpAddr) -> Option<(PrefixId, Cow<'a, Route>)> {
        match self.search(node, address, None) {
            Match::Route(id, route) => Some((id, route)),
            Match::Own | Match::Nothing => None,
        }
    }

    /// The same for the next hop of a route for `own`, which cannot resolve through itself.
    pub fn search(&mut self, node: NodeId, address: IpAddr, own: Option<PrefixId>) -> Match<'a> {
        let mut found = self.search_table(node, address, own);
        for _ in 0..DEEPEST {
            let Match::Route(_, route) = &found else { break };
            let Some(next) = route.next_table else { break };
            self.note(self.simulation.network.gaps.on_route(next, address));
            match self.search_table(next, address, own) {
                further @ Match::Route(..) => found = further,
                _ => break,
            }
        }
        found
    }

    fn search_table(&mut self, node: NodeId, address: IpAddr, own: Option<PrefixId>) -> Match<'a> {
        let plan = self.simulation.plan;
        let keeps_to_link = self.on_link == Some(node) && self.attached(node, address).is_some();
        for id in plan.covering(address) {
            if let Some(route) = self.connected(node, id) {
                return Match::Route(id, Cow::Owned(route));
            }
            if own == Some(id) {
                self.note(self.simulation.network.gaps.on_resolution(node, address));
                return Match::Own;
            }
            let is_static = |(owner, seed): &_| *owner == node && matches!(seed, Seed::Static(_));
            if keeps_to_link && !plan.seeds(id).iter().any(is_static) {
                continue;
            }
            let Some(table) = self.table(node, id) else { break };
            let is_usable = |route: &&Route| match own {
                Some(_) => self.resolves_through(node, address, id, route),
                None => route.installed && (!keeps_to_link || route.protocol == Protocol::Static),
            };
            if let Some(route) = table.route(node).filter(is_usable) {
                return Match::Route(id, Cow::Borrowed(route));
            }
        }
        if own.is_some() {
            self.note(self.simulation.network.gaps.on_resolution(node, address));
        }
        Match::Nothing
    }

    fn resolves_through(
        &mut self,
        node: NodeId,
        next_hop: IpAddr,
        id: PrefixId,
        route: &Route,
    ) -> bool {
        let simulation = self.simulation;
        self.note(simulation.network.gaps.on_resolution(node, next_hop));
        let chain = &simulation.network.vrf(node).resolution;
        if chain.policies.is_empty() {
            return true;
        }
        let subject = Subject::of(simulation.plan.prefix(id), route);
        let mut evaluation = Evaluation::new(simulation, node, subject, route.attributes.clone());
        let is_accepted = evaluation.run(chain).is_ok();
        self.note(evaluation.doubt.or(evaluation.reader.doubt));
        self.race = self.race.or(evaluation.reader.race);
        self.reads.append(&mut evaluation.reader.reads);
        is_accepted
    }

    /// A connected route beats any other, so it needs no table.
    pub fn connected(&self, node: NodeId, id: PrefixId) -> Option<Route> {
        self.simulation.plan.seeds(id).iter().find_map(|(owner, seed)| match *seed {
            Seed::Connected { interface, span }
                if *owner == node && self.simulation.topology.is_up(interface) =>
            {
                Some(Route::connected(interface, span))
            }
            _ => None,
        })
    }

    /// The connected route that holds `address`, whatever longer routes there are.
    pub fn attached(&self, node: NodeId, address: IpAddr) -> Option<Route> {
        self.simulation.plan.covering(address).find_map(|id| self.connected(node, id))
    }
}
