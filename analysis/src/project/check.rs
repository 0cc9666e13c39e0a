//! `check`: every finding about a network.

use std::sync::{Mutex, OnceLock, PoisonError};

use cfglint_parser::{FileId, Span};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::file::unmodelled_note;
use super::{Allow, Key, Project, ReadFile};
use crate::diagnostic::{Diagnostic, Rule, Severity};
use crate::network::Uncertainty;
use crate::routing::{Scenario, Simulation};
use crate::rules::{self, Config, Routed};
use crate::settings::Settings;
use crate::verify::{Abstraction, CheckOptions, InterfaceCache, Outcome, Task, Verifier, routes};

#[derive(Default)]
pub struct Checked {
    /// In file order.
    pub diagnostics: Vec<Diagnostic>,
    /// Those that the baseline holds. They are not among the others.
    pub known: Vec<Diagnostic>,
    pub assertions: Vec<Outcome>,
    /// A limit was met, so the lints that need routes may have missed some.
    pub is_cut_short: bool,
}

/// A part of a check's result, known before the rest.
pub enum Progress {
    /// The findings about the files themselves.
    Read(Vec<Diagnostic>),
    /// Those of the lints that need no routes, and the unused `allow`s of such lints.
    Linted(Vec<Diagnostic>),
    /// Some of the lints that need routes, and all their findings.
    Routed(Vec<Rule>, Vec<Diagnostic>),
    /// All outcomes of one statement, and their findings. It may have one for each device or port.
    Decided(Checked),
}

impl Project {
    pub fn check(&self, options: CheckOptions) -> Checked {
        self.check_reporting(options, &drop)
    }

    /// How many outcomes a check has.
    pub fn assertion_count(&self) -> usize {
        self.intent.assertions.len()
    }

    /// Checks, with each part also given to `report` as soon as it is known.
    pub fn check_reporting(
        &self,
        options: CheckOptions,
        report: &(dyn Fn(Progress) + Sync),
    ) -> Checked {
        let options =
            CheckOptions { timeout: self.settings.timeout.unwrap_or(options.timeout), ..options };
        let input = self.diagnostics.iter().cloned().chain(self.baseline_finding()).collect_vec();
        report(Progress::Read(self.shown(input.clone())));
        // These wait for the engines that would compete with them, but not for the solver.
        let late = OnceLock::new();
        let (assertions, early) = rayon::join(
            || self.decide(options, report, &|| _ = late.set(self.route_lints(report))),
            || {
                let mut found = self.early_lints();
                let so_far = input.iter().chain(&found).collect_vec();
                found.extend(self.unused_allows(Allow::is_judged_early, &so_far, &[]));
                report(Progress::Linted(self.shown(found.clone())));
                found
            },
        );
        let late = late.into_inner().unwrap_or_else(|| self.route_lints(report));
        let is_cut_short = late.iter().any(|found| found.rule == Rule::INCOMPLETE_CHECK);
        let found = [input, early, late, findings(&assertions)];
        let mut found = found.into_iter().flatten().collect_vec();
        let all = found.iter().collect_vec();
        found.extend(self.unused_allows(|allow| !allow.is_judged_early(), &all, &assertions));
        drop_notes_on_missing_names(&mut found);
        Checked { is_cut_short, ..self.sifted(found, assertions) }
    }

    /// The level of a rule in a file. With `None` it is off, and may not have looked there.
    pub(super) fn level(&self, rule: Rule, file: FileId) -> Option<Severity> {
        let path = &self.files[file.0 as usize].path_from_root;
        self.settings.levels.level(rule, path, self.device_name_in(file))
    }

    /// Gives the findings their levels, and leaves out those that are allowed, off or known.
    fn sifted(&self, mut diagnostics: Vec<Diagnostic>, assertions: Vec<Outcome>) -> Checked {
        diagnostics.retain_mut(|found| {
            let level = self.level(found.rule, found.primary.span.file);
            self.takes_level(found, level) && !self.intent.silences(found)
        });
        diagnostics.sort_by_key(|found| found.primary.span);
        let known = self.take_known(&mut diagnostics, |found| self.key(found));
        Checked { diagnostics, known, assertions, is_cut_short: false }
    }

    fn shown(&self, found: Vec<Diagnostic>) -> Vec<Diagnostic> {
        self.sifted(found, Vec::new()).diagnostics
    }

