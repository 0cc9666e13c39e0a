//! Z3, on a thread of its own. A new thread has a new context, so no earlier question can change an
//! answer, and whoever waits for one can stop waiting.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use itertools::Either::{Left, Right};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use z3::{SatResult, StatisticsValue, ast};

use super::Stopped;
use crate::cancel::{Cancel, is_past};
use crate::symbolic::terms::{Bool, Node, Num};

const POLL: Duration = Duration::from_millis(5);

/// How long Z3 is given to stop.
const GRACE: Duration = Duration::from_secs(1);

/// What an optional job may always take, in Z3's count of its steps: about a tenth of a second. A
/// limit on time would make the answers depend on the machine.
const LEAST_WORK: u64 = 500_000;

/// Z3 recurses over some terms.
const STACK_BYTES: usize = 256 << 20;

#[derive(Clone, Default)]
pub(super) struct Job {
    /// New terms, with their positions.
    pub nodes: Vec<(u32, Node)>,
    pub facts: Vec<Bool>,
    /// For this job alone.
    pub wanted: Vec<Bool>,
    /// Its terms and facts are forgotten afterwards.
    pub is_alone: bool,
    /// It is given up if it takes far more work than the other jobs have.
    pub is_optional: bool,
}

pub(super) enum Reply {
    /// The variables' values, by position.
    Possible(FxHashMap<u32, i64>),
    /// With some of the wanted terms that are enough for that.
    Impossible(Vec<Bool>),
    GivenUp,
}

pub(super) struct Worker {
    /// Closing the first ends the thread, and closing the second interrupts Z3.
    lines: Option<(Sender<Job>, Sender<()>)>,
    replies: Receiver<Option<Reply>>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    pub fn start() -> Result<Worker, Stopped> {
        let ((jobs, inbox), (leash, held), (outbox, replies)) = (channel(), channel(), channel());
        let thread = thread::Builder::new().stack_size(STACK_BYTES);
        let thread =
            thread.spawn(move || serve(inbox, held, outbox)).map_err(|_| Stopped::Failed)?;
        Ok(Worker { lines: Some((jobs, leash)), replies, thread: Some(thread) })
    }

    pub fn run(
        &mut self,
        job: Job,
        cancel: &Cancel,
        deadline: Option<Instant>,
    ) -> Result<Reply, Stopped> {
        let (jobs, _) = self.lines.as_ref().ok_or(Stopped::TimedOut)?;
        jobs.send(job).map_err(|_| Stopped::Failed)?;
        loop {
            match self.replies.recv_timeout(POLL) {
                Ok(reply) => return reply.ok_or(Stopped::Failed),
                Err(RecvTimeoutError::Disconnected) => return Err(Stopped::Failed),
                Err(RecvTimeoutError::Timeout) if is_past(deadline) => {
                    self.lines = None;
                    return Err(Stopped::TimedOut);
                }
                Err(RecvTimeoutError::Timeout) => cancel.check(),
            }
        }
    }
}

/// Z3 should not be running when the process ends. But it is deaf while it reads a large formula,
/// and a time limit must hold.
impl Drop for Worker {
    fn drop(&mut self) {
        self.lines = None;
        let ends = || loop {
            if let Err(why) = self.replies.recv_timeout(GRACE) {
                break why == RecvTimeoutError::Disconnected;
            }
        };
        self.thread.take().filter(|_| ends()).map(JoinHandle::join);
    }
}

fn serve(jobs: Receiver<Job>, leash: Receiver<()>, replies: Sender<Option<Reply>>) {
    let context = z3::Context::thread_local();
    let (handle, (serving, served)) = (context.handle(), channel::<()>());
    thread::scope(|scope| {
        let interrupt = move || {
            _ = leash.recv();
            // Z3 forgets an interrupt that comes between two checks.
            while served.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                handle.interrupt();
            }
        };
        if thread::Builder::new().spawn_scoped(scope, interrupt).is_ok() {
            let mut session = Session::new();
            for job in jobs {
                let (is_alone, reply) = (job.is_alone, session.run(job));
                // This comes before the reply, as the process may end right after that.
                if is_alone {
                    session = Session::new();
                }
                _ = replies.send(reply);
            }
            drop(serving);
        }
    });
}

struct Session {
    solver: z3::Solver,
    bools: FxHashMap<u32, ast::Bool>,
    numbers: FxHashMap<u32, ast::Int>,
    variables: Vec<u32>,
    /// The most work that a job which was not optional took to find a model.
    dearest: u64,
    /// The limit on work that Z3 has been told of.
    most: Option<u32>,
}

