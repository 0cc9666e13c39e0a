//! All that a policy can change, and how the ways through it join.

use std::rc::Rc;

use cfglint_parser::model::{Decision, MetricType, NextHop};

use crate::symbolic::{Attributes, Bool, Cases, Symbols};

/// How many changes to a path or a set of communities may pile up. Questions about them recurse.
const DEEPEST: u32 = 64;

#[derive(Clone, PartialEq)]
pub(super) struct State {
    pub attributes: Attributes,
    pub set_metric: Bool,
    pub set_tag: Bool,
    pub outermost: Cases<usize>,
    /// What a clause has put in the place of the chain's default.
    pub default: Cases<Option<Decision>>,
    /// Where a clause has changed the route and continued, and the attributes before the first did.
    pub unchanged: Option<(Bool, Attributes)>,
    /// A clause of the policy that is running has continued.
    pub has_continued: Bool,
    /// How many changes have piled up on the path, and on the communities.
    depths: [u32; 2],
}

impl State {
    pub fn new(attributes: Attributes) -> State {
        State {
            attributes,
            set_metric: Bool::FALSE,
            set_tag: Bool::FALSE,
            outermost: 0.into(),
            default: None.into(),
            unchanged: None,
            has_continued: Bool::FALSE,
            depths: [0; 2],
        }
    }

    /// No two guards may hold at once. `None` if none can.
    pub fn cases(symbols: &Symbols, cases: &[(Bool, Rc<State>)]) -> Option<Rc<State>> {
        let cases: Vec<_> = cases.iter().filter(|(guard, _)| *guard != Bool::FALSE).collect();
        let (_, first) = cases.first()?;
        if cases.iter().all(|(_, state)| Rc::ptr_eq(state, first) || state == first) {
            return Some(first.clone());
        }
        let each = || cases.iter().map(|(guard, state)| (*guard, &**state));
        let flag = |of: fn(&State) -> Bool| {
            symbols.bool_cases(each().map(|(guard, state)| (guard, of(state))))
        };
        let attributes: Vec<_> = each().map(|(guard, state)| (guard, &state.attributes)).collect();
        let unchanged: Vec<_> = each()
            .filter_map(|(guard, state)| Some((guard, &state.unchanged.as_ref()?.1)))
            .collect();
        let mut merged = State {
            attributes: Attributes::cases(symbols, &attributes),
            set_metric: flag(|state| state.set_metric),
            set_tag: flag(|state| state.set_tag),
            outermost: Cases::merged(symbols, each().map(|(guard, own)| (guard, &own.outermost))),
            default: Cases::merged(symbols, each().map(|(guard, own)| (guard, &own.default))),
            unchanged: (!unchanged.is_empty())
                .then(|| (flag(State::has_unchanged), Attributes::cases(symbols, &unchanged))),
            has_continued: flag(|state| state.has_continued),
            depths: [0, 1].map(|at| each().map(|(_, state)| state.depths[at]).max().unwrap_or(0)),
        };
        merged.deepen(symbols, &first.attributes);
        Some(Rc::new(merged))
    }

    pub fn either(
        symbols: &Symbols,
        condition: Bool,
        then: Rc<State>,
        otherwise: Rc<State>,
    ) -> Rc<State> {
        State::cases(symbols, &[(condition, then), (!condition, otherwise.clone())])
            .unwrap_or(otherwise)
    }

    /// Counts a step from `before`. A late value starts the count again, as questions stop at it.
    pub fn deepen(&mut self, Symbols { paths, communities, .. }: &Symbols, before: &Attributes) {
        let (own, [path_depth, set_depth]) = (&mut self.attributes, &mut self.depths);
        *path_depth += u32::from(own.path != before.path);
        *set_depth += u32::from(own.communities != before.communities);
        if *path_depth > DEEPEST {
            let late = paths.late();
            paths.define(late, own.path);
            (own.path, *path_depth) = (late, 0);
        }
        if *set_depth > DEEPEST {
            let late = communities.late();
            communities.define(late, own.communities);
            (own.communities, *set_depth) = (late, 0);
        }
    }

    fn has_unchanged(&self) -> Bool {
        self.unchanged.as_ref().map_or(Bool::FALSE, |(has, _)| *has)
    }

    /// Remembers the attributes, wherever none are remembered yet.
    pub fn keep_unchanged(&mut self, symbols: &Symbols) {
        let kept = match &self.unchanged {
            Some((has, kept)) => Attributes::either(symbols, *has, kept, &self.attributes),
            None => self.attributes.clone(),
        };
        self.unchanged = Some((Bool::TRUE, kept));
    }

    pub fn swap_unchanged(&mut self, symbols: &Symbols) {
        if let Some((has, kept)) = &mut self.unchanged {
            let earlier = Attributes::either(symbols, *has, kept, &self.attributes);
            *kept = std::mem::replace(&mut self.attributes, earlier);
        }
    }

    /// Lets everything be anything, as after a line that is not modelled.
    pub fn scramble(&mut self, symbols: &Symbols) {
        let next_hops = [NextHop::Own, NextHop::PeerAddress, NextHop::Unchanged, NextHop::Discard];
        let next_hops = Cases::any(symbols, next_hops.map(Some));
        let keeps = symbols.flag();
        let next_hop =
            Cases::merged(symbols, [(keeps, &self.attributes.next_hop), (!keeps, &next_hops)]);
        let metric_type = Cases::any(symbols, [None, Some(MetricType::One), Some(MetricType::Two)]);
        let any = Attributes::arbitrary(symbols);
        let or_default =
            |has, value, default: u32| symbols.either(has, value, symbols.constant(default));
        self.attributes = Attributes {
            metric: or_default(any.has_metric, any.metric, 0),
            local_preference: or_default(any.has_local_preference, any.local_preference, 100),
            metric_type,
            next_hop,
            ..any
        };
        (self.set_metric, self.set_tag) = (symbols.flag(), symbols.flag());
        self.default = Cases::any(symbols, [None, Some(Decision::Accept), Some(Decision::Reject)]);
        // Some numbers may have become outermost. In an arbitrary path, it is no matter how many.
        let keeps = symbols.flag();
        self.outermost = Cases::merged(symbols, [(keeps, &self.outermost), (!keeps, &1.into())]);
    }
}
