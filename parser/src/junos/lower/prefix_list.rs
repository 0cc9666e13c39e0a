//! Prefix lists, which policies and filters share.

use std::net::IpAddr;
use std::rc::Rc;

use ipnet::IpNet;
use rustc_hash::FxHashMap;

use super::Lowering;
use crate::junos::tree::Node;
use crate::{Span, Spanned};

pub(super) type Cache<'t> = FxHashMap<&'t str, Option<Rc<PrefixList>>>;

#[derive(Default)]
pub(super) struct PrefixList {
    pub prefixes: Vec<Spanned<IpNet>>,
    /// The lines that could stand for any prefix.
    pub unknowns: Vec<Span>,
}

impl PrefixList {
    /// `line` is the list's own line that brings the node in.
    fn add(&mut self, node: Node, line: Node) {
        if node.fault().is_some() || node.meaning().kind.is_some() && !node.is_understood() {
            self.unknowns.push(node.span());
        } else if let Some(prefix) = node.prefix() {
            self.prefixes.push(Spanned::new(prefix.trunc(), line.span()));
        }
    }
}

impl<'t> Lowering<'t, '_> {
    /// `None` if it is not defined.
    pub(super) fn prefix_list(&mut self, name: &'t str) -> Option<Rc<PrefixList>> {
        let root = self.root;
        let read = || Some(Rc::new(read(root, root.at("policy-options prefix-list")?.get(name)?)));
        self.prefix_lists.entry(name).or_insert_with(read).clone()
    }
}

fn read(root: Node, node: Node) -> PrefixList {
    let mut list = PrefixList::default();
    for entry in node.statements() {
        match (entry.first_doubt(), entry.value()) {
            (Some(doubt), _) => list.unknowns.push(doubt.span()),
            (None, Some(path)) => {
                follow(root, path.word()).into_iter().for_each(|node| list.add(node, entry))
            }
            (None, None) => list.add(entry, entry),
        }
    }
    list
}

/// `apply-path "protocols bgp group <*> neighbor <*>"`.
fn follow<'t>(root: Node<'t>, path: &str) -> Vec<Node<'t>> {
    let step = |nodes: Vec<Node<'t>>, word| nodes.iter().flat_map(|n| n.matching(word)).collect();
    path.split_whitespace().fold(vec![root], step)
}

/// For each prefix, the position of the longest other one that holds it. The prefixes are distinct,
/// and sorted by [`nesting_order`].
pub(super) fn enclosing(prefixes: &[IpNet]) -> Vec<Option<usize>> {
    let mut open: Vec<usize> = Vec::new();
    let parents = prefixes.iter().enumerate().map(|(position, prefix)| {
        while open.pop_if(|outer| !prefixes[*outer].contains(prefix)).is_some() {}
        let parent = open.last().copied();
        open.push(position);
        parent
    });
    parents.collect()
}

/// A key that sorts each prefix just before those inside it.
pub(super) fn nesting_order(prefix: IpNet) -> (IpAddr, u8) {
    (prefix.network(), prefix.prefix_len())
}
