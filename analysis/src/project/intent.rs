//! Gathers the intent statements from comments and `.intent` files.

use cfglint_parser::intent::{self, IntentError, Statement, StatementKind};
use cfglint_parser::{Comment, FileId, Span};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::allow::Allowance;
use super::scope::{Bound, Scope};
use super::{SourceFile, numbered};
use crate::diagnostic::{Diagnostic, Rule};
use crate::ids::DeviceId;
use crate::network::Network;
use crate::routing::Announcement;
use crate::verify::{Assertion, Task};

#[derive(Default)]
pub(super) struct Intent {
    pub assertions: Vec<Assertion>,
    pub announcements: Vec<Announcement>,
    pub allowances: Vec<Allowance>,
}

impl Intent {
    /// Unless the network `is_whole`, a name that is not found may belong to the missing part.
    pub fn read(
        files: &[SourceFile],
        comments: &[Comment],
        network: &Network,
        is_whole: bool,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Intent {
        let in_comments = comments.iter().filter_map(|comment| {
            Some((
                intent::parse_comment(&files[comment.span.file.0 as usize].text, comment.span)?,
                Some(comment),
            ))
        });
        let intent_files = numbered(files).filter(|(_, file)| file.is_intent());
        let in_files = intent_files
            .flat_map(|(id, file)| intent::parse_file(id, &file.text))
            .map(|parsed| (parsed, None));
        let (statements, mut errors): (Vec<_>, Vec<_>) = in_comments
            .chain(in_files)
            .map(|(parsed, comment)| parsed.map(|s| (s, comment)))
            .partition_result();
        let statements =
            statements.into_iter().sorted_by_key(|(statement, _)| statement.span).collect_vec();
        let devices: FxHashMap<FileId, DeviceId> =
            network.routers.iter_enumerated().map(|(id, r)| (r.file, id)).collect();

        let mut intent = Intent::default();
        for (index, (statement, comment)) in statements.iter().enumerate() {
            let device = devices.get(&statement.span.file).copied();
            let is_allow = |other: &Statement| matches!(other.kind, StatementKind::Allow { .. });
            let next_intent = || {
                statements[index..].iter().map(|(other, _)| other).find(|other| !is_allow(other))
            };
            let next = is_allow(statement).then(|| {
                let candidates = next_intent()
                    .map(|other| other.span)
                    .into_iter()
                    .chain(comment.and_then(|c| c.next_statement));
                candidates.filter(|span| span.file == statement.span.file).min()
            });
            let scope = Scope::new(network, statement, device, *comment);
            errors.extend(intent.add(statement, scope, next.flatten()).err().filter(|_| is_whole));
        }
        diagnostics.extend(errors.into_iter().map(|IntentError { span, message, help }| {
            Diagnostic { help, ..Diagnostic::new(Rule::INVALID_INTENT, span, message) }
        }));
        intent
    }

    fn add(&mut self, statement: &Statement, scope: Bound<Scope>, next: Option<Span>) -> Bound<()> {
        match &statement.kind {
            StatementKind::Announce(announcement) => {
                self.announcements.extend(scope?.announce(announcement)?)
            }
            StatementKind::Assume { neighbors, sends } => {
                scope?.check_names(Some(neighbors), &[sends])?
            }
            StatementKind::Allow { rules, whole_file } => {
                let whole = |file| Span { file, start: 0, end: u32::MAX };
                let Scope { network, devices, .. } = scope?;
                let spans = match (&statement.on, whole_file) {
                    (Some(_), _) => {
                        devices.iter().map(|&device| whole(network.routers[device].file)).collect()
                    }
                    (None, true) => vec![whole(statement.span.file)],
                    (None, false) => Vec::from_iter(next),
                };
                let rules = rules.iter().map(|rule| rule.value.clone()).collect_vec();
                self.allowances.extend(
                    spans.into_iter().map(|within| Allowance { rules: rules.clone(), within }),
                );
            }
            _ => {
                let device = scope.as_ref().ok().and_then(|scope| scope.device_name(statement));
                let task = scope.and_then(|scope| scope.task(statement));
                let error = task.as_ref().err().cloned();
                self.assertions.push(Assertion {
                    span: statement.span,
                    device,
                    task: task.unwrap_or(Task::Invalid),
                });
                return error.map_or(Ok(()), Err);
            }
        }
        Ok(())
    }
}
