//! BGP sessions, and what their policies do to the destination's route.
//!
//! An eBGP session over one link is written on that link. Any other is a wire of its own.

use cfglint_parser::model::{Community, Protocol};
use index_vec::IndexVec;
use itertools::Itertools;

use super::Scene;
use super::interfaces::Remark;
use crate::explain::down_reason;
use crate::ids::{InterfaceId, PeerId};
use crate::picture::{Kind, Layer, Mark, Note, Row, Shape, State, Wire};
use crate::routing::bgp::{Loss, Path, Session, Source};
use crate::routing::policy::Rejection;
use crate::routing::{Seed, Solver};

/// `None` for a neighbour that does not carry the destination's family.
pub(super) type SessionEnds = IndexVec<PeerId, Option<SessionEnd>>;

pub(super) struct SessionEnd {
    pub remark: Remark,
    /// It is an external neighbour that announces a route for the destination.
    is_announcing: bool,
}

/// A path's way across a session, from the first peer to the second.
struct Crossing {
    from: Option<PeerId>,
    to: PeerId,
    /// The communities that it had before.
    communities: Vec<Community>,
    outcome: Result<Path, Loss>,
}

fn crossings(solver: &mut Solver) -> Vec<Crossing> {
    let (simulation, network) = (solver.simulation(), solver.network());
    let mut all = Vec::new();
    for from in network.peers() {
        let Session::Up { address, remote: Some(to) } = simulation.sessions.get(from) else {
            continue;
        };
        let offer = solver.known(network.peer_node(from)).map(|state| &state.bgp.offer);
        if let Some(path) = offer.and_then(|offer| solver.offered_to(from, offer).first()).cloned()
        {
            let outcome = solver.cross(from, address, to, &path);
            // Some routers offer BGP every route of theirs. That one is refused is seldom news.
            let is_moot =
                matches!((path.source, outcome.as_ref()), (Source::Table(_), Err(Loss::Export(_))))
                    && solver
                        .known(network.peer_node(from))
                        .is_some_and(|own| own.bgp.best().is_none())
                    && solver.active(network.peer_node(to)).is_some();
            let communities = path.attributes.communities.to_vec();
            all.extend((!is_moot).then_some(Crossing {
                from: Some(from),
                to,
                communities,
                outcome,
            }));
        }
    }
    for (_, seed) in simulation.plan.seeds(solver.id) {
        if let Seed::Announced(sent) = seed {
            let (outcome, communities) = (solver.announced(sent), sent.communities.clone());
            all.push(Crossing { from: None, to: sent.peer, communities, outcome });
        }
    }
    all
}

