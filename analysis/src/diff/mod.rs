//! Whether two versions of a network forward every packet alike, whatever fails.
//!
//! [`structure`] proves what it can of each destination class from the configs alone. [`search`]
//! simulates both versions for the other classes, and only that can show a difference. [`blame`]
//! then finds the edits that bring each about. [`policies`] compares the sessions for all routes.

mod blame;
mod classes;
mod diagrams;
mod flows;
mod outcome;
mod pairing;
mod paths;
mod policies;
mod remarks;
mod report;
mod scenario;
mod search;
mod sources;
mod splits;
mod structure;
mod upstream;

use std::time::Instant;

use cfglint_parser::model::Family;
use cfglint_parser::{FileId, LineClass, Span};
use itertools::Itertools;

use crate::diagnostic::Diagnostic;
use crate::forwarding::HeaderSpace;
use crate::network::Network;
use crate::project::{FileCoverage, SourceFile};
use crate::routing::{Announcement, Plan, Seed};
use crate::verify::routes::Assumptions;
use classes::Classes;
use flows::Setting;
pub use outcome::{
    Comparison, DiffOptions, Difference, Effect, Effort, Example, Failure, Flows, Likeness,
    PolicyDifference, Route, RouteAttributes,
};
use pairing::Pair;
use remarks::remark;
use search::{Search, Searched};
use splits::Splitter;
use structure::Structure;

/// One for the old version, and one for the new.
type Both<T> = [T; 2];
/// A thing of one version, with its position in [`Both`].
type Sided<T> = (usize, T);

const OLD: usize = 0;
const NEW: usize = 1;
const SIDES: Both<usize> = [OLD, NEW];

#[derive(Clone, Copy)]
pub(crate) struct Version<'a> {
    pub network: &'a Network,
    pub plan: &'a Plan,
    pub assumptions: &'a Assumptions,
    pub files: &'a [SourceFile],
    /// In order of file.
    pub coverage: &'a [FileCoverage],
    /// What is wrong with the files.
    pub diagnostics: &'a [Diagnostic],
    /// A fault of the settings that may have kept a file out.
    pub faulty_settings: Option<Span>,
}

impl<'a> Version<'a> {
    fn text(self, file: FileId) -> &'a str {
        &self.files[file.0 as usize].text
    }

    /// `None` for a file that is no config.
    fn coverage_of(self, file: FileId) -> Option<&'a FileCoverage> {
        self.coverage.binary_search_by_key(&file, |own| own.file).ok().map(|at| &self.coverage[at])
    }

    /// That of the line where `span` starts. A config's comments count as irrelevant.
    fn class_at(self, span: Span) -> Option<LineClass> {
        let before = self.text(span.file).get(..span.range().start)?;
        let number = 1 + memchr::memchr_iter(b'\n', before.as_bytes()).count();
        let line = self.coverage_of(span.file)?.lines.iter().find(|line| line.number == number);
        Some(line.map_or(LineClass::Irrelevant, |line| line.class))
    }

    /// A line that stands for a whole file.
    fn heading(self, file: FileId) -> Span {
        let router = self.network.routers.iter().find(|router| router.file == file);
        router.map_or(Span::new(file, 0..0), |router| router.span())
    }

    /// The files that should describe a part of the network, and could not be used.
    fn unusable(self) -> impl Iterator<Item = Span> {
        let blinding = self.diagnostics.iter().filter(|own| own.rule.is_blinding());
        blinding.map(|own| own.primary.span).chain(self.faulty_settings)
    }

    fn announcements(self) -> impl Iterator<Item = &'a Announcement> {
        self.plan.all().flat_map(|id| self.plan.seeds(id)).filter_map(|(_, seed)| match seed {
            Seed::Announced(announcement) => Some(announcement),
            _ => None,
        })
    }
}

