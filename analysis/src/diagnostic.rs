//! Findings, as data that a terminal or an editor can show.

use cfglint_parser::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Note,
    Warning,
    Error,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Note => "note",
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }
}

/// A kind of finding. Its name is a part of the user interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rule {
    pub name: &'static str,
    pub severity: Severity,
}

impl Rule {
    pub(crate) const ASSERTION_UNKNOWN: Rule = Rule::error("assertion-unknown");
    pub(crate) const ASSERTION_VIOLATED: Rule = Rule::error("assertion-violated");
    pub(crate) const DUPLICATE_HOSTNAME: Rule = Rule::error("duplicate-hostname");
    pub(crate) const INVALID_INTENT: Rule = Rule::error("invalid-intent");
    pub(crate) const INVALID_TOPOLOGY: Rule = Rule::error("invalid-topology");
    pub(crate) const NO_CONVERGENCE: Rule = Rule::error("no-convergence");
    pub(crate) const SYNTAX_ERROR: Rule = Rule::error("syntax-error");
    pub(crate) const UNREADABLE_CONFIG: Rule = Rule::error("unreadable-config");
    pub(crate) const IGNORED_CABLE: Rule =
        Rule { name: "ignored-cable", severity: Severity::Warning };
    pub(crate) const IGNORED_FILE: Rule =
        Rule { name: "ignored-file", severity: Severity::Warning };
    pub(crate) const UNMODELLED: Rule = Rule { name: "unmodelled", severity: Severity::Note };

    pub const ALL: [Rule; 11] = [
        Rule::ASSERTION_UNKNOWN,
        Rule::ASSERTION_VIOLATED,
        Rule::DUPLICATE_HOSTNAME,
        Rule::IGNORED_CABLE,
        Rule::IGNORED_FILE,
        Rule::INVALID_INTENT,
        Rule::INVALID_TOPOLOGY,
        Rule::NO_CONVERGENCE,
        Rule::SYNTAX_ERROR,
        Rule::UNMODELLED,
        Rule::UNREADABLE_CONFIG,
    ];

    /// Its findings sit on an assertion, and their labels on what keeps that from being proved.
    pub fn is_verdict(self) -> bool {
        self == Rule::ASSERTION_UNKNOWN || self == Rule::ASSERTION_VIOLATED
    }

    pub fn needs_simulation(self) -> bool {
        self.is_verdict() || self == Rule::NO_CONVERGENCE
    }

    const fn error(name: &'static str) -> Rule {
        Rule { name, severity: Severity::Error }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

impl Label {
    pub(crate) fn new(span: Span, message: impl Into<String>) -> Label {
        Label { span, message: message.into() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub rule: Rule,
    pub message: String,
    /// Where the finding sits. Its message may be empty.
    pub primary: Label,
    /// The lines that cause it.
    pub labels: Vec<Label>,
    /// The counterexample, in lines such as `path: c → d ✗ no route`.
    pub notes: Vec<String>,
    pub help: Option<String>,
    /// The options of a `trace` command that shows the counterexample.
    pub replay: Option<Vec<String>>,
}

impl Diagnostic {
    pub(crate) fn new(rule: Rule, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            rule,
            message: message.into(),
            primary: Label::new(span, ""),
            labels: Vec::new(),
            notes: Vec::new(),
            help: None,
            replay: None,
        }
    }

    pub(crate) fn with_label(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.labels.push(Label::new(span, message));
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help = Some(help.into());
        self
    }
}
