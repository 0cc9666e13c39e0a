//! Customers that are known only by their prefixes, in the lists that let routes out to providers.

use cfglint_parser::model::Test;
use ipnet::IpNet;
use itertools::Itertools;

use super::tables::Tables;
use crate::ids::PeerId;
use crate::routing::{Announcement, Seed};
use crate::rules::outsiders::admitted;

/// Of one provider's list.
const MOST_PREFIXES: usize = 256;

/// One of `pickers` lists a prefix and would be sent `peer`'s route for it. The prefix is not the
/// network's own, nor that of a neighbour that may send only a few.
pub(super) fn has_listed_prefix(tables: &Tables, peer: PeerId, pickers: &[PeerId]) -> bool {
    let network = tables.routed.simulation.network;
    let heard = |from: PeerId, prefix| {
        let path = vec![network.neighbor(from).remote_as.value];
        admitted(tables.routed, &Announcement::plain(from, prefix, path))
    };
    let is_limited = |other: &PeerId| tables.senders.iter().all(|(sender, _)| sender != other);
    let limited = tables.outsiders.iter().copied().filter(is_limited).collect_vec();
    pickers.iter().any(|&picker| {
        let foreign = listed(tables, picker).into_iter().filter(|&it| !is_own(tables, it));
        foreign.take(MOST_PREFIXES).any(|prefix| {
            heard(peer, prefix).is_some_and(|(path, _)| tables.would_send(picker, prefix, &path))
                && limited.iter().all(|&other| heard(other, prefix).is_none())
        })
    })
}

fn is_own(tables: &Tables, prefix: IpNet) -> bool {
    let plan = tables.routed.simulation.plan;
    let default = plan.id(tables.family.everything());
    let near = plan.covering(prefix.addr()).chain(plan.inside(prefix));
    let mut seeds = near.filter(|&id| Some(id) != default).flat_map(|id| plan.seeds(id));
    seeds.any(|(_, seed)| !matches!(seed, Seed::Announced(_)))
}

/// One prefix for each entry that the policies for routes to `peer` name.
fn listed(tables: &Tables, peer: PeerId) -> Vec<IpNet> {
    let network = tables.routed.simulation.network;
    let policies = &network.router(network.peer_node(peer)).config.policies;
    let settings = network.neighbor(peer).family(tables.family);
    let applied = settings.into_iter().flat_map(|it| &it.export.policies);
    let clauses = applied.flat_map(|index| &policies[index.value].clauses);
    let mut tests = clauses.flat_map(|clause| &clause.tests).collect_vec();
    let mut prefixes = Vec::new();
    while let Some(test) = tests.pop() {
        match test {
            Test::All(parts) | Test::Any(parts) => tests.extend(parts),
            Test::Not(part) => tests.push(part),
            Test::List(list) => tests.extend(list.entries.iter().map(|entry| &entry.test)),
            Test::Prefix(pattern) if pattern.address.care != 0 => {
                prefixes.extend(IpNet::new(pattern.address.base, *pattern.lengths.start()));
            }
            _ => {}
        }
    }
    prefixes.retain(|prefix| tables.family.everything().contains(prefix));
    prefixes.iter().map(IpNet::trunc).collect()
}
