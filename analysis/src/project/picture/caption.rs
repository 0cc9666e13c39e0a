//! The sentences above a picture.

use ipnet::IpNet;
use itertools::Itertools;

use crate::diagnostic::Label;
use crate::explain;
use crate::network::Doubt;
use crate::picture::Quotes;
use crate::routing::{Scenario, Simulation};
use crate::verify::{Outcome, Verdict};

/// More reasons would push the picture off the screen.
const MOST_REASONS: usize = 4;

pub(super) fn failures(Simulation { network, scenario, .. }: &Simulation) -> String {
    let Scenario { failed_ports, failed_devices, .. } = scenario;
    let is_alive = |&port: &_| !failed_devices.contains(&network.device_of(port));
    let name = |port| match network.links().iter().find(|link| link.ends.contains(port)) {
        Some(link) => link.ends.iter().all(is_alive).then(|| explain::cable_name(network, link)),
        None => Some(network.full_name(*port)),
    };
    let cables = failed_ports.iter().filter(|port| is_alive(port)).filter_map(name);
    let devices = failed_devices.iter().map(|&own| format!("device {}", network.routers[own].name));
    match explain::sampled(cables.chain(devices).unique()) {
        names if names.is_empty() => "All links are up.".into(),
        names => format!("Down: {names}"),
    }
}

/// `Assertions about it: 2 proved, 1 unknown.`
pub(super) fn tally(outcomes: &[Outcome]) -> Option<String> {
    let verdicts = outcomes.iter().map(|outcome| match outcome.verdict {
        Verdict::Violated(_) => "violated for other addresses",
        ref verdict => verdict.name(),
    });
    let counts =
        verdicts.sorted().dedup_with_count().map(|(count, name)| format!("{count} {name}"));
    (!outcomes.is_empty()).then(|| format!("Assertions about it: {}.", counts.format(", ")))
}

pub(super) fn reasons(quotes: &Quotes, labels: &[Label]) -> impl Iterator<Item = String> {
    let reason = |label: &Label| format!("Why: {} ({})", label.message, quotes.place(label.span));
    labels.iter().take(MOST_REASONS).map(reason)
}

pub(super) fn doubt(quotes: &Quotes, doubt: Doubt) -> String {
    let (reason, place) = (explain::doubt_reason(doubt), quotes.place(doubt.span));
    format!("A real router may differ: {reason} ({place})")
}

/// A prefix of one address is written as that address.
pub(super) fn written(prefix: IpNet) -> String {
    match prefix.prefix_len() == prefix.max_prefix_len() {
        true => prefix.addr().to_string(),
        false => prefix.to_string(),
    }
}

pub(super) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
