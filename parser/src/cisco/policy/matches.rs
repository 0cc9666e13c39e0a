//! `match` lines.

use super::lists::ListKind;
use super::route_maps::{current, unknown_test};
use crate::Spanned;
use crate::cisco::config::Config;
use crate::cisco::interfaces::names;
use crate::cisco::redistribute;
use crate::cisco::syntax::Meaning::{self, Read};
use crate::cisco::syntax::{Outcome, Statement, Stop, Words, abbreviates};
use crate::model::Family::{self, V4, V6};
use crate::model::MetricType::{One, Two};
use crate::model::{Attribute, Protocol, RouteKind, Test};

/// What a line looks at.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subject {
    Prefix(Family),
    NextHop(Family),
    AsPath,
    Community,
    LargeCommunity,
    Interface,
    Metric,
    LocalPreference,
    Tag,
    RouteType,
    Protocol,
}

#[derive(PartialEq)]
pub(super) enum Criterion {
    Test(Test),
    Acl(Family, String),
    List(ListKind, String),
    /// A community list with `exact-match`.
    Exactly(String),
    Interface(String),
}

type Criteria = Result<Vec<Criterion>, Stop>;

pub(super) const COMMANDS: &[(&str, Meaning)] = &[
    ("match ip address", Read(|c, s| add(c, s, Subject::Prefix(V4), |w| addresses(w, V4)))),
    ("match ipv6 address", Read(|c, s| add(c, s, Subject::Prefix(V6), |w| addresses(w, V6)))),
    ("match ip next-hop", Read(|c, s| add(c, s, Subject::NextHop(V4), |w| addresses(w, V4)))),
    ("match ipv6 next-hop", Read(|c, s| add(c, s, Subject::NextHop(V6), |w| addresses(w, V6)))),
    ("match as-path", Read(|c, s| add(c, s, Subject::AsPath, |w| lists(w, ListKind::AsPath)))),
    ("match community", Read(|c, s| add(c, s, Subject::Community, communities))),
    ("match large-community", Read(|c, s| add(c, s, Subject::LargeCommunity, large_communities))),
    ("match interface", Read(|c, s| add(c, s, Subject::Interface, interfaces))),
    ("match metric", Read(|c, s| add(c, s, Subject::Metric, metrics))),
    ("match local-preference", Read(|c, s| add(c, s, Subject::LocalPreference, preferences))),
    ("match tag", Read(|c, s| add(c, s, Subject::Tag, tags))),
    ("match route-type", Read(|c, s| add(c, s, Subject::RouteType, route_types))),
    ("match source-protocol", Read(|c, s| add(c, s, Subject::Protocol, protocols))),
    ("match", Read(unknown_test)),
];

/// IOS merges lines with one subject into one, whose criteria are alternatives.
fn add(
    config: &mut Config,
    s: &mut Statement,
    subject: Subject,
    read: fn(&mut Words) -> Criteria,
) -> Outcome {
    let criteria = current(config, s).matches.entry(subject).or_default();
    let (read, span) = (read(s), s.span);
    match read {
        Ok(named) if s.negated => criteria.retain(|known| !named.contains(&known.value)),
        Err(_) if s.negated => criteria.clear(),
        Ok(named) => criteria.extend(named.into_iter().map(|named| Spanned::new(named, span))),
        Err(stop) => {
            criteria.push(Spanned::new(Criterion::Test(Test::Unknown(span)), span));
            return Err(stop);
        }
    }
    Ok(())
}

/// One or more values, to the end of the line.
fn several(words: &mut Words, read: impl Fn(&mut Words) -> Result<Criterion, Stop>) -> Criteria {
    let mut criteria = vec![read(words)?];
    while !words.is_empty() {
        criteria.push(read(words)?);
    }
    Ok(criteria)
}

fn lists(words: &mut Words, kind: ListKind) -> Criteria {
    several(words, |words| Ok(Criterion::List(kind, words.name("a list's name")?.into())))
}

