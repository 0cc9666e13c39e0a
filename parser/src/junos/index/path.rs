//! The words that lead to a place in the hierarchy, and the patterns that they fit.

use std::ops::Range;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::objects::{GROUP, LOGICAL_SYSTEM, Object};
use super::rules::{RULES, Rule};
use crate::junos::grammar::{ROOT, Shape};
use crate::junos::syntax::Word;

#[derive(Clone, Copy)]
pub(super) struct Step<'a> {
    pub word: Word<'a>,
    pub sense: Sense,
}

#[derive(Clone, Copy)]
pub(super) enum Sense {
    /// With the rule for the word after it.
    Keyword(Option<&'static Rule>),
    /// With the rule that it was read by. It fits no keyword of a pattern, however it is spelt.
    Value(&'static Rule),
}

impl<'a> Step<'a> {
    pub fn keyword(&self) -> Option<&'a str> {
        matches!(self.sense, Sense::Keyword(_)).then_some(self.word.text)
    }

    /// The kind of object that it names.
    pub fn object(&self) -> Option<&'static Object> {
        match self.sense {
            Sense::Value(rule) => rule.reading.object(),
            Sense::Keyword(_) => None,
        }
    }

    pub fn names(&self, object: &Object) -> bool {
        self.object().is_some_and(|named| std::ptr::eq(named, object))
    }
}

#[derive(Clone)]
enum Element {
    Top,
    Any,
    Gap,
    Keyword(Vec<&'static str>),
}

/// The rules for one keyword, in order, each with what must come before that keyword.
type Candidates = Vec<(Vec<Element>, &'static Rule)>;

static BY_KEYWORD: LazyLock<FxHashMap<&str, Candidates>> = LazyLock::new(|| {
    let element = |word: &'static str| match word {
        "^" => Element::Top,
        "*" => Element::Any,
        ".." => Element::Gap,
        _ => Element::Keyword(word.split('|').collect()),
    };
    let mut rules = FxHashMap::<_, Candidates>::default();
    for rule in RULES {
        let (before, keywords) = rule.pattern.rsplit_once(' ').unwrap_or(("", rule.pattern));
        let before: Vec<_> = before.split_whitespace().map(element).collect();
        for keyword in keywords.split('|') {
            rules.entry(keyword).or_default().push((before.clone(), rule));
        }
    }
    rules
});

/// The rule for what follows a keyword that itself follows `path`.
pub(super) fn rule(mut path: &[Step], keyword: &str) -> Option<&'static Rule> {
    while let [_, name, inside @ ..] = path
        && (name.names(&GROUP) || name.names(&LOGICAL_SYSTEM))
    {
        path = inside;
    }
    let find = |key: &str| BY_KEYWORD.get(key)?.iter().find(|(before, _)| ends(before, path));
    let ending =
        || keyword.bytes().rposition(|byte| byte == b'-').filter(|_| !keyword.starts_with("no-"));
    find(keyword).or_else(|| find(&keyword[ending()?..])).map(|&(_, rule)| rule)
}

/// Whether the path ends as the pattern says.
fn ends(pattern: &[Element], path: &[Step]) -> bool {
    let Some((last, pattern)) = pattern.split_last() else { return true };
    match (last, path.split_last()) {
        (Element::Top, _) => path.is_empty(),
        (Element::Gap, _) => (0..=path.len()).any(|length| ends(pattern, &path[..length])),
        (_, None) => false,
        (Element::Any, Some((_, path))) => ends(pattern, path),
        (Element::Keyword(words), Some((step, path))) => {
            step.keyword().is_some_and(|word| words.contains(&word)) && ends(pattern, path)
        }
    }
}

/// The steps that would be one block's header in braces, such as `unit 0`.
pub(super) struct Level {
    pub steps: Range<usize>,
    /// It ends in a name or a number, not in a keyword.
    pub is_named: bool,
}

fn shape_after(shape: Shape, step: &Step) -> (Shape, bool) {
    if step.names(&LOGICAL_SYSTEM) {
        return (Shape::Block(&ROOT), true);
    }
    let meaning = shape.meaning(step.word.text);
    (meaning.shape, meaning.kind.is_some() || step.object().is_some())
}

/// What the grammar lets follow a path.
pub(super) fn shape(path: &[Step]) -> Shape {
    path.iter().fold(Shape::Block(&ROOT), |shape, step| shape_after(shape, step).0)
}

/// A path's blocks, the outermost first. Beyond the grammar, only names tell where one is.
pub(super) fn levels(path: &[Step]) -> Vec<Level> {
    let (mut levels, mut start, mut shape) = (Vec::new(), 0, Shape::Block(&ROOT));
    for (position, step) in path.iter().enumerate() {
        let (inner, is_named) = shape_after(shape, step);
        let is_complete = match (shape, inner) {
            (_, Shape::Flag) => break,
            (Shape::Rest, Shape::Rest) => is_named,
            (_, Shape::Rest) => path.get(position + 1).is_none_or(|next| next.object().is_none()),
            _ => !inner.is_partial(),
        };
        if is_complete {
            levels.push(Level { steps: start..position + 1, is_named });
            start = position + 1;
        }
        shape = inner;
    }
    levels
}
