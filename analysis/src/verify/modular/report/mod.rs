//! A failed check as a diagnostic, with whether the simulator comes to it.

mod lures;
mod scene;
mod story;

use cfglint_parser::Span;
use itertools::Itertools;

use self::scene::{Hazard, Said, Scene};
use self::story::{Narrator, Story};
use super::Ruling;
use super::destination::{Destination, Promises};
use super::film::Film;
use super::induction::{Failure, Round, Trial};
use super::question::{Question, View};
use super::safety::Goal;
use super::setting::Obstacle;
use crate::diagnostic::{Diagnostic, Label, Rule};
use crate::explain::{self, sampled};
use crate::forwarding::Packet;
use crate::routing::{Announcement, Solver};
use crate::verify::routes::{Claim, Place, add_announcements};
use crate::verify::{Counterexample, OffendingRoute, Site, Verdict};

/// For one destination, no more failures than this that the simulator does not come to are told in full.
const MOST_IMAGINED: usize = 24;

const REACHED: &str = "the simulator gets there, so either the config or this promise is wrong";
const UNREACHED: &str = "the simulator does not get there, so the config may well be right";
const UNTRIED: &str =
    "the simulator does not get there with the few announcements that it tries, but others may";

pub(super) type Told = Result<Ruling, Obstacle>;

