//! The decision process, a few steps at a time (ACORN, section 4). It is the twin of
//! `routing::bgp::decision`.

use cfglint_parser::model::{Advertises, Bgp, Multipath, PathLikeness};
use itertools::Itertools;

use super::Slice;
use super::speaker::{Source, Speaker};
use crate::ids::NodeId;
use crate::symbolic::{Bool, Num};
use crate::verify::smt::route::Route;

/// How much of BGP's decision process a router is held to. Each allows all that the next does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Abstraction {
    AnyRoute,
    /// With the weight before it, and the preference for a router's own routes after it.
    LocalPreference,
    /// And the origin.
    PathLength,
    Med,
    Exact,
}

impl Abstraction {
    pub(crate) const ALL: [Abstraction; 5] = {
        use Abstraction::*;
        [AnyRoute, LocalPreference, PathLength, Med, Exact]
    };

    pub fn name(self) -> &'static str {
        match self {
            Abstraction::AnyRoute => "any-route",
            Abstraction::LocalPreference => "local-preference",
            Abstraction::PathLength => "path-length",
            Abstraction::Med => "med",
            Abstraction::Exact => "exact",
        }
    }
}

struct Contest<'s, 'a> {
    slice: &'s Slice<'a>,
    node: NodeId,
    bgp: &'s Bgp,
    speaker: &'s Speaker,
    paths: &'s [Route],
    running: Vec<Bool>,
}

impl Slice<'_> {
    pub(super) fn multipath(&self, node: NodeId, source: Source) -> Option<Multipath> {
        let family = self.prefix().family;
        let multipath = match source {
            Source::Vrf(_, _, is_internal) => {
                self.network
                    .vrf(node)
                    .bgp
                    .as_ref()?
                    .family(family)
                    .leaking
                    .terms(is_internal)
                    .multipath
            }
            _ => self.network.neighbor(source.peer()?).family(family)?.multipath,
        };
        Some(multipath).filter(|multipath| multipath.paths > 1)
    }

    /// Holds `speaker` to the rungs above `from`, as far as `to`.
    pub(super) fn decide(
        &self,
        node: NodeId,
        speaker: &Speaker,
        from: Abstraction,
        to: Abstraction,
    ) {
        let (Some(bgp), Some(paths)) = (&self.network.vrf(node).bgp, speaker.paths.get()) else {
            return;
        };
        let mut contest =
            Contest { slice: self, node, bgp, speaker, paths, running: speaker.running.take() };
        let has_rivals = contest.running.iter().filter(|&&own| own != Bool::FALSE).count() > 1;
        for rung in
            Abstraction::ALL.into_iter().filter(|&rung| has_rivals && from < rung && rung <= to)
        {
            match rung {
                Abstraction::AnyRoute => {}
                Abstraction::LocalPreference => contest.by_preference(),
                Abstraction::PathLength => contest.by_length(),
                Abstraction::Med => contest.by_med(),
                Abstraction::Exact => contest.break_ties(),
            }
            if rung < Abstraction::Exact {
                contest.limit_sharing(|_| true);
            }
        }
        speaker.running.replace(contest.running);
    }
}

impl Contest<'_, '_> {
    fn keys(&self, key: impl Fn(Source, &Route) -> Num) -> Vec<Num> {
        let each = self.speaker.sources.iter().zip(self.paths).zip(&self.running);
        let none = self.slice.symbols.constant(0);
        each.map(
            |((&source, path), &runs)| if runs == Bool::FALSE { none } else { key(source, path) },
        )
        .collect()
    }

    fn keep(&mut self, wants_most: bool, key: impl Fn(Source, &Route) -> Num) {
        let keys = self.keys(key);
        self.speaker.best.prefer(self.slice.symbols, &mut self.running, &keys, wants_most);
    }

    /// A path that has lost by now carries no traffic, if its settings pass the test.
    fn limit_sharing(&self, applies: impl Fn(Multipath) -> bool) {
        let (symbols, speaker) = (self.slice.symbols, self.speaker);
        let each =
            speaker.shares.get().into_iter().flatten().zip(&self.running).zip(&speaker.sources);
        for ((&shares, &runs), &source) in each {
            if shares != Bool::FALSE
                && self.slice.multipath(self.node, source).is_some_and(&applies)
            {
                symbols.constrain(shares, symbols.implies(shares, runs));
            }
        }
    }

    fn by_preference(&mut self) {
        let symbols = self.slice.symbols;
        if self.bgp.advertises == Advertises::ActiveRoute {
            self.keep(false, |_, path| path.attributes.distance);
        }
        self.keep(true, |_, path| path.attributes.weight);
        self.keep(true, |_, path| path.attributes.local_preference);
        self.keep(false, |source, _| {
            symbols.constant(u8::from(!source.is_from_table()) + u8::from(source.is_learned()))
        });
    }

    fn by_length(&mut self) {
        let symbols = self.slice.symbols;
        if !self.bgp.best_path.ignore_as_path {
            self.keep(false, |_, path| symbols.paths.length(path.attributes.path));
        }
        self.keep(false, |_, path| path.attributes.origin);
    }

