//! Guesses at what each router could promise, and the sifting of those that check together.

use std::collections::BTreeSet;

use cfglint_parser::model::{Community, Protocol};
use ipnet::IpNet;
use itertools::Itertools;

use super::destination::Destination;
use super::docket::Docket;
use super::film::{Film, Seen};
use super::histories::EXTERNAL;
use super::induction::Trial;
use super::kind::Sketch;
use super::question::View;
use super::setting::{Obstacle, Setting, Target};
use super::{Interface, Modular};
use crate::explain::{self, community_name};
use crate::ids::{DeviceId, NodeId};
use crate::routing::{Announcement, Plan};
use crate::symbolic::Stopped;

/// Of the originators that a guess names.
const MOST_ORIGINS: usize = 8;

/// A test that a device's route may always pass, if it has one, or may pass from a time on.
pub(crate) struct Guess {
    pub device: DeviceId,
    pub from: Option<u32>,
    pub test: String,
    /// It is of no interest, unless another guess needs it.
    pub is_lemma: bool,
}

/// A router's routes in the simulation with nothing announced.
#[derive(Default)]
struct Career {
    last: Option<Seen>,
    /// The times since which it has had a route, and that route.
    present: u32,
    settled: u32,
}

impl Obstacle {
    fn reason(self) -> String {
        match self {
            Obstacle::Doubt(doubt) => explain::doubt_reason(doubt),
            Obstacle::Limit(_, what) => format!("the `modular` engine does not follow {what}"),
            Obstacle::Stopped(Stopped::TimedOut) => "the time ran out".into(),
            Obstacle::Stopped(Stopped::Failed) => "the solver could not finish".into(),
        }
    }
}

/// Also the communities that any route has on the way.
fn careers(
    destination: &Destination,
    prefix: IpNet,
) -> (Vec<(NodeId, Career)>, BTreeSet<Community>) {
    let network = destination.network;
    let mut all =
        network.routers.indices().map(|id| (network.node(id, 0), Career::default())).collect_vec();
    let mut tags = BTreeSet::new();
    Film::play(
        (destination, prefix),
        (&[], 0),
        |_, _| true,
        |film| {
            for (node, career) in &mut all {
                let (now, time) = (film.routes(*node).pop(), film.steps.time);
                tags.extend(now.iter().flat_map(|own| own.attributes.communities.iter().copied()));
                if career.last.is_none() {
                    career.present = time;
                }
                let look = |seen: &Seen| {
                    (
                        seen.protocol,
                        seen.attributes.path.length(),
                        seen.attributes.local_preference(),
                        seen.attributes.communities.clone(),
                    )
                };
                if career.last.as_ref().map(look) != now.as_ref().map(look) {
                    career.settled = time;
                }
                career.last = now;
            }
            true
        },
    );
    (all, tags)
}

fn spelled(community: &Community) -> String {
    format!("community {}", community_name(*community))
}

/// What all routes that can get to `node` have in common.
fn lasting(trial: &Trial, node: NodeId, origins: Option<&str>) -> Vec<(String, bool)> {
    let (destination, kinds) = (trial.destination, &trial.tracker.kinds);
    let learned =
        trial.facts.at(node, 0).held.iter().filter(|own| own.may_be_active).map(|own| own.sketch);
    let all = learned
        .chain(destination.origins.of(node).iter().filter_map(|spell| spell.own.table))
        .collect_vec();
    if all.is_empty() {
        return vec![("absent".into(), false)];
    }
    let shared = |wanted: &dyn Fn(&Sketch) -> bool| {
        let tags = all.iter().filter(|own| wanted(own)).map(|own| kinds[own.kind].tags.clone());
        tags.reduce(|a, b| a.or(&b)).map(|own| own.sure).unwrap_or_default()
    };
    let (common, mut tests) = (shared(&|_| true), Vec::new());
    let is_open = all.iter().any(|own| own.past.possible & EXTERNAL != 0);
    tests.extend(origins.map(|glob| {
        if is_open { format!("(external or origin {glob})") } else { format!("origin {glob}") }
    }));
    tests.extend(
        (destination.setting.world.has_outside && origins.is_none()).then(|| "not external".into()),
    );
    tests.extend(common.iter().map(spelled));
    let outer = shared(&|own| own.past.possible & EXTERNAL != 0);
    let inner = shared(&|own| own.past.sure & EXTERNAL == 0);
    for (own, premise) in [(outer, "external implies"), (inner, "external or")] {
        let own = own.iter().filter(|own| !common.contains(own)).map(spelled);
        tests.extend(own.map(|test| format!("({premise} {test})")));
    }
    let preferences = all.iter().map(|own| kinds[own.kind].local_preference.high).max();
    let lemmas = itertools::chain!(
        preferences.filter(|&most| most < u32::MAX).map(|most| format!("local-pref <= {most}")),
        all.iter()
            .map(|own| own.length.low)
            .min()
            .filter(|&least| least > 0)
            .map(|least| format!("path-length >= {least}")),
    );
    tests.into_iter().map(|test| (test, false)).chain(lemmas.map(|test| (test, true))).collect()
}

