//! From what each edge can be relied on for, to what all packets are sure to do.

mod loops;
mod weights;

use cfglint_parser::model::Protocol;
use itertools::Itertools;
use petgraph::graph::{EdgeIndex, NodeIndex};

use super::Engine;
use super::draft::{Draft, Reason, has_for_real};
use super::model::{Obstacle, Process, Promises, Vertex};
use super::standing::{Layer, Standing, assess, is_seeded};

pub(super) struct Survey<'a, 'n> {
    engine: &'a Engine<'n>,
    draft: &'a Draft<'n>,
    standings: Vec<Standing>,
}

impl<'n> Draft<'n> {
    /// Marks the sure edges, and fills in the promises.
    pub fn make_promises(&mut self, engine: &Engine<'n>) {
        let mut survey = Survey::new(engine, self);
        let promises = survey.promises();
        let ends = survey.dead_ends(true).collect_vec();
        let loops = if promises.is_loop_free { Vec::new() } else { survey.loose_links() };
        let standings = survey.standings;
        ends.into_iter().for_each(|edge| self.traffic.graph[edge].may_end = true);
        loops.into_iter().for_each(|edge| self.traffic.graph[edge].may_loop = true);
        for (edge, standing) in self.traffic.graph.edge_weights_mut().zip(standings) {
            edge.is_sure = standing.is_sure && promises.is_guided;
        }
        self.traffic.promises = promises;
    }
}

impl<'a, 'n> Survey<'a, 'n> {
    pub fn new(engine: &'a Engine<'n>, draft: &'a Draft<'n>) -> Self {
        Survey { engine, draft, standings: assess(engine, draft) }
    }

    fn edges(&self) -> impl Iterator<Item = EdgeIndex> + Clone + use<> {
        self.draft.traffic.graph.edge_indices()
    }

    fn ends(&self, edge: EdgeIndex) -> (NodeIndex, NodeIndex) {
        let edge = &self.draft.traffic.graph.raw_edges()[edge.index()];
        (edge.source(), edge.target())
    }

    fn reason(&self, edge: EdgeIndex) -> Reason {
        self.draft.grounds[edge.index()].reason
    }

    fn name(&self, vertex: NodeIndex) -> String {
        let network = self.engine.intact.network;
        self.draft.traffic.graph[vertex]
            .node(network)
            .map(|node| network.name(node))
            .unwrap_or_default()
    }

    /// A graph with no cycle has no loop even while routes change.
    pub fn is_loop_free(&self) -> bool {
        let mut tables = self.draft.tables.iter();
        self.may_loop(&|_| true).is_none()
            && (tables.all(|routes| self.engine.settles(routes.taints.id).is_ok())
                || self.cycles(&|_| true).is_empty())
    }

    fn promises(&mut self) -> Promises {
        let routed = self.edges().filter(|&edge| !matches!(self.reason(edge), Reason::Owned(_)));
        let first = routed.map(|edge| self.standings[edge.index()].layer).min().unwrap_or_default();
        self.narrow_to(first);
        let settles = |table: usize| {
            self.draft
                .tables
                .get(table)
                .map_or(Ok(()), |routes| self.engine.settles(routes.taints.id))
        };
        let all_settle = (0..self.draft.tables.len()).try_for_each(settles);
        let is_first = |edge: EdgeIndex| self.standings[edge.index()].layer <= first;
        let looping = self.may_loop(&|_| true);
        let is_loop_free = looping.is_none() && (all_settle.is_ok() || self.is_loop_free());
        let is_settled = all_settle.is_ok();
        let obstacle = (all_settle.err().map(Obstacle::from))
            .or_else(|| self.loss(&|_| true, true))
            .or_else(|| Some(self.blame(looping?, "may be part of a loop")));
        let is_sealed = obstacle.is_none();
        let is_guided = is_sealed
            || (0..=first.0).all(|table| settles(table).is_ok())
                && self.loss(&is_first, false).is_none()
                && self.may_loop(&is_first).is_none();
        let outlook = self.draft.tables.get(first.0).map(|routes| routes.outlook(self.engine));
        let meshes = self.edges().filter(|&edge| is_first(edge)).filter_map(|edge| {
            match self.reason(edge) {
                Reason::Mesh(igp) => {
                    outlook?.meshes.get(&igp).filter(|mesh| !mesh.relays.is_empty())
                }
                _ => None,
            }
        });
        let relays = meshes.take(1).flat_map(|mesh| mesh.relays.clone()).collect_vec();
        let is_exact = is_sealed && self.standings.iter().all(|standing| standing.is_sure);
        let is_path_vector = is_sealed && self.edges().all(is_first) && self.goes_by_ranks(first.0);
        let is_among_shortest =
            is_exact && (self.goes_by_costs(first.0) || is_path_vector && self.goes_by_lengths());
        let underlay = match self.hops().map(|edge| self.reason(edge)).all_equal_value() {
            Ok(Reason::Mesh(igp)) if self.edges().all(is_first) => Some(igp),
            _ => None,
        };
        Promises {
            underlay,
            precedences: self.draft.precedences(self.engine.intact.network).filter(|_| is_settled),
            settles: is_settled,
            is_loop_free,
            is_guided,
            is_sealed,
            relays,
            is_among_shortest,
            is_path_vector,
            obstacle,
        }
    }

