//! OSPF (RFC 2328, RFC 5340). Routers that share an area agree on its map, so there is no flooding
//! to imitate: routes come from shortest paths, found backwards from where a prefix is advertised.

mod adjacency;
mod areas;
mod exits;
mod external;
mod flat;
mod flooding;
mod graph;
mod internal;
mod support;
mod virtual_links;

pub(crate) use adjacency::{End, adjacency, are_alike};
pub(crate) use areas::{BACKBONE, area_settings};
pub(super) use flat::{external_advert, incoming, internal_advert};
pub(super) use flooding::{Flooding, route};
pub(crate) use graph::{Graph, ends, link_cost};
pub(crate) use internal::{crosses_border, may_send_defaults};
pub(super) use support::{Areas, adjacent, derives_external};
