//! One network: its latest snapshot, the check of that, and the findings to show meanwhile.

use std::sync::Arc;
use std::time::Instant;

use cfglint_analysis::{Checked, Diagnostic, Outcome, Progress, Project};
use itertools::Itertools;
use tokio::sync::watch;
use tower_lsp::lsp_types::Url;

use super::carry::{carry, drop_orphans, identities};
use super::job::{Jobs, News};
use crate::features::diagnostics::{self, ByFile};
use crate::protocol::outbox::{Outbox, Outgoing, SLOW, Status};
use crate::settings::Settings;
use crate::snapshot::{Home, Member, Results, Snapshot, Stage};

pub struct Network {
    pub snapshot: Arc<Snapshot>,
    /// The last snapshot that was joined, for what its files silence in each other.
    earlier: Option<Arc<Project>>,
    /// Freeing a large file's model takes a while, so it waits until the edit has been answered.
    pub replaced: Option<Arc<Snapshot>>,
    phase: Phase,
    /// Until the check is over, some are carried over from earlier snapshots.
    findings: Vec<Diagnostic>,
    /// The lints that need no routes have run on this snapshot.
    is_linted: bool,
    /// Only ever of this snapshot.
    outcomes: Vec<Outcome>,
    /// `findings` or `outcomes` have changed since they were last shown.
    has_news: bool,
    /// Once typing has gone on until this time, the editor's verdicts are too old to keep.
    expiry: Option<Instant>,
    /// At the last look it had files, but no config among them.
    pub is_empty: bool,
    pub shown: ByFile,
}

enum Phase {
    /// The check starts at this time, unless another edit comes first.
    Due(Instant),
    /// What is known so far is shown at this time, unless the check is over by then.
    Running(Instant, watch::Sender<Status>),
    Over,
}

impl Network {
    pub fn new(home: Home, members: Vec<Member>, settings: &Settings) -> Network {
        Network {
            snapshot: Arc::new(Snapshot::new(home, members, settings.breaks, &[])),
            earlier: None,
            replaced: None,
            phase: Phase::Due(Instant::now()),
            findings: Vec::new(),
            is_linted: false,
            outcomes: Vec::new(),
            has_news: false,
            expiry: None,
            is_empty: false,
            shown: ByFile::new(),
        }
    }

    /// If anything has changed, stops the check and plans another.
    pub fn update(&mut self, members: Vec<Member>, settings: &Settings) {
        if self.snapshot.files.iter().map(|file| &file.member).eq(&members) {
            return;
        }
        self.abandon();
        let new = Snapshot::new(
            self.snapshot.home.clone(),
            members,
            settings.breaks,
            &self.snapshot.files,
        );
        let old = std::mem::replace(&mut self.snapshot, Arc::new(new));
        self.earlier = old.if_joined().cloned().or(self.earlier.take());
        let start = Instant::now() + settings.debounce;
        self.phase = Phase::Due(start);
        self.expiry.get_or_insert(start + SLOW);
        self.outcomes.clear();
        self.is_linted = false;
        self.has_news = true;
        // Should this panic, no span of the old text is left behind.
        let mut findings = std::mem::take(&mut self.findings);
        carry(&mut findings, &old, &self.snapshot);
        self.findings = findings;
        self.replaced = Some(old);
    }

    fn abandon(&self) {
        self.snapshot.cancel.set();
        self.snapshot
            .results
            .send_replace(Results { stage: Stage::Replaced, ..Results::default() });
    }

    /// Adds what the file at `url` finds by itself, ahead of the check.
    pub fn review(&mut self, url: &Url) {
        let Some(file) = self.snapshot.file_at(url) else { return };
        if !matches!(self.phase, Phase::Over) {
            drop_orphans(&mut self.findings, std::slice::from_ref(file));
            self.findings.retain(|finding| !file.read().silences(finding));
            let joined = self.snapshot.if_joined().or(self.earlier.as_ref());
            let found = file.read().findings(joined.map(Arc::as_ref));
            let known = identities(&self.findings);
            self.findings.extend(
                found.into_iter().filter(|new| !known.contains(&(new.rule.name, new.primary.span))),
            );
            self.has_news = true;
        }
    }

