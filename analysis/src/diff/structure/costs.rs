//! The prefixes for which a change of interior costs could turn some choice of route.
//!
//! Scaling every link alike keeps the order of any two paths to one place. It need not where paths
//! end in different places, whose own costs were not scaled, or where a metric is put to other use:
//! as a MED, in another protocol, in a policy, or to choose among BGP next hops.

use cfglint_parser::model::{Family, Protocol, Reach, SummaryCost};
use ipnet::IpNet;
use itertools::{Itertools, iproduct};
use rayon::prelude::*;

use super::dependence::{Dependence, has_nssa};
use super::exits::{Drift, keeps_next_hops};
use super::metrics::{Cost, Metrics, Scale};
use super::policy::Habits;
use super::transfers::{Transfer, Transfers};
use super::weights::Weights;
use crate::diff::NEW;
use crate::diff::pairing::Pair;
use crate::ids::{InterfaceId, PrefixId};
use crate::network::Network;
use crate::routing::{Plan, Seed, isis};

pub(super) struct Costs {
    pub prefixes: Vec<IpNet>,
    pub aims: Vec<Vec<InterfaceId>>,
    /// BGP chooses alike among next hops, for any prefix.
    pub keeps_exits: bool,
    pub are_same: bool,
}

pub(super) struct Changed {
    pub metrics: Metrics,
    pub scale: Option<Scale>,
    /// Some table chooses between two processes' routes by their metrics.
    has_rivals: bool,
    keeps_forwarding_addresses: bool,
}

pub(super) struct Judge<'a> {
    pub network: &'a Network,
    pub plan: &'a Plan,
    pub transfers: &'a Transfers<'a>,
    pub habits: &'a Habits,
    pub changed: Vec<Changed>,
    has_nssa: bool,
    /// A BGP path keeps the next hop that it starts with.
    pub keeps_next_hops: bool,
}

/// `None` if any prefix could be affected. All else about the two versions' interfaces is the same.
pub(super) fn compare(
    pair: &Pair,
    transfers: &Transfers,
    habits: &Habits,
    dependence: &Dependence,
) -> Option<Costs> {
    let (network, plan) = (pair.networks[NEW], pair.versions[NEW].plan);
    let kinds = iproduct!([Protocol::Ospf, Protocol::Isis], [Family::V4, Family::V6]);
    let all = kinds.map(|(protocol, family)| Metrics::new(pair, protocol, family));
    let mut changed: Vec<_> = all.collect::<Option<_>>()?;
    changed.retain(Metrics::are_changed);
    if changed.is_empty() {
        let (prefixes, aims) = Default::default();
        return Some(Costs { prefixes, aims, keeps_exits: true, are_same: true });
    }
    if may_use_metrics(network, habits) || !changed.iter().all(Metrics::are_in_range) {
        return None;
    }
    let has_nssa = has_nssa(network);
    let changed =
        changed.into_iter().map(|own| Changed::new(network, own, dependence, has_nssa)).collect();
    let keeps_next_hops = keeps_next_hops(network, habits);
    let judge = Judge { network, plan, transfers, habits, changed, has_nssa, keeps_next_hops };
    let exits = [Family::V4, Family::V6].map(|family| judge.exit_drifts(family));
    let weights = judge.changed.iter().any(|own| own.scale.is_none()).then(|| Weights::new(pair));
    let unproved = |id| {
        let prefix = plan.prefix(id);
        let exits = exits[Family::of(prefix.addr()) as usize].as_deref();
        judge.keeps_choices(id, exits, weights.as_ref()).err().map(|aim| (prefix, aim))
    };
    let unproved: Vec<_> = plan.all().collect_vec().into_par_iter().filter_map(unproved).collect();
    let (prefixes, aims): (_, Vec<_>) = unproved.into_iter().unzip();
    let aims = aims.into_iter().filter(|aim| !aim.is_empty()).unique().sorted_by_key(Vec::len);
    let keeps_exits =
        exits.iter().all(|own| own.as_ref().is_some_and(|own| own.iter().all_equal()));
    Some(Costs { prefixes, aims: aims.collect(), keeps_exits, are_same: false })
}

