//! One end of a BGP session.

use std::net::{IpAddr, Ipv4Addr};
use std::sync::Arc;

use ipnet::IpNet;

use crate::model::{Chain, Community, Family, InterfaceIndex, OwnDefault, Test};
use crate::{Span, Spanned};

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
    /// It claims this AS instead, and adds only that to paths, if the other end expects it.
    pub fallback_as: Option<u32>,
    /// `remote_as` is another member of this device's confederation (RFC 5065).
    pub is_confederate: bool,
    /// A path from it is a loop if it holds one of these, or over eBGP `local_as`.
    pub own_systems: Arc<[u32]>,
    /// What goes in front of the path of a route sent over eBGP: usually `[local_as]`.
    pub prepend_sent: Vec<u32>,
    /// What goes in front of the path of a route received over eBGP: usually nothing.
    pub prepend_received: Vec<u32>,
    /// The same, but only as the route is passed on over a session with another `local_as`.
    pub prepend_relayed: Option<u32>,
    /// What goes behind `prepend_sent`, on routes from neighbours that have no `prepend_relayed`.
    pub prepend_transit: Option<u32>,
    /// The line that gives an iBGP session an AS other than the device's. It is not certain what
    /// becomes of a route that passes between this session and one with another `local_as`.
    pub unsure_alias: Option<Span>,
    /// Without one, the address of the interface that leads to the neighbour. For a link-local
    /// neighbour, it is the interface of the link.
    pub source: Option<Spanned<SessionSource>>,
    /// The TTL of an eBGP session's packets. Without one, the neighbour must be on a connected
    /// subnet.
    pub multihop: Option<u8>,
    /// Their TTL without multihop.
    pub direct_ttl: u8,
    /// The least TTL with which the other end's packets may arrive (RFC 5082).
    pub least_ttl: u8,
    /// An eBGP path from it must start with its AS.
    pub enforces_first_as: bool,
    /// Its next hops need not be on a connected subnet, even without multihop.
    pub accepts_remote_next_hop: bool,
    /// It waits for the other end to connect.
    pub passive: bool,
    pub shutdown: Option<Span>,
    /// Whether it has a password or a key chain (RFC 2385, RFC 5925), if the stored config tells.
    pub signed: Option<bool>,
    /// The families that the session carries.
    pub families: Vec<NeighborFamily>,
}

impl Neighbor {
    pub fn is_internal(&self) -> bool {
        self.local_as == self.remote_as.value
    }

    pub fn peering(&self) -> Peering {
        match self.is_internal() {
            true => Peering::Internal,
            false if self.is_confederate => Peering::Confederate,
            false => Peering::External,
        }
    }

    /// The interface of the link, if the neighbour's address means nothing without one.
    pub fn link(&self) -> Option<InterfaceIndex> {
        match (self.address, self.source?.value) {
            (IpAddr::V6(address), SessionSource::Interface(interface)) => {
                address.is_unicast_link_local().then_some(interface)
            }
            _ => None,
        }
    }

    /// It is eBGP without multihop.
    pub fn is_single_hop(&self) -> bool {
        !self.is_internal() && self.multihop.is_none()
    }