    /// The two paths' MEDs are compared.
    fn are_comparable(&self, a: &Route, b: &Route) -> Bool {
        let (symbols, knobs) = (self.slice.symbols, self.bgp.best_path);
        if knobs.always_compare_med {
            return Bool::TRUE;
        }
        let [first, other] = [a, b].map(|path| symbols.paths.first(path.attributes.path));
        let same = symbols.equal(first, other);
        if knobs.compare_confederation_med
            || same == Bool::FALSE
            || !self.slice.ground.world.has_confederation
        {
            return same;
        }
        let [a, b] = [a, b].map(|path| symbols.paths.first_member_is(path.attributes.path, None));
        let same_member = symbols.or([symbols.and([a, b]), symbols.and([!a, !b, symbols.flag()])]);
        symbols.and([same, symbols.implies(symbols.is(first, 0), same_member)])
    }

    fn by_med(&mut self) {
        let (symbols, knobs) = (self.slice.symbols, self.bgp.best_path);
        let meds = self.keys(|source, path| {
            let missing = symbols.constant(if knobs.missing_med_is_worst { u32::MAX } else { 0 });
            let med = symbols.either(path.attributes.has_metric, path.attributes.metric, missing);
            match knobs.med_plus_igp {
                None => med,
                Some((1, 1)) => symbols.sum(med, self.igp_metric(source, path)),
                Some(_) => symbols.number(0..=u32::MAX),
            }
        });
        if knobs.always_compare_med {
            return self.speaker.best.prefer(symbols, &mut self.running, &meds, false);
        }
        let live = self.running.iter().positions(|&runs| runs != Bool::FALSE).collect_vec();
        if live.iter().map(|&at| meds[at]).all_equal() {
            return;
        }
        let (before, best) = (self.running.clone(), &self.speaker.best);
        let (mut beaten, mut strangers) =
            (vec![Vec::new(); before.len()], vec![Vec::new(); before.len()]);
        for (&a, &b) in live.iter().tuple_combinations() {
            let are_comparable = self.are_comparable(&self.paths[a], &self.paths[b]);
            for (own, other) in [(a, b), (b, a)] {
                if are_comparable != Bool::FALSE {
                    beaten[own].push(symbols.and([
                        before[other],
                        are_comparable,
                        symbols.less(meds[other], meds[own]),
                    ]));
                }
                strangers[own].push(symbols.and([before[other], !are_comparable]));
            }
        }
        for at in live {
            let is_beaten = symbols.or(beaten[at].iter().copied());
            // Taken two at a time, a path from another AS may rule out the one that would beat it.
            let may_slip = knobs.med_by_arrival && !self.slice.is_ageless;
            let slips = symbols.and([may_slip.into(), symbols.or(strangers[at].iter().copied())]);
            best.require(
                symbols,
                symbols.implies(symbols.and([best.chosen[at], is_beaten]), slips),
            );
            self.running[at] = symbols.and([before[at], symbols.or([!is_beaten, best.chosen[at]])]);
        }
    }

    fn igp_metric(&self, source: Source, path: &Route) -> Num {
        let symbols = self.slice.symbols;
        match path.subject.igp_metric {
            _ if !source.is_learned() => symbols.constant(0),
            Some(metric) => metric,
            None => symbols.number(0..=u32::MAX),
        }
    }

    fn break_ties(&mut self) {
        let (slice, bgp, speaker) = (self.slice, self.bgp, self.speaker);
        let symbols = slice.symbols;
        self.keep(false, |source, _| symbols.constant(slice.is_internal(bgp, source)));
        if !bgp.family(slice.prefix().family).ignores_igp_metric {
            let metrics = self.keys(|source, path| self.igp_metric(source, path));
            speaker.best.prefer(symbols, &mut self.running, &metrics, false);
        }
        self.limit_sharing(|multipath| !multipath.mixed);
        self.share_among_like();
        if bgp.best_path.prefer_oldest && !slice.is_ageless {
            let is_ebgp = |source: &Source| source.is_learned() && !slice.is_internal(bgp, *source);
            let others =
                self.running.iter().zip(&speaker.sources).filter(|(_, source)| !is_ebgp(source));
            let is_by_age = !symbols.or(others.map(|(&runs, _)| runs));
            self.running.iter_mut().for_each(|runs| *runs = symbols.and([*runs, !is_by_age]));
        }
        let is_known = |source| !matches!(source, Source::Unsure(_) | Source::Caller(_));
        self.keep(false, |source, path| {
            if is_known(source) { path.reflection.originator } else { symbols.number(0..=u32::MAX) }
        });
        self.keep(false, |_, path| symbols.paths.length(path.reflection.clusters));
        // The sources are in order of address. Own paths go by next hop, which a policy may set.
        let ties = |a: Source, b: Source| match (a.is_learned(), b.is_learned()) {
            (true, true) => a.peer() == b.peer(),
            (false, false) => a == b || !slice.ground.world.set_next_hops.is_empty(),
            _ => false,
        };
        let place = |source: Source| speaker.sources.iter().position(|&own| ties(own, source));
        self.keep(false, |source, _| symbols.constant(place(source).unwrap_or(0) as u32));
    }

    fn share_among_like(&self) {
        let (symbols, speaker) = (self.slice.symbols, self.speaker);
        let (paths, best) = (&symbols.paths, speaker.best.route.attributes.path);
        for ((&shares, path), &source) in
            speaker.shares.get().into_iter().flatten().zip(self.paths).zip(&speaker.sources)
        {
            let likeness = self.slice.multipath(self.node, source).map(|own| own.likeness);
            if shares != Bool::FALSE && likeness != Some(PathLikeness::SameLength) {
                let is_like = symbols.equal(paths.first(path.attributes.path), paths.first(best));
                symbols.constrain(shares, symbols.implies(shares, is_like));
            }
        }
    }
}
