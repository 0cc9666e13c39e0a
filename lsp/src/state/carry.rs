//! Keeps findings in place across an edit, so that they do not flicker while the network is
//! checked again.

use std::ops::Range;

use cfglint_analysis::{Diagnostic, Label};
use cfglint_parser::{FileId, Span};

use crate::snapshot::Snapshot;

/// Where one file's text went.
struct Move {
    file: FileId,
    /// All that differs, in the old text.
    replaced: Range<usize>,
    growth: isize,
}

impl Move {
    fn new(file: FileId, old: &str, new: &str) -> Move {
        let growth = new.len() as isize - old.len() as isize;
        if std::ptr::eq(old, new) {
            return Move { file, replaced: usize::MAX..usize::MAX, growth };
        }
        let start = old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count();
        let [old_rest, new_rest] = [old, new].map(|text| text.as_bytes()[start..].iter().rev());
        let tail = old_rest.zip(new_rest).take_while(|(a, b)| a == b).count();
        Move { file, replaced: start..old.len() - tail, growth }
    }

    /// `None` if the edit touches the span.
    fn of(&self, span: Span) -> Option<Span> {
        let Range { start, end } = span.range();
        let shift = match () {
            () if end <= self.replaced.start => 0,
            () if start >= self.replaced.end => self.growth,
            () => return None,
        };
        Some(Span::new(self.file, start.checked_add_signed(shift)?..end.checked_add_signed(shift)?))
    }
}

/// Drops what a changed file found by itself, which is quickly found again, and all that sits on
/// changed text.
pub fn carry(findings: &mut Vec<Diagnostic>, old: &Snapshot, new: &Snapshot) {
    if findings.is_empty() {
        return;
    }
    let by_url = new.by_url();
    let (mut moves, mut own) = (Vec::new(), Vec::new());
    for file in &old.files {
        let now = by_url.get(file.url());
        moves.push(now.map(|now| Move::new(now.id, file.text(), now.text())));
        if let Some(read) =
            file.if_read().filter(|_| now.is_some_and(|now| now.member != file.member))
        {
            own.extend(read.findings(None));
        }
    }
    let own = super::network::identities(&own);
    let shift = |label: &mut Label| {
        let moved =
            moves[label.span.file.0 as usize].as_ref().and_then(|moved| moved.of(label.span));
        moved.inspect(|&span| label.span = span).is_some()
    };
    findings.retain_mut(|finding| {
        finding.labels.retain_mut(shift);
        !own.contains(&(finding.rule.name, finding.primary.span)) && shift(&mut finding.primary)
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    fn moved(old: &str, new: &str, word: &str) -> Option<String> {
        let start = old.find(word).unwrap();
        let span =
            Move::new(FileId(0), old, new).of(Span::new(FileId(0), start..start + word.len()))?;
        Some(format!("{}:{}", span.start, &new[span.range()]))
    }

    #[test]
    fn spans_follow_their_text() {
        assert_eq!(moved("one two", "one and two", "one").unwrap(), "0:one");
        assert_eq!(moved("one two", "one and two", "two").unwrap(), "8:two");
        assert_eq!(moved("é two", "two", "two").unwrap(), "0:two");
        assert_eq!(moved("one two", "one tw o", "two"), None);
        assert_eq!(moved("one two", "", "one"), None);
    }
}
