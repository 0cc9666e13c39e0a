//! Whether the routes that a prefix has without BGP's neighbours stay as the baseline has them.

use cfglint_parser::model::Protocol;

use super::Slice;
use super::table::NOT_BGP;
use crate::ids::NodeId;
use crate::symbolic::Bool;
use crate::verify::smt::route::Route;

impl Slice<'_> {
    /// No announcement of another prefix changes the static routes and aggregates of `node`.
    pub fn is_steady(&self, node: NodeId) -> bool {
        let is_fixed = |route: &Route| {
            route.present.constant().is_some()
                && self.symbols.paths.certain(route.attributes.path).is_some()
                && self.symbols.addresses.values(route.subject.next_hop).is_some_and(|own| !own.1)
        };
        let aggregates = self.held(node).iter().flat_map(|&(id, _, held)| {
            held.aggregates.iter().map(move |(at, ..)| self.aggregate(node, id, *at))
        });
        let configured = self.configured(node).0.into_iter().map(|own| own.route);
        configured.chain(aggregates).all(|route| is_fixed(&route))
    }

    /// No race, and no announcement of another prefix, changes what the interior protocols make of it.
    pub fn has_steady_interior(&self) -> bool {
        self.symbols.or(self.outer_deviations()) == Bool::FALSE
    }

    /// An interior protocol could do otherwise if `node` had a route from BGP, in the place of one of
    /// these protocols if of any.
    pub fn minds_bgp(&self, node: NodeId, displaced: &[Protocol]) -> bool {
        let may_take = |process, protocols: &[Protocol]| {
            let route = self.arbitrary(protocols, self.unknown_trail());
            !protocols.is_empty() && self.taken(process, &route).present != Bool::FALSE
        };

        self.takers(node).into_iter().any(|process| {
            may_take(process, &[Protocol::Bgp])
                || may_take(process, displaced)
                || !displaced.is_empty() && self.passes_on(process)
                || self.may_be_default() && self.has_nssa_default(process)
        })
    }

    /// The same if it had any other route, or if its conditions went the other way.
    pub fn minds_anything(&self, node: NodeId) -> bool {
        let has_conditions = !self.network.router(node).config.conditions.is_empty();
        self.minds_bgp(node, &NOT_BGP) || has_conditions && self.may_be_default()
    }

    fn may_be_default(&self) -> bool {
        self.prefix().has_length(self.symbols, 0..=0) != Bool::FALSE
    }
}
