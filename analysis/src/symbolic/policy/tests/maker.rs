//! Random policies over the whole language, and routes that have a fair chance with them.

use std::net::IpAddr;
use std::ops::RangeInclusive;
use std::sync::Arc;

use cfglint_parser::model::*;
use cfglint_parser::{FileId, Span, Spanned};
use fastrand::Rng;
use ipnet::IpNet;

use super::trial::Routes;
use crate::routing::{AsPath, Attributes};

pub const COMMUNITIES: [Community; 6] = [
    Community::Standard(1 << 16 | 1),
    Community::Standard(1 << 16 | 20),
    Community::Standard(2 << 16 | 1),
    Community::NO_EXPORT,
    Community::Large(1, 2, 3),
    Community::Extended(0x0002_0001_0000_0007),
];
pub const PROTOCOLS: [Protocol; 3] = [Protocol::Bgp, Protocol::Ospf, Protocol::Static];
pub const KINDS: [RouteKind; 3] =
    [RouteKind::Ebgp, RouteKind::OspfIntraArea, RouteKind::OspfExternal(MetricType::Two)];
const ASES: [u32; 5] = [1, 20, 300, 64_512, 65_546];
const NUMBERS: [u32; 6] = [0, 1, 100, 200, u32::MAX - 1, u32::MAX];
const ATTRIBUTES: [Attribute; 5] = {
    use Attribute::*;
    [LocalPreference, Metric, Tag, Weight, Distance]
};
const ORIGINS: [Origin; 3] = [Origin::Igp, Origin::Egp, Origin::Incomplete];
const DECISIONS: [Decision; 2] = [Decision::Accept, Decision::Reject];
const PATHS: [&str; 7] =
    ["^$", "^1( |$)", "(^| )20$", "(^| )300( |$)", "^[0-9]+ [0-9]+$", "^20 20", r"1\.10|645"];
const BLOCKS: [[&str; 5]; 2] = [
    ["0.0.0.0/0", "10.0.0.0/8", "10.1.0.0/16", "10.1.2.0/24", "192.0.2.1/32"],
    ["::/0", "2001:db8::/32", "2001:db8:1::/48", "2001:db8:1:2::/64", "fd00::1/128"],
];

pub struct Maker {
    pub rng: Rng,
    pub family: Family,
    /// The policies made so far, which the next may call.
    pub policies: Vec<Policy>,
    has_unknowns: bool,
    /// It may ask what only a constant route answers exactly: a path's distinct ASes or both its
    /// spellings, and the order of communities.
    is_for_constants: bool,
    lists: Vec<Arc<List>>,
    lines: usize,
}

pub fn pattern(expression: &str) -> Pattern {
    Pattern::new(expression.to_owned()).unwrap()
}

impl Maker {
    pub fn new(seed: u64, routes: Routes) -> Maker {
        let mut rng = Rng::with_seed(seed);
        let family = if rng.bool() { Family::V4 } else { Family::V6 };
        let has_unknowns = rng.u8(..3) == 0;
        let is_for_constants = routes == Routes::Constant;
        let (policies, lists, lines) = Default::default();
        Maker { rng, family, policies, has_unknowns, is_for_constants, lists, lines }
    }

    pub fn pick<T: Clone>(&mut self, among: &[T]) -> T {
        among[self.rng.usize(..among.len())].clone()
    }

