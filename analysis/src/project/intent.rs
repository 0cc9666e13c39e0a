//! Binds the intent statements of all files to the network.

use cfglint_parser::FileId;
use cfglint_parser::intent::{Statement, StatementKind};
use rustc_hash::FxHashMap;

use super::allow::{Allow, Allowances, Cover};
use super::scope::{Bound, Scope};
use super::statements::{Statements, Written, invalid};
use crate::diagnostic::Diagnostic;
use crate::ids::DeviceId;
use crate::network::Network;
use crate::routing::Announcement;
use crate::verify::routes::Assumptions;
use crate::verify::{Assertion, Task};

#[derive(Default)]
pub(super) struct Intent {
    /// In file order.
    pub assertions: Vec<Assertion>,
    pub announcements: Vec<Announcement>,
    pub assumptions: Assumptions,
    /// Those that stand in the file that they are about.
    allowances: Allowances,
    /// Those made with `on GLOB:`.
    pub allowances_on: Allowances,
}

impl Intent {
    /// Unless the network `is_whole`, a name that is not found may belong to the missing part.
    pub fn bind(
        files: Vec<Statements>,
        network: &Network,
        is_whole: bool,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Intent {
        let devices: FxHashMap<FileId, DeviceId> =
            network.routers.iter_enumerated().map(|(id, r)| (r.file, id)).collect();
        let (mut intent, mut allows, mut allows_on) = (Intent::default(), Vec::new(), Vec::new());
        for Statements { parsed, errors, allowances } in files {
            diagnostics.extend(errors);
            allows.extend(allowances.all);
            for written @ Written { statement, comment, .. } in &parsed {
                let device = devices.get(&statement.span.file).copied();
                let scope = Scope::new(network, statement, device, comment.as_ref());
                if let (Ok(scope), Some(_)) = (&scope, &statement.on) {
                    let files = scope.devices.iter().map(|&device| network.routers[device].file);
                    allows_on.extend(written.allow(Cover::Devices(files.collect())));
                }
                let error = intent.add(statement, scope).err().filter(|_| is_whole);
                diagnostics.extend(error.map(invalid));
            }
        }
        allows_on.dedup_by_key(|allow| allow.span);
        let [allowances, allowances_on] = [allows, allows_on].map(Allowances::new);
        Intent { allowances, allowances_on, ..intent }
    }

    pub fn allows(&self) -> impl Iterator<Item = &Allow> {
        self.allowances.all.iter().chain(&self.allowances_on.all)
    }

    pub fn silences(&self, diagnostic: &Diagnostic) -> bool {
        self.allowances.silence(diagnostic) || self.allowances_on.silence(diagnostic)
    }

    fn add(&mut self, statement: &Statement, scope: Bound<Scope>) -> Bound<()> {
        match &statement.kind {
            StatementKind::Announce(announcement) => {
                self.announcements.extend(scope?.announce(announcement)?)
            }
            StatementKind::Assume { neighbors, sends } => {
                let scope = scope?;
                let (peers, claim) = (scope.outsiders(neighbors)?, scope.claim(sends)?);
                self.assumptions.all.push((statement.span, peers, claim));
            }
            StatementKind::Allow { .. } => drop(scope?),
            _ => {
                let device = scope.as_ref().ok().and_then(|scope| scope.device_name(statement));
                let bound = scope.and_then(|scope| scope.assertions(statement));
                let invalid = Assertion { span: statement.span, device, task: Task::Invalid };
                self.assertions.extend(bound.is_err().then_some(invalid));
                self.assertions.extend(bound?);
            }
        }
        Ok(())
    }
}
