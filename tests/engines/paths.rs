//! The paths that a packet really takes.

use cfglint_analysis::{Packet, Probe, Project, TraceHop};
use ipnet::Ipv4Net;

use crate::network::host;

/// The devices that a packet crosses.
pub type Path = Vec<String>;

/// One packet, to trace.
pub struct Sample<'a> {
    pub from: &'a str,
    pub vrf: Option<&'a str>,
    pub to: Ipv4Net,
    pub tcp_port: u16,
}

impl Sample<'_> {
    /// Each of its branches, with whether that delivers it, when these interfaces' cables are out.
    pub fn branches(&self, project: &Project, failed: &[String]) -> Vec<(Path, bool)> {
        let address = host(self.to, self.to.hosts().take(200).count() - 1).addr().into();
        let packet = Packet::tcp(address, address, self.tcp_port);
        let probe = Probe { from: self.from, vrf: self.vrf, source: None, packet, failed };
        let traced = project.trace(&probe, &[]).expect("the packet's names exist");
        // A hop in a VRF has that after the device's name.
        let device = |hop: &TraceHop| hop.device.split(' ').take(1).collect();
        let paths = traced.into_iter().flat_map(|traced| traced.paths);
        paths.map(|path| (path.hops.iter().map(device).collect(), path.is_delivered)).collect()
    }

    pub fn delivered(&self, project: &Project, failed: &[String]) -> Vec<Path> {
        let branches = self.branches(project, failed).into_iter();
        branches.filter_map(|(path, is_delivered)| is_delivered.then_some(path)).collect()
    }
}
