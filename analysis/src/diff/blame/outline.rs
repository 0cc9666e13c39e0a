//! A file as a tree of lines, so that two versions can be matched whatever their order and layout.

use std::collections::BTreeMap;

use cfglint_parser::index::{Index, Mention, Symbol};
use cfglint_parser::{FileId, Span};
use itertools::Itertools;

use crate::diff::{Both, NEW, OLD, SIDES};

/// Blocks that nest deeper than this are taken to follow each other.
const DEEPEST: usize = 64;

/// A line, with the block that it opens.
#[derive(Default)]
pub(super) struct Block {
    /// Without the space around it.
    pub span: Span,
    /// As it is written, but with the new version's names.
    pub text: String,
    /// Its words.
    pub key: String,
    pub children: Vec<Block>,
    /// The line that closes it, if one does.
    pub end: String,
}

impl Block {
    pub fn is_same(&self, other: &Block) -> bool {
        self.key == other.key
            && self.children.len() == other.children.len()
            && self.children.iter().zip(&other.children).all(|(a, b)| a.is_same(b))
    }
}

/// Each line that is not blank, with its span.
fn lines(file: FileId, text: &str) -> impl Iterator<Item = (&str, Span)> {
    let written = text.lines().filter(|line| !line.trim().is_empty());
    written.map(move |line| (line, Span::of_part(file, text, line.trim())))
}

/// The line at `span`, with other words for some of its names.
fn respelt<'n>(
    text: &str,
    index: &Index,
    span: Span,
    spell: impl Fn(&Mention) -> Option<&'n str>,
) -> String {
    let (mut line, mut at) = (String::new(), span.range().start);
    for (mention, name) in index.mentions_in(span).filter_map(|own| Some((own, spell(own)?))) {
        line = line + text.get(at..mention.span.range().start).unwrap_or_default() + name;
        at = mention.span.range().end;
    }
    line + text.get(at..span.range().end).unwrap_or_default()
}

/// The new names of the objects that seem to be renamed: those that the same lines mention.
pub(super) fn renamings(
    files: Both<FileId>,
    texts: Both<&str>,
    indexes: &Both<Index>,
) -> Vec<(Symbol, String)> {
    let symbols = indexes.each_ref().map(|own| own.mentions.iter().map(|m| &m.symbol).counts());
    let mut places: BTreeMap<String, Both<Vec<&Symbol>>> = BTreeMap::new();
    for side in SIDES {
        let is_odd =
            |own: &Mention| own.is_renamable && !symbols[1 - side].contains_key(&own.symbol);
        for (_, span) in lines(files[side], texts[side]) {
            let odd = indexes[side].mentions_in(span).filter(|own| is_odd(own)).collect_vec();
            if !odd.is_empty() {
                let line =
                    respelt(texts[side], &indexes[side], span, |own| is_odd(own).then_some("§"));
                let place = places.entry(line.split_whitespace().join(" ")).or_default();
                place[side].extend(odd.into_iter().map(|own| &own.symbol));
            }
        }
    }
    // A line that occurs once says more than one that many objects have.
    let votes = places.values().flat_map(|both| {
        let weight = 1.0 / both[OLD].len().max(both[NEW].len()) as f64;
        both[OLD]
            .iter()
            .zip(&both[NEW])
            .filter(|(a, b)| a.kind == b.kind)
            .map(move |pair| (pair, weight))
    });
    let votes = votes.into_grouping_map().sum().into_iter().sorted_by(|(a, first), (b, second)| {
        let names =
            |(old, new): &(&&Symbol, &&Symbol)| (old.name.clone(), new.name.clone(), old.kind.noun);
        second.total_cmp(first).then_with(|| names(a).cmp(&names(b)))
    });
    let mut chosen: Vec<(&Symbol, &Symbol)> = Vec::new();
    for ((old, new), _) in votes {
        if chosen.iter().all(|own| own.0 != *old && own.1 != *new) {
            chosen.push((old, new));
        }
    }
    chosen.into_iter().map(|(old, new)| (old.clone(), new.name.clone())).collect()
}

/// Braces make the blocks if the file has them. Otherwise indentation does, or the index's sections.
pub(super) fn outline(
    file: FileId,
    text: &str,
    index: &Index,
    renamed: &[(Symbol, String)],
) -> Vec<Block> {
    let opens =
        |line: &str| line.split(" #").next().is_some_and(|own| own.trim_end().ends_with('{'));
    let has_braces = text.lines().any(opens) && text.lines().any(|line| line.trim() == "}");
    let first_word =
        |span: Span| text.get(span.range().start..).and_then(|rest| rest.split_whitespace().next());
    // The blocks that are open, each with its depth.
    let mut open = vec![(0, Block::default())];
    let close = |open: &mut Vec<(usize, Block)>, depth: usize| {
        while open.len() > 1
            && let Some((_, block)) = open.pop_if(|(own, _)| *own >= depth)
        {
            let last = open.len() - 1;
            open[last].1.children.push(block);
        }
    };
    let mut braces = 0;
    for (line, span) in lines(file, text) {
        let indent = &line[..line.len() - line.trim_start().len()];
        if has_braces && braces > 0 && line.trim_start().starts_with('}') {
            close(&mut open, braces + 1);
            open.last_mut().into_iter().for_each(|(_, block)| block.end = line.to_owned());
            braces -= 1;
            continue;
        }
        let section = index.sections
            [..index.sections.partition_point(|own| own.span.start <= span.start)]
            .last();
        let is_inside = section
            .is_some_and(|own| own.span.contains(span) && first_word(own.span) != first_word(span));
        let depth = 1 + if has_braces { braces } else { indent.len().max(is_inside.into()) };
        close(&mut open, depth.min(DEEPEST));
        braces += usize::from(has_braces && opens(line));
        let name = |own: &Mention| {
            renamed.iter().find(|(old, _)| *old == own.symbol).map(|(_, new)| new.as_str())
        };
        let words = respelt(text, index, span, name);
        let (key, text) = (words.split_whitespace().join(" "), format!("{indent}{words}"));
        open.push((depth, Block { span, text, key, ..Block::default() }));
    }
    close(&mut open, 0);
    open.pop().map(|(_, root)| root.children).unwrap_or_default()
}
