//! Decides assertions: picks an engine, and replays its counterexample before anyone sees it.

mod case;
mod conclusion;
mod counterexample;
mod dispatch;
mod flow;
pub(crate) mod graph;
mod judge;
pub(crate) mod modular;
mod promised;
mod query;
mod replay;
pub(crate) mod routes;
mod scenarios;
mod shares;
mod sharing;
mod sighting;
mod simulate;
pub(crate) mod smt;
mod solving;
mod splitting;
mod states;
mod suspects;
mod tally;
mod verifier;

use std::time::Duration;

use cfglint_parser::Span;

use crate::diagnostic::Diagnostic;
pub use counterexample::{Counterexample, FailedDevice, LinkEnd};
pub(crate) use graph::Process;
pub use modular::InterfaceCache;
pub(crate) use query::{Property, Query};
use routes::RouteQuery;
pub use routes::{Announced, OffendingRoute, Site};
pub(crate) use sighting::Sighting;
pub use smt::Abstraction;
pub(crate) use verifier::Verifier;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Auto,
    Simulate,
    Graph,
    Scenarios,
    Smt,
    Modular,
}

impl Engine {
    pub const ALL: [Engine; 6] = [
        Engine::Auto,
        Engine::Simulate,
        Engine::Graph,
        Engine::Scenarios,
        Engine::Smt,
        Engine::Modular,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Engine::Auto => "auto",
            Engine::Simulate => "simulate",
            Engine::Graph => "graph",
            Engine::Scenarios => "scenarios",
            Engine::Smt => "smt",
            Engine::Modular => "modular",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct CheckOptions {
    pub engine: Engine,
    /// For each assertion, unless the settings give one.
    pub timeout: Duration,
}

impl CheckOptions {
    pub const DEFAULT: CheckOptions =
        CheckOptions { engine: Engine::Auto, timeout: Duration::from_secs(60) };
}

/// An `assert` or `interface` statement, with its names looked up.
pub(crate) struct Assertion {
    pub span: Span,
    pub device: Option<String>,
    pub task: Task,
}

pub(crate) enum Task {
    Decide(Box<Query>),
    Routes(Box<RouteQuery>),
    Interface(Box<modular::Interface>),
    /// It names something that does not exist. That is reported, unless a device may be missing.
    Invalid,
}

impl Task {
    pub fn interface(&self) -> Option<&modular::Interface> {
        if let Task::Interface(interface) = self { Some(interface) } else { None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub span: Span,
    pub device: Option<String>,
    /// The engine that worked on it, if any did.
    pub engine: Option<Engine>,
    /// How much of BGP's decision process the `smt` engine needed to reach the verdict.
    pub abstraction: Option<Abstraction>,
    pub verdict: Verdict,
    /// Why it is not proved. This is here even if an `allow` keeps it from the findings.
    pub diagnostic: Option<Diagnostic>,
    /// Further findings about it: other routers that an interface fails on, or that the interfaces are too weak.
    pub remarks: Vec<Diagnostic>,
}

impl Outcome {
    const SKIPPED: &str = "it was not checked: the rules about assertions are off";

    pub(crate) fn skipped(Assertion { span, device, .. }: &Assertion) -> Outcome {
        let verdict = Verdict::Unknown(Outcome::SKIPPED.into());
        Outcome {
            span: *span,
            device: device.clone(),
            engine: None,
            abstraction: None,
            verdict,
            diagnostic: None,
            remarks: Vec::new(),
        }
    }

    pub fn is_skipped(&self) -> bool {
        matches!(&self.verdict, Verdict::Unknown(reason) if reason == Outcome::SKIPPED)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Proved,
    Violated(Box<Counterexample>),
    /// With the reason.
    Unknown(String),
}

impl Verdict {
    pub fn name(&self) -> &'static str {
        match self {
            Verdict::Proved => "proved",
            Verdict::Violated(_) => "violated",
            Verdict::Unknown(_) => "unknown",
        }
    }
}