    pub fn hear(&mut self, news: News, outbox: &Outbox) {
        self.has_news = true;
        self.is_empty =
            self.snapshot.if_joined().is_some_and(|project| project.device_count() == 0);
        match news {
            News::Partly(Progress::Read(found)) => {
                self.findings.retain(|finding| !finding.rule.is_about_input());
                drop_orphans(&mut self.findings, &self.snapshot.files);
                self.findings.extend(found);
            }
            News::Partly(Progress::Linted(found)) => {
                let renewed = identities(&found);
                self.findings.retain(|Diagnostic { rule, primary, .. }| {
                    !rule.is_early_lint() && !renewed.contains(&(rule.name, primary.span))
                });
                self.findings.extend(found);
                self.is_linted = true;
            }
            News::Partly(Progress::Routed(rules, found)) => {
                let renewed = identities(&found);
                self.findings.retain(|Diagnostic { rule, primary, .. }| {
                    !rules.contains(rule) && !renewed.contains(&(rule.name, primary.span))
                });
                self.findings.extend(found);
            }
            News::Partly(Progress::Decided(Checked { diagnostics, assertions, .. })) => {
                let is_outdated = |finding: &Diagnostic| {
                    finding.rule.is_verdict()
                        && assertions.iter().any(|new| new.span == finding.primary.span)
                };
                self.findings.retain(|finding| !is_outdated(finding));
                self.findings.extend(diagnostics);
                self.outcomes.extend(assertions);
            }
            News::Done(Checked { diagnostics, assertions, .. }) => {
                (self.findings, self.outcomes, self.phase) = (diagnostics, assertions, Phase::Over)
            }
            News::Failed(message) => {
                self.findings.retain(|finding| !finding.rule.is_verdict());
                self.outcomes.clear();
                self.phase = Phase::Over;
                outbox.report_failure(message);
            }
        }
    }

    pub fn is_running(&self) -> bool {
        matches!(self.phase, Phase::Running(..))
    }

    pub fn is_slow(&self) -> bool {
        self.snapshot.results.borrow().stage == Stage::Slow
    }

    /// When it next has something to do. A check that may not start waits for an event.
    pub fn deadline(&self, may_start: bool) -> Option<Instant> {
        match self.phase {
            Phase::Due(start) => may_start.then_some(start),
            Phase::Running(time, _) => Some(time),
            Phase::Over => None,
        }
    }

    pub fn start_if_due(&mut self, jobs: &Jobs, outbox: &Outbox) {
        if matches!(self.phase, Phase::Due(start) if start <= Instant::now()) {
            let status = outbox.begin_work(format!("Checking {}", self.snapshot.home.name()));
            self.phase = Phase::Running(Instant::now() + SLOW, status);
            jobs.start(&self.snapshot);
        }
    }

    /// Brings `shown` and the snapshot's results up to date, and says whether `shown` changed. A
    /// running check's news waits for its time, unless `is_urgent`.
    pub fn show(&mut self, is_urgent: bool, outbox: &Outbox) -> bool {
        let before = self.snapshot.results.borrow().stage;
        let stage = match &mut self.phase {
            Phase::Due(_) if self.expiry.is_some_and(|time| time <= Instant::now()) => Stage::Slow,
            Phase::Due(_) => Stage::Fresh,
            Phase::Running(time, _) if *time <= Instant::now() => {
                *time = Instant::now() + SLOW;
                Stage::Slow
            }
            Phase::Running(..) if is_urgent => before,
            Phase::Running(..) => return false,
            Phase::Over => {
                self.expiry = None;
                Stage::Over
            }
        };
        if !std::mem::take(&mut self.has_news) && stage == before {
            return false;
        }
        self.findings.sort_by_key(|finding| finding.primary.span);
        if stage != Stage::Fresh {
            let outcomes = self.outcomes.iter().cloned().sorted_by_key(|outcome| outcome.span);
            let results = Results {
                stage,
                outcomes: outcomes.collect(),
                findings: self.findings.as_slice().into(),
                is_linted: self.is_linted,
            };
            self.snapshot.results.send_replace(results);
            outbox.post(Outgoing::VerdictsChanged);
            self.report_progress();
        }
        self.shown = diagnostics::by_file(&self.snapshot, &self.findings);
        true
    }

    fn report_progress(&self) {
        let (Phase::Running(_, status), Some(project)) = (&self.phase, self.snapshot.if_joined())
        else {
            return;
        };
        let (done, total) = (self.outcomes.len(), project.assertion_count());
        let message = match done < total {
            true => format!("{done} of {total} assertions decided"),
            false => "checking routes and forwarding".into(),
        };
        // The routes count as one more step.
        let percentage = (100 * done / (total + 1)) as u32;
        status.send_replace(Status { message: Some(message), percentage: Some(percentage) });
    }
}

impl Drop for Network {
    fn drop(&mut self) {
        self.abandon();
    }
}
