//! Conditions: tests that look for a route to some other prefix.

use cfglint_parser::Spanned;
use cfglint_parser::model::{Condition, Family, PrefixPattern, Protocol, Test};
use ipnet::IpNet;

use super::{Evaluation, Forecast, Subject};
use crate::ids::{NodeId, PrefixId};
use crate::routing::{Attributes, Plan};
use crate::truth::Truth;

impl Evaluation<'_> {
    pub(super) fn condition(&mut self, condition: &Condition) -> Truth {
        if self.is_in_condition {
            return Truth::Unsure(condition.span);
        }
        let node = self.network.node(self.device, condition.vrf);
        let candidates = candidates(self.reader.simulation.plan, &condition.test);
        // All are read, so that one round asks for every table that the answer could need.
        let each = candidates.into_iter().map(|id| self.has_route(node, id, condition));
        let found = each.fold(Truth::No, |any, one| Truth::any([any, one]));
        let truth = Truth::any([found, self.has_local_route(node, condition)]);
        self.condition = Some(Spanned::new(truth == Truth::Yes, condition.span));
        truth
    }

    /// A router has a host route to each of its own addresses, which no table holds.
    fn has_local_route(&mut self, node: NodeId, condition: &Condition) -> Truth {
        let (network, topology) = (self.network, &self.reader.simulation.topology);
        let wanted = network.addressed(node).iter().flat_map(|&interface| {
            network.local_routes(interface).filter(move |&host| {
                !condition.in_bgp
                    && by_prefix(&condition.test, host) != Some(false)
                    && topology.is_up(interface)
            })
        });
        Truth::any(wanted.map(|host| {
            self.passes(node, Subject::new(host, Protocol::Local), Attributes::default(), condition)
        }))
    }

    fn has_route(&mut self, node: NodeId, id: PrefixId, condition: &Condition) -> Truth {
        let prefix = self.reader.simulation.plan.prefix(id);
        let Some(table) = self.reader.table(node, id) else { return Truth::No };
        let route = table.route(node);
        let found = if condition.in_bgp {
            let learned = route.filter(|route| route.protocol == Protocol::Bgp);
            let subject = learned.map(|route| Subject::of(prefix, route));
            let subject = subject.unwrap_or(Subject::new(prefix, Protocol::Bgp));
            table.contribution(node).map(|attributes| (subject, attributes))
        } else {
            route.map(|route| (Subject::of(prefix, route), &route.attributes))
        };
        let Some((subject, attributes)) = found else { return Truth::No };
        self.passes(node, subject, attributes.clone(), condition)
    }

    fn passes(
        &mut self,
        node: NodeId,
        subject: Subject,
        attributes: Attributes,
        condition: &Condition,
    ) -> Truth {
        let mut other = Evaluation::new(self.reader.simulation, node, subject, attributes);
        (other.is_in_condition, other.line) = (true, condition.span);
        let truth = other.test(&condition.test, subject.prefix);
        self.doubt = self.doubt.or(other.doubt);
        truth
    }
}

/// The prefixes that have a chance of passing the test.
fn candidates(plan: &Plan, test: &Test) -> Vec<PrefixId> {
    let mut found = Vec::new();
    if !gather(plan, test, &mut found) {
        found = plan.all().collect();
    }
    found.sort_unstable();
    found.dedup();
    found.retain(|&id| by_prefix(test, plan.prefix(id)) != Some(false));
    found
}

/// Adds at least the prefixes that could pass, or returns false if the test names no bound.
fn gather(plan: &Plan, test: &Test, found: &mut Vec<PrefixId>) -> bool {
    match test {
        Test::All(tests) => tests.iter().any(|test| gather(plan, test, found)),
        Test::Any(tests) => tests.iter().all(|test| gather(plan, test, found)),
        Test::List(list) => list.entries.iter().all(|e| !e.permit || gather(plan, &e.test, found)),
        Test::Prefix(pattern) => {
            let Some(block) = block(pattern) else { return false };
            found.extend(plan.id(block));
            if *pattern.lengths.end() > block.prefix_len() {
                found.extend(plan.inside(block));
            }
            true
        }
        _ => false,
    }
}

/// A prefix that holds all those that fit.
fn block(pattern: &PrefixPattern) -> Option<IpNet> {
    let base = pattern.address.base;
    let fixed = (pattern.address.care << (128 - Family::of(base).width())).leading_ones() as u8;
    IpNet::new(base, fixed.min(*pattern.lengths.start())).ok().map(|block| block.trunc())
}

/// The test's answer, if the prefix alone gives it.
fn by_prefix(test: &Test, prefix: IpNet) -> Option<bool> {
    Forecast { prefix, protocol: None }.answer(test)
}
