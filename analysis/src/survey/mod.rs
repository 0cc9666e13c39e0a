//! Where packets are lost, over all destinations, with no assertion to say which of them matter.
//!
//! An assertion takes the network to be the whole world. A survey must not: a router may have
//! routes from neighbours that are outside the folder, and not every address is meant to be
//! reached. So it keeps only the losses that neither could excuse.

mod destinations;
mod detours;
mod failures;
mod flow;
mod judge;
mod loss;
mod outside;
mod probes;

use rayon::prelude::*;

use crate::ids::PrefixId;
use crate::network::{Domains, infrastructure};
use crate::routing::Simulation;
use destinations::Destination;
pub(crate) use failures::Trial;
use flow::Flow;
use judge::Judge;
pub(crate) use loss::{Loss, Mishap, Stage};
pub(crate) use outside::Outside;
pub(crate) use probes::Probes;

/// A simulation with all links up, and the destinations to look at in it.
pub(crate) struct View<'a> {
    pub simulation: &'a Simulation<'a>,
    pub prefixes: Vec<PrefixId>,
    destinations: Vec<Destination>,
    /// The prefixes are those of [`Probes`].
    is_probe: bool,
}

impl<'a> View<'a> {
    fn new(simulation: &'a Simulation<'a>, prefixes: Vec<PrefixId>, is_probe: bool) -> View<'a> {
        let routers = infrastructure(simulation.network, &simulation.topology);
        let destinations =
            prefixes.par_iter().filter_map(|&id| Destination::new(simulation, &routers, id));
        View { simulation, destinations: destinations.collect(), prefixes, is_probe }
    }
}

pub(crate) struct Survey<'a> {
    /// The network as it is, and then perhaps with probes announced.
    pub views: Vec<View<'a>>,
    pub outside: Outside,
    /// What is joined by cables, whatever the routes.
    islands: Domains,
}

impl<'a> Survey<'a> {
    /// `simulation` has every prefix solved.
    pub fn new(simulation: &'a Simulation<'a>, probed: Option<View<'a>>) -> Survey<'a> {
        let own = View::new(simulation, simulation.plan.all().collect(), false);
        Survey {
            views: [own].into_iter().chain(probed).collect(),
            outside: Outside::new(simulation),
            islands: Domains::cabled(simulation.network, &simulation.topology),
        }
    }

    /// With all links up, in order of destination.
    pub fn losses(&self) -> Vec<Loss<'_>> {
        let pairs = self.views.par_iter().flat_map(|view| {
            view.destinations.par_iter().map(move |destination| (view, destination))
        });
        let losses = pairs.flat_map_iter(|(view, destination)| {
            let flow = Flow::new(view.simulation, destination);
            Judge { survey: self, view, flow: &flow, failure: None }.losses()
        });
        losses.collect()
    }
}
