//! The routes that the network has, as they are sent to its external neighbours. They show what
//! `network` and `redistribute` lines, and the policies of other routers, come to.

use cfglint_parser::model::{Direction, Family, Protocol};
use ipnet::IpNet;
use itertools::Itertools;
use rayon::prelude::*;

use super::leeway::Leeway;
use super::sample::{Sample, Source};
use super::treatment::Treatment;
use super::{Bench, Crossing, Finding};
use crate::cancel::is_past;
use crate::diff::pairing::Pair;
use crate::diff::structure::Structure;
use crate::diff::{Both, NEW, OLD, SIDES};
use crate::network::{Doubt, Uncertainty};
use crate::routing::bgp::{self, Loss, Path, Session};
use crate::routing::policy::Subject;
use crate::routing::{Arrival, Scenario, Solver};

fn is_outward(pair: &Pair, crossing: Crossing) -> bool {
    crossing.direction == Direction::Out && crossing.is_external(pair)
}

/// Those that may be sent differently, in order.
pub(super) fn prefixes(pair: &Pair, structure: &Structure, edited: &[Crossing]) -> Vec<IpNet> {
    let all = pair.versions.iter().flat_map(|own| own.plan.all().map(|id| own.plan.prefix(id)));
    let is_edited = edited.iter().any(|&own| is_outward(pair, own));
    let has_outside = pair.networks.iter().any(|own| own.has_external_neighbors());
    // An external neighbour's settings have no part in the proof by structure.
    let may_be_unsettled = !structure.bgp.is_empty() && !structure.covers_any_prefix;
    let are_all_open = is_edited || may_be_unsettled || !structure.has_same_costs;
    let is_open = |prefix: &IpNet| are_all_open || structure.may_differ(*prefix);
    all.filter(|prefix| has_outside && is_open(prefix)).sorted().dedup().collect()
}

/// The path that is on offer to the neighbour.
fn offered(solver: &Solver, crossing: Crossing, side: usize) -> Option<Path> {
    let offer = &solver.known(crossing.nodes[side])?.bgp.offer;
    solver.offered_to(crossing.peers[side]?, offer).first().cloned()
}