fn addresses(words: &mut Words, family: Family) -> Criteria {
    // Alone on the line, a start of the keyword is an ACL's name.
    if words.eat_whole("prefix-list") || (*words).count() > 1 && words.eat("prefix-list") {
        return lists(words, ListKind::Prefix(family));
    }
    several(words, |words| Ok(Criterion::Acl(family, words.name("an ACL's name")?.into())))
}

fn ends_with_exact(words: &Words) -> bool {
    words.skip(1).last().is_some_and(|word| word.len() > 1 && abbreviates(word, "exact-match"))
}

fn communities(words: &mut Words) -> Criteria {
    if !ends_with_exact(words) {
        return lists(words, ListKind::Community);
    }
    let mut criteria: Vec<_> = words.map(|name| Criterion::Exactly(name.into())).collect();
    criteria.pop();
    Ok(criteria)
}

fn large_communities(words: &mut Words) -> Criteria {
    if ends_with_exact(words) { Err(Stop::UNKNOWN) } else { lists(words, ListKind::LargeCommunity) }
}

fn interfaces(words: &mut Words) -> Criteria {
    several(words, |words| names::read(words).map(Criterion::Interface))
}

/// `N`, or `N +- DEVIATION`.
fn metrics(words: &mut Words) -> Criteria {
    several(words, |words| {
        if words.at_keyword() {
            return Err(Stop::UNKNOWN);
        }
        let metric = words.number("a metric", 0..=u32::MAX)?;
        let spread = if words.eat("+-") { words.number("a deviation", 0..=u32::MAX)? } else { 0 };
        let range = metric.saturating_sub(spread)..=metric.saturating_add(spread);
        Ok(Criterion::Test(Test::Value(Attribute::Metric, range)))
    })
}

fn equals(attribute: Attribute, value: u32) -> Criterion {
    Criterion::Test(Test::Value(attribute, value..=value))
}

fn preferences(words: &mut Words) -> Criteria {
    several(words, |w| {
        Ok(equals(Attribute::LocalPreference, w.number("a preference", 0..=u32::MAX)?))
    })
}

fn tags(words: &mut Words) -> Criteria {
    if words.at_keyword() {
        return Err(Stop::UNKNOWN);
    }
    several(words, |words| Ok(equals(Attribute::Tag, words.tag()?)))
}

/// `internal` and `external` also tell iBGP routes from eBGP ones.
fn route_types(words: &mut Words) -> Criteria {
    use RouteKind::{BgpLocal, Ebgp, Ibgp, OspfExternal, OspfInterArea, OspfIntraArea, OspfNssa};
    const TYPES: &[(&str, &[RouteKind])] = &[
        ("internal", &[OspfIntraArea, OspfInterArea, Ibgp]),
        ("external", &[OspfExternal(One), OspfExternal(Two), Ebgp]),
        ("nssa-external", &[OspfNssa(One), OspfNssa(Two)]),
        ("local", &[BgpLocal]),
    ];
    several(words, |words| {
        let kinds = words.keyword("a route type", TYPES)?;
        let only = words.choose(&[("type-1", One), ("type-2", Two)]);
        let wanted = |kind: &RouteKind| {
            only.is_none_or(|only| [OspfExternal(only), OspfNssa(only)].contains(kind))
        };
        Ok(Criterion::Test(Test::Any(
            kinds.iter().copied().filter(wanted).map(Test::Kind).collect(),
        )))
    })
}

fn protocols(words: &mut Words) -> Criteria {
    several(words, |words| {
        let protocol = redistribute::protocol(words)?;
        if protocol == Protocol::Ospf && words.at_digit() {
            return Err(Stop::Unmodelled("a match on an OSPF process"));
        }
        if matches!(protocol, Protocol::Bgp | Protocol::Eigrp) && words.at_digit() {
            words.next();
        }
        Ok(Criterion::Test(Test::Protocol(protocol)))
    })
}
