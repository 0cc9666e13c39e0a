//! Findings as text and as JSON. Byte offsets become lines and columns here.

pub(crate) mod json;
mod output;
mod places;
mod terminal;

pub(crate) use output::Output;
pub(crate) use places::Places;
pub(crate) use terminal::Terminal;

/// Users' text with its control characters blanked. Every byte keeps its offset.
pub(crate) fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c.is_control() && c != '\n' && c != '\t' {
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
