//! Findings as the protocol's diagnostics.

use std::collections::BTreeMap;

use cfglint_analysis::{Diagnostic, Label, Severity};
use tower_lsp::lsp_types::{self as lsp, DiagnosticSeverity, Url};

use crate::snapshot::Snapshot;

pub type ByFile = BTreeMap<Url, Vec<lsp::Diagnostic>>;

/// Each finding has the message that `check` gives it. Each line that keeps an assertion from being
/// proved also gets a hint, which leads back to the assertion.
pub fn by_file(snapshot: &Snapshot, findings: &[Diagnostic]) -> ByFile {
    let mut files = ByFile::new();
    let related = |Label { span, message }: &Label| lsp::DiagnosticRelatedInformation {
        location: snapshot.location(*span),
        message: message.clone(),
    };
    for Diagnostic { rule, message, primary, labels, .. } in findings {
        let mut add = |span, severity, message, related: Vec<_>| {
            let lsp::Location { uri, range } = snapshot.location(span);
            files.entry(uri).or_default().push(lsp::Diagnostic {
                range,
                severity: Some(severity),
                code: Some(lsp::NumberOrString::String(rule.name.into())),
                source: Some("cfglint".into()),
                message,
                related_information: Some(related).filter(|related| !related.is_empty()),
                ..Default::default()
            })
        };
        let severity = match rule.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Note => DiagnosticSeverity::INFORMATION,
        };
        add(primary.span, severity, message.clone(), labels.iter().map(related).collect());
        for cause in labels.iter().filter(|_| rule.is_verdict()) {
            let assertion = related(&Label { span: primary.span, message: message.clone() });
            add(cause.span, DiagnosticSeverity::HINT, cause.message.clone(), vec![assertion]);
        }
    }
    files
}
