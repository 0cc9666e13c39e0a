//! `infer`: interfaces for one prefix that check, as the text of an `.intent` file.

use std::collections::BTreeMap;

use cfglint_parser::FileId;
use cfglint_parser::intent::parse_file;
use ipnet::IpNet;
use itertools::Itertools;

use super::scope::Scope;
use super::{Project, UsageError};
use crate::explain::sampled;
use crate::ids::DeviceId;
use crate::routing::Plan;
use crate::verify::modular::{Guess, Interface, Modular};
use crate::verify::{CheckOptions, InterfaceCache, Task};

/// Of the devices that one line names.
const MOST_NAMED: usize = 16;

pub struct Inferred {
    /// It has no statement if nothing checks.
    pub text: String,
    /// What was seen in the simulation, and does not check.
    pub caveat: Option<String>,
}

fn statement(prefix: IpNet, from: Option<u32>, tests: &[&str]) -> String {
    let all = tests.join(" and ");
    match from {
        None if all == "absent" => format!("interface {prefix}: always absent"),
        None if tests.len() > 1 => format!("interface {prefix}: always absent or ({all})"),
        None => format!("interface {prefix}: always absent or {all}"),
        Some(0) => format!("interface {prefix}: always {all}"),
        Some(time) => format!("interface {prefix}: eventually {time} {all}"),
    }
}

/// Leaves out of one device's guesses those that follow from the others.
fn pruned<'g>(own: &[&'g Guess]) -> Vec<&'g Guess> {
    let first =
        own.iter().filter(|guess| guess.test == "present").filter_map(|guess| guess.from).min();
    let lasting = || own.iter().filter(|guess| guess.from.is_none());
    let follows = |guess: &Guess| match guess.test.as_str() {
        _ if guess.from.is_none() => {
            guess.test != "absent" && lasting().any(|own| own.test == "absent")
        }
        "present" => first < guess.from,
        test => {
            let implies =
                |own: &str| own == test || test == "not external" && own.starts_with("origin ");
            (first.is_some() || test.starts_with("not ")) && lasting().any(|own| implies(&own.test))
        }
    };
    own.iter().copied().filter(|guess| !follows(guess)).collect()
}

impl Project {
    fn modular<'m>(&'m self, plan: &'m Plan) -> Modular<'m> {
        let timeout = self.settings.timeout.unwrap_or(CheckOptions::DEFAULT.timeout);
        let (network, assumptions) = (&self.network, &self.intent.assumptions);
        let (announced, cache) = (&self.plan, InterfaceCache::shared());
        Modular { network, plan, announced, assumptions, cache, timeout }
    }

    /// One that matches just these devices, unless their names do not allow it.
    fn glob(&self, devices: &[DeviceId]) -> Option<String> {
        let names =
            devices.iter().map(|&device| self.network.routers[device].name.as_str()).collect_vec();
        let is_plain =
            |name: &&str| name.chars().all(|c| c.is_alphanumeric() || "-_./@+".contains(c));
        let glob = if let [only] = names[..] {
            only.to_owned()
        } else {
            format!("{{{}}}", names.join(","))
        };
        let is_exact = || self.network.devices_matching(&glob).is_ok_and(|found| found == devices);
        (names.iter().all(is_plain) && is_exact()).then_some(glob)
    }

    /// A guess is read as its statement would be, so what is checked is what is printed.
    fn bound(&self, prefix: IpNet, guess: &Guess) -> Option<Box<Interface>> {
        let text = format!(
            "on {}: {}",
            self.glob(&[guess.device])?,
            statement(prefix, guess.from, &[&guess.test])
        );
        let written = parse_file(FileId(0), &text).pop()?.ok()?;
        let scope = Scope::new(&self.network, &written, None, None).ok()?;
        match scope.assertions(&written).ok()?.pop()?.task {
            Task::Interface(interface) => Some(interface),
            _ => None,
        }
    }

