//! A few AS numbers that stand for all, as far as some questions can tell.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::ases::Ases;
use super::edit::Edit;
use super::question::{Question, Test};
use super::reader::Reader;
use crate::symbolic::automata::{Product, halves};

/// The first AS that is written with a dot.
const DOTTED: u32 = 1 << 16;

pub(super) struct Alphabet {
    pub letters: Vec<u32>,
    /// Every AS acts as one of the letters does.
    pub is_complete: bool,
}

/// The ids of some readers, and a range.
type Key = (Vec<usize>, RangeInclusive<u32>);

#[derive(Default)]
pub(super) struct Alphabets(RefCell<FxHashMap<Key, Option<Rc<[u32]>>>>);

impl Alphabets {
    pub fn of<'q>(&self, questions: impl Iterator<Item = &'q Question>) -> Alphabet {
        let (mut cuts, mut readers) = (BTreeSet::from([1]), Vec::new());
        let mut cut = |ases: &Ases| {
            let ends = ases.ranges().iter().map(|it| [*it.start(), it.end().saturating_add(1)]);
            cuts.extend(ends.flatten().filter(|&asn| asn != 0));
        };
        for Question { edits, test } in questions {
            for edit in edits {
                if let Edit::Replace(rule) = edit {
                    cut(&rule.ases);
                }
            }
            match test {
                Test::StartsWith(asn) => cut(&Ases::one(*asn)),
                Test::Holds(ases, _) => cut(ases),
                Test::Text(reader, _) => readers.push(&**reader),
                _ => {}
            }
        }
        readers.sort_by_key(|reader| reader.id);
        readers.dedup_by_key(|reader| reader.id);
        let (dotted, plain): (Vec<_>, Vec<_>) =
            readers.iter().copied().partition(|it| it.is_dotted);
        cuts.extend((!dotted.is_empty()).then_some(DOTTED));

        let mut alphabet = Alphabet { letters: Vec::new(), is_complete: true };
        let ends = cuts.iter().skip(1).map(|next| next - 1).chain([u32::MAX]);
        for (&low, high) in cuts.iter().zip(ends) {
            let groups: &[&[&Reader]] = match low {
                _ if low == high => &[&[]],
                DOTTED.. => &[&dotted, &plain],
                _ => &[&readers],
            };
            let mut splits = 0;
            for readers in groups {
                let key = (readers.iter().map(|reader| reader.id).collect(), low..=high);
                let mut known = self.0.borrow_mut();
                match known.entry(key).or_insert_with(|| letters(readers, low, high)) {
                    Some(letters) => {
                        alphabet.letters.extend(&**letters);
                        splits += usize::from(letters.len() > 1);
                    }
                    None => alphabet.is_complete = false,
                }
            }
            // A number's two spellings are not read side by side.
            alphabet.is_complete &= splits < 2;
        }
        alphabet
    }
}

/// The readers spell these numbers alike.
fn letters(readers: &[&Reader], low: u32, high: u32) -> Option<Rc<[u32]>> {
    let Some(reader) = readers.first() else { return Some([low].into()) };
    let automata = readers.iter().map(|reader| &*reader.automaton);
    let (lanes, starts): (Vec<_>, Vec<_>) =
        automata.flat_map(|it| it.word_starts().into_iter().map(move |start| (it, start))).unzip();
    let mut product = Product::new(lanes);
    let empty = product.start(starts);
    let mut all = Vec::new();
    if reader.is_dotted && low >= DOTTED {
        for [upper, lower] in halves(low, high) {
            let begun = product.number(&empty, &upper)?;
            let begun = product.word(begun, |_| ".");
            all.extend(product.number(&begun, &lower)?);
        }
    } else {
        all = product.number(&empty, &(low..=high))?;
    }
    let asn = |numbers: &[u32]| numbers.iter().fold(0, |asn, half| asn << 16 | half);
    Some(all.iter().map(|texts| asn(&texts.numbers)).unique().collect())
}
