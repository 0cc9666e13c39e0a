//! What a comparison of two versions comes to.

use std::net::IpAddr;
use std::time::Duration;

use ipnet::IpNet;

use crate::diagnostic::Label;
use crate::forwarding::Packet;
use crate::project::{Explanation, SourceFile};
use crate::verify::LinkEnd;

#[derive(Clone, Copy, Debug)]
pub struct DiffOptions {
    /// The most links that fail at once. `None` for any number.
    pub failures: Option<usize>,
    /// For the search. Comparing policies, and finding the lines to blame, may each take as long.
    pub timeout: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Likeness {
    Equivalent,
    Different,
    Unknown,
}

/// Its spans are in `files`.
pub struct Comparison {
    /// The old version's, and then the new one's.
    pub files: Vec<SourceFile>,
    /// How many of them are the old version's.
    pub old_files: usize,
    pub likeness: Likeness,
    /// One for each cause. Those that are beyond doubt come first.
    pub differences: Vec<Difference>,
    /// The routes that a BGP session treats differently. Those that are beyond doubt come first.
    pub policy_differences: Vec<PolicyDifference>,
    /// The changed flows whose causes were not looked for.
    pub unexplained: Vec<Flows>,
    /// Why flows that are alike in the model may not be, or were not all compared.
    pub doubts: Vec<Explanation>,
    /// What differs and bears on no flow here, or is no difference by itself.
    pub remarks: Vec<Explanation>,
    /// Routes from external neighbours that no `announce` gives might fare differently.
    pub omits_outside: bool,
    /// Unless they are equivalent: the most failures with which the versions are known to be alike.
    pub alike_up_to: Option<usize>,
    /// Set if scenarios with this many failures, or more, were not all compared.
    pub stopped_at: Option<usize>,
    pub effort: Effort,
}

pub struct Effort {
    pub classes: usize,
    /// The classes that are alike under any failures by the structure of the configs.
    pub proved_by_structure: usize,
    /// The scenarios that were simulated for the others.
    pub scenarios: usize,
    /// The BGP sessions whose policies were compared for all routes, as their structure differs.
    pub sessions: usize,
}

/// The gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Effect {
    Lost,
    Delivered,
    Rerouted,
    LostElsewhere,
}

pub struct Difference {
    pub message: String,
    pub effect: Effect,
    /// The changed lines that are responsible.
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    /// Why a real network might not show it.
    pub doubt: Option<Explanation>,
    /// `None` if the flows start at a device that only one version has.
    pub example: Option<Example>,
    pub flows: Vec<Flows>,
}

/// A route that the versions treat differently, on its way from or to a BGP neighbour.
pub struct PolicyDifference {
    pub message: String,
    /// The lines that decide on it in each version.
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    /// Why a real router might not show it.
    pub doubt: Option<Explanation>,
    /// The network has no such route, and no external neighbour to send one. It sways no verdict.
    pub is_latent: bool,
    pub device: String,
    pub is_import: bool,
    /// That of the example, and then the others for which the same lines decide.
    pub neighbors: Vec<IpAddr>,
    /// That of the example, and then the others of the network's own routes that fare likewise.
    pub prefixes: Vec<IpNet>,
    /// As the policies are given it, unless it is made up for the neighbour.
    pub route: Option<RouteAttributes>,
    /// As the old and the new version accept or send it, if they do.
    pub results: [Option<RouteAttributes>; 2],
    /// The line of an `.intent` file that has an external neighbour announce it.
    pub statement: Option<String>,
}

pub struct RouteAttributes {
    /// `path 64500 and MED 10`.
    pub summary: String,
    pub as_path: Vec<u32>,
    pub communities: Vec<String>,
    pub med: Option<u32>,
    pub local_preference: Option<u32>,
    pub origin: &'static str,
}

/// A packet whose change has been replayed.
pub struct Example {
    pub source: String,
    pub failure: Failure,
    pub packet: Packet,
    /// The old one and the new.
    pub routes: [Route; 2],
}

pub struct Failure {
    /// Each link's ends.
    pub links: Vec<Vec<LinkEnd>>,
    /// ` when link a-b fails`, or nothing.
    pub when: String,
}

/// One path of a packet in one version.
pub struct Route {
    pub devices: Vec<String>,
    pub is_delivered: bool,
    /// `c → d ✗ no route`.
    pub story: String,
    /// The options of a `trace` command that shows it.
    pub replay: Vec<String>,
}

/// Some traffic from each of the sources to each of the destinations changes.
pub struct Flows {
    pub effect: Effect,
    /// Filters tell some of these packets apart, so the change may not be to all of them.
    pub is_partial: bool,
    pub failure: Failure,
    pub sources: Vec<String>,
    pub destinations: Vec<String>,
}

impl Likeness {
    /// `differences` has the doubt about each.
    pub(super) fn of<'a>(
        differences: impl Iterator<Item = &'a Option<Explanation>>,
        doubts: &[Explanation],
    ) -> Likeness {
        match differences.map(Option::is_none).max() {
            Some(true) => Likeness::Different,
            None if doubts.is_empty() => Likeness::Equivalent,
            _ => Likeness::Unknown,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Likeness::Equivalent => "equivalent",
            Likeness::Different => "different",
            Likeness::Unknown => "unknown",
        }
    }
}

impl Effect {
    pub fn name(self) -> &'static str {
        match self {
            Effect::Lost => "lost",
            Effect::Delivered => "delivered",
            Effect::Rerouted => "rerouted",
            Effect::LostElsewhere => "lost-elsewhere",
        }
    }

    /// Completes the sentence "traffic ...".
    pub(super) fn words(self) -> &'static str {
        match self {
            Effect::Lost => "is now lost",
            Effect::Delivered => "is now delivered",
            Effect::Rerouted => "takes other paths",
            Effect::LostElsewhere => "is lost in another place",
        }
    }
}

impl Flows {
    /// In one line, with only the first few of many names.
    pub fn summary(&self) -> String {
        let [from, to] =
            [&self.sources, &self.destinations].map(|own| crate::explain::sampled(own.clone()));
        let some = if self.is_partial { "some " } else { "" };
        format!("{some}traffic from {from} to {to} {}{}", self.effect.words(), self.failure.when)
    }
}
