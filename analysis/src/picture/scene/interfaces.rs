//! What is written at the end of a cable: the port, its VLANs, and the protocols and filters on it.

use cfglint_parser::model::{Direction, InterfaceKind, Switching};
use index_vec::IndexVec;
use itertools::Itertools;

use super::Scene;
use super::sessions::SessionEnds;
use crate::explain::{attempts, title};
use crate::ids::{InterfaceId, ProcessId};
use crate::network::Membership;
use crate::picture::Note;

/// The lines of a label, and of the tooltip that goes with it.
#[derive(Clone, Default)]
pub(super) struct Remark {
    pub notes: Vec<Note>,
    pub tip: Vec<String>,
}

pub(super) struct Remarks {
    own: IndexVec<InterfaceId, Remark>,
    /// The routed interfaces over each port: itself, its bundle, or their subinterfaces.
    routed: IndexVec<InterfaceId, Vec<InterfaceId>>,
}

impl Remark {
    pub fn extend(&mut self, other: &Remark) {
        self.notes.extend_from_slice(&other.notes);
        self.tip.extend_from_slice(&other.tip);
    }
}

/// `Gi0/1` for `GigabitEthernet0/1`, as people write it.
pub(super) fn short_name(name: &str) -> String {
    let kind = name.find(|c: char| c.is_ascii_digit()).unwrap_or(0);
    match name.get(..2).filter(|_| kind > 7) {
        Some(start) => format!("{start}{}", &name[kind..]),
        None => name.to_owned(),
    }
}

fn vlans(switching: &Switching) -> String {
    let ranges = switching.tagged.iter().map(|range| match range.start() == range.end() {
        true => range.start().to_string(),
        false => format!("{}-{}", range.start(), range.end()),
    });
    match switching.untagged.filter(|_| !switching.is_trunk()) {
        Some(vlan) => format!("VLAN {vlan}"),
        None if switching.tagged.iter().map(ExactSizeIterator::len).sum::<usize>() > 4000 => {
            "trunk".into()
        }
        None => format!("trunk {}", ranges.format(",")),
    }
}

impl Scene<'_> {
    pub(super) fn remarks(&self, sessions: &SessionEnds) -> Remarks {
        let network = self.network;
        let mut own: IndexVec<InterfaceId, _> =
            network.interfaces().map(|_| Remark::default()).collect();
        let in_ospf = network.ospfs.all().flat_map(|id| network.ospf_interfaces(id));
        let has_areas = !in_ospf.map(|(_, own)| own.area).all_equal();
        for (process, member) in network.all_memberships() {
            let remark = &mut own[member.interface];
            if let Some(note) = self.protocol(process, member, has_areas) {
                remark.notes.push(note);
                remark.tip.push(self.quotes.line(member.span));
            }
        }
        for (peer, end) in sessions.iter_enumerated() {
            if let (Some(end), Some(interface)) = (end, self.link_of(peer)) {
                own[interface].extend(&end.remark);
            }
        }
        let mut routed: IndexVec<InterfaceId, _> = own.iter().map(|_| Vec::new()).collect();
        for id in network.interfaces() {
            self.add_obstacles(id, &mut own[id]);
            if network.is_routed(id)
                && !matches!(network.interface(id).kind, InterfaceKind::Vlan(_))
            {
                network.ports(id).into_iter().for_each(|port| routed[port].push(id));
            }
        }
        Remarks { own, routed }
    }

    /// `OSPF cost 10`, unless the process routes another family.
    fn protocol(&self, process: ProcessId, member: Membership, has_areas: bool) -> Option<Note> {
        let (network, family, interface) = (self.network, self.family(), member.interface);
        let own = network.process(process);
        if own.family.is_some_and(|own| own != family) {
            return None;
        }
        let name = title(own.protocol);
        if !member.speaks {
            return Some(Note::plain(format!("{name} passive")));
        }
        let meets = |other| {
            let pairs = attempts(network, interface, other, Some(family)).into_iter().flatten();
            pairs.into_iter().any(|pair| pair.near.process == process)
        };
        let mut others = network.as_built.neighbors(interface).peekable();
        if others.peek().is_some() && !others.any(meets) {
            return Some(Note::alert(format!("no {name} neighbour")));
        }
        let detail = match process {
            ProcessId::Ospf(id) => {
                network.ospf_interface(id, interface).map(|own| match has_areas {
                    true => format!(" area {} cost {}", own.area, own.cost),
                    false => format!(" cost {}", own.cost),
                })
            }
            ProcessId::Isis(id) => {
                let (_, own) = network.isis_interfaces(id).find(|(id, _)| *id == interface)?;
                let circuit = own.levels.iter().flatten().next_back();
                circuit.map(|circuit| format!(" metric {}", circuit.metrics[family as usize]))
            }
            ProcessId::Vector(_) => None,
        };
        Some(Note::routine(format!("{name}{}", detail.unwrap_or_default())))
    }

    fn add_obstacles(&self, id: InterfaceId, remark: &mut Remark) {
        let interface = self.network.interface(id);
        for applied in interface.filters.iter().filter(|own| own.family == self.family()) {
            let filter = self.network.filter((self.network.device_of(id), applied.filter));
            let direction = if applied.direction == Direction::In { "in" } else { "out" };
            remark.notes.push(Note::plain(format!("filter {direction}: {}", filter.name)));
            remark.tip.push(self.quotes.line(applied.span));
        }
        if let Some(line) = interface.shutdown {
            remark.notes.push(Note::alert("shut down"));
            remark.tip.push(self.quotes.line(line));
        }
    }

    /// The first note is the name of the port, or of its bundle. If there are `members`, other routed
    /// interfaces are left out.
    pub(super) fn port_remark(
        &self,
        port: InterfaceId,
        members: &[InterfaceId],
        remarks: &Remarks,
    ) -> Remark {
        let network = self.network;
        let bundle = network.interface(port).bundle.map(|bundle| network.sibling(port, bundle));
        let named = network.interface(bundle.unwrap_or(port));
        let mut all = Remark { notes: vec![Note::plain(short_name(&named.name))], tip: Vec::new() };
        let mut svis = Vec::new();
        if let Some(switching) = &named.switching {
            all.notes.push(Note::plain(vlans(switching)));
            all.tip.push(self.quotes.line(switching.span));
            svis = network.routed_over(bundle.unwrap_or(port));
            svis.retain(|&svi| network.as_built.neighbors(svi).next().is_some());
        }
        let above = remarks.routed[port].iter().copied().chain(svis);
        let above = above.filter(|id| members.is_empty() || members.contains(id));
        for id in [port].into_iter().chain(bundle).chain(above).unique() {
            let (interface, mut remark) = (network.interface(id), remarks.own[id].clone());
            let addresses = interface.addresses.iter().map(|address| address.span);
            let lines = [interface.span].into_iter().chain(addresses);
            all.tip.extend(lines.map(|line| self.quotes.line(line)).dedup());
            if let InterfaceKind::Vlan(vlan) | InterfaceKind::Sub { tag: Some(vlan), .. } =
                interface.kind
            {
                match remark.notes.first_mut() {
                    Some(first) => first.text = format!("VLAN {vlan}: {}", first.text),
                    None => remark.notes.push(Note::plain(format!("VLAN {vlan}"))),
                }
            }
            all.extend(&remark);
        }
        all.notes = all.notes.into_iter().unique().collect();
        all
    }
}
