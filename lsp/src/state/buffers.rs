//! The files that are open in the editor.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use cfglint_load::{Found, plain};
use tower_lsp::lsp_types::{DidChangeTextDocumentParams, Range, TextDocumentItem, Url};

use crate::lines::{Breaks, Lines};

pub type Buffers = BTreeMap<Url, Buffer>;

pub struct Buffer {
    pub found: Found,
    /// It has a place on disk, unlike an untitled buffer or an old revision.
    pub is_file: bool,
    pub version: i32,
    pub edited: Instant,
    /// As the editor has it, which is what edits count in.
    raw: String,
    text: Option<Arc<String>>,
}

pub fn path_of(url: &Url) -> Option<PathBuf> {
    url.to_file_path().ok().filter(|_| url.scheme() == "file")
}

impl Buffer {
    pub fn new(TextDocumentItem { uri, language_id, version, text }: TextDocumentItem) -> Buffer {
        let path = path_of(&uri);
        let made_up = || {
            let is_unmarked = language_id == "cfglint-intent" && !uri.path().ends_with(".intent");
            PathBuf::from(format!("{}{}", uri.path(), if is_unmarked { ".intent" } else { "" }))
        };
        let is_file = path.is_some();
        Buffer {
            found: Found::in_folder(&path.unwrap_or_else(made_up)),
            is_file,
            version,
            edited: Instant::now(),
            raw: text,
            text: None,
        }
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams, breaks: Breaks) {
        (self.version, self.edited, self.text) =
            (params.text_document.version, Instant::now(), None);
        let mut changes = params.content_changes.into_iter().peekable();
        while let Some(change) = changes.next() {
            let Some(range) = change.range else {
                self.raw = change.text;
                continue;
            };
            // A replacement throughout the file comes from the bottom up, so one count of the
            // lines serves all its changes.
            let (mut run, mut top) =
                (vec![(range, change.text)], range.start.line.min(range.end.line));
            while let Some(range) = changes
                .peek()
                .and_then(|next| next.range)
                .filter(|next| next.start.line.max(next.end.line) < top)
            {
                run.extend(changes.next().map(|next| (range, next.text)));
                top = range.start.line.min(range.end.line);
            }
            let lines = Lines::new(&self.raw, breaks);
            let offsets =
                |range: &Range| [range.start, range.end].map(|position| lines.offset(position));
            let run: Vec<_> = run.iter().map(|(range, text)| (offsets(range), text)).collect();
            for ([start, end], text) in run {
                self.raw.replace_range(start.min(end)..start.max(end), text);
            }
        }
    }

    /// As the loader would read it from disk.
    pub fn text(&mut self) -> Arc<String> {
        self.text.get_or_insert_with(|| plain(&self.raw).into()).clone()
    }
}
