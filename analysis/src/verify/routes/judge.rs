//! What one simulation says about a claim.

use cfglint_parser::model::{Protocol, Test};
use ipnet::IpNet;
use itertools::Itertools;

use super::history::{Lineage, lineages};
use super::{Assumptions, Claim, History, Place};
use crate::ids::{NodeId, PeerId};
use crate::network::{Doubt, Network};
use crate::routing::bgp::{Sent, Source};
use crate::routing::policy::{Evaluation, Subject};
use crate::routing::{Announcement, Attributes, Held, Holding, Simulation, Solver, Trust};

pub(crate) enum Judgement {
    Holds,
    Doubtful(Doubt),
    /// With the route that breaks it, unless it is the lack of one.
    Fails(Option<Box<Seen>>),
}

/// A route at a place, on one of its ways there.
pub(crate) struct Seen {
    pub protocol: Protocol,
    pub attributes: Attributes,
    pub lineage: Lineage,
}

impl Place {
    pub fn node(self, network: &Network) -> NodeId {
        match self {
            Place::Table(node) => node,
            Place::Session(peer) => network.peer_node(peer),
        }
    }

    pub fn session(self) -> Option<PeerId> {
        match self {
            Place::Table(_) => None,
            Place::Session(peer) => Some(peer),
        }
    }
}

impl Claim {
    /// `atom` answers for each test and history.
    pub fn holds(&self, atom: &mut impl FnMut(&Claim) -> bool) -> bool {
        match self {
            Claim::Test(_) | Claim::History(_) => atom(self),
            Claim::Not(claim) => !claim.holds(atom),
            Claim::All(claims) => claims.iter().all(|claim| claim.holds(atom)),
            Claim::Any(claims) => claims.iter().any(|claim| claim.holds(atom)),
        }
    }
}

/// Tests of one route, and the first that is too large to run.
pub(crate) struct Examiner<'a> {
    evaluation: Evaluation<'a>,
}

impl<'a> Examiner<'a> {
    pub fn new(
        simulation: &'a Simulation,
        (node, prefix): (NodeId, IpNet),
        protocol: Protocol,
        attributes: &Attributes,
    ) -> Self {
        let subject = Subject::new(prefix, protocol);
        Examiner { evaluation: Evaluation::new(simulation, node, subject, attributes.clone()) }
    }

    pub fn answer(&mut self, atom: &Claim, history: impl FnOnce(&History) -> bool) -> bool {
        match atom {
            Claim::Test(test) => self.evaluation.holds(std::slice::from_ref::<Test>(test)),
            Claim::History(wanted) => history(wanted),
            Claim::Not(_) | Claim::All(_) | Claim::Any(_) => false,
        }
    }
}

impl Assumptions {
    /// Whether each `assume` about its sender allows the announcement.
    pub fn allow(&self, simulation: &Simulation, announcement: &Announcement) -> bool {
        let (network, &Announcement { peer, prefix, .. }) = (simulation.network, announcement);
        let (node, update) = (network.peer_node(peer), announcement.update(network));
        let mut examiner =
            Examiner::new(simulation, (node, prefix), Protocol::Bgp, &update.attributes);
        let mut atom = |atom: &Claim| examiner.answer(atom, |wanted| *wanted == History::External);
        self.on(peer).all(|claim| claim.holds(&mut atom))
    }
}

/// The routes at `place`, as a claim sees them.
fn routes_at(solver: &mut Solver, place: Place) -> Vec<(Protocol, Attributes, Holding)> {
    let node = place.node(solver.network());
    let Place::Session(peer) = place else {
        let held = |route| Holding { node, held: Held::Route(route) };
        let active = solver.active(node).cloned().into_iter();
        return active.map(|own| (own.protocol, own.attributes.clone(), held(own))).collect();
    };
    let each = solver.sent(peer).into_iter().map(|Sent { path, update, local_preference }| {
        let protocol = match path.as_ref().map(|path| path.source) {
            Some(Source::Table(protocol)) => protocol,
            Some(Source::Aggregate) => Protocol::Aggregate,
            Some(Source::Peer(_) | Source::Vrf(_)) | None => Protocol::Bgp,
        };
        (
            protocol,
            Attributes { local_preference, ..update.attributes },
            Holding::sent(node, peer, path),
        )
    });
    each.collect()
}

/// `simulation` has the prefix solved, if its plan has the prefix at all. It is one stable state,
/// so a race that could lead to another is no doubt.
pub(crate) fn judge(simulation: &Simulation, claim: &Claim, at: (Place, IpNet)) -> Judgement {
    judge_trusting(simulation, claim, at, Trust::Nothing)
}

pub(super) fn judge_trusting(
    simulation: &Simulation,
    claim: &Claim,
    (place, prefix): (Place, IpNet),
    trust: Trust,
) -> Judgement {
    let Simulation { network, plan, .. } = simulation;
    let (node, to) = (place.node(network), place.session());
    let mut doubt = network.gaps.on_prefix(node, prefix);
    let (mut is_absent, mut breach) = (true, None);
    if let Some(id) = plan.id(prefix) {
        let histories = claim.parts().into_iter().filter_map(|part| match part {
            Claim::History(history) => Some(history),
            _ => None,
        });
        let (histories, mut solver) =
            (histories.unique().collect_vec(), Solver::solve_trusting(simulation, id, trust));
        for (protocol, attributes, last) in routes_at(&mut solver, place) {
            let Some(all) = lineages(&mut solver, last, &histories, to) else {
                let feature = "the history of a route with so many equal-cost ways";
                return Judgement::Doubtful(Doubt::unmodelled(
                    network.router(node).span(),
                    feature,
                ));
            };
            let mut examiner = Examiner::new(simulation, (node, prefix), protocol, &attributes);
            let broken = all.into_iter().find(|lineage| {
                !claim
                    .holds(&mut |atom| examiner.answer(atom, |own| own.holds(network, lineage, to)))
            });
            breach =
                breach.or(broken.map(|lineage| Box::new(Seen { protocol, attributes, lineage })));
            (is_absent, doubt) = (false, doubt.or(examiner.evaluation.doubt));
        }
        let in_table = simulation.table(id).and_then(|table| table.doubts.at(&network.gaps, node));
        let is_restless = || simulation.tables().any(|(_, table)| !table.flapping.is_empty());
        let in_table = in_table.filter(|_| trust == Trust::Nothing || is_restless());
        doubt = in_table.or(solver.doubt_at(node)).or(doubt);
    }
    match (doubt, breach) {
        (Some(doubt), _) => Judgement::Doubtful(doubt),
        (None, Some(seen)) => Judgement::Fails(Some(seen)),
        (None, None) if is_absent && to.is_none() && !claim.holds(&mut |_| false) => {
            Judgement::Fails(None)
        }
        (None, None) => Judgement::Holds,
    }
}
