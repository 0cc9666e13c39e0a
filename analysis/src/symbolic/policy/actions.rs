//! The changes that a policy makes to a route.

use cfglint_parser::model::{Action, Attribute, Substitute};

use super::flow::Walk;
use crate::routing::policy::{doubt_about, notation_doubt};
use crate::symbolic::{Bool, Cases, Num, Path, Terms};

/// No sum of weighted metrics comes near it, and adding to it cannot overflow.
const HUGE: i64 = 1 << 60;

fn times(terms: &Terms, number: Num, factor: u32) -> Num {
    (0..u32::BITS - factor.leading_zeros()).rev().fold(terms.constant(0), |product, bit| {
        let doubled = terms.sum(product, product);
        if factor >> bit & 1 == 1 { terms.sum(doubled, number) } else { doubled }
    })
}

/// With weights in thousandths, rounded down. `None` if it takes a fraction of an unknown.
fn weighted_sum(terms: &Terms, shares: [(u32, Num); 2]) -> Option<Num> {
    let (mut known, mut sum) = (0, terms.constant(0));
    for (weight, value) in shares {
        match terms.bounds(value) {
            (low, high) if low == high => known += i128::from(weight) * i128::from(low),
            _ if weight % 1000 == 0 => sum = terms.sum(sum, times(terms, value, weight / 1000)),
            _ => return None,
        }
    }
    Some(terms.plus(sum, i64::try_from(known / 1000).ok()?))
}

impl Walk<'_> {
    pub fn value(&self, attribute: Attribute) -> Num {
        let own = &self.state.attributes;
        match attribute {
            Attribute::LocalPreference => own.local_preference,
            Attribute::Metric => own.metric,
            Attribute::Tag => own.tag,
            Attribute::Weight => own.weight,
            Attribute::Distance => own.distance,
        }
    }

    fn set(&mut self, attribute: Attribute, value: Num) {
        let state = self.state_mut();
        let own = &mut state.attributes;
        match attribute {
            Attribute::LocalPreference => {
                (own.local_preference, own.has_local_preference) = (value, Bool::TRUE)
            }
            Attribute::Metric => {
                (own.metric, own.has_metric, state.set_metric) = (value, Bool::TRUE, Bool::TRUE)
            }
            Attribute::Tag => (own.tag, state.set_tag) = (value, Bool::TRUE),
            Attribute::Weight => own.weight = value,
            Attribute::Distance => own.distance = value,
        }
    }

    fn set_sum(&mut self, attribute: Attribute, value: Num, amount: i64) {
        let sum = self.symbols.plus(value, amount.clamp(-HUGE, HUGE));
        self.set(attribute, self.symbols.saturated(sum));
    }

    fn weigh(&mut self, own: u32, igp: u32, offset: i64) {
        let (symbols, metric) = (self.symbols, self.value(Attribute::Metric));
        let any = |walk: &mut Self| walk.set(Attribute::Metric, symbols.number(0..=u32::MAX));
        let cost = match self.subject.igp_metric {
            _ if igp == 0 => symbols.constant(0),
            _ if self.subject.to.is_none() && !self.subject.is_incoming => return,
            Some(cost) => cost,
            None => {
                self.note(Bool::TRUE, doubt_about(self.line));
                return self.only_where(symbols.flag(), any);
            }
        };
        match weighted_sum(symbols, [(own, metric), (igp, cost)]) {
            Some(sum) => self.set_sum(Attribute::Metric, sum, offset),
            None => any(self),
        }
    }

    /// `change` is given the path, and how many numbers stay in front.
    fn change_path(&mut self, change: impl Fn(Path, usize) -> Path) {
        let (paths, state) = (&self.symbols.paths, self.state_mut());
        let path = state.attributes.path;
        state.attributes.path =
            paths.cases(state.outermost.iter().map(|(guard, &at)| (guard, change(path, at))));
    }

    /// Says where the route meets an action that is not modelled.
    pub fn apply(&mut self, actions: &[Action]) -> Bool {
        let (symbols, mut unsure) = (self.symbols, Vec::new());
        for action in actions {
            match action {
                Action::When(test, actions) => {
                    let holds = self.all_hold(std::slice::from_ref(test));
                    if let [Action::Unknown(line)] = actions[..]
                        && let Some(doubt) = notation_doubt(line, test)
                    {
                        self.note(holds, doubt);
                    }
                    if holds != Bool::FALSE {
                        let is_unsure = self.only_where(holds, |walk| walk.apply(actions));
                        unsure.push(symbols.and([holds, is_unsure]));
                    }
                }
                Action::Unknown(line) => {
                    self.note(Bool::TRUE, doubt_about(*line));
                    self.state_mut().scramble(symbols);
                    unsure.push(Bool::TRUE);
                }
                _ => {
                    let before = self.state.attributes.clone();
                    self.change(action);
                    self.state_mut().deepen(symbols, &before);
                }
            }
        }
        symbols.or(unsure)
    }

    fn change(&mut self, action: &Action) {
        let symbols = self.symbols;
        let (paths, sets) = (&symbols.paths, &symbols.communities);
        let state = self.state_mut();
        let own = &mut state.attributes;
        match action {
            Action::Set(attribute, value) => self.set(*attribute, symbols.constant(*value)),
            Action::Add(attribute, by) => self.set_sum(*attribute, self.value(*attribute), *by),
            Action::WeighMetric { own, igp, offset } => self.weigh(*own, *igp, *offset),
            Action::SetOrigin(origin) => own.origin = symbols.constant(*origin as u8),
            Action::AddCommunities(more) => own.communities = sets.add(own.communities, more),
            Action::RemoveCommunities(patterns) => {
                let kept = sets.remove(own.communities, patterns);
                own.communities = kept.unwrap_or_else(|| sets.any());
                self.note(kept.is_none().into(), doubt_about(self.line));
            }
            Action::Prepend(front) => self.change_path(|path, at| paths.insert(path, at, front)),
            Action::PrependOutermost(front) => {
                own.path = paths.insert(own.path, 0, front);
                let counts = state.outermost.iter().map(|(guard, at)| (guard, at + front.len()));
                state.outermost = Cases::new(symbols, counts);
            }
            Action::PrependFirst(more) => {
                self.change_path(|path, at| paths.repeat(path, at, *more))
            }
            Action::ReplaceAses(ranges, with) => {
                let vrf = &self.config.vrfs[self.encoder.network.vrf_index(self.node)];
                let substitute = match *with {
                    Substitute::OwnAs => vrf.bgp.as_ref().map(|bgp| bgp.asn),
                    Substitute::As(asn) => Some(asn),
                    Substitute::Nothing => None,
                };
                let own = &mut self.state_mut().attributes;
                own.path = paths.replace(own.path, ranges, substitute);
            }
            Action::SetNextHop(next_hop) => own.next_hop = Some(*next_hop).into(),
            Action::SetMetricType(kind) => own.metric_type = Some(*kind).into(),
            Action::SetDefault(decision) => state.default = Some(*decision).into(),
            // No test reads EIGRP's metric, and `apply` sees to the other two.
            Action::SetEigrpMetric(_) | Action::When(..) | Action::Unknown(_) => {}
        }
    }
}
