//! A box for each device, with its VRFs, its processes and what they know of the destination.

use cfglint_parser::Span;
use cfglint_parser::model::{DEFAULT_VRF, Protocol};
use itertools::Itertools;

use super::Scene;
use crate::explain::{describe, title};
use crate::ids::{DeviceId, NodeId};
use crate::picture::{Kind, Mark, Row, Shape};
use crate::routing::{Route, Seed, Solver};
use crate::verify::Process;

/// Of more VRFs than this, only the default one and those that know of the destination are shown.
const MOST_VRFS: usize = 3;

fn process_of(route: &Route) -> Process {
    match (route.protocol, route.process) {
        (Protocol::Bgp, _) => Process::Bgp,
        (Protocol::Connected | Protocol::Local, _) => Process::Connected,
        (_, Some(process)) => Process::Interior(process),
        (_, None) => Process::Static,
    }
}

impl<'a> Scene<'a> {
    pub(super) fn add_devices(&mut self) {
        self.shapes = self.network.routers.indices().map(|device| self.device(device)).collect();
        let (network, plan) = (self.network, self.simulation.plan);
        for id in plan.covering(self.subject.address) {
            for (_, seed) in plan.seeds(id) {
                if let Seed::Connected { interface, span } = *seed
                    && self.is_in_view(network.node_of(interface))
                {
                    let text =
                        network.qualified(network.node_of(interface), plan.prefix(id).to_string());
                    let lines = [network.interface(interface).span, span];
                    let tip = lines.map(|line| self.quotes.line(line)).into();
                    let row = Row { mark: Mark::Destination, text, tip };
                    self.shapes[network.device_of(interface).index()].rows.push(row);
                }
            }
        }
    }

    /// The node is in the VRF that is asked for, or the routes of that VRF could lead to it.
    fn is_in_view(&self, node: NodeId) -> bool {
        let homes = self.solvers.iter().flat_map(|solver| self.simulation.plan.seeds(solver.id));
        let mut homes = homes.filter(|(_, seed)| matches!(seed, Seed::Connected { .. }));
        self.is_in_vrf(node) || !homes.any(|&(home, _)| self.is_in_vrf(home))
    }

    pub(super) fn is_in_vrf(&self, node: NodeId) -> bool {
        self.subject.vrf.is_none_or(|name| self.network.vrf(node).name == name)
    }

    fn device(&self, device: DeviceId) -> Shape {
        let (network, router) = (self.network, &self.network.routers[device]);
        let nodes = network.siblings(network.node(device, 0));
        let mut vrfs = nodes.map(|node| (node, self.processes(node))).collect_vec();
        vrfs.retain(|(_, rows)| !rows.is_empty());
        let interfaces = &router.config.interfaces;
        let is_switch = interfaces.iter().any(|own| own.switching.is_some())
            && interfaces.iter().filter(|own| !own.addresses.is_empty()).count() <= 1
            && vrfs.is_empty();
        if vrfs.len() > MOST_VRFS {
            vrfs.retain(|(node, rows)| {
                network.vrf_index(*node) == 0 || rows.iter().any(|row| row.mark != Mark::Untainted)
            });
        }
        let kind = if is_switch { Kind::Switch } else { Kind::Router };
        let mut shape = Shape::new(router.name.clone(), kind);
        shape.tip.push(self.quotes.line(router.span()));
        for (node, rows) in vrfs {
            let name = &network.vrf(node).name;
            let heading = || Row::new(Mark::Heading, format!("vrf {name}"));
            shape.rows.extend((name != DEFAULT_VRF).then(heading).into_iter().chain(rows));
        }
        shape
    }

    /// The route that the node's packets follow, with its prefix's solver.
    pub(super) fn in_use(&self, node: NodeId) -> Option<(&Solver<'a>, &Route)> {
        let mut routes = self.solvers.iter().filter_map(|own| Some((own, own.active(node)?)));
        routes.find(|(_, route)| route.installed)
    }

    fn processes(&self, node: NodeId) -> Vec<Row> {
        let network = self.network;
        let interior = network.processes_of(node).filter_map(|id| {
            let own = network.process(id);
            let name = format!("{} {}", title(own.protocol), own.name);
            let routes_family = own.family.is_none_or(|family| family == self.family());
            routes_family.then(|| self.process(node, Process::Interior(id), name.trim(), own.span))
        });
        let bgp = network.vrf(node).bgp.as_ref();
        let bgp =
            bgp.map(|bgp| self.process(node, Process::Bgp, &format!("BGP {}", bgp.asn), bgp.span));
        self.configured(node).into_iter().chain(interior).chain(bgp).collect()
    }

    /// A row's text, with the prefix unless that is the longest.
    fn qualified(&self, name: &str, solver: &Solver) -> String {
        match solver.id == self.solvers[0].id {
            true => name.to_owned(),
            false => format!("{name} ({})", solver.prefix),
        }
    }

    fn route_tip(&self, solver: &Solver, route: &Route) -> [String; 2] {
        let description = format!("{}: {}", solver.prefix, describe(self.network, route));
        [description, self.quotes.line(route.span)]
    }

    /// The rows of static routes, aggregates, and copies from other tables, down to the prefix in use.
    fn configured(&self, node: NodeId) -> Vec<Row> {
        let in_use = self.in_use(node).map(|(solver, route)| (solver.id, route));
        let mut rows = Vec::new();
        let is_longer = |solver: &&Solver| in_use.is_none_or(|(id, _)| id != solver.id);
        for solver in self.solvers.iter().take_while_inclusive(is_longer) {
            let Some(state) = solver.known(node) else { continue };
            let own = state.configured.iter().filter(|own| process_of(own) == Process::Static);
            for route in own.chain(&state.leaked) {
                let name = match route.leaked_from {
                    Some(vrf) => {
                        format!("from vrf {}", self.network.router(node).config.vrfs[vrf].name)
                    }
                    None => route.protocol.name().to_owned(),
                };
                let is_used = in_use == Some((solver.id, route));
                rows.push(Row {
                    mark: if is_used { Mark::InUse } else { Mark::Tainted },
                    text: self.qualified(&name, solver),
                    tip: self.route_tip(solver, route).into(),
                });
            }
            rows.extend(state.inactive.iter().map(|&(span, _)| Row {
                mark: Mark::Untainted,
                text: self.qualified("inactive route", solver),
                tip: vec![self.quotes.line(span)],
            }));
        }
        rows
    }

    fn process(&self, node: NodeId, process: Process, name: &str, span: Span) -> Row {
        let mut row = Row::new(Mark::Untainted, name);
        row.tip.push(self.quotes.line(span));
        let is_own = |route: &Route| process_of(route) == process && route.leaked_from.is_none();
        let holds = |solver: &&Solver| {
            solver.known(node).is_some_and(|state| match process {
                Process::Bgp => state.bgp.best().is_some(),
                _ => state.interior.iter().any(is_own),
            })
        };
        if let Some((solver, route)) = self.in_use(node).filter(|(_, route)| is_own(route)) {
            (row.mark, row.text) = (Mark::InUse, self.qualified(name, solver));
            row.tip.extend(self.route_tip(solver, route));
        } else if let Some(solver) = self.solvers.iter().find(holds) {
            (row.mark, row.text) = (Mark::Tainted, self.qualified(name, solver));
        } else if self.tainted.contains(&(node, process)) {
            row.mark = Mark::Latent;
        }
        if let Some((origin, line)) = self.origins.get(&(node, process)) {
            row.mark = row.mark.min(Mark::Tainted);
            row.text += &format!(" ← {origin}");
            row.tip.push(self.quotes.line(*line));
        }
        row
    }
}
