//! The edits that turn one version of a file into the other, any of which can be made alone.

use cfglint_parser::Span;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::outline::Block;
use crate::diff::{Both, NEW, OLD, SIDES};

/// Among more lines than this that have no twin, none is taken to be a changed form of another.
const MOST_UNMATCHED: usize = 500;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::diff) enum EditKind {
    /// A line is added, removed or changed.
    Line,
    /// Lines change places.
    Order,
    /// A file is added, removed, or written anew.
    File,
}

#[derive(Clone)]
pub(in crate::diff) struct Edit {
    pub kind: EditKind,
    pub lines: Both<Vec<Span>>,
    /// The edit that adds or removes the outermost block that it is in, or else itself.
    pub block: usize,
    /// If only a number at the end of the line changes: the old one and the new.
    pub numbers: Option<Both<u64>>,
}

struct Row {
    /// Its line and its closing line, in each version that has it.
    texts: Both<Option<(String, String)>>,
    edit: Option<usize>,
    children: Script,
}

#[derive(Default)]
pub(super) struct Script {
    /// In the new order.
    rows: Vec<Row>,
    /// If the old order is another: the edit that changes it, and the rows' positions in it.
    reordering: Option<(usize, Vec<usize>)>,
}

/// How many words two lines share, if they seem to be two forms of one statement.
fn likeness(old: &Block, new: &Block) -> Option<usize> {
    let [a, b] = [old, new].map(|own| own.key.split(' ').collect_vec());
    let shared = a.iter().zip(&b).filter(|(a, b)| a == b).count();
    let leading = a.iter().zip(&b).take_while(|(a, b)| a == b).count();
    let is_like = shared + 1 >= a.len().max(b.len())
        || leading >= 2 && 3 * shared >= 2 * a.len().max(b.len());
    (is_like && shared > 0 && old.children.is_empty() == new.children.is_empty())
        .then_some(shared + leading)
}

/// For each new block, the position of its old form.
fn match_up(blocks: Both<&[Block]>) -> Vec<Option<usize>> {
    let mut spare: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    for (at, block) in blocks[OLD].iter().enumerate().rev() {
        spare.entry(&block.key).or_default().push(at);
    }
    let mut matches = vec![None; blocks[NEW].len()];
    let shared = |a: &Block, b: &Block| {
        a.children
            .iter()
            .take(MOST_UNMATCHED)
            .filter(|own| b.children.iter().take(MOST_UNMATCHED).any(|c| c.key == own.key))
            .count()
    };
    for must_be_same in [true, false] {
        for (block, found) in
            blocks[NEW].iter().zip(&mut matches).filter(|(_, found)| found.is_none())
        {
            let Some(twins) = spare.get_mut(block.key.as_str()) else { continue };
            let best = match must_be_same {
                true => twins.iter().rposition(|&at| blocks[OLD][at].is_same(block)),
                false => twins.iter().position_max_by_key(|&&at| shared(&blocks[OLD][at], block)),
            };
            *found = best.map(|at| twins.remove(at));
        }
    }
    let gone = spare.into_values().flatten().sorted().collect_vec();
    let fresh = matches.iter().positions(Option::is_none).collect_vec();
    if gone.len().max(fresh.len()) <= MOST_UNMATCHED {
        let pairs = gone.into_iter().cartesian_product(fresh);
        let rated = pairs.filter_map(|(old, new)| {
            Some((likeness(&blocks[OLD][old], &blocks[NEW][new])?, old, new))
        });
        let mut is_taken = vec![false; blocks[OLD].len()];
        for (_, old, new) in rated
            .sorted_by_key(|&(rating, old, new)| (std::cmp::Reverse(rating), old.abs_diff(new)))
        {
            if matches[new].is_none() && !std::mem::replace(&mut is_taken[old], true) {
                matches[new] = Some(old);
            }
        }
    }
    matches
}

/// All pairs in the order of one side, with each of the other's own after the one that it follows.
fn ordered(pairs: &[Both<Option<usize>>], side: usize) -> Vec<usize> {
    let (mut places, mut last) = (vec![(None, None); pairs.len()], None);
    for at in (0..pairs.len()).sorted_by_key(|&at| pairs[at][1 - side]) {
        let [own, other] = [pairs[at][side], pairs[at][1 - side]];
        last = if other.is_some() { own.or(last) } else { None };
        places[at] = if own.is_some() { (own, None) } else { (last, other) };
    }
    (0..pairs.len()).sorted_by_key(|&at| places[at]).collect()
}

