//! A scene in words, on the lines that play a part in it.

use cfglint_parser::Span;
use cfglint_parser::model::Protocol;
use itertools::Itertools;

use super::scene::{Hazard, Said, Scene, Word};
use crate::diagnostic::Label;
use crate::explain::{self, TraceHop, listed, sampled};
use crate::ids::{DeviceId, NodeId};
use crate::routing::bgp::{Loss, Session};
use crate::routing::{Attributes, Held, Holding, Solver};
use crate::verify::modular::destination::Destination;
use crate::verify::modular::histories::EXTERNAL;
use crate::verify::routes::{Claim, History, attribute_fact, deciding};

/// Of the neighbours whose routes are not chosen.
const MOST_LOSERS: usize = 3;

#[derive(Default)]
pub(super) struct Story {
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    pub hops: Vec<TraceHop>,
    /// The neighbours whose promises allow it.
    pub lax: Vec<String>,
    /// The announcement that it turns on, which no promise can rule out.
    pub threat: Option<String>,
    /// A route is kept from a neighbour's BGP, or a session is down.
    pub is_blocked: bool,
}

pub(super) struct Narrator<'n, 'a> {
    pub destination: &'n Destination<'n>,
    pub solver: &'n mut Solver<'a>,
    /// The simulator has come to it. Otherwise the promises only allow it.
    pub is_real: bool,
    /// Of the neighbours' routes. `None` in a stable state.
    pub time: Option<u32>,
}

impl Destination<'_> {
    /// The statements that are about `node`.
    pub(super) fn spans_of(&self, node: NodeId) -> Vec<Span> {
        let device = Some(self.network.device(node)).filter(|_| self.network.vrf_index(node) == 0);
        let own = self
            .lines
            .iter()
            .filter(|(_, line)| device.is_some_and(|own| line.devices.binary_search(&own).is_ok()));
        own.map(|(_, line)| line.span).collect()
    }

    fn history_fact(&self, history: &History, holds: bool, past: u64) -> Option<String> {
        let names = |devices: &[DeviceId]| {
            sampled(devices.iter().map(|&own| self.network.routers[own].name.clone()))
        };
        Some(match (history, holds) {
            (History::External | History::Origin(_), _) if past & EXTERNAL != 0 => {
                "from outside".into()
            }
            (History::External, _) => "from inside the network".into(),
            (History::Origin(devices), true) => format!("that started on {}", names(devices)),
            (History::Origin(devices), false) => {
                format!("that did not start on {}", names(devices))
            }
            (History::Through(devices), true) => format!("by way of {}", names(devices)),
            (History::Through(devices), false) => format!("bypassing {}", names(devices)),
            (History::FromAnother(_), _) => return None,
        })
    }

    /// `no route for P`, `a route for P without community 1:2`. `None` if its route keeps `claim`.
    pub(super) fn offence(&self, scene: &Scene, claim: &Claim) -> Option<String> {
        let (at, prefix) = ((scene.node, scene.prefix), scene.prefix);
        if self.keeps(at, scene.seen.as_ref(), claim) {
            return None;
        }
        let Some(seen) = &scene.seen else { return Some(format!("no route for {prefix}")) };
        let atoms = self.examine(at, Some(seen), |mut atom| deciding(claim, &mut atom));
        let facts = atoms.into_iter().filter_map(|(atom, holds)| match atom {
            Claim::Test(test) => {
                attribute_fact(&seen.attributes, seen.protocol == Protocol::Bgp, test, holds)
            }
            Claim::History(history) => self.history_fact(history, holds, seen.past),
            _ => None,
        });
        let kind = match seen.protocol {
            Protocol::Bgp => "a route".into(),
            protocol => format!("its {} route", explain::protocol_title(protocol)),
        };
        Some(format!("{kind} for {prefix} {}", listed(facts.unique())).trim_end().to_owned())
    }
}

