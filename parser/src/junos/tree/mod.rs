//! The configuration as the router holds it: one node for each word of each path.

mod commands;
mod comments;
mod groups;
mod insert;
mod load;
mod node;
mod ranges;
pub(super) mod wildcard;

use std::borrow::Cow;
use std::iter::successors;
use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

pub(super) use groups::expand;
pub(super) use load::load;
pub(super) use node::Node;
use rustc_hash::FxHashMap;

use super::grammar::{Extent, Key, Meaning, ROOT, Role, Shape};
use crate::{Span, SyntaxError};

/// No real path is this long. Deeper words are dropped, so that walks of the tree can recurse.
pub(super) const MAX_DEPTH: u8 = 48;

/// Most nodes have a child or two. Up to this many, looking at each is quicker than hashing.
const FEW_CHILDREN: u8 = 8;

/// Nodes are numbered in the order that they are made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct NodeId(NonZeroU32);

impl NodeId {
    const ROOT: NodeId = NodeId(NonZeroU32::MIN);

    fn new(index: usize) -> Self {
        NodeId(NonZeroU32::MIN.saturating_add(index as u32))
    }

    pub(super) fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// The statement that first mentions a node.
#[derive(Clone, Copy, Default)]
struct Source {
    span: Span,
    is_command: bool,
}

#[derive(Clone)]
struct Content<'a> {
    word: Cow<'a, str>,
    meaning: Meaning,
    source: Source,
    fault: Option<Box<SyntaxError>>,
}

/// Siblings are a linked list, so that `delete` and `insert` take constant time.
#[derive(Clone, Copy, Default)]
struct Links {
    parent: Option<NodeId>,
    first: Option<NodeId>,
    last: Option<NodeId>,
    previous: Option<NodeId>,
    next: Option<NodeId>,
    /// The child whose meaning is `sole`.
    sole: Option<NodeId>,
}

pub(super) struct Entry<'a> {
    content: Content<'a>,
    /// What tells it from its siblings.
    key: Key<'a>,
    links: Links,
    depth: u8,
    /// How many children it has been given, removed ones too.
    births: u8,
    inactive: bool,
    /// It has had an `apply-groups` or `apply-groups-except`, as few nodes do.
    has_directive: bool,
    /// That holds of it, or of a node under it.
    leads_to_directive: bool,
}

pub(super) struct Tree<'a> {
    entries: Vec<Entry<'a>>,
    /// The children of the nodes that have more than a few.
    index: FxHashMap<(NodeId, Key<'a>), NodeId>,
    /// The nodes that may stand for any name: wildcards, and damaged blocks.
    wildcards: Vec<NodeId>,
    /// The nodes that have been marked inactive, and may still be.
    deactivated: Vec<NodeId>,
    /// Each statement, with each node that one of its paths ends at.
    pub ends: Vec<(Span, NodeId)>,
    /// Each node of a group or interface range, with each node that inherits from it.
    pub heirs: Vec<(NodeId, NodeId)>,
}

impl<'a> Index<NodeId> for Tree<'a> {
    type Output = Entry<'a>;

    fn index(&self, id: NodeId) -> &Entry<'a> {
        &self.entries[id.index()]
    }
}

impl IndexMut<NodeId> for Tree<'_> {
    fn index_mut(&mut self, id: NodeId) -> &mut Self::Output {
        &mut self.entries[id.index()]
    }
}

impl<'a> Entry<'a> {
    fn new(key: Key<'a>, content: Content<'a>, depth: u8) -> Self {
        let links = Links::default();
        Entry {
            content,
            key,
            links,
            depth,
            births: 0,
            inactive: false,
            has_directive: false,
            leads_to_directive: false,
        }
    }
}

impl<'a> Content<'a> {
    fn new(word: impl Into<Cow<'a, str>>, meaning: Meaning, source: Source) -> Self {
        Content { word: word.into(), meaning, source, fault: None }
    }
}

