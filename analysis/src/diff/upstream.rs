//! The flows that change because they lead to a device where the paths part.

use std::net::IpAddr;

use cfglint_parser::model::bits;
use itertools::Itertools;

use super::flows::{Examination, Flow, MOST_RULES, Setting, trace_both};
use super::sources::{Source, SourceKind};
use super::{Both, NEW, SIDES};
use crate::forwarding::{Entry, Next, Packet, Step};

impl Examination<'_, '_> {
    /// The like of the changed packets, from the devices and hosts whose routes lead to the change.
    pub fn upstream(&mut self, steps: &Both<Vec<Step>>) -> Option<()> {
        let Setting { pair, sources, .. } = self.setting;
        let known = self.finding.changed.clone();
        if known.is_empty() {
            return Some(());
        }
        let node = |side: usize, source: &Source| source.entries[side].node(pair.networks[side]);
        let leads_there = SIDES.map(|side| {
            leading_to(&steps[side], known.iter().map(|f| node(side, &sources[f.source]).index()))
        });
        let kinds = known.iter().map(|flow| flow.packet);
        let kinds = kinds.unique_by(|&packet| Packet { source: packet.destination, ..packet });
        let kinds = kinds.take(MOST_RULES).collect_vec();
        let mut shown = vec![false; pair.networks[NEW].node_count()];
        for flow in known.iter().filter(|flow| sources[flow.source].kind == SourceKind::Device) {
            shown[node(NEW, &sources[flow.source]).index()] = true;
        }
        for (at, source) in sources.iter().enumerate() {
            if source.kind == SourceKind::Transit
                || shown[node(NEW, source).index()]
                || !SIDES.into_iter().any(|side| leads_there[side][node(side, source).index()])
                || known.iter().any(|flow| flow.source == at)
                || !self.is_active(source)
            {
                continue;
            }
            for &kind in &kinds {
                let packet = Packet { source: self.sender(source, &known, kind), ..kind };
                if self.compare(at, &trace_both(self.simulations, source.entries, packet)) {
                    shown[node(NEW, source).index()] |= source.kind == SourceKind::Device;
                }
            }
        }
        (!self.setting.is_late()).then_some(())
    }

    /// The source's own address or host, and if it can be, one whose packets are known to change.
    fn sender(&self, source: &Source, known: &[Flow], packet: Packet) -> IpAddr {
        let network = self.setting.pair.networks[NEW];
        let is_own = |&address: &IpAddr| match source.entries[NEW] {
            Entry::Own(node) => network.owner_on(node, address).is_some(),
            Entry::Arriving(id) => network
                .subnets(id)
                .any(|subnet| subnet.contains(&address) && bits(address) > bits(subnet.addr())),
        };
        let mut senders = known.iter().take(MOST_RULES).map(|flow| flow.packet.source);
        senders.find(is_own).unwrap_or_else(|| self.usual_address(source, packet.destination))
    }
}

/// For each step, whether some branch leads from it to one of `targets`.
fn leading_to(steps: &[Step], targets: impl Iterator<Item = usize>) -> Vec<bool> {
    let mut before = vec![Vec::new(); steps.len()];
    for (at, branch) in
        steps.iter().enumerate().flat_map(|(at, s)| s.branches.iter().map(move |b| (at, b)))
    {
        if let Next::Step(next) = branch.next {
            before[next].push(at);
        }
    }
    let (mut found, mut open) = (vec![false; steps.len()], targets.collect_vec());
    while let Some(at) = open.pop() {
        if !std::mem::replace(&mut found[at], true) {
            open.extend(&before[at]);
        }
    }
    found
}
