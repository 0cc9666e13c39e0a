//! The lines that the model leaves out. They mean the same if they, and all they name, read the same.

use std::sync::OnceLock;

use cfglint_parser::index::{Category, Index, Section, Symbol};
use cfglint_parser::{LineClass, Span, index_config};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::diff::{Both, SIDES, Sided};
use crate::project::FileCoverage;

pub(super) struct Wording<'a> {
    text: &'a str,
    coverage: &'a FileCoverage,
    /// The other version has the very same text, so a place in it says enough.
    is_unchanged: bool,
    index: OnceLock<(Index, FxHashMap<Symbol, Vec<Span>>)>,
}

/// The model has what such an object does only where a modelled line uses it.
fn is_passive(category: Category) -> bool {
    matches!(category, Category::Policy | Category::Filter | Category::List)
}

impl<'a> Wording<'a> {
    pub fn new(text: &'a str, coverage: &'a FileCoverage, is_unchanged: bool) -> Self {
        Wording { text, coverage, is_unchanged, index: OnceLock::new() }
    }

    fn index(&self) -> &(Index, FxHashMap<Symbol, Vec<Span>>) {
        self.index.get_or_init(|| {
            let index = index_config(self.coverage.file, self.text, self.coverage.dialect);
            let mut definitions: FxHashMap<_, Vec<_>> = FxHashMap::default();
            for mention in index.mentions.iter().filter(|own| is_passive(own.symbol.kind.category))
            {
                definitions.entry(mention.symbol.clone()).or_default().extend(mention.defines);
            }
            (index, definitions)
        })
    }

    /// Its words, and after them those of each policy, list and filter that it names, unnamed.
    pub fn of(&self, span: Span) -> String {
        if self.is_unchanged {
            return format!("{:?}", span.range());
        }
        let (index, definitions) = self.index();
        let (mut words, mut spans, mut named) = (String::new(), vec![span], Vec::new());
        let mut next = 0;
        while let Some(&span) = spans.get(next) {
            let mut at = span.range().start;
            for mention in index.mentions_in(span).filter(|m| is_passive(m.symbol.kind.category)) {
                words += self.text.get(at..mention.span.range().start).unwrap_or_default();
                at = mention.span.range().end;
                if mention.defines.is_none() {
                    let number = named.iter().position(|&own| own == &mention.symbol);
                    words += &format!("§{}", number.unwrap_or(named.len()));
                    if number.is_none() {
                        named.push(&mention.symbol);
                        spans.extend(definitions.get(&mention.symbol).into_iter().flatten());
                    }
                }
            }
            words += self.text.get(at..span.range().end).unwrap_or_default();
            words += " ¶ ";
            next += 1;
        }
        words.split_whitespace().join(" ")
    }

    /// Each line that is left out, with where it stands and what it says.
    fn left_out(&self) -> Vec<(String, Span)> {
        let lines = self.text.split('\n').collect_vec();
        let unmodelled =
            self.coverage.lines.iter().filter(|own| own.class >= LineClass::Unmodelled);
        let unmodelled = unmodelled.filter_map(|own| lines.get(own.number - 1));
        let described = unmodelled.map(|line| {
            let span = Span::of_part(self.coverage.file, self.text, line.trim());
            let around = |sections: &'_ [Section]| -> Option<usize> {
                let after = sections.partition_point(|own| own.span.start <= span.start);
                after.checked_sub(1).filter(|&at| span.start < sections[at].span.end)
            };
            let (mut sections, mut place) = (&self.index().0.sections[..], String::new());
            let words = self.of(span);
            while let Some(section) = around(sections).map(|at| &sections[at]) {
                // The model has the place of a line in a policy or a filter.
                if is_passive(section.category) {
                    return ((words.clone(), words), span);
                }
                (place, sections) = (place + &section.title + "/", &section.children);
            }
            ((place + &words.split(' ').take(2).join(" "), words), span)
        });
        // The order of lines of one kind in one place may matter.
        let described = described.sorted_by(|a, b| a.0.0.cmp(&b.0.0));
        described.map(|((place, words), span)| (format!("{place}\n{words}"), span)).collect()
    }
}

/// The lines that are left out of one version of a device, and are not the same in the other.
pub(super) fn changed_lines(wordings: Both<&Wording>) -> Vec<Sided<Span>> {
    if wordings.iter().all(|wording| wording.is_unchanged) {
        return Vec::new();
    }
    let lines = wordings.map(Wording::left_out);
    let [old, new] = lines.each_ref().map(|all| all.iter().map(|(words, _)| words).collect_vec());
    let steps = similar::capture_diff_slices(similar::Algorithm::Myers, &old, &new);
    let changed = steps.iter().filter(|step| step.tag() != similar::DiffTag::Equal);
    let spans = changed.flat_map(|step| {
        let ranges = [step.old_range(), step.new_range()];
        SIDES.into_iter().zip(ranges).flat_map(|(side, range)| range.map(move |at| (side, at)))
    });
    spans.map(|(side, at)| (side, lines[side][at].1)).collect()
}
