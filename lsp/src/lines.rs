//! Between byte offsets and the protocol's positions, whose columns count UTF-16 units.

use std::ops;

use memchr::memchr_iter;
use tower_lsp::lsp_types::{Position, Range};

/// What ends a line, besides `\n` and `\r\n`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Breaks {
    /// A lone `\r` does, as the protocol says.
    Standard,
    /// Nothing does. Neovim keeps the lone `\r` of a terminal capture within its line.
    LineFeeds,
}

pub struct Lines<T> {
    text: T,
    starts: Vec<usize>,
    is_ascii: bool,
}

impl<T: ops::Deref<Target = String>> Lines<T> {
    pub fn new(text: T, breaks: Breaks) -> Self {
        let mut starts = vec![0];
        starts.extend(memchr_iter(b'\n', text.as_bytes()).map(|at| at + 1));
        if breaks == Breaks::Standard {
            let ends = memchr_iter(b'\r', text.as_bytes()).map(|at| at + 1);
            starts.extend(ends.filter(|&end| !text[end..].starts_with('\n')));
            starts.sort_unstable();
        }
        Lines { is_ascii: text.is_ascii(), text, starts }
    }

    /// Counting from 0.
    pub fn number(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset) - 1
    }

    /// Without its line end. A line past the last is empty, at the end of the text.
    pub fn line(&self, number: usize) -> ops::Range<usize> {
        let start_of = |number| self.starts.get(number).copied().unwrap_or(self.text.len());
        let (start, end) = (start_of(number), start_of(number.saturating_add(1)));
        let line = &self.text[start..end];
        let line = line.strip_suffix('\n').unwrap_or(line);
        start..start + line.strip_suffix('\r').unwrap_or(line).len()
    }

    pub fn line_around(&self, offset: usize) -> ops::Range<usize> {
        self.line(self.number(offset))
    }

    pub fn position(&self, offset: usize) -> Position {
        let number = self.number(offset);
        let line = self.line(number);
        let length = offset.min(line.end) - line.start;
        let column = match self.is_ascii {
            true => length,
            false => {
                let before = self.text[line].char_indices().take_while(|&(at, _)| at < length);
                before.map(|(_, c)| c.len_utf16()).sum()
            }
        };
        Position::new(number as u32, column as u32)
    }

    pub fn range(&self, range: ops::Range<usize>) -> Range {
        Range::new(self.position(range.start), self.position(range.end))
    }

    /// A column past the end of its line means the end, and one within a character its start.
    pub fn offset(&self, position: Position) -> usize {
        let line = self.line(position.line as usize);
        let mut column = 0;
        let is_there = |&(_, c): &(usize, char)| {
            column += c.len_utf16();
            column > position.character as usize
        };
        self.text[line.clone()]
            .char_indices()
            .find(is_there)
            .map_or(line.end, |(at, _)| line.start + at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16_units() {
        let text = "é😀x\r\ny".to_owned();
        let lines = Lines::new(&text, Breaks::Standard);
        for (offset, line, column) in
            [(0, 0, 0), (2, 0, 1), (6, 0, 3), (7, 0, 4), (9, 1, 0), (10, 1, 1)]
        {
            assert_eq!(lines.position(offset), Position::new(line, column));
            assert_eq!(lines.offset(Position::new(line, column)), offset);
        }
    }

    #[test]
    fn places_that_do_not_exist_are_moved_to_one_that_does() {
        let text = "😀\r\nb".to_owned();
        let lines = Lines::new(&text, Breaks::Standard);
        assert_eq!(lines.offset(Position::new(0, 1)), 0);
        assert_eq!(lines.offset(Position::new(0, 99)), 4);
        assert_eq!(lines.offset(Position::new(u32::MAX, 0)), 7);
        assert_eq!(lines.position(5), Position::new(0, 2));
        assert_eq!(lines.position(99), Position::new(1, 1));
    }

    #[test]
    fn a_lone_carriage_return() {
        let text = "a\rb\nc".to_owned();
        assert_eq!(Lines::new(&text, Breaks::Standard).position(4), Position::new(2, 0));
        assert_eq!(Lines::new(&text, Breaks::LineFeeds).position(4), Position::new(1, 0));
        assert_eq!(Lines::new(&text, Breaks::LineFeeds).position(2), Position::new(0, 2));
    }
}
