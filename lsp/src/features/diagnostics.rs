//! Findings as the protocol's diagnostics.

use std::collections::BTreeMap;

use cfglint_analysis::{Diagnostic, Severity};
use cfglint_parser::Span;
use tower_lsp::lsp_types::{self as lsp, DiagnosticSeverity, Url};

use crate::snapshot::Snapshot;

pub type ByFile = BTreeMap<Url, Vec<lsp::Diagnostic>>;

/// A place, and what is said of it.
type Line<'a> = (Span, &'a str);

/// One line may break hundreds of assertions.
const MOST_RELATED: usize = 8;

/// Each finding has the message that `check` gives it. Each line that keeps assertions from being
/// proved also gets a hint, which leads back to them.
pub fn by_file(snapshot: &Snapshot, findings: &[Diagnostic]) -> ByFile {
    let mut files = ByFile::new();
    let mut add = |rule: &str, severity, (span, message): Line, related: Vec<Line>| {
        let relate = |(span, message): Line| lsp::DiagnosticRelatedInformation {
            location: snapshot.location(span),
            message: message.into(),
        };
        let lsp::Location { uri, range } = snapshot.location(span);
        files.entry(uri).or_default().push(lsp::Diagnostic {
            range,
            severity: Some(severity),
            code: Some(lsp::NumberOrString::String(rule.into())),
            source: Some("cfglint".into()),
            message: message.into(),
            related_information: (!related.is_empty())
                .then(|| related.into_iter().map(relate).collect()),
            ..Default::default()
        })
    };
    let mut causes: BTreeMap<_, Vec<Line>> = BTreeMap::new();
    for Diagnostic { rule, message, primary, labels, .. } in findings {
        let severity = match rule.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Note => DiagnosticSeverity::INFORMATION,
        };
        let labels = labels.iter().map(|label| (label.span, label.message.as_str()));
        add(rule.name, severity, (primary.span, message), labels.clone().collect());
        for cause in labels.filter(|_| rule.is_verdict()) {
            causes.entry((cause, rule.name)).or_default().push((primary.span, message));
        }
    }
    for ((cause, rule), mut assertions) in causes {
        assertions.truncate(MOST_RELATED);
        add(rule, DiagnosticSeverity::HINT, cause, assertions);
    }
    files
}