impl Destination<'_> {
    fn claim(&self, failure: Failure, time: u32) -> Option<Claim> {
        let distance = self.distance(failure.node);
        Some(self.lines[failure.line].1.pledge(time, distance)?.0.at(distance))
    }

    fn diagnostic(
        &self,
        (failure, time): (Failure, u32),
        message: String,
        story: Story,
    ) -> Diagnostic {
        let rule = if time == 0 { Rule::INTERFACE_INITIAL } else { Rule::INTERFACE_INDUCTIVE };
        let (span, name) = (self.lines[failure.line].1.span, self.network.name(failure.node));
        let labels = story
            .labels
            .into_iter()
            .unique_by(|label| (label.span, label.message.clone()))
            .collect();
        let found =
            Diagnostic { labels, notes: story.notes, ..Diagnostic::new(rule, span, message) };
        found.saying(format!("which breaks this promise of {name}"))
    }

    /// The ruling on `failure`, if the film is at a time at which it comes true.
    fn witnessed(&self, film: &mut Film, failure: Failure, sent: &[Announcement]) -> Option<Told> {
        let (network, node, (time, seen)) =
            (self.network, failure.node, film.breach(failure.node, failure.line)?);
        if let Some(doubt) = film.steps.solver.doubt_at(node) {
            return Some(Err(Obstacle::Doubt(doubt)));
        }
        let (scene, name) = (Scene::filmed(self, film, (node, seen), sent), network.name(node));
        let offence = self.offence(&scene, &self.claim(failure, time)?)?;
        let solver = &mut film.steps.solver;
        let mut story =
            Narrator { destination: self, solver, is_real: true, time: time.checked_sub(1) }
                .tell(&scene);
        let travels = scene.seen.as_ref().map(|own| &own.travels);
        let route = OffendingRoute {
            prefix: scene.prefix,
            site: Site::of(network, Place::Table(node)),
            others: Vec::new(),
            order: None,
            proviso: None,
            time: Some(time),
        };
        let found = Counterexample {
            path: travels
                .iter()
                .flat_map(|own| &own.nodes)
                .map(|&own| network.router(own).name.clone())
                .collect(),
            hops: std::mem::take(&mut story.hops),
            route: Some(route),
            ..Counterexample::new(
                network,
                &[],
                Packet::ping(scene.prefix.addr(), scene.prefix.addr()),
            )
        };
        let sender =
            travels.and_then(|own| own.sender).map(|peer| explain::neighbor_name(network, peer));
        let way = sender.iter().chain(&found.path).collect_vec();
        story.notes.extend((way.len() > 1).then(|| format!("route: {}", way.iter().join(" → "))));
        story.notes.push(format!("simulated: {REACHED}"));
        let mut written = self.setting.modular.announced.announcements();
        if scene.seen.is_none() && sent.is_empty() && written.any(|own| own.prefix == scene.prefix)
        {
            story
                .notes
                .push("an interface holds whatever is announced, and here nothing is".into());
        }
        let is_early =
            !story.is_blocked && scene.words.iter().all(|word| matches!(word.said, Said::Nothing));
        let help = match (time, &scene.seen) {
            (0, None) => "only a route's origin has it at time 0: start with `absent or`, or use `eventually`".into(),
            (_, None) if is_early => format!("give {name} more time, or see that a neighbour has a route to send by then"),
            _ => "mend the lines above, or if they do what is meant, the promise".to_owned(),
        };
        let diagnostic = self.diagnostic(
            (failure, time),
            format!("at time {time}, {name} has {offence}"),
            story,
        );
        let mut report = (found, diagnostic.with_help(help));
        add_announcements(network, sent, Some(scene.prefix), &mut report);
        Some(Ok(Ruling::new(Verdict::Violated(Box::new(report.0)), Some(report.1))))
    }

    /// The ruling on a failure that the simulator does not come to with nothing announced.
    fn imagined(
        &self,
        trial: &mut Trial,
        promises: &Promises,
        failure: Failure,
        is_told: bool,
    ) -> Told {
        let (network, Failure { node, line, time }) = (self.network, failure);
        let goal = trial.promised(line, node, time).into_iter().collect();
        let question =
            trial.step(&mut Round::new(self, promises, View::Promised), node, time, goal);
        let scene = is_told.then(|| Scene::imagined(trial, &question)).flatten();
        if let Some(scene) = &scene {
            let lures = self.lures(trial, scene).into_iter().map(|own| vec![own]);
            for sent in self.target.prefix().is_none().then(Vec::new).into_iter().chain(lures) {
                let mut told = None;
                Film::play(
                    (self, scene.prefix),
                    (&sent, 0),
                    |_, _| true,
                    |film| {
                        told = self.witnessed(film, failure, &sent);
                        told.is_none()
                    },
                );
                if let Some(told) = told {
                    return told;
                }
            }
        }
        let senders =
            self.sessions.inlets(node).filter_map(|(_, own)| self.origins.wild.get(&own.from?.1));
        senders.copied().next().map_or(Ok(()), Err)?;

        let name = network.name(node);
        let offence = scene
            .as_ref()
            .and_then(|scene| Some((scene, self.offence(scene, &self.claim(failure, time)?)?)));
        let mut story = match &scene {
            Some(scene) => self.narrate(scene, time.checked_sub(1))?,
            None => Story::default(),
        };
        let message = match &offence {
            Some((_, offence)) => {
                format!("at time {time}, the neighbours' promises allow {name} to have {offence}")
            }
            None => format!(
                "at time {time}, this does not follow from the promises of {name}'s neighbours"
            ),
        };
        let neighbors = self.sessions.inlets(node).filter_map(|(_, own)| Some(own.from?.1));
        let mut senders = neighbors.chain([node]);
        let is_open = story.threat.is_some() || senders.any(|own| trial.is_open(own));
        story.notes.push(format!("simulated: {}", if is_open { UNTRIED } else { UNREACHED }));
        let lax = Some(sampled(story.lax.iter().unique().cloned())).filter(|own| !own.is_empty());
        let help = match &story.threat {
            Some(what) => {
                format!("filter {what}, rule it out with `assume`, or have {name} promise less")
            }
            None => format!(
                "have {} promise more, or {name} less; `cfglint infer` proposes interfaces that check",
                lax.as_deref().unwrap_or("its neighbours")
            ),
        };
        let diagnostic = self.diagnostic((failure, time), message.clone(), story).with_help(help);
        Ok(Ruling::new(Verdict::Unknown(message), Some(diagnostic)))
    }

    /// The story of a scene that the promises allow, unless it rests on a line that is not modelled.
    fn narrate(&self, scene: &Scene, time: Option<u32>) -> Result<Story, Obstacle> {
        let simulation = self.setting.simulation;
        let solver = &mut Solver::detached(simulation, scene.prefix);
        let story = Narrator { destination: self, solver, is_real: false, time }.tell(scene);
        let channels = scene.words.iter().map(|word| (word, &self.sessions.channels[word.channel]));
        let mut loose =
            channels.filter(|(word, own)| own.is_loose && (word.is_chosen || scene.seen.is_none()));
        if let Some((peer, _)) = loose.find_map(|(_, own)| own.from) {
            let what = "sessions that may carry paths other than the best";
            return Err(Obstacle::Limit(self.network.neighbor(peer).span, what));
        }
        let down = scene.words.iter().filter(|word| word.hazard == Some(Hazard::Down));
        let mut doubts = down.filter_map(|word| {
            simulation.sessions.doubts(self.sessions.channels[word.channel].to?).0
        });
        solver
            .doubt_at(scene.node)
            .or_else(|| doubts.next())
            .map_or(Ok(story), |doubt| Err(Obstacle::Doubt(doubt)))
    }
}