    pub fn family(&self, family: Family) -> Option<&NeighborFamily> {
        self.families.iter().find(|settings| settings.family == family)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Peering {
    Internal,
    /// The session is set up as eBGP, but its routes are treated as iBGP routes.
    Confederate,
    External,
}

/// Any router with an address in `prefix` may connect, and becomes a neighbour like `pattern`.
/// There is one for each AS that is accepted, and the longest prefix applies.
#[derive(Clone, Debug)]
pub struct NeighborRange {
    pub prefix: IpNet,
    /// Its address is the prefix's first, which is how a gap names these sessions.
    pub pattern: Neighbor,
    /// It accepts any AS but its own, whatever `pattern` has.
    pub any_foreign_as: bool,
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
    /// A policy or a list is applied on import, and on export. The chains also hold what stands for
    /// other settings.
    pub has_policy: [bool; 2],
    /// The session is closed, or further routes are refused, past this many prefixes from it.
    pub most_prefixes: Option<u32>,
    /// The distance, weight and (if they bring none) local preference of routes from here.
    pub distance: u32,
    pub weight: u32,
    pub local_preference: Option<u32>,
    /// The cluster id, if the neighbour is a route reflector client.
    pub client_of_cluster: Option<Ipv4Addr>,
    pub next_hop: NextHopRule,
    pub sends_communities: bool,
    pub sends_large_communities: bool,
    pub sends_extended_communities: bool,
    /// Routes from it get this community, and those that have it are not sent to it.
    pub site_of_origin: Option<Spanned<Community>>,
    /// How many times this device's AS may appear in a received path.
    pub own_as_allowed: u8,
    /// Routes whose path starts with the neighbour's AS are not sent to it.
    pub withholds_peer_as: bool,
    /// The neighbour's AS is replaced by `local_as` in paths sent to it.
    pub as_override: bool,
    pub removes_private: Option<PrivateRemoval>,
    pub conditions: Vec<ConditionalRoutes>,
    /// Routes that an aggregate suppresses are put to this in place of `export`.
    pub unsuppress: Option<Chain>,
    /// If the best path may not be sent to it, the best eBGP path is.
    pub advertise_external: bool,
    /// With [`Advertises::ActiveRoute`], the best BGP route is offered even if it is not active.
    pub advertise_inactive: bool,
    /// A default route is sent whether or not the table has one, bypassing `export`.
    pub default_originate: Option<OwnDefault>,
    pub multipath: Multipath,
    /// How many paths for a prefix are sent, if the neighbour can receive several (RFC 7911).
    pub paths_sent: u8,
    /// Paths other than the best are sent only if this accepts them.
    pub extra_paths: Chain,
    pub receives_paths: bool,
}

impl NeighborFamily {
    /// A plain RFC 4271 session with no policy.
    pub fn new(family: Family, distance: u32) -> Self {
        NeighborFamily {
            family,
            import: Chain::default(),
            export: Chain::default(),
            has_policy: [false; 2],
            most_prefixes: None,
            distance,
            weight: 0,
            local_preference: None,
            client_of_cluster: None,
            next_hop: NextHopRule::Standard,
            sends_communities: true,
            sends_large_communities: true,
            sends_extended_communities: true,
            site_of_origin: None,
            own_as_allowed: 0,
            withholds_peer_as: false,
            as_override: false,
            removes_private: None,
            conditions: Vec::new(),
            unsuppress: None,
            advertise_external: false,
            advertise_inactive: false,
            default_originate: None,
            multipath: Multipath::default(),
            paths_sent: 1,
            extra_paths: Chain::default(),
            receives_paths: false,
        }
    }
}

/// What is done about the private AS numbers (RFC 6996) of a path that leaves over eBGP. Those that
/// the export policy prepends stay.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PrivateRemoval {
    pub extent: PrivateExtent,
    /// Without one, the path gets shorter.
    pub replacement: Option<Replacement>,
    /// The neighbour's own AS counts as public, so that it still sees a loop.
    pub spares_peer: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PrivateExtent {
    /// All, but only from a path that has no public AS.
    WholePath,
    /// Those before the first public AS.
    Leading,
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Replacement {
    LocalAs,
    /// The last public AS before it in the path, or else the local AS.
    Nearest,
}

/// The routes that pass `routes` are sent only while `condition` holds.
#[derive(Clone, Debug)]
pub struct ConditionalRoutes {
    pub span: Span,
    pub routes: Test,
    pub condition: Test,
}

/// The next hop of a route sent to a neighbour, unless the export policy sets one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// eBGP and iBGP routes share it with each other, whatever their metrics to the next hop.
    pub mixed: bool,
}

impl Default for Multipath {
    fn default() -> Self {
        Multipath { paths: 1, likeness: PathLikeness::SamePath, mixed: false }
    }
}

/// How alike two AS paths of one length must be for their routes to share the load.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathLikeness {
    SamePath,
    SameNeighborAs,
    SameLength,
}