pub(crate) fn compare(versions: Both<Version>, options: DiffOptions) -> Comparison {
    let pair = &Pair::new(versions);
    let (cables, classes) = (&pair.cables(), &Classes::new(pair));
    let spaces = &SIDES.map(|_| [Family::V4, Family::V6].map(HeaderSpace::new));
    let structure = &Structure::new(pair, cables, spaces);
    let mut policies =
        policies::compare(pair, structure, Instant::now().checked_add(options.timeout));
    let deadline = Instant::now().checked_add(options.timeout);
    let filtered = structure.filtered_classes(classes, &spaces[NEW]);
    let open =
        structure.routed_classes(classes).into_iter().merge(filtered.clone()).dedup().collect();
    let (sources, screens_differently) = (sources::all(pair), &structure.screens_differently);
    let splitter = Splitter::new(pair.networks, spaces);
    let setting = &Setting { pair, sources, screens_differently, splitter, deadline };
    let search = Search { setting, structure, classes, cables, open, filtered };

    let blind_spot = pair.blind_spots(search.open.is_empty());
    let mut doubts =
        blind_spot.iter().cloned().chain(pair.changed_unmodelled(structure)).collect_vec();
    let lone = pair.lone_sources();
    let is_settled = !doubts.is_empty() || !lone.is_empty();
    let searched = search.run(options.failures.unwrap_or(usize::MAX), is_settled);

    let blame_by = Instant::now().checked_add(options.timeout);
    let (causes, unexplained) = blame::causes(&search, best_first(&search, &searched), blame_by);
    let mut differences = causes.iter().filter_map(|cause| search.difference(cause)).collect_vec();
    if differences.len() < causes.len() {
        doubts.push(remark("a changed flow did not replay, which is a bug in cfglint", None));
    }
    if differences.iter().all(|difference| difference.doubt.is_some()) {
        differences.splice(..0, lone);
    }
    differences.iter_mut().for_each(|own| own.doubt = own.doubt.take().or(blind_spot.clone()));
    let is_different = differences.iter().any(|difference| difference.doubt.is_none());
    if differences.is_empty() {
        let mut doubtful = searched.outcomes.iter();
        doubts.extend(
            doubtful
                .find_map(|own| Some(pair.doubt(own.doubt?, &search.failure(&own.failed).when))),
        );
    }
    if searched.is_late && !is_different {
        let message = format!("the time limit of {} s ran out", options.timeout.as_secs_f64());
        doubts.push(remark(message, Some("raise `--timeout`, or ask for fewer failures")));
    }
    let mut likeness = Likeness::of(differences.iter().map(|own| &own.doubt), &doubts);
    if pair.networks.iter().any(|own| own.has_external_neighbors()) {
        policies
            .differences
            .iter_mut()
            .for_each(|own| own.doubt = own.doubt.take().or(blind_spot.clone()));
        let routes = policies.differences.iter().map(|own| &own.doubt);
        doubts.append(&mut policies.doubts);
        doubts.extend(pair.changed_ranges(structure));
        likeness = Likeness::of(differences.iter().map(|own| &own.doubt).chain(routes), &doubts);
    } else {
        // With no route from outside, the flows say all that is so today.
        policies.differences.retain(|own| likeness == Likeness::Equivalent && own.doubt.is_none());
        policies.differences.iter_mut().for_each(|own| own.is_latent = true);
        policies.remarks.clear();
        policies.sessions *= usize::from(policies.doubts.is_empty());
    }
    let unlike = searched.outcomes.iter().map(|own| own.failed.len()).chain(searched.stopped_at);
    let unlike_from = unlike.chain(is_settled.then_some(0)).min();
    let is_open = likeness != Likeness::Equivalent && policies.sessions > 0;
    let outside = pair.outside(structure, is_open);
    let omits_outside = outside.is_some();
    let outside = outside.filter(|_| policies.differences.is_empty());
    Comparison {
        files: versions.map(|version| version.files).concat(),
        old_files: versions[OLD].files.len(),
        likeness,
        differences,
        policy_differences: policies.differences,
        unexplained: search.flows(&unexplained),
        doubts,
        omits_outside,
        remarks: itertools::chain!(pair.roll_call(), policies.remarks, pair.uncounted(), outside)
            .collect(),
        alike_up_to: unlike_from.and_then(|size| size.checked_sub(1)),
        stopped_at: searched.stopped_at,
        effort: Effort {
            classes: classes.0.len(),
            proved_by_structure: classes.0.len() - search.open.len(),
            scenarios: searched.scenarios,
            sessions: policies.sessions,
        },
    }
}

/// The changes, with those first that say most: sure, with few failures, grave, and about hosts.
fn best_first<'a>(search: &Search, searched: &'a Searched) -> Vec<blame::Case<'a>> {
    let cases = searched
        .outcomes
        .iter()
        .flat_map(|own| own.changes.iter().map(move |change| (own, change)));
    let rank = |(outcome, change): &blame::Case| {
        let (flow, class) = (change.flow, &search.classes.0[change.class]);
        let source = &search.setting.sources[flow.source];
        let is_idle = flow.effect == Effect::LostElsewhere;
        let is_local = class.prefix.contains(&flow.packet.source) && class.prefix.prefix_len() > 0;
        (
            flow.doubt.is_some(),
            outcome.failed.len(),
            is_idle,
            class.is_minor,
            flow.effect,
            is_local,
            source.kind,
        )
    };
    cases.sorted_by_cached_key(rank).collect()
}
