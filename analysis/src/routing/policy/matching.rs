//! Whether a route passes a test.

use std::fmt::Write;
use std::mem::discriminant;
use std::net::IpAddr;

use cfglint_parser::Span;
use cfglint_parser::model::{
    Community, Count, Decision, Family, List, Pattern, PolicyIndex, Protocol, RouteKind, Test,
};
use ipnet::IpNet;
use itertools::Itertools;

use super::{Evaluation, notation_doubt};
use crate::routing::dotted;
use crate::truth::Truth;

/// Subroutine calls allowed for one route. Only a policy that calls itself needs more.
const MOST_CALLS: u32 = 200;

impl Evaluation<'_> {
    /// Prefix tests apply to `prefix`, which need not be the route's own.
    pub(super) fn test(&mut self, test: &Test, prefix: IpNet) -> Truth {
        if self.guesses.is_some()
            && let Some(guess) = self.guess(test, prefix)
        {
            return guess;
        }
        let communities = &self.attributes.communities;
        match test {
            Test::All(tests) => Truth::all(tests.iter().map(|test| self.test(test, prefix))),
            Test::Any(tests) => Truth::any(tests.iter().map(|test| self.test(test, prefix))),
            Test::Not(test) => !self.test(test, prefix),
            Test::List(list) => self.list(list, prefix),
            Test::Prefix(pattern) => pattern.matches(prefix).into(),
            Test::Family(family) => (*family == Family::of(prefix.addr())).into(),
            Test::NextHop(test) => self.test_address(test, self.subject.next_hop),
            Test::FromNeighbor(test) => self.test_address(test, self.subject.from),
            Test::ToNeighbor(test) => self.test_address(test, self.subject.to),
            Test::Interface(index) => {
                let interface = self.network.interface_id(self.device, *index);
                self.subject.hops.iter().any(|hop| hop.interface == interface).into()
            }
            Test::Protocol(protocol) => (*protocol == self.subject.protocol).into(),
            Test::Process(name) => self
                .if_known(self.subject.process.map(|own| self.network.process(own).name == name)),
            Test::Kind(kind) => (Some(*kind) == self.subject.kind).into(),
            Test::Area(_) if self.subject.protocol != Protocol::Ospf => Truth::No,
            Test::Area(_) if matches!(self.subject.kind, Some(RouteKind::OspfExternal(_))) => {
                Truth::No
            }
            Test::Area(area) => self.if_known(self.subject.area.map(|own| own == *area)),
            Test::ToLevel(level) => (Some(*level) == self.subject.level).into(),
            Test::Vrf(vrf) => (*vrf == self.subject.vrf.unwrap_or(self.vrf)).into(),
            Test::ToVrf(vrf) => (*vrf == self.vrf).into(),
            Test::Condition(index) => self.condition(&self.config().conditions[*index]),
            Test::Incoming => self.subject.is_incoming.into(),
            Test::Value(attribute, range) => range.contains(&self.value(*attribute)).into(),
            Test::Count(what, range) => range.contains(&(self.count(*what) as u32)).into(),
            Test::Origin(wanted) => (*wanted == self.attributes.origin).into(),
            Test::Community(pattern) => {
                Truth::any(communities.iter().map(|&c| self.if_known(pattern.fits(c))))
            }
            Test::ExactCommunities(wanted) => {
                let kind = wanted.first().map(discriminant);
                let alike = communities.iter().filter(|c| Some(discriminant(*c)) == kind);
                alike.eq(wanted).into()
            }
            Test::CommunityText(spelling, pattern) => {
                let words = communities.iter().filter_map(|c| c.spelled(*spelling));
                self.if_known(pattern.matches_text_of(words.format(" ")))
            }
            Test::AsPath(pattern) => self.path_matches(pattern),
            Test::DottedAsPath(pattern) => {
                self.if_known(pattern.matches(&dotted(&self.attributes.path.to_string())))
            }
            Test::Unchanged(test) => {
                self.swap_unchanged();
                let truth = self.test(test, prefix);
                self.swap_unchanged();
                truth
            }
            Test::Call(index) => self.call(*index),
            Test::Presumed(span, readings) => {
                let [likely, rival] = readings.each_ref().map(|test| self.test(test, prefix));
                if likely != rival {
                    self.doubt = self.doubt.or(notation_doubt(*span, &readings[1]));
                    self.settle(Truth::Unsure(*span));
                }
                likely
            }
            Test::Unknown(span) => Truth::Unsure(*span),
        }
    }

    pub(super) fn if_known(&self, answer: Option<bool>) -> Truth {
        answer.map_or(Truth::Unsure(self.line), Truth::from)
    }

    fn test_address(&mut self, test: &Test, address: Option<IpAddr>) -> Truth {
        address.map_or(Truth::No, |address| self.test(test, address.into()))
    }

    fn swap_unchanged(&mut self) {
        if let Some(unchanged) = &mut self.unchanged {
            std::mem::swap(unchanged, &mut self.attributes);
            self.path_text.clear();
        }
    }

    fn count(&self, what: Count) -> usize {
        let (path, communities) = (&self.attributes.path, &self.attributes.communities);
        match what {
            Count::PathLength => path.length(),
            Count::DistinctAses => path.distinct_length(),
            Count::StandardCommunities => {
                communities.iter().filter(|c| matches!(c, Community::Standard(_))).count()
            }
        }
    }

    fn path_matches(&mut self, pattern: &Pattern) -> Truth {
        if self.path_text.is_empty() {
            // Writing to a string cannot fail.
            _ = write!(self.path_text, "{}", self.attributes.path);
        }
        self.if_known(pattern.matches(&self.path_text))
    }

    fn call(&mut self, index: PolicyIndex) -> Truth {
        if self.calls >= MOST_CALLS {
            return Truth::Unsure(self.config().policies[index].span);
        }
        self.calls += 1;
        let (line, default) = (self.line, self.default.take());
        let decision = self.policy(index);
        let accepts = decision.map_or(self.accepts_by_default(), |it| it == Decision::Accept);
        (self.line, self.default) = (line, default);
        accepts.into()
    }

    fn list(&mut self, list: &List, prefix: IpNet) -> Truth {
        // Entries that may or may not match matter only if they disagree with the one that does.
        let mut unsure: [Option<Span>; 2] = [None; 2];
        let (mut permit, mut is_listed) = (false, false);
        for entry in &list.entries {
            match self.test(&entry.test, prefix) {
                Truth::No => {}
                Truth::Unsure(span) => drop(unsure[usize::from(entry.permit)].get_or_insert(span)),
                Truth::Yes => {
                    (permit, is_listed) = (entry.permit, true);
                    self.entry = if permit { self.entry } else { Some(entry.span) };
                    self.mark_entry(list, entry);
                    break;
                }
            }
        }
        if let Some(last) = list.entries.last()
            && !is_listed
            && matches!(last.test, Test::Prefix(_))
            && prefix == self.subject.prefix
        {
            self.missed = (self.missed.0 + 1, Some(last.span));
        }
        unsure[usize::from(!permit)].map_or(permit.into(), Truth::Unsure)
    }
}