impl Scene<'_> {
    /// The interface that the session is written on, if it is no wire of its own.
    pub(super) fn link_of(&self, peer: PeerId) -> Option<InterfaceId> {
        self.network.port_towards(peer).filter(|_| !self.network.neighbor(peer).is_internal())
    }

    pub(super) fn session_ends(&mut self) -> SessionEnds {
        let mut ends: SessionEnds =
            self.network.peers().map(|peer| self.session_end(peer)).collect();
        for crossing in self.crossings() {
            if let (Some(from), Ok(_) | Err(Loss::Import(_))) = (crossing.from, &crossing.outcome) {
                self.senders.insert(self.network.peer_node(from));
            }
            let (peer, remark) = self.effect(&crossing);
            ends[peer].iter_mut().for_each(|end| end.remark.extend(&remark));
            ends[crossing.to]
                .iter_mut()
                .for_each(|end| end.is_announcing = crossing.from.is_none());
        }
        ends
    }

    /// For each session, that of the longest prefix on offer, unless the receiver has a longer route.
    fn crossings(&mut self) -> Vec<Crossing> {
        let mut all = Vec::new();
        for at in 0..self.solvers.len() {
            let (longer, rest) = self.solvers.split_at_mut(at);
            let matters = |crossing: &Crossing| {
                longer.iter().all(|own| own.active(own.network().peer_node(crossing.to)).is_none())
            };
            all.extend(crossings(&mut rest[0]).into_iter().filter(matters));
        }
        all.into_iter().unique_by(|crossing| crossing.to).collect()
    }

    fn session_end(&self, peer: PeerId) -> Option<SessionEnd> {
        let neighbor = self.network.neighbor(peer);
        let settings = neighbor.family(self.family())?;
        let applied = settings.import.policies.iter().chain(&settings.export.policies);
        let lines = [neighbor.span].into_iter().chain(applied.map(|policy| policy.span));
        let mut remark =
            Remark { notes: Vec::new(), tip: lines.map(|line| self.quotes.line(line)).collect() };
        let kind = if neighbor.is_internal() { "iBGP" } else { "eBGP" };
        if settings.client_of_cluster.is_some() {
            remark.notes.push(Note::routine("reflector"));
        }
        match self.simulation.sessions.get(peer) {
            Session::Up { .. } if neighbor.is_internal() => {}
            Session::Up { .. } => remark.notes.push(Note::routine(kind)),
            Session::Down(down) => {
                let is_cut =
                    self.link_of(peer).is_some_and(|id| !self.simulation.topology.is_up(id));
                remark.notes.push(match is_cut {
                    true => Note::routine(kind),
                    false => Note::alert(format!("{kind} down")),
                });
                remark.tip.push(format!("It is down: {}", down_reason(self.network, peer, down)));
            }
        }
        Some(SessionEnd { remark, is_announcing: false })
    }

    /// What becomes of a path, and the end to say it on.
    fn effect(&self, Crossing { from, to, communities, outcome }: &Crossing) -> (PeerId, Remark) {
        let sender = from.unwrap_or(*to);
        let alert = |text: String| Remark { notes: vec![Note::alert(text)], tip: Vec::new() };
        match *outcome {
            Ok(ref path) => (*to, self.changes(*to, communities, path)),
            Err(Loss::Export(rejection)) => (sender, self.rejection(sender, rejection, "export")),
            Err(Loss::Import(rejection)) => (*to, self.rejection(*to, rejection, "import")),
            Err(Loss::Community(community)) => (sender, alert(format!("held by {community}"))),
            Err(Loss::Suppressed(_)) => (sender, alert("summary only".into())),
            Err(Loss::Condition(_)) => (sender, alert("held by a condition".into())),
            Err(_) => (*to, Remark::default()),
        }
    }

    fn changes(&self, to: PeerId, before: &[Community], path: &Path) -> Remark {
        let after = &path.attributes.communities[..];
        let missing = |sign, from: &[Community], within: &[Community]| {
            let all = from.iter().filter(|community| !within.contains(community));
            all.map(|community| Note::plain(format!("tag {sign}{community}"))).collect_vec()
        };
        let mut notes = [missing('+', after, before), missing('-', before, after)].concat();
        let preference = path.attributes.local_preference();
        if preference != self.network.speaker(to).default_local_preference {
            notes.push(Note::plain(format!("local-pref {preference}")));
        }
        Remark { notes, tip: path.changed_by.iter().map(|&line| self.quotes.line(line)).collect() }
    }

    /// A route that no policy was there to export is not remarked on.
    fn rejection(&self, peer: PeerId, rejection: Rejection, direction: &str) -> Remark {
        let Some((index, _)) = rejection.policy else { return Remark::default() };
        let policy = &self.network.router(self.network.peer_node(peer)).config.policies[index];
        let name = policy.title.rsplit(' ').next().unwrap_or_default();
        let lines = [rejection.clause.or(Some(policy.span)), rejection.entry].into_iter().flatten();
        Remark {
            notes: vec![Note::alert(format!("{direction} {name} rejects"))],
            tip: lines.map(|line| self.quotes.line(line)).collect(),
        }
    }

    pub(super) fn add_sessions(&mut self, ends: &SessionEnds) {
        let (network, mates) = (self.network, self.network.mates());
        for (peer, end) in ends.iter_enumerated() {
            let Some(end) = end else { continue };
            let mate = match self.simulation.sessions.get(peer) {
                Session::Up { remote, .. } => remote,
                Session::Down(_) => mates[peer].map(|mate| mate.peer()),
            };
            let far = mate.map(|mate| network.peer_node(mate)).or(network.named_nodes(peer).next());
            let mate = mate.and_then(|mate| Some((mate, ends[mate].as_ref()?)));
            match far.map(|far| network.device(far).index()) {
                None => self.add_outsider(peer, end),
                Some(_) if self.link_of(peer).is_some() => {}
                Some(_) if mate.is_some_and(|(mate, _)| mate < peer) => {}
                Some(far) => self.add_session(far, [Some((peer, end)), mate].iter().flatten()),
            }
        }
    }

    /// `ends` has the near end, and the far one if that is configured.
    fn add_session<'e>(
        &mut self,
        far: usize,
        ends: impl Iterator<Item = &'e (PeerId, &'e SessionEnd)>,
    ) {
        let mut wire = Wire::new([far; 2], Layer::Session, State::Up);
        for (side, &(peer, SessionEnd { remark, .. })) in wire.ends.iter_mut().zip(ends) {
            let node = self.network.peer_node(peer);
            side.shape = self.network.device(node).index();
            side.label = remark.notes.clone();
            wire.tip.extend_from_slice(&remark.tip);
            if let Session::Down(_) = self.simulation.sessions.get(peer) {
                wire.state = State::Down;
            }
            wire.brings_route |= self.in_use(node).is_some_and(|(_, route)| {
                let address = self.network.neighbor(peer).address;
                route.protocol == Protocol::Bgp && route.sender == Some(address)
            });
        }
        self.add_wire(wire);
    }

    /// Names an external neighbour beyond its link, or in a box of its own if it has a route to give.
    fn add_outsider(&mut self, peer: PeerId, end: &SessionEnd) {
        let (network, neighbor) = (self.network, self.network.neighbor(peer));
        let link = Vec::from_iter(self.link_of(peer));
        let ports = link.iter().flat_map(|&link| network.ports(link));
        let cables = ports.flat_map(|port| self.cables_for(port, &link));
        let beyond = cables.map(|cable| self.wires[cable].ends[1].shape).max();
        let shape = match beyond.filter(|&shape| shape >= network.routers.len()) {
            Some(shape) => shape,
            None if end.is_announcing => {
                let shape = self.add_shape(Shape::new("outside".into(), Kind::Outside));
                self.add_session(shape, [(peer, end)].iter());
                shape
            }
            None => return,
        };
        let name = format!("AS {} at {}", neighbor.remote_as.value, neighbor.address);
        let is_home =
            end.is_announcing && self.simulation.plan.home(self.subject.address).is_none();
        let mark = if is_home { Mark::Destination } else { Mark::Heading };
        self.shapes[shape].rows.push(Row { mark, text: name, tip: end.remark.tip.clone() });
    }
}
