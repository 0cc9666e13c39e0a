//! The policies of Gao and Rexford's "Stable Internet routing without global coordination" (2000).

use super::{Action, Clause, Neighbor, Network, Test};

/// On a route that has come down from a provider or across from a peer.
pub const SPENT: &str = "1:1";

/// What a neighbour is to a router.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Customer,
    Peer,
    Provider,
}

impl Network {
    /// `role` says what its second router is to its first. A route from a peer or a provider is
    /// tagged, liked less, and sent to customers only.
    pub fn do_business(&mut self, role: impl Fn(usize, usize) -> Role) {
        let (tag, block) = (Action::AddTag(SPENT), Clause(Test::Tag(SPENT), Action::Reject));
        let always = |action| Clause(Test::Always, action);
        self.edit_sessions(|near, far, neighbor| {
            neighbor.policies = match role(near, far) {
                Role::Customer => [vec![always(Action::Prefer(200))], vec![always(tag)]],
                Role::Peer => [vec![always(Action::Prefer(150))], vec![block, always(tag)]],
                Role::Provider => [vec![], vec![block]],
            }
        });
    }

    /// Calls `edit` with each two adjacent routers, and the first's end of their session.
    pub fn edit_sessions(&mut self, mut edit: impl FnMut(usize, usize, &mut Neighbor)) {
        for (near, far) in self.adjacencies() {
            let address = self.address(far).addr();
            let mut neighbors = self.bgp(near.router).neighbors.iter_mut();
            let neighbor = neighbors.find(|own| own.address == address);
            edit(near.router, far.router, neighbor.expect("they have a session"));
        }
    }

    /// An AS for each router, of which only `origin` announces its LAN.
    pub fn run_ebgp_from(&mut self, origin: usize) {
        for router in 0..self.routers.len() {
            self.run_bgp(router, 1000 + router as u32);
            self.bgp(router).networks.retain(|_| router == origin);
        }
        self.peer_externally();
    }
}
