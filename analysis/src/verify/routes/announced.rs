//! A counterexample's announcements: in words, as statements that send them again, and as data.

use std::net::IpAddr;

use cfglint_parser::Span;
use cfglint_parser::model::{Community, Origin};
use ipnet::IpNet;
use itertools::Itertools;

use super::history::{lineages, outside_source};
use crate::diagnostic::{Diagnostic, Label};
use crate::explain::{self, listed, sampled};
use crate::forwarding::Trace;
use crate::network::Network;
use crate::routing::{Announcement, Held, Holding, Plan, Reader, Seed, Simulation, Solver};
use crate::verify::{Counterexample, Verdict};

/// What an external neighbour sends.
#[derive(Clone, Debug, PartialEq)]
pub struct Announced {
    pub from: IpAddr,
    /// The device that hears it, and the line there that declares the neighbour.
    pub device: String,
    pub span: Span,
    pub prefix: IpNet,
    pub as_path: Vec<u32>,
    pub communities: Vec<String>,
    pub med: Option<u32>,
    pub local_preference: Option<u32>,
    /// Unless it is `igp`.
    pub origin: Option<&'static str>,
    /// The line of an `.intent` file that has it sent.
    pub statement: String,
    pub(crate) announcement: Announcement,
}

impl Announced {
    pub(crate) fn new(network: &Network, announcement: &Announcement) -> Announced {
        let &Announcement { peer, prefix, med, local_preference, origin, .. } = announcement;
        let (neighbor, device) = (network.neighbor(peer), network.peer_device(peer));
        let mut own = Announced {
            from: neighbor.address,
            device: network.routers[device].name.clone(),
            span: neighbor.span,
            prefix,
            as_path: announcement.as_path.clone(),
            communities: announcement
                .communities
                .iter()
                .map(|&it| explain::community_name(it))
                .collect(),
            med,
            local_preference,
            origin: (origin != Origin::Igp).then_some(origin.name()),
            statement: String::new(),
            announcement: announcement.clone(),
        };
        let is_shared = network.peers().any(|other| {
            network.neighbor(other).address == own.from && network.peer_device(other) != device
        });
        let words = itertools::chain!(
            is_shared.then(|| format!("on {}:", own.device)),
            [format!("announce {prefix} from {}", own.from)],
            [format!("as-path \"{}\"", own.as_path.iter().join(" "))],
            own.communities.iter().map(|community| format!("community {community}")),
            med.map(|med| format!("med {med}")),
            local_preference.map(|value| format!("local-pref {value}")),
            own.origin.map(|origin| format!("origin {origin}")),
        );
        own.statement = words.format(" ").to_string();
        own
    }
}

/// `192.0.2.1 sends it with path 64500`, where `it` is `subject`.
fn sending(network: &Network, announcement: &Announcement, subject: Option<IpNet>) -> String {
    let &Announcement { peer, prefix, med, local_preference, origin, .. } = announcement;
    let with = itertools::chain!(
        [explain::path_words(&announcement.update(network).attributes.path)],
        explain::community_words(announcement.communities.iter().copied()),
        med.map(|med| format!("MED {med}")),
        local_preference.map(|value| format!("local preference {value}")),
        (origin != Origin::Igp).then(|| format!("origin {}", origin.name())),
    );
    let what = if Some(prefix) == subject { "it".into() } else { prefix.to_string() };
    format!("{} sends {what} with {}", network.neighbor(peer).address, listed(with))
}

/// Adds the announcements to a report whose message ends with its failures, if it has any.
pub(crate) fn add_announcements(
    network: &Network,
    announcements: &[Announcement],
    subject: Option<IpNet>,
    (found, diagnostic): &mut (Counterexample, Diagnostic),
) {
    if announcements.is_empty() {
        return;
    }
    let is_intact = found.failed_links.is_empty() && found.failed_devices.is_empty();
    let each = announcements.iter().map(|own| sending(network, own, subject));
    diagnostic.message += &format!(" {} {}", if is_intact { "when" } else { "and" }, sampled(each));
    found.announcements = announcements.iter().map(|own| Announced::new(network, own)).collect();
    let statements = found.announcements.iter().map(|own| &own.statement);
    diagnostic.notes.extend(statements.map(|statement| format!("reproduce with: {statement}")));
    if announcements.iter().any(|own| own.communities.contains(&Community::GRACEFUL_SHUTDOWN)) {
        diagnostic.notes.push(
            "65535:0 asks for graceful shutdown: a router that honours it sets local preference 0"
                .into(),
        );
    }
}

