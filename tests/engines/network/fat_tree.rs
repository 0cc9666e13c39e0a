//! The data centres of ACORN's section 6.1, with an AS for each router.

use itertools::iproduct;

use super::{Action, Clause, Network, Test};

/// How many aggregation routers a route has crossed: one, two, or more.
pub const CROSSED: [&str; 3] = ["1:1", "1:2", "1:3"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fabric {
    ShortestPath,
    /// Only a route that has crossed no aggregation router may go up.
    ValleyFree,
    /// The same, but the last pod's top-of-rack routers drop all that has crossed one.
    Buggy,
}

/// Each pod's top-of-rack routers come first, then each pod's aggregation routers, then the core.
/// Only the first announces its LAN.
pub struct FatTree {
    /// An even number.
    pub pods: usize,
}

impl FatTree {
    /// How many top-of-rack routers there are, and how many aggregation routers.
    pub fn racks(&self) -> usize {
        self.pods * self.pods / 2
    }

    pub fn network(&self, fabric: Fabric) -> Network {
        let (half, racks) = (self.pods / 2, self.racks());
        let mut network = Network::new(2 * racks + half * half);
        for (pod, own, other) in iproduct!(0..self.pods, 0..half, 0..half) {
            let aggregation = racks + pod * half + own;
            network.cable(aggregation, pod * half + other);
            network.cable(aggregation, 2 * racks + own * half + other);
        }
        network.run_ebgp_from(0);
        if fabric == Fabric::ShortestPath {
            return network;
        }
        let [one, two, more] = CROSSED;
        let drop_crossed = CROSSED.map(|tag| Clause(Test::Tag(tag), Action::Reject));
        let count = [(one, two), (two, more), (more, more)];
        let count = count.map(|(old, new)| Clause(Test::Tag(old), Action::SetTag(new)));
        network.edit_sessions(|near, far, neighbor| {
            let ([import, export], is_up) = (&mut neighbor.policies, far > near);
            let is_aggregation = (racks..2 * racks).contains(&near);
            if is_up {
                export.extend(drop_crossed);
            } else if is_aggregation {
                export.extend(count);
            }
            if is_aggregation {
                export.push(Clause(Test::Always, Action::SetTag(one)));
            }
            if fabric == Fabric::Buggy && (racks - half..racks).contains(&near) {
                import.extend(drop_crossed);
            }
        });
        network
    }
}
