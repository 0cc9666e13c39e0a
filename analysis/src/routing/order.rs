//! An order of arrival that leads to one particular stable state.

use std::sync::Arc;

use ipnet::IpNet;

use crate::ids::{NodeId, PeerId};

/// What reaches a BGP speaker before anything else does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum First {
    Peer(PeerId),
    /// The device's own routes.
    Own,
}

/// Each listed speaker hears only its first source until the network has settled, and then all.
/// It is sorted. When it is empty, nothing is held back.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Order(pub Arc<[(IpNet, NodeId, First)]>);
