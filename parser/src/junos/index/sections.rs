//! Blocks, and runs of commands that start alike.

use super::extent;
use super::path::{Sense, Step, levels};
use super::rules::Usage;
use crate::Span;
use crate::index::{Category, Section};
use crate::junos::syntax::{TAGS, Word};
use crate::junos::tree::MAX_DEPTH;

#[derive(Default)]
pub(super) struct Outline {
    finished: Vec<Section>,
    /// The open blocks, the outermost first.
    blocks: Vec<Section>,
    /// The open runs, likewise. They lie within the last block.
    runs: Vec<Run>,
}

struct Run {
    section: Section,
    /// It is more than a piece of one leaf, such as the `then` of a lone `then accept`.
    is_worth_showing: bool,
}

/// The category of the block at the end of a path.
fn category(path: &[Step]) -> Category {
    match path {
        [.., Step { sense: Sense::Value(rule), .. }] if rule.usage == Usage::Defines => {
            rule.reading.object().map_or(Category::Other, |object| object.kind.category)
        }
        [.., outer, _] if outer.keyword() == Some("protocols") => Category::Protocol,
        _ => Category::Other,
    }
}

/// `None` if the words are blank.
fn section(words: &[Word], span: Span, category: Category) -> Option<Section> {
    let title = words.iter().map(|word| word.text).collect::<Vec<_>>().join(" ");
    let head = extent(words).filter(|_| !title.trim().is_empty())?;
    Some(Section { title, category, head, span, children: Vec::new() })
}

fn is_titled(section: &Section, steps: &[Step]) -> bool {
    section.title.split(' ').eq(steps.iter().flat_map(|step| step.word.text.split(' ')))
}

impl Outline {
    /// False if the block gets no section. The header's own steps start at `outside`.
    pub fn open_block(&mut self, header: &[Word], path: &[Step], outside: usize) -> bool {
        let tags = header.iter().take_while(|word| TAGS.contains(&word.text)).count();
        let category = if path.len() > outside { category(path) } else { Category::Other };
        let span = extent(header).filter(|_| self.blocks.len() < MAX_DEPTH.into());
        let opened = span.and_then(|span| section(&header[tags..], span, category));
        opened.map(|section| self.blocks.push(section)).is_some()
    }

    pub fn close_block(&mut self, end: Span) {
        if let Some(block) = self.blocks.pop() {
            self.attach(Section { span: block.span.to(end), ..block });
        }
    }

    /// Adds a command, whose own steps start at `base`.
    pub fn add_line(&mut self, line: Span, path: &[Step], base: usize) {
        let mut depth = 0;
        for level in levels(path).into_iter().filter(|level| level.steps.end > base) {
            let end = level.steps.end;
            let steps = &path[level.steps.start.max(base)..end];
            match self.runs.get_mut(depth).filter(|run| is_titled(&run.section, steps)) {
                Some(run) => (run.section.span.end, run.is_worth_showing) = (line.end, true),
                None => {
                    self.end_runs_from(depth);
                    let words: Vec<_> = steps.iter().map(|step| step.word).collect();
                    let Some(section) = section(&words, line, category(&path[..end])) else {
                        break;
                    };
                    let is_worth_showing = end < path.len() && (level.is_named || depth == 0);
                    self.runs.push(Run { section, is_worth_showing });
                }
            }
            depth += 1;
        }
        self.end_runs_from(depth);
    }

    pub fn end_runs(&mut self) {
        self.end_runs_from(0);
    }

    fn end_runs_from(&mut self, depth: usize) {
        while self.runs.len() > depth
            && let Some(run) = self.runs.pop()
        {
            if run.is_worth_showing || !run.section.children.is_empty() {
                self.attach(run.section);
            }
        }
    }

    fn attach(&mut self, section: Section) {
        let parent = self.runs.last_mut().map(|run| &mut run.section).or(self.blocks.last_mut());
        parent.map_or(&mut self.finished, |parent| &mut parent.children).push(section);
    }

    pub fn finish(mut self) -> Vec<Section> {
        self.end_runs();
        self.finished
    }
}