impl Narrator<'_, '_> {
    /// `with path 65001 and community 1:2`. The path of a route that is only imagined may be of no matter.
    fn portrait(&self, attributes: &Attributes, past: u64) -> String {
        let preference = attributes.local_preference();
        let with = itertools::chain!(
            (self.is_real || attributes.path.length() > 0)
                .then(|| explain::path_words(&attributes.path)),
            (preference != 100).then(|| format!("local preference {preference}")),
            attributes.metric.filter(|&med| med > 0).map(|med| format!("MED {med}")),
            explain::community_words(attributes.communities.iter().copied())
                .or(Some("no community".into())),
        );
        format!("{}with {}", if past & EXTERNAL == 0 { "" } else { "from outside, " }, listed(with))
    }

    /// It has a route of its own, and offers none.
    fn keeps_back(&self, node: NodeId) -> bool {
        let state = self.solver.known(node);
        state.is_some_and(|own| own.best_without_bgp().is_some() && own.bgp.offer.paths.is_empty())
    }

    pub fn tell(&mut self, scene: &Scene) -> Story {
        let (sessions, mut story) = (self.destination.sessions, Story::default());
        let (chosen, others): (Vec<_>, Vec<_>) =
            scene.words.iter().partition(|word| word.is_chosen);
        chosen.iter().for_each(|word| self.relate(word, &mut story));
        let is_own = scene.seen.is_some() && chosen.is_empty();
        let (lost, silent): (Vec<&Word>, Vec<&Word>) =
            others.into_iter().filter(|_| !is_own).partition(|word| {
                let channel = &sessions.channels[word.channel];
                match word.said.arrived(self.solver, channel) {
                    // A route is not expected to go back where it came from.
                    Some(Err((_, Loss::SplitHorizon | Loss::OwnAs(_) | Loss::HoldsPeerAs)))
                        if scene.seen.is_some() =>
                    {
                        false
                    }
                    Some(Err(_)) => channel.from.is_some(),
                    Some(Ok(path)) => {
                        word.hazard.is_some() || self.is_real && path.resolution.is_none()
                    }
                    None => false,
                }
            });
        let silent =
            silent.into_iter().filter(|word| sessions.channels[word.channel].from.is_some());
        let silent = silent.filter(|word| {
            scene.seen.is_none() && lost.is_empty() && matches!(word.said, Said::Nothing)
        });
        let has_route = |word: &&Word| {
            let from = sessions.channels[word.channel].from;
            self.is_real && from.is_some_and(|(_, node)| self.keeps_back(node))
        };
        let (mute, empty): (Vec<_>, Vec<_>) = silent.partition(has_route);
        story.is_blocked = !mute.is_empty();
        let silent = if story.is_blocked { mute } else { empty };
        lost.iter()
            .copied()
            .chain(silent)
            .take(MOST_LOSERS)
            .for_each(|word| self.relate(word, &mut story));
        if self.is_real && scene.seen.is_none() && self.time.is_some() {
            let (simulation, peers) =
                (self.solver.simulation(), self.solver.network().peers_of(scene.node));
            let down = peers.filter_map(|peer| match simulation.sessions.get(peer) {
                Session::Down(down) => Some(explain::session_down(simulation, peer, down).labels),
                Session::Up { .. } => None,
            });
            let down = down.take(MOST_LOSERS).collect_vec();
            story.is_blocked |= !down.is_empty();
            story.labels.extend(down.into_iter().flatten());
        }
        let own = scene.seen.as_ref().and_then(|seen| seen.line);
        let name = self.destination.network.name(scene.node);
        story
            .labels
            .extend(own.map(|line| Label::new(line, format!("{name} has the route by this line"))));
        story
    }

