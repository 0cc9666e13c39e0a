//! A file's text as words, for what its index does not hold.

use std::net::IpAddr;
use std::ops::Range;

use cfglint_parser::Span;

use crate::snapshot::File;

fn is_gap(c: char) -> bool {
    c.is_whitespace() || ";,{}[]()\"!&|".contains(c)
}

/// Empty if `offset` touches no word.
pub fn around(text: &str, offset: usize) -> Range<usize> {
    let (before, after) = text.split_at(offset);
    before.trim_end_matches(|c| !is_gap(c)).len()
        ..offset + after.find(is_gap).unwrap_or(after.len())
}

/// What stands before `offset` on its line.
pub fn lead(file: &File, offset: usize) -> &str {
    file.text()[file.lines().line_around(offset).start..offset].trim()
}

/// The address after a line's `neighbor`, which may be abbreviated.
pub fn neighbor(line: &str) -> Option<IpAddr> {
    let mut words = line.split_whitespace();
    words.find(|word| word.to_lowercase().starts_with("nei"))?;
    words.next()?.parse().ok()
}

pub fn is_prose(file: &File, word: Span) -> bool {
    let prose = &file.index().prose;
    prose[..prose.partition_point(|span| span.start <= word.start)]
        .last()
        .is_some_and(|span| span.contains(word))
}

/// The words that pass `test`, but for those in comments and descriptions.
pub fn find<'a>(
    file: &'a File,
    test: impl Fn(&str) -> bool + 'a,
) -> impl Iterator<Item = Span> + 'a {
    let text = file.text();
    let found = text
        .split(is_gap)
        .filter(move |word| test(word))
        .map(|word| Span::of_part(file.id, text, word));
    found.filter(|&word| !is_prose(file, word))
}
