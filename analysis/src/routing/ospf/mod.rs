//! OSPF (RFC 2328). Routers that share an area agree on its map, so there is no flooding to
//! imitate: routes come from shortest paths, found backwards from where a prefix is advertised.

mod adjacency;
mod areas;
mod flooding;
mod graph;

pub(crate) use adjacency::{End, Mismatch, adjacency};
pub(crate) use areas::stub_area;
pub(super) use flooding::Flooding;
pub(crate) use graph::Graph;
