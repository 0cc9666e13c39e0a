//! One router's step with real routes: as the simulator has it, or as the solver has found that it could be.

use std::rc::Rc;

use cfglint_parser::model::{Protocol, RouteKind};
use ipnet::IpNet;
use itertools::Itertools;

use crate::ids::{NodeId, PeerId};
use crate::routing::bgp::{Loss, Path, Source, Update};
use crate::routing::{Announcement, Solver};
use crate::symbolic::{Answer, Model};
use crate::verify::modular::destination::Destination;
use crate::verify::modular::film::{Film, Seen};
use crate::verify::modular::histories::EXTERNAL;
use crate::verify::modular::induction::Trial;
use crate::verify::modular::question::{Question, Subject};
use crate::verify::modular::sessions::{Channel, ChannelId};
use crate::verify::modular::terms::{Drawn, Encoding, Offer, Posed, Speech, with_terms};

/// What a neighbour puts to a channel.
#[derive(Clone)]
pub(super) enum Said {
    Nothing,
    Path(Box<Path>),
    /// A made-up default route.
    Default,
    Announcement(Announcement),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Hazard {
    Down,
    Loop,
    Stall,
}

pub(super) struct Word {
    pub channel: ChannelId,
    pub said: Said,
    pub past: u64,
    pub is_chosen: bool,
    /// What may keep it from arriving, though it would not keep just this one.
    pub hazard: Option<Hazard>,
}

pub(super) struct Scene {
    pub node: NodeId,
    pub prefix: IpNet,
    pub words: Vec<Word>,
    /// The route that comes of it: in the table, or on the wire.
    pub seen: Option<Seen>,
}

/// The end at which a route is lost, and how.
pub(super) type Lost = (PeerId, Loss);

impl Said {
    /// What is on the wire, and the local preference that it had.
    pub fn sent(
        &self,
        solver: &mut Solver,
        channel: &Channel,
    ) -> Option<Result<(Update, Option<u32>), Lost>> {
        let from = channel.from.map(|(peer, _)| peer);
        Some(match self {
            Said::Nothing => return None,
            Said::Path(path) => {
                solver.exported(from?, channel.addresses[0], path).map_err(|loss| (from, loss))
            }
            Said::Default => Ok((solver.default_update(from?, channel.addresses[0])?, None)),
            Said::Announcement(own) => Ok((own.update(solver.network()), None)),
        })
        .and_then(|result| {
            result.map_or_else(|(from, loss)| Some(Err((from?, loss))), |own| Some(Ok(own)))
        })
    }

    pub fn arrived(&self, solver: &mut Solver, channel: &Channel) -> Option<Result<Path, Lost>> {
        let to = channel.to?;
        let sent = self.sent(solver, channel)?;
        Some(sent.and_then(|(update, _)| solver.import(to, update).map_err(|loss| (to, loss))))
    }
}

impl Scene {
    /// The step that has just brought `node` its route. `sent` are the announcements that stand.
    pub fn filmed(
        destination: &Destination,
        film: &Film,
        (node, seen): (NodeId, Option<Seen>),
        sent: &[Announcement],
    ) -> Scene {
        let best = film.steps.solver.known(node).and_then(|own| own.bgp.best()?.peer());
        let best = best.filter(|_| seen.as_ref().is_some_and(|own| own.line.is_none()));
        let inlets = destination.sessions.inlets(node).filter(|_| film.steps.time > 0);
        let words = inlets.map(|(id, channel)| {
            let (said, past) = match channel.from {
                _ if destination.origins.made_up.contains_key(&id) => (Some(Said::Default), 0),
                Some((_, far)) => {
                    film.earlier[far].as_ref().map_or((None, 0), |(path, travels)| {
                        (
                            Some(Said::Path(Box::new(path.clone()))),
                            travels.pasts.first().copied().unwrap_or(0),
                        )
                    })
                }
                None => (
                    sent.iter()
                        .find(|own| Some(own.peer) == channel.to)
                        .cloned()
                        .map(Said::Announcement),
                    EXTERNAL,
                ),
            };
            let said = said.unwrap_or(Said::Nothing);
            Word { channel: id, said, past, is_chosen: channel.to == best, hazard: None }
        });
        Scene { node, prefix: film.prefix(), words: words.collect(), seen }
    }

