//! A counterexample as JSON. Its fields are a contract, like the others of `check`.

use std::net::IpAddr;

use cfglint_analysis::{self as analysis, Announced, OffendingRoute, Packet};
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Counterexample<'a> {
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
    order: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    other: Option<Box<Counterexample<'a>>>,
}

#[derive(Serialize)]
struct Route<'a> {
    prefix: String,
    #[serde(flatten)]
    site: Site<'a>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    others: Vec<Site<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    order: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proviso: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<u32>,
}

#[derive(Serialize)]
struct Site<'a> {
    device: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    vrf: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    neighbor: Option<IpAddr>,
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
            site: Site::from(&route.site),
            others: route.others.iter().map(Site::from).collect(),
            order: route.order.as_deref(),
            proviso: route.proviso.as_deref(),
            time: route.time,
        }
    }
}

impl<'a> From<&'a analysis::Site> for Site<'a> {
    fn from(analysis::Site { device, vrf, neighbor }: &'a analysis::Site) -> Self {
        Site { device, vrf: vrf.as_deref(), neighbor: *neighbor }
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

pub(super) fn counterexample(found: &analysis::Counterexample) -> Counterexample<'_> {
    let analysis::Counterexample { failed_links, failed_devices, packet, path, other, .. } = found;
    let ends = failed_links.iter().map(|ends| ends.iter().map(End::from).collect());
    Counterexample {
        order: found.order.as_deref(),
        failed_links: ends.collect(),
        failed_devices: failed_devices.iter().map(|device| device.name.as_str()).collect(),
        packet: found.route.is_none().then(|| packet.into()),
        route: found.route.as_ref().map(Route::from),
        path,
        announcements: found.announcements.iter().map(Announcement::from).collect(),
        other: other.as_deref().map(counterexample).map(Box::new),
    }
}
