//! Where blocks start and end. In a file with too many `}`, indentation mends the nesting.

use super::{Ending, Item, Statement};

pub(in crate::junos) struct Nesting {
    /// The column of each open block's header, the outermost first.
    indents: Vec<Option<usize>>,
    /// How many of the file's `}` are yet to be accounted for.
    surplus: isize,
}

/// The next statement or `}`.
pub(in crate::junos) fn next<'i, 'a>(later: &'i [Item<'a>]) -> Option<&'i Item<'a>> {
    later.iter().find(|item| matches!(item, Item::Statement(_) | Item::Close { .. }))
}

fn is_deeper(inner: Option<usize>, outer: Option<usize>) -> bool {
    inner.zip(outer).is_some_and(|(inner, outer)| inner > outer)
}

impl Nesting {
    pub fn new(items: &[Item]) -> Self {
        let balance = |item: &Item| match item {
            Item::Statement(Statement { ending: Ending::Brace | Ending::Redacted, .. }) => -1,
            Item::Close { .. } => 1,
            _ => 0,
        };
        Nesting { indents: Vec::new(), surplus: items.iter().map(balance).sum() }
    }

    /// Whether the statement opens a block, with a `{` or for want of one.
    pub fn opens(&mut self, statement: &Statement, next: Option<&Item>) -> bool {
        let Statement { indent, ending, .. } = *statement;
        let lacks_brace = ending == Ending::Missing
            && self.surplus > 0
            && matches!(next, Some(Item::Statement(next)) if is_deeper(next.indent, indent));
        self.surplus -= isize::from(lacks_brace);
        let opens = lacks_brace || matches!(ending, Ending::Brace | Ending::Redacted);
        if opens {
            // Indentation that does not grow says nothing about where a block ends.
            let grows = self.indents.last().is_none_or(|&outer| outer < indent);
            self.indents.push(indent.filter(|_| grows));
        }
        opens
    }

    /// Whether a `}` closes a block, and is no stray one.
    pub fn closes(&mut self, indent: Option<usize>, next: Option<&Item>) -> bool {
        let goes_on = |header: Option<usize>| match next {
            Some(Item::Statement(next)) => is_deeper(next.indent, header),
            Some(Item::Close { indent: next, .. }) => {
                next.is_some() && (*next == header || is_deeper(*next, header)) && indent != header
            }
            _ => false,
        };
        let closes = self.indents.pop_if(|header| self.surplus <= 0 || !goes_on(*header)).is_some();
        self.surplus -= isize::from(!closes);
        closes
    }
}
