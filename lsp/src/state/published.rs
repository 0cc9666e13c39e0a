//! The diagnostics that the editor has, so that it is sent only what changes.

use std::collections::BTreeSet;

use tower_lsp::lsp_types::{Diagnostic, DiagnosticSeverity, PublishDiagnosticsParams, Url};

use super::buffers::Buffers;
use super::network::Network;
use crate::features::diagnostics::ByFile;
use crate::protocol::outbox::{Outbox, Outgoing};

#[derive(Default)]
pub struct Published {
    sent: ByFile,
    pub is_outdated: bool,
}

impl Published {
    /// An `edited` file is answered even if its diagnostics stay as they were.
    pub fn update<'n>(
        &mut self,
        networks: impl Iterator<Item = &'n Network>,
        buffers: &Buffers,
        edited: BTreeSet<Url>,
        outbox: &Outbox,
    ) {
        if !std::mem::take(&mut self.is_outdated) && edited.is_empty() {
            return;
        }
        let mut all: ByFile = edited.iter().map(|url| (url.clone(), Vec::new())).collect();
        for network in networks {
            for (url, diagnostics) in &network.shown {
                // A folder with no config is no network, and its `.conf` files need no warning.
                let is_quiet = network.is_empty && !buffers.contains_key(url);
                let is_shown = |found: &&Diagnostic| {
                    !is_quiet || found.severity == Some(DiagnosticSeverity::ERROR)
                };
                for found in diagnostics.iter().filter(is_shown) {
                    all.entry(url.clone()).or_default().push(found.clone());
                }
            }
        }
        let publish = |url: &Url, diagnostics| {
            let version = buffers.get(url).map(|buffer| buffer.version);
            outbox.post(Outgoing::Diagnostics(PublishDiagnosticsParams::new(
                url.clone(),
                diagnostics,
                version,
            )))
        };
        // These go first, since the editor's URL for a file may differ from ours in spelling alone.
        for url in self.sent.keys().filter(|url| !all.contains_key(url)) {
            publish(url, Vec::new());
        }
        for (url, diagnostics) in &all {
            if edited.contains(url) || self.sent.get(url) != Some(diagnostics) {
                publish(url, diagnostics.clone());
            }
        }
        all.retain(|_, diagnostics| !diagnostics.is_empty());
        self.sent = all;
    }
}
