//! The kinds of finding. A lint is one file here, with its manual page, and a line in [`ALL`].

/// Declares a rule. Its doc comment is its manual page: a sentence of summary, a blank line, then
/// what it finds and why. Under `## Bad` and `## Good`, each block names its language and its
/// file, and the tests run both examples.
macro_rules! rule {
    ($(#[doc = $line:literal])+ $id:ident = $name:literal, $severity:ident, $pass:expr) => {
        impl $crate::rules::Rule {
            pub(crate) const $id: Self = Self {
                name: $name,
                severity: $crate::diagnostic::Severity::$severity,
                page: concat!($($line, "\n"),+),
                pass: $pass,
            };
        }
    };
}

mod addressing;
mod adjacency;
mod ambiguous_routing;
mod bgp_session_mismatch;
mod blackhole;
mod context;
mod duplicate_address;
mod duplicate_router_id;
mod forwarding_loop;
mod grouping;
mod host_bits;
mod inactive_aggregate;
mod inactive_network;
mod incomplete_check;
mod incomplete_ibgp_mesh;
mod input;
mod interfaces;
mod losses;
mod missing_bgp_policy;
mod missing_trunk_vlan;
mod names;
pub(crate) mod no_convergence;
mod outsiders;
mod overlapping_subnets;
mod own_prefix_accepted;
mod prospects;
mod route_leak;
mod run;
mod settings;
mod shadowed_entry;
mod unresolved_next_hop;
pub(crate) mod unused_allow;
mod verdicts;

use cfglint_parser::intent::closest;
use itertools::Itertools;

use crate::diagnostic::{Diagnostic, Severity};
use crate::network::Network;
use crate::survey::{Loss, Survey};
pub(crate) use context::{Config, Memo, Routed};
pub(crate) use run::{of_configs, of_network, of_routes};

/// In order of name.
const ALL: &[Rule] = &[
    Rule::AMBIGUOUS_ROUTING,
    Rule::ASSERTION_UNKNOWN,
    Rule::ASSERTION_VIOLATED,
    Rule::BGP_SESSION_MISMATCH,
    Rule::BLACKHOLE,
    Rule::DUPLICATE_ADDRESS,
    Rule::DUPLICATE_HOSTNAME,
    Rule::DUPLICATE_ROUTER_ID,
    Rule::EIGRP_MISMATCH,
    Rule::FORWARDING_LOOP,
    Rule::HOST_BITS,
    Rule::IGNORED_CABLE,
    Rule::IGNORED_FILE,
    Rule::INACTIVE_AGGREGATE,
    Rule::INACTIVE_NETWORK,
    Rule::INCOMPLETE_CHECK,
    Rule::INCOMPLETE_IBGP_MESH,
    Rule::INTERFACE_INDUCTIVE,
    Rule::INTERFACE_INITIAL,
    Rule::INTERFACE_TOO_WEAK,
    Rule::INVALID_INTENT,
    Rule::INVALID_SETTINGS,
    Rule::INVALID_TOPOLOGY,
    Rule::ISIS_MISMATCH,
    Rule::MISSING_BGP_POLICY,
    Rule::MISSING_TRUNK_VLAN,
    Rule::NO_CONVERGENCE,
    Rule::OSPF_MISMATCH,
    Rule::OVERLAPPING_SUBNETS,
    Rule::OWN_PREFIX_ACCEPTED,
    Rule::ROUTE_LEAK,
    Rule::SHADOWED_ENTRY,
    Rule::SYNTAX_ERROR,
    Rule::UNDEFINED_REFERENCE,
    Rule::UNKNOWN_SETTING,
    Rule::UNMODELLED,
    Rule::UNREADABLE_CONFIG,
    Rule::UNRESOLVED_NEXT_HOP,
    Rule::UNUSED_ALLOW,
    Rule::UNUSED_DEFINITION,
];

/// A kind of finding. Its name is a part of the user interface, and is what rules are equal by.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub name: &'static str,
    /// In a finding, the one that the user has set. Otherwise the default.
    pub severity: Severity,
    page: &'static str,
    pass: Pass,
}

