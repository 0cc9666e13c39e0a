//! What the network's routing policies look at and change, which says how much of a route matters.

use cfglint_parser::model::{
    Action, Community, CommunityPattern, Count, Device, NextHop, Redistribution, Test,
};
use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use crate::ids::DeviceId;
use crate::network::Network;

#[derive(Clone, Copy, Default)]
pub(super) struct Habits {
    /// What it does to an AS path depends on the numbers that are in it.
    pub rewrites_paths: bool,
    /// It may send a next hop on as it came.
    pub keeps_next_hops: bool,
}

#[derive(Default)]
pub(super) struct Policies<'n> {
    pub tests_paths: bool,
    /// Some test looks at a route's communities as a whole.
    tests_all_communities: bool,
    communities: FxHashSet<Community>,
    patterns: Vec<&'n CommunityPattern>,
    pub habits: IndexVec<DeviceId, Habits>,
}

/// The protocol itself acts on it.
pub(super) fn is_special(community: Community) -> bool {
    match community {
        Community::Standard(value) => value >> 16 == 0xFFFF,
        Community::Extended(_) => true,
        Community::Large(..) => false,
    }
}

impl<'n> Policies<'n> {
    pub fn new(network: &'n Network) -> Self {
        let mut policies = Policies::default();
        for router in &network.routers {
            policies.habits.push(Habits::default());
            policies.add_device(&router.config);
        }
        policies
    }

    /// To have it or not could change what becomes of a route.
    pub fn heeds(&self, community: Community) -> bool {
        self.tests_all_communities
            || is_special(community)
            || self.communities.contains(&community)
            || self.patterns.iter().any(|pattern| pattern.fits(community) != Some(false))
    }

    fn add_device(&mut self, device: &'n Device) {
        for clause in device.policies.iter().flat_map(|policy| &policy.clauses) {
            self.add_tests(&clause.tests);
            self.add_actions(&clause.actions);
        }
        for vrf in &device.vrfs {
            self.add_tests(vrf.leaks.iter().map(|leak| &leak.offered));
            let levels = vrf.isis.iter().flat_map(|isis| isis.levels.iter().flatten());
            self.add_rules(levels.flat_map(|level| &level.redistribute));
            self.add_rules(vrf.ospf.iter().flat_map(|ospf| &ospf.redistribute));
            self.add_rules(vrf.vectors.iter().flat_map(|vector| &vector.redistribute));
            let Some(bgp) = &vrf.bgp else { continue };
            self.add_rules(&bgp.redistribute);
            self.add_tests(bgp.aggregates.iter().flat_map(|aggregate| &aggregate.suppresses));
            self.add_tests(
                bgp.families.iter().flat_map(|own| &own.distances).map(|(test, _)| test),
            );
            let settings = bgp.neighbors.iter().flat_map(|neighbor| &neighbor.families);
            let rules = settings.flat_map(|settings| &settings.conditions);
            self.add_tests(rules.flat_map(|rule| [&rule.routes, &rule.condition]));
        }
    }

    fn add_rules(&mut self, rules: impl IntoIterator<Item = &'n Redistribution>) {
        for rule in rules {
            self.add_test(&rule.offered);
            self.add_actions(&rule.defaults);
        }
    }

    fn add_tests(&mut self, tests: impl IntoIterator<Item = &'n Test>) {
        tests.into_iter().for_each(|test| self.add_test(test));
    }

    fn add_test(&mut self, test: &'n Test) {
        match test {
            Test::All(tests) | Test::Any(tests) => self.add_tests(tests),
            Test::Not(test) | Test::Unchanged(test) => self.add_test(test),
            Test::Presumed(_, readings) => self.add_tests(&**readings),
            Test::List(list) => list.entries.iter().for_each(|entry| self.add_test(&entry.test)),
            Test::Community(CommunityPattern::Is(one)) => _ = self.communities.insert(*one),
            Test::Community(pattern) if !self.patterns.contains(&pattern) => {
                self.patterns.push(pattern)
            }
            Test::ExactCommunities(_)
            | Test::CommunityText(..)
            | Test::Count(Count::StandardCommunities, _) => self.tests_all_communities = true,
            Test::AsPath(_) | Test::DottedAsPath(_) | Test::Count(..) => self.tests_paths = true,
            _ => {}
        }
    }

    fn add_actions(&mut self, actions: &'n [Action]) {
        let device = self.habits.last_idx();
        for action in actions {
            match action {
                Action::When(test, actions) => {
                    self.add_test(test);
                    self.add_actions(actions);
                }
                Action::ReplaceAses(..) | Action::PrependFirst(_) => {
                    self.habits[device].rewrites_paths = true
                }
                Action::SetNextHop(NextHop::Unchanged) => {
                    self.habits[device].keeps_next_hops = true
                }
                _ => {}
            }
        }
    }
}
