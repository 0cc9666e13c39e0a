//! The changes that a policy makes to a route.

use std::ops::RangeInclusive;

use cfglint_parser::Spanned;
use cfglint_parser::model::{Action, Attribute, Community, CommunityPattern, Substitute};

use super::Evaluation;
use crate::truth::Truth;

impl Evaluation<'_> {
    pub(super) fn value(&self, attribute: Attribute) -> u32 {
        match attribute {
            Attribute::LocalPreference => self.attributes.local_preference(),
            Attribute::Metric => self.attributes.metric.unwrap_or(0),
            Attribute::Tag => self.attributes.tag,
            Attribute::Weight => self.attributes.weight,
            Attribute::Distance => self.attributes.distance,
        }
    }

    fn set(&mut self, attribute: Attribute, value: u32) {
        match attribute {
            Attribute::LocalPreference => self.attributes.local_preference = Some(value),
            Attribute::Metric => (self.attributes.metric, self.set_metric) = (Some(value), true),
            Attribute::Tag => (self.attributes.tag, self.set_tag) = (value, true),
            Attribute::Weight => self.attributes.weight = value,
            Attribute::Distance => self.attributes.distance = value,
        }
    }

    fn weigh(&mut self, own: u32, igp: u32, offset: i64) {
        let cost = match self.subject.igp_metric {
            _ if igp == 0 => 0,
            _ if self.subject.to.is_none() && !self.subject.is_incoming => return,
            Some(cost) => cost,
            None => {
                _ = self.settle(Truth::Unsure(self.line));
                return;
            }
        };
        let share = |weight: u32, value: u32| i128::from(weight) * i128::from(value);
        let sum = (share(own, self.value(Attribute::Metric)) + share(igp, cost)) / 1000;
        self.set(Attribute::Metric, (sum + i128::from(offset)).clamp(0, u32::MAX.into()) as u32);
    }

    fn remove_communities(&mut self, patterns: &[CommunityPattern]) {
        let communities = self.attributes.communities.clone();
        let mut goes = |&community: &Community| {
            let fits = Truth::any(patterns.iter().map(|p| self.if_known(p.fits(community))));
            self.settle(fits)
        };
        if communities.iter().any(&mut goes) {
            let kept = communities.iter().copied().filter(|community| !goes(community)).collect();
            self.attributes.communities = kept;
        }
    }

    fn replace_ases(&mut self, ranges: &[RangeInclusive<u32>], with: Substitute) {
        let substitute = match with {
            Substitute::OwnAs => self.config().vrfs[self.vrf].bgp.as_ref().map(|bgp| bgp.asn),
            Substitute::As(asn) => Some(asn),
            Substitute::Nothing => None,
        };
        let is_listed = |asn| ranges.iter().any(|range| range.contains(&asn));
        self.attributes.path.rewrite(|asn| if is_listed(asn) { substitute } else { Some(asn) });
    }

    pub fn apply(&mut self, actions: &[Action]) {
        self.path_text.clear();
        for action in actions {
            match action {
                Action::Set(attribute, value) => self.set(*attribute, *value),
                Action::Add(attribute, amount) => {
                    let sum = i64::from(self.value(*attribute)).saturating_add(*amount);
                    self.set(*attribute, sum.clamp(0, u32::MAX.into()) as u32);
                }
                Action::WeighMetric { own, igp, offset } => self.weigh(*own, *igp, *offset),
                Action::SetOrigin(origin) => self.attributes.origin = *origin,
                Action::AddCommunities(more) => self.attributes.add_communities(more),
                Action::RemoveCommunities(patterns) => self.remove_communities(patterns),
                Action::Prepend(front) => self.attributes.path.insert(self.outermost, front),
                Action::PrependOutermost(front) => {
                    self.attributes.path.insert(0, front);
                    self.outermost += front.len();
                }
                Action::PrependFirst(times) => {
                    if let Some(&first) = self.attributes.path.sequence.get(self.outermost) {
                        self.attributes
                            .path
                            .insert(self.outermost, &vec![first; usize::from(*times)]);
                    }
                }
                Action::ReplaceAses(ranges, with) => self.replace_ases(ranges, *with),
                Action::SetNextHop(next_hop) => self.attributes.next_hop = Some(*next_hop),
                Action::SetMetricType(kind) => self.attributes.metric_type = Some(*kind),
                Action::SetEigrpMetric(metric) => self.attributes.eigrp = Some(*metric),
                Action::SetDefault(decision) => {
                    self.default = Some(Spanned::new(*decision, self.line))
                }
                Action::When(test, actions) => {
                    if self.holds(std::slice::from_ref(test)) {
                        if let [Action::Unknown(line)] = actions[..] {
                            self.doubt = self.doubt.or(super::notation_doubt(line, test));
                        }
                        self.apply(actions);
                    }
                    self.path_text.clear();
                }
                Action::Unknown(span) => drop(self.settle(Truth::Unsure(*span))),
            }
        }
    }
}
