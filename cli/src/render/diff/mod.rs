//! The comparison of two versions.

mod json;
mod policies;

use std::io;
use std::path::PathBuf;

use cfglint_analysis::{Comparison, Difference, Explanation, Flows, Likeness, Route, Severity};
use itertools::Itertools;

use super::terminal::replay_command;
use super::{Terminal, count};
use crate::args::Format;

/// Groups of flows that are listed for one cause.
const MOST_GROUPS: usize = 5;

const VERSIONS: [&str; 2] = ["old", "new"];

pub(crate) struct Diff<'a> {
    pub comparison: &'a Comparison,
    /// `None` for any number.
    pub failures: Option<usize>,
    pub paths: [&'a PathBuf; 2],
}

fn with(failures: Option<usize>) -> String {
    match failures {
        None => "whatever links fail".into(),
        Some(0) => "with all links up".into(),
        Some(most) => format!("with up to {} down", count(most, "link")),
    }
}

fn listing(flows: &[Flows]) -> impl Iterator<Item = String> {
    let more = flows.len().saturating_sub(MOST_GROUPS);
    let more = (more > 0)
        .then(|| format!("{} of flows; `--format json` lists more", count(more, "more group")));
    flows
        .iter()
        .take(MOST_GROUPS)
        .map(Flows::summary)
        .chain(more)
        .map(|line| format!("flows: {line}"))
}

impl Diff<'_> {
    pub fn print(&self, format: Format) -> io::Result<()> {
        let Comparison { files, differences, unexplained, doubts, remarks, .. } = self.comparison;
        if format == Format::Json {
            return json::print(self);
        }
        let mut terminal = Terminal::stdout_of(files);
        for difference in differences {
            let severity =
                if difference.doubt.is_some() { Severity::Warning } else { Severity::Error };
            terminal.finding(severity, &self.explanation(difference))?;
        }
        if !unexplained.is_empty() {
            let (message, notes) = (
                "more flows change, for causes that were not looked for".into(),
                listing(unexplained).collect(),
            );
            terminal.explanation(&Explanation {
                message,
                labels: Vec::new(),
                notes,
                help: None,
            })?;
        }
        policies::print(&mut terminal, &self.comparison.policy_differences)?;
        doubts.iter().try_for_each(|doubt| terminal.finding(Severity::Warning, doubt))?;
        remarks.iter().try_for_each(|remark| terminal.explanation(remark))?;
        self.summary().iter().try_for_each(|line| terminal.line(line))?;
        terminal.flush()
    }

    fn replay(&self, side: usize, route: &Route) -> String {
        replay_command(std::slice::from_ref(self.paths[side]), &route.replay)
    }

    fn explanation(&self, difference: &Difference) -> Explanation {
        let Difference { message, labels, doubt, example, flows, .. } = difference;
        let (mut labels, mut notes, mut replays) = (labels.clone(), Vec::new(), Vec::new());
        if let Some(example) = example {
            for ends in &example.failure.links {
                let mut ends = ends.iter().map(|end| format!("{}:{}", end.device, end.interface));
                notes.push(format!("down: {}", ends.join(" – ")));
            }
            notes.push(format!("packet: {}", example.packet));
            for (side, route) in example.routes.iter().enumerate() {
                notes.push(format!("{} path: {}", VERSIONS[side], route.story));
                replays.push(format!("replay {}: {}", VERSIONS[side], self.replay(side, route)));
            }
        }
        let is_only_one =
            matches!(&flows[..], [only] if only.sources.len() * only.destinations.len() == 1);
        notes.extend(
            listing(flows).filter(|_| !is_only_one).chain(difference.notes.iter().cloned()),
        );
        if let Some(doubt) = doubt {
            labels.extend(doubt.labels.iter().cloned());
            notes.push(format!("real routers may differ: {}", doubt.message));
        }
        notes.extend(replays);
        Explanation {
            message: message.clone(),
            labels,
            notes,
            help: doubt.as_ref().and_then(|own| own.help.clone()),
        }
    }

    fn summary(&self) -> Vec<String> {
        let Comparison { likeness, differences, alike_up_to, stopped_at, effort, .. } =
            self.comparison;
        let routes = self.comparison.policy_differences.iter().filter(|own| !own.is_latent);
        let subject = if routes.clone().next().is_some() { "Their flows" } else { "They" };
        let alike = alike_up_to
            .map(|most| format!(" {subject} are alike {}.", with(Some(most))))
            .unwrap_or_default();
        let sure = differences.iter().filter(|own| own.doubt.is_none()).count();
        let sure_routes = routes.filter(|own| own.doubt.is_none()).count();
        let verdict = match likeness {
            Likeness::Equivalent if self.comparison.omits_outside => format!(
                "Equivalent for the routes that are configured or announced: their flows take the same paths {}.",
                with(self.failures)
            ),
            Likeness::Equivalent => {
                format!("Equivalent: every flow takes the same paths {}.", with(self.failures))
            }
            Likeness::Different if sure == 0 => {
                format!(
                    "The versions treat routes differently, for {}.{alike}",
                    count(sure_routes, "cause")
                )
            }
            Likeness::Different if sure_routes > 0 => format!(
                "The versions differ, for {}, and treat routes differently, for {sure_routes}.{alike}",
                count(sure, "cause")
            ),
            Likeness::Different => {
                format!("The versions differ, for {}.{alike}", count(sure, "cause"))
            }
            Likeness::Unknown => {
                format!("Unknown: a difference is neither shown nor ruled out.{alike}")
            }
        };
        let rest = stopped_at.filter(|_| *likeness == Likeness::Different).map(|size| {
            format!(
                "Scenarios with {} down, or more, were not all tried, so more flows may change.",
                count(size, "link")
            )
        });
        let simulated = match effort.classes - effort.proved_by_structure {
            0 => String::new(),
            open => format!(", {open} compared in {}", count(effort.scenarios, "scenario")),
        };
        let is_alike =
            *likeness == Likeness::Equivalent && self.comparison.policy_differences.is_empty();
        let sessions = (is_alike && effort.sessions > 0).then(|| {
            format!(
                "Route policies: alike for all routes on {}.",
                count(effort.sessions, "edited BGP session")
            )
        });
        let (classes, proved) = (effort.classes, effort.proved_by_structure);
        let effort = format!(
            "Destination classes: {proved} of {classes} proved alike by the configs' structure{simulated}."
        );
        [Some(verdict), rest, sessions, Some(effort)].into_iter().flatten().collect()
    }
}
