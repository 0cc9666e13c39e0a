//! Devices to findings: joins parsed configs into a network, simulates it, and verifies assertions.
//! It does no I/O, and knows neither terminals nor editors.
//!
//! This crate is a part of the `cfglint` program and has no stable interface: what is `pub` here
//! is so for the other crates of the workspace.
#![doc(hidden)]

mod aside;
mod baseline;
mod bits;
mod cancel;
mod diagnostic;
mod diff;
mod edit;
mod explain;
mod forwarding;
mod ids;
mod network;
mod observe;
mod picture;
mod project;
mod remembered;
mod routing;
mod rules;
mod sets;
mod settings;
mod survey;
mod symbolic;
mod text;
mod truth;
mod verify;

pub use baseline::Baseline;
pub use cancel::Cancel;
pub use diagnostic::{Diagnostic, Edit, Fix, Label, Rule, Severity};
pub use diff::{
    Comparison, DiffOptions, Difference, Effect, Effort, Example, Failure, Flows, Likeness,
    PolicyDifference, Route, RouteAttributes,
};
pub use explain::{Description, TraceHop};
pub use forwarding::Packet;
pub use picture::{Picture, PictureFormat};
pub use project::{
    Allow, Checked, Cover, CoveredLine, Explanation, Extent, FileCoverage, Inferred, Key, Mending,
    Named, NextHopRow, Owner, Probe, Progress, Project, ReadFile, Remedy, Renewal, Role, RouteRow,
    Selection, SourceFile, Spot, TracePath, Traced, UsageError,
};
pub use settings::Settings;
pub use text::{is_unsafe, printable};
pub use verify::{
    Abstraction, Announced, CheckOptions, Counterexample, Engine, FailedDevice, InterfaceCache,
    LinkEnd, OffendingRoute, Outcome, Site, Verdict,
};
