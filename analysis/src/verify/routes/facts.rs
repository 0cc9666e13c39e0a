//! What it is about a route that breaks a claim.

use cfglint_parser::model::{Attribute, CommunityPattern, Protocol, Test};
use itertools::Itertools;

use super::history::outside_source;
use super::judge::Examiner;
use super::report::Breach;
use super::{Claim, History, Seen};
use crate::explain::{self, listed, sampled};
use crate::ids::{DeviceId, PeerId};
use crate::routing::Attributes;

/// The tests and histories that give `claim` its answer, each with its own.
pub(crate) fn deciding<'c>(
    claim: &'c Claim,
    atom: &mut impl FnMut(&Claim) -> bool,
) -> Vec<(&'c Claim, bool)> {
    let (parts, decisive) = match claim {
        Claim::Test(_) | Claim::History(_) => return vec![(claim, atom(claim))],
        Claim::Not(claim) => return deciding(claim, atom),
        Claim::All(parts) => (parts, false),
        Claim::Any(parts) => (parts, true),
    };
    match parts.iter().find(|part| part.holds(atom) == decisive) {
        Some(part) => deciding(part, atom),
        None => parts.iter().flat_map(|part| deciding(part, atom)).collect(),
    }
}

/// `with community 1:2`: what gives a test its answer, unless that is the prefix or the protocol.
pub(crate) fn attribute_fact(
    own: &Attributes,
    is_bgp: bool,
    test: &Test,
    holds: bool,
) -> Option<String> {
    Some(match test {
        Test::Not(test) => return attribute_fact(own, is_bgp, test, !holds),
        Test::Community(CommunityPattern::Is(community)) => {
            let with = if holds { "with" } else { "without" };
            format!("{with} community {}", explain::community_name(*community))
        }
        Test::AsPath(_) | Test::Count(..) => format!("with {}", explain::path_words(&own.path)),
        Test::Value(Attribute::LocalPreference, _) => {
            format!("with local preference {}", own.local_preference())
        }
        Test::Value(Attribute::Metric, _) => {
            format!("with {} {}", if is_bgp { "MED" } else { "metric" }, own.metric.unwrap_or(0))
        }
        _ => return None,
    })
}

impl Breach<'_> {
    /// ` with community 1:2`, ` from b, bypassing fw`, or nothing if the prefix says it all.
    pub(super) fn facts(&self, seen: &Seen) -> String {
        let (network, to) = (self.simulation.network, self.place.session());
        let at = (self.place.node(network), self.prefix);
        let mut examiner = Examiner::new(self.simulation, at, seen.protocol, &seen.attributes);
        let mut atom =
            |atom: &Claim| examiner.answer(atom, |own| own.holds(network, &seen.lineage, to));
        let facts = deciding(&self.query.claim, &mut atom).into_iter();
        let facts = facts.filter_map(|(atom, holds)| match atom {
            Claim::Test(test) => self.tested(seen, test, holds),
            Claim::History(history) => self.history(seen, history, holds),
            _ => None,
        });
        match listed(facts.unique()) {
            none if none.is_empty() => none,
            facts => format!(" {facts}"),
        }
    }

    fn tested(&self, seen: &Seen, test: &Test, holds: bool) -> Option<String> {
        let is_sent = self.place.session().is_some();
        match test {
            Test::Protocol(_) if is_sent => {
                Some(format!("from its {} route", explain::protocol_title(seen.protocol)))
            }
            _ => attribute_fact(
                &seen.attributes,
                is_sent || seen.protocol == Protocol::Bgp,
                test,
                holds,
            ),
        }
    }

    fn history(&self, seen: &Seen, history: &History, holds: bool) -> Option<String> {
        let network = self.simulation.network;
        let mut devices = seen.lineage.iter().map(|step| network.device(step.node));
        let name = |device: DeviceId| network.routers[device].name.clone();
        Some(match history {
            History::Origin(_) | History::External => {
                match outside_source(network, &seen.lineage) {
                    Some(_) => "from outside".into(),
                    None => format!("originated by {}", name(devices.next()?)),
                }
            }
            History::Through(named) if holds => {
                format!("by way of {}", name(devices.find(|own| named.contains(own))?))
            }
            History::Through(named) => {
                format!("bypassing {}", sampled(named.iter().copied().map(name)))
            }
            // An external neighbour is named with its announcement.
            History::FromAnother(_) => {
                let from = self.way_in(seen, history).filter(|&peer| !network.is_external(peer))?;
                format!("after hearing it from {}", explain::neighbor_name(network, from))
            }
        })
    }

    fn way_in(&self, seen: &Seen, history: &History) -> Option<PeerId> {
        let (network, to) = (self.simulation.network, self.place.session());
        seen.lineage.iter().rfind(|step| history.is_met_at(network, step, to))?.session()
    }
}
