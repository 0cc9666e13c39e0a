//! Findings, told in words and on the lines that decide them.

use cfglint_parser::model::{Direction, Origin, Protocol};
use itertools::Itertools;

use super::leeway::Leeway;
use super::question::Undecided;
use super::sample::Source;
use super::treatment::{Passed, Treatment};
use super::{Bench, Crossing, Finding};
use crate::diagnostic::Label;
use crate::diff::pairing::Pair;
use crate::diff::remarks::remark;
use crate::diff::{NEW, OLD, PolicyDifference, RouteAttributes, SIDES};
use crate::explain::{self, listed, neighbor_name, neighbor_title, sampled};
use crate::project::Explanation;
use crate::routing::{Announcement, Attributes, Solver};
use crate::verify::Announced;

const VERSIONS: [&str; 2] = ["old", "new"];

/// `from 192.0.2.1 (AS 64500)`, `to b`.
fn way(pair: &Pair, crossing: Crossing) -> String {
    let title = crossing.latest(pair).map(|(side, peer)| neighbor_title(pair.networks[side], peer));
    let word = if crossing.direction == Direction::In { "from" } else { "to" };
    format!("{word} {}", title.unwrap_or_default())
}

fn device(pair: &Pair, crossing: Crossing) -> String {
    pair.networks[NEW].name(crossing.nodes[NEW])
}

/// `more` are further words for its summary.
fn described(own: &Attributes, more: impl IntoIterator<Item = String>) -> RouteAttributes {
    let words = itertools::chain!(
        [explain::path_words(&own.path)],
        explain::community_words(own.communities.iter().copied()),
        own.metric.map(|med| format!("MED {med}")),
        own.local_preference.map(|value| format!("local preference {value}")),
        (own.origin != Origin::Igp).then(|| format!("origin {}", own.origin.name())),
        (own.tag != 0).then(|| format!("tag {}", own.tag)),
        more,
    );
    RouteAttributes {
        summary: listed(words),
        as_path: own.path.numbers().collect(),
        communities: own.communities.iter().map(|&own| explain::community_name(own)).collect(),
        med: own.metric,
        local_preference: own.local_preference,
        origin: own.origin.name(),
    }
}

