//! IS-IS (ISO 10589, RFC 1195, RFC 5302). As in OSPF, routes come from shortest paths, found
//! backwards from where a prefix is advertised, in each level on its own.

mod adjacency;
mod adverts;
mod flat;
mod flooding;
mod graph;
mod support;

pub(crate) use adjacency::{End, adjacency};
pub(crate) use flat::distance;
pub(super) use flat::{advert, incoming, is_in_range};
pub(crate) use flooding::MOST_NARROW_PATH;
pub(super) use flooding::{Flooding, route};
pub(crate) use graph::{Graph, MOST_NARROW, UNUSABLE, capped, ends, metrics};
pub(super) use support::{Levels, adjacent, derives};
