//! A question, as a formula.

use cfglint_parser::model::{PrefixPattern, Protocol};
use itertools::Itertools;

use super::{Drawn, Encoding};
use crate::ids::NodeId;
use crate::symbolic::{Attributes, Bool, Cases, Subject};
use crate::verify::modular::digest::Shelf;
use crate::verify::modular::histories::{EXTERNAL, Past};
use crate::verify::modular::kind::{Bounds, Kind, Tags, Way};
use crate::verify::modular::question::{
    self, Hazards, Heard, Question, Sender, Stance, Term, View,
};
use crate::verify::modular::sessions::Channel;
use crate::verify::routes::{Claim, History};
use crate::verify::smt::Sent;
use crate::verify::smt::route::{Route, Trail};

/// What a router puts to its export policies.
#[derive(Clone)]
pub(in crate::verify::modular) enum Offer {
    Nothing,
    /// The path of its spell in this position.
    Own(usize),
    /// With its position among the held routes, unless it is any that the promises allow.
    Path(Box<Drawn>, Option<usize>),
}

/// One way for a router to be.
pub(in crate::verify::modular) struct Posture {
    pub guard: Bool,
    pub table: Option<Drawn>,
    pub offer: Offer,
}

/// What comes over one channel, or goes out by it.
pub(in crate::verify::modular) struct Speech {
    pub postures: Vec<Posture>,
    pub sent: Option<Sent>,
    pub route: Route,
    /// BGP's own rules drop the route, and the session is down.
    pub is_dropped: Bool,
    /// If they do, it is for holding one of the receiver's ASes.
    pub is_looped: Bool,
    pub is_down: Bool,
    pub is_chosen: Bool,
    /// The sender is as the facts say, and as it promises.
    is_possible: Bool,
    is_promised: Bool,
}

pub(in crate::verify::modular) struct Posed {
    pub premise: Bool,
    /// For each goal.
    pub broken: Vec<Bool>,
    /// For each that is heard, or for the one router that it is about.
    pub speeches: Vec<Speech>,
    /// The router's own routes, each with where it is the one in its table.
    pub owns: Vec<(Bool, Drawn)>,
}

/// With the prefixes that each is about, where that is not all.
pub(in crate::verify::modular) type Claims = [(Option<PrefixPattern>, Claim)];

pub(super) struct Poser<'p> {
    encoding: &'p Encoding<'p>,
    stances: &'p Shelf<Stance>,
    claims: &'p Claims,
    view: View,
}

impl<'p> std::ops::Deref for Poser<'p> {
    type Target = Encoding<'p>;

    fn deref(&self) -> &Encoding<'p> {
        self.encoding
    }
}

impl Encoding<'_> {
    pub fn pose(&self, question: &Question, stances: &Shelf<Stance>, claims: &Claims) -> Posed {
        let (symbols, node) = (self.symbols, question.node.0);
        let poser = Poser { encoding: self, stances, claims, view: question.view };
        let (mut premise, mut owns, mut applies) = (Vec::new(), Vec::new(), Bool::TRUE);
        let (speeches, route) = match &question.subject {
            question::Subject::Choice { manner, through, owns: own, heard } => {
                let mut speeches = heard.iter().map(|own| poser.speech(own, false)).collect_vec();
                let mut best = poser.best(manner, heard, &mut speeches, &mut premise);
                let gained = best
                    .trail
                    .history
                    .iter_mut()
                    .enumerate()
                    .filter(|(at, _)| through >> at & 1 == 1);
                gained.for_each(|(_, holds)| *holds = Bool::TRUE);
                (speeches, poser.table(manner, own, &best, &mut owns, &mut premise))
            }
            question::Subject::Table(stance) => {
                let speech = poser.postured(&stances[*stance], None, false);
                let tables = speech
                    .postures
                    .iter()
                    .map(|own| (own.guard, own.table.as_ref().map(|own| &own.route)));
                let route = poser.one_of(tables);
                (vec![speech], route)
            }
            question::Subject::Export(heard) => {
                let speech = poser.speech(heard, true);
                let route = speech.route.clone();
                applies = route.present;
                (vec![speech], route)
            }
        };
        for speech in &speeches {
            let is_assumed =
                if question.view == View::Settled { speech.is_chosen } else { Bool::TRUE };
            premise.extend([speech.is_possible, symbols.implies(is_assumed, speech.is_promised)]);
        }
        let broken = question
            .goals
            .iter()
            .map(|&goal| symbols.and([applies, !poser.holds(node, &route, goal)]));
        Posed { premise: symbols.and(premise), broken: broken.collect(), speeches, owns }
    }
}