    /// Leaves only the edges of one layer sure, with those that accept what its routes lead to.
    fn narrow_to(&mut self, first: Layer) {
        let (engine, traffic) = (self.engine, &self.draft.traffic);
        for edge in self.edges() {
            let is_sure = match self.reason(edge) {
                Reason::Owned(id) => {
                    let source = self.ends(edge).0;
                    // Whoever leads here may only be passing through, for all that its route knows.
                    let is_meant = matches!(traffic.graph[source], Vertex::Start(_))
                        || is_seeded(engine, self.draft, first.0, id);
                    has_for_real(engine.intact.network, id, traffic.destination) && is_meant
                }
                _ => {
                    self.standings[edge.index()].is_sure
                        && self.standings[edge.index()].layer == first
                }
            };
            self.standings[edge.index()].is_sure = is_sure;
        }
    }

    /// An edge whose packets may find no route at its target. With `falls_back`, any route will do.
    pub fn dead_ends(&self, falls_back: bool) -> impl Iterator<Item = EdgeIndex> {
        self.edges().filter(move |&edge| {
            let has_route =
                falls_back && self.draft.last_resorts[self.ends(edge).1.index()].is_some();
            !self.standings[edge.index()].is_closed && !has_route
        })
    }

    /// How packets that take only edges that count may be lost, other than in a loop.
    fn loss(&self, counts: &dyn Fn(EdgeIndex) -> bool, falls_back: bool) -> Option<Obstacle> {
        let is_lost =
            |&edge: &EdgeIndex| counts(edge) && self.ends(edge).1 == self.draft.traffic.lost;
        if let Some(edge) = self.edges().find(is_lost) {
            return Some(self.blame(edge, "may lead nowhere"));
        }
        let edge = self.dead_ends(falls_back).find(|&edge| counts(edge))?;
        let flaw = match self.reason(edge) {
            Reason::Mesh(igp) => {
                let routes = &self.draft.tables[self.draft.grounds[edge.index()].table];
                routes.outlook(self.engine).meshes[&igp].flaw.clone()
            }
            _ => None,
        };
        let danger = format!("may lead to {} while that has none", self.name(self.ends(edge).1));
        Some(flaw.map_or_else(|| self.blame(edge, &danger), Obstacle::from))
    }

    /// `danger` completes "its route ...".
    fn blame(&self, edge: EdgeIndex, danger: &str) -> Obstacle {
        let own = &self.draft.traffic.graph[edge];
        let protocol = match own.process {
            Process::Connected => "connected".into(),
            Process::Static => "static".into(),
            Process::Interior(id) => match self.engine.intact.network.process(id).protocol {
                Protocol::Isis => "IS-IS".into(),
                other => other.name().to_uppercase(),
            },
            Process::Bgp => "BGP".to_owned(),
        };
        let why = format!("{}'s {protocol} route {danger}", self.name(self.ends(edge).0));
        Obstacle { why, line: Some(own.line) }
    }
}
