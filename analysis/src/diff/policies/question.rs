//! Asks the solver for routes that the two versions of one session treat differently.

use cfglint_parser::model::{Community, CommunityPattern, Protocol, Test};
use itertools::Itertools;

use super::leeway::Leeway;
use super::unknown::{Outcome, Unknown};
use super::{Bench, Crossing, Finding};
use crate::diff::{Both, NEW, OLD, SIDES, Sided};
use crate::ids::NodeId;
use crate::network::Doubt;
use crate::routing::{self, policy};
use crate::symbolic::{
    Address, Answer, Attributes, Bool, Encoder, Num, Prefix, Solver, Stopped, Surroundings,
    Symbols, Vocabulary,
};
use crate::verify::smt::transfer::Transfer;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Undecided {
    Doubt(Sided<Doubt>),
    /// The solver's route fares alike in the simulator.
    Unconfirmed,
    TimedOut,
    Failed,
}

impl From<Stopped> for Undecided {
    fn from(stopped: Stopped) -> Undecided {
        if stopped == Stopped::TimedOut { Undecided::TimedOut } else { Undecided::Failed }
    }
}

pub(super) struct Question<'a> {
    pub bench: &'a Bench<'a>,
    pub crossing: Crossing,
    pub conditions: &'a Both<Vec<usize>>,
}

/// Whether each of one version's conditions holds.
struct Conditions(Vec<Bool>);

impl Surroundings for Conditions {
    fn condition(&self, _: NodeId, position: usize) -> Bool {
        self.0[position]
    }
}

impl Question<'_> {
    /// There is no finding if they treat all routes alike.
    pub fn answer(&self, vocabulary: &Vocabulary) -> Result<Vec<Finding>, Undecided> {
        let (pair, crossing, symbols) = (self.bench.pair, self.crossing, &Symbols::new(vocabulary));
        let flags = self.conditions.iter().flatten().map(|_| symbols.flag()).collect_vec();
        let conditions = (self.conditions.each_ref())
            .map(|numbers| Conditions(numbers.iter().map(|&number| flags[number]).collect()));
        let prefix = Prefix::within(symbols, crossing.family.everything());
        let transfers = SIDES.map(|side| {
            let encoder =
                Encoder::new(symbols, pair.networks[side], prefix.clone(), &conditions[side]);
            Transfer { sets_next_hops_outside: true, ..Transfer::new(encoder) }
        });
        let leeway = Leeway::new(pair, crossing);
        let Some(unknown) = Unknown::new(pair, crossing, &transfers, &leeway) else {
            return Ok(Vec::new());
        };
        let outcomes = SIDES.map(|side| unknown.outcome(side, &transfers[side]));
        let ways = ways_to_differ(symbols, &leeway, &unknown.attributes, &outcomes);
        let doubts = SIDES.into_iter().flat_map(|side| {
            transfers[side]
                .doubts
                .take()
                .into_iter()
                .map(move |(when, doubt)| (when, (side, doubt)))
        });
        let doubts = doubts.collect_vec();
        let is_in_doubt = symbols.or(doubts.iter().map(|(when, _)| *when));

        let mut solver = Solver::new(symbols, &pair.networks[NEW].cancel, self.bench.deadline);
        let (mut findings, mut trouble) = (Vec::new(), None);
        let as_they_are = self.as_they_are(symbols, &conditions);
        for way in ways {
            let wanted = [unknown.is_possible, !is_in_doubt, way];
            match solver.check(&wanted) {
                Ok(Answer::Possible(model)) => {
                    let sample = unknown.plainest(&mut solver, &wanted, &as_they_are, model);
                    match self.bench.confirm(crossing, sample) {
                        Some(finding) => findings.push(finding),
                        None => trouble = Some(Undecided::Unconfirmed),
                    }
                }
                Ok(Answer::Impossible) => {}
                Err(stopped) => trouble = Some(stopped.into()),
            }
        }
        if !findings.is_empty() {
            return Ok(findings);
        }
        trouble.map_or(Ok(()), Err)?;
        match solver.check(&[unknown.is_possible, is_in_doubt, symbols.or(ways)])? {
            Answer::Impossible => Ok(findings),
            Answer::Possible(model) => {
                let met = doubts.iter().find(|(when, _)| model.holds(*when));
                Err(met.map_or(Undecided::Failed, |(_, doubt)| Undecided::Doubt(*doubt)))
            }
        }
    }

    /// Each condition is as the simulator has it.
    fn as_they_are(&self, symbols: &Symbols, conditions: &Both<Conditions>) -> Vec<Bool> {
        let each = SIDES.into_iter().flat_map(|side| {
            let (simulation, node) = (&self.bench.simulations[side], self.crossing.nodes[side]);
            let subject = policy::Subject::new(self.crossing.family.everything(), Protocol::Bgp);
            let mut evaluation =
                policy::Evaluation::new(simulation, node, subject, routing::Attributes::default());
            conditions[side].0.iter().enumerate().map(move |(position, &flag)| {
                symbols.iff(flag, evaluation.holds(&[Test::Condition(position)]).into())
            })
        });
        each.collect()
    }
}

