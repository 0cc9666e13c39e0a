//! The settings of neighbours, peer groups and templates, which all take the same commands.

use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv4Addr};
use std::sync::LazyLock;

use super::process::cluster_id;
use crate::cisco::config::Config;
use crate::cisco::gaps::Scope;
use crate::cisco::interfaces::names;
use crate::cisco::policy::RouteFilter;
use crate::cisco::syntax::Meaning::{self, Gap, Ignore, Read};
use crate::cisco::syntax::{Kind, Outcome, Statement, Stop, Table, Words};
use crate::model::{Direction, NextHopRule, VrfIndex};
use crate::{Span, Spanned, values};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum PeerName {
    Neighbor(VrfIndex, IpAddr),
    Group(String),
    SessionTemplate(String),
    PolicyTemplate(String),
}

/// A setting that is `None` is inherited.
#[derive(Default)]
pub(super) struct Peer {
    pub span: Span,
    /// `bgp default ipv4-unicast` was in force when it was declared.
    pub ipv4_by_default: bool,
    pub group: Option<Spanned<String>>,
    pub session_template: Option<String>,
    pub remote_as: Option<Spanned<u32>>,
    pub local_as: Option<LocalAs>,
    pub source: Option<Spanned<String>>,
    pub multihop: Option<u8>,
    pub ttl_security: Option<u8>,
    pub no_connected_check: Option<()>,
    pub passive: Option<bool>,
    pub shutdown: Option<Span>,
    pub cluster_id: Option<Ipv4Addr>,
    /// By address family. A policy template uses the first for either family.
    pub families: [PeerFamily; 2],
}

#[derive(Clone, Copy)]
pub(super) struct LocalAs {
    pub asn: u32,
    pub no_prepend: bool,
    pub replace_as: bool,
}

#[derive(Default)]
pub(super) struct PeerFamily {
    pub active: Option<Spanned<bool>>,
    /// By sequence number; a higher one overrides a lower.
    pub templates: BTreeMap<u16, String>,
    pub filters: Vec<(RouteFilter, Direction, Spanned<String>)>,
    pub next_hop: Option<NextHopRule>,
    pub client: Option<()>,
    pub communities: Option<()>,
    pub weight: Option<u32>,
    pub default_originate: Option<Span>,
    pub own_as_allowed: Option<u8>,
    pub as_override: Option<()>,
    pub path_exchange: PathExchange,
    pub paths_advertised: Option<u8>,
}

/// Whether additional paths are sent, and whether they are received.
#[derive(Clone, Copy, Default)]
pub(super) struct PathExchange(pub Option<(bool, bool)>);

const SESSION: &[(&str, Meaning)] = &[
    ("remote-as", Read(|c, s| s.set_spanned(&mut peer(c, s).remote_as, |words| words.as_number()))),
    ("peer-group", Read(peer_group)),
    ("update-source", Read(|c, s| s.set_spanned(&mut peer(c, s).source, names::read))),
    (
        "ebgp-multihop",
        Read(|c, s| s.set(&mut peer(c, s).multihop, |w| count(w, "a hop count", 255))),
    ),
    ("ttl-security hops", Read(|c, s| s.set(&mut peer(c, s).ttl_security, hops))),
    ("disable-connected-check", Read(|c, s| s.set(&mut peer(c, s).no_connected_check, on))),
    ("local-as", Read(|c, s| s.set(&mut peer(c, s).local_as, local_as))),
    ("cluster-id", Read(|c, s| s.set(&mut peer(c, s).cluster_id, cluster_id))),
    ("transport connection-mode", Read(|c, s| s.set(&mut peer(c, s).passive, is_passive))),
    ("shutdown", Read(shutdown)),
    ("inherit peer-session", Read(|c, s| s.set(&mut peer(c, s).session_template, template_name))),
];

