//! Table names, and how far a RIB group could leak routes.

use super::{Lowering, routes_of};
use crate::junos::grammar::Role;
use crate::junos::tree::Node;
use crate::model::{Family, Reach, VrfIndex};

/// What a routing table holds, going by a name such as `inet6.0` or `RED.inet.2`.
#[derive(Clone, Copy)]
pub(super) enum Table {
    Unicast(Family),
    Multicast,
    /// Labelled paths, which BGP next hops resolve through, and the like.
    Other,
}

/// The table's instance, which is empty for the default one, and its use.
pub(super) fn table(name: &str) -> (&str, Table) {
    let mut parts = name.rsplitn(3, '.');
    let table = match (parts.next(), parts.next()) {
        (Some("0"), Some("inet")) => Table::Unicast(Family::V4),
        (Some("0"), Some("inet6")) => Table::Unicast(Family::V6),
        (Some("1" | "2"), Some("inet" | "inet6")) => Table::Multicast,
        _ => Table::Other,
    };
    (parts.next().unwrap_or_default(), table)
}

impl Lowering<'_, '_> {
    /// A `rib-group` statement in `block` reaches the group's tables, other than the unicast table
    /// that the routes go to anyway.
    pub(super) fn rib_group(&mut self, vrf: VrfIndex, block: Node) {
        let Some(statement) = block.get("rib-group") else { return };
        let names = statement.subtree().into_iter().skip(1);
        let mut reaches = Vec::new();
        for name in names.filter(|name| !matches!(name.word(), "inet" | "inet6")) {
            let group =
                self.root.at("routing-options rib-groups").and_then(|all| all.get(name.word()));
            match group.and_then(|group| group.get("import-rib")) {
                Some(tables) => {
                    let tables = tables.subtree().into_iter().skip(1);
                    reaches.extend(tables.filter_map(|name| self.leak(vrf, name.word())));
                }
                None => reaches.push(Reach::EVERYTHING),
            }
        }
        if reaches.is_empty() {
            self.notes.role(statement, Role::Irrelevant);
        }
        self.notes.reach(statement, reaches);
    }

    fn leak(&self, from: VrfIndex, name: &str) -> Option<Reach> {
        let (instance, table) = table(name);
        let vrf = if instance.is_empty() { 0 } else { *self.vrf_names.get(instance)? };
        match table {
            Table::Unicast(family) => (vrf != from).then(|| routes_of(vrf, Some(family))),
            Table::Multicast => None,
            Table::Other => Some(routes_of(vrf, None)),
        }
    }
}