    /// A plain way for the first goal of `question` to fail. The simulator carries its routes across.
    pub fn imagined(trial: &Trial, question: &Question) -> Option<Scene> {
        let destination = trial.destination;
        with_terms(destination, &trial.tracker.kinds, |terms| {
            let posed = terms.pose(question, &trial.stances, &trial.claims);
            let (wanted, mut solver) =
                ([posed.premise, terms.is_rest(), *posed.broken.first()?], terms.solver());
            let Answer::Possible(model) = solver.check(&wanted).ok()? else { return None };
            let model = solver.grant(&wanted, &wishes(terms, &posed), model);
            Some(read(terms, question, &posed, &model))
        })
    }
}

fn wishes(terms: &Encoding, posed: &Posed) -> Vec<crate::symbolic::Bool> {
    let (symbols, speeches) = (terms.symbols, || posed.speeches.iter());
    let mut all = speeches()
        .map(|own| !own.is_dropped)
        .chain(speeches().map(|own| !own.is_down))
        .collect_vec();
    all.extend(speeches().filter_map(|own| Some(!own.sent.as_ref()?.present)));
    let postures = || speeches().flat_map(|own| &own.postures);
    all.extend(postures().filter(|own| matches!(own.offer, Offer::Path(..))).map(|own| !own.guard));
    all.extend(terms.transfer.encoder.prefix.wishes(symbols));
    all.extend(speeches().flat_map(|own| &own.sent).flat_map(|own| own.wishes(symbols)));
    let offers = postures()
        .filter_map(|own| if let Offer::Path(drawn, _) = &own.offer { Some(drawn) } else { None });
    all.extend(offers.flat_map(|drawn| drawn.wishes(terms)));
    all
}

fn seen(terms: &Encoding, drawn: &Drawn, model: &Model) -> Seen {
    let (protocol, attributes, past) = drawn.value(terms, model);
    Seen { protocol, attributes, past, line: None, travels: Rc::default() }
}

fn word(
    terms: &Encoding,
    (id, prefix): (ChannelId, IpNet),
    speech: &Speech,
    model: &Model,
) -> Word {
    let (destination, network) = (terms.destination, terms.destination.network);
    let offer = speech.postures.iter().find(|own| model.holds(own.guard)).map(|own| &own.offer);
    let (said, past) = match (destination.sessions.channels[id].from, offer) {
        (None, _) => {
            let sent = speech.sent.as_ref().filter(|own| model.holds(own.present));
            (sent.map(|own| Said::Announcement(own.value(terms.symbols, prefix, model))), EXTERNAL)
        }
        (Some((_, node)), Some(Offer::Own(at))) => {
            let path = destination.origins.of(node).get(*at).and_then(|own| own.path.clone());
            let said = if destination.origins.made_up.contains_key(&id) {
                Some(Said::Default)
            } else {
                path.map(Box::new).map(Said::Path)
            };
            (said, destination.histories.starting(network, node))
        }
        (Some((peer, node)), Some(Offer::Path(drawn, _))) => {
            let Seen { attributes, past, .. } = seen(terms, drawn, model);
            // It is from any other neighbour of its gate.
            let gate = drawn.route.entry.value(model).and_then(|entry| entry.session);
            let is_internal = |peer| network.neighbor(peer).is_internal();
            let others = network.peers_of(node).filter(|&own| own != peer);
            let from = others
                .filter(|&own| gate.map(is_internal) == Some(is_internal(own)))
                .min_by_key(|&own| Some(own) != gate);
            let kind =
                Some(if from.is_some_and(is_internal) { RouteKind::Ibgp } else { RouteKind::Ebgp });
            let path = Path::local(
                from.map_or(Source::Aggregate, Source::Peer),
                attributes,
                network.neighbor(peer).span,
            );
            (Some(Said::Path(Box::new(Path { kind, ..path }))), past)
        }
        (Some(_), Some(Offer::Nothing) | None) => (None, 0),
    };
    let hazard =
        match [speech.is_down, speech.is_dropped, speech.is_looped].map(|own| model.holds(own)) {
            [true, ..] => Some(Hazard::Down),
            [_, true, true] => Some(Hazard::Loop),
            [_, true, false] => Some(Hazard::Stall),
            [_, false, _] => None,
        };
    Word {
        channel: id,
        said: said.unwrap_or(Said::Nothing),
        past,
        is_chosen: model.holds(speech.is_chosen),
        hazard,
    }
}

fn read(terms: &Encoding, question: &Question, posed: &Posed, model: &Model) -> Scene {
    let (destination, node) = (terms.destination, question.node.0);
    let prefix = terms.transfer.encoder.prefix.value(model);
    let heard = match &question.subject {
        Subject::Choice { heard, .. } => &heard[..],
        Subject::Export(heard) => std::slice::from_ref(heard),
        Subject::Table(_) => &[],
    };
    let words = heard
        .iter()
        .zip(&posed.speeches)
        .map(|(own, speech)| word(terms, (own.channel.0, prefix), speech, model));
    let (mut words, mut solver) =
        (words.collect_vec(), Solver::detached(destination.setting.simulation, prefix));
    let channel = |word: &Word| &destination.sessions.channels[word.channel];
    let learned = |attributes, past| Seen {
        protocol: Protocol::Bgp,
        attributes,
        past,
        line: None,
        travels: Rc::default(),
    };
    let own = posed.owns.iter().find(|(guard, _)| model.holds(*guard));
    let seen = match (&question.subject, own) {
        (Subject::Table(_), _) => {
            let mut postures = posed.speeches.iter().flat_map(|own| &own.postures);
            postures
                .find(|own| model.holds(own.guard))
                .and_then(|own| Some(seen(terms, own.table.as_ref()?, model)))
        }
        (Subject::Export(_), _) => words.first_mut().and_then(|word| {
            word.is_chosen = true;
            let (update, local_preference) = word.said.sent(&mut solver, channel(word))?.ok()?;
            Some(learned(
                crate::routing::Attributes { local_preference, ..update.attributes },
                word.past,
            ))
        }),
        (_, Some((_, drawn))) => {
            words.iter_mut().for_each(|word| word.is_chosen = false);
            Some(seen(terms, drawn, model))
        }
        (_, None) => words.iter().find(|word| word.is_chosen).and_then(|word| {
            let path = word.said.arrived(&mut solver, channel(word))?.ok()?;
            Some(learned(path.attributes, word.past | destination.through(node)))
        }),
    };
    Scene { node, prefix, words, seen }
}
