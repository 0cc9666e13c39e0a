//! Routes that one of a device's tables takes from another.

use cfglint_parser::model::{Leak, Protocol};
use itertools::Itertools;

use super::policy::Subject;
use super::{Blocked, Route, Solver, Stop};
use crate::ids::NodeId;

impl Solver<'_> {
    /// Brings the tables that take routes from `source` up to date.
    pub(super) fn leak_from(&mut self, source: NodeId) {
        let network = self.network();
        for &node in network.leaks_to(source) {
            let leaks = network.vrf(node).leaks.iter();
            let leaked = leaks.flat_map(|leak| self.leak(node, leak)).flatten().collect_vec();
            if self.known(node).map_or(&[][..], |state| &state.leaked) != leaked {
                self.state(node).leaked = leaked;
                self.count_change(node);
                self.wake(node);
            }
        }
    }

    /// What `leak` makes of each route that it is offered.
    pub fn leak(&mut self, node: NodeId, leak: &Leak) -> Vec<Result<Route, Blocked>> {
        let source = self.network().node(self.network().device(node), leak.from);
        let routes = self.own_routes(source, leak.active_only).into_iter();
        routes.filter_map(|route| self.copy(node, leak, route)).collect()
    }

    /// What `leak` makes of one route, if it is offered that.
    pub fn copy(
        &mut self,
        node: NodeId,
        leak: &Leak,
        route: Route,
    ) -> Option<Result<Route, Blocked>> {
        let route = Route { leaked_from: Some(leak.from), ..route };
        let subject = Subject::of(self.prefix, &route);
        let mut evaluation = self.evaluate(node, subject, route.attributes.clone());
        let is_offered = evaluation.holds(std::slice::from_ref(&leak.offered));
        let result =
            is_offered.then(|| leak.policies.iter().try_for_each(|chain| evaluation.run(chain)));
        self.conclude(node, &mut evaluation);
        let (mut attributes, span) = (evaluation.attributes, leak.span);
        if matches!(result, Some(Ok(()))) && attributes.next_hop != route.attributes.next_hop {
            self.drop_next_hop(node, &mut attributes, span);
        }
        result.map(|result| match result {
            Ok(()) => Ok(Route { attributes, span, process: None, ..route }),
            Err(rejection) => Err(Blocked { node, span, why: Stop::Policy(rejection) }),
        })
    }

    /// The routes of `node` that are not copies themselves.
    fn own_routes(&self, node: NodeId, active_only: bool) -> Vec<Route> {
        let Some(state) = self.known(node) else { return Vec::new() };
        let active = state.active.clone().filter(|route| route.leaked_from.is_none());
        if active_only {
            return Vec::from_iter(active);
        }
        let best = state.bgp.best().filter(|path| path.peer().is_some());
        let learned = active.filter(|route| route.protocol == Protocol::Bgp).or_else(|| {
            let (path, way) = best.zip(best?.resolution.as_ref())?;
            Some(Route {
                kind: path.kind,
                sender: path.sender(self.network()),
                attributes: path.attributes.clone(),
                depth: way.depth,
                ..Route::new(Protocol::Bgp, path.span, 0, way.hops.clone())
            })
        });
        state.configured.iter().chain(&state.interior).cloned().chain(learned).collect()
    }
}