/// A policy, a setting or an unmodelled line could make anything of a metric.
fn may_use_metrics(network: &Network, habits: &Habits) -> bool {
    let mut gaps = network.routers.iter().flat_map(|router| &router.config.gaps);
    let vrfs = || network.nodes().map(|node| network.vrf(node));
    let has_imports = vrfs().any(|vrf| {
        let ospf = vrf.ospf.iter().map(|own| &own.import);
        let mut levels = vrf.isis.iter().flat_map(|own| own.levels.iter().flatten());
        ospf.chain(vrf.isis.iter().map(|own| &own.import)).any(|own| !own.is_empty())
            || levels.any(|own| !own.own_prefixes.policies.is_empty())
    });
    habits.reads_metrics
        || habits.has_unknowns
        || habits.sets_metrics && has_imports
        || vrfs().flat_map(|vrf| &vrf.bgp).any(|bgp| bgp.best_path.med_plus_igp.is_some())
        || gaps.any(|gap| {
            matches!(
                gap.reach,
                Reach::Routes { .. } | Reach::Resolution { .. } | Reach::Adjacencies { .. }
            )
        })
}

impl Changed {
    fn new(
        network: &Network,
        metrics: Metrics,
        dependence: &Dependence,
        has_nssa: bool,
    ) -> Changed {
        let has_rivals = network.nodes().any(|node| {
            let own = network.processes_of(node).map(|id| network.process(id)).filter(|own| {
                own.protocol == metrics.protocol
                    && own.family.is_none_or(|own| own == metrics.family)
            });
            own.count() > 1 || !network.vrf(node).leaks.is_empty()
        });
        let scale = metrics.scale();
        // Only in an NSSA may a loopback's address be one.
        let subnets =
            metrics.stubs.iter().filter(|(prefix, _)| dependence.holds_next_hop(**prefix));
        let mut stubs = subnets
            .flat_map(|(_, own)| own)
            .filter(|(id, _)| has_nssa || !network.is_loopback(*id));
        let keeps = scale.is_some_and(|scale| stubs.all(|&(_, cost)| scale.excess(cost) == 0));
        Changed { metrics, scale, has_rivals, keeps_forwarding_addresses: keeps }
    }
}