    /// Applies the levels and the baseline to the findings in a newer text of one of the files.
    pub(super) fn sift_newer(&self, newer: &ReadFile, found: &mut Vec<Diagnostic>) {
        let ReadFile { source: file, memo, .. } = newer;
        let id = self.files.binary_search_by(|own| own.path.cmp(&file.path));
        let device = id.ok().and_then(|id| self.device_name_in(FileId(id as u32)));
        found.retain_mut(|found| {
            let level = self.settings.levels.level(found.rule, &file.path_from_root, device);
            self.takes_level(found, level)
        });
        self.take_known(found, |found| Key::new(found, file, memo, device));
    }

    /// Sets a finding's level, and says whether it is wanted at all.
    fn takes_level(&self, found: &mut Diagnostic, level: Option<Severity>) -> bool {
        found.rule.severity = level.unwrap_or(found.rule.severity);
        level.is_some() && self.settings.levels.is_selected(found.rule)
    }

    fn decide(
        &self,
        options: CheckOptions,
        report: &(dyn Fn(Progress) + Sync),
        while_solving: &dyn Fn(),
    ) -> Vec<Outcome> {
        let all = &self.intent.assertions;
        if !Rule::ALL.iter().any(|&rule| rule.is_verdict() && self.settings.levels.is_on(rule)) {
            return all.iter().map(Outcome::skipped).collect();
        }
        let outcomes = Mutex::new(vec![None; all.len()]);
        self.verifier(options).decide_all(while_solving, |index, outcome| {
            let mut outcomes = outcomes.lock().unwrap_or_else(PoisonError::into_inner);
            let statement = all.partition_point(|other| other.span < outcome.span)
                ..all.partition_point(|other| other.span <= outcome.span);
            outcomes[index] = Some(outcome);
            if let Some(assertions) =
                outcomes[statement].iter().cloned().collect::<Option<Vec<_>>>()
            {
                report(Progress::Decided(self.sifted(findings(&assertions), assertions)));
            }
        });
        let outcomes = outcomes.into_inner().unwrap_or_else(PoisonError::into_inner);
        outcomes.into_iter().flatten().collect()
    }

    /// For benchmarks: `ready` is called after the work that all assertions share, and `decided`
    /// after each one's own.
    pub fn decide_in_turn(
        &self,
        options: CheckOptions,
        ready: impl FnOnce(),
        decided: impl Fn(Outcome) + Sync,
    ) {
        self.verifier(options).decide_in_turn(ready, |_, outcome| decided(outcome))
    }

    /// For benchmarks: the verdicts alone, with the `smt` engine starting on this rung.
    pub fn decide_from(
        &self,
        options: CheckOptions,
        first_rung: Abstraction,
        decided: impl Fn(Outcome) + Sync,
    ) {
        Verifier { first_rung, ..self.verifier(options) }
            .decide_all(&|| {}, |_, outcome| decided(outcome))
    }

    /// For benchmarks and tests: the verdicts alone, with no earlier answers about interfaces but these.
    pub fn decide_with(
        &self,
        options: CheckOptions,
        cache: &InterfaceCache,
        decided: impl Fn(Outcome) + Sync,
    ) {
        Verifier { cache, ..self.verifier(options) }
            .decide_all(&|| {}, |_, outcome| decided(outcome))
    }

    /// For tests: the fewest failures with which the `announce` statements alone break each
    /// assertion about routes, if any do.
    pub fn simulate_route_assertions(&self) -> Vec<Option<usize>> {
        let queries = self.intent.assertions.iter().filter_map(|own| match &own.task {
            Task::Routes(query) => Some(&**query),
            _ => None,
        });
        routes::fewest_failures(&self.network, &self.plan, &queries.collect_vec())
    }

