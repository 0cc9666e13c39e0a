//! An assertion's outcome, or another finding, in Markdown.

use cfglint_analysis::{
    Counterexample, Diagnostic, Engine, Label, LinkEnd, OffendingRoute, Outcome, TraceHop, Verdict,
};
use itertools::Itertools;

use super::verdicts::badge;
use crate::markdown::escape;
use crate::snapshot::Snapshot;

pub fn outcome(snapshot: &Snapshot, outcome: &Outcome) -> String {
    let summary = match (&outcome.verdict, &outcome.diagnostic) {
        (Verdict::Unknown(reason), _) => reason,
        (_, None) if outcome.engine == Some(Engine::Modular) => {
            "it holds, by a check of each router against its neighbours' interfaces"
        }
        (_, Some(diagnostic)) => &diagnostic.message,
        (_, None) => "it holds for every packet and every failure that it covers",
    };
    let headline = format!("**{}:** {}", badge(snapshot, &outcome.verdict), escape(summary));
    let diagnostic = outcome.diagnostic.as_ref();
    let causes = diagnostic.and_then(|found| causes(snapshot, found));
    let evidence = evidence(snapshot, outcome);
    [headline]
        .into_iter()
        .chain(evidence)
        .chain(causes)
        .chain(diagnostic.and_then(help))
        .chain(outcome.remarks.iter().map(|remark| finding(snapshot, remark, true)))
        .join("\n\n")
}

/// A finding that is no verdict. Unless it `repeats`, only what its diagnostic leaves out.
pub fn finding(snapshot: &Snapshot, found: &Diagnostic, repeats: bool) -> String {
    let headline = format!("**{}:** {}", found.rule.name, escape(&found.message));
    let repeated = [headline].into_iter().chain(causes(snapshot, found));
    let notes = found.notes.iter().map(|note| escape(note));
    repeated.filter(|_| repeats).chain(notes).chain(help(found)).join("\n\n")
}

fn causes(snapshot: &Snapshot, Diagnostic { labels, .. }: &Diagnostic) -> Option<String> {
    let cause = |Label { span, message }: &Label| {
        format!("\n- {}: {}", snapshot.linked_place(*span), escape(message))
    };
    (!labels.is_empty()).then(|| format!("**Why:**{}", labels.iter().map(cause).join("")))
}

/// Only what the outcome's diagnostic leaves out.
pub fn beyond_diagnostic(snapshot: &Snapshot, outcome: &Outcome) -> String {
    let help = outcome.diagnostic.as_ref().and_then(help);
    evidence(snapshot, outcome).into_iter().chain(help).join("\n\n")
}

fn evidence(snapshot: &Snapshot, Outcome { verdict, diagnostic, .. }: &Outcome) -> Vec<String> {
    match verdict {
        // An interface's notes tell its story, step by step.
        Verdict::Violated(counterexample)
            if counterexample.route.as_ref().is_none_or(|own| own.time.is_none()) =>
        {
            let other = counterexample.other.iter();
            let other =
                other.map(|other| format!("**Compared with:**\n{}", story(snapshot, other)));
            [story(snapshot, counterexample)].into_iter().chain(other).collect()
        }
        _ => diagnostic.iter().flat_map(|found| &found.notes).map(|note| escape(note)).collect(),
    }
}

fn help(diagnostic: &Diagnostic) -> Option<String> {
    let help = diagnostic.help.as_ref()?.replace("`--timeout`", "the `timeoutSeconds` setting");
    Some(format!("**Help:** {}", escape(&help)))
}

fn story(snapshot: &Snapshot, found: &Counterexample) -> String {
    let Counterexample { failed_links, failed_devices, packet, hops, route, .. } = found;
    let end = |LinkEnd { device, interface, span }: &LinkEnd| {
        snapshot.link(&format!("{device}:{interface}"), *span)
    };
    let down = match failed_links.iter().map(|ends| ends.iter().map(end).join(" – ")).join(", ") {
        links if links.is_empty() => "none".into(),
        links => links,
    };
    let mut devices = failed_devices.iter().map(|device| snapshot.link(&device.name, device.span));
    let devices = match devices.join(", ") {
        none if none.is_empty() => none,
        devices => format!("\n- **Failed devices:** {devices}"),
    };
    let hop = |TraceHop { device, actions, deciding }: &TraceHop| {
        let actions = actions.iter().map(|(action, _)| escape(action)).join("; ");
        format!("{}: {actions}", snapshot.link(device, *deciding))
    };
    let path = match &hops[..] {
        [] => " none".into(),
        [only] => format!(" {}", hop(only)),
        _ => (1..).zip(hops).map(|(number, each)| format!("\n  {number}. {}", hop(each))).join(""),
    };
    let sent = found.announcements.iter().map(|sent| {
        format!("\n- **Sent to {}:** `{}`", snapshot.link(&sent.device, sent.span), sent.statement)
    });
    let subject = match route {
        Some(OffendingRoute { prefix, order, proviso, .. }) => {
            let terms = [("Order", order), ("Provided", proviso)].into_iter();
            let terms = terms.filter_map(|(name, text)| {
                Some(format!("- **{name}:** {}\n", escape(text.as_ref()?)))
            });
            format!("{}- **Route for {}:**", terms.format(""), escape(&prefix.to_string()))
        }
        None => {
            let order = found.order.iter().map(|order| format!("- **Order:** {}\n", escape(order)));
            format!(
                "{}- **Packet:** {}\n- **Path:**",
                order.format(""),
                escape(&packet.to_string())
            )
        }
    };
    format!("- **Failed links:** {down}{devices}{}\n{subject}{path}", sent.format(""))
}