fn addresses_differ(symbols: &Symbols, [old, new]: Both<Address>) -> Bool {
    let addresses = &symbols.addresses;
    let known =
        [old, new].into_iter().filter_map(|own| addresses.values(own)).flat_map(|own| own.0);
    let differs = |value| !symbols.iff(addresses.is(old, value), addresses.is(new, value));
    if old == new { Bool::FALSE } else { symbols.or(known.unique().map(differs)) }
}

/// The route is lost, it is gained, its attributes change, or its path does. It is the twin of
/// [`Finding::differs`].
fn ways_to_differ(
    symbols: &Symbols,
    leeway: &Leeway,
    given: &Attributes,
    outcomes: &Both<Outcome>,
) -> [Bool; 4] {
    let [was, is] = outcomes.each_ref().map(|own| own.passes);
    let both = symbols.and([was, is]);
    let lost_or_gained = [symbols.and([was, !is]), symbols.and([!was, is])];
    if both == Bool::FALSE {
        return [lost_or_gained[0], lost_or_gained[1], both, both];
    }
    let ([old, new], sets) = (outcomes.each_ref().map(|own| &own.attributes), &symbols.communities);
    let number = |of: fn(&Attributes) -> Num| !symbols.equal(of(old), of(new));
    let has =
        |pattern: &CommunityPattern| sets.has(given.communities, pattern).unwrap_or(Bool::FALSE);
    let is_leaving =
        leeway.lowers_leaving.map(|_| has(&CommunityPattern::Is(Community::GRACEFUL_SHUTDOWN)));
    let is_usual = outcomes.each_ref().map(|own| own.has_usual_distance);
    let is_usual = symbols.and([leeway.is_rewritten.into(), is_usual[OLD], is_usual[NEW]]);
    let kinds = leeway.kinds();
    let others =
        [old, new].map(|own| sets.remove(own.communities, &kinds).unwrap_or(own.communities));
    let changes = [
        symbols.and([number(|own| own.local_preference), !symbols.or(is_leaving)]),
        symbols.and([number(|own| own.distance), !is_usual]),
        number(|own| own.weight),
        number(|own| own.origin),
        number(|own| own.metric),
        number(|own| own.tag),
        symbols
            .and([leeway.minds_missing_med.into(), !symbols.iff(old.has_metric, new.has_metric)]),
        sets.differ(others[OLD], others[NEW]),
        symbols.and([
            !symbols.or(kinds.iter().map(has)),
            sets.differ(old.communities, new.communities),
        ]),
        addresses_differ(symbols, outcomes.each_ref().map(|own| own.next_hop)),
    ];
    let changes = symbols.or(changes);
    let path = symbols.and([both, !changes, symbols.paths.differ(old.path, new.path)]);
    [lost_or_gained[0], lost_or_gained[1], symbols.and([both, changes]), path]
}
