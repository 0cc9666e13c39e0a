//! From statements to verdicts. All destinations are first checked at once, and those with any failure then
//! looked into one at a time.

use std::time::Duration;

use cfglint_parser::Span;
use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::docket::{Docket, Glance};
use super::induction::Trial;
use super::question::View;
use super::report::{self, Told};
use super::safety::{Goal, Shortfall};
use super::setting::{Obstacle, Setting};
use super::{Interface, InterfaceCache};
use crate::diagnostic::Diagnostic;
use crate::explain::sampled;
use crate::network::Network;
use crate::routing::Plan;
use crate::symbolic::Stopped;
use crate::verify::conclusion::{Conclusion, doubtful, timed_out, unknown};
use crate::verify::routes::{Assumptions, RouteQuery};
use crate::verify::{CheckOptions, Verdict};

/// A statement has a story of its own for so many of the routers that it fails on.
const MOST_STORIES: usize = 3;

pub(crate) struct Modular<'n> {
    pub network: &'n Network,
    /// It has no announcements.
    pub plan: &'n Plan,
    /// With those of the `announce` statements, which only serve as examples.
    pub announced: &'n Plan,
    pub assumptions: &'n Assumptions,
    pub cache: &'n InterfaceCache,
    /// For each statement.
    pub timeout: Duration,
}

#[derive(Clone)]
pub(crate) struct Ruling {
    pub verdict: Verdict,
    pub diagnostic: Option<Diagnostic>,
    /// Further findings about the statement.
    pub remarks: Vec<Diagnostic>,
    /// The first that it fails on.
    pub device: Option<String>,
}

impl Ruling {
    pub(super) fn new(verdict: Verdict, diagnostic: Option<Diagnostic>) -> Ruling {
        Ruling { verdict, diagnostic, remarks: Vec::new(), device: None }
    }
}

impl From<Conclusion> for Ruling {
    fn from((verdict, diagnostic): Conclusion) -> Ruling {
        Ruling::new(verdict, diagnostic)
    }
}

/// The rulings so far on the interfaces and on the goals. A statement with none holds.
struct Board {
    interfaces: Vec<Option<Ruling>>,
    goals: Vec<Option<Ruling>>,
}