impl Judge<'_> {
    /// The error has the old version's ports whose failure may show a difference, if any are known.
    fn keeps_choices(
        &self,
        id: PrefixId,
        exits: Option<&[Drift]>,
        weights: Option<&Weights>,
    ) -> Result<(), Vec<InterfaceId>> {
        let prefix = self.plan.prefix(id);
        let transfers = self.transfers.of(prefix);
        let mut holds = self.keeps_exit(id, &transfers, exits);
        for changed in
            self.changed.iter().filter(|own| own.metrics.family == Family::of(prefix.addr()))
        {
            let (ends, entries) = (self.ends(changed, id), self.entries(changed, &transfers));
            let stubs = changed.metrics.stubs.get(&prefix).map_or(&[][..], Vec::as_slice);
            holds &= self.keeps_metric_inside(changed, id, &transfers);
            holds &= match (changed.scale, weights) {
                _ if ends.is_empty() && entries.is_empty() => true,
                (Some(scale), _) => self.keeps_order(changed, scale, prefix, &ends, &entries),
                (None, Some(weights)) if entries.is_empty() && ends.len() == stubs.len() => {
                    weights.keep_order(&changed.metrics, stubs)?;
                    !changed.has_rivals
                }
                (None, _) => false,
            };
        }
        if holds { Ok(()) } else { Err(Vec::new()) }
    }

    /// The costs at which a prefix may start in the protocol, each with its interface if it has one.
    pub fn ends(
        &self,
        Changed { metrics, .. }: &Changed,
        id: PrefixId,
    ) -> Vec<(Option<InterfaceId>, Cost)> {
        let stubs = |id| metrics.stubs.get(&self.plan.prefix(id)).into_iter().flatten();
        let mut ends = stubs(id).map(|&(interface, cost)| (Some(interface), cost)).collect_vec();
        for (_, seed) in self.plan.seeds(id).iter().filter(|_| metrics.protocol == Protocol::Ospf) {
            let Seed::OspfRange { range, .. } = seed else { continue };
            let inside = self.plan.inside(range.prefix).chain([id]).flat_map(stubs);
            match range.cost {
                SummaryCost::Fixed(cost) => ends.push((None, [cost; 2])),
                _ => ends.extend(inside.map(|&(_, cost)| (None, cost))),
            }
        }
        ends
    }

    /// It takes a route from one level of IS-IS to the other with the metric that it has.
    fn is_seamless(&self, changed: &Changed, transfer: &Transfer) -> bool {
        (transfer.from, transfer.into, transfer.metric)
            == (Some(Protocol::Isis), Protocol::Isis, None)
            && changed.metrics.is_wide
            && !(self.habits.sets_metrics || changed.has_rivals)
    }

    pub fn entries(&self, changed: &Changed, transfers: &[Transfer]) -> Vec<Transfer> {
        let entries = transfers.iter().filter(|own| own.into == changed.metrics.protocol);
        entries.filter(|own| !self.is_seamless(changed, own)).copied().collect()
    }

    /// Under one scale, the nearest of the places that advertise a prefix stays the nearest.
    fn keeps_order(
        &self,
        changed: &Changed,
        scale: Scale,
        prefix: IpNet,
        ends: &[(Option<InterfaceId>, Cost)],
        entries: &[Transfer],
    ) -> bool {
        let has_one_end = ends.len() <= 1
            || matches!(ends.iter().map(|own| own.0).all_equal_value(), Ok(Some(_)));
        let has_one_entry = entries.iter().map(|own| own.node).all_equal();
        let excesses = ends.iter().map(|&(_, cost)| Some(scale.excess(cost)));
        let fits = |&metric: &u32| changed.metrics.is_wide || metric <= isis::MOST_NARROW;
        let added =
            entries.iter().map(|own| own.metric.filter(fits).map(|cost| scale.excess([cost; 2])));
        let are_even =
            |excesses: Vec<Option<i128>>| !excesses.contains(&None) && excesses.iter().all_equal();
        if entries.is_empty() {
            has_one_end || are_even(excesses.collect())
        } else if changed.has_rivals {
            false
        } else if changed.metrics.protocol == Protocol::Isis {
            ends.is_empty() && has_one_entry || are_even(excesses.chain(added).collect())
        } else {
            // An external route never competes with an internal one, and only type 1 adds its metric
            // to the links'. So does the default route of a stub area.
            let mut areas = self.network.ospfs.all().flat_map(|id| &self.network.ospf(id).areas);
            let has_stubs = prefix.prefix_len() == 0 && areas.any(|own| own.default_cost.is_some());
            let adds_up = self.habits.makes_type_one || has_stubs;
            let is_alone = has_one_entry && !self.has_nssa && !has_stubs;
            (has_one_end || are_even(excesses.collect()))
                && (ends.is_empty() || !has_stubs)
                && (is_alone
                    || changed.keeps_forwarding_addresses
                        && (!adds_up || are_even(added.collect())))
        }
    }

    /// The prefix's metric gets into no other protocol, or only as a MED that keeps its rank.
    fn keeps_metric_inside(&self, changed: &Changed, id: PrefixId, transfers: &[Transfer]) -> bool {
        let protocol = changed.metrics.protocol;
        // Where a prefix has one home, the router there never learns it.
        let homes = self
            .ends(changed, id)
            .into_iter()
            .map(|(own, _)| own.map(|id| self.network.node_of(id)));
        let mut homes = homes.chain(self.entries(changed, transfers).into_iter().map(|_| None));
        let home = homes.all_equal_value().ok().flatten().filter(|_| !changed.has_rivals);
        let origins = || transfers.iter().filter(|own| own.into == Protocol::Bgp);
        let is_plain = |own: &Transfer| {
            own.metric.is_none() && [Some(protocol), Some(Protocol::Connected)].contains(&own.from)
        };
        let keeps_rank = || {
            !self.habits.sets_metrics
                && transfers
                    .iter()
                    .all(|own| own.from != Some(Protocol::Bgp) || own.metric.is_some())
                && (origins().map(|own| own.node).all_equal()
                    || origins().all(is_plain) && self.drift(id).is_some())
        };
        transfers.iter().filter(|own| own.from == Some(protocol) && own.metric.is_none()).all(
            |own| {
                Some(own.node) == home && own.into != protocol
                    || self.is_seamless(changed, own)
                    || own.into == Protocol::Bgp && keeps_rank()
            },
        )
    }
}
