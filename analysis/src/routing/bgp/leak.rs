//! A path's way from one VRF's BGP table into another's.

use cfglint_parser::model::{BgpLeak, Family, Leaking, Protocol, RouteKind, Targets};
use cfglint_parser::{Span, Spanned};
use itertools::Itertools;

use super::{Path, Source};
use crate::ids::NodeId;
use crate::routing::policy::{Rejection, Subject};
use crate::routing::{Attributes, Solver};

/// Why a path does not get into another VRF.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unleaked {
    /// It came from this third VRF.
    AlreadyLeaked(NodeId),
    /// It has none of the route targets that are imported. The line at this span decides them.
    NoTarget(Span),
    /// By the policy that is applied at this span.
    Rejected(Span, Rejection),
}

impl<'a> Solver<'a> {
    /// The way that this prefix's paths may take between two nodes of one device.
    pub fn bgp_leak(&self, from: NodeId, to: NodeId) -> Option<BgpLeak<'a>> {
        let network = self.network();
        let [source, sink] = [from, to].map(|node| network.vrf_index(node));
        network.router(from).config.bgp_leak(source, sink, Family::of(self.prefix.addr()))
    }

    /// Replaces what the device's other VRFs have from `from`.
    pub(super) fn leak_paths(&mut self, from: NodeId, paths: &[Path]) {
        for to in self.network().siblings(from) {
            let Some(way) = self.bgp_leak(from, to).filter(|way| way.is_open()) else { continue };
            let copies =
                paths.iter().flat_map(|path| self.leaked_path(from, to, way, path)).collect_vec();
            self.learn(to, Source::Vrf(from), copies);
        }
    }

    /// What `to` holds when `from` offers it `path`.
    pub fn leaked_path(
        &mut self,
        from: NodeId,
        to: NodeId,
        way: BgpLeak,
        path: &Path,
    ) -> Result<Path, Unleaked> {
        if let Source::Vrf(third) = path.source {
            return Err(Unleaked::AlreadyLeaked(third));
        }
        let network = self.network();
        let subject = Subject { vrf: Some(network.vrf_index(from)), ..self.subject(from, path) };
        let span = way.span();
        let (mut attributes, policy) = match way {
            BgpLeak::Default(line) => (path.attributes.clone(), &line.value),
            BgpLeak::Targets { export, import } => {
                let (attributes, line) = self.with_targets(from, subject, &path.attributes, export);
                let is_wanted = |target| attributes.communities.contains(target);
                if !import.value.targets.iter().any(is_wanted) {
                    return Err(Unleaked::NoTarget(line));
                }
                (attributes, &import.value.policy)
            }
        };
        attributes.distance =
            self.leaking(to).map_or(0, |leaking| leaking.terms(path.is_internal()).distance);
        let mut attributes = (self.filtered(to, subject, &attributes, policy))
            .map_err(|rejection| Unleaked::Rejected(span, rejection))?;
        self.drop_next_hop(to, &mut attributes, span);
        let kind = Some(if path.is_internal() { RouteKind::Ibgp } else { RouteKind::Ebgp });
        let mut copy = Path {
            source: Source::Vrf(from),
            kind,
            attributes,
            span,
            changed_by: None,
            ..path.clone()
        };
        if path.source == Source::Table(Protocol::Connected)
            && self.leaking(to).is_some_and(|leaking| leaking.names_own_address)
        {
            for hop in copy.resolution.iter_mut().flat_map(|way| &mut way.hops) {
                hop.via = network.address_towards(hop.interface, self.prefix.addr());
            }
        }
        Ok(copy)
    }

    pub(super) fn leaking(&self, node: NodeId) -> Option<&'a Leaking> {
        Some(&self.bgp_family(self.network().vrf(node).bgp.as_ref()?).leaking)
    }

    /// The VRF's route targets take the place of any that the path arrived with. Returns the last
    /// line to have a say in them too.
    fn with_targets(
        &mut self,
        node: NodeId,
        subject: Subject,
        attributes: &Attributes,
        export: &Spanned<Targets>,
    ) -> (Attributes, Span) {
        let mut attributes = attributes.clone();
        attributes.retain_communities(|community| !community.is_route_target());
        attributes.add_communities(&export.value.targets);
        let policy = &export.value.policy;
        match (self.filtered(node, subject, &attributes, policy), policy.policies.last()) {
            (Ok(changed), Some(applied)) => (changed, applied.span),
            _ => (attributes, export.span),
        }
    }
}
