//! Classes every statement, and works out how far each unmodelled or invalid one could reach.
//!
//! A node's reach is what the lowering noted for it, or else follows from its parent's by the
//! [`Extent`] in the grammar.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::grammar::{Extent, Kind, Role, Shape};
use super::lower::surely_carries_isis;
use super::report::Report;
use super::tree::{Node, NodeId, Tree};
use crate::LineClass;
use crate::model::{Device, Family, InterfaceKind, Reach};

/// What only the lowering can know about nodes.
#[derive(Default)]
pub(super) struct Notes {
    reaches: FxHashMap<NodeId, Vec<Reach>>,
    roles: FxHashMap<NodeId, Role>,
}

impl Notes {
    /// Sets what a line at or under the node could change. With no reach at all, as for a disabled
    /// interface, nothing under the node has any.
    pub(super) fn reach(&mut self, node: Node, reaches: impl IntoIterator<Item = Reach>) {
        self.reaches.insert(node.id, reaches.into_iter().collect());
    }

    /// Overrides the grammar for the node and all under it.
    pub(super) fn role(&mut self, node: Node, role: Role) {
        self.roles.insert(node.id, role);
    }
}

pub(super) fn audit(tree: &Tree, device: &Device, notes: &Notes, report: &mut Report) {
    // What the walk never comes to is inactive, replaced, or in a group that nothing applies.
    let classes = vec![LineClass::Irrelevant; tree.len()];
    let mut auditor = Auditor { device, notes, report, classes };
    auditor.visit(tree.root(), &[Reach::EVERYTHING], None);
    let mut classes = auditor.classes;
    for &(donor, heir) in tree.heirs.iter().rev() {
        let mut class = classes[heir.index()];
        for node in tree.node(donor).lineage() {
            classes[node.id.index()] = classes[node.id.index()].max(class);
            class = class.min(LineClass::Modelled);
        }
    }
    for &(statement, node) in &tree.ends {
        report.class(statement, classes[node.index()].min(LineClass::Unmodelled));
    }
}

struct Auditor<'a> {
    device: &'a Device,
    notes: &'a Notes,
    report: &'a mut Report,
    classes: Vec<LineClass>,
}

