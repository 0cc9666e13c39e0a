//! Findings, as data that a terminal or an editor can show.

use cfglint_parser::Span;

pub use crate::rules::Rule;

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
    /// The options of each `trace` command that it takes to show the counterexample. For another
    /// command, its name comes first, and then what follows its path.
    pub replays: Vec<Vec<String>>,
    /// What on its device it is about, such as `route map TO-ISP`. With the device and the rule, it
    /// tells the finding from others while lines move. Without one, the text that it sits on does.
    pub object: Option<String>,
    /// Ways to mend it, of which one may be chosen.
    pub fixes: Vec<Fix>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// What it does: `Remove the entry`.
    pub title: String,
    /// They do not overlap.
    pub edits: Vec<Edit>,
    /// No route and no packet fares differently after it.
    pub is_safe: bool,
}

/// Text to put in place of a span. Its lines end in `\n`, whatever the file's do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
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
            replays: Vec::new(),
            object: None,
            fixes: Vec::new(),
        }
    }

    /// One that sits on the first of `labels`, if there is any.
    pub(crate) fn on_first(
        rule: Rule,
        labels: impl IntoIterator<Item = Label>,
        message: impl Into<String>,
    ) -> Option<Diagnostic> {
        let mut labels = labels.into_iter();
        let primary = labels.next()?;
        let bare = Diagnostic::new(rule, primary.span, message);
        Some(Diagnostic { primary, labels: labels.collect(), ..bare })
    }

    /// Sets the words under the span that it sits on.
    pub(crate) fn saying(mut self, message: impl Into<String>) -> Diagnostic {
        self.primary.message = message.into();
        self
    }

    pub(crate) fn about(mut self, object: impl Into<String>) -> Diagnostic {
        self.object = Some(object.into());
        self
    }

    pub(crate) fn with_note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub(crate) fn with_fix(mut self, fix: Fix) -> Diagnostic {
        self.fixes.push(fix);
        self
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