const POLICY: &[(&str, Meaning)] = &[
    ("activate", Read(activate)),
    ("route-map", Read(|c, s| filter(c, s, RouteFilter::RouteMap))),
    ("prefix-list", Read(|c, s| filter(c, s, RouteFilter::PrefixList))),
    ("filter-list", Read(|c, s| filter(c, s, RouteFilter::AsPathList))),
    ("distribute-list", Read(|c, s| filter(c, s, RouteFilter::Acl))),
    ("next-hop-self", Read(|c, s| s.set(&mut family(c, s).next_hop, own_next_hop))),
    ("next-hop-unchanged", Read(|c, s| s.set(&mut family(c, s).next_hop, unchanged_next_hop))),
    ("route-reflector-client", Read(|c, s| s.set(&mut family(c, s).client, on))),
    ("send-community", Read(send_community)),
    ("weight", Read(|c, s| s.set(&mut family(c, s).weight, |w| w.number("a weight", 0..=65535)))),
    ("default-originate", Read(default_originate)),
    (
        "allowas-in",
        Read(|c, s| s.set(&mut family(c, s).own_as_allowed, |w| count(w, "a count", 3))),
    ),
    ("as-override", Read(|c, s| s.set(&mut family(c, s).as_override, on))),
    ("additional-paths", Read(|c, s| family(c, s).path_exchange.read(s))),
    (
        "advertise additional-paths",
        Read(|c, s| s.set(&mut family(c, s).paths_advertised, path_selection)),
    ),
    ("inherit peer-policy", Read(inherit_policy)),
];

const SKIPPED: &[(&str, Meaning)] = &[
    ("remove-private-as", Gap("the removal of private AS numbers", Scope::Session)),
    ("advertise-map", Gap("conditional advertisement", Scope::Session)),
    ("unsuppress-map", Gap("unsuppress maps", Scope::Session)),
    ("send-label", Gap("labelled unicast", Scope::Session)),
    ("soo", Gap("sites of origin", Scope::Session)),
    (
        "description, password, ao, timers, version, soft-reconfiguration, maximum-prefix,
        fall-over, advertisement-interval, log-neighbor-changes, ha-mode, slow-peer, capability,
        dont-capability-negotiate, dmzlink-bw, bmp-activate, transport path-mtu-discovery,
        transport multi-session",
        Ignore,
    ),
];

pub(in crate::cisco) static PEER_COMMANDS: LazyLock<Table> =
    LazyLock::new(|| Table::new(&[SESSION, POLICY, SKIPPED]));

fn peer<'c>(config: &'c mut Config, s: &Statement) -> &'c mut Peer {
    &mut config.bgp.peers[s.mode.index]
}

fn family<'c>(config: &'c mut Config, s: &Statement) -> &'c mut PeerFamily {
    &mut peer(config, s).families[s.family as usize]
}

/// Turns the line's attention to the peer, or with a bare `no` deletes it and returns false.
fn select(config: &mut Config, s: &mut Statement, name: PeerName, deletes: bool) -> bool {
    let bgp = &mut config.bgp;
    if deletes {
        bgp.peer_by_name.remove(&name);
        return false;
    }
    let index = *bgp.peer_by_name.entry(name).or_insert_with(|| {
        let ipv4_by_default = !bgp.options.no_default_ipv4;
        bgp.peers.push(Peer { span: s.span, ipv4_by_default, ..Peer::default() });
        bgp.peers.len() - 1
    });
    (s.mode, s.scope) = (Kind::Peer.at(index), Scope::Session);
    true
}

pub(super) fn neighbor(config: &mut Config, s: &mut Statement) -> Outcome {
    let block = &config.bgp.families[s.mode.index];
    s.family = block.family;
    let word = s.name("a neighbour's address or a peer group")?;
    let numeric = word.contains('.') && word.chars().all(|c| c.is_ascii_digit() || c == '.');
    let name = match values::address(word) {
        Some(address) => PeerName::Neighbor(block.vrf, address),
        None if word.contains('%') => return Err(Stop::Unmodelled("link-local neighbours")),
        None if numeric || word.matches('.').count() == 3 && word.starts_with(char::is_numeric) => {
            return Err(s.invalid(format!("`{word}` is not an IPv4 address")));
        }
        None if word.matches(':').count() > 1 => {
            return Err(s.invalid(format!("`{word}` is not an IPv6 address")));
        }
        None => PeerName::Group(word.into()),
    };
    // Taking away what declared a neighbour or a group takes away all of it.
    let mut ahead = s.words;
    let is_group = matches!(name, PeerName::Group(_));
    let declares =
        ahead.is_empty() || ahead.eat("peer-group") || !is_group && ahead.eat("remote-as");
    if select(config, s, name, s.negated && declares) {
        s.dispatch(config, &PEER_COMMANDS)?;
    }
    Ok(())
}

fn template(config: &mut Config, s: &mut Statement, kind: fn(String) -> PeerName) -> Outcome {
    let name = kind(template_name(s)?);
    if select(config, s, name, s.negated) {
        s.opens.push(s.mode);
    }
    Ok(())
}