impl Modular<'_> {
    fn stopped(&self, span: Span, obstacle: Obstacle) -> Ruling {
        match obstacle {
            Obstacle::Doubt(doubt) => doubtful(self.network, span, &[], doubt),
            Obstacle::Limit(line, what) => {
                unknown(span, format!("the `modular` engine does not follow {what}"), |own| {
                    own.with_label(line, "this could change the answer")
                        .with_help("see \"Limits\" in docs/modular.md")
                })
            }
            Obstacle::Stopped(Stopped::TimedOut) => timed_out(
                span,
                CheckOptions { timeout: self.timeout, ..CheckOptions::DEFAULT },
                "cover fewer prefixes",
            ),
            Obstacle::Stopped(Stopped::Failed) => {
                unknown(span, "the solver could not finish".into(), |own| own)
            }
        }
        .into()
    }

    /// One ruling for a statement that fails on these routers. A replayed failure comes first.
    fn merged(&self, span: Span, told: Vec<(String, Told)>, others: Vec<String>) -> Option<Ruling> {
        let weight = |told: &Told| {
            told.as_ref().map_or(2, |own| u8::from(!matches!(own.verdict, Verdict::Violated(_))))
        };
        let mut told = told.into_iter().sorted_by_key(|(_, told)| weight(told));
        let (name, first) = told.next()?;
        let mut ruling = Ruling {
            device: Some(name),
            ..first.unwrap_or_else(|obstacle| self.stopped(span, obstacle))
        };
        ruling.remarks = told.filter_map(|(_, told)| told.ok()?.diagnostic).collect();
        if let Some(diagnostic) = ruling.diagnostic.as_mut().filter(|_| !others.is_empty()) {
            diagnostic.notes.push(format!("it does not check on {} either", sampled(others)));
        }
        Some(ruling)
    }

    fn examine(
        &self,
        docket: &Docket,
        trial: &mut Trial,
        board: &mut Board,
    ) -> Result<(), Obstacle> {
        let (destination, network) = (trial.destination, self.network);
        let (all, lines) = (destination.promises(), &destination.lines);
        let failures = trial.failures(&all, View::Promised)?;
        let is_new = |line: usize| {
            board.interfaces[lines[line].0].as_ref().is_none_or(|own| own.diagnostic.is_none())
        };
        let causes = trial.causes(&all, &failures)?;
        let by_line =
            causes.iter().copied().filter(|own| is_new(own.line)).into_group_map_by(|own| own.line);
        let by_line = by_line.into_iter().sorted_by_key(|(line, _)| *line).collect_vec();
        let by_line = by_line
            .into_iter()
            .map(|(line, own)| (line, own.into_iter().sorted_by_key(|own| own.time).collect_vec()))
            .collect_vec();
        let firsts = by_line
            .iter()
            .flat_map(|(_, own)| own.iter().copied().take(MOST_STORIES))
            .collect_vec();
        let mut told = report::broken(trial, &all, &firsts).into_iter();
        for (line, own) in by_line {
            let mut names = own.iter().map(|own| network.name(own.node));
            let own = names.by_ref().take(MOST_STORIES).zip(told.by_ref()).collect();
            board.interfaces[lines[line].0] = self.merged(lines[line].1.span, own, names.collect());
        }

        let goals = docket
            .goals_of(destination.target)
            .into_iter()
            .filter(|(at, _)| board.goals[*at].is_none())
            .collect_vec();
        let mut kept = all.clone();
        if lines.iter().any(|(at, _)| board.interfaces[*at].is_none()) || !goals.is_empty() {
            trial.sift(&mut kept, View::Promised, failures.clone())?;
        }
        let culprits = causes.iter().map(|own| own.node).unique().collect_vec();
        let [noun, verb] =
            if culprits.len() == 1 { ["interface", "does"] } else { ["interfaces", "do"] };
        let culprits = sampled(culprits.into_iter().map(|node| network.name(node)));
        let rests = format!("it rests on the {noun} of {culprits}, which {verb} not check");
        for (own, kept) in all.iter().zip(&kept) {
            for &line in own.iter().filter(|line| !kept.contains(line)) {
                board.interfaces[lines[line].0]
                    .get_or_insert_with(|| Ruling::new(Verdict::Unknown(rests.clone()), None));
            }
        }
        for (at, goal) in goals {
            let open = |reason: &str, help: &str| {
                Ruling::from(unknown(goal.span, reason.into(), |own| own.with_help(help)))
            };
            let ruling = trial.shortfall(goal, &kept, failures.is_empty()).and_then(|shortfall| match shortfall {
                None => Ok(None),
                Some(Shortfall::Weak(place, question)) => {
                    let remarks = vec![report::too_weak(trial, goal, place, &question)?];
                    Ok(Some(Ruling { remarks, ..open("the interfaces are too weak for it", "use `--engine auto`") }))
                }
                Some(Shortfall::Unkept) => Ok(Some(open(&rests, "mend that first, or use `--engine auto`"))),
                Some(Shortfall::Unsettled) => Ok(Some(open(
                    "the interfaces imply it if routes arrive in step, but another order may lead to another stable state",
                    "use `--engine auto`",
                ))),
            });
            board.goals[at] =
                ruling.unwrap_or_else(|obstacle| Some(self.stopped(goal.span, obstacle)));
        }
        Ok(())
    }

    fn judge(&self, docket: &Docket, setting: &Setting, board: &mut Board) {
        let glances: Vec<Glance> =
            docket.targets.par_iter().map(|target| docket.glance(setting, target)).collect();
        for (target, glance) in
            docket.targets.iter().zip(&glances).filter(|(_, glance)| !glance.is_clear)
        {
            let goals = docket.goals_of(target);
            let is_told = |&at: &usize| {
                board.interfaces[at].as_ref().is_some_and(|own| own.diagnostic.is_some())
            };
            // One fault may show for each of thousands of prefixes.
            let is_repeat = !glance.failed.is_empty() && glance.failed.iter().all(is_told);
            let is_settled = glance.applied.iter().all(is_told)
                && goals.iter().all(|(at, _)| board.goals[*at].is_some());
            let obstacle = match is_repeat || is_settled {
                true => None,
                false => match docket
                    .on_trial((setting, target), true, |trial| self.examine(docket, trial, board))
                {
                    Ok(()) => continue,
                    Err(obstacle) => Some(obstacle),
                },
            };
            let rests = || "it rests on an interface that does not check".to_owned();
            for &at in &glance.applied {
                let stopped = obstacle.map(|own| self.stopped(docket.interfaces[at].span, own));
                board.interfaces[at].get_or_insert(
                    stopped.unwrap_or_else(|| Ruling::new(Verdict::Unknown(rests()), None)),
                );
            }
            for (at, goal) in goals {
                let stopped = obstacle.map(|own| self.stopped(goal.span, own));
                board.goals[at].get_or_insert(
                    stopped.unwrap_or_else(|| unknown(goal.span, rests(), |own| own).into()),
                );
            }
        }
        let applied: FxHashSet<usize> = glances.into_iter().flat_map(|own| own.applied).collect();
        for (at, interface) in
            docket.interfaces.iter().enumerate().filter(|(at, _)| !applied.contains(at))
        {
            let reason = "no router originates such a prefix, so `distance` means nothing".into();
            board.interfaces[at] = Some(unknown(interface.span, reason, |own| own).into());
        }
    }

    /// A ruling on each interface, and on each assertion. Those have no failures.
    pub fn decide(
        &self,
        interfaces: &[&Interface],
        assertions: &[(Span, &RouteQuery)],
    ) -> (Vec<Ruling>, Vec<Ruling>) {
        let goals = assertions.iter().map(|&(span, query)| Goal::new(self.network, span, query));
        let docket = Docket::new(self.plan, interfaces, goals.collect());
        let unseen = assertions
            .iter()
            .map(|&(span, query)| Some(self.stopped(span, Obstacle::Doubt(query.unseen?))));
        let mut board = Board { interfaces: vec![None; interfaces.len()], goals: unseen.collect() };
        let time = self.timeout.saturating_mul((interfaces.len() + assertions.len()) as u32);
        let judge = |setting: &Setting| self.judge(&docket, setting, &mut board);
        let is_done = Setting::with(self, &docket.targets, &docket.claims(), time, judge).is_some();
        let finish = |(ruling, span): (Option<Ruling>, Span)| match is_done {
            true => ruling.unwrap_or(Ruling::new(Verdict::Proved, None)),
            false => self.stopped(span, Stopped::Failed.into()),
        };
        (
            board
                .interfaces
                .into_iter()
                .zip(interfaces.iter().map(|own| own.span))
                .map(finish)
                .collect(),
            board.goals.into_iter().zip(assertions.iter().map(|own| own.0)).map(finish).collect(),
        )
    }
}