    pub fn maybe<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        (self.rng.u8(..4) > 0).then(|| make(self))
    }

    pub fn some<T>(&mut self, most: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.rng.usize(..=most)).map(|_| make(self)).collect()
    }

    fn line(&mut self) -> Span {
        self.lines += 1;
        Span::new(FileId(0), self.lines..self.lines + 1)
    }

    fn block(&mut self) -> IpNet {
        let is_other = self.rng.u8(..10) == 0;
        self.pick(&BLOCKS[self.family as usize ^ usize::from(is_other)]).parse().unwrap()
    }

    pub fn prefix(&mut self) -> IpNet {
        let block: IpNet = self.pick(&BLOCKS[self.family as usize]).parse().unwrap();
        let length = (block.prefix_len() + self.pick(&[0, 0, 1, 8])).min(self.family.width());
        let noise = self.rng.u128(..) & bits(block.hostmask());
        IpNet::new(self.family.address(bits(block.addr()) | noise), length).unwrap().trunc()
    }

    pub fn address(&mut self) -> IpAddr {
        self.block().addr()
    }

    fn communities(&mut self) -> Vec<Community> {
        COMMUNITIES.into_iter().filter(|_| self.rng.u8(..3) == 0).collect()
    }

    fn ases(&mut self) -> Vec<u32> {
        self.some(3, |maker| maker.pick(&ASES))
    }

    pub fn attributes(&mut self) -> Attributes {
        Attributes {
            distance: self.pick(&NUMBERS),
            metric: self.maybe(|maker| maker.pick(&NUMBERS)),
            tag: self.pick(&NUMBERS),
            weight: self.pick(&NUMBERS),
            local_preference: self.maybe(|maker| maker.pick(&NUMBERS)),
            origin: self.pick(&ORIGINS),
            path: AsPath { sequence: self.ases().into(), ..AsPath::default() },
            communities: self.communities().into(),
            ..Attributes::default()
        }
    }

    fn range(&mut self, among: &[u32]) -> RangeInclusive<u32> {
        let (a, b) = (self.pick(among), self.pick(among));
        a.min(b)..=a.max(b)
    }

    fn community_pattern(&mut self) -> CommunityPattern {
        use CommunityPattern::*;
        match self.rng.u8(..12) {
            0 => self.pick(&[AnyStandard, AnyLarge, AnyExtended, AnyRouteTarget, AnySiteOfOrigin]),
            1 | 2 => Standard(pattern(self.pick(&["^1:", ":1$", "^[12]:2.$"]))),
            3 => self.pick(&[Large(pattern(":2:")), Extended(pattern("^target:1:"))]),
            4 => Spelled(Spelling::Pairs, pattern("^(no-export|2:.*)$")),
            5 => Except(vec![self.community_pattern()], vec![self.community_pattern()]),
            _ => Is(self.pick(&COMMUNITIES)),
        }
    }

    fn prefix_test(&mut self) -> Test {
        if self.has_unknowns && self.rng.u8(..10) == 0 {
            return Test::Unknown(self.line());
        }
        let block = self.block();
        let (own, most) = (block.prefix_len(), block.max_prefix_len());
        let lengths = self.pick(&[own..=own, own..=most, own..=most, own + 1..=most.min(own + 8)]);
        let mut pattern = PrefixPattern::inside(block, lengths);
        pattern.address.care &= self.pick(&[!0, !0, !0, !(0xFF << (most - 16))]);
        Test::Prefix(pattern)
    }

    fn list(&mut self, mut test: impl FnMut(&mut Self) -> Test) -> Test {
        let entries = self.some(5, |maker| ListEntry {
            span: maker.line(),
            test: test(maker),
            permit: maker.rng.u8(..3) > 0,
        });
        self.lists.push(Arc::new(List { title: String::new(), entries }));
        // An earlier one may be used again.
        let at = self.lists.len().saturating_sub(self.pick(&[1, 1, 1, 2]));
        Test::List(self.lists[at].clone())
    }

    /// A test of what policies change.
    pub fn attribute_test(&mut self) -> Test {
        match self.rng.u8(..12) {
            0..3 => Test::Value(self.pick(&ATTRIBUTES), self.range(&NUMBERS)),
            3 => {
                use Count::*;
                let all = [PathLength, StandardCommunities, DistinctAses];
                let what = self.pick(&all[..2 + usize::from(self.is_for_constants)]);
                Test::Count(what, self.range(&[0, 1, 2, 3, u32::MAX]))
            }
            4 => Test::Origin(self.pick(&ORIGINS)),
            5 | 6 => Test::Community(self.community_pattern()),
            7 => Test::ExactCommunities(COMMUNITIES[self.pick(&[0..1, 0..2, 1..3, 4..5])].into()),
            8 => {
                let all = ["^$", "(^| )1:", "1:1 2:1", "export$"];
                let expression = self.pick(&all[..if self.is_for_constants { 4 } else { 2 }]);
                Test::CommunityText(Spelling::Pairs, pattern(expression))
            }
            9 if self.is_for_constants => Test::DottedAsPath(pattern(self.pick(&PATHS))),
            _ => Test::AsPath(pattern(self.pick(&PATHS))),
        }
    }

    fn subject_test(&mut self) -> Test {
        let of_address = Box::new(match self.rng.u8(..3) {
            0 => self.list(Maker::prefix_test),
            1 => self.prefix_test().negated(),
            _ => self.prefix_test(),
        });
        match self.rng.u8(..14) {
            0 => Test::NextHop(of_address),
            1 => Test::FromNeighbor(of_address),
            2 => Test::ToNeighbor(of_address),
            3 => Test::Interface(self.rng.usize(..2)),
            4 => Test::Protocol(self.pick(&PROTOCOLS)),
            5 => Test::Process(self.pick(&["1", "2"]).to_owned()),
            6 => Test::Kind(self.pick(&KINDS)),
            7 => Test::Area(self.rng.u32(..2)),
            8 => Test::ToLevel(Level::Two),
            9 => Test::Vrf(self.rng.usize(..2)),
            10 => Test::ToVrf(self.rng.usize(..2)),
            11 => Test::Condition(self.rng.usize(..2)),
            12 => Test::Family(self.pick(&[Family::V4, Family::V6])),
            _ => Test::Incoming,
        }
    }

    pub fn test(&mut self, depth: u32) -> Test {
        let part = |maker: &mut Self| maker.test(depth - 1);
        match self.rng.u8(if depth == 0 { 9..20 } else { 0..20 }) {
            0 => Test::All(self.some(3, part)),
            1 => Test::Any(self.some(3, part)),
            2 => part(self).negated(),
            3 => self.list(part),
            4 | 5 => Test::Unchanged(part(self).into()),
            6 if self.has_unknowns => Test::Presumed(self.line(), [part(self), part(self)].into()),
            7..11 if !self.policies.is_empty() => Test::Call(self.rng.usize(..self.policies.len())),
            11 => self.prefix_test(),
            12 => self.list(Maker::prefix_test),
            13 | 14 => self.subject_test(),
            15 if self.has_unknowns => Test::Unknown(self.line()),
            _ => self.attribute_test(),
        }
    }

    pub fn action(&mut self) -> Action {
        let amounts = [1, -1, 100, -150, i64::MAX, i64::MIN];
        match self.rng.u8(..19) {
            0..3 => Action::Set(self.pick(&ATTRIBUTES), self.pick(&NUMBERS)),
            3 | 4 => Action::Add(self.pick(&ATTRIBUTES), self.pick(&amounts)),
            5 => Action::WeighMetric {
                own: self.pick(&[0, 1000, 3000]),
                igp: self.pick(&[0, 1000, 1500]),
                offset: self.pick(&amounts),
            },
            6 => Action::SetOrigin(self.pick(&ORIGINS)),
            7 => Action::RemoveCommunities(self.some(2, Maker::community_pattern)),
            8 => Action::Prepend(self.ases()),
            9 => Action::PrependOutermost(self.ases()),
            10 => Action::PrependFirst(self.rng.u8(..3)),
            11 => Action::ReplaceAses(
                vec![self.range(&ASES)],
                self.pick(&[Substitute::OwnAs, Substitute::As(20), Substitute::Nothing]),
            ),
            12 => Action::SetNextHop(self.pick(&[NextHop::Own, NextHop::Discard])),
            13 => Action::SetMetricType(self.pick(&[MetricType::One, MetricType::Two])),
            14 => Action::SetDefault(self.pick(&DECISIONS)),
            15 => Action::When(self.test(1), self.some(2, Maker::action)),
            16 if self.has_unknowns => Action::Unknown(self.line()),
            _ => Action::AddCommunities(self.communities()),
        }
    }

    fn clause(&mut self) -> Clause {
        let then = match self.rng.u8(..10) {
            0..3 => Then::Decide(self.pick(&DECISIONS)),
            3 => Then::NextPolicy,
            4..7 => Then::Continue(self.rng.usize(..6)),
            _ => Then::NextClause,
        };
        let (tests, actions) = (self.some(2, |maker| maker.test(2)), self.some(3, Maker::action));
        Clause { span: self.line(), tests, actions, then }
    }

    /// Adds its policies to those made so far.
    pub fn chain(&mut self) -> Chain {
        for _ in 0..self.rng.usize(1..4) {
            let policy = Policy {
                title: String::new(),
                span: self.line(),
                defined: self.rng.u8(..5) > 0,
                clauses: self.some(5, Maker::clause),
                otherwise: self.pick(&[None, None, Some(Decision::Accept), Some(Decision::Reject)]),
            };
            self.policies.push(policy);
        }
        let positions = (0..self.policies.len()).rev().take(self.rng.usize(1..4));
        Chain {
            policies: positions.map(|at| Spanned::new(at, self.line())).collect(),
            otherwise: self.pick(&[Otherwise::Accept, Otherwise::Reject, Otherwise::AcceptBgp]),
        }
    }
}
