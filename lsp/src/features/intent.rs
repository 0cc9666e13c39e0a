//! The word of an intent statement that the cursor is on, and what the grammar expects there.

use std::ops::Range;

use cfglint_analysis::Named;
use cfglint_parser::intent::{Expected, Slot, expected_after};

use super::Document;

pub struct Word<'a> {
    /// Of `DEVICE:INTERFACE`, only the half that the cursor is on.
    pub range: Range<usize>,
    /// The first half, if the cursor is on the second.
    pub devices: Option<&'a str>,
    pub expected: Vec<Expected>,
}

fn is_gap(c: char) -> bool {
    c.is_whitespace() || "(),".contains(c)
}

/// `None` outside the statements.
pub fn word_at(document: &Document, offset: usize) -> Option<Word<'_>> {
    let Document { file, snapshot, .. } = document;
    let (text, line) = (file.text(), file.lines().line_around(offset));
    let is_comment = !file.member.source.is_intent();
    let statement = match is_comment {
        true => {
            let starts = file.read().comments().iter().map(|comment| comment.span.range().start);
            starts.filter(|start| (line.start..=offset).contains(start)).max()?
        }
        false => line.start,
    };
    let before = &text[statement..offset];
    if is_comment && before.contains("*/") {
        return None;
    }
    let after_marker =
        before.to_ascii_lowercase().find("cfglint:").map_or(0, |at| at + "cfglint:".len());
    let start = statement + before.trim_end_matches(|c| !is_gap(c)).len().max(after_marker);
    let end = text[offset..line.end].find(is_gap).map_or(line.end, |length| offset + length);
    let expected = expected_after(&text[statement..start], is_comment)?;
    let colon = text[start..offset].rfind(':').filter(|_| expected.contains(&Expected::Colon));
    if let Some(after) = colon.map(|at| start + at + 1)
        && let Some(expected) =
            expected_after(&text[statement..after], is_comment).filter(|next| !next.is_empty())
    {
        return Some(Word { range: after..end, devices: None, expected });
    }
    let halves = text[start..end].split_once(':').filter(|(devices, _)| {
        expected.contains(&Expected::Name(Slot::Device))
            && !snapshot.project().devices(devices).is_empty()
    });
    let (range, devices) = match halves {
        Some((devices, _)) if offset > start + devices.len() => {
            (start + devices.len() + 1..end, Some(devices))
        }
        Some((devices, _)) => (start..start + devices.len(), None),
        None => (start..end, None),
    };
    Some(Word { range, devices, expected })
}

impl Word<'_> {
    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        self.expected.iter().filter_map(|expected| match expected {
            Expected::Name(slot) => Some(*slot),
            _ => None,
        })
    }

    /// What the word names as it stands.
    pub fn meanings(&self, document: &Document) -> Vec<Named> {
        let (project, text) =
            (document.snapshot.project(), &document.file.text()[self.range.clone()]);
        if let Some(devices) = self.devices {
            return project.interfaces(devices, Some(text));
        }
        let text = text.strip_suffix(':').unwrap_or(text);
        let meanings = |slot| match slot {
            Slot::Device => project.devices(text),
            _ => project.names(slot).into_iter().filter(|named| named.name == text).collect(),
        };
        self.slots().flat_map(meanings).collect()
    }
}
