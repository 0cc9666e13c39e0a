//! The sizes of things, in pixels. The font is monospaced, so a text's width needs no font file.

use unicode_width::UnicodeWidthStr;

use super::{End, Shape};
use crate::text::printable;

pub const FONT_SIZE: f32 = 11.5;
/// At least the width of a character, in the usual monospaced fonts.
pub const CELL: i32 = 7;
/// The height of a line of a label.
pub const LINE: i32 = 14;
/// The height of a row in a box.
pub const ROW: i32 = 16;
/// The room for a row's mark, before its text.
pub const MARK: i32 = 16;
/// Between a box's border and its contents.
pub const PADDING: i32 = 7;
/// The height of a box that has only a name.
pub const HEADER: i32 = 22;

pub fn width(text: &str) -> i32 {
    printable(text).width() as i32 * CELL
}

/// The text, with its end cut off if it has more than `most` characters.
pub fn shortened(text: &str, most: usize) -> String {
    match text.chars().nth(most) {
        Some(_) => text.chars().take(most - 1).chain(['…']).collect(),
        None => text.to_owned(),
    }
}

/// The text in lines of at most `most` pixels, unless a word is wider.
pub fn wrapped(text: &str, most: i32) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if width(line) + CELL + width(word) <= most => line.extend([" ", word]),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

impl Shape {
    pub(super) fn width(&self) -> i32 {
        let marked = self.badge.is_some() || self.is_failed;
        let name = width(&self.name) + if marked { MARK } else { 0 };
        self.rows.iter().map(|row| MARK + width(&row.text)).fold(name, i32::max) + 2 * PADDING
    }

    pub(super) fn height(&self) -> i32 {
        match self.rows.len() as i32 {
            0 => HEADER,
            rows => HEADER + rows * ROW + PADDING,
        }
    }
}

impl End {
    pub(super) fn width(&self) -> i32 {
        self.label.iter().map(|note| width(&note.text)).max().unwrap_or(0)
    }

    pub(super) fn height(&self) -> i32 {
        self.label.len() as i32 * LINE
    }
}
