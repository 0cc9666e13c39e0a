//! A peer's settings for the routes of one address family.

use std::collections::BTreeMap;

use super::Name;
use super::peers::{count, on, peer, template_name};
use super::setting::Setting;
use crate::Spanned;
use crate::cisco::config::Config;
use crate::cisco::gaps::Scope;
use crate::cisco::policy::RouteFilter;
use crate::cisco::redistribute::route_map;
use crate::cisco::syntax::Meaning::{self, Gap, Ignore, Read};
use crate::cisco::syntax::{Kind, Outcome, Statement, Stop, Words};
use crate::model::{Community, Direction, NextHopRule, PrivateExtent, PrivateRemoval, Replacement};

#[derive(Default)]
pub(super) struct PeerFamily {
    pub active: Option<Spanned<bool>>,
    /// By sequence number.
    pub templates: BTreeMap<u16, String>,
    pub filters: Filters,
    pub next_hop: Setting<NextHopRule>,
    pub third_party: Option<bool>,
    pub client: Setting<()>,
    pub communities: Setting<()>,
    pub extended_communities: Setting<()>,
    pub site_of_origin: Setting<Spanned<Community>>,
    /// `None` for a limit that only warns.
    pub most_prefixes: Setting<Option<u32>>,
    pub weight: Setting<u32>,
    /// With its route map.
    pub default_originate: Setting<Spanned<Option<Name>>>,
    pub conditions: Vec<Conditional>,
    pub unsuppress: Setting<Name>,
    pub own_as_allowed: Setting<u8>,
    pub as_override: Setting<()>,
    pub no_peer_as_check: Setting<()>,
    pub removes_private: Setting<PrivateRemoval>,
    pub path_exchange: PathExchange,
    pub paths_advertised: Setting<u8>,
    pub best_external: Setting<()>,
}

#[derive(Default)]
pub(super) struct Filters(Vec<(RouteFilter, Direction, Setting<Name>)>);

/// `advertise-map ROUTES exist-map WATCHED`.
pub(super) struct Conditional {
    pub routes: Name,
    pub watched: Name,
    pub exists: bool,
}

/// Whether additional paths are sent, and whether they are received.
#[derive(Clone, Copy, Default)]
pub(super) struct PathExchange {
    pub sends: Option<bool>,
    pub receives: Option<bool>,
}

pub(super) const COMMANDS: &[(&str, Meaning)] = &[
    ("route-map", Read(|c, s| family(c, s).filters.read(s, RouteFilter::RouteMap))),
    ("prefix-list", Read(|c, s| family(c, s).filters.read(s, RouteFilter::PrefixList))),
    ("filter-list", Read(|c, s| family(c, s).filters.read(s, RouteFilter::AsPathList))),
    ("next-hop-self", Read(|c, s| family(c, s).next_hop.read(s, own_next_hop))),
    ("route-reflector-client", Read(|c, s| family(c, s).client.read(s, on))),
    ("send-community", Read(send_community)),
    ("soo", Read(|c, s| family(c, s).site_of_origin.read_spanned(s, site_of_origin))),
    ("weight", Read(|c, s| family(c, s).weight.read(s, |w| w.number("a weight", 0..=65535)))),
    ("default-originate", Read(default_originate)),
    ("allowas-in", Read(|c, s| family(c, s).own_as_allowed.read(s, |w| count(w, "a count", 3)))),
    ("as-override", Read(|c, s| family(c, s).as_override.read(s, split_horizon))),
    ("advertise-map", Read(advertise_map)),
    ("unsuppress-map", Read(|c, s| family(c, s).unsuppress.read_spanned(s, route_map))),
    ("inherit peer-policy", Read(inherit_policy)),
    ("maximum-prefix", Read(maximum_prefix)),
    ("soft-reconfiguration, advertisement-interval, slow-peer, dmzlink-bw", Ignore),
];

pub(super) const IOS: &[(&str, Meaning)] = &[
    ("activate", Read(activate)),
    ("distribute-list", Read(|c, s| family(c, s).filters.read(s, RouteFilter::Acl))),
    ("next-hop-unchanged", Read(|c, s| family(c, s).next_hop.read(s, unchanged_next_hop))),
    ("remove-private-as", Read(|c, s| family(c, s).removes_private.read(s, private_removal))),
    ("additional-paths", Read(|c, s| family(c, s).path_exchange.read(s))),
    (
        "advertise additional-paths",
        Read(|c, s| family(c, s).paths_advertised.read(s, path_selection)),
    ),
    ("advertise best-external", Read(|c, s| family(c, s).best_external.read(s, on))),
    ("send-label", Gap("labelled unicast", Scope::Session)),
];

pub(super) fn family<'c>(config: &'c mut Config, s: &Statement) -> &'c mut PeerFamily {
    let family = if let Kind::PeerFamily(family) = s.mode.kind { family } else { s.family };
    &mut peer(config, s).families[family as usize]
}