impl Bench<'_> {
    /// One for all the findings on a device that the same lines decide in the same way.
    pub(super) fn differences(
        &self,
        findings: impl Iterator<Item = Finding>,
    ) -> Vec<PolicyDifference> {
        let mut groups = indexed_groups(findings, |own| {
            let changes = own.changes(&Leeway::new(self.pair, own.crossing));
            let fates = own.treatments.each_ref().map(|own| (own.result.is_ok(), own.clauses()));
            let names = changes.into_iter().map(|(name, _)| name).dedup().collect_vec();
            (own.crossing.nodes, own.crossing.direction == Direction::In, fates, names)
        });
        groups.sort_by_key(|own| (own[0].doubt.is_some(), !own[0].crossing.is_external(self.pair)));
        groups.iter().filter_map(|group| self.difference(group)).collect()
    }

    fn difference(&self, group: &[Finding]) -> Option<PolicyDifference> {
        let (pair, finding) = (self.pair, group.first()?);
        let Finding { crossing, sample, treatments, .. } = finding;
        let (side, peer) = crossing.latest(pair)?;
        let (network, is_import) = (pair.networks[side], crossing.direction == Direction::In);
        let changes = finding.changes(&Leeway::new(pair, *crossing));
        let when = if treatments[NEW].result.is_ok() { "now" } else { "no longer" };
        let verb = match crossing.direction {
            Direction::In => format!("{when} accepts"),
            Direction::Out if finding.is_present => format!("{when} sends"),
            Direction::Out => format!("would {when} send"),
        };
        let how = listed(changes.iter().map(|(_, words)| words.clone()));
        let message = format!(
            "{} {verb} {} {} {how}",
            device(pair, *crossing),
            sample.prefix,
            way(pair, *crossing)
        );
        let result = |own: &Passed| {
            let shows = |name| changes.iter().any(|(own, _)| *own == name);
            let more = [
                ("weight", own.attributes.weight.to_string()),
                ("next hop", own.next_hop_words()),
                ("distance", own.attributes.distance.to_string()),
            ];
            described(
                &own.attributes,
                more.iter()
                    .filter(|own| shows(own.0))
                    .map(|(name, value)| format!("{name} {value}")),
            )
        };
        let sessions = group.iter().filter_map(|own| own.crossing.latest(pair));
        let addresses = sessions.map(|(side, peer)| pair.networks[side].neighbor(peer).address);
        let present = group.iter().filter(|own| own.is_present).map(|own| own.sample.prefix);
        let given = Attributes {
            local_preference: sample
                .attributes
                .local_preference
                .filter(|&own| is_import || own != 100),
            ..sample.attributes.clone()
        };
        let is_announced = is_import && network.is_external(peer) && given.path.members.is_empty();
        let announced = is_announced.then(|| {
            let plain = Announcement::plain(peer, sample.prefix, given.path.sequence.to_vec());
            let Attributes { metric: med, local_preference, origin, .. } = given;
            let communities = given.communities.to_vec();
            Announced::new(
                network,
                &Announcement { communities, med, local_preference, origin, ..plain },
            )
        });
        let interface = sample.interface.map(|ids| &pair.networks[NEW].interface(ids[NEW]).name);
        let route = described(&given, interface.map(|name| format!("a next hop on {name}")));
        Some(PolicyDifference {
            message: message.trim_end().to_owned(),
            labels: [NEW, OLD].into_iter().flat_map(|side| self.labels(finding, side)).collect(),
            notes: self.notes(finding),
            doubt: finding.doubt.map(|doubt| pair.doubt(doubt, "")),
            is_latent: false,
            device: device(pair, *crossing),
            is_import,
            neighbors: addresses.unique().collect(),
            prefixes: [sample.prefix].into_iter().chain(present).unique().collect(),
            route: (is_import || sample.source.is_some()).then_some(route),
            results: treatments.each_ref().map(|own| own.result.as_ref().ok().map(result)),
            statement: announced.map(|own| own.statement),
        })
    }

    fn notes(&self, Finding { crossing, sample, is_present, .. }: &Finding) -> Vec<String> {
        let (pair, name) = (self.pair, device(self.pair, *crossing));
        let source = sample.source.and_then(|source| match source {
            Source::Neighbor(peers) => {
                let from = neighbor_title(pair.networks[NEW], peers[NEW]);
                Some(match is_present {
                    true => format!("{name} has it from {from}"),
                    false => format!("that is if {name} had it from {from}; its import policies are not considered"),
                })
            }
            Source::Table(Protocol::Bgp, _) => None,
            Source::Table(..) => Some(format!("it is a route of {name}'s own")),
        });
        let sends =
            SIDES.map(|side| crossing.end(pair, side).map(|(_, own)| own.sends_communities));
        let sender = match sends {
            _ if crossing.direction == Direction::In => None,
            [Some(old), Some(new)] if old != new => Some(VERSIONS[usize::from(new)]),
            _ => None,
        };
        let sender =
            sender.map(|own| format!("only the {own} version sends this neighbour communities"));
        source.into_iter().chain(sender).collect()
    }

    fn labels(&self, finding: &Finding, side: usize) -> Vec<Label> {
        let (crossing, network) = (finding.crossing, self.pair.networks[side]);
        let Some(peer) = crossing.peers[side] else { return Vec::new() };
        let (node, neighbor) = (crossing.nodes[side], network.neighbor(peer));
        let (name, far) = (network.name(node), neighbor_name(network, peer));
        let is_import = crossing.direction == Direction::In;
        let on = format!("{} {far}", if is_import { "from" } else { "to" });
        let Treatment { result, marks, origin, .. } = &finding.treatments[side];
        let solver = Solver::detached(&self.simulations[side], finding.sample.prefix);
        let mut labels = match result {
            Ok(_) => explain::let_through(network, node, marks, &on),
            Err(Some(loss)) => explain::refusal(&solver, peer, is_import, *loss),
            Err(None) if is_import => Vec::new(),
            Err(None) => {
                vec![Label::new(neighbor.span, format!("{name} has no such route to send {on}"))]
            }
        };
        if labels.is_empty() && result.is_ok() {
            labels.push(Label::new(neighbor.span, format!("{name} has no policy for routes {on}")));
        }
        let words =
            if is_import { "ignores routes for this prefix" } else { "has it from this line" };
        labels.extend(origin.map(|line| Label::new(line, format!("{name} {words}"))));
        let each = labels.into_iter().unique_by(|label| label.span).map(|label| {
            let message = format!("{}: {}", VERSIONS[side], label.message);
            self.pair.placed((side, Label { message, ..label }))
        });
        each.collect()
    }
}

/// In the order of their first members.
fn indexed_groups<T, K: Eq + std::hash::Hash>(
    items: impl Iterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<Vec<T>> {
    let groups = items.enumerate().into_group_map_by(|(_, item)| key(item)).into_values();
    let groups = groups.sorted_by_key(|group| group[0].0);
    groups.map(|group| group.into_iter().map(|(_, item)| item).collect()).collect()
}

pub(super) fn lateness() -> Explanation {
    remark("the time ran out before all route policies were compared", Some("raise `--timeout`"))
}

pub(super) fn undecided(pair: &Pair, all: Vec<(Crossing, Undecided)>) -> Vec<Explanation> {
    let groups = indexed_groups(all.into_iter(), |(crossing, why)| match why {
        Undecided::TimedOut => (None, None, 0),
        Undecided::Doubt((_, doubt)) => (Some(crossing.nodes), Some(doubt.span), 1),
        Undecided::Unconfirmed => (Some(crossing.nodes), None, 2),
        Undecided::Failed => (Some(crossing.nodes), None, 3),
    });
    let tell = |group: Vec<(Crossing, Undecided)>| {
        let (crossing, why) = group[0];
        let ways = sampled(group.iter().map(|(own, _)| way(pair, *own)).unique());
        let session = crossing.latest(pair).map(|(side, peer)| {
            let line = pair.networks[side].neighbor(peer).span;
            pair.placed((side, Label::new(line, "its policies or settings differ")))
        });
        let mut doubt = match why {
            Undecided::TimedOut => return lateness(),
            Undecided::Doubt(doubt) => pair.doubt(doubt, ""),
            Undecided::Unconfirmed => remark(
                "they may differ for another next hop, while a condition on other routes goes the other way, or in a test that cfglint follows only roughly",
                Some("compare these policies yourself"),
            ),
            Undecided::Failed => remark("the comparison failed", None),
        };
        let name = device(pair, crossing);
        doubt.message =
            format!("cannot tell whether {name} treats all routes {ways} alike: {}", doubt.message);
        doubt.labels.extend(session);
        doubt
    };
    groups.into_iter().map(tell).collect()
}
