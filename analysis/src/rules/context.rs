//! What a lint is given to look at.

use std::sync::OnceLock;
use std::time::Duration;

use cfglint_parser::index::Index;
use cfglint_parser::model::Device;
use cfglint_parser::{Dialect, FileId, Span, index_config, mask_secrets};

use super::ALL;
use crate::cancel::Cancel;
use crate::diagnostic::Diagnostic;
use crate::routing::Simulation;
use crate::verify::routes::Assumptions;

/// One config, without the rest of its network.
pub(crate) struct Config<'a> {
    pub file: FileId,
    pub text: &'a str,
    /// Only to be handed back to the parser.
    pub dialect: Dialect,
    pub device: &'a Device,
    pub cancel: &'a Cancel,
    pub memo: &'a Memo,
}

/// What has been worked out from one config's text. It lasts until that text changes.
pub(crate) struct Memo {
    index: OnceLock<Index>,
    masked: OnceLock<String>,
    /// By position in [`ALL`].
    pub(super) findings: Vec<OnceLock<Vec<Diagnostic>>>,
}

impl Default for Memo {
    fn default() -> Memo {
        Memo {
            index: OnceLock::new(),
            masked: OnceLock::new(),
            findings: vec![OnceLock::new(); ALL.len()],
        }
    }
}

impl Memo {
    /// Its file's `text`, with the secrets masked.
    pub fn masked(&self, text: &str) -> &str {
        self.masked.get_or_init(|| mask_secrets(text).into())
    }
}

impl<'a> Config<'a> {
    /// ` on r1`, or nothing for a device without a hostname.
    pub fn on_device(&self) -> String {
        self.device.hostname.as_ref().map(|name| format!(" on {}", name.value)).unwrap_or_default()
    }

    pub fn index(&self) -> &'a Index {
        self.memo.index.get_or_init(|| index_config(self.file, self.text, self.dialect))
    }

    pub fn text_at(&self, span: Span) -> &'a str {
        self.text.get(span.range()).unwrap_or_default()
    }
}

/// A network's routes, with all links up.
pub(crate) struct Routed<'a> {
    /// Every prefix is solved.
    pub simulation: &'a Simulation<'a>,
    pub assumptions: &'a Assumptions,
    /// With 1, a lint also tries each single link failure. Otherwise it is 0.
    pub failures: u32,
    /// For trying all the failures, and for each lint about what neighbours could send.
    pub timeout: Duration,
}