impl Poser<'_> {
    fn absent(&self) -> Route {
        let symbols = self.symbols;
        let trail = Trail::new(symbols, vec![Bool::FALSE; self.destination.histories.all.len()]);
        Route::new(
            symbols,
            Bool::FALSE,
            Subject::new(symbols, Protocol::Bgp),
            Attributes::blank(symbols),
            trail,
        )
    }

    /// No two guards may hold.
    pub fn one_of<'r>(&self, cases: impl IntoIterator<Item = (Bool, Option<&'r Route>)>) -> Route {
        let (absent, mut all) = (self.absent(), Vec::<(Bool, &Route)>::new());
        all.extend(cases.into_iter().filter_map(|(guard, route)| Some((guard, route?))));
        all.push((Bool::FALSE, &absent));
        Route::cases(self.symbols, &all)
    }

    fn holds(&self, node: NodeId, route: &Route, term: Term) -> Bool {
        let (symbols, (range, claim)) = (self.symbols, &self.claims[term.position.0]);
        let history = |wanted: &History| {
            let at = self.destination.histories.position(wanted);
            at.map_or_else(|| symbols.flag(), |at| route.trail.history[at])
        };
        let applies = range
            .as_ref()
            .map_or(Bool::TRUE, |own| self.transfer.encoder.prefix.matches(symbols, own));
        symbols.implies(applies, self.transfer.claim(node, route, claim, &history))
    }

    /// A route from a neighbour of which the facts say no more than which communities it can have.
    fn any_learned(&self, stance: &Stance, channel: Option<&Channel>) -> Drawn {
        let (symbols, setting) = (self.symbols, self.destination.setting);
        let active =
            stance.held.iter().filter(|own| own.may_be_active).map(|own| own.sketch).collect_vec();
        let kinds = || active.iter().map(|own| &self.kinds[own.kind]);
        let tags = kinds().fold(Tags::default(), |all, own| all.or(&own.tags));
        let gates = kinds().map(Kind::gates).reduce(|a, b| a | b).unwrap_or(u32::MAX);
        let kind =
            Kind { way: Way::Gates(gates), protocol: Some(Protocol::Bgp), tags, ..Kind::ANY };
        let is_foreign =
            setting.world.has_outside || active.iter().any(|own| own.past.possible & EXTERNAL != 0);
        let past = Past { sure: 0, possible: if is_foreign { u64::MAX } else { !EXTERNAL } }
            .with(stance.through);
        let mut drawn = self.draw(&kind, (Bounds::ANY, past), channel);
        let is_rare = |&community: &_| !kinds().map(|own| own.tags.allows(community)).all_equal();
        let mut rare = setting.named.iter().copied().filter(is_rare).peekable();
        let likeness = rare
            .peek()
            .map(|_| active.iter().map(|&own| self.resembles(&drawn.route, own)).collect_vec());
        let each = rare.map(|community| {
            let bearers = kinds()
                .zip(likeness.iter().flatten())
                .filter(|(own, _)| own.tags.allows(community));
            let has = self.transfer.carries(&drawn.route.attributes, community);
            symbols.implies(has, symbols.or(bearers.map(|(_, &is_like)| is_like)))
        });
        drawn.fits = symbols.and(each.chain([drawn.fits]));
        drawn
    }

    /// Each way in which a router may be. One that no route can get to is not `heard` to have any.
    fn postured(&self, stance: &Stance, channel: Option<&Channel>, is_heard: bool) -> Speech {
        let (symbols, is_promised) = (self.symbols, self.view == View::Promised);
        // A router with no interface promises nothing, not even its own routes.
        let is_free = is_promised && stance.terms.is_none();
        let held = || stance.held.iter().enumerate();
        let path = |drawn: &Drawn, at| Offer::Path(Box::new(drawn.clone()), at);
        let mut all = Vec::new();
        if !is_promised {
            let active = held().filter(|(_, own)| own.may_be_active);
            all.extend(active.map(|(at, own)| (self.draw_sketch(own.sketch, channel), Some(at))));
        } else if held().any(|(_, own)| own.may_be_active)
            || !is_heard
                && stance.has_inlets
                && (is_free || stance.owns.iter().any(|(_, own)| own.table.is_none()))
        {
            all.push((self.any_learned(stance, channel), None));
        }
        let mut all =
            all.into_iter().map(|(drawn, at)| (path(&drawn, at), Some(drawn))).collect_vec();
        for &(position, own) in &stance.owns {
            let table = own.table.map(|sketch| self.draw_sketch(sketch, None));
            let offers = held().filter(|(_, own)| own.may_be_hidden).filter_map(|(at, held)| {
                match self.kinds[held.sketch.kind].way {
                    Way::Own(own) => (own == position).then_some(Offer::Own(own)),
                    _ => Some(path(&self.draw_sketch(held.sketch, channel), Some(at))),
                }
            });
            let offers = offers.chain(stance.may_be_silent.then_some(Offer::Nothing));
            all.extend(offers.filter(|_| stance.may_keep_own).map(|offer| (offer, table.clone())));
        }
        if is_free || is_promised && stance.owns.iter().any(|(_, own)| own.table.is_none()) {
            all.push((Offer::Nothing, None));
        }
        self.speech_of(
            all,
            stance.node.0,
            stance.terms.as_deref().unwrap_or_default(),
            symbols.flag(),
        )
    }

    fn speech_of(
        &self,
        all: Vec<(Offer, Option<Drawn>)>,
        node: NodeId,
        terms: &[Term],
        is_dropped: Bool,
    ) -> Speech {
        let (symbols, absent) = (self.symbols, self.absent());
        let guards = Cases::any(symbols, 0..all.len());
        let postures = guards.iter().zip(all).map(|((guard, _), (offer, table))| Posture {
            guard,
            table,
            offer,
        });
        let postures = postures.collect_vec();
        let fits = postures.iter().map(|Posture { guard, table, offer }| {
            let offered = if let Offer::Path(drawn, _) = offer { drawn.fits } else { Bool::TRUE };
            symbols.implies(*guard, symbols.and(table.iter().map(|own| own.fits).chain([offered])))
        });
        let kept = postures.iter().map(|Posture { guard, table, .. }| {
            let route = table.as_ref().map_or(&absent, |own| &own.route);
            symbols.implies(
                *guard,
                symbols.and(terms.iter().map(|&term| self.holds(node, route, term))),
            )
        });
        // In a stable state, only a route that is passed on has been shown to keep its promise.
        let is_passed_on = |own: &Posture| match (&own.offer, &own.table) {
            (Offer::Path(path, _), Some(table)) => path.route.attributes == table.route.attributes,
            _ => false,
        };
        let kept =
            kept.zip(&postures).filter(|(_, own)| self.view != View::Settled || is_passed_on(own));
        let (is_possible, is_promised) =
            (symbols.and(fits), symbols.and(kept.map(|(holds, _)| holds)));
        let [is_looped, is_down, is_chosen] = [Bool::FALSE; 3];
        Speech {
            postures,
            sent: None,
            route: absent,
            is_dropped,
            is_looped,
            is_down,
            is_chosen,
            is_possible,
            is_promised,
        }
    }

    /// The route that arrives, or with `is_export` the one on the wire.
    fn speech(&self, heard: &Heard, is_export: bool) -> Speech {
        let (symbols, channel) =
            (self.symbols, &self.destination.sessions.channels[heard.channel.0]);
        let node = channel.from.map_or(NodeId::new(0), |(_, node)| node);
        let alone = |offer| self.speech_of(vec![(offer, None)], node, &[], symbols.flag());
        let (mut speech, first_hand, hazards) = match &heard.sender {
            Sender::Outside => (alone(Offer::Nothing), Vec::new(), None),
            Sender::MadeUp(followed) => (alone(Offer::Own(0)), vec![(0, *followed)], None),
            Sender::Loose => {
                let any = self.draw(&Kind::ANY, (Bounds::ANY, Past::ANY), Some(channel));
                (alone(Offer::Path(Box::new(any), None)), Vec::new(), None)
            }
            Sender::Inside { stance, hazards, first_hand } => {
                let stance = &self.stances[*stance];
                (
                    self.postured(stance, Some(channel), !is_export),
                    first_hand.clone(),
                    Some((stance, *hazards)),
                )
            }
        };
        let postures = std::mem::take(&mut speech.postures);
        let offers = postures.iter().filter_map(|own| match &own.offer {
            Offer::Path(drawn, at) => Some((own.guard, &drawn.route, *at)),
            Offer::Nothing | Offer::Own(_) => None,
        });
        let offers = offers.collect_vec();
        let offered = self.one_of(offers.iter().map(|&(guard, route, _)| (guard, Some(route))));
        let exported = self.export(channel, &offered).filter(|_| !offers.is_empty());
        let [may_loop, may_stall, may_pass] = hazards
            .map_or([Bool::TRUE; 3], |(stance, hazards)| {
                self.at_risk(stance, hazards, &offers, &mut speech)
            });
        let mut cases = Vec::new();
        let mut may_be_dropped = Vec::new();
        if let Some(exported) = exported {
            let (update, is_offered) = (&exported.update, offered.present);
            let is_looped =
                self.is_looped(channel, update).filter(|_| !self.destination.sessions.rewrites);
            speech.is_looped = symbols.and([may_loop, is_looped.unwrap_or(Bool::TRUE)]);
            may_be_dropped.extend([may_stall, speech.is_looped]);
            let route = if is_export {
                let protocols = offered
                    .entry
                    .iter()
                    .map(|(guard, own)| (guard, own.own.unwrap_or(Protocol::Bgp)));
                let subject = Subject {
                    protocol: Cases::new(symbols, protocols),
                    ..Subject::new(symbols, Protocol::Bgp)
                };
                let attributes = Attributes {
                    local_preference: exported.local_preference,
                    ..update.attributes.clone()
                };
                Some(Route::new(symbols, update.present, subject, attributes, update.trail.clone()))
            } else {
                self.import(channel, update)
            };
            cases.extend(route.map(|route| (symbols.and([is_offered, may_pass]), route)));
        }
        for &Posture { guard, ref offer, .. } in &postures {
            let own =
                first_hand.iter().find(|(at, _)| matches!(offer, Offer::Own(own) if own == at));
            if let Some(&(_, (sketch, is_sure))) = own {
                let Drawn { route, fits, .. } = self.draw_sketch(sketch, None);
                speech.is_possible =
                    symbols.and([speech.is_possible, symbols.implies(guard, fits)]);
                may_be_dropped.push(symbols.and([guard, (!is_sure).into()]));
                cases.push((guard, route));
            }
        }
        if heard.sender == Sender::Outside
            && let Some((sent, route)) = self.announced(channel)
        {
            speech.sent = Some(sent);
            cases.push((Bool::TRUE, route));
        }
        speech.is_dropped = symbols.and([speech.is_dropped, symbols.or(may_be_dropped)]);
        speech.postures = postures;
        speech.is_down = if heard.is_up { Bool::FALSE } else { symbols.flag() };
        let route = self.one_of(cases.iter().map(|(guard, route)| (*guard, Some(route))));
        speech.route = route.only_if(symbols, symbols.and([!speech.is_dropped, !speech.is_down]));
        speech
    }

    /// Where the path on offer may be dropped as a loop, where for another reason, and where it may pass.
    fn at_risk(
        &self,
        stance: &Stance,
        Hazards { loops, stalls, bars }: Hazards,
        offers: &[(Bool, &Route, Option<usize>)],
        speech: &mut Speech,
    ) -> [Bool; 3] {
        let symbols = self.symbols;
        let among = |mask: u32| {
            symbols.or(offers.iter().map(|&(guard, route, at)| {
                let all = stance
                    .held
                    .iter()
                    .enumerate()
                    .filter(|(at, own)| mask >> at & 1 == 1 && own.may_be_active);
                let is_like = || symbols.or(all.map(|(_, own)| self.resembles(route, own.sketch)));
                symbols.and([guard, at.map_or_else(is_like, |at| (mask >> at & 1 == 1).into())])
            }))
        };
        if bars == 0 {
            return [among(loops), among(stalls), Bool::TRUE];
        }
        // To tell which routes are dropped, it takes knowing that there are no others.
        let is_offered = symbols.or(offers.iter().map(|(guard, ..)| *guard));
        speech.is_possible =
            symbols.and([speech.is_possible, symbols.implies(is_offered, among(u32::MAX))]);
        [among(loops), among(stalls), among(!bars)]
    }
}
