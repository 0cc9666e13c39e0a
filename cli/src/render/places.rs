//! Lines and columns.

use std::cell::OnceCell;
use std::ops::Range;

use cfglint_analysis::SourceFile;
use cfglint_parser::{FileId, Span};
use codespan_reporting::files::{Error, Files, SimpleFile};

use super::printable;

/// A project's files, each indexed when it is first quoted.
pub(crate) struct Places<'a> {
    files: &'a [SourceFile],
    indexed: Vec<OnceCell<SimpleFile<String, String>>>,
}

impl<'a> Places<'a> {
    pub fn new(files: &'a [SourceFile]) -> Self {
        Places { files, indexed: files.iter().map(|_| OnceCell::new()).collect() }
    }

    pub fn path(&self, file: FileId) -> &'a str {
        &self.files[file.0 as usize].path
    }

    pub fn text(&self, span: Span) -> &'a str {
        self.files[span.file.0 as usize].text_at(span)
    }

    /// The line and column of a byte offset. Both count from 1, and a column is one character.
    pub fn position(&self, file: FileId, offset: u32) -> (usize, usize) {
        let line = self.line_index(file, offset as usize).unwrap_or(0);
        let start = self.line_range(file, line).map_or(0, |range| range.start);
        let before = self.text(Span::new(file, start..offset as usize));
        (line + 1, before.chars().count() + 1)
    }

    /// The text of a line, counting from 1.
    pub fn line(&self, file: FileId, number: usize) -> &'a str {
        self.line_range(file, number - 1).map_or("", |range| self.text(Span::new(file, range)))
    }

    fn file(&self, file: FileId) -> &SimpleFile<String, String> {
        let SourceFile { path, text, .. } = &self.files[file.0 as usize];
        self.indexed[file.0 as usize]
            .get_or_init(|| SimpleFile::new(printable(path), printable(text)))
    }
}

impl<'f> Files<'f> for Places<'_> {
    type FileId = FileId;
    type Name = &'f str;
    type Source = &'f str;

    fn name(&'f self, id: FileId) -> Result<&'f str, Error> {
        Ok(self.file(id).name())
    }

    fn source(&'f self, id: FileId) -> Result<&'f str, Error> {
        Ok(self.file(id).source())
    }

    fn line_index(&'f self, id: FileId, offset: usize) -> Result<usize, Error> {
        self.file(id).line_index((), offset)
    }

    fn line_range(&'f self, id: FileId, line: usize) -> Result<Range<usize>, Error> {
        self.file(id).line_range((), line)
    }
}
