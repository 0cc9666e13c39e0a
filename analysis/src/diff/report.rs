//! Replays the flow that stands for a cause, and tells what becomes of it and of the others.

use cfglint_parser::{LineClass, Span};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::blame::{Case, Cause, Edit, EditKind};
use super::flows::trace_both;
use super::search::Search;
use super::sources::SourceKind;
use super::{Both, Difference, Effect, Example, Failure, Flows, NEW, OLD, Route, SIDES, Sided};
use crate::diagnostic::Label;
use crate::explain::{self, Story};
use crate::forwarding::{Trace, Walk};
use crate::routing::{Arrival, Simulation};
use crate::verify::LinkEnd;

/// More lines would bury each other.
const MOST_LINES: usize = 12;

impl Search<'_> {
    /// `None` if a fresh simulation does not show the change.
    pub fn difference(&self, cause: &Cause) -> Option<Difference> {
        let (pair, (outcome, change)) = (self.setting.pair, *cause.cases.first()?);
        let (source, packet) = (&self.setting.sources[change.flow.source], change.flow.packet);
        let cables = outcome.failed.iter().map(|&at| &self.cables[at]).collect_vec();
        let simulations = SIDES.map(|side| {
            let mut simulation = pair.simulate(side, &cables, Arrival::Usual);
            simulation.solve(pair.versions[side].plan.covering(packet.destination));
            simulation
        });
        let traces = trace_both(simulations.each_ref(), source.entries, packet);
        let parting = pair.parting(&traces)?;
        let walks = SIDES.map(|side| parting.walk(side, &traces[side]));
        let stories = SIDES.map(|side| Story::of(&simulations[side], &walks[side], packet));
        let by_ports = walks.iter().map(|walk| walk.steps.len()).all_equal()
            && stories[OLD].path == stories[NEW].path;
        let routes = SIDES.map(|side| {
            let (simulation, walk) = (&simulations[side], &walks[side]);
            let mut replay = explain::trace_options(simulation, &[], source.entries[side], packet);
            for cable in &cables {
                let far_ends = cable.links[side].map_or(&[][..], |link| &link.ends[1..]);
                let ports = cable.ports[side].iter().filter(|port| !far_ends.contains(port));
                replay.extend(
                    ports.flat_map(|&id| ["--fail".to_owned(), simulation.network.full_name(id)]),
                );
            }
            let devices = explain::nodes(walk)
                .into_iter()
                .map(|node| simulation.network.router(node).name.clone())
                .collect_vec();
            if !traces[side].sample(simulation.plan, &[]).0.contains(walk) {
                replay.extend(["--path".to_owned(), devices.join(",")]);
            }
            Route {
                devices,
                is_delivered: walk.fate.is_delivery(simulation.plan, packet.destination),
                story: story(simulation, &traces[side], walk, &stories[side].path, by_ports),
                replay,
            }
        });
        let deciding = SIDES.map(|side| {
            let hops = explain::hops(&simulations[side], &walks[side], &stories[side].labels);
            let lines = hops.into_iter().flat_map(|hop| hop.actions).filter_map(|(_, line)| line);
            let told = stories[side].labels.iter().filter(|_| !routes[side].is_delivered);
            told.map(|label| label.span).chain(lines).unique().collect_vec()
        });
        let (labels, mut notes) = self.labels(&cause.edits, &deciding);
        let labels = labels.into_iter().map(|label| pair.placed(label)).collect();
        notes.extend(cause.is_rough.then(|| {
            "these edits could not all be narrowed down; some may play no part".to_owned()
        }));
        let from = explain::entry_name(pair.networks[NEW], source.entries[NEW]);
        let to = self.classes.names(&[change.class]).concat();
        let some = if change.flow.is_partial { "some " } else { "" };
        let effect = pair.effect(&traces);
        let what = match (change.flow.doubt, effect) {
            (Some(_), _) => "may fare differently".into(),
            (None, Effect::Lost) if routes[NEW].is_delivered => "is now lost on some paths".into(),
            (None, effect) => effect.words().to_owned(),
        };
        let failure = self.failure(&outcome.failed);
        Some(Difference {
            message: format!("{some}traffic from {from} to {to} {what}{}", failure.when),
            effect,
            labels,
            notes,
            doubt: change.flow.doubt.map(|doubt| self.setting.pair.doubt(doubt, "")),
            example: Some(Example { source: from, failure, packet, routes }),
            flows: self.flows(&cause.cases),
        })
    }

    pub fn failure(&self, failed: &[usize]) -> Failure {
        let networks = self.setting.pair.networks;
        let links = failed.iter().filter_map(|&at| {
            let known = SIDES
                .into_iter()
                .filter_map(|side| Some((networks[side], self.cables[at].links[side]?)));
            known.max_by_key(|(_, link)| link.ends.len())
        });
        let names = links.clone().map(|(network, link)| explain::link_name(network, link));
        let when = explain::when_down(names.collect(), Vec::new());
        let links = links
            .map(|(network, link)| link.ends.iter().map(|&id| LinkEnd::of(network, id)).collect());
        Failure { when, links: links.collect() }
    }

    /// Each flow once, in its first scenario, and together with those that fare like it.
    pub fn flows(&self, cases: &[Case]) -> Vec<Flows> {
        let (sources, network) = (&self.setting.sources, self.setting.pair.networks[NEW]);
        let cases = cases.iter().sorted_by_key(|(outcome, _)| outcome.failed.len());
        let cases =
            cases.unique_by(|(_, change)| (change.flow.source, change.class, change.flow.effect));
        let partial: FxHashSet<_> = (cases.clone().filter(|(_, change)| change.flow.is_partial))
            .map(|(outcome, change)| (&outcome.failed, change.flow.effect, change.class))
            .collect();
        let by_class = cases.map(|(outcome, change)| {
            ((&outcome.failed, change.flow.effect, change.class), change.flow.source)
        });
        let by_sources =
            by_class.into_group_map().into_iter().map(|((failed, effect, class), mut own)| {
                own.sort_unstable();
                // A device stands for its interfaces too.
                let node = |&at: &usize| sources[at].entries[NEW].node(network);
                let whole = own
                    .iter()
                    .filter(|&&at| sources[at].kind == SourceKind::Device)
                    .map(node)
                    .sorted()
                    .collect_vec();
                own.retain(|at| {
                    sources[*at].kind == SourceKind::Device
                        || whole.binary_search(&node(at)).is_err()
                });
                ((failed, effect, own), class)
            });
        let groups = by_sources
            .into_group_map()
            .into_iter()
            .map(|(key, classes)| (key, classes.into_iter().sorted().collect_vec()));
        let groups = groups.sorted_by_cached_key(|((failed, effect, own), classes)| {
            let is_minor = classes.iter().all(|&at| self.classes.0[at].is_minor);
            (
                failed.len(),
                *effect,
                is_minor,
                std::cmp::Reverse(own.len() * classes.len()),
                *failed,
                classes[0],
            )
        });
        let group =
            |((failed, effect, own), classes): ((&Vec<_>, _, Vec<usize>), Vec<usize>)| Flows {
                effect,
                is_partial: classes.iter().any(|&class| partial.contains(&(failed, effect, class))),
                failure: self.failure(failed),
                sources: own
                    .into_iter()
                    .map(|at| explain::entry_name(network, sources[at].entries[NEW]))
                    .collect(),
                destinations: self.classes.names(&classes),
            };
        groups.map(group).collect()
    }

    /// The edits' lines, the new ones first. `deciding` are the lines that the packet's way rests on.
    fn labels(
        &self,
        edits: &[Edit],
        deciding: &Both<Vec<Span>>,
    ) -> (Vec<Sided<Label>>, Vec<String>) {
        let versions = self.setting.pair.versions;
        let mut labels = Vec::new();
        for (side, edit) in [NEW, OLD].into_iter().cartesian_product(edits) {
            let is_paired = !edit.lines[1 - side].is_empty();
            let words = match (edit.kind, is_paired) {
                (EditKind::Line, true) => ["before the change", "changed"],
                (EditKind::Line, false) => ["removed", "added"],
                (EditKind::Order, _) => ["moved from here", "moved here"],
                (EditKind::File, true) => ["before it was rewritten", "this file is rewritten"],
                (EditKind::File, false) => ["this file is removed", "this file is added"],
            };
            for &span in &edit.lines[side] {
                labels.push((side, Label::new(span, words[side])));
                let own = deciding[side]
                    .iter()
                    .filter(|own| edit.kind == EditKind::File && own.file == span.file);
                labels.extend(
                    own.take(3)
                        .map(|&own| (side, Label::new(own, "this line decides the packet's way"))),
                );
            }
        }
        let has_say = |(side, label): &Sided<Label>| {
            versions[*side].class_at(label.span) != Some(LineClass::Irrelevant)
        };
        if labels.iter().any(has_say) && edits.iter().all(|edit| edit.kind != EditKind::File) {
            labels.retain(has_say);
        }
        let left_out = labels.len().saturating_sub(MOST_LINES);
        if left_out > 0 {
            labels.sort_by_key(|(side, label)| {
                !deciding[*side].iter().any(|own| label.span.contains(*own))
            });
            labels.truncate(MOST_LINES);
        }
        (
            labels,
            Vec::from_iter(
                (left_out > 0).then(|| format!("{left_out} more changed lines have a part in it")),
            ),
        )
    }
}

/// `path`, with the interfaces if only those tell it from the other version's.
fn story(
    simulation: &Simulation,
    trace: &Trace,
    walk: &Walk,
    path: &str,
    by_ports: bool,
) -> String {
    let ports = walk.steps.iter().filter_map(|(_, branch)| branch.hop).map(|hop| {
        let gateway = hop.gateway.map(|own| format!(" for {own}")).unwrap_or_default();
        simulation.network.full_name(hop.interface) + &gateway
    });
    let ports = if by_ports { format!(", by {}", explain::listed(ports)) } else { String::new() };
    match trace.sample(simulation.plan, &[]) {
        (_, true) => format!("{path}{ports} (one of many equal-cost paths)"),
        (walks, _) if walks.len() == 1 => format!("{path}{ports}"),
        (walks, _) => format!("{path}{ports} (one of {} equal-cost paths)", walks.len()),
    }
}
