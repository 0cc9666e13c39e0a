//! Assertions about packets.

use std::ops::RangeInclusive;

use super::cursor::{self, Cursor, Parsed, Word, error, owned};
use super::{
    Failures, Flow, Glob, PacketAssertion, PacketPolicy, Slot, Source, StatementKind, Traffic,
};
use crate::{Spanned, values};

/// A policy as its keyword gives it, before the words that follow the flow fill it in.
#[derive(Clone)]
pub(super) enum Named {
    Plain(PacketPolicy),
    WithWords { keyword: &'static str, read: fn(&mut Cursor) -> Parsed<PacketPolicy> },
}

pub(super) const POLICIES: &[(&str, Named)] = &[
    ("reachable", Named::Plain(PacketPolicy::Reachable)),
    ("blocked", Named::Plain(PacketPolicy::Blocked)),
    ("waypoint", Named::WithWords { keyword: "via", read: waypoints }),
    ("bounded", Named::WithWords { keyword: "hops", read: bound }),
    ("equal-length", Named::Plain(PacketPolicy::EqualLength)),
    ("prefer", Named::WithWords { keyword: "path", read: paths }),
    ("consistent", Named::Plain(PacketPolicy::Consistent)),
    ("no-blackhole", Named::Plain(PacketPolicy::NoBlackhole)),
    ("loop-free", Named::Plain(PacketPolicy::LoopFree)),
    ("disjoint", Named::WithWords { keyword: "and", read: second_flow }),
];

const CONDITIONS: [&str; 3] = ["failures", "device-failures", "announcements"];

pub(super) fn assertion(cursor: &mut Cursor, named: Named) -> Parsed<StatementKind> {
    let flow = flow(cursor)?;
    let policy = match named {
        Named::Plain(policy) => policy,
        Named::WithWords { keyword, read } => {
            cursor.expect(keyword)?;
            read(cursor)?
        }
    };
    let (mut links, mut devices, mut any_announcements) = (None, None, false);
    loop {
        if links.is_none() && cursor.eat("failures") {
            links = Some(failures(cursor)?);
        } else if devices.is_none() && cursor.eat("device-failures") {
            devices = Some(count(cursor, "a number of devices, or `any`")?);
        } else if !any_announcements && cursor.eat("announcements") {
            cursor.expect("any")?;
            any_announcements = true;
        } else {
            break;
        }
    }
    let words = ["vrf", "tcp", "udp", "icmp", "failures", "device-failures", "announcements"];
    if words.iter().any(|word| cursor.peek().eq_ignore_ascii_case(word)) {
        let help = "each comes at most once, in this order: `to`, `vrf`, the protocol, the \
                    policy's own words, `failures`";
        return Err(error(cursor.here(), format!("`{}` is out of place", cursor.peek()), help));
    }
    match policy {
        PacketPolicy::Waypoint(_) => cursor.finish(&[&["via"][..], &CONDITIONS].concat())?,
        PacketPolicy::Bounded(_) => cursor.finish(&CONDITIONS)?,
        _ => cursor.finish(&words)?,
    }
    Ok(StatementKind::Packets(Box::new(PacketAssertion {
        policy,
        flow,
        failures: links.unwrap_or(Failures::UpTo(0)),
        device_failures: devices.unwrap_or(Failures::UpTo(0)),
        any_announcements,
    })))
}

pub(super) fn failures(cursor: &mut Cursor) -> Parsed<Failures> {
    count(cursor, "a number of links, or `any`")
}

fn count(cursor: &mut Cursor, what: &str) -> Parsed<Failures> {
    if cursor.eat("any") {
        return Ok(Failures::Any);
    }
    cursor.number(what).map(Failures::UpTo)
}

fn flow(cursor: &mut Cursor) -> Parsed<Flow> {
    let from = if cursor.eat("from") {
        let word = cursor
            .naming(Slot::Device)
            .naming(Slot::Prefix)
            .word("a device, a prefix or DEVICE:INTERFACE")?;
        let source = source(word)?;
        cursor.expect("to")?;
        Some(Spanned::new(source, word.span))
    } else if cursor.eat("to") {
        None
    } else {
        return Err(cursor.unexpected("`from` or `to`", &["from", "to"]));
    };
    let to = cursor.prefix()?;
    let vrf = if cursor.eat("vrf") {
        Some(owned(cursor.naming(Slot::Vrf).word("a VRF's name")?))
    } else {
        None
    };
    let traffic = if cursor.eat("tcp") {
        Traffic::Tcp(ports(cursor)?)
    } else if cursor.eat("udp") {
        Traffic::Udp(ports(cursor)?)
    } else if cursor.eat("icmp") {
        Traffic::Icmp
    } else {
        Traffic::Any
    };
    Ok(Flow { from, to, vrf, traffic })
}

pub(super) fn source(word: Word) -> Parsed<Source> {
    let host = word.value.split('/').next().unwrap_or_default();
    let dotted = host.contains('.') && host.chars().all(|c| c.is_ascii_digit() || c == '.');
    if dotted || values::address(host).is_some() {
        return cursor::prefix(word).map(|prefix| Source::Hosts(prefix.value));
    }
    Ok(match word.value.split_once(':') {
        Some((devices, interface)) => {
            Source::Interface { devices: devices.to_owned(), interface: interface.to_owned() }
        }
        None => Source::Devices(word.value.to_owned()),
    })
}

fn ports(cursor: &mut Cursor) -> Parsed<RangeInclusive<u16>> {
    if !cursor.peek().starts_with(|c: char| c.is_ascii_digit()) {
        return Ok(0..=u16::MAX);
    }
    let range = cursor.value("a port up to 65535, or a range such as `8000-8080`", |word| {
        let (low, high) = word.split_once('-').unwrap_or((word, word));
        Some(low.parse().ok()?..=high.parse().ok()?).filter(|range| !range.is_empty())
    })?;
    Ok(range.value)
}

fn device(cursor: &mut Cursor) -> Parsed<Glob> {
    cursor.naming(Slot::Device).word("a device").map(owned)
}

fn waypoints(cursor: &mut Cursor) -> Parsed<PacketPolicy> {
    let mut via = vec![device(cursor)?];
    while cursor.eat("via") {
        via.push(device(cursor)?);
    }
    Ok(PacketPolicy::Waypoint(via))
}

fn bound(cursor: &mut Cursor) -> Parsed<PacketPolicy> {
    cursor.number("a number of hops").map(PacketPolicy::Bounded)
}

fn paths(cursor: &mut Cursor) -> Parsed<PacketPolicy> {
    let ends_path = |word: &str| {
        ["", "path"].iter().chain(&CONDITIONS).any(|end| word.eq_ignore_ascii_case(end))
    };
    let mut paths = Vec::new();
    loop {
        let mut path = vec![device(cursor)?];
        while !ends_path(cursor.naming(Slot::Device).peek()) {
            path.push(device(cursor)?);
        }
        paths.push(path);
        if !cursor.eat("path") {
            return Ok(PacketPolicy::Prefer(paths));
        }
    }
}

fn second_flow(cursor: &mut Cursor) -> Parsed<PacketPolicy> {
    flow(cursor).map(|flow| PacketPolicy::Disjoint(Box::new(flow)))
}
