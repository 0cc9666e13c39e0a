//! `why`: why a route won, or where it was lost.

use cfglint_parser::model::{DEFAULT_VRF, Protocol};
use ipnet::IpNet;
use itertools::Itertools;

use super::{Explanation, Project, UsageError};
use crate::diagnostic::Label;
use crate::explain::{self, Weight};
use crate::ids::{NodeId, PrefixId};
use crate::network::{Doubt, NameError};
use crate::routing::{Route, Simulation, Solver};

const MOST_CAUSES: usize = 12;

impl Project {
    /// A host prefix that no device routes stands for its address, and so for its longest match.
    pub fn why(
        &self,
        devices: &str,
        vrf: Option<&str>,
        prefix: IpNet,
        failed: &[String],
    ) -> Result<Vec<Explanation>, UsageError> {
        let Project { network, plan, .. } = self;
        let nodes = self.nodes_named(devices, vrf)?;
        let mut simulation = Simulation::new(network, plan, self.scenario(failed)?);
        simulation.solve(plan.covering(prefix.addr()));
        Ok(nodes.into_iter().map(|node| explain(&simulation, node, prefix)).collect())
    }

    pub(super) fn nodes_named(
        &self,
        devices: &str,
        vrf: Option<&str>,
    ) -> Result<Vec<NodeId>, UsageError> {
        let network = &self.network;
        let (devices, vrf) = (network.devices_matching(devices)?, vrf.unwrap_or(DEFAULT_VRF));
        let nodes =
            devices.iter().filter_map(|&device| network.node_named(device, vrf)).collect_vec();
        if nodes.is_empty() {
            let router = &network.routers[devices[0]];
            let vrfs = router.config.vrfs.iter().map(|vrf| vrf.name.as_str());
            return Err(
                NameError::new(format!("{} has no VRF `{vrf}`", router.name), vrf, vrfs).into()
            );
        }
        Ok(nodes)
    }
}

impl Explanation {
    pub(super) fn note_doubt(&mut self, doubt: Option<Doubt>) {
        let Some(doubt) = doubt else { return };
        self.notes.push(format!("a real router may differ: {}", explain::doubt_reason(doubt)));
        self.labels.push(explain::doubt_label(doubt));
    }
}

fn explain(simulation: &Simulation, node: NodeId, prefix: IpNet) -> Explanation {
    let Simulation { network, plan, .. } = simulation;
    let name = network.name(node);
    if simulation.topology.has_failed(network.device(node)) {
        let message = format!("{name} has failed, and has no routes");
        return Explanation { message, labels: Vec::new(), notes: Vec::new(), help: None };
    }
    let around = plan.around(prefix).collect_vec();
    let used = around.iter().find_map(|&id| Some((id, simulation.table(id)?.route(node)?)));
    let is_address = prefix.prefix_len() == prefix.max_prefix_len();
    let by_address = used.map(|(id, _)| id).or(around.first().copied()).filter(|_| is_address);
    let subject = plan.id(prefix).or(by_address);
    let mut explanation = match subject {
        Some(id) => explain_prefix(simulation, node, id),
        None => Explanation {
            message: format!("{name} has no route for {prefix}"),
            labels: Vec::new(),
            notes: vec![format!(
                "no config in the network has a subnet, route or announcement for exactly {prefix}"
            )],
            help: plan
                .inside(prefix)
                .next()
                .map(|id| format!("there are longer prefixes, such as {}", plan.prefix(id))),
        },
    };
    if let Some((id, route)) = used.filter(|(id, _)| Some(*id) != subject) {
        let covering = format!("{}: {}", plan.prefix(id), explain::describe(network, route));
        explanation.labels.push(Label::new(route.span, format!("its traffic follows {covering}")));
    }
    explanation.note_doubt(explain::route_doubt(simulation, node, subject, prefix.addr()));
    explanation
}

fn explain_prefix(simulation: &Simulation, node: NodeId, id: PrefixId) -> Explanation {
    let Simulation { network, plan, .. } = simulation;
    let (name, prefix) = (network.name(node), plan.prefix(id));
    let mut solver = Solver::solve(simulation, id);
    let mut causes = explain::missing(&mut solver, node);
    let Some(route) = solver.active(node) else {
        let help = causes.iter().find_map(|cause| cause.help.clone());
        let mut notes = Vec::from_iter(
            (causes.len() > MOST_CAUSES)
                .then(|| format!("and {} more causes", causes.len() - MOST_CAUSES)),
        );
        let mut labels =
            causes.into_iter().take(MOST_CAUSES).flat_map(|cause| cause.labels).collect_vec();
        if labels.is_empty() {
            notes.push(format!("no routing protocol or static route brings it to {name}"));
            let origins =
                plan.seeds(id).iter().map(|(origin, _)| *origin).dedup().take(MOST_CAUSES);
            labels.extend(origins.filter_map(|origin| {
                Some(Label::new(
                    solver.active(origin)?.span,
                    format!("{} has it here", network.name(origin)),
                ))
            }));
        }
        return Explanation {
            message: format!("{name} has no route for {prefix}"),
            labels,
            notes,
            help,
        };
    };
    let mut labels = explain::candidates(&solver, node);
    // Where the route starts, it is no news that it does not come back.
    causes
        .retain(|cause| cause.weight != Weight::Omission && route.protocol != Protocol::Connected);
    labels.extend(causes.into_iter().take(MOST_CAUSES).flat_map(|cause| cause.labels));
    let message = format!("{name} reaches {prefix} by its {}", explain::describe(network, route));
    Explanation { message, labels, notes: details(simulation, route), help: None }
}

fn details(simulation: &Simulation, route: &Route) -> Vec<String> {
    let attributes = &route.attributes;
    let hops = route.hops.iter().filter_map(|hop| {
        Some(format!(
            "next hop: {} on {}",
            hop.gateway?,
            simulation.network.interface(hop.interface).name
        ))
    });
    let mut notes = hops.unique().collect_vec();
    if route.protocol == Protocol::Bgp {
        notes.push(format!(
            "AS path: [{}], local preference {}",
            attributes.path,
            attributes.local_preference()
        ));
    }
    if !attributes.communities.is_empty() {
        notes.push(format!("communities: {}", attributes.communities.iter().join(" ")));
    }
    notes
}
