//! Picks the packets that stand for a flow: after each, one that some filter on its way, in either
//! version, treats differently. Most scenarios ask the same, so the answers are remembered.

use cfglint_parser::Span;
use cfglint_parser::intent::Traffic;
use cfglint_parser::model::Family;
use ipnet::IpNet;

use super::classes::Class;
use super::{Both, NEW, SIDES};
use crate::forwarding::{AddressSet, Fate, FilterId, HeaderSpace, Headers, Next, Packet, Trace};
use crate::network::Network;
use crate::remembered::Remembered;

/// This bounds the memory that it takes.
const MOST_REMEMBERED: usize = 1 << 16;

/// A packet, with the filters that it met in each version and the rules that it stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Traced {
    packet: Packet,
    filters: Both<Vec<FilterId>>,
    rules: Both<Vec<(FilterId, Span)>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Question {
    senders: AddressSet,
    class: IpNet,
    traced: Vec<Traced>,
}

pub(super) struct Splitter<'a> {
    networks: Both<&'a Network>,
    /// For each version and family.
    spaces: &'a Both<[HeaderSpace; 2]>,
    /// All packets of each family.
    traffic: [Headers; 2],
    answers: Remembered<Question, Option<Packet>>,
}

/// The split of the packets from one source to one class, in one scenario.
pub(super) struct Split<'s> {
    splitter: &'s Splitter<'s>,
    class: &'s Class,
    question: Question,
    /// The packets that are left after this many of those traced.
    rest: Option<(Headers, usize)>,
}

impl<'a> Splitter<'a> {
    pub fn new(networks: Both<&'a Network>, spaces: &'a Both<[HeaderSpace; 2]>) -> Self {
        let traffic = spaces[NEW].each_ref().map(|space| space.traffic(&Traffic::Any));
        Splitter { networks, spaces, traffic, answers: Remembered::new(MOST_REMEMBERED) }
    }

    pub fn split<'s>(&'s self, senders: AddressSet, class: &'s Class) -> Split<'s> {
        let question = Question { senders, class: class.prefix, traced: Vec::new() };
        Split { splitter: self, class, question, rest: None }
    }

    /// `None` if that is every packet.
    fn treated_like(
        &self,
        Traced { packet, filters, rules }: &Traced,
        within: IpNet,
    ) -> Option<Headers> {
        let sets = SIDES.into_iter().flat_map(|side| {
            let network = self.networks[side];
            let space = &self.spaces[side][Family::of(within.addr()) as usize];
            let treated = filters[side]
                .iter()
                .map(move |&id| space.treated_like(network, id, within, packet));
            treated.chain(
                rules[side].iter().map(move |&(id, rule)| space.matched_by(network, id, rule)),
            )
        });
        sets.reduce(|a, b| a.and(&b))
    }

    /// `kept` holds the packets that were left at the last pick.
    fn pick(
        &self,
        class: &Class,
        question: &Question,
        kept: &mut Option<(Headers, usize)>,
    ) -> Option<Packet> {
        let (Question { senders, traced, .. }, family) = (question, class.family() as usize);
        let space = &self.spaces[NEW][family];
        let (mut rest, done) = kept.take().unwrap_or_else(|| {
            let addressed = space.destined(&class.addresses).and(&space.sources(senders));
            (addressed.and(&self.traffic[family]), 0)
        });
        for own in &traced[done..] {
            rest = rest.without(&self.treated_like(own, question.class)?);
        }
        let next = space.pick(&rest, traced[0].packet.source, traced[0].packet.destination);
        *kept = Some((rest, traced.len()));
        next
    }
}

/// The rules that decide about a packet on the first device.
fn first_rules(Trace { steps, .. }: &Trace) -> Vec<(FilterId, Span)> {
    let denials = steps[0].branches.iter().filter_map(|branch| match branch.next {
        Next::End(Fate::Denied(denial)) => Some((denial.filter, denial.rule?)),
        _ => None,
    });
    let permits = steps[0].branches.iter().flat_map(|branch| &branch.permits);
    permits.chain(&steps[0].permits).copied().chain(denials).collect()
}

impl Split<'_> {
    /// Sets aside all that the filters treat like the traced packet, or `by_rule` only those that
    /// the first device's do by the same rules, and picks one of the rest.
    pub fn next(&mut self, traces: Both<Trace>, by_rule: bool) -> Option<Packet> {
        let rules =
            traces.each_ref().map(|own| if by_rule { first_rules(own) } else { Vec::new() });
        let packet = traces[NEW].packet;
        self.question.traced.push(Traced { packet, filters: traces.map(|own| own.filters), rules });
        let Split { splitter, class, question, rest } = self;
        splitter.answers.answer(question, || splitter.pick(class, question, rest))
    }
}
