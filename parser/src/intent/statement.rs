//! Whole statements, and those that are about routes.

use nom::bytes::complete::{tag, take_while1};

use super::cursor::{self, Cursor, Parsed, Word, error, owned};
use super::{Announcement, Expected, Failures, Neighbors, Promise, Slot, Statement, StatementKind};
use super::{Predicate, packets, predicate};
use crate::model::Origin;
use crate::{Span, Spanned, values};

type Reader = fn(&mut Cursor) -> Parsed<StatementKind>;

const STATEMENTS: &[(&str, Reader)] = &[
    ("assert", assertion),
    ("assume", assumption),
    ("announce", announcement),
    ("interface", interface),
    ("allow", |cursor| allowance(cursor, false)),
    ("allow-file", |cursor| allowance(cursor, true)),
];

const ROUTE_ASSERTIONS: &[(&str, Reader)] = &[
    ("route", route),
    ("export", export),
    ("no-transit", no_transit),
    ("no-hijack", |cursor| Ok(StatementKind::NoHijack(cursor.prefix()?.value))),
];

pub(super) fn parse(mut cursor: Cursor) -> Parsed<Statement> {
    let on = match cursor.eat("on") {
        true => Some(owned(cursor.naming(Slot::Device).word_and_colon("a device name or glob")?)),
        false => None,
    };
    let start = cursor.here();
    let kind = cursor.one_of("a statement", STATEMENTS)?(&mut cursor)?;
    cursor.finish(&[])?;
    Ok(Statement { span: cursor.since(start), on, kind })
}

fn assertion(cursor: &mut Cursor) -> Parsed<StatementKind> {
    if let Some((_, read)) = ROUTE_ASSERTIONS.iter().find(|(keyword, _)| cursor.eat(keyword)) {
        return read(cursor);
    }
    if let Some((_, policy)) = packets::POLICIES.iter().find(|(keyword, _)| cursor.eat(keyword)) {
        return packets::assertion(cursor, policy.clone());
    }
    let about_packets = packets::POLICIES.iter().map(|(keyword, _)| *keyword);
    let keywords: Vec<_> = about_packets.chain(ROUTE_ASSERTIONS.iter().map(|(k, _)| *k)).collect();
    Err(cursor.unexpected("a policy to assert", &keywords))
}

fn route(cursor: &mut Cursor) -> Parsed<StatementKind> {
    let prefix = cursor::prefix(cursor.naming(Slot::Prefix).word_and_colon("a prefix")?)?.value;
    let predicate = predicate::parse(cursor)?;
    let failures =
        if cursor.eat("failures") { packets::failures(cursor)? } else { Failures::UpTo(0) };
    cursor.finish(&["and", "or", "implies", "failures"])?;
    Ok(StatementKind::Route { prefix, predicate, failures })
}

fn export(cursor: &mut Cursor) -> Parsed<StatementKind> {
    cursor.expect("to")?;
    let to = neighbors(cursor, Cursor::word_and_colon)?;
    Ok(StatementKind::Export { to, predicate: predicate::parse(cursor)? })
}

fn no_transit(cursor: &mut Cursor) -> Parsed<StatementKind> {
    // They are looked for even at the end, so that completion offers them.
    let is_plain = cursor.at_end();
    let between = neighbors(cursor, Cursor::word);
    let between = if is_plain { None } else { Some(between?) };
    // Alone, the word is a device's name.
    let is_taken = between.as_ref().filter(
        |it| matches!(&it.value, Neighbors::Devices(name) if name.eq_ignore_ascii_case("failures")),
    );
    let start = match is_taken {
        Some(word) if !cursor.at_end() => Some(word.span),
        _ => cursor.peek().eq_ignore_ascii_case("failures").then(|| cursor.here()),
    };
    if let Some(span) = start {
        let help = "leave it out; of the assertions about routes, only `route` takes it";
        return Err(error(span, "`no-transit` takes no `failures`", help));
    }
    Ok(StatementKind::NoTransit(between))
}

fn assumption(cursor: &mut Cursor) -> Parsed<StatementKind> {
    let neighbors = neighbors(cursor, Cursor::word)?;
    cursor.expect("sends")?;
    Ok(StatementKind::Assume { neighbors, sends: predicate::parse(cursor)? })
}

fn neighbors<'a>(
    cursor: &mut Cursor<'a>,
    last_word: fn(&mut Cursor<'a>, &str) -> Parsed<Word<'a>>,
) -> Parsed<Spanned<Neighbors>> {
    let start = cursor.here();
    let (neighbors, last) = if cursor.eat("as") {
        let word = last_word(cursor.naming(Slot::AsNumber), "an AS number")?;
        (Neighbors::As(as_number(word)?), word)
    } else if cursor.eat("group") {
        let word = last_word(cursor.naming(Slot::Group), "a peer group's name")?;
        (Neighbors::Group(word.value.to_owned()), word)
    } else {
        cursor.naming(Slot::Device).naming(Slot::Neighbor).note(Expected::Keyword("external"));
        let word = last_word(cursor, "`external`, an address, `as N`, `group NAME` or a device")?;
        let neighbors = match values::address(word.value) {
            Some(address) => Neighbors::Address(address),
            None if word.value.eq_ignore_ascii_case("external") => Neighbors::External,
            None => Neighbors::Devices(word.value.to_owned()),
        };
        (neighbors, word)
    };
    Ok(Spanned::new(neighbors, Span { end: last.span.end, ..start }))
}