impl Bench<'_> {
    /// Says too whether the time ran out.
    pub(super) fn sent_differently(
        &self,
        edited: &[Crossing],
        prefixes: &[IpNet],
    ) -> (Vec<Finding>, bool) {
        let pair = self.pair;
        let sessions = pair
            .nodes
            .shared()
            .flat_map(|nodes| pair.sessions(nodes).into_iter().map(move |peers| (nodes, peers)));
        let crossings =
            sessions.cartesian_product([Family::V4, Family::V6]).map(|((nodes, peers), family)| {
                Crossing { nodes, peers, family, direction: Direction::Out }
            });
        let crossings = crossings.filter(|&own| is_outward(pair, own)).map(|own| {
            let has_conditions =
                !pair.networks[NEW].router(own.nodes[NEW]).config.conditions.is_empty();
            let is_up = |side: usize| {
                let state = own.peers[side].map(|peer| self.simulations[side].sessions.get(peer));
                matches!(state, Some(Session::Up { .. }))
            };
            (own, edited.contains(&own) || has_conditions || is_up(OLD) != is_up(NEW))
        });
        let crossings = crossings.collect_vec();
        let each: Vec<_> = (prefixes.par_iter())
            .map(|&prefix| (!is_past(self.deadline)).then(|| self.sendings(prefix, &crossings)))
            .collect();
        let is_late = each.iter().any(Option::is_none);
        let mut findings = each.into_iter().flatten().flatten().collect_vec();
        if !findings.is_empty() {
            self.doubt_races(&mut findings);
        }
        (findings, is_late)
    }

    /// A difference is sure only if it is there in the other order of arrival too.
    fn doubt_races(&self, findings: &mut [Finding]) {
        let prefixes = findings.iter().map(|own| own.sample.prefix).dedup().collect_vec();
        let scenario = Scenario { arrival: Arrival::Contrary, ..Scenario::default() };
        let contrary = Bench::new(self.pair, scenario, Some(&prefixes), self.deadline);
        findings.par_chunk_by_mut(|a, b| a.sample.prefix == b.sample.prefix).for_each(|findings| {
            let crossings = findings.iter().map(|own| (own.crossing, true)).collect_vec();
            let again = contrary.sendings(findings[0].sample.prefix, &crossings);
            for own in
                findings.iter_mut().filter(|own| again.iter().all(|it| it.crossing != own.crossing))
            {
                let race = own.crossing.latest(self.pair).map(|(side, peer)| {
                    let span = self.pair.networks[side].neighbor(peer).span;
                    (side, Doubt { span, about: Uncertainty::Race })
                });
                own.doubt = own.doubt.or(race);
            }
        });
    }

    /// Each crossing comes with whether it may treat one and the same path differently.
    fn sendings(&self, prefix: IpNet, crossings: &[(Crossing, bool)]) -> Vec<Finding> {
        let mut solvers = self.simulations.each_ref().map(|own| match own.plan.id(prefix) {
            Some(id) => Solver::solve(own, id),
            None => Solver::detached(own, prefix),
        });
        let own = crossings.iter().filter(|(own, _)| own.family == Family::of(prefix.addr()));
        let each = own.filter_map(|&(crossing, is_edited)| {
            let paths = SIDES.map(|side| offered(&solvers[side], crossing, side));
            let is_needless = match &paths {
                [None, None] => prefix.prefix_len() > 0,
                [Some(old), Some(new)] => {
                    !is_edited && self.are_alike(&solvers, crossing, [old, new])
                }
                _ => false,
            };
            if is_needless {
                return None;
            }
            let treatments = SIDES
                .map(|side| self.send(&mut solvers[side], crossing, side, paths[side].as_ref()));
            let (side, path) = match (&paths, &treatments[NEW].result) {
                ([Some(old), _], Err(_)) | ([Some(old), None], _) => (OLD, Some(old)),
                ([_, new], _) => (NEW, new.as_ref()),
            };
            let attributes = path.map(|own| own.attributes.clone()).unwrap_or_default();
            let sample = Sample::new(
                prefix,
                attributes,
                path.and_then(|own| self.source(crossing, side, own)),
            );
            let doubt = SIDES.into_iter().find_map(|side| {
                let (gaps, node) = (&self.pair.networks[side].gaps, crossing.nodes[side]);
                let doubt = treatments[side].doubt.or(solvers[side].doubt_at(node));
                Some((side, doubt.or(gaps.on_route(node, prefix.addr()))?))
            });
            let finding = Finding { crossing, sample, treatments, is_present: true, doubt };
            Some(finding).filter(|own| own.differs(&Leeway::new(self.pair, crossing)))
        });
        each.collect()
    }

    fn send(
        &self,
        solver: &mut Solver,
        crossing: Crossing,
        side: usize,
        path: Option<&Path>,
    ) -> Treatment {
        let Some((peer, _)) = crossing.end(self.pair, side) else {
            return self.unheard(crossing, side);
        };
        if let Session::Down(down) = self.simulations[side].sessions.get(peer) {
            return Treatment::nothing(Some(Loss::SessionDown(down)));
        }
        let origin = path.filter(|own| !own.is_learned()).map(|own| own.span);
        Treatment { origin, ..Treatment::sending(solver, peer, path) }
    }

    /// No policy could tell them apart.
    fn are_alike(&self, solvers: &Both<Solver>, crossing: Crossing, paths: Both<&Path>) -> bool {
        let [old, new] = SIDES.map(|side| {
            let (own, network) = (paths[side], self.pair.networks[side]);
            let way = own.resolution.as_ref().map(|way| {
                (way.metric, self.pair.labels(side, way.hops.iter().map(|hop| hop.interface)))
            });
            let protocol =
                if let bgp::Source::Table(protocol) = own.source { Some(protocol) } else { None };
            let node = crossing.nodes[side];
            let Subject { from, area, vrf, .. } = solvers[side].subject(node, own);
            let vrf = vrf.map(|index| &network.router(node).config.vrfs[index].name);
            (
                &own.attributes,
                own.kind,
                own.next_hop,
                (from, area, vrf),
                own.is_leaked(),
                protocol,
                way,
            )
        });
        old == new
    }

    fn source(&self, crossing: Crossing, side: usize, path: &Path) -> Option<Source> {
        match path.source {
            bgp::Source::Table(protocol) => Some(Source::Table(protocol, path.kind)),
            bgp::Source::Aggregate => Some(Source::Table(Protocol::Aggregate, path.kind)),
            bgp::Source::Vrf(_) => None,
            bgp::Source::Peer(peer) => {
                let mut sessions = self.pair.sessions(crossing.nodes).into_iter();
                let [old, new] = sessions.find(|peers| peers[side] == Some(peer))?;
                Some(Source::Neighbor([old?, new?]))
            }
        }
    }
}
