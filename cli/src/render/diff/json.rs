//! `diff` as JSON. Its fields are a contract: add to them, but never rename or remove one.

use std::io;
use std::net::IpAddr;

use cfglint_analysis::{self as analysis, Explanation, Failure, Label};
use serde::Serialize;

use super::{Diff, VERSIONS};
use crate::render::json::{self, VERSION};
use crate::render::report::counterexample::{End, Header};
use crate::render::{Place, Places};

/// Groups of flows that are listed for one cause.
const MOST_GROUPS: usize = 200;

#[derive(Serialize)]
struct Comparison<'a> {
    version: u32,
    verdict: &'a str,
    /// A number, or `any`.
    failures: serde_json::Value,
    #[serde(skip_serializing_if = "Option::is_none")]
    alike_up_to: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stopped_at: Option<usize>,
    differences: Vec<Difference<'a>>,
    policy_differences: Vec<PolicyDifference<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unexplained: Option<Listing<'a>>,
    doubts: Vec<Remark<'a>>,
    remarks: Vec<Remark<'a>>,
    omits_outside: bool,
    classes: usize,
    proved_by_structure: usize,
    scenarios: usize,
    sessions: usize,
}

#[derive(Serialize)]
struct Difference<'a> {
    message: &'a str,
    effect: &'a str,
    lines: Vec<Line<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    doubt: Option<Remark<'a>>,
    #[serde(flatten)]
    example: Option<Example<'a>>,
    #[serde(flatten)]
    flows: Listing<'a>,
}

#[derive(Serialize)]
struct PolicyDifference<'a> {
    message: &'a str,
    lines: Vec<Line<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    doubt: Option<Remark<'a>>,
    latent: bool,
    device: &'a str,
    direction: &'a str,
    neighbors: &'a [IpAddr],
    prefixes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    route: Option<Attributes<'a>>,
    old: Option<Attributes<'a>>,
    new: Option<Attributes<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    statement: Option<&'a str>,
}

#[derive(Serialize)]
struct Attributes<'a> {
    summary: &'a str,
    as_path: &'a [u32],
    communities: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    med: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    local_preference: Option<u32>,
    origin: &'a str,
}

impl<'a> From<&'a analysis::RouteAttributes> for Attributes<'a> {
    fn from(own: &'a analysis::RouteAttributes) -> Self {
        let &analysis::RouteAttributes { med, local_preference, origin, .. } = own;
        let (summary, as_path, communities) = (&own.summary, &own.as_path, &own.communities);
        Attributes { summary, as_path, communities, med, local_preference, origin }
    }
}

#[derive(Serialize)]
struct Example<'a> {
    from: &'a str,
    failed_links: Vec<Vec<End<'a>>>,
    packet: Header,
    old: Route<'a>,
    new: Route<'a>,
}

#[derive(Serialize)]
struct Route<'a> {
    path: &'a [String],
    delivered: bool,
    summary: &'a str,
    replay: String,
}

#[derive(Serialize)]
struct Listing<'a> {
    flows: Vec<Flows<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    more_flows: Option<usize>,
}

#[derive(Serialize)]
struct Flows<'a> {
    effect: &'a str,
    failed_links: Vec<Vec<End<'a>>>,
    from: &'a [String],
    to: &'a [String],
}

#[derive(Serialize)]
struct Remark<'a> {
    message: &'a str,
    lines: Vec<Line<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'a str>,
}

#[derive(Serialize)]
struct Line<'a> {
    side: &'a str,
    #[serde(flatten)]
    place: Place<'a>,
    text: &'a str,
    message: &'a str,
}

fn links(failure: &Failure) -> Vec<Vec<End<'_>>> {
    failure.links.iter().map(|ends| ends.iter().map(End::from).collect()).collect()
}

fn listing(all: &[analysis::Flows]) -> Listing<'_> {
    let flows = all.iter().take(MOST_GROUPS).map(|own| Flows {
        effect: own.effect.name(),
        failed_links: links(&own.failure),
        from: &own.sources,
        to: &own.destinations,
    });
    let more_flows = all.len().checked_sub(MOST_GROUPS).filter(|&more| more > 0);
    Listing { flows: flows.collect(), more_flows }
}

struct Converter<'a> {
    diff: &'a Diff<'a>,
    places: &'a Places<'a>,
}

impl<'a> Converter<'a> {
    fn lines(&self, labels: &'a [Label]) -> Vec<Line<'a>> {
        let line = |Label { span, message }: &'a Label| Line {
            side: VERSIONS[usize::from(span.file.0 as usize >= self.diff.comparison.old_files)],
            place: self.places.place(*span),
            text: self.places.text(*span),
            message,
        };
        labels.iter().map(line).collect()
    }

    fn remark(&self, Explanation { message, labels, help, .. }: &'a Explanation) -> Remark<'a> {
        Remark { message, lines: self.lines(labels), help: help.as_deref() }
    }

    fn policy_difference(&self, own: &'a analysis::PolicyDifference) -> PolicyDifference<'a> {
        let [old, new] = own.results.each_ref().map(|own| own.as_ref().map(Attributes::from));
        PolicyDifference {
            message: &own.message,
            lines: self.lines(&own.labels),
            notes: &own.notes,
            doubt: own.doubt.as_ref().map(|doubt| self.remark(doubt)),
            latent: own.is_latent,
            device: &own.device,
            direction: if own.is_import { "import" } else { "export" },
            neighbors: &own.neighbors,
            prefixes: own.prefixes.iter().map(ToString::to_string).collect(),
            route: own.route.as_ref().map(Attributes::from),
            old,
            new,
            statement: own.statement.as_deref(),
        }
    }

    fn difference(&self, own: &'a analysis::Difference) -> Difference<'a> {
        let example = own.example.as_ref().map(|example| {
            let [old, new] = [0, 1].map(|side| {
                let route = &example.routes[side];
                let replay = self.diff.replay(side, route);
                Route {
                    path: &route.devices,
                    delivered: route.is_delivered,
                    summary: &route.story,
                    replay,
                }
            });
            let (failed_links, packet) = (links(&example.failure), Header::from(&example.packet));
            Example { from: &example.source, failed_links, packet, old, new }
        });
        Difference {
            message: &own.message,
            effect: own.effect.name(),
            lines: self.lines(&own.labels),
            notes: &own.notes,
            doubt: own.doubt.as_ref().map(|doubt| self.remark(doubt)),
            example,
            flows: listing(&own.flows),
        }
    }
}

pub(super) fn print(diff: &Diff) -> io::Result<()> {
    let own = diff.comparison;
    let converter = Converter { diff, places: &Places::new(&own.files) };
    json::print(&Comparison {
        version: VERSION,
        verdict: own.likeness.name(),
        failures: diff.failures.map_or("any".into(), Into::into),
        alike_up_to: own.alike_up_to,
        stopped_at: own.stopped_at,
        differences: own.differences.iter().map(|own| converter.difference(own)).collect(),
        policy_differences: own
            .policy_differences
            .iter()
            .map(|own| converter.policy_difference(own))
            .collect(),
        unexplained: (!own.unexplained.is_empty()).then(|| listing(&own.unexplained)),
        doubts: own.doubts.iter().map(|own| converter.remark(own)).collect(),
        remarks: own.remarks.iter().map(|own| converter.remark(own)).collect(),
        omits_outside: own.omits_outside,
        classes: own.effort.classes,
        proved_by_structure: own.effort.proved_by_structure,
        scenarios: own.effort.scenarios,
        sessions: own.effort.sessions,
    })
}
