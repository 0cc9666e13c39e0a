//! `check` as JSON. Its fields are a contract: add to them, but never rename or remove one.

use std::io;
use std::net::IpAddr;

use cfglint_analysis::{
    self as analysis, Announced, Checked, OffendingRoute, Packet, Project, Verdict,
};
use serde::Serialize;

use super::finding::shown_fixes;
use crate::render::json::{self, VERSION};
use crate::render::{Place, Places};

#[derive(Serialize)]
struct Check<'a> {
    version: u32,
    diagnostics: Vec<Diagnostic<'a>>,
    assertions: Vec<Assertion<'a>>,
}

#[derive(Serialize)]
struct Diagnostic<'a> {
    rule: &'a str,
    severity: &'a str,
    message: &'a str,
    #[serde(flatten)]
    place: Place<'a>,
    labels: Vec<Label<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    device: Option<&'a str>,
    #[serde(skip_serializing_if = "String::is_empty")]
    object: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fixes: Vec<Fix<'a>>,
}

#[derive(Serialize)]
struct Fix<'a> {
    title: &'a str,
    safe: bool,
    edits: Vec<Edit<'a>>,
}

#[derive(Serialize)]
struct Edit<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    text: String,
}

#[derive(Serialize)]
struct Label<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    message: &'a str,
}

#[derive(Serialize)]
struct Assertion<'a> {
    file: &'a str,
    line: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    device: Option<&'a str>,
    text: &'a str,
    verdict: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    engine: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    abstraction: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<Counterexample<'a>>,
}

#[derive(Serialize)]
struct Counterexample<'a> {
    failed_links: Vec<Vec<End<'a>>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    failed_devices: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    packet: Option<Header>,
    #[serde(skip_serializing_if = "Option::is_none")]
    route: Option<Route<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    path: &'a [String],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    announcements: Vec<Announcement<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    other: Option<Box<Counterexample<'a>>>,
}

#[derive(Serialize)]
struct Route<'a> {
    prefix: String,
    device: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    vrf: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    neighbor: Option<IpAddr>,
    #[serde(skip_serializing_if = "Option::is_none")]
    order: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proviso: Option<&'a str>,
}

#[derive(Serialize)]
struct Announcement<'a> {
    from: IpAddr,
    device: &'a str,
    prefix: String,
    as_path: &'a [u32],
    communities: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    med: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    local_preference: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    origin: Option<&'a str>,
    statement: &'a str,
}

#[derive(Serialize)]
pub(in crate::render) struct End<'a> {
    device: &'a str,
    interface: &'a str,
}

#[derive(Serialize)]
pub(in crate::render) struct Header {
    source: IpAddr,
    destination: IpAddr,
    protocol: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    port: Option<u16>,
    #[serde(skip_serializing_if = "Option::is_none")]
    source_port: Option<u16>,
    #[serde(skip_serializing_if = "Option::is_none")]
    established: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    icmp_type: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    icmp_code: Option<u8>,
}

impl<'a> From<&'a analysis::LinkEnd> for End<'a> {
    fn from(analysis::LinkEnd { device, interface, .. }: &'a analysis::LinkEnd) -> Self {
        End { device, interface }
    }
}

impl<'a> From<&'a OffendingRoute> for Route<'a> {
    fn from(route: &'a OffendingRoute) -> Self {
        Route {
            prefix: route.prefix.to_string(),
            device: &route.device,
            vrf: route.vrf.as_deref(),
            neighbor: route.neighbor,
            order: route.order.as_deref(),
            proviso: route.proviso.as_deref(),
        }
    }
}

impl<'a> From<&'a Announced> for Announcement<'a> {
    fn from(sent: &'a Announced) -> Self {
        Announcement {
            from: sent.from,
            device: &sent.device,
            prefix: sent.prefix.to_string(),
            as_path: &sent.as_path,
            communities: &sent.communities,
            med: sent.med,
            local_preference: sent.local_preference,
            origin: sent.origin,
            statement: &sent.statement,
        }
    }
}

impl From<&Packet> for Header {
    fn from(packet: &Packet) -> Header {
        Header {
            source: packet.source,
            destination: packet.destination,
            protocol: packet.protocol_name(),
            port: packet.has_ports().then_some(packet.destination_port),
            source_port: packet.has_ports().then_some(packet.source_port),
            established: (packet.protocol == Packet::TCP).then_some(packet.established),
            icmp_type: packet.is_icmp().then_some(packet.icmp_type),
            icmp_code: packet.is_icmp().then_some(packet.icmp_code),
        }
    }
}

fn fix<'a>(places: &Places<'a>, fix: &'a analysis::Fix) -> Fix<'a> {
    let edits = fix.edits.iter();
    let edits =
        edits.map(|edit| Edit { place: places.place(edit.span), text: places.edit_text(edit) });
    Fix { title: &fix.title, safe: fix.is_safe, edits: edits.collect() }
}

fn counterexample(found: &analysis::Counterexample) -> Counterexample<'_> {
    let analysis::Counterexample { failed_links, failed_devices, packet, path, other, .. } = found;
    let ends = failed_links.iter().map(|ends| ends.iter().map(End::from).collect());
    Counterexample {
        failed_links: ends.collect(),
        failed_devices: failed_devices.iter().map(|device| device.name.as_str()).collect(),
        packet: found.route.is_none().then(|| packet.into()),
        route: found.route.as_ref().map(Route::from),
        path,
        announcements: found.announcements.iter().map(Announcement::from).collect(),
        other: other.as_deref().map(counterexample).map(Box::new),
    }
}

pub(super) fn print(project: &Project, places: &Places, checked: &Checked) -> io::Result<()> {
    let diagnostics = checked.diagnostics.iter().map(|found| Diagnostic {
        rule: found.rule.name,
        severity: found.rule.severity.name(),
        message: &found.message,
        place: places.place(found.primary.span),
        labels: found
            .labels
            .iter()
            .map(|l| Label { place: places.place(l.span), message: &l.message })
            .collect(),
        notes: &found.notes,
        help: found.help.as_deref(),
        device: project.device_name_in(found.primary.span.file),
        object: project.key(found).object,
        fixes: shown_fixes(found).map(|own| fix(places, own)).collect(),
    });
    let assertions = checked.assertions.iter().map(|outcome| {
        let Place { file, line, .. } = places.place(outcome.span);
        let (reason, counterexample) = match &outcome.verdict {
            Verdict::Proved => (None, None),
            Verdict::Violated(found) => (None, Some(counterexample(found))),
            Verdict::Unknown(reason) => (Some(reason.as_str()), None),
        };
        let (device, engine) =
            (outcome.device.as_deref(), outcome.engine.map(|engine| engine.name()));
        Assertion {
            file,
            line,
            device,
            text: places.text(outcome.span),
            verdict: outcome.verdict.name(),
            engine,
            abstraction: outcome.abstraction.map(|rung| rung.name()),
            reason,
            counterexample,
        }
    });
    json::print(&Check {
        version: VERSION,
        diagnostics: diagnostics.collect(),
        assertions: assertions.collect(),
    })
}