impl Session {
    fn new() -> Session {
        let (bools, numbers, variables) = Default::default();
        Session { solver: z3::Solver::new(), bools, numbers, variables, dearest: 0, most: None }
    }

    fn bool(&self, term: Bool) -> ast::Bool {
        let own = &self.bools[&term.position()];
        if term.is_negated() { own.not() } else { own.clone() }
    }

    fn number(&self, term: Num) -> &ast::Int {
        &self.numbers[&term.0]
    }

    fn add(&mut self, position: u32, node: Node) {
        let all = |parts: &[Bool]| parts.iter().map(|&part| self.bool(part)).collect_vec();
        let term = match node {
            Node::And(parts) if parts.is_empty() => Left(ast::Bool::from_bool(true)),
            Node::And(parts) => Left(ast::Bool::and(&all(&parts))),
            Node::AtMost(a, b) => Left(self.number(a).le(self.number(b))),
            Node::AtMostOf(most, parts) => {
                let parts = all(&parts);
                Left(ast::Bool::pb_le(
                    &parts.iter().map(|part| (part, 1)).collect_vec(),
                    most as i32,
                ))
            }
            Node::Flag => {
                self.variables.push(position);
                Left(ast::Bool::new_const(position))
            }
            Node::Number(low, high) => {
                self.variables.push(position);
                let number = ast::Int::new_const(position);
                self.solver.assert(number.ge(ast::Int::from_i64(low)));
                self.solver.assert(number.le(ast::Int::from_i64(high)));
                Right(number)
            }
            Node::Constant(value) => Right(ast::Int::from_i64(value)),
            Node::Either(condition, a, b) => {
                Right(self.bool(condition).ite(self.number(a), self.number(b)))
            }
            Node::Sum(a, b) => Right(ast::Int::add(&[self.number(a), self.number(b)])),
        };
        match term {
            Left(term) => drop(self.bools.insert(position, term)),
            Right(term) => drop(self.numbers.insert(position, term)),
        }
    }

    fn work_done(&self) -> u64 {
        match self.solver.get_statistics().value("rlimit count") {
            Some(StatisticsValue::UInt(count)) => count.into(),
            Some(StatisticsValue::Double(count)) => count as u64,
            None => 0,
        }
    }

    fn check(&mut self, assumed: &[ast::Bool], is_optional: bool) -> SatResult {
        let most = u32::try_from(LEAST_WORK + 2 * self.dearest).ok().filter(|_| is_optional);
        if most != self.most {
            let mut limit = z3::Params::new();
            limit.set_u32("rlimit", most.unwrap_or(0));
            self.solver.set_params(&limit);
            self.most = most;
        }
        if is_optional {
            return self.solver.check_assumptions(assumed);
        }
        let (before, result) = (self.work_done(), self.solver.check_assumptions(assumed));
        if result == SatResult::Sat {
            self.dearest = self.dearest.max(self.work_done().saturating_sub(before));
        }
        result
    }

    fn run(&mut self, Job { mut nodes, facts, wanted, is_optional, .. }: Job) -> Option<Reply> {
        nodes.sort_unstable_by_key(|(position, _)| *position);
        nodes.into_iter().for_each(|(position, node)| self.add(position, node));
        facts.into_iter().for_each(|fact| self.solver.assert(self.bool(fact)));
        let assumed = wanted.iter().map(|&term| self.bool(term)).collect_vec();
        match self.check(&assumed, is_optional) {
            SatResult::Unsat => {
                let core: FxHashSet<ast::Bool> = self.solver.get_unsat_core().into_iter().collect();
                let each = wanted.into_iter().zip(&assumed).filter(|(_, own)| core.contains(own));
                let terms = each.map(|(term, _)| term).collect_vec();
                // Were Z3 to rewrite a term, a core that seems to lack it would be a false proof.
                (terms.iter().unique().count() >= core.len()).then_some(Reply::Impossible(terms))
            }
            SatResult::Unknown => is_optional.then_some(Reply::GivenUp),
            SatResult::Sat => {
                let model = self.solver.get_model()?;
                let value = |position: &u32| match self.bools.get(position) {
                    Some(flag) => model.eval(flag, true)?.as_bool().map(i64::from),
                    None => model.eval(&self.numbers[position], true)?.as_i64(),
                };
                let values =
                    self.variables.iter().map(|position| Some((*position, value(position)?)));
                values.collect::<Option<_>>().map(Reply::Possible)
            }
        }
    }
}