/// What its last route is like.
fn eventual(
    destination: &Destination,
    seen: &Seen,
    tags: &BTreeSet<Community>,
) -> Vec<(String, bool)> {
    let own = &seen.attributes;
    let mut tests = vec![("present".to_owned(), false)];
    tests.extend(destination.setting.world.has_outside.then(|| ("not external".to_owned(), false)));
    if seen.protocol != Protocol::Bgp {
        return [tests, vec![(format!("protocol {}", seen.protocol.name()), false)]].concat();
    }
    tests.push((format!("path-length <= {}", own.path.length()), false));
    tests.push((format!("local-pref = {}", own.local_preference()), own.local_preference() == 100));
    for tag in tags {
        let has = own.communities.contains(tag);
        tests.push((format!("{}{}", if has { "" } else { "not " }, spelled(tag)), !has));
    }
    if destination.sessions.reads_paths && own.path.members.is_empty() && own.path.set.is_empty() {
        tests.push((format!("as-path \"^{}$\"", own.path.sequence.iter().join("_")), true));
        tests.extend(own.path.sequence.last().map(|last| (format!("as-path \"_{last}$\""), true)));
    }
    tests
}

impl Modular<'_> {
    /// `work` is given the trial of `prefix`, with these interfaces.
    fn on_one<T>(
        &self,
        prefix: IpNet,
        interfaces: &[&Interface],
        work: impl FnOnce(&mut Trial) -> Result<T, Obstacle>,
    ) -> Result<T, String> {
        let targets = [Target::Prefix(prefix)];
        let docket = Docket::new(self.plan, interfaces, Vec::new());
        let work = |setting: &Setting| docket.on_trial((setting, &targets[0]), true, work);
        let found = Setting::with(self, &targets, &docket.claims(), self.timeout, work);
        found.unwrap_or(Err(Stopped::Failed.into())).map_err(Obstacle::reason)
    }

    /// Or else the reason why the prefix cannot be checked. `glob` spells a list of devices.
    pub fn guess(
        &self,
        prefix: IpNet,
        glob: impl Fn(&[DeviceId]) -> Option<String>,
    ) -> Result<Vec<Guess>, String> {
        self.on_one(prefix, &[], |trial| {
            let (destination, network) = (trial.destination, self.network);
            if let Some((_, &obstacle)) =
                destination.origins.wild.iter().min_by_key(|(node, _)| **node)
                && destination.origins.wild.len() == network.node_count()
            {
                return Err(obstacle);
            }
            let starts =
                destination.origins.starts(destination.sessions).filter(|(_, time)| *time == 0);
            let starts =
                starts.map(|(node, _)| network.device(node)).sorted().dedup().collect_vec();
            let origins = glob(&starts).filter(|_| (1..=MOST_ORIGINS).contains(&starts.len()));
            let ((careers, tags), mut all) = (careers(destination, prefix), Vec::new());
            for (node, Career { last, present, settled }) in careers {
                let guess = |from| {
                    move |(test, is_lemma)| Guess {
                        device: network.device(node),
                        from,
                        test,
                        is_lemma,
                    }
                };
                all.extend(lasting(trial, node, origins.as_deref()).into_iter().map(guess(None)));
                let Some(seen) = last else { continue };
                all.extend(
                    (present < settled).then(|| guess(Some(present))(("present".into(), false))),
                );
                all.extend(
                    eventual(destination, &seen, &tags).into_iter().map(guess(Some(settled))),
                );
            }
            Ok(all)
        })
    }

    /// For each of these interfaces for `prefix`, whether it is among the most that check together.
    pub fn sift(&self, prefix: IpNet, interfaces: &[&Interface]) -> Result<Vec<bool>, String> {
        self.on_one(prefix, interfaces, |trial| {
            let (mut kept, mut all) = (trial.destination.promises(), vec![false; interfaces.len()]);
            let failures = trial.failures(&kept, View::Promised)?;
            trial.sift(&mut kept, View::Promised, failures)?;
            kept.iter().flatten().for_each(|&line| all[trial.destination.lines[line].0] = true);
            Ok(all)
        })
    }

    /// For tests: the first device and time at which the simulator's steps break each interface, if they do.
    /// `is_sent` tells whether an announcement stands at a time, and is the same from `quiet` on.
    pub fn rehearse(
        &self,
        interfaces: &[&Interface],
        (announcements, quiet): (&[Announcement], u32),
        is_sent: &dyn Fn(usize, u32) -> bool,
    ) -> Vec<Option<(String, u32)>> {
        let mut found = vec![None; interfaces.len()];
        let exact = interfaces.iter().filter(|own| !own.is_range()).map(|own| own.block);
        let plan = Plan::new(self.network, announcements.to_vec());
        let all = exact.chain(plan.all().map(|id| plan.prefix(id))).unique();
        for prefix in all.filter(|&prefix| interfaces.iter().any(|own| own.covers(prefix))) {
            let (positions, sent): (Vec<_>, Vec<_>) = announcements
                .iter()
                .cloned()
                .enumerate()
                .filter(|(_, own)| own.prefix == prefix)
                .unzip();
            _ = self.on_one(prefix, interfaces, |trial| {
                let (destination, promises) = (trial.destination, trial.destination.promises());
                Film::play(
                    (destination, prefix),
                    (&sent, quiet),
                    |at, time| is_sent(positions[at], time),
                    |film| {
                        for (node, line) in promises
                            .iter_enumerated()
                            .flat_map(|(node, own)| own.iter().map(move |&line| (node, line)))
                        {
                            let first = &mut found[destination.lines[line].0];
                            *first = first.take().or_else(|| {
                                Some((self.network.name(node), film.breach(node, line)?.0))
                            });
                        }
                        true
                    },
                );
                Ok(())
            });
        }
        found
    }
}
