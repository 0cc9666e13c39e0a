//! A filter term's addresses and prefix lists. Those for one field are one set, in which the longest
//! prefix that holds an address says whether it is in or, with `except`, out.

use ipnet::IpNet;

use crate::junos::lower::Lowering;
use crate::junos::lower::prefix_list::{enclosing, nesting_order};
use crate::junos::tree::Node;
use crate::model::{AddressPattern, Family, PacketTest, bits};
use crate::{Span, values};

type End = fn(AddressPattern) -> PacketTest;

const SETS: [(&str, &str, &[End]); 3] = [
    ("source-address", "source-prefix-list", &[PacketTest::Source]),
    ("destination-address", "destination-prefix-list", &[PacketTest::Destination]),
    ("address", "prefix-list", &[PacketTest::Source, PacketTest::Destination]),
];

#[derive(Default)]
struct AddressSet {
    /// Each with whether it is excepted.
    prefixes: Vec<(IpNet, bool)>,
    /// Addresses whose masks are not contiguous, likewise.
    patterns: Vec<(AddressPattern, bool)>,
    /// Lines that could stand for any prefix, likewise.
    unknowns: Vec<(Span, bool)>,
}

impl AddressSet {
    fn add_address(&mut self, node: Node, family: Family) -> Option<()> {
        let except = node.has("except");
        if let Some(prefix) = node.prefix() {
            return (Family::of(prefix.addr()) == family)
                .then(|| self.prefixes.push((prefix.trunc(), except)));
        }
        let (base, mask) = node.word().split_once('/')?;
        let (base, mask) = (values::address(base)?, values::address(mask)?);
        match IpNet::with_netmask(base, mask) {
            Ok(prefix) => self.prefixes.push((prefix.trunc(), except)),
            Err(_) => self.patterns.push((AddressPattern { base, care: bits(mask) }, except)),
        }
        Some(())
    }

    fn test(&self, end: End) -> PacketTest {
        let prefixes: Vec<_> = self.prefixes.iter().map(|&(prefix, _)| prefix).collect();
        let has_exceptions = self.prefixes.iter().any(|&(_, except)| except);
        let mut inner = vec![Vec::new(); prefixes.len()];
        if has_exceptions {
            for (&prefix, parent) in prefixes.iter().zip(enclosing(&prefixes)) {
                parent.inspect(|&parent| inner[parent].push(end(prefix.into())));
            }
        }
        let included = self.prefixes.iter().zip(inner).filter(|((_, except), _)| !except);
        let mut included: Vec<_> =
            included.map(|(&(prefix, _), inner)| without(end(prefix.into()), inner)).collect();
        let mut excluded = Vec::new();
        let patterns = self.patterns.iter().map(|&(pattern, except)| (end(pattern), except));
        let unknowns =
            self.unknowns.iter().map(|&(span, except)| (PacketTest::Unknown(span), except));
        for (test, except) in patterns.chain(unknowns) {
            if except { excluded.push(test) } else { included.push(test) }
        }
        without(PacketTest::Any(included), excluded)
    }
}

fn without(test: PacketTest, exceptions: Vec<PacketTest>) -> PacketTest {
    if exceptions.is_empty() {
        return test;
    }
    PacketTest::All(vec![test, PacketTest::Not(Box::new(PacketTest::Any(exceptions)))])
}

impl<'t> Lowering<'t, '_> {
    pub(super) fn address_tests(&mut self, family: Family, from: Node<'t>) -> Vec<PacketTest> {
        let mut tests = Vec::new();
        for (addresses, lists, ends) in SETS {
            let (addresses, lists) = (from.get(addresses), from.get(lists));
            let Some(first) = addresses.or(lists) else { continue };
            let mut set = self.address_set(family, addresses, lists);
            // The manual does not say what a term does whose lists hold nothing of its family.
            if set.prefixes.is_empty() && set.patterns.is_empty() && set.unknowns.is_empty() {
                set.unknowns.push((self.unknown(first), false));
            }
            tests.push(PacketTest::Any(ends.iter().map(|&end| set.test(end)).collect()));
        }
        tests
    }

    fn address_set(
        &mut self,
        family: Family,
        addresses: Option<Node>,
        lists: Option<Node<'t>>,
    ) -> AddressSet {
        let mut set = AddressSet::default();
        for node in addresses.into_iter().flat_map(Node::statements) {
            if node.first_doubt().is_some() || set.add_address(node, family).is_none() {
                set.unknowns.push((self.unknown(node), node.has("except")));
            }
        }
        for node in lists.into_iter().flat_map(Node::statements) {
            let except = node.has("except");
            let Some(list) = self.prefix_list(node.word()).filter(|_| node.first_doubt().is_none())
            else {
                set.unknowns.push((self.unknown(node), except));
                continue;
            };
            let prefixes = list.prefixes.iter().map(|prefix| (prefix.value, except));
            set.prefixes.extend(prefixes.filter(|(prefix, _)| Family::of(prefix.addr()) == family));
            set.unknowns.extend(list.unknowns.iter().map(|&span| (span, except)));
        }
        set.prefixes.sort_by_key(|&(prefix, except)| (nesting_order(prefix), !except));
        set.prefixes.dedup_by_key(|&mut (prefix, _)| prefix);
        set
    }
}