/// The line is the global `route-map` command, and not a neighbour's.
pub(in crate::cisco) fn defines_route_map(mut words: Words) -> bool {
    words.eat("route-map") && words.next().is_some() && (words.at_digit() || words.action().is_ok())
}

impl Filters {
    pub fn read(&mut self, s: &mut Statement, kind: RouteFilter) -> Outcome {
        let (name, direction) = (s.name("a name")?, s.direction()?);
        if !s.is_empty() {
            return Err(Stop::UNKNOWN);
        }
        self.0.retain(|used| (used.0, used.1) != (kind, direction));
        let mut setting = Setting::Inherited;
        setting.read_spanned(s, |_| Ok(name.into()))?;
        self.0.push((kind, direction, setting));
        Ok(())
    }

    pub fn get(&self, kind: RouteFilter, direction: Direction) -> &Setting<Name> {
        let used = self.0.iter().find(|used| (used.0, used.1) == (kind, direction));
        used.map_or(&Setting::Inherited, |used| &used.2)
    }
}

fn own_next_hop(words: &mut Words) -> Result<NextHopRule, Stop> {
    Ok(if words.eat("all") { NextHopRule::Own } else { NextHopRule::OwnUnlessReflected })
}

fn unchanged_next_hop(words: &mut Words) -> Result<NextHopRule, Stop> {
    words.eat("allpaths");
    Ok(NextHopRule::Unchanged)
}

/// No path goes back to the neighbour that it came from, with or without this option.
fn split_horizon(words: &mut Words) -> Result<(), Stop> {
    words.eat("split-horizon");
    Ok(())
}

fn activate(config: &mut Config, s: &mut Statement) -> Outcome {
    family(config, s).active = Some(Spanned::new(!s.negated, s.span));
    Ok(())
}

/// Each line adds to the kinds that are sent.
fn send_community(config: &mut Config, s: &mut Statement) -> Outcome {
    let kinds = [("standard", (true, false)), ("extended", (false, true)), ("both", (true, true))];
    let (standard, extended) = s.choose(&kinds).unwrap_or((true, false));
    let family = family(config, s);
    if standard {
        family.communities.read(s, on)?;
    }
    if extended {
        family.extended_communities.read(s, on)?;
    }
    Ok(())
}

/// No simulation has enough routes to reach it.
fn maximum_prefix(config: &mut Config, s: &mut Statement) -> Outcome {
    family(config, s).most_prefixes.read(s, |words| {
        let most = words.maybe(|word| word.parse().ok());
        Ok(most.filter(|_| !words.remainder().contains("warn")))
    })?;
    Err(Stop::Irrelevant)
}

fn site_of_origin(words: &mut Words) -> Result<Community, Stop> {
    words.value("a site of origin, such as 65000:1", Community::site_of_origin)
}

fn default_originate(config: &mut Config, s: &mut Statement) -> Outcome {
    let span = s.span;
    family(config, s).default_originate.read_spanned(s, |words| {
        let map = words.eat("route-map").then(|| route_map(words)).transpose()?;
        Ok(map.map(|name| Spanned::new(name, span)))
    })
}

fn advertise_map(config: &mut Config, s: &mut Statement) -> Outcome {
    let routes = Spanned::new(route_map(s)?, s.span);
    let conditions = &mut family(config, s).conditions;
    conditions.retain(|known| known.routes.value != routes.value);
    if !s.negated {
        let choices = [("exist-map", true), ("non-exist-map", false)];
        let exists = s.keyword("`exist-map` or `non-exist-map`", &choices)?;
        conditions.push(Conditional {
            routes,
            exists,
            watched: Spanned::new(route_map(s)?, s.span),
        });
    }
    Ok(())
}

/// IOS writes `all replace-as`, and NX-OS just `replace-as`.
pub(super) fn private_removal(words: &mut Words) -> Result<PrivateRemoval, Stop> {
    let (all, replaces) = (words.eat("all"), words.eat("replace-as"));
    Ok(PrivateRemoval {
        extent: if all || replaces { PrivateExtent::All } else { PrivateExtent::WholePath },
        replacement: replaces.then_some(Replacement::LocalAs),
        spares_peer: true,
    })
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
    /// An IOS line gives both directions, and an NX-OS line one.
    pub fn read(&mut self, s: &mut Statement) -> Outcome {
        let (mut send, mut receive) = (false, false);
        while let Some(sends) = s.choose(&[("send", true), ("receive", false)]) {
            *(if sends { &mut send } else { &mut receive }) = true;
        }
        let is_on = !s.eat("disable");
        s.eat("install");
        for (setting, is_named) in [(&mut self.sends, send), (&mut self.receives, receive)] {
            if is_named || !s.nxos {
                *setting = (!s.negated).then_some(is_named && is_on);
            }
        }
        Ok(())
    }
}