    pub(super) fn verifier(&self, options: CheckOptions) -> Verifier<'_> {
        let Project { network, plan, intent, blind_spot, .. } = self;
        let (assertions, assumptions) = (&intent.assertions, &intent.assumptions);
        Verifier {
            network,
            plan,
            assertions,
            assumptions,
            blind_spot: *blind_spot,
            first_rung: Abstraction::AnyRoute,
            cache: InterfaceCache::shared(),
            options,
        }
    }

    fn early_lints(&self) -> Vec<Diagnostic> {
        let is_on = |rule| self.settings.levels.is_on(rule);
        let mut found = rules::of_configs(&self.configs(), &is_on);
        found.extend(rules::of_network(&self.network, &is_on));
        found
    }

    fn route_lints(&self, report: &(dyn Fn(Progress) + Sync)) -> Vec<Diagnostic> {
        let is_on = |rule| self.settings.levels.is_on(rule);
        if !Rule::ALL.iter().any(|&rule| rule.needs_routes() && is_on(rule)) {
            return Vec::new();
        }
        let mut simulation = Simulation::new(&self.network, &self.plan, Scenario::default());
        simulation.solve(self.plan.all());
        let Settings { failures, failure_timeout: timeout, .. } = self.settings;
        let assumptions = &self.intent.assumptions;
        let routed = Routed { simulation: &simulation, assumptions, failures, timeout };
        let mut found = rules::of_routes(&routed, &is_on, &|rules, found| {
            report(Progress::Routed(rules.to_vec(), self.shown(found.to_vec())))
        });
        found.extend(self.doubts_met(&simulation));
        found
    }

    fn configs(&self) -> Vec<Config<'_>> {
        let routers = self.network.routers.iter();
        let configs = routers.filter_map(|router| {
            let at = self.coverage.binary_search_by_key(&router.file, |own| own.file).ok()?;
            Some(Config {
                file: router.file,
                text: &self.files[router.file.0 as usize].text,
                dialect: self.coverage[at].dialect,
                device: &router.config,
                cancel: &self.network.cancel,
                memo: &self.memos[router.file.0 as usize],
            })
        });
        configs.collect()
    }

    /// What may make a simulation's routes wrong.
    pub(super) fn caveats(&self, simulation: &Simulation) -> Vec<Diagnostic> {
        [rules::no_convergence::check(simulation), self.doubts_met(simulation)].concat()
    }

    /// Unmodelled lines that routes have met on a device with no note about such lines yet. So too
    /// each undefined policy whose effect is not known.
    fn doubts_met(&self, simulation: &Simulation) -> Vec<Diagnostic> {
        let noted = self.diagnostics.iter().filter(|found| found.rule == Rule::UNMODELLED);
        let mut noted: FxHashSet<_> = noted.map(|found| found.primary.span.file).collect();
        let (mut found, mut undefined) = (Vec::new(), FxHashSet::default());
        for (id, table) in simulation.tables() {
            for doubt in table.doubts.iter() {
                if doubt.about == Uncertainty::Undefined && undefined.insert(doubt.span) {
                    let prefix = simulation.plan.prefix(id);
                    let message =
                        format!("the routes to {prefix} may be wrong: this policy is not defined");
                    let help = "define it: the router refuses a config that names a missing policy";
                    found.push(
                        Diagnostic::new(Rule::UNMODELLED, doubt.span, message).with_help(help),
                    );
                }
                if let Uncertainty::Unmodelled(feature) = doubt.about
                    && noted.insert(doubt.span.file)
                {
                    let prefix = simulation.plan.prefix(id);
                    let message = format!(
                        "the routes to {prefix} may be wrong: cfglint does not model {feature}"
                    );
                    found.push(unmodelled_note(doubt.span, message));
                }
            }
        }
        found
    }
}

/// A name that is not defined leaves a doubt in the model, which needs no finding of its own.
fn drop_notes_on_missing_names(found: &mut Vec<Diagnostic>) {
    let undefined = found.iter().filter(|found| found.rule == Rule::UNDEFINED_REFERENCE);
    let names = undefined.flat_map(|found| found.labels.iter().chain([&found.primary]));
    let names = names.map(|label| label.span).sorted().collect_vec();
    let holds_name = |line: Span| {
        let next = names.partition_point(|name| (name.file, name.start) < (line.file, line.start));
        names.get(next).is_some_and(|&name| line.contains(name))
    };
    found.retain(|note| {
        let mut lines = note.labels.iter().chain([&note.primary]);
        note.rule != Rule::UNMODELLED || !lines.all(|line| holds_name(line.span))
    });
}

fn findings(outcomes: &[Outcome]) -> Vec<Diagnostic> {
    outcomes.iter().flat_map(|own| own.diagnostic.iter().chain(&own.remarks)).cloned().collect()
}
