//! Predicates over routes. From the tightest, the operators are `not`, `and`, `or` and `implies`.

use std::ops::RangeInclusive;

use ipnet::IpNet;
use nom::bytes::complete::{tag, tag_no_case};

use super::cursor::{Cursor, Parsed, Word, error, owned};
use super::{Comparison, Expected, Predicate, Quantity, Slot};
use crate::Spanned;
use crate::cisco;
use crate::model::{Community, PrefixPattern, Protocol};

const DEEPEST: u32 = 64;

type Reader = fn(&mut Cursor) -> Parsed<Predicate>;

const TESTS: &[(&str, Reader)] = &[
    ("true", |_| Ok(Predicate::True)),
    ("present", |_| Ok(Predicate::Present)),
    ("absent", |_| Ok(Predicate::Absent)),
    ("prefix", prefix_in),
    ("community", |cursor| community(cursor).map(Predicate::Community)),
    ("as-path", as_path),
    ("local-pref", |cursor| compare(cursor, Quantity::LocalPreference)),
    ("med", |cursor| compare(cursor, Quantity::Med)),
    ("path-length", |cursor| compare(cursor, Quantity::PathLength)),
    ("protocol", protocol),
    ("origin", |cursor| {
        Ok(Predicate::Origin(owned(cursor.naming(Slot::Device).word("a device")?)))
    }),
    ("through", |cursor| {
        Ok(Predicate::Through(owned(cursor.naming(Slot::Device).word("a device")?)))
    }),
    ("external", |_| Ok(Predicate::External)),
];

pub(super) fn parse(cursor: &mut Cursor) -> Parsed<Predicate> {
    implication(cursor, 0)
}

fn implication(cursor: &mut Cursor, depth: u32) -> Parsed<Predicate> {
    let premise = joined(cursor, "or", Predicate::Or, |cursor| {
        joined(cursor, "and", Predicate::And, |cursor| operand(cursor, depth))
    })?;
    if !cursor.eat("implies") {
        return Ok(premise);
    }
    Ok(Predicate::Implies(Box::new(premise), Box::new(implication(cursor, depth + 1)?)))
}

fn joined(
    cursor: &mut Cursor,
    operator: &'static str,
    join: fn(Vec<Predicate>) -> Predicate,
    part: impl Fn(&mut Cursor) -> Parsed<Predicate>,
) -> Parsed<Predicate> {
    let mut parts = vec![part(cursor)?];
    while cursor.eat(operator) {
        parts.push(part(cursor)?);
    }
    Ok(if parts.len() == 1 { parts.remove(0) } else { join(parts) })
}

fn operand(cursor: &mut Cursor, depth: u32) -> Parsed<Predicate> {
    if depth > DEEPEST {
        let message = format!("this predicate nests more than {DEEPEST} deep");
        return Err(error(cursor.here(), message, "split it into several statements"));
    }
    if cursor.eat("not") {
        return Ok(Predicate::Not(Box::new(operand(cursor, depth + 1)?)));
    }
    if cursor.eat("(") {
        let inner = implication(cursor, depth + 1)?;
        cursor.expect(")")?;
        return Ok(inner);
    }
    cursor.one_of("a test of a route", TESTS)?(cursor)
}

fn prefix_in(cursor: &mut Cursor) -> Parsed<Predicate> {
    cursor.expect("in")?;
    let prefix = cursor.prefix()?;
    let lengths = lengths(cursor, prefix, |cursor, what, _| cursor.word(what))?;
    Ok(Predicate::Prefix(PrefixPattern::inside(prefix.value, lengths)))
}

/// `[ge N] [le N]`. `number` takes the word after a keyword, and is told whether one may follow.
pub(super) fn lengths<'a>(
    cursor: &mut Cursor<'a>,
    prefix: Spanned<IpNet>,
    number: fn(&mut Cursor<'a>, &str, bool) -> Parsed<Word<'a>>,
) -> Parsed<RangeInclusive<u8>> {
    let (own, longest) = (prefix.value.prefix_len(), prefix.value.max_prefix_len());
    let what = format!("a length from {own} to {longest}");
    let mut length = |keyword| {
        if !cursor.eat(keyword) {
            return Ok(None);
        }
        let (wrong, goes_on) = (cursor.unexpected(&what, &[]), cursor.is_second(&["le"]));
        if keyword == "le" && cursor.is_second(&["ge"]) && !cursor.peek().ends_with(':') {
            return Err(error(cursor.here(), "`ge` must come before `le`", "write `ge N le N`"));
        }

        let length = number(cursor, &what, goes_on)?.value.parse().ok();
        length.filter(|length| (own..=longest).contains(length)).map(Some).ok_or(wrong)
    };
    // As in a prefix list: with neither bound it is the prefix itself.
    let lengths = match (length("ge")?, length("le")?) {
        (None, None) => own..=own,
        (low, high) => low.unwrap_or(own)..=high.unwrap_or(longest),
    };
    if lengths.is_empty() {
        let span = cursor.since(prefix.span);
        return Err(error(span, "no prefix has such a length", "`ge` must not exceed `le`"));
    }
    Ok(lengths)
}

/// The N of `distance` or `distance + N`, if one of them is next.
pub(super) fn distance(cursor: &mut Cursor) -> Parsed<Option<Spanned<u32>>> {
    cursor.note(Expected::Keyword("distance"));
    let (start, word) = (cursor.here(), cursor.peek().split('+').next().unwrap_or_default());
    if !word.eq_ignore_ascii_case("distance") {
        return Ok(None);
    }
    cursor.take(tag_no_case("distance"));
    let more = if cursor.take(tag("+")).is_some() { cursor.number("a number")? } else { 0 };
    Ok(Some(Spanned::new(more, cursor.since(start))))
}

pub(super) fn community(cursor: &mut Cursor) -> Parsed<Community> {
    let community = cursor.value("a community such as `64500:10`", |word| match word {
        "no-export" => Some(Community::NO_EXPORT),
        "no-advertise" => Some(Community::NO_ADVERTISE),
        _ => Community::from_text(word),
    })?;
    Ok(community.value)
}

fn as_path(cursor: &mut Cursor) -> Parsed<Predicate> {
    let expression = cursor.quoted("a regular expression")?;
    cisco::translate_regex(expression.value).map(Predicate::AsPath).ok_or_else(|| {
        let help = "write it as in an IOS `ip as-path access-list`, without back references";
        error(expression.span, "this is not a regular expression that cfglint reads", help)
    })
}

fn compare(cursor: &mut Cursor, quantity: Quantity) -> Parsed<Predicate> {
    const COMPARISONS: &[(&str, Comparison)] = &[
        ("=", Comparison::Equal),
        ("!=", Comparison::NotEqual),
        ("<", Comparison::Less),
        ("<=", Comparison::AtMost),
        (">", Comparison::Greater),
        (">=", Comparison::AtLeast),
    ];
    let comparison = cursor.one_of("a comparison", COMPARISONS)?;
    if quantity == Quantity::PathLength
        && let Some(more) = distance(cursor)?
    {
        return Ok(Predicate::Distance(comparison, more));
    }
    Ok(Predicate::Compare(quantity, comparison, cursor.number("a number")?))
}

fn protocol(cursor: &mut Cursor) -> Parsed<Predicate> {
    use Protocol::*;
    let protocols = [Connected, Local, Static, Aggregate, Ospf, Isis, Eigrp, Rip, Bgp];
    cursor.one_of("a protocol", &protocols.map(|p| (p.name(), p))).map(Predicate::Protocol)
}