/// A longest rising subsequence: the lines that stay while the others move.
fn steady(positions: &[usize]) -> Vec<usize> {
    // For each length, where the best run of that length ends; and for each place, the one before.
    let (mut ends, mut before) = (Vec::<usize>::new(), Vec::new());
    for (at, &position) in positions.iter().enumerate() {
        let length = ends.partition_point(|&end| positions[end] < position);
        before.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        match ends.get_mut(length) {
            Some(end) => *end = at,
            None => ends.push(at),
        }
    }
    let run = std::iter::successors(ends.last().copied(), |&at| before[at]);
    run.map(|at| positions[at]).sorted().collect()
}

fn changed_number([old, new]: Both<&Block>) -> Option<Both<u64>> {
    let [old, new] = [old, new].map(|own| own.key.trim_end_matches(';').rsplit_once(' '));
    let ((before, old), (after, new)) = old.zip(new)?;
    (before == after).then_some([old.parse().ok()?, new.parse().ok()?])
}

impl Script {
    /// Adds its edits to `edits`. `outer` is the edit that adds or removes all of these blocks.
    pub fn new(blocks: Both<&[Block]>, outer: Option<usize>, edits: &mut Vec<Edit>) -> Script {
        let matches = match_up(blocks);
        let kept = matches.iter().flatten().copied().collect_vec();
        let in_order = kept.iter().copied().sorted().collect_vec();
        let gone = (0..blocks[OLD].len()).filter(|at| in_order.binary_search(at).is_err());
        let pairs = matches.iter().enumerate().map(|(new, &old)| [old, Some(new)]);
        let pairs = pairs.chain(gone.map(|old| [Some(old), None])).collect_vec();
        let pairs = ordered(&pairs, NEW).into_iter().map(|at| pairs[at]).collect_vec();
        let reordering = (kept != in_order).then(|| {
            let olds = steady(&kept);
            let moved = pairs.iter().filter_map(|&[old, new]| Some([old?, new?]));
            let moved = moved.filter(|pair| olds.binary_search(&pair[OLD]).is_err());
            let lines =
                SIDES.map(|side| moved.clone().map(|pair| blocks[side][pair[side]].span).collect());
            edits.push(Edit { kind: EditKind::Order, lines, block: edits.len(), numbers: None });
            (edits.len() - 1, ordered(&pairs, OLD))
        });
        let row = |pair: &Both<Option<usize>>| {
            let own = SIDES.map(|side| pair[side].map(|at| &blocks[side][at]));
            let both = own[OLD].zip(own[NEW]);
            let edit = both.is_none_or(|(old, new)| old.key != new.key).then(|| {
                let lines = own.map(|own| own.iter().map(|own| own.span).collect());
                let numbers = both.and_then(|both| changed_number(both.into()));
                edits.push(Edit {
                    kind: EditKind::Line,
                    lines,
                    block: outer.unwrap_or(edits.len()),
                    numbers,
                });
                edits.len() - 1
            });
            let children = own.map(|own| own.map_or(&[][..], |own| &own.children));
            let children = Script::new(children, outer.or(edit.filter(|_| both.is_none())), edits);
            Row {
                texts: own.map(|own| own.map(|own| (own.text.clone(), own.end.clone()))),
                edit,
                children,
            }
        };
        Script { rows: pairs.iter().map(row).collect(), reordering }
    }

    /// The old text with some of the edits made.
    pub fn write(&self, is_made: &impl Fn(usize) -> bool, text: &mut String) {
        let order = match &self.reordering {
            Some((edit, old)) if !is_made(*edit) => old.clone(),
            _ => (0..self.rows.len()).collect(),
        };
        for row in order.into_iter().map(|at| &self.rows[at]) {
            let side = if row.edit.is_none_or(is_made) { NEW } else { OLD };
            let Some((line, end)) = &row.texts[side] else { continue };
            text.extend([line, "\n"]);
            row.children.write(is_made, text);
            text.extend([end, "\n"].into_iter().filter(|_| !end.is_empty()));
        }
    }
}
