//! What breaks an assertion, as data.

use cfglint_parser::Span;

use super::{Announced, OffendingRoute, Sighting};
use crate::explain::TraceHop;
use crate::forwarding::Packet;
use crate::ids::InterfaceId;
use crate::network::{Fault, Network};

#[derive(Clone, Debug, PartialEq)]
pub struct Counterexample {
    /// Each link's ends.
    pub failed_links: Vec<Vec<LinkEnd>>,
    pub failed_devices: Vec<FailedDevice>,
    /// With a `route`, it is only one that would follow that.
    pub packet: Packet,
    /// The devices that the packet crosses, or the route from where it starts.
    pub path: Vec<String>,
    /// What each of them does with it.
    pub hops: Vec<TraceHop>,
    /// `None` with a `route`.
    pub(crate) sighting: Option<Sighting>,
    /// The path that this one is compared with, for a policy that takes two to break.
    pub other: Option<Box<Counterexample>>,
    /// All that the external neighbours send, unless the `announce` statements say that.
    pub announcements: Vec<Announced>,
    /// For a packet: the order of arrival that it takes, unless that is the usual one.
    pub order: Option<String>,
    /// For an assertion about routes.
    pub route: Option<OffendingRoute>,
}

impl Counterexample {
    /// One that has yet to be given its path.
    pub(super) fn new(network: &Network, faults: &[Fault], packet: Packet) -> Counterexample {
        let end = |&id| LinkEnd::of(network, id);
        let links = faults.iter().filter_map(|fault| fault.link());
        let routers =
            faults.iter().filter_map(|fault| fault.device()).map(|id| &network.routers[id]);
        Counterexample {
            failed_links: links.map(|link| link.ends.iter().map(end).collect()).collect(),
            failed_devices: routers
                .map(|router| FailedDevice { name: router.name.clone(), span: router.span() })
                .collect(),
            packet,
            path: Vec::new(),
            hops: Vec::new(),
            sighting: None,
            other: None,
            announcements: Vec::new(),
            order: None,
            route: None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct FailedDevice {
    pub name: String,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct LinkEnd {
    pub device: String,
    pub interface: String,
    pub span: Span,
}

impl LinkEnd {
    pub(crate) fn of(network: &Network, id: InterfaceId) -> LinkEnd {
        let device = network.routers[network.device_of(id)].name.clone();
        let interface = network.interface(id);
        LinkEnd { device, interface: interface.name.clone(), span: interface.span }
    }
}
