//! Config lines as a picture may show them, with their secrets masked.

use std::cell::OnceCell;

use cfglint_parser::{Span, mask_secrets};

use super::measure::shortened;
use crate::project::SourceFile;

const LONGEST_LINE: usize = 160;

pub(crate) struct Quotes<'a> {
    files: &'a [SourceFile],
    /// Each is made when its file is first quoted.
    masked: Vec<OnceCell<Masked>>,
}

struct Masked {
    text: String,
    line_starts: Vec<usize>,
}

impl<'a> Quotes<'a> {
    pub fn new(files: &'a [SourceFile]) -> Self {
        Quotes { files, masked: files.iter().map(|_| OnceCell::new()).collect() }
    }

    fn masked(&self, span: Span) -> &Masked {
        let id = span.file.0 as usize;
        self.masked[id].get_or_init(|| {
            let text = mask_secrets(&self.files[id].text).to_string();
            let after_breaks = memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at + 1);
            Masked { line_starts: [0].into_iter().chain(after_breaks).collect(), text }
        })
    }

    fn line_number(&self, span: Span) -> usize {
        self.masked(span).line_starts.partition_point(|&start| start <= span.range().start)
    }

    /// `west.conf:51`.
    pub fn place(&self, span: Span) -> String {
        format!("{}:{}", self.files[span.file.0 as usize].path_from_root, self.line_number(span))
    }

    pub fn text(&self, span: Span) -> &str {
        self.masked(span).text.get(span.range()).unwrap_or_default()
    }

    /// The line that `span` starts on, after its place.
    pub fn line(&self, span: Span) -> String {
        let Masked { text, line_starts } = self.masked(span);
        let line = text[line_starts[self.line_number(span) - 1]..].lines().next();
        format!("{}: {}", self.place(span), shortened(line.unwrap_or("").trim(), LONGEST_LINE))
    }
}