/// Completes a lint's finding with the announcement behind it.
pub(crate) fn tell_premise(network: &Network, announcement: &Announcement, found: &mut Diagnostic) {
    found.notes.push(format!("example: {}", sending(network, announcement, None)));
    found
        .notes
        .push(format!("reproduce with: {}", Announced::new(network, announcement).statement));
}

/// The lines that bring `last` from outside, if that is where it is from.
fn let_in(solver: &mut Solver, last: Holding) -> Vec<Label> {
    let (network, all) = (solver.network(), lineages(solver, last, &[], None).unwrap_or_default());
    let lineage = all.iter().find(|lineage| outside_source(network, lineage).is_some());
    lineage.map(|lineage| explain::passage(solver, lineage, None).labels).unwrap_or_default()
}

/// The lines that let each announcement into the router that hears it.
pub(super) fn imports(simulation: &Simulation, announcements: &[Announcement]) -> Vec<Label> {
    let each = announcements.iter().filter_map(|announcement| {
        let mut solver = Solver::solve(simulation, simulation.plan.id(announcement.prefix)?);
        let held = Held::Path(solver.announced(announcement).ok()?);
        let node = simulation.network.peer_node(announcement.peer);
        Some(let_in(&mut solver, Holding { node, held }))
    });
    each.flatten().collect()
}

/// Completes the report of a packet that breaks an assertion in `simulation`, whose plan has just
/// these announcements: with what is sent, and the lines that bring it to the packet's routers.
pub(crate) fn tell_announcements(
    simulation: &Simulation,
    announcements: &[Announcement],
    report: &mut (Counterexample, Diagnostic),
) {
    add_announcements(simulation.network, announcements, None, report);
    let (found, diagnostic) = report;
    if let Some(sighting) = &found.sighting {
        let trace = Trace::new(&mut Reader::new(simulation), sighting.entry, sighting.packet);
        for (step, _) in trace.walk_by(&sighting.choices).iter().flat_map(|walk| &walk.steps) {
            let Some((id, route)) = &step.route else { continue };
            let last = Holding { node: step.node, held: Held::Route(route.clone().into_owned()) };
            diagnostic.labels.extend(let_in(&mut Solver::solve(simulation, *id), last));
        }
    }
    let labels = diagnostic.labels.drain(..).chain(imports(simulation, announcements));
    diagnostic.labels = labels.unique_by(|label| label.span).collect();
    // To spread an outsider's route further is no cure for what it does.
    let help = diagnostic.help.as_deref().unwrap_or_default();
    let spread = announcements.iter().find(|own| explain::lets_through(help, own.prefix));
    if let Some(&Announcement { peer, prefix, .. }) = spread {
        let network = simulation.network;
        let (border, from) =
            (network.name(network.peer_node(peer)), explain::neighbor_name(network, peer));
        diagnostic.help = Some(format!(
            "have {border} reject {prefix} from {from}; if {from} never sends it, say so with `assume`"
        ));
    }
}

/// Says so if a packet's counterexample needs no announcement, or does without those of `plan`.
pub(crate) fn tell_silence(plan: &Plan, (verdict, diagnostic): &mut (Verdict, Option<Diagnostic>)) {
    let (Verdict::Violated(found), Some(diagnostic)) = (verdict, diagnostic) else { return };
    if found.announcements.is_empty() {
        diagnostic.notes.push("the external neighbours send nothing".into());
    }
    let mut seeds = plan.all().flat_map(|id| plan.seeds(id));
    if seeds.any(|(_, seed)| matches!(seed, Seed::Announced(_))) {
        diagnostic.notes.push("to reproduce it, leave out the present `announce` lines".into());
    }
}
