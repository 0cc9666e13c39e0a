//! A BGP speaker (RFC 4271) in one VRF.

use std::net::{IpAddr, Ipv4Addr};

use ipnet::IpNet;

use super::{Chain, Family, InterfaceIndex, Redistribution};
use crate::{Span, Spanned};

#[derive(Clone, Debug)]
pub struct Bgp {
    pub span: Span,
    pub asn: u32,
    pub router_id: Ipv4Addr,
    pub advertises: Advertises,
    pub best_path: BestPath,
    pub default_local_preference: u32,
    /// The weight of routes that this device puts into BGP.
    pub local_weight: u32,
    /// As a reflector, it passes routes from one client to another.
    pub client_to_client: bool,
    /// An export policy can change more than the next hop of a reflected route.
    pub rewrites_reflected: bool,
    pub networks: Vec<BgpNetwork>,
    /// These routes have origin IGP unless an action says otherwise.
    pub redistribute: Vec<Redistribution>,
    pub aggregates: Vec<BgpAggregate>,
    pub neighbors: Vec<Neighbor>,
}

/// Which route for a prefix is put to the export policies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Advertises {
    /// The best in BGP's own table, which `networks`, `redistribute` and `aggregates` add to.
    BgpTable,
    /// The routing table's active route, of any protocol.
    ActiveRoute,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct BestPath {
    pub ignore_as_path: bool,
    pub always_compare_med: bool,
    pub missing_med_is_worst: bool,
    pub ignore_igp_metric: bool,
    /// A tie between eBGP routes goes to the older one, before router ids are compared.
    pub prefer_oldest: bool,
}

/// Puts a prefix into BGP while the table has a route for exactly that prefix.
#[derive(Clone, Debug)]
pub struct BgpNetwork {
    pub span: Span,
    pub prefix: IpNet,
    pub policy: Chain,
}

/// Puts a prefix into BGP, and a discard route into the table, while BGP has a route inside it.
#[derive(Clone, Debug)]
pub struct BgpAggregate {
    pub span: Span,
    pub prefix: IpNet,
    pub distance: u32,
    pub summary_only: bool,
    pub as_set: bool,
    /// Sets the aggregate's attributes. Its decision is ignored.
    pub attributes: Chain,
}

/// One end of a session, with all that it inherits from groups and templates.
#[derive(Clone, Debug)]
pub struct Neighbor {
    /// The line that declares it.
    pub span: Span,
    pub address: IpAddr,
    pub group: Option<String>,
    pub remote_as: Spanned<u32>,
    /// The AS that this end claims to be. The session is internal if that is `remote_as`.
    pub local_as: u32,
    /// What goes in front of the path of a route sent over eBGP: usually `[local_as]`.
    pub prepend_sent: Vec<u32>,
    /// What goes in front of the path of a route received over eBGP: usually nothing.
    pub prepend_received: Vec<u32>,
    /// Without one, the address of the interface that leads to the neighbour.
    pub source: Option<Spanned<SessionSource>>,
    /// The TTL of an eBGP session's packets. Without one, the neighbour must be on a connected
    /// subnet.
    pub multihop: Option<u8>,
    /// The least TTL with which the other end's packets may arrive (RFC 5082).
    pub least_ttl: u8,
    /// An eBGP path from it must start with its AS.
    pub enforces_first_as: bool,
    /// It waits for the other end to connect.
    pub passive: bool,
    pub shutdown: Option<Span>,
    /// The families that the session carries.
    pub families: Vec<NeighborFamily>,
}

impl Neighbor {
    pub fn is_internal(&self) -> bool {
        self.local_as == self.remote_as.value
    }

    /// It is eBGP without multihop.
    pub fn is_single_hop(&self) -> bool {
        !self.is_internal() && self.multihop.is_none()
    }

    pub fn family(&self, family: Family) -> Option<&NeighborFamily> {
        self.families.iter().find(|settings| settings.family == family)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SessionSource {
    Address(IpAddr),
    Interface(InterfaceIndex),
}

#[derive(Clone, Debug)]
pub struct NeighborFamily {
    pub family: Family,
    pub import: Chain,
    pub export: Chain,
    /// The distance, weight and (if they bring none) local preference of routes from here.
    pub distance: u32,
    pub weight: u32,
    pub local_preference: Option<u32>,
    /// The cluster id, if the neighbour is a route reflector client.
    pub client_of_cluster: Option<Ipv4Addr>,
    pub next_hop: NextHopRule,
    pub sends_communities: bool,
    pub sends_large_communities: bool,
    /// How many times this device's AS may appear in a received path.
    pub own_as_allowed: u8,
    /// Routes whose path starts with the neighbour's AS are not sent to it.
    pub withholds_peer_as: bool,
    /// The neighbour's AS is replaced by `local_as` in paths sent to it.
    pub as_override: bool,
    /// With [`Advertises::ActiveRoute`], the best BGP route is offered even if it is not active.
    pub advertise_inactive: bool,
    /// A default route is sent whatever the table holds, bypassing `export`.
    pub default_originate: Option<Span>,
    pub multipath: Multipath,
    /// How many paths for a prefix are sent, if the neighbour can receive several (RFC 7911).
    pub paths_sent: u8,
    pub receives_paths: bool,
}

impl NeighborFamily {
    /// A plain RFC 4271 session with no policy.
    pub fn new(family: Family, distance: u32) -> Self {
        NeighborFamily {
            family,
            import: Chain::default(),
            export: Chain::default(),
            distance,
            weight: 0,
            local_preference: None,
            client_of_cluster: None,
            next_hop: NextHopRule::Standard,
            sends_communities: true,
            sends_large_communities: true,
            own_as_allowed: 0,
            withholds_peer_as: false,
            as_override: false,
            advertise_inactive: false,
            default_originate: None,
            multipath: Multipath { paths: 1, likeness: PathLikeness::SamePath },
            paths_sent: 1,
            receives_paths: false,
        }
    }
}

/// The next hop of a route sent to a neighbour, unless the export policy sets one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NextHopRule {
    /// This end of the session over eBGP; unchanged over iBGP.
    Standard,
    /// This end of the session, except on reflected routes.
    OwnUnlessReflected,
    Own,
    Unchanged,
}

/// When the best route is from this neighbour, routes as good as it share the load, if they are
/// from neighbours with more than one path too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Multipath {
    pub paths: u8,
    pub likeness: PathLikeness,
}

/// How alike two AS paths of one length must be for their routes to share the load.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathLikeness {
    SamePath,
    SameNeighborAs,
    SameLength,
}
