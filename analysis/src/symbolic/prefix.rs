//! A prefix of one family, whose bits and length may be unknown.

use std::net::IpAddr;
use std::ops::RangeInclusive;
use std::rc::Rc;

use cfglint_parser::model::{Family, PrefixPattern, bits};
use ipnet::IpNet;

use super::{Bool, Model, Terms};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Prefix {
    pub family: Family,
    /// The highest first. Those beyond the length are clear.
    bits: Rc<[Bool]>,
    /// For each bit, whether the length takes it in.
    covered: Rc<[Bool]>,
}

fn bit(family: Family, value: u128, at: usize) -> bool {
    value >> (usize::from(family.width()) - 1 - at) & 1 == 1
}

impl Prefix {
    /// The first bits of `address`, which has all of them, up to any of these lengths.
    pub fn covering(
        terms: &Terms,
        family: Family,
        address: &[Bool],
        lengths: RangeInclusive<u8>,
    ) -> Prefix {
        let mut so_far = Bool::TRUE;
        let covered = (0..family.width()).map(|at| {
            if at >= *lengths.start() {
                so_far = terms
                    .and([so_far, if at < *lengths.end() { terms.flag() } else { Bool::FALSE }]);
            }
            so_far
        });
        let covered: Rc<[Bool]> = covered.collect();
        let bits = address.iter().zip(&*covered).map(|(&bit, &covered)| terms.and([bit, covered]));
        Prefix { family, bits: bits.collect(), covered }
    }

    /// The bits of any address in `block`.
    pub fn address_in(terms: &Terms, block: IpNet) -> Vec<Bool> {
        let (family, fixed) = (Family::of(block.addr()), usize::from(block.prefix_len()));
        let each =
            |at| if at < fixed { bit(family, bits(block.addr()), at).into() } else { terms.flag() };
        (0..family.width().into()).map(each).collect()
    }

    /// `block`, or any prefix inside it.
    pub fn within(terms: &Terms, block: IpNet) -> Prefix {
        let (family, lengths) =
            (Family::of(block.addr()), block.prefix_len()..=block.max_prefix_len());
        Prefix::covering(terms, family, &Prefix::address_in(terms, block), lengths)
    }

    pub fn exactly(terms: &Terms, prefix: IpNet) -> Prefix {
        let (address, length) =
            (Prefix::address_in(terms, prefix.network().into()), prefix.prefix_len());
        Prefix::covering(terms, Family::of(prefix.addr()), &address, length..=length)
    }

    pub fn has_length(&self, terms: &Terms, lengths: RangeInclusive<u8>) -> Bool {
        let covered = |at: u8| self.covered.get(usize::from(at)).copied().unwrap_or(Bool::FALSE);
        let is_long_enough = lengths.start().checked_sub(1).map_or(Bool::TRUE, covered);
        terms.and([is_long_enough, !covered(*lengths.end())])
    }

    /// Its bits are those of `value` wherever `care` is set. They are taken eight at a time, so
    /// that the entries of a list share their beginnings.
    fn has_bits(&self, terms: &Terms, value: u128, care: u128) -> Bool {
        (0..self.bits.len()).step_by(8).fold(Bool::TRUE, |so_far, start| {
            let cared = (start..start + 8).filter(|&at| bit(self.family, care, at));
            let each = cared
                .map(|at| if bit(self.family, value, at) { self.bits[at] } else { !self.bits[at] });
            if so_far == Bool::FALSE { so_far } else { terms.and([so_far, terms.and(each)]) }
        })
    }

    pub fn matches(
        &self,
        terms: &Terms,
        PrefixPattern { address, lengths }: &PrefixPattern,
    ) -> Bool {
        match self.has_length(terms, lengths.clone()) {
            _ if Family::of(address.base) != self.family => Bool::FALSE,
            Bool::FALSE => Bool::FALSE,
            fits => terms.and([fits, self.has_bits(terms, bits(address.base), address.care)]),
        }
    }

    /// It is `block` or inside it, with one of these lengths.
    fn is_under(&self, terms: &Terms, block: IpNet, lengths: RangeInclusive<u8>) -> Bool {
        match self.has_length(terms, lengths) {
            _ if Family::of(block.addr()) != self.family => Bool::FALSE,
            Bool::FALSE => Bool::FALSE,
            fits => {
                terms.and([fits, self.has_bits(terms, bits(block.addr()), bits(block.netmask()))])
            }
        }
    }

    pub fn is(&self, terms: &Terms, prefix: IpNet) -> Bool {
        self.is_under(terms, prefix, prefix.prefix_len()..=prefix.prefix_len())
    }

    /// It is `block`, or inside it.
    pub fn is_within(&self, terms: &Terms, block: IpNet) -> Bool {
        self.is_under(terms, block, block.prefix_len()..=u8::MAX)
    }

    pub fn holds(&self, terms: &Terms, address: IpAddr) -> Bool {
        let agrees = |(at, (&own, &covered))| match bit(self.family, bits(address), at) {
            true => terms.implies(covered, own),
            false => !own,
        };
        let each = self.bits.iter().zip(&*self.covered).enumerate().map(agrees);
        if Family::of(address) == self.family { terms.and(each) } else { Bool::FALSE }
    }

    pub fn overlaps(&self, terms: &Terms, block: IpNet) -> Bool {
        terms.or([self.is_within(terms, block), self.holds(terms, block.network())])
    }

    /// The longest prefix that holds all that it could be.
    pub fn bound(&self) -> IpNet {
        let known = self.bits.iter().zip(&*self.covered);
        let known: Vec<_> = known
            .map_while(|(bit, &covered)| bit.constant().filter(|_| covered == Bool::TRUE))
            .collect();
        self.with(known.iter().copied(), known.len())
    }

    pub fn value(&self, model: &Model) -> IpNet {
        let length = self.covered.iter().filter(|&&covered| model.holds(covered)).count();
        self.with(self.bits.iter().map(|&bit| model.holds(bit)), length)
    }

    fn with(&self, first: impl Iterator<Item = bool>, length: usize) -> IpNet {
        let all = first.chain(std::iter::repeat(false)).take(self.bits.len());
        let address = self.family.address(all.fold(0, |value, bit| value << 1 | u128::from(bit)));
        IpNet::new(address, length as u8).unwrap_or(address.into())
    }

    /// What makes it a prefix that an engineer would expect to meet, the most wanted first.
    pub fn wishes(&self, terms: &Terms) -> Vec<Bool> {
        // RFC 5737 and RFC 3849.
        let (examples, usual): (&[_], _) = match self.family {
            Family::V4 => (&["203.0.113.0/24", "198.51.100.0/24", "20.0.0.0/8"], 24),
            Family::V6 => (&["2001:db8:100::/48", "2600::/12", "2000::/3"], 48),
        };
        let examples = examples.iter().filter_map(|text| text.parse().ok());
        let shortest = self.bound().prefix_len();
        let lengths = match shortest {
            0 => vec![usual..=usual, usual / 3..=usual, 0..=usual, 0..=usual + 1],
            _ => [0, 1, 2, 4, 8].map(|more| 0..=shortest.saturating_add(more)).into(),
        };
        let lengths = lengths.into_iter().map(|lengths| self.has_length(terms, lengths));
        let blocks = examples.map(|block| self.is_within(terms, block));
        let clear = self.bits.chunks(8).rev().map(|byte| !terms.or(byte.iter().copied()));
        lengths.chain(blocks).chain(clear).collect()
    }
}
