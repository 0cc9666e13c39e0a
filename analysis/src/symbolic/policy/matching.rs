//! Where a route passes a test.

use std::rc::Rc;

use cfglint_parser::Span;
use cfglint_parser::model::{Count, Protocol, RouteKind, Test};

use super::flow::Walk;
use super::truth::Truth;
use crate::routing::policy::{doubt_about, notation_doubt};
use crate::symbolic::{Address, Bool, Cases};

/// What tests of prefixes apply to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Focus {
    Prefix,
    Address(Address),
}

impl Walk<'_> {
    pub fn test(&mut self, test: &Test, focus: Focus) -> Truth {
        match test {
            Test::All(tests) => self.all(tests, false, focus),
            Test::Any(tests) => !self.all(tests, true, focus),
            Test::Not(test) => !self.test(test, focus),
            Test::List(list) => self.list(list, focus),
            Test::NextHop(test) => self.test_address(test, self.subject.next_hop),
            Test::FromNeighbor(test) => self.test_address(test, self.subject.from),
            Test::ToNeighbor(test) => {
                self.test_address(test, self.symbols.addresses.constant(self.subject.to))
            }
            Test::Unchanged(test) => self.test_unchanged(test, focus),
            Test::Call(index) => self.call(*index),
            Test::Presumed(line, readings) => self.presume(*line, readings, focus),
            Test::Unknown(line) => Truth::unsure(*line),
            Test::Process(name) => {
                let network = self.encoder.network;
                self.if_known(&self.subject.process, |&own| network.process(own).name == name)
            }
            Test::Area(area) => {
                let is_external = |kind: &_| matches!(kind, Some(RouteKind::OspfExternal(_)));
                let is_external = self.subject.kind.is(self.symbols, is_external);
                let has_area = self.symbols.and([self.is_of(Protocol::Ospf), !is_external]);
                let is_in_it = self.if_known(&self.subject.area, |own| own == area);
                Truth::all(self.symbols, vec![has_area.into(), is_in_it])
            }
            _ => self.plain(test, focus).map_or_else(|| Truth::unsure(self.line), Truth::from),
        }
    }

    /// A test that has no parts. `None` for an expression that cannot be run.
    fn plain(&self, test: &Test, focus: Focus) -> Option<Bool> {
        let (symbols, subject, own) = (self.symbols, &self.subject, &self.state.attributes);
        let (network, paths, sets) = (self.encoder.network, &symbols.paths, &symbols.communities);
        Some(match test {
            Test::Prefix(_) | Test::Family(_) => match focus {
                Focus::Prefix => self.encoder.by_prefix(test)?,
                Focus::Address(address) => symbols.addresses.passes(address, test),
            },
            Test::Interface(index) => {
                let wanted = network.interface_id(network.device(self.node), *index);
                symbols.bool_cases(subject.interfaces.iter().map(|(guard, own)| match own {
                    Some(own) => (guard, own.contains(&wanted).into()),
                    None => (guard, symbols.flag()),
                }))
            }
            Test::Protocol(protocol) => self.is_of(*protocol),
            Test::Kind(kind) => subject.kind.is(symbols, |own| *own == Some(*kind)),
            Test::ToLevel(level) => (Some(*level) == subject.level).into(),
            Test::Vrf(vrf) => {
                subject.vrf.is(symbols, |own| own.unwrap_or(network.vrf_index(self.node)) == *vrf)
            }
            Test::ToVrf(vrf) => (*vrf == network.vrf_index(self.node)).into(),
            Test::Condition(position) => self.encoder.surroundings.condition(self.node, *position),
            Test::Incoming => subject.is_incoming.into(),
            Test::Value(attribute, range) => symbols.within(self.value(*attribute), range),
            Test::Count(Count::PathLength, range) => symbols.within(paths.length(own.path), range),
            Test::Count(Count::DistinctAses, range) => {
                symbols.within(paths.distinct_length(own.path), range)
            }
            Test::Count(Count::StandardCommunities, range) => sets.count_is(own.communities, range),
            Test::Origin(wanted) => symbols.is(own.origin, *wanted as u8),
            Test::Community(pattern) => sets.has(own.communities, pattern)?,
            Test::ExactCommunities(wanted) => sets.is_exactly(own.communities, wanted),
            Test::CommunityText(spelling, pattern) => {
                sets.text_matches(own.communities, *spelling, pattern)?
            }
            Test::AsPath(pattern) => paths.matches(own.path, pattern, false)?,
            Test::DottedAsPath(pattern) => paths.matches(own.path, pattern, true)?,
            _ => return None,
        })
    }

    pub fn is_of(&self, protocol: Protocol) -> Bool {
        self.subject.protocol.is(self.symbols, |own| *own == protocol)
    }

    fn if_known<T>(&self, value: &Cases<Option<T>>, test: impl Fn(&T) -> bool) -> Truth
    where
        T: Clone + Eq + std::hash::Hash,
    {
        let passes = value.is(self.symbols, |own| own.as_ref().is_some_and(&test));
        Truth::unless(self.symbols, passes, value.is(self.symbols, Option::is_none), self.line)
    }

    /// All of `tests` hold, or all fail. A route gets no further than the first that settles it.
    pub fn all(&mut self, tests: &[Test], must_fail: bool, focus: Focus) -> Truth {
        let (mut parts, mut open, mut counted) = (Vec::<Truth>::new(), Bool::TRUE, 0);
        for test in tests {
            let part = if is_inert(test) {
                self.test(test, focus)
            } else {
                open = self.symbols.and(parts[counted..].iter().map(|part| !part.no).chain([open]));
                counted = parts.len();
                self.only_where(open, |walk| walk.test(test, focus))
            };
            let part = if must_fail { !part } else { part };
            if part.no == Bool::TRUE {
                return Bool::FALSE.into();
            }
            parts.push(part);
        }
        Truth::all(self.symbols, parts)
    }

    fn test_address(&mut self, test: &Test, address: Address) -> Truth {
        let has_one = !self.symbols.addresses.is(address, None);
        if has_one == Bool::FALSE {
            return has_one.into();
        }
        let passes = self.only_where(has_one, |walk| walk.test(test, Focus::Address(address)));
        Truth::all(self.symbols, vec![has_one.into(), passes])
    }

    fn test_unchanged(&mut self, test: &Test, focus: Focus) -> Truth {
        let (symbols, before) = (self.symbols, self.state.clone());
        self.state_mut().swap_unchanged(symbols);
        let swapped = self.state.clone();
        let truth = self.test(test, focus);
        if Rc::ptr_eq(&swapped, &self.state) {
            self.state = before;
        } else {
            self.state_mut().swap_unchanged(symbols);
        }
        truth
    }

    fn presume(&mut self, line: Span, readings: &[Test; 2], focus: Focus) -> Truth {
        let symbols = self.symbols;
        let [likely, rival] = readings.each_ref().map(|test| self.test(test, focus));
        let differ = !likely.agrees_with(symbols, &rival);
        if differ == Bool::FALSE {
            return likely;
        }
        self.note(differ, notation_doubt(line, &readings[1]).unwrap_or(doubt_about(line)));
        Truth::either(symbols, symbols.and([differ, symbols.flag()]), rival, likely)
    }
}

/// It is plain at a glance that trying it neither changes the route nor notes a doubt.
fn is_inert(test: &Test) -> bool {
    !matches!(
        test,
        Test::All(_)
            | Test::Any(_)
            | Test::Not(_)
            | Test::List(_)
            | Test::NextHop(_)
            | Test::FromNeighbor(_)
            | Test::ToNeighbor(_)
            | Test::Unchanged(_)
            | Test::Call(_)
            | Test::Presumed(..)
    )
}
