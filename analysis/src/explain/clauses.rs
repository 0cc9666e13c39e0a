//! The lines of policy that let a route through, and what they do to it.

use cfglint_parser::model::{Community, Decision, List, NextHop, Policy, Test, Then};
use itertools::Itertools;

use super::{listed, sampled};
use crate::diagnostic::Label;
use crate::ids::NodeId;
use crate::network::Network;
use crate::routing::policy::Mark;
use crate::routing::{AsPath, Attributes};

/// `64500:10`, `no-export`: as the intent language writes it.
pub(crate) fn community_name(community: Community) -> String {
    match community {
        Community::NO_EXPORT => "no-export".into(),
        Community::NO_ADVERTISE => "no-advertise".into(),
        _ => community.to_string(),
    }
}

/// `community 1:2`, `communities 1:2 and 3:4`, or `None` of none.
pub(crate) fn community_words(communities: impl Iterator<Item = Community>) -> Option<String> {
    let names = communities.map(community_name).collect_vec();
    let noun = if names.len() == 1 { "community" } else { "communities" };
    (!names.is_empty()).then(|| format!("{noun} {}", sampled(names)))
}

/// `path 64500 64510`, or `an empty path`.
pub(crate) fn path_words(path: &AsPath) -> String {
    match path.to_string() {
        text if text.is_empty() => "an empty path".into(),
        text => format!("path {text}"),
    }
}

fn changes([old, new]: &[Attributes; 2]) -> Vec<String> {
    let only_in = |a: &Attributes, b: &Attributes| {
        community_words(a.communities.iter().copied().filter(|own| !b.communities.contains(own)))
    };
    let number = |name: &str, of: fn(&Attributes) -> Option<u32>| {
        of(new).filter(|_| of(old) != of(new)).map(|value| format!("sets {name} {value}"))
    };
    let next_hop = new.next_hop.filter(|_| old.next_hop != new.next_hop).map(|set| match set {
        NextHop::Address(address) => format!("sets next hop {address}"),
        _ => "sets the next hop".into(),
    });
    let all = [
        number("local preference", |own| own.local_preference),
        number("weight", |own| Some(own.weight)),
        number("distance", |own| Some(own.distance)),
        number("metric", |own| own.metric),
        number("tag", |own| Some(own.tag)),
        (old.origin != new.origin).then(|| format!("sets origin {}", new.origin.name())),
        (old.path != new.path).then(|| format!("leaves {}", path_words(&new.path))),
        only_in(old, new).map(|words| format!("removes {words}")),
        only_in(new, old).map(|words| format!("adds {words}")),
        next_hop,
    ];
    all.into_iter().flatten().collect()
}

/// The list that `policy` stands for, where one is applied with no route map around it.
pub(super) fn sole_list(policy: &Policy) -> Option<&List> {
    let [clause] = &policy.clauses[..] else { return None };
    let [Test::Not(test)] = &clause.tests[..] else { return None };
    let Test::List(list) = &**test else { return None };
    (list.entries.first()?.span == clause.span && list.title == policy.title).then_some(&**list)
}

/// `on` says where `node` applies the policies: `to b`.
pub(crate) fn let_through(network: &Network, node: NodeId, marks: &[Mark], on: &str) -> Vec<Label> {
    let (name, policies) = (network.name(node), &network.router(node).config.policies);
    let label = |mark: &Mark| match mark {
        Mark::Entry { title, span, permit: true } => {
            Some(Label::new(*span, format!("it matches this entry of {title}")))
        }
        Mark::Entry { title, span, permit: false } => {
            Some(Label::new(*span, format!("this entry of {title} spares it")))
        }
        Mark::Clause { policy, span, then, change } => {
            let ending = match then {
                Then::Decide(Decision::Accept) => Some("accepts it".to_owned()),
                Then::NextPolicy => Some("leaves it to the next policy".to_owned()),
                Then::Decide(Decision::Reject) | Then::NextClause | Then::Continue(_) => None,
            };
            let deeds = listed(changes(change).into_iter().chain(ending));
            let policy = Some(&policies[*policy]).filter(|own| own.defined && !deeds.is_empty())?;
            Some(Label::new(*span, format!("{} {deeds}", policy.title)))
        }
        Mark::Accepted { policy: applied, by_clause } => {
            let policy = &policies[applied.value];
            let message = match (policy.defined, by_clause) {
                (false, _) => {
                    format!("{} is not defined, so {name} lets routes {on} pass", policy.title)
                }
                (true, true) => format!("{name} applies {} to routes {on}", policy.title),
                (true, false) if sole_list(policy).is_some() => {
                    format!(
                        "{name} applies {} to routes {on}, and it permits this one",
                        policy.title
                    )
                }
                (true, false) => {
                    format!(
                        "no policy of {name} for routes {on} rejects it, and the default is to accept"
                    )
                }
            };
            Some(Label::new(applied.span, message))
        }
    };
    marks.iter().filter_map(label).collect()
}
