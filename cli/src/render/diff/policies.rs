//! The routes that two versions treat differently.

use std::fmt::Display;
use std::io;

use cfglint_analysis::{Explanation, PolicyDifference, Severity};
use itertools::Itertools;

use super::VERSIONS;
use crate::render::{Terminal, count};

const MOST_SHOWN: usize = 12;
const MOST_NAMED: usize = 3;

/// All but the first, which is the example's.
fn others(heading: &str, all: &[impl Display]) -> Option<String> {
    let others = all.get(1..).filter(|others| !others.is_empty())?;
    let more = others.len().saturating_sub(MOST_NAMED);
    let more = if more > 0 { format!(" and {more} more") } else { String::new() };
    Some(format!("{heading}: {}{more}", others.iter().take(MOST_NAMED).format(", ")))
}

fn explanation(own: &PolicyDifference) -> Explanation {
    let route = own.route.iter().zip(&own.prefixes);
    let [passed, stopped] =
        if own.is_import { ["accepted", "not accepted"] } else { ["sent", "not sent"] };
    let results = own.results.iter().zip(VERSIONS).map(|(result, version)| match result {
        Some(result) => format!("{version}: {passed} with {}", result.summary),
        None => format!("{version}: {stopped}"),
    });
    let latent = "the network has no such route, and no external neighbour to send one";
    let notes = itertools::chain!(
        route.map(|(route, prefix)| format!("route: {prefix} with {}", route.summary)),
        results,
        own.notes.iter().cloned(),
        others("other neighbours", &own.neighbors),
        others("other prefixes", &own.prefixes),
        own.is_latent.then(|| latent.to_owned()),
        own.doubt.iter().map(|doubt| format!("real routers may differ: {}", doubt.message)),
        own.statement.iter().map(|statement| format!("reproduce with: {statement}")),
    );
    let doubted = own.doubt.iter().flat_map(|doubt| &doubt.labels);
    Explanation {
        message: own.message.clone(),
        labels: own.labels.iter().chain(doubted).cloned().collect(),
        notes: notes.collect(),
        help: own.doubt.as_ref().and_then(|doubt| doubt.help.clone()),
    }
}

pub(super) fn print(terminal: &mut Terminal, all: &[PolicyDifference]) -> io::Result<()> {
    for own in all.iter().take(MOST_SHOWN) {
        let severity = match own.doubt {
            _ if own.is_latent => Severity::Note,
            Some(_) => Severity::Warning,
            None => Severity::Error,
        };
        terminal.finding(severity, &explanation(own))?;
    }
    match all.len().saturating_sub(MOST_SHOWN) {
        0 => Ok(()),
        more => terminal.line(&format!(
            "Routes are treated differently for {}; `--format json` lists them.\n",
            count(more, "more cause")
        )),
    }
}