/// When a rule's findings are made, and from what.
#[derive(Clone, Copy, Debug)]
enum Pass {
    /// While the files are read and joined.
    Input,
    /// From one config alone.
    Config(fn(&Config) -> Vec<Diagnostic>),
    /// From the devices and their cables.
    Network(fn(&Network) -> Vec<Diagnostic>),
    /// From the routes with all links up.
    Routes(fn(&Routed) -> Vec<Diagnostic>),
    /// From those, and from how routes from outside would travel.
    Survey(fn(&Survey) -> Vec<Diagnostic>),
    /// From the packets that are lost with all links up, and then from those lost with one down.
    Losses(fn(&[Loss]) -> Vec<Diagnostic>),
    /// From the routes with all links up, by asking a solver. It runs beside the other passes.
    Solver(fn(&Routed) -> Vec<Diagnostic>),
    /// While assertions are decided.
    Verdict,
    /// By the check itself, from all that went before.
    Last,
}

impl PartialEq for Rule {
    fn eq(&self, other: &Rule) -> bool {
        self.name == other.name
    }
}

impl Eq for Rule {}

impl Rule {
    pub const ALL: &[Rule] = ALL;

    pub fn named(name: &str) -> Option<Rule> {
        ALL.iter().copied().find(|rule| rule.name == name)
    }

    /// The name that a wrong one is a misspelling or a part of.
    fn meant_by(name: &str) -> Option<&'static str> {
        let names = || ALL.iter().map(|rule| rule.name);
        closest(name, names())
            .or_else(|| names().filter(|own| own.contains(name)).exactly_one().ok())
    }

    /// Help for a name that no rule has.
    pub fn hint(name: &str) -> String {
        match Rule::meant_by(name) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => "`cfglint explain` lists the rules".to_owned(),
        }
    }

    /// Its manual page, in Markdown.
    pub fn page(self) -> String {
        self.page.lines().flat_map(|line| [line.strip_prefix(' ').unwrap_or(line), "\n"]).collect()
    }

    /// The first sentence of its page.
    pub fn summary(self) -> &'static str {
        self.page.lines().next().unwrap_or_default().trim()
    }

    /// Its findings sit on an assertion, and their labels on what keeps that from being proved.
    pub fn is_verdict(self) -> bool {
        matches!(self.pass, Pass::Verdict)
    }

    /// It looks at the configs or their cables, and needs no routes.
    pub fn is_early_lint(self) -> bool {
        matches!(self.pass, Pass::Config(_) | Pass::Network(_))
    }

    /// Its findings are about what the configs say, and not about files or assertions.
    fn is_lint(self) -> bool {
        matches!(self.pass, Pass::Config(_)) || self.joins_devices()
    }

    /// Its findings may rest on several devices.
    pub(crate) fn joins_devices(self) -> bool {
        matches!(self.pass, Pass::Network(_)) || self.is_late_lint()
    }

    pub(crate) fn tries_failures(self) -> bool {
        matches!(self.pass, Pass::Losses(_))
    }

    pub(crate) fn needs_routes(self) -> bool {
        self.is_late_lint() || self == Rule::UNMODELLED
    }

    fn is_late_lint(self) -> bool {
        matches!(self.pass, Pass::Routes(_) | Pass::Survey(_) | Pass::Losses(_) | Pass::Solver(_))
    }

    /// Its findings do not come and go with the other devices.
    pub(crate) fn needs_one_file(self) -> bool {
        matches!(self.pass, Pass::Config(_)) || self == Rule::SYNTAX_ERROR
    }

    /// Its finding means that a file which should describe a part of the network is not used.
    pub(crate) fn is_blinding(self) -> bool {
        [Rule::UNREADABLE_CONFIG, Rule::DUPLICATE_HOSTNAME, Rule::INVALID_TOPOLOGY].contains(&self)
    }

    /// The others mean that something went unchecked, so one would hide whatever came after it.
    pub(crate) fn can_be_baselined(self) -> bool {
        !self.is_blinding()
            && ![Rule::INVALID_SETTINGS, Rule::INVALID_INTENT, Rule::INCOMPLETE_CHECK]
                .contains(&self)
    }

    /// Its findings are known as soon as the files are read and joined.
    pub fn is_about_input(self) -> bool {
        matches!(self.pass, Pass::Input)
    }
}
