//! Route maps, and the lists that they and BGP neighbours use.

mod lists;
mod lower;
mod matches;
mod regex;
mod route_maps;
mod sets;

pub(super) use self::lists::{
    Lists, as_path_list, community_list, large_community_list, prefix_list,
};
pub(super) use self::lower::{Policies, RouteFilter};
pub(crate) use self::regex::translate as translate_regex;
pub(super) use self::route_maps::{COMMANDS, RouteMaps, open, unknown_test};
