//! Users' text, made safe to print.

pub(super) use cfglint_analysis::is_unsafe;
pub(crate) use cfglint_analysis::printable;

/// A file's text with blanks for its unsafe characters. Every line and byte keeps its place.
pub(crate) fn blanked(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match is_unsafe(c) && c != '\n' && c != '\t' {
            true => safe.extend(std::iter::repeat_n(' ', c.len_utf8())),
            false => safe.push(c),
        }
    }
    safe
}

/// `1 device`, `2 devices`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
