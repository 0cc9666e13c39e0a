//! The simulator: the routes that each device settles on in one scenario.
//!
//! Each prefix is solved on its own ([`solver`]), reading the routes to next hops from other
//! prefixes' tables. [`Simulation`] repeats that until no table and no session changes.

mod aggregate;
mod as_path;
pub(crate) mod bgp;
pub(crate) mod interior;
pub(crate) mod isis;
mod leak;
pub(crate) mod lifted;
mod lineage;
mod order;
pub(crate) mod ospf;
mod plan;
pub(crate) mod policy;
mod probe;
#[cfg(test)]
mod random;
mod reader;
pub(crate) mod redistribute;
mod relevance;
mod route;
mod seeds;
mod simulation;
mod solver;
mod steps;
pub(crate) mod underlay;
pub(crate) mod vector;

pub(crate) use as_path::{AsPath, dotted};
pub(crate) use interior::{Blocked, Stop};
pub(crate) use lineage::{Held, Holding};
pub(crate) use order::{First, Order};
pub(crate) use plan::{Announcement, Plan, Seed};
pub(crate) use reader::{Match, Reader, Resolution};
pub(crate) use relevance::Relevance;
pub(crate) use route::{Attributes, Hop, Route};
pub(crate) use seeds::Inactive;
pub(crate) use simulation::{Arrival, Scenario, Simulation, Table};
pub(crate) use solver::{NodeState, Solver, Trust};
pub(crate) use steps::Steps;
