//! Where a config defines and uses names, and how it is laid out: what an editor navigates by.
//!
//! The index is of the text as written, not of the device. A deactivated, undone, unmodelled or
//! half-typed statement is in it like any other, so that a rename reaches it and completion works
//! within it.

use crate::Span;

#[derive(Clone, Debug, Default)]
pub struct Index {
    /// In file order. A word has several only where it could name several kinds of object.
    pub mentions: Vec<Mention>,
    /// The outermost sections, in file order.
    pub sections: Vec<Section>,
    /// Comments, descriptions, remarks and banners, in file order. A word there names nothing.
    pub prose: Vec<Span>,
}

/// A kind of named object. Each has its own names, so a route map and an access list may share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Kind {
    /// The vendor's word for it: `route map`, `policy`.
    pub noun: &'static str,
    pub category: Category,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Category {
    /// Its name is that of the model's interface, or of the port that has it as a unit.
    Interface,
    Vrf,
    /// A route map or policy statement.
    Policy,
    /// An access list or firewall filter.
    Filter,
    /// A list of prefixes, communities, paths, addresses or ports.
    List,
    /// Settings that others inherit: a peer group, a template, a configuration group.
    Group,
    Protocol,
    Other,
}

/// A named object. Mentions of one object are equal in this, however each is spelt.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Symbol {
    pub kind: Kind,
    /// What else tells it from a namesake, such as its routing instance. Usually empty.
    pub scope: String,
    /// In full and without quotes: `GigabitEthernet0/1` for `gi0/1`.
    pub name: String,
}

/// One place where a name is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mention {
    pub symbol: Symbol,
    /// The name alone, without quotes.
    pub span: Span,
    /// If the statement defines the object or adds to it: the statement, with its block.
    pub defines: Option<Span>,
    /// The user chose the name, and the router would behave alike with another. That is not so for
    /// an interface or a numbered access list.
    pub is_renamable: bool,
}

/// A block, or a run of lines about one thing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Section {
    /// Never empty: `interface GigabitEthernet0/1`, `term OTHERS`.
    pub title: String,
    pub category: Category,
    /// The words that the title comes from. They lie within `span`.
    pub head: Span,
    /// From its first word to its last, or to its closing brace.
    pub span: Span,
    /// In file order. They lie within `span`, and do not overlap.
    pub children: Vec<Section>,
}
