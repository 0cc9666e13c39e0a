//! An assertion's outcome, in Markdown.

use cfglint_analysis::{Counterexample, Diagnostic, Label, LinkEnd, Outcome, TraceHop, Verdict};
use itertools::Itertools;

use super::verdicts::badge;
use crate::markdown::escape;
use crate::snapshot::Snapshot;

pub fn outcome(snapshot: &Snapshot, Outcome { verdict, diagnostic, .. }: &Outcome) -> String {
    let summary = match (verdict, diagnostic) {
        (Verdict::Unknown(reason), _) => reason,
        (_, Some(diagnostic)) => &diagnostic.message,
        (_, None) => "it holds for every packet and every failure that it covers",
    };
    let mut parts = vec![format!("**{}:** {}", badge(verdict), escape(summary))];
    match verdict {
        Verdict::Violated(counterexample) => parts.extend(story(snapshot, counterexample)),
        _ => {
            parts.extend(diagnostic.iter().flat_map(|found| &found.notes).map(|note| escape(note)))
        }
    }
    if let Some(diagnostic) = diagnostic {
        let cause = |Label { span, message }: &Label| {
            format!("- {}: {}", snapshot.link(&snapshot.place(*span), *span), escape(message))
        };
        let causes = diagnostic.labels.iter().map(cause).join("\n");
        parts.extend((!causes.is_empty()).then(|| format!("**Why:**\n{causes}")));
        parts.extend(help(diagnostic));
    }
    parts.join("\n\n")
}

pub fn help(diagnostic: &Diagnostic) -> Option<String> {
    diagnostic.help.as_ref().map(|help| format!("**Help:** {}", escape(help)))
}

fn story(
    snapshot: &Snapshot,
    Counterexample { failed_links, packet, hops, .. }: &Counterexample,
) -> [String; 2] {
    let end = |LinkEnd { device, interface, span }: &LinkEnd| {
        snapshot.link(&format!("{device}:{interface}"), *span)
    };
    let down = match failed_links.iter().map(|ends| ends.iter().map(end).join(" – ")).join(", ") {
        links if links.is_empty() => "none".into(),
        links => links,
    };
    let hop = |(index, TraceHop { device, actions, deciding }): (usize, &TraceHop)| {
        let actions = actions.iter().map(|(action, _)| escape(action)).join("; ");
        format!("{}. {}: {actions}", index + 1, snapshot.link(device, *deciding))
    };
    [
        format!("**Failed links:** {down}  \n**Packet:** {}", escape(&packet.to_string())),
        format!("**Path:**\n{}", hops.iter().enumerate().map(hop).join("\n")),
    ]
}