    pub fn infer(&self, prefix: IpNet) -> Result<Inferred, UsageError> {
        let (network, quiet) = (&self.network, self.plan.quiet(&self.network));
        let modular = self.modular(&quiet);
        let refusal = |why: String| UsageError {
            message: format!("cannot check interfaces for {prefix}: {why}"),
            help: None,
        };
        if self.blind_spot.is_some() {
            return Err(refusal("a file of this network could not be used".into()));
        }
        if self.plan.id(prefix).is_none() && !network.has_external_neighbors() {
            let near = self.plan.inside(prefix).chain(self.plan.around(prefix)).next();
            let help = near.map(|id| format!("did you mean {}?", self.plan.prefix(id)));
            return Err(UsageError {
                message: format!("no config has a route for exactly {prefix}"),
                help,
            });
        }
        let guesses = modular.guess(prefix, |devices| self.glob(devices)).map_err(refusal)?;
        let bound = guesses
            .iter()
            .filter_map(|guess| Some((guess, self.bound(prefix, guess)?)))
            .collect_vec();
        let sift = |all: Vec<usize>| {
            let checks = modular
                .sift(prefix, &all.iter().map(|&at| &*bound[at].1).collect_vec())
                .map_err(refusal)?;
            Ok::<_, UsageError>(
                all.into_iter()
                    .zip(checks)
                    .filter(|(_, checks)| *checks)
                    .map(|(at, _)| at)
                    .collect_vec(),
            )
        };
        let most = sift((0..bound.len()).collect())?;
        let wanted = most.iter().copied().filter(|&at| !bound[at].0.is_lemma).collect_vec();
        let kept = if wanted == most || sift(wanted.clone())? == wanted { wanted } else { most };
        let kept = kept.into_iter().map(|at| bound[at].0).collect_vec();

        let arrives = |guess: &&Guess| guess.test == "present";
        let sure = kept.iter().copied().filter(arrives).map(|guess| guess.device).collect_vec();
        let unsure = guesses.iter().filter(arrives).map(|guess| guess.device).dedup();
        let unsure = unsure.filter(|device| sure.binary_search(device).is_err());
        let unsure = sampled(unsure.map(|device| network.routers[device].name.clone()));
        let caveat = (!unsure.is_empty()).then(|| {
            format!(
                "the simulator has a route on {unsure}, but no interface that promises one checks"
            )
        });
        let why = match network.has_external_neighbors() {
            true => ": an external neighbour may send any route, or none",
            false => "",
        };
        let caveat =
            caveat.or_else(|| kept.is_empty().then(|| format!("no interface checks{why}")));
        Ok(Inferred { text: self.write(prefix, &kept), caveat })
    }

    /// Devices that promise the same share their lines, and those nearer the origin come first.
    fn write(&self, prefix: IpNet, guesses: &[&Guess]) -> String {
        let mut groups: BTreeMap<_, Vec<DeviceId>> = BTreeMap::new();
        for own in guesses.chunk_by(|a, b| a.device == b.device).map(pruned) {
            let lines = own.chunk_by(|a, b| a.from == b.from).map(|part| {
                statement(
                    prefix,
                    part[0].from,
                    &part.iter().map(|guess| guess.test.as_str()).collect_vec(),
                )
            });
            let first = own.iter().filter_map(|guess| guess.from).min().unwrap_or(u32::MAX);
            groups
                .entry((first, lines.collect_vec()))
                .or_default()
                .extend(own.first().map(|guess| guess.device));
        }
        let mut text = format!(
            "# Interfaces for {prefix}, proposed from simulation. They check as they stand.\n"
        );
        for ((_, lines), devices) in &groups {
            let each = |part: &[DeviceId]| {
                part.iter().filter_map(|&device| self.glob(&[device])).collect_vec()
            };
            for glob in devices
                .chunks(MOST_NAMED)
                .flat_map(|part| self.glob(part).map_or_else(|| each(part), |own| vec![own]))
            {
                text.push('\n');
                text.extend(lines.iter().map(|line| format!("on {glob}: {line}\n")));
            }
        }
        text
    }

    /// For tests: the first device and time at which the simulator's steps break each interface, if they do.
    /// `is_sent` tells whether an `announce` statement stands at a time, and is the same from `quiet` on.
    pub fn simulate_interfaces(
        &self,
        quiet: u32,
        is_sent: &dyn Fn(usize, u32) -> bool,
    ) -> Vec<Option<(String, u32)>> {
        let interfaces =
            self.intent.assertions.iter().filter_map(|own| own.task.interface()).collect_vec();
        self.modular(&self.plan.quiet(&self.network)).rehearse(
            &interfaces,
            (&self.plan.announcements().cloned().collect_vec(), quiet),
            is_sent,
        )
    }
}