/// One for each of `failures`, which are those of `promises`.
pub(super) fn broken(trial: &mut Trial, promises: &Promises, failures: &[Failure]) -> Vec<Told> {
    let destination = trial.destination;
    let wild = |failure: &Failure| {
        destination.origins.wild.get(&failure.node).map(|&obstacle| Err(obstacle))
    };
    let mut all = failures.iter().map(wild).collect_vec();
    if let Some(prefix) = destination.target.prefix().filter(|_| all.iter().any(Option::is_none)) {
        Film::play(
            (destination, prefix),
            (&[], 0),
            |_, _| true,
            |film| {
                for (told, &failure) in
                    all.iter_mut().zip(failures).filter(|(told, _)| told.is_none())
                {
                    *told = destination.witnessed(film, failure, &[]);
                }
                all.iter().any(Option::is_none)
            },
        );
    }
    let mut count = 0..;
    let each = all.into_iter().zip(failures).map(|(told, &failure)| {
        let is_told = told.is_none() && count.next() < Some(MOST_IMAGINED);
        told.unwrap_or_else(|| destination.imagined(trial, promises, failure, is_told))
    });
    each.collect()
}

/// That the promises hold, and allow what `goal` does not.
pub(super) fn too_weak(
    trial: &Trial,
    goal: &Goal,
    place: Place,
    question: &Question,
) -> Result<Diagnostic, Obstacle> {
    let (destination, network) = (trial.destination, trial.destination.network);
    let (node, scene) = (place.node(network), Scene::imagined(trial, question));
    let (name, claim) =
        (network.name(node), question.goals.first().map(|own| &trial.claims[own.position.0].1));
    let offence =
        scene.as_ref().zip(claim).and_then(|(scene, claim)| destination.offence(scene, claim));
    let prefix = scene.as_ref().map_or(destination.target.block(), |own| own.prefix);
    let message = match (offence, place.session()) {
        (Some(offence), None) => format!("the interfaces allow {name} to have {offence}"),
        (Some(offence), Some(peer)) => {
            format!(
                "the interfaces allow {name} to send {} {offence}",
                explain::neighbor_title(network, peer)
            )
        }
        (None, _) => format!("the interfaces for {prefix} do not imply this on {name}"),
    };
    let covering = destination
        .lines
        .iter()
        .filter(|(_, line)| line.covers(prefix))
        .map(|(_, line)| line.span)
        .collect_vec();
    let promises: Vec<Span> =
        destination.spans_of(node).into_iter().filter(|own| covering.contains(own)).collect();
    let story = scene
        .as_ref()
        .map(|scene| destination.narrate(scene, None))
        .transpose()?
        .unwrap_or_default();
    let own =
        promises.iter().map(|&span| Label::new(span, format!("{name} promises no more than this")));
    let labels = story.labels.into_iter().chain(own).unique_by(|label| label.span).collect();
    let help = match promises.is_empty() {
        true => {
            format!("give {name} an interface that covers {prefix}; `cfglint infer` proposes one")
        }
        false => format!("have {name} promise what this needs, and its neighbours what that does"),
    };
    let found =
        Diagnostic { labels, ..Diagnostic::new(Rule::INTERFACE_TOO_WEAK, goal.span, message) };
    Ok(found.saying("the interfaces do not imply this").with_help(help))
}
