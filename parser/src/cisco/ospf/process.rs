//! The commands under `router ospf`.

use std::sync::LazyLock;

use super::{area_id, areas, current};
use crate::cisco::config::Config;
use crate::cisco::gaps::Scope;
use crate::cisco::interfaces::names;
use crate::cisco::syntax::Meaning::{Gap, Ignore, Read};
use crate::cisco::syntax::{Outcome, Statement, Stop, Table, Words};
use crate::model::Family;
use crate::{Spanned, values};

pub(in crate::cisco) static COMMANDS: LazyLock<Table> = LazyLock::new(|| {
    Table::new(&[&[
        ("network", Read(network)),
        ("router-id", Read(|c, s| s.set(&mut current(c, s).router_id, |words| words.ipv4()))),
        ("passive-interface", Read(passive_interface)),
        ("area", Read(areas::read)),
        ("auto-cost", Read(auto_cost)),
        ("redistribute", Read(|c, s| current(c, s).redistribute.read(s))),
        ("default-information originate", Read(default_information)),
        ("default-metric", Read(|c, s| s.set(&mut current(c, s).default_metric, metric))),
        ("distance", Read(distance)),
        ("distance ospf", Read(distances)),
        ("shutdown", Read(|c, s| s.enable(&mut current(c, s).shutdown))),
        ("compatible rfc1583", Read(|c, s| s.disable(&mut current(c, s).ranges_follow_rfc2328))),
        ("discard-route", Read(discard_route)),
        // Every equal-cost branch is checked, and the router's choice is one of them.
        ("maximum-paths", Read(|_, s| s.setting(|w| w.number("a path count", 1..=128)).map(drop))),
        ("summary-address", Read(summary_address)),
        ("max-metric router-lsa", Read(max_metric)),
        ("distribute-list", Gap("OSPF distribute lists", Scope::V4_ROUTES)),
        ("neighbor", Gap("OSPF neighbours on non-broadcast networks", Scope::V4_ROUTES)),
        ("prefix-suppression", Gap("OSPF prefix suppression", Scope::V4_ROUTES)),
        ("mpls traffic-eng, segment-routing", Gap("traffic engineering", Scope::Nothing)),
        ("mpls ldp autoconfig", Gap("MPLS forwarding", Scope::V4_PACKETS)),
        (
            "log-adjacency-changes, timers, nsf, nsr, ispf, bfd, max-lsa, limit, queue-depth, snmp,
            event-log, ignore, description, domain-id, domain-tag, ttl-security, fast-reroute,
            microloop, interface-id, traffic-share, prefix-priority, mpls ldp sync,
            capability opaque|lls|transit|vrf-lite",
            Ignore,
        ),
    ]])
});

fn metric(words: &mut Words) -> Result<u32, Stop> {
    words.number("a metric", 1..=16_777_214)
}

fn network(config: &mut Config, s: &mut Statement) -> Outcome {
    // The second word is a wildcard, so it says nothing of a prefix length.
    let block = s.peek().and_then(|word| values::intended_block(word, Some(24)));
    s.scope = block.map_or(Scope::V4_ROUTES, Scope::Within);
    let (address, mut wildcard) = (s.ipv4()?, s.wildcard()?);
    // IOS turns a subnet mask into its wildcard.
    if wildcard.octets()[0] >= 128 && wildcard.octets()[3] & 1 == 0
        || wildcard.is_broadcast() && !address.is_unspecified()
    {
        wildcard = !wildcard;
    }
    let networks = current(config, s).networks.entry(wildcard).or_default();
    if s.negated {
        networks.remove(&(address & !wildcard));
        return Ok(());
    }
    s.scope = Scope::V4_ROUTES;
    s.keyword("`area`", &[("area", ())])?;
    networks.insert(address & !wildcard, Spanned::new(area_id(s)?, s.span));
    Ok(())
}

fn passive_interface(config: &mut Config, s: &mut Statement) -> Outcome {
    let draft = current(config, s);
    if s.eat("default") {
        draft.passive_by_default = s.flag();
        draft.passive.clear();
    } else {
        draft.passive.insert(names::read(s)?, s.flag());
    }
    Ok(())
}

fn auto_cost(config: &mut Config, s: &mut Statement) -> Outcome {
    if !s.eat("reference-bandwidth") {
        return if s.negated { Err(Stop::Unmodelled("costs by interface type")) } else { Ok(()) };
    }
    s.set(&mut current(config, s).reference_bandwidth, |w| w.number("a bandwidth", 1..=4_294_967))
}

fn default_information(config: &mut Config, s: &mut Statement) -> Outcome {
    let draft = current(config, s);
    if s.negated && s.is_empty() {
        (draft.default_route, draft.default_always) = (None, false);
    }
    if s.negated && draft.default_route.is_none() {
        return Ok(());
    }
    let options = draft.default_route.get_or_insert_default();
    options.read(s)?;
    if s.eat("always") {
        draft.default_always = !s.negated;
        options.read(s)?;
    }
    match options.route_map.take() {
        Some(_) => s.gap("conditional default routes", Scope::V4_ROUTES),
        None => Ok(()),
    }
}

fn one_distance(words: &mut Words) -> Result<u32, Stop> {
    words.number("a distance", 1..=255)
}

fn distance(config: &mut Config, s: &mut Statement) -> Outcome {
    if s.words.count() > 1 {
        return s.gap("distances by route source", Scope::V4_ROUTES);
    }
    s.set(&mut current(config, s).distance, one_distance)
}

fn distances(config: &mut Config, s: &mut Statement) -> Outcome {
    let distances = &mut current(config, s).distances;
    if s.negated {
        *distances = [None; 3];
    }
    while let Some(kind) = s.choose(&[("intra-area", 0), ("inter-area", 1), ("external", 2)]) {
        s.set(&mut distances[kind], one_distance)?;
    }
    Ok(())
}

fn discard_route(config: &mut Config, s: &mut Statement) -> Outcome {
    let internal = s.is_empty() || s.eat("internal");
    s.eat("external");
    if internal {
        current(config, s).no_discard_route = s.negated;
    }
    Ok(())
}

fn summary_address(_: &mut Config, s: &mut Statement) -> Outcome {
    s.own_subnet(Family::V4)?;
    s.gap("OSPF summary addresses", s.scope)
}

/// With `on-startup` it is over by the time the network has converged.
fn max_metric(_: &mut Config, s: &mut Statement) -> Outcome {
    if s.any(|word| word.eq_ignore_ascii_case("on-startup")) {
        return Err(Stop::Irrelevant);
    }
    s.gap("OSPF stub routers", Scope::V4_ROUTES)
}
