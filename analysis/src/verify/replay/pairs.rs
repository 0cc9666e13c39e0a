//! The accounts that need two paths: `equal-length`, `consistent` and `disjoint`.

use itertools::Itertools;

use super::shown::{Run, Shown};
use super::{Account, counted};
use crate::diagnostic::Label;
use crate::explain;
use crate::forwarding::{Branch, Step};
use crate::verify::query::Query;
use crate::verify::sharing::{Passage, passages};

/// The first step at which two paths differ.
fn fork(both: [&Shown; 2]) -> usize {
    let [first, second] = both.map(|seen| {
        let way = |&(step, branch): &(&Step, &Branch)| {
            (step.node, branch.hop.map(|hop| hop.interface), seen.run.trace.ends(branch))
        };
        seen.walk.steps.iter().map(way).collect_vec()
    });
    let shared = first.iter().zip(&second).take_while(|(a, b)| a == b).count();
    shared.min(first.len().min(second.len()) - 1)
}

/// A label for what each path does at step `at`, with its remark. Where one line gives both, the
/// labels are on their interfaces.
fn parting(both: [&Shown; 2], at: usize, remarks: [String; 2]) -> Vec<Label> {
    let label = |(seen, remark): (&Shown, String)| {
        let (step, branch) = seen.walk.steps[at];
        (explain::sending(seen.run.simulation, seen.run.trace, step, branch, &remark), branch.hop)
    };
    let mut labels = both.into_iter().zip(remarks).map(label).collect_vec();
    if labels[0].0.span == labels[1].0.span {
        for (label, hop) in &mut labels {
            let network = both[0].run.network();
            label.span = hop.map_or(label.span, |hop| network.interface(hop.interface).span);
        }
    }
    labels.into_iter().map(|(label, _)| label).collect()
}

pub(super) fn unequal<'t>(query: &Query, first: Run<'t>, second: Run<'t>) -> Option<Account<'t>> {
    let [these, those] = [first, second].map(|run| {
        let extremes = [run.judge().longest().ok().flatten(), run.judge().delivered()];
        extremes.into_iter().flatten().collect_vec()
    });
    let (one, other) =
        these.into_iter().cartesian_product(those).find(|(a, b)| a.hops() != b.hops())?;
    let mut both = [Shown { run: first, walk: one }, Shown { run: second, walk: other }];
    let is_one_scenario = first.faults == second.faults;
    if is_one_scenario {
        both.sort_by_key(|seen| std::cmp::Reverse(seen.walk.hops()));
    }
    let [one, other] = both;
    let [hops, other_hops] = [&one, &other].map(|seen| counted(seen.walk.hops(), "hop"));
    let [source, other_source] = [&one, &other].map(|seen| seen.run.source(query));
    let (flow, when) = (one.run.flow(query), one.run.when());
    let other_when = match other.run.faults {
        _ if is_one_scenario => String::new(),
        [] => " with nothing down".into(),
        _ => other.run.when(),
    };
    let message = if source != other_source {
        format!(
            "{flow} takes {hops}{when}, but that from {other_source} takes {other_hops}{other_when}"
        )
    } else if is_one_scenario {
        format!("{flow} takes {hops} on one path and {other_hops} on another{when}")
    } else {
        format!("{flow} takes {hops}{when}, but {other_hops}{other_when}")
    };
    let at = fork([&one, &other]);
    let remarks =
        [format!(", on a path of {hops}"), format!("{other_when}, on a path of {other_hops}")];
    let labels = parting([&one, &other], at, remarks);
    let [node, other_node] = [&one, &other].map(|seen| seen.walk.steps[at].0.node);
    let name = first.network().name(node);
    let help = if node != other_node {
        "all sources are compared with each other: to compare each with itself, use `on GLOB:` in place of `from`".into()
    } else if !is_one_scenario {
        format!("give {name} a backup path of the same length, or state a limit with `bounded`")
    } else if one.run.trace.packet == other.run.trace.packet {
        format!("{name} shares the load between the two: make the longer one cost more")
    } else {
        format!("{name} treats the two packets differently: route them alike, or assert each apart")
    };
    Some(Account { labels, help: Some(help), other: Some(other), ..Account::new(message, one) })
}

pub(super) fn inconsistent<'t>(query: &Query, lost: Shown<'t>) -> Option<Account<'t>> {
    let run = lost.run;
    let delivered = Shown { run, walk: run.judge().delivered()? };
    let message = format!(
        "{} is delivered on one equal-cost path, but on another it {}{}",
        run.flow(query),
        lost.mishap(),
        run.when()
    );
    let at = fork([&lost, &delivered]);
    let name = run.network().name(lost.walk.steps[at].0.node);
    let remarks = [", on the path that loses it", ", on the path that delivers it"];
    let labels = parting([&lost, &delivered], at, remarks.map(String::from));
    let mut account = Account { other: Some(delivered), ..Account::of_fate(message, lost) };
    account.labels.extend(labels);
    account.help = Some(match account.help {
        Some(help) => format!("{help}; or have both paths drop it"),
        None => format!("have both paths treat it alike, or keep {name} from using both"),
    });
    Some(account)
}

pub(super) fn sharing<'t>(
    queries: [&Query; 2],
    first: Run<'t>,
    second: Run<'t>,
) -> Option<Account<'t>> {
    let network = first.network();
    let [these, those] = [first, second].map(|run| {
        let mut all = passages(run.simulation, run.trace);
        all.retain(|passage| passage.doubt.is_none());
        all
    });
    let (one, other) = these.iter().cartesian_product(&those).find(|(a, b)| a.link == b.link)?;
    let link = one.link;
    let mut labels = Vec::new();
    let mut sight = |run: Run<'t>, passage: &Passage| {
        let Some(taken) = passage.branch else {
            return Shown { run, walk: run.trace.any_walk() };
        };
        let (walk, at) = run.trace.walk_over(taken);
        let seen = Shown { run, walk };
        labels.extend(seen.fallback().into_iter().flat_map(|(labels, _)| labels));
        for (position, remark) in [(at, ", over that link"), (at.saturating_sub(1), "")] {
            let (step, branch) = seen.walk.steps[position];
            labels.push(explain::sending(run.simulation, run.trace, step, branch, remark));
        }
        seen
    };
    let (seen, other_seen) = (sight(first, one), sight(second, other));
    labels
        .insert(0, Label::new(network.interface(link.ends[0]).span, "both flows cross this link"));
    let message = format!(
        "{} shares link {} with {}{}",
        first.flow(queries[0]),
        explain::link_name(network, link),
        second.flow(queries[1]),
        first.when()
    );
    Some(Account {
        labels,
        help: Some(
            "steer one flow off this link, with a cost, a local preference or a filter".into(),
        ),
        notes: vec![format!("shared: {}", explain::cable_name(network, link))],
        other: Some(other_seen),
        ..Account::new(message, seen)
    })
}