pub(super) fn session_template(config: &mut Config, s: &mut Statement) -> Outcome {
    template(config, s, PeerName::SessionTemplate)
}

pub(super) fn policy_template(config: &mut Config, s: &mut Statement) -> Outcome {
    template(config, s, PeerName::PolicyTemplate)
}

fn template_name(words: &mut Words) -> Result<String, Stop> {
    words.name("a template's name").map(String::from)
}

fn on(_: &mut Words) -> Result<(), Stop> {
    Ok(())
}

fn count(words: &mut Words, what: &str, default: u8) -> Result<u8, Stop> {
    if words.is_empty() { Ok(default) } else { words.number(what, 1..=255) }
}

fn hops(words: &mut Words) -> Result<u8, Stop> {
    words.number("a hop count", 1..=254)
}

fn is_passive(words: &mut Words) -> Result<bool, Stop> {
    words.keyword("`active` or `passive`", &[("active", false), ("passive", true)])
}

fn local_as(words: &mut Words) -> Result<LocalAs, Stop> {
    let asn = words.as_number()?;
    Ok(LocalAs { asn, no_prepend: words.eat("no-prepend"), replace_as: words.eat("replace-as") })
}

fn own_next_hop(words: &mut Words) -> Result<NextHopRule, Stop> {
    Ok(if words.eat("all") { NextHopRule::Own } else { NextHopRule::OwnUnlessReflected })
}

fn unchanged_next_hop(words: &mut Words) -> Result<NextHopRule, Stop> {
    words.eat("allpaths");
    Ok(NextHopRule::Unchanged)
}

/// With no name after it, the line declares a group.
fn peer_group(config: &mut Config, s: &mut Statement) -> Outcome {
    if let Some(name) = s.next() {
        peer(config, s).group = Some(Spanned::new(name.into(), s.span));
    }
    Ok(())
}

fn shutdown(config: &mut Config, s: &mut Statement) -> Outcome {
    peer(config, s).shutdown = s.flag();
    s.remainder();
    Ok(())
}

fn activate(config: &mut Config, s: &mut Statement) -> Outcome {
    family(config, s).active = Some(Spanned::new(!s.negated, s.span));
    Ok(())
}

fn filter(config: &mut Config, s: &mut Statement, kind: RouteFilter) -> Outcome {
    let (name, direction) = (s.name("a name")?, s.direction()?);
    let filters = &mut family(config, s).filters;
    filters.retain(|used| (used.0, used.1) != (kind, direction));
    filters.extend(s.flag().map(|span| (kind, direction, Spanned::new(name.into(), span))));
    Ok(())
}

fn send_community(config: &mut Config, s: &mut Statement) -> Outcome {
    if s.choose(&[("standard", true), ("both", true), ("extended", false)]) == Some(false) {
        return Ok(());
    }
    s.set(&mut family(config, s).communities, on)
}

fn default_originate(config: &mut Config, s: &mut Statement) -> Outcome {
    family(config, s).default_originate = s.flag();
    if s.eat("route-map") { s.gap("conditional default routes", Scope::Session) } else { Ok(()) }
}

fn inherit_policy(config: &mut Config, s: &mut Statement) -> Outcome {
    let name = template_name(s)?;
    let sequence = if s.is_empty() { 0 } else { s.number("a sequence number", 1..=65535)? };
    let templates = &mut family(config, s).templates;
    if s.negated {
        templates.retain(|_, known| *known != name);
    } else {
        templates.insert(sequence, name);
    }
    Ok(())
}

/// `all`, `best N` or both, as a number of paths.
pub(super) fn path_selection(words: &mut Words) -> Result<u8, Stop> {
    let mut paths = None;
    while let Some(all) = words.choose(&[("all", true), ("best", false)]) {
        paths = paths.max(Some(if all { u8::MAX } else { words.number("a path count", 2..=3)? }));
    }
    paths.ok_or(Stop::UNKNOWN)
}

impl PathExchange {
    pub fn read(&mut self, s: &mut Statement) -> Outcome {
        s.set(&mut self.0, |words| {
            let (mut send, mut receive) = (false, false);
            while let Some(sends) = words.choose(&[("send", true), ("receive", false)]) {
                *(if sends { &mut send } else { &mut receive }) = true;
            }
            words.eat("disable");
            words.eat("install");
            Ok((send, receive))
        })
    }
}
