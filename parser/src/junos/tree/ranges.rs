//! `interface-range`: one block of settings for many ports.

use std::ops::RangeInclusive;

use nom::bytes::complete::take_till1;
use nom::character::complete::{char, u32};
use nom::combinator::all_consuming;
use nom::sequence::{preceded, terminated};
use nom::{IResult, Parser};

use super::groups::Expander;
use super::{Content, Node, NodeId, Tree, wildcard};
use crate::junos::grammar::{Extent, Key, Meaning, Role, Shape, range};

/// A config does not say which ports exist. An open-ended member is taken to have this many on each
/// card, besides those that the config mentions.
const USUAL_PORTS: RangeInclusive<u32> = 0..=47;
const MOST_MEMBERS: usize = 4096;

impl Expander<'_, '_> {
    pub(super) fn expand_ranges(&mut self) {
        let Some(interfaces) = self.tree.named(NodeId::ROOT, "interfaces") else { return };
        let ranges = self.tree.node(interfaces).values_at("interface-range");
        for range in ranges.map(|range| range.id).collect::<Vec<_>>() {
            let lists = ["member", "member-range"].map(|word| self.tree.node(range).get(word));
            let members = lists.into_iter().flatten().flat_map(Node::statements);
            for member in members.map(|member| member.id).collect::<Vec<_>>() {
                self.expand_member(interfaces, range, member);
            }
        }
    }

    fn expand_member(&mut self, interfaces: NodeId, range: NodeId, member: NodeId) {
        if !self.spend(1, member) {
            return;
        }
        let source = self.tree[member].content.source;
        let node = self.tree.node(member);
        let last_word = node.value_at("to").unwrap_or(node).id;
        let mut names = match node.value_at("to") {
            Some(last) => between(node.word(), last.word()),
            None => spelled_out(node.word()).filter(|_| node.first_doubt().is_none()),
        };
        if node.word().contains('*') {
            let ports: Vec<_> = self.tree.node(interfaces).values().map(Node::word).collect();
            let fitting = ports.iter().filter(|port| wildcard::matches(node.word(), port));
            names.get_or_insert_default().extend(fitting.map(|&port| port.to_owned()));
            let steps = ports.len();
            self.spend(steps, member);
        }
        let Some(names) = names else {
            let role = Role::Unmodelled("this range of interfaces");
            let content = Content::new("", Meaning::new(Shape::Flag, role, Extent::Same), source);
            self.tree.add_nameless(interfaces, content);
            return;
        };
        for name in names {
            if !self.spend(1, member) {
                return;
            }
            let port = self.tree.named(interfaces, &name).unwrap_or_else(|| {
                let meaning = self.tree.shape(interfaces).meaning(&name);
                let key = Key::Word(name.clone().into());
                self.tree.add(interfaces, key, Content::new(name, meaning, source))
            });
            self.tree.heirs.push((last_word, port));
            self.merge(port, range);
        }
    }

    fn merge(&mut self, heir: NodeId, donor: NodeId) {
        self.tree.heirs.push((donor, heir));
        for child in self.tree.children(donor).collect::<Vec<_>>() {
            if !matches!(&*self.tree[child].content.word, "member" | "member-range")
                && let Some(adopted) = self.adopt(heir, child)
            {
                self.merge(adopted, child);
            }
        }
    }
}

impl Tree<'_> {
    pub(super) fn remove_ranges(&mut self) {
        if let Some(ranges) = self.root().at("interfaces interface-range").map(|node| node.id) {
            self.remove(ranges);
        }
    }
}

/// `ge-0/0/1 to ge-0/0/5`.
fn between(first: &str, last: &str) -> Option<Vec<String>> {
    fn parts(name: &str) -> IResult<&str, (&str, u32, u32, u32)> {
        let media = terminated(take_till1(|c| c == '-'), char('-'));
        all_consuming((media, u32, preceded(char('/'), u32), preceded(char('/'), u32))).parse(name)
    }
    let (_, (media, first_slot, first_card, first_port)) = parts(first).ok()?;
    let (_, (_, last_slot, last_card, last_port)) = parts(last).ok()?;
    let mut names = Vec::new();
    for slot in first_slot..=last_slot {
        for card in first_card.min(last_card)..=first_card.max(last_card) {
            let low = if (slot, card) == (first_slot, first_card) { first_port } else { 0 };
            let is_last = (slot, card) == (last_slot, last_card);
            let high = if is_last { last_port } else { low.max(*USUAL_PORTS.end()) };
            let ports = (low..=high).take(MOST_MEMBERS + 1);
            names.extend(ports.map(|port| format!("{media}-{slot}/{card}/{port}")));
            if names.len() > MOST_MEMBERS {
                return None;
            }
        }
    }
    Some(names)
}

/// `ge-0/0/1`, `ge-0/[0-1]/[1,3,5-7]` or `ge-0/0/*`.
fn spelled_out(member: &str) -> Option<Vec<String>> {
    const LONGEST_NAME: usize = 200;
    let member = match member.strip_suffix('*') {
        Some(card) => format!("{card}[{}-{}]", USUAL_PORTS.start(), USUAL_PORTS.end()),
        None => member.to_owned(),
    };
    if member.contains('*') || member.len() > LONGEST_NAME {
        return None;
    }
    let mut pieces = member.split('[');
    let mut names = vec![pieces.next()?.to_owned()];
    for piece in pieces {
        let (list, tail) = piece.split_once(']')?;
        let ranges: Vec<_> =
            list.split(',').map(|item| range(item.trim())).collect::<Option<_>>()?;
        let longer = names.iter().flat_map(|name| {
            ranges.iter().cloned().flatten().map(move |number| format!("{name}{number}{tail}"))
        });
        names = longer.take(MOST_MEMBERS + 1).collect();
    }
    (names.len() <= MOST_MEMBERS).then_some(names)
}
