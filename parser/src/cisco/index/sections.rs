//! The outline: blocks, and runs of top-level lines about one thing.

use std::sync::LazyLock;

use crate::Span;
use crate::cisco::syntax::{Placed, Table, Words, abbreviates};
use crate::index::{Category, Mention, Section};

#[derive(Clone, Copy)]
enum Topic {
    /// A section even with no lines under it.
    Protocol,
    /// A run of any length, for each VRF.
    Routes,
    /// A run of two lines or more.
    Service,
    None,
}

static TOPICS: LazyLock<Table<Topic>> = LazyLock::new(|| {
    Table::new(&[&[
        ("ip|ipv6 route", Topic::Routes),
        ("router, ipv6 router, address-family", Topic::Protocol),
        (
            "aaa, logging, ntp, service, snmp-server, spanning-tree, username, ip nat",
            Topic::Service,
        ),
        ("ip router, ipv6 router isis, route, address", Topic::None),
    ]])
});

struct Draft {
    section: Section,
    /// For a line that may be part of a run: what the lines of the run have in common.
    run: Option<String>,
    /// It is too little to be a section, unless more lines join it.
    is_slight: bool,
}

pub fn build(text: &str, statements: &[Placed], mentions: &[Mention]) -> Vec<Section> {
    let mut drafts: Vec<Draft> = Vec::new();
    let mut adjoins = false;
    for line in statements {
        let first = mentions.partition_point(|mention| mention.span.start < line.span.start);
        let defined = mentions.get(first).filter(|mention| mention.defines == Some(line.extent));
        let next = draft(text, line, defined);
        let follows = std::mem::replace(&mut adjoins, next.is_some());
        let Some(next) = next else { continue };
        match drafts.last_mut().filter(|last| follows && last.run.is_some() && last.run == next.run)
        {
            Some(run) => {
                (run.section.span, run.is_slight) = (run.section.span.to(line.span), false)
            }
            None => drafts.push(next),
        }
    }
    let sections = drafts.into_iter().filter(|draft| !draft.is_slight).map(|draft| draft.section);
    within(None, &mut sections.peekable())
}

fn draft(text: &str, line: &Placed, defined: Option<&Mention>) -> Option<Draft> {
    let section = |head: Span, category| {
        let title = Words::new(&text[head.range()], head).collect::<Vec<_>>().join(" ");
        Section { title, category, head, span: line.extent, children: Vec::new() }
    };
    let up_to = |last: Span| Span { end: last.end, ..line.span };
    let block = |section| Some(Draft { section, run: None, is_slight: false });
    let topic = TOPICS.find(line.words());
    if let Some(body) = line.body {
        return block(section(banner_head(line, body), Category::Other));
    }
    if let Some(Mention { symbol, span, .. }) = defined {
        let category = symbol.kind.category;
        if category == Category::Interface
            && line.words().nth(1).is_some_and(|word| !abbreviates(word, "range"))
        {
            let title = format!("interface {}", symbol.name);
            return block(Section { title, ..section(line.span, category) });
        }
        let is_entry = matches!(category, Category::List | Category::Filter | Category::Other);
        return match line.parent {
            _ if line.extent != line.span => block(section(line.span, category)),
            Some(_) => None,
            None if is_entry => {
                let run = Some(format!("{} {}", symbol.kind.noun, symbol.name));
                Some(Draft { section: section(up_to(*span), category), run, is_slight: false })
            }
            None => block(section(line.span, category)),
        };
    }
    let (mut words, kind) =
        topic.map_or((line.words(), Topic::None), |hit| (hit.arguments, hit.meaning));
    let category = match kind {
        Topic::Protocol => return block(section(line.span, Category::Protocol)),
        _ if line.extent != line.span => return block(section(line.span, Category::Other)),
        _ if line.parent.is_some() => return None,
        Topic::None => return None,
        Topic::Service => Category::Other,
        Topic::Routes => {
            if words.eat("vrf") {
                words.next();
            }
            Category::Protocol
        }
    };
    let section = section(up_to(words.last_span()), category);
    Some(Draft {
        run: Some(section.title.clone()),
        section,
        is_slight: category == Category::Other,
    })
}

/// The words before the delimiter.
fn banner_head(line: &Placed, body: Span) -> Span {
    let opening = &line.text[..body.range().start - line.span.range().start];
    let keywords = opening.trim_end().rsplit_once(char::is_whitespace);
    let is_macro = line.words().eat_whole("macro");
    let head = keywords.filter(|_| !is_macro).map_or(opening, |(head, _)| head.trim_end());
    Span::new(line.span.file, line.span.range().start..line.span.range().start + head.len())
}

/// Nests by span, since a global line may stand in the middle of a block that goes on after it.
fn within(
    outer: Option<Span>,
    rest: &mut std::iter::Peekable<impl Iterator<Item = Section>>,
) -> Vec<Section> {
    let mut sections = Vec::new();
    while let Some(section) =
        rest.next_if(|next| outer.is_none_or(|outer| outer.contains(next.span)))
    {
        sections.push(Section { children: within(Some(section.span), rest), ..section });
    }
    sections
}
