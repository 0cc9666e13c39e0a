//! A network's files, read and joined: the value that every command starts from.

mod allow;
mod check;
mod configs;
mod coverage;
mod diff;
mod file;
mod infer;
mod inspect;
mod intent;
mod key;
mod known;
mod mend;
mod names;
mod picture;
mod reading;
mod routes;
mod scope;
mod sent;
mod statements;
mod trace;
mod unused;
mod why;

use std::sync::Arc;

use cfglint_parser::{FileId, Span};
use rayon::prelude::*;

use crate::cancel::Cancel;
use crate::diagnostic::{Diagnostic, Label, Rule, Severity};
use crate::ids::DeviceId;
use crate::network::{NameError, Network};
use crate::routing::{Plan, Scenario};
use crate::rules::Memo;
use crate::settings::Settings;
pub use allow::{Allow, Cover};
pub use check::{Checked, Progress};
pub use coverage::{CoveredLine, FileCoverage};
pub use file::{ReadFile, Role, SourceFile};
pub use infer::Inferred;
pub use inspect::Spot;
use intent::Intent;
pub use key::{Key, Owner};
use known::Known;
pub use known::{Extent, Renewal};
pub use mend::{Mending, Remedy};
pub use names::Named;
pub use routes::{NextHopRow, RouteRow, Selection};
use statements::Written;
pub use trace::{Probe, TracePath, Traced};

/// A command's argument that names nothing in the network.
#[derive(Debug)]
pub struct UsageError {
    pub message: String,
    pub help: Option<String>,
}

impl From<NameError> for UsageError {
    fn from(NameError { message, help }: NameError) -> UsageError {
        UsageError { message, help }
    }
}

/// An answer, with the lines that decide it.
#[derive(Clone, Debug)]
pub struct Explanation {
    pub message: String,
    /// The first is the one that matters most.
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    pub help: Option<String>,
}

pub struct Project {
    /// Sorted by path. A [`FileId`] is a position here.
    files: Vec<SourceFile>,
    /// For each of the files.
    memos: Vec<Arc<Memo>>,
    /// For each of the files.
    devices: Vec<Option<DeviceId>>,
    settings: Settings,
    known: Known,
    network: Network,
    plan: Plan,
    intent: Intent,
    coverage: Vec<FileCoverage>,
    /// The findings that need no simulation.
    diagnostics: Vec<Diagnostic>,
    /// A file that should describe a part of the network, and could not be used.
    blind_spot: Option<Span>,
}

impl Project {
    pub fn new(mut files: Vec<SourceFile>) -> Project {
        files.sort_by(|a, b| a.path.cmp(&b.path));
        let read = |(id, file)| ReadFile::new(FileId(id as u32), file);
        Project::join(files.into_par_iter().enumerate().map(read).collect(), Cancel::default())
    }

    /// The files are in the order of their ids.
    pub fn join(read: Vec<ReadFile>, cancel: Cancel) -> Project {
        let files: Vec<_> = read.iter().map(|file| file.source.clone()).collect();
        let memos = read.iter().map(|file| file.memo.clone()).collect();
        let settings = read.iter().find_map(ReadFile::settings).cloned().unwrap_or_default();
        let known = Known::among(&read);
        let configs::Configs { routers, statements, coverage, mut diagnostics } =
            configs::gather(read);
        let layer1 = numbered(&files).filter(|(_, file)| file.is_layer1() && file.fault.is_none());
        let layer1: Vec<_> = layer1.map(|(id, file)| (id, file.text.as_str())).collect();
        let written = statements.iter().flat_map(|file| &file.parsed);
        let outsiders: Vec<_> = written.filter_map(Written::outsider).collect();
        let network = Network::new(routers, &layer1, &outsiders, cancel, &mut diagnostics);
        let unused = diagnostics.iter().find(|d| d.rule.is_blinding()).map(|d| d.primary.span);
        let blind_spot = settings.blind_spot.or(unused);
        let mut intent = Intent::bind(statements, &network, blind_spot.is_none(), &mut diagnostics);
        let plan = Plan::new(&network, std::mem::take(&mut intent.announcements));
        diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span);
        let mut devices = vec![None; files.len()];
        for (device, router) in network.routers.iter_enumerated() {
            devices[router.file.0 as usize] = Some(device);
        }
        Project {
            files,
            memos,
            devices,
            settings,
            known,
            network,
            plan,
            intent,
            coverage,
            diagnostics,
            blind_spot,
        }
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn settings_mut(&mut self) -> &mut Settings {
        &mut self.settings
    }

    fn device_in(&self, file: FileId) -> Option<DeviceId> {
        self.devices[file.0 as usize]
    }

    pub fn device_name_in(&self, file: FileId) -> Option<&str> {
        self.device_in(file).map(|device| self.network.routers[device].name.as_str())
    }

    pub fn device_count(&self) -> usize {
        self.network.routers.len()
    }

    pub fn coverage(&self) -> &[FileCoverage] {
        &self.coverage
    }

    /// What is wrong with the files themselves, or left out of the model.
    pub fn input_diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    pub fn has_input_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.rule.severity == Severity::Error)
    }

    /// An `on GLOB:` statement silences `rule` throughout the file at `path`.
    fn allows_in(&self, path: &str, rule: Rule) -> bool {
        self.files.binary_search_by(|file| file.path.as_str().cmp(path)).is_ok_and(|id| {
            self.intent.allowances_on.cover(rule, Span::new(FileId(id as u32), 0..0))
        })
    }

    /// The scenario in which these `DEVICE`s are down, and the cables of these `DEVICE:INTERFACE`s.
    fn scenario(&self, failed: &[String]) -> Result<Scenario, UsageError> {
        let mut scenario = Scenario::default();
        for name in failed {
            let Some((devices, interface)) = name.split_once(':') else {
                let devices = self.network.devices_matching(name)?.into_iter();
                devices.for_each(|device| scenario.add(self.network.outage(device)));
                continue;
            };
            for device in self.network.devices_matching(devices)? {
                let interface = self.network.interface_named(device, interface)?;
                scenario.failed_ports.extend(self.network.ports_failing_with(interface));
            }
        }
        Ok(scenario)
    }
}

fn numbered(files: &[SourceFile]) -> impl Iterator<Item = (FileId, &SourceFile)> {
    (0..).map(FileId).zip(files)
}
