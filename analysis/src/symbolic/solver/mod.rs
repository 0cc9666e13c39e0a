//! Finds values that make terms true. Z3 is told only what a question depends on.

mod screen;
mod worker;

use std::time::Instant;

use rustc_hash::{FxHashMap, FxHashSet};

use self::worker::{Job, Reply, Worker};
use super::{Bool, Model, Symbols};
use crate::cancel::{Cancel, is_past};

pub(crate) enum Answer {
    Possible(Model),
    Impossible,
}

/// Why there is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stopped {
    TimedOut,
    /// Z3 gave up, or could not be started.
    Failed,
}

/// It keeps what it has learned from one question to the next.
pub(crate) struct Solver<'s> {
    symbols: &'s Symbols<'s>,
    cancel: Cancel,
    deadline: Option<Instant>,
    /// Started by the first question that may have a model.
    worker: Option<Worker>,
    /// The terms that Z3 has, or will have with the next job.
    known: FxHashSet<u32>,
    /// The facts about the others.
    waiting: FxHashMap<u32, Vec<Bool>>,
    facts_read: usize,
    next: Job,
}

impl<'s> Solver<'s> {
    /// If `cancel` is set, a question unwinds as a simulation does.
    pub fn new(symbols: &'s Symbols<'s>, cancel: &Cancel, deadline: Option<Instant>) -> Self {
        let (worker, known, waiting, facts_read, next) = Default::default();
        let cancel = cancel.clone();
        Solver { symbols, cancel, deadline, worker, known, waiting, facts_read, next }
    }

    /// Has later models give this term a value that agrees with all that is known about it.
    pub fn watch(&mut self, term: Bool) {
        self.include(term.position());
    }

    #[cfg(test)]
    pub fn watch_number(&mut self, term: super::Num) {
        self.include(term.0);
    }

    fn include(&mut self, position: u32) {
        let mut stack = vec![position];
        while let Some(position) = stack.pop() {
            if self.known.insert(position) {
                let node = self.symbols.node(position).clone();
                stack.extend(node.parts());
                self.next.nodes.push((position, node));
                for fact in self.waiting.remove(&position).unwrap_or_default() {
                    self.next.facts.push(fact);
                    stack.push(fact.position());
                }
            }
        }
    }

    fn read_facts(&mut self) {
        self.symbols.settle();
        let facts = self.symbols.0.borrow().facts[self.facts_read..].to_vec();
        self.facts_read += facts.len();
        for (about, fact) in facts {
            if self.known.contains(&about) {
                self.next.facts.push(fact);
                self.watch(fact);
            } else {
                self.waiting.entry(about).or_default().push(fact);
            }
        }
    }

    /// Whether all of `wanted` can hold at once.
    pub fn check(&mut self, wanted: &[Bool]) -> Result<Answer, Stopped> {
        self.search(wanted, false)?.ok_or(Stopped::Failed)
    }

    /// A quick look, which starts no Z3 for the sake of a model: if it is true, `wanted` cannot all hold.
    pub fn refutes(mut self, wanted: &[Bool]) -> bool {
        self.prepare(wanted.to_vec());
        wanted.contains(&Bool::FALSE)
            || screen::refutes(&self.next, &self.cancel, self.deadline) == Ok(true)
    }

    fn prepare(&mut self, wanted: Vec<Bool>) {
        wanted.iter().chain([&Bool::TRUE]).for_each(|&term| self.watch(term));
        self.read_facts();
        self.next.wanted = wanted;
    }

    /// `None` if it `is_optional`, and takes too much work.
    fn search(&mut self, wanted: &[Bool], is_optional: bool) -> Result<Option<Answer>, Stopped> {
        if self.symbols.and(wanted.iter().copied()) == Bool::FALSE {
            return Ok(Some(Answer::Impossible));
        }
        // A path that is free to answer anything can take thousands of lemmas to be made real. So
        // each answer is held to the empty path's, until it turns out to be in the way.
        let (mut hints, mut tried) = (Vec::new(), FxHashSet::default());
        loop {
            let variables = match self.run([wanted, &hints].concat(), is_optional)? {
                Reply::Possible(variables) => variables,
                Reply::Impossible(core) if core.iter().any(|term| hints.contains(term)) => {
                    hints.retain(|hint| !core.contains(hint));
                    continue;
                }
                Reply::Impossible(_) => return Ok(Some(Answer::Impossible)),
                Reply::GivenUp => return Ok(None),
            };
            let model = Model::new(self.symbols.terms.clone(), variables);
            let truths = self.symbols.refute(&model);
            if truths.is_empty() {
                return Ok(Some(Answer::Possible(model)));
            }
            truths.into_iter().for_each(|truth| self.symbols.constrain(Bool::TRUE, truth));
            hints.extend(
                self.symbols.paths.hints(&model).into_iter().filter(|&hint| tried.insert(hint)),
            );
        }
    }

    fn run(&mut self, wanted: Vec<Bool>, is_optional: bool) -> Result<Reply, Stopped> {
        self.cancel.check();
        if is_past(self.deadline) {
            return Err(Stopped::TimedOut);
        }
        self.prepare(wanted);
        if self.worker.is_none() && screen::refutes(&self.next, &self.cancel, self.deadline)? {
            return Ok(Reply::Impossible(std::mem::take(&mut self.next.wanted)));
        }
        let job = Job { is_optional, ..std::mem::take(&mut self.next) };
        let worker = match &mut self.worker {
            Some(worker) => worker,
            none => none.insert(Worker::start()?),
        };
        worker.run(job, &self.cancel, self.deadline)
    }

    /// A model of `wanted` that grants each of `wishes` in turn, if those before it allow. `model`
    /// is one of `wanted` alone. A wish that takes too much work is not granted, nor are the rest if
    /// the time runs out.
    pub fn grant(&mut self, wanted: &[Bool], wishes: &[Bool], model: Model) -> Model {
        self.wish(&mut wanted.to_vec(), wishes, model)
    }

    /// The same, and adds the wishes that it grants to `wanted`.
    pub fn wish(&mut self, wanted: &mut Vec<Bool>, wishes: &[Bool], model: Model) -> Model {
        self.pursue(wanted, wishes, model, true)
    }

    /// The same for one wish, however much work that takes.
    pub fn insist(&mut self, wanted: &mut Vec<Bool>, wish: Bool, model: Model) -> Model {
        self.pursue(wanted, &[wish], model, false)
    }

    fn pursue(
        &mut self,
        wanted: &mut Vec<Bool>,
        wishes: &[Bool],
        mut model: Model,
        is_optional: bool,
    ) -> Model {
        let wishes: Vec<Bool> =
            wishes.iter().copied().filter(|wish| wish.constant().is_none()).collect();
        wishes.iter().for_each(|&wish| self.watch(wish));
        self.read_facts();
        // The model need not keep to what has just come in.
        let (mut runs, mut is_stale) = (vec![&wishes[..]], !self.next.facts.is_empty());
        while let Some(run) = runs.pop().filter(|run| !run.is_empty()) {
            if !is_stale && run.iter().all(|&wish| model.holds(wish)) {
                wanted.extend(run);
                continue;
            }
            match self.search(&[wanted, run].concat(), is_optional) {
                Ok(Some(Answer::Possible(better))) => {
                    (model, is_stale) = (better, false);
                    wanted.extend(run);
                }
                Ok(_) if run.len() == 1 => {}
                Ok(_) => {
                    let (front, back) = run.split_at(run.len() / 2);
                    runs.extend([back, front]);
                }
                Err(_) => break,
            }
        }
        model
    }
}