impl Auditor<'_> {
    /// `settled` is the class of an enclosing block that answers for all that it holds,
    /// other than what is irrelevant.
    fn visit(&mut self, node: Node, outer: &[Reach], settled: Option<LineClass>) {
        let noted = if settled.is_none() { self.notes.roles.get(&node.id) } else { None };
        let role = noted.copied().unwrap_or(node.meaning().role);
        let is_sound_leaf =
            role == Role::Modelled && node.fault().is_none() && node.children().next().is_none();
        let is_silent =
            settled.is_some() || role == Role::Irrelevant || outer.is_empty() || is_sound_leaf;
        let reaches = if is_silent { Cow::Borrowed(&[][..]) } else { self.reaches(node, outer) };
        let class = match (node.fault(), settled, role) {
            (Some(fault), ..) => {
                for &reach in [Reach::Nothing].iter().chain(&*reaches) {
                    self.report.invalid(node.span(), fault.clone(), reach);
                }
                settled.unwrap_or(LineClass::Unmodelled)
            }
            (.., Role::Irrelevant) => LineClass::Irrelevant,
            (_, Some(class), _) => class,
            (.., Role::Modelled | Role::Directive) => LineClass::Modelled,
            // A protocol that is switched off does nothing, modelled or not.
            (.., Role::Unmodelled(_)) if node.has("disable") => LineClass::Irrelevant,
            (.., Role::Unmodelled(feature)) => self.gap(node, feature, &reaches),
            (.., Role::Unknown | Role::Damaged) => {
                self.gap(node, "an unfamiliar statement", &reaches)
            }
        };
        self.classes[node.id.index()] = class;
        // `set ... neighbor 192.0.2.1 description X` makes a neighbour, whatever its leaf.
        if class == LineClass::Modelled
            && matches!(node.meaning().kind, Some(Kind::Address | Kind::Host(_) | Kind::Unit))
        {
            self.report.class(node.span(), class);
        }
        for child in node.children() {
            self.visit(child, &reaches, Some(class).filter(|&class| class != LineClass::Modelled));
        }
    }

    fn gap(&mut self, node: Node, feature: &'static str, reaches: &[Reach]) -> LineClass {
        for &reach in [Reach::Nothing].iter().chain(reaches) {
            self.report.unmodelled(node.span(), feature, reach);
        }
        LineClass::Unmodelled
    }

    fn reaches<'r>(&self, node: Node, outer: &'r [Reach]) -> Cow<'r, [Reach]> {
        if let Some(noted) = self.notes.reaches.get(&node.id) {
            return noted.clone().into();
        }
        let extent = match node.meaning().role {
            Role::Damaged => return self.reaches_of_contents(node, outer).into(),
            _ => node.meaning().extent,
        };
        if extent == Extent::Same {
            return outer.into();
        }
        let mut reaches: Vec<_> = outer.iter().map(|&reach| self.extend(reach, extent)).collect();
        reaches.dedup();
        reaches.into()
    }

    fn extend(&self, reach: Reach, extent: Extent) -> Reach {
        let (vrf, family) = match reach {
            Reach::Nothing => return Reach::Nothing,
            Reach::Session { vrf, .. } => (Some(vrf), None),
            Reach::Arrivals { interface, family } => {
                (Some(self.device.interfaces[interface].vrf), Some(family))
            }
            Reach::Resolution { vrf, family } | Reach::Learned { vrf, family } => {
                (Some(vrf), family)
            }
            Reach::Prefix { vrf, prefix } => (Some(vrf), Some(Family::of(prefix.addr()))),
            Reach::Routes { vrf, family, .. } => (vrf, family),
            Reach::Adjacencies { vrf } => (vrf, None),
            Reach::Packets { interface, family } => {
                // A port's units may lie in any instance.
                let unit = interface.map(|index| &self.device.interfaces[index]).filter(|unit| {
                    !matches!(unit.kind, InterfaceKind::Port | InterfaceKind::Bundle)
                });
                (unit.map(|unit| unit.vrf), family)
            }
        };
        if let (Extent::Resolution, Some(vrf)) = (extent, vrf) {
            return Reach::Resolution { vrf, family };
        }
        match (extent, reach) {
            (
                Extent::Arrivals,
                Reach::Packets { interface: Some(interface), family: Some(family) },
            ) => Reach::Arrivals { interface, family },
            (Extent::Same, _) | (Extent::Packets | Extent::Arrivals, Reach::Packets { .. }) => {
                reach
            }
            (Extent::Nothing, _) => Reach::Nothing,
            (Extent::Packets | Extent::Arrivals, _) => Reach::Packets { interface: None, family },
            (Extent::Routes | Extent::Resolution, _) => Reach::Routes { vrf, family, within: None },
            (Extent::RoutesOf(only), _) => Reach::Routes { vrf, family: Some(only), within: None },
            (Extent::Everything, _) => Reach::EVERYTHING,
        }
    }

    /// With its header lost, a block's words are all there is to go by.
    fn reaches_of_contents(&self, block: Node, outer: &[Reach]) -> Vec<Reach> {
        const LINK_WORDS: &str = "address disable vlan-id vlan-tags native-vlan-id 802.3ad dhcp \
            unnumbered-address ethernet-switching bridge members virtual-address";
        let within = |extent| outer.iter().map(move |&reach| self.extend(reach, extent));
        let (words, vrfs) = (block.subtree(), &self.device.vrfs);
        let mtu_matters = vrfs.iter().any(|vrf| !vrf.ospf.is_empty());
        let changes_links = |node: &Node| match node.word() {
            "mtu" => mtu_matters,
            word => LINK_WORDS.split(' ').any(|known| known == word),
        };
        let iso_matters = vrfs.iter().any(|vrf| !vrf.isis.is_empty());
        let isos = words.iter().filter(|node| iso_matters && node.word() == "iso");
        // Read as a wildcard that fits, it has already put all that it could into IS-IS.
        let is_read = matches!(block.meaning().shape, Shape::Block(_))
            && block.parent().is_some_and(|heir| heir.meaning().kind.is_some());
        let adjacencies = |reach| match reach {
            Reach::Routes { vrf, .. } => Reach::Adjacencies { vrf },
            other => other,
        };
        let mut reaches: Vec<_> = match isos.clone().next() {
            _ if block.statements().all(|child| child.word() == "description") => Vec::new(),
            _ if !block.lineage().any(|node| node.word() == "interfaces")
                || words.iter().any(changes_links) =>
            {
                within(Extent::Routes).collect()
            }
            None => within(Extent::Packets).collect(),
            Some(_) if is_read && isos.clone().all(|&iso| surely_carries_isis(iso)) => {
                within(Extent::Packets).chain(within(Extent::Routes).map(adjacencies)).collect()
            }
            Some(_) => within(Extent::Routes).collect(),
        };
        reaches.dedup();
        reaches
    }
}