impl<'a> Tree<'a> {
    fn new(capacity: usize) -> Self {
        let meaning = Meaning::new(Shape::Block(&ROOT), Role::Modelled, Extent::Same);
        let content = Content::new("", meaning, Source::default());
        let mut entries = Vec::with_capacity(capacity);
        entries.push(Entry::new(Key::Word("".into()), content, 0));
        let index = FxHashMap::with_capacity_and_hasher(capacity / 3, Default::default());
        Tree {
            entries,
            index,
            wildcards: Vec::new(),
            deactivated: Vec::new(),
            ends: Vec::with_capacity(capacity / 2),
            heirs: Vec::new(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn root(&self) -> Node<'_> {
        self.node(NodeId::ROOT)
    }

    fn shape(&self, id: NodeId) -> Shape {
        self[id].content.meaning.shape
    }

    fn children(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        successors(self[id].links.first, |&child| self[child].links.next)
    }

    /// The node itself comes first, and the root last.
    fn ancestors(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        successors(Some(id), |&node| self[node].links.parent)
    }

    fn keyed(&self, parent: NodeId, key: Key<'_>) -> Option<NodeId> {
        if self[parent].births <= FEW_CHILDREN {
            let mut latest_first =
                successors(self[parent].links.last, |&id| self[id].links.previous);
            return latest_first.find(|&id| self[id].key == key);
        }
        let index: &FxHashMap<(NodeId, Key<'_>), NodeId> = &self.index;
        index.get(&(parent, key)).copied()
    }

    /// A keyword or a name, which has only one spelling.
    fn named(&self, parent: NodeId, word: &str) -> Option<NodeId> {
        self.keyed(parent, Key::Word(word.into()))
    }

    /// The child that this word means, however either is spelled.
    fn child(&self, parent: NodeId, word: &str) -> Option<NodeId> {
        self.named(parent, word)
            .or_else(|| self.keyed(parent, self.shape(parent).meaning(word).kind?.key(word)?))
    }

    /// The children that a new one with this meaning would replace.
    fn rivals(&self, parent: NodeId, meaning: Meaning) -> impl Iterator<Item = NodeId> {
        let sole = self[parent].links.sole.filter(|_| meaning.sole);
        meaning
            .rivals
            .split_ascii_whitespace()
            .filter_map(move |word| self.named(parent, word))
            .chain(sole)
    }

    fn add(&mut self, parent: NodeId, key: Key<'a>, content: Content<'a>) -> NodeId {
        let id = NodeId::new(self.entries.len());
        if content.meaning.role == Role::Directive {
            self[parent].has_directive = true;
            for above in self.ancestors(parent).collect::<Vec<_>>() {
                self[above].leads_to_directive = true;
            }
        }
        if wildcard::pattern(&content.word).is_some() || content.meaning.role == Role::Damaged {
            self.wildcards.push(id);
        }
        if content.meaning.sole {
            self[parent].links.sole = Some(id);
        }
        let depth = self[parent].depth.saturating_add(1);
        self.entries.push(Entry::new(key, content, depth));
        self.link(id, parent, None);
        self[parent].births = self[parent].births.saturating_add(1);
        let mut unindexed = match self[parent].births.checked_sub(FEW_CHILDREN) {
            None | Some(0) => None,
            Some(1) => self[parent].links.first,
            Some(_) => Some(id),
        };
        while let Some(child) = unindexed {
            self.index.insert((parent, self[child].key.clone()), child);
            unindexed = self[child].links.next;
        }
        id
    }

    /// Puts a node before `next`, or else last.
    fn link(&mut self, id: NodeId, parent: NodeId, next: Option<NodeId>) {
        let previous = match next {
            Some(next) => self[next].links.previous.replace(id),
            None => self[parent].links.last.replace(id),
        };
        match previous {
            Some(previous) => self[previous].links.next = Some(id),
            None => self[parent].links.first = Some(id),
        }
        self[id].links = Links { parent: Some(parent), previous, next, ..self[id].links };
    }

    /// Takes a node from among its siblings, and gives the parent that it had.
    fn unlink(&mut self, id: NodeId) -> Option<NodeId> {
        let Links { previous, next, .. } = self[id].links;
        let parent = self[id].links.parent.take()?;
        match previous {
            Some(previous) => self[previous].links.next = next,
            None => self[parent].links.first = next,
        }
        match next {
            Some(next) => self[next].links.previous = previous,
            None => self[parent].links.last = previous,
        }
        Some(parent)
    }

    fn remove(&mut self, id: NodeId) -> Option<NodeId> {
        let parent = self.unlink(id)?;
        self[parent].links.sole.take_if(|sole| *sole == id);
        let key = (parent, self[id].key.clone());
        if self.index.get(&key) == Some(&id) {
            self.index.remove(&key);
        }
        Some(parent)
    }

    fn set_inactive(&mut self, id: NodeId, inactive: bool) {
        self[id].inactive = inactive;
        self.deactivated.extend(inactive.then_some(id));
    }

    fn delete_inactive(&mut self) {
        let mut marked = std::mem::take(&mut self.deactivated);
        marked.sort();
        for id in marked {
            if self[id].inactive {
                self.delete(id);
            }
        }
    }

    /// Removes a node, and the words before it that mean nothing without it.
    fn delete(&mut self, mut id: NodeId) {
        while let Some(parent) = self.remove(id)
            && self[parent].links.first.is_none()
            && self.shape(parent).is_partial()
        {
            id = parent;
        }
    }
}
