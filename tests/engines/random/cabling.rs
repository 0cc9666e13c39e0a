//! Who is joined to whom, and by what.

use itertools::Itertools;

use super::{Draft, Feature};
use crate::network::{Chassis, Medium};

const ODDITIES: &[Feature] = &[
    (2, "parallel cables", parallel),
    (2, "VLANs on one cable", vlans),
    (1, "bundle", bundle),
    (2, "shared LAN", shared),
    (1, "wide subnet", wide),
    (3, "switches", switches),
];

impl Draft {
    /// Mostly a ring with chords, so that it survives a failure. Some routers hang off it.
    pub(super) fn cable(&mut self) {
        let mut routers = self.routers();
        self.rng.shuffle(&mut routers);
        let ring = self.pick([0, 0, 0, 0, 1, 1, 2, 3]);
        let (ring, rest) = routers.split_at(routers.len() - ring);
        let mut pairs = ring.iter().copied().circular_tuple_windows().collect_vec();
        for (placed, &router) in (ring.len()..).zip(rest) {
            pairs.push((router, self.pick(routers[..placed].iter().copied())));
        }
        let (least_chords, most_links) = if routers.len() > 7 { (4, 15) } else { (0, 10) };
        for _ in 0..least_chords + self.rng.usize(..5) {
            pairs.push(self.pair());
        }
        let pairs = pairs.into_iter().map(|(a, b)| (a.min(b), a.max(b))).filter(|(a, b)| a != b);
        let oddities = self.pick([0, 0, 0, 1, 1, 2]);
        for (a, b) in pairs.unique().take(most_links - 2 * oddities) {
            self.network.cable(a, b);
        }
        (0..oddities).for_each(|_| self.apply(ODDITIES));
    }

    /// Each link is the one cable between two devices, and each LAN has one router.
    pub fn is_plainly_cabled(&self) -> bool {
        let others = ["redundant gateways", "announcement", "default route", "VRF"];
        let mut odd = ODDITIES.iter().map(|(_, name, _)| name).chain(&others);
        !odd.any(|name| self.features.contains(name))
    }

    fn pair(&mut self) -> (usize, usize) {
        let a = self.router();
        (a, self.router_but(a))
    }

    fn three(&mut self) -> Vec<usize> {
        self.rng.choose_multiple(self.routers(), 3)
    }

    fn join_two(&mut self, (a, b): (usize, usize), medium: Medium, length: u8) {
        self.network.join(&[(a, medium), (b, medium)], length);
    }
}

fn parallel(draft: &mut Draft) -> Option<()> {
    let (a, b) = draft.any(draft.network.adjacencies())?;
    draft.network.cable(a.router, b.router);
    Some(())
}

fn vlans(draft: &mut Draft) -> Option<()> {
    let (pair, port) = (draft.pair(), draft.network.new_port());
    let medium = if draft.one_in(3) { Medium::Switched } else { Medium::Tagged };
    for vlan in [100, 200] {
        draft.join_two(pair, medium(port, vlan + port as u16), 30);
    }
    Some(())
}

fn bundle(draft: &mut Draft) -> Option<()> {
    let (pair, [first, _]) = (draft.pair(), [(); 2].map(|()| draft.network.new_port()));
    draft.join_two(pair, Medium::Bundle(first), 30);
    Some(())
}

fn shared(draft: &mut Draft) -> Option<()> {
    let medium = Medium::Port(draft.network.new_port());
    let members = draft.three().into_iter().map(|router| (router, medium)).collect_vec();
    draft.network.join(&members, 29);
    Some(())
}

/// Between two routers, but with room for hosts.
fn wide(draft: &mut Draft) -> Option<()> {
    let (pair, medium) = (draft.pair(), Medium::Port(draft.network.new_port()));
    draft.join_two(pair, medium, 24);
    Some(())
}

/// One switch, or two with a trunk between them. A router's port stays up when the far side fails.
fn switches(draft: &mut Draft) -> Option<()> {
    draft.network.switches.is_empty().then_some(())?;
    let count = draft.rng.usize(1..=2);
    draft.network.switches = vec![Vec::new(); count];
    if count == 2 {
        let trunk = draft.network.new_port();
        draft.network.switches.iter_mut().for_each(|ports| ports.push((trunk, None)));
        draft.network.listed.push((trunk, [0, 1].map(Chassis::Switch)));
    }
    let routers = draft.three();
    let ports = [(); 3].map(|()| draft.network.new_port());
    let member = |index: usize| (routers[index], Medium::Port(ports[index]));
    let on_trunk = |vlan| (routers[0], Medium::Tagged(ports[0], vlan));
    let vlans = match draft.rng.u8(..4) {
        // The first router reaches each of the others over its one cable.
        0 | 1 => {
            draft.network.join(&[on_trunk(10), member(1)], 30);
            draft.network.join(&[on_trunk(20), member(2)], 30);
            vec![None, Some(10), Some(20)]
        }
        2 => {
            draft.network.join(&[member(0), member(1), member(2)], 29);
            vec![Some(10), Some(10), Some(draft.pick([10, 10, 20]))]
        }
        _ => {
            draft.network.join(&[member(0), member(1)], 30);
            vec![Some(10), Some(10)]
        }
    };
    for (index, vlan) in vlans.into_iter().enumerate() {
        let switch = index.min(count - 1);
        draft.network.switches[switch].push((ports[index], vlan));
        let ends = [Chassis::Router(routers[index]), Chassis::Switch(switch)];
        draft.network.listed.push((ports[index], ends));
    }
    Some(())
}
