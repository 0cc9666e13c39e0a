//! The notation in which `commands` says where a command's names stand.
//!
//! | | |
//! |---|---|
//! | `pool`, `pool!` | A keyword; one that is only so when written in full |
//! | `<acl>`, `<=acl>` | A use and a definition of one of the `kinds`; `<acl,mac-acl>` is either |
//! | `<interface>`, `<interface?>` | An interface; one that is only so if its type is known |
//! | `<range>`, `<channel>` | A range of interfaces; the number of a port channel |
//! | `<text>`, `<label>` | Prose: the rest of the line; one word, or several in quotes |
//! | `_`, `#`, `*`, `$` | Any word; a number; all words but the last; the end of the line |
//! | `(a \| b)`, `[a \| b]` | The first choice that fits; the same, or nothing |
//! | `{a \| b}` | Options in any order, among others, to the end of the line |
//! | `...` | The rest of the line is a command |

use super::kinds::{self, Named};

pub type Choices = Vec<Vec<Item>>;

pub enum Item {
    Keyword { keyword: &'static str, in_full: bool },
    Name { slot: Slot, defines: bool },
    Text,
    Label,
    Any,
    Number,
    AllButLast,
    End,
    OneOf(Choices),
    Options(Choices),
    Command,
}

pub enum Slot {
    Object(Vec<Named>),
    Interface,
    KnownInterface,
    Range,
    Channel,
}

pub fn parse(pattern: &'static str) -> Choices {
    const MARKS: [char; 7] = ['(', ')', '[', ']', '{', '}', '|'];
    let pieces = pattern.split_whitespace().flat_map(|word| word.split_inclusive(MARKS));
    let tokens = pieces.flat_map(|piece| {
        let (word, mark) = piece.split_at(piece.trim_end_matches(MARKS).len());
        [word, mark]
    });
    choices(&mut tokens.filter(|token| !token.is_empty()))
}

/// Reads up to a closing bracket.
fn choices(tokens: &mut impl Iterator<Item = &'static str>) -> Choices {
    let (mut all, mut items) = (Vec::new(), Vec::new());
    while let Some(token) = tokens.next() {
        match token {
            ")" | "]" | "}" => break,
            "|" => all.push(std::mem::take(&mut items)),
            "(" => items.push(Item::OneOf(choices(tokens))),
            "[" => items.push(Item::OneOf(choices(tokens).into_iter().chain([vec![]]).collect())),
            "{" => items.push(Item::Options(choices(tokens))),
            _ => items.push(item(token)),
        }
    }
    all.push(items);
    all
}

fn item(token: &'static str) -> Item {
    match token {
        "<text>" => Item::Text,
        "<label>" => Item::Label,
        "_" => Item::Any,
        "#" => Item::Number,
        "*" => Item::AllButLast,
        "$" => Item::End,
        "..." => Item::Command,
        _ if token.starts_with('<') => Item::Name {
            slot: slot(token.trim_matches(['<', '=', '>'])),
            defines: token.contains('='),
        },
        _ => Item::Keyword { keyword: token.trim_end_matches('!'), in_full: token.ends_with('!') },
    }
}

fn slot(keys: &str) -> Slot {
    match keys {
        "interface" => Slot::Interface,
        "interface?" => Slot::KnownInterface,
        "range" => Slot::Range,
        "channel" => Slot::Channel,
        _ => {
            debug_assert!(keys.split(',').all(|key| kinds::find(key).count() > 0), "{keys}");
            Slot::Object(keys.split(',').flat_map(kinds::find).collect())
        }
    }
}
