//! What an external neighbour may send.

use cfglint_parser::model::{Peering, Protocol};
use ipnet::IpNet;

use super::{Transfer, Update};
use crate::ids::PeerId;
use crate::network::Network;
use crate::routing::Announcement;
use crate::symbolic::{Attributes, Bool, Model, Path, Subject, Symbols};
use crate::verify::routes::{Assumptions, Claim, History};
use crate::verify::smt::route::{Reflection, Route, Trail};

/// Any announcement of one prefix that a session would carry, or none.
#[derive(Clone)]
pub(crate) struct Sent {
    pub peer: PeerId,
    pub present: Bool,
    pub attributes: Attributes,
    /// The AS that its path must start with, and the rest of the path.
    path: (Option<u32>, Path),
}

impl Sent {
    pub fn any(symbols: &Symbols, network: &Network, peer: PeerId) -> Sent {
        let (neighbor, blank) = (network.neighbor(peer), Attributes::blank(symbols));
        let first = (neighbor.peering() == Peering::External).then_some(neighbor.remote_as.value);
        let (rest, has_metric) = (symbols.paths.any(), symbols.flag());
        let has_local_preference = if first.is_some() { Bool::FALSE } else { symbols.flag() };
        let optional = |has, unset| symbols.either(has, symbols.number(0..=u32::MAX), unset);
        let path = match neighbor.peering() {
            Peering::External => symbols.paths.insert(rest, 0, &[neighbor.remote_as.value]),
            Peering::Confederate => symbols.paths.with_member(rest, neighbor.remote_as.value),
            Peering::Internal => rest,
        };
        let attributes = Attributes {
            has_metric,
            metric: optional(has_metric, blank.metric),
            has_local_preference,
            local_preference: optional(has_local_preference, blank.local_preference),
            origin: symbols.number(0..=2),
            path,
            communities: symbols.communities.any(),
            ..blank
        };
        Sent { peer, present: symbols.flag(), attributes, path: (first, rest) }
    }

    pub fn update(&self, symbols: &Symbols, network: &Network, trail: Trail) -> Update {
        Sent::update_of(symbols, network, self.peer, self.present, self.attributes.clone(), trail)
    }

    /// One from the external neighbour of `peer`.
    pub fn update_of(
        symbols: &Symbols,
        network: &Network,
        peer: PeerId,
        present: Bool,
        attributes: Attributes,
        trail: Trail,
    ) -> Update {
        let plain = Announcement::plain(peer, IpNet::default(), Vec::new()).update(network);
        Update {
            present,
            attributes,
            next_hop: symbols.addresses.constant(Some(plain.next_hop)),
            reflection: Reflection::none(symbols, plain.router_id),
            trail,
        }
    }

    /// What makes it plain, the most wanted first.
    pub fn wishes(&self, symbols: &Symbols) -> Vec<Bool> {
        let Attributes {
            has_metric, has_local_preference, origin, metric, local_preference, ..
        } = self.attributes;
        let plain = [symbols.is(origin, 0), !has_metric, !has_local_preference];
        let small = [metric, local_preference]
            .into_iter()
            .flat_map(|number| [symbols.is(number, 200), symbols.within(number, &(1..=1000))]);
        let mut wishes = Vec::from(plain);
        wishes.extend(symbols.communities.wishes(self.attributes.communities));
        wishes.extend(self.path.0.map(|_| symbols.is(symbols.paths.length(self.path.1), 0)));
        wishes.extend(symbols.paths.wishes(self.path.1));
        wishes.extend(small);
        wishes
    }

    pub fn value(&self, symbols: &Symbols, prefix: IpNet, model: &Model) -> Announcement {
        let own = &self.attributes;
        let optional = |has, number| model.holds(has).then(|| model.number(number) as u32);
        let as_path = self.path.0.into_iter().chain(symbols.paths.value(self.path.1, model));
        Announcement {
            communities: symbols.communities.value(own.communities, model),
            med: optional(own.has_metric, own.metric),
            local_preference: optional(own.has_local_preference, own.local_preference),
            origin: Attributes::ORIGINS[model.number(own.origin) as usize % 3],
            ..Announcement::plain(self.peer, prefix, as_path.collect())
        }
    }
}

impl Transfer<'_> {
    /// `history` answers for a route that is present.
    pub fn claim(
        &self,
        node: crate::ids::NodeId,
        route: &Route,
        claim: &Claim,
        history: &dyn Fn(&History) -> Bool,
    ) -> Bool {
        let symbols = self.symbols();
        let part = |claim| self.claim(node, route, claim, history);
        match claim {
            Claim::Test(test) => symbols.and([route.present, self.passes(node, route, test)]),
            Claim::History(wanted) => symbols.and([route.present, history(wanted)]),
            Claim::Not(claim) => !part(claim),
            Claim::All(claims) => symbols.and(claims.iter().map(part)),
            Claim::Any(claims) => symbols.or(claims.iter().map(part)),
        }
    }

    /// The same announcement, but present only if it keeps to the `assume` statements.
    pub fn assumed(&self, sent: Sent, assumptions: &Assumptions) -> Sent {
        let symbols = self.symbols();
        let (subject, trail) =
            (Subject::new(symbols, Protocol::Bgp), Trail::new(symbols, Vec::new()));
        let route = Route::new(symbols, Bool::TRUE, subject, sent.attributes.clone(), trail);
        let node = self.encoder.network.peer_node(sent.peer);
        let history = |wanted: &History| (*wanted == History::External).into();
        let kept = assumptions.on(sent.peer).map(|claim| self.claim(node, &route, claim, &history));
        Sent { present: symbols.and(kept.chain([sent.present])), ..sent }
    }
}