fn as_number(word: Word) -> Parsed<u32> {
    values::as_number(word.value).ok_or_else(|| {
        error(word.span, format!("`{}` is not an AS number", word.value), "write it like `64500`")
    })
}

fn announcement(cursor: &mut Cursor) -> Parsed<StatementKind> {
    let prefix = cursor.prefix()?.value;
    cursor.expect("from")?;
    let from = cursor.naming(Slot::Neighbor).value("a neighbour's address", values::address)?;
    let (as_path, communities, med, local_preference, origin) = Default::default();
    let mut announcement =
        Announcement { prefix, from, as_path, communities, med, local_preference, origin };
    loop {
        if announcement.as_path.is_none() && cursor.eat("as-path") {
            let Spanned { value: text, span } = cursor.quoted("AS numbers")?;
            let numbers = text.split_whitespace().map(|word| as_number(Spanned::new(word, span)));
            announcement.as_path = Some(Spanned::new(numbers.collect::<Parsed<_>>()?, span));
        } else if cursor.eat("community") {
            announcement.communities.push(predicate::community(cursor)?);
        } else if announcement.med.is_none() && cursor.eat("med") {
            announcement.med = Some(cursor.number("a number")?);
        } else if announcement.local_preference.is_none() && cursor.eat("local-pref") {
            announcement.local_preference = Some(cursor.value("a number", values::number)?);
        } else if announcement.origin.is_none() && cursor.eat("origin") {
            let origins = [Origin::Igp, Origin::Egp, Origin::Incomplete];
            announcement.origin =
                Some(cursor.one_of("an origin", &origins.map(|own| (own.name(), own)))?);
        } else {
            cursor.finish(&["as-path", "community", "med", "local-pref", "origin"])?;
            return Ok(StatementKind::Announce(announcement));
        }
    }
}

/// The time and the predicate that follow `eventually`, or `before until`.
fn timed(cursor: &mut Cursor, before: Option<Predicate>) -> Parsed<Promise> {
    if let Some(more) = predicate::distance(cursor)? {
        return Ok(Promise::ByDistance {
            before,
            more: more.value,
            after: predicate::parse(cursor)?,
        });
    }
    let time = cursor.number("a time, as a number of steps or `distance`")?;
    let after = predicate::parse(cursor)?;
    Ok(match before {
        Some(before) => Promise::Until(before, time, after),
        None => Promise::Eventually(time, after),
    })
}

fn interface(cursor: &mut Cursor) -> Parsed<StatementKind> {
    fn word<'a>(cursor: &mut Cursor<'a>, what: &str, goes_on: bool) -> Parsed<Word<'a>> {
        if goes_on { cursor.word(what) } else { cursor.word_and_colon(what) }
    }
    let is_range = cursor.is_second(&["ge", "le"]) && !cursor.peek().ends_with(':');
    let block = cursor::prefix(word(cursor.naming(Slot::Prefix), "a prefix", is_range)?)?;
    let lengths = is_range.then(|| predicate::lengths(cursor, block, word)).transpose()?;
    let promise = if cursor.eat("always") {
        Promise::Always(predicate::parse(cursor)?)
    } else if cursor.eat("eventually") {
        timed(cursor, None)?
    } else {
        let first = cursor.here();
        let misspelt = cursor.unexpected("a promise", &["always", "eventually"]);
        let before = predicate::parse(cursor)
            .map_err(|error| if error.span == first { misspelt } else { error })?;
        if !cursor.eat("until") {
            let help = "write `always P`, `eventually T P` or `P until T Q`";
            return Err(error(
                cursor.since(first),
                "this promise does not say when it holds",
                help,
            ));
        }
        timed(cursor, Some(before))?
    };
    Ok(match lengths {
        Some(lengths) => StatementKind::RangeInterface { block: block.value, lengths, promise },
        None => StatementKind::Interface { prefix: block.value, promise },
    })
}

fn allowance(cursor: &mut Cursor, whole_file: bool) -> Parsed<StatementKind> {
    let mut rules = Vec::new();
    loop {
        let name = take_while1(|c: char| c.is_ascii_alphanumeric() || c == '-');
        match (!cursor.naming(Slot::Rule).peek().starts_with('-'))
            .then(|| cursor.take(name))
            .flatten()
        {
            Some(rule) => rules.push(owned(rule)),
            None => return Err(cursor.unexpected("a rule's name", &[])),
        }
        if cursor.take(tag(",")).is_none() {
            break;
        }
    }
    if cursor.take(tag("--")).is_some() {
        cursor.skip_rest();
    }
    cursor.finish(&[",", "--"])?;
    Ok(StatementKind::Allow { rules, whole_file })
}