    fn relate(&mut self, word: &Word, story: &mut Story) {
        let (destination, network) = (self.destination, self.destination.network);
        let channel = &destination.sessions.channels[word.channel];
        let Some(near) = channel.to.or(channel.from.map(|(peer, _)| peer)) else { return };
        let who = channel
            .from
            .map_or_else(|| explain::neighbor_title(network, near), |(_, node)| network.name(node));
        let when = self.time.map_or(String::new(), |time| format!("at time {time}, "));
        let (has, sends) = if self.is_real { ("has", "sends") } else { ("may have", "may send") };
        let deed = match &word.said {
            Said::Nothing if self.is_real => "has no route to send".into(),
            Said::Nothing => "may have no route to send".into(),
            Said::Path(path) => format!("{has} it {}", self.portrait(&path.attributes, word.past)),
            Said::Default => format!("{sends} a default route of its own"),
            Said::Announcement(own) => {
                format!("{sends} it {}", self.portrait(&own.update(network).attributes, 0))
            }
        };
        let sentence = format!("{when}{who} {deed}");
        let promises = channel.from.map(|(_, node)| destination.spans_of(node)).unwrap_or_default();
        let lack =
            if channel.from.is_some() && !self.is_real { ": it has no interface" } else { "" };
        story.labels.extend(promises.iter().map(|&span| Label::new(span, &sentence)));
        story.labels.extend(
            promises
                .is_empty()
                .then(|| Label::new(network.neighbor(near).span, format!("{sentence}{lack}"))),
        );
        story.notes.push(sentence);
        if word.is_chosen && channel.from.is_none() {
            story.threat = Some(format!("this route from {who}"));
        }
        story.lax.extend(channel.from.map(|_| who.clone()));

        let sent = word.said.sent(self.solver, channel);
        let mut passages = Vec::new();
        match (channel.from, &word.said, &sent) {
            (Some((peer, node)), Said::Nothing, _) if self.is_real && self.keeps_back(node) => {
                story.labels.extend(
                    explain::unsent(self.solver, peer).into_iter().flat_map(|cause| cause.labels),
                );
            }
            (Some((peer, node)), said, Some(Ok(_))) => {
                let held = if let Said::Path(path) = said {
                    Held::Path((**path).clone())
                } else {
                    Held::Default(peer)
                };
                passages.push(explain::departure(self.solver, peer, &Holding { node, held }));
            }
            _ => {}
        }
        let (arrived, line) =
            (word.said.arrived(self.solver, channel), network.neighbor(near).span);
        let name = network.name(network.peer_node(near));
        let fate = match (arrived, sent) {
            (Some(Err((peer, loss))), _) => {
                story.labels.extend(explain::refusal(
                    self.solver,
                    peer,
                    Some(peer) == channel.to,
                    loss,
                ));
                Some(format!("it does not get from {who} to {name}"))
            }
            (Some(Ok(_)), _) if word.hazard.is_some() => {
                let why = match word.hazard {
                    Some(Hazard::Down) => {
                        let [far, own] = channel.addresses;
                        story.threat =
                            Some(format!("what external neighbours send for {far} and {own}"));
                        format!(
                            "an announcement that covers {far} or {own} may take this session down"
                        )
                    }
                    Some(Hazard::Loop) => {
                        format!("its path may hold the AS of {name}, which then drops it")
                    }
                    _ if channel.is_direct => format!(
                        "it may have come from {name}, or have a next hop that {name} cannot reach"
                    ),
                    _ => format!(
                        "{who} may have it by iBGP, or with a next hop that {name} cannot reach"
                    ),
                };
                story.labels.push(Label::new(line, &why));
                Some(why)
            }
            (Some(Ok(path)), _) if self.is_real && path.resolution.is_none() => {
                let why = format!(
                    "{name} has no route to its next hop, {}",
                    path.next_hop.iter().format("")
                );
                story.labels.push(Label::new(line, &why));
                Some(why)
            }
            (Some(Ok(path)), Some(Ok((update, _)))) => {
                passages.push(explain::arrival(self.solver, near, update));
                let when = self
                    .time
                    .map_or(String::new(), |time| format!("at time {}, ", time.saturating_add(1)));
                Some(format!("{when}{name} takes it {}", self.portrait(&path.attributes, 0)))
            }
            _ => None,
        };
        story.notes.extend(fate);
        for passage in passages {
            story.labels.extend(passage.labels);
            story.hops.extend(passage.hops.into_iter().filter(|_| word.is_chosen));
        }
    }
}
