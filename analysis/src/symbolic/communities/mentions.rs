//! Gathers what devices and tests say about communities.

use std::collections::BTreeSet;
use std::sync::Arc;

use cfglint_parser::model::{
    Action, Community, CommunityPattern, Device, List, Pattern, Spelling, Test, Vrf,
};
use rustc_hash::FxHashSet;

/// An expression, and the text that it is matched against.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Expression {
    pub pattern: Pattern,
    /// It reads the communities that this covers.
    pub spelling: Spelling,
    /// It reads them in that spelling, and not as their usual text.
    pub is_spelled: bool,
}

impl Expression {
    pub fn of(pattern: &CommunityPattern) -> Option<Expression> {
        let (pattern, spelling, is_spelled) = match pattern {
            CommunityPattern::Standard(pattern) => (pattern, Spelling::Pairs, false),
            CommunityPattern::Large(pattern) => (pattern, Spelling::Large, false),
            CommunityPattern::Extended(pattern) => (pattern, Spelling::Extended, false),
            CommunityPattern::Spelled(spelling, pattern) => (pattern, *spelling, true),
            _ => return None,
        };
        Some(Expression { pattern: pattern.clone(), spelling, is_spelled })
    }
}

/// Both lists may have repeats.
#[derive(Default)]
pub(super) struct Mentions {
    pub named: BTreeSet<Community>,
    /// Those over one community.
    pub expressions: Vec<Expression>,
    /// Those over the list of all.
    pub texts: Vec<(Spelling, Pattern)>,
    lists: FxHashSet<*const List>,
}

impl Mentions {
    pub fn add_device(&mut self, device: &Device) {
        for clause in device.policies.iter().flat_map(|policy| &policy.clauses) {
            self.add_tests(&clause.tests);
            self.add_actions(&clause.actions);
        }
        self.add_tests(device.conditions.iter().map(|condition| &condition.test));
        device.vrfs.iter().for_each(|vrf| self.add_vrf(vrf));
    }

    fn add_vrf(&mut self, vrf: &Vrf) {
        self.add_tests(vrf.leaks.iter().map(|leak| &leak.offered));
        self.add_actions(vrf.statics.iter().flat_map(|route| &route.attributes));
        self.add_actions(vrf.aggregates.iter().flat_map(|route| &route.attributes));
        let Some(bgp) = &vrf.bgp else { return };
        self.add_tests(bgp.redistribute.iter().map(|rule| &rule.offered));
        self.add_actions(bgp.redistribute.iter().flat_map(|rule| &rule.defaults));
        for aggregate in &bgp.aggregates {
            self.add_tests(aggregate.contributors.iter().chain(&aggregate.suppresses));
        }
        for family in &bgp.families {
            self.add_tests(family.distances.iter().map(|(test, _)| test));
            let lines = family.leaking.export.iter().chain(&family.leaking.import);
            self.named.extend(lines.flat_map(|line| &line.value.targets));
        }
        for settings in bgp.neighbors.iter().flat_map(|neighbor| &neighbor.families) {
            self.named.extend(settings.site_of_origin.map(|site| site.value));
            self.add_tests(settings.conditions.iter().flat_map(|it| [&it.routes, &it.condition]));
        }
    }

    pub fn add_tests<'t>(&mut self, tests: impl IntoIterator<Item = &'t Test>) {
        tests.into_iter().for_each(|test| self.add_test(test));
    }

    fn add_test(&mut self, test: &Test) {
        match test {
            Test::All(tests) | Test::Any(tests) => self.add_tests(tests),
            Test::Not(test) | Test::Unchanged(test) => self.add_test(test),
            Test::Presumed(_, readings) => self.add_tests(&**readings),
            Test::List(list) if self.lists.insert(Arc::as_ptr(list)) => {
                list.entries.iter().for_each(|entry| self.add_test(&entry.test))
            }
            Test::Community(pattern) => self.add_pattern(pattern),
            Test::ExactCommunities(wanted) => self.named.extend(wanted),
            Test::CommunityText(spelling, pattern) => self.texts.push((*spelling, pattern.clone())),
            _ => {}
        }
    }

    fn add_actions<'a>(&mut self, actions: impl IntoIterator<Item = &'a Action>) {
        for action in actions {
            match action {
                Action::AddCommunities(more) => self.named.extend(more),
                Action::RemoveCommunities(all) => all.iter().for_each(|it| self.add_pattern(it)),
                Action::When(test, actions) => {
                    self.add_test(test);
                    self.add_actions(actions);
                }
                _ => {}
            }
        }
    }

    fn add_pattern(&mut self, pattern: &CommunityPattern) {
        match pattern {
            CommunityPattern::Is(community) => _ = self.named.insert(*community),
            CommunityPattern::Except(wanted, spared) => {
                wanted.iter().chain(spared).for_each(|pattern| self.add_pattern(pattern))
            }
            _ => self.expressions.extend(Expression::of(pattern)),
        }
    }
}
