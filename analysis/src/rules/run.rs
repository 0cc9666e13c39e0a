//! Runs the lints, one pass at a time.

use std::sync::OnceLock;

use itertools::{Either, Itertools};
use rayon::prelude::*;

use super::{ALL, Config, Pass, Routed, Rule, incomplete_check};
use crate::aside;
use crate::diagnostic::Diagnostic;
use crate::network::Network;
use crate::survey::{Loss, Probes, Survey, Trial};

type IsOn<'a> = &'a (dyn Fn(Rule) -> bool + Sync);

pub(crate) fn of_configs(configs: &[Config], is_on: IsOn) -> Vec<Diagnostic> {
    let of_one = |config: &Config| {
        let rules = ALL.iter().zip(&config.memo.findings).filter(|(rule, _)| is_on(**rule));
        let found = rules.filter_map(|(rule, memo)| match rule.pass {
            Pass::Config(check) => Some(memo.get_or_init(|| wary_of_errors(config, check(config)))),
            _ => None,
        });
        found.flatten().cloned().collect::<Vec<_>>()
    };
    configs.par_iter().flat_map_iter(of_one).collect()
}

/// What a line with a syntax error was meant to do is unknown, so no edit to it is safe.
fn wary_of_errors(config: &Config, mut found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let errors = &config.device.errors;
    for fix in found.iter_mut().flat_map(|finding| &mut finding.fixes) {
        fix.is_safe &= fix.edits.iter().all(|edit| {
            let next = errors.get(errors.partition_point(|error| error.start < edit.span.start));
            next.is_none_or(|error| !edit.span.contains(*error))
        });
    }
    found
}

pub(crate) fn of_network(network: &Network, is_on: IsOn) -> Vec<Diagnostic> {
    each(is_on, |pass| match pass {
        Pass::Network(check) => check(network),
        _ => Vec::new(),
    })
}

/// `report` gets some rules, and all their findings, as soon as those are known.
pub(crate) fn of_routes(
    routed: &Routed,
    is_on: IsOn,
    report: &(dyn Fn(&[Rule], &[Diagnostic]) + Sync),
) -> Vec<Diagnostic> {
    let rules = ALL.iter().copied().filter(|&rule| rule.is_late_lint() && is_on(rule));
    let (solved, others): (Vec<_>, Vec<_>) = rules.partition_map(|rule| match rule.pass {
        Pass::Solver(check) => Either::Left((rule, check, OnceLock::new())),
        _ => Either::Right(rule),
    });
    let solve = |lane: usize| {
        let (rule, check, found) = &solved[lane];
        let found: &Vec<_> = found.get_or_init(|| check(routed));
        report(&[*rule], found);
    };
    let mut found = aside::lanes(solved.len(), solve, || {
        let found = without_solver(routed, is_on);
        report(&others, &found);
        found
    });
    found.extend(solved.into_iter().filter_map(|(.., found)| found.into_inner()).flatten());
    found
}

fn without_solver(routed: &Routed, is_on: IsOn) -> Vec<Diagnostic> {
    let mut found = each(is_on, |pass| match pass {
        Pass::Routes(check) => check(routed),
        _ => Vec::new(),
    });
    if any_on(is_on, |pass| matches!(pass, Pass::Survey(_) | Pass::Losses(_))) {
        let simulation = routed.simulation;
        let probes = Probes::new(simulation.network, simulation.plan);
        let probed = probes.as_ref().map(|probes| probes.simulate(simulation));
        let view = probes.as_ref().zip(probed.as_ref()).map(|(probes, own)| probes.view(own));
        let survey = Survey::new(simulation, view);
        found.extend(each(is_on, |pass| match pass {
            Pass::Survey(check) => check(&survey),
            _ => Vec::new(),
        }));
        if any_on(is_on, |pass| matches!(pass, Pass::Losses(_))) {
            found.extend(of_losses(routed, &survey, is_on));
        }
    }
    found
}

fn of_losses(routed: &Routed, survey: &Survey, is_on: IsOn) -> Vec<Diagnostic> {
    let findings = |losses: &[Loss]| {
        each(is_on, |pass| match pass {
            Pass::Losses(check) => check(losses),
            _ => Vec::new(),
        })
    };
    let known = survey.losses();
    let mut found = findings(&known);
    if routed.failures > 0 {
        let Trial { losses, untried } = survey.after_failures(&known, routed.timeout);
        // One line that loses traffic in several places is one cause.
        let all = found.into_iter().chain(findings(&losses));
        found = all.unique_by(|own| (own.rule.name, own.primary.span)).collect();
        found.extend(incomplete_check::untried(
            routed.simulation.network,
            &untried,
            routed.timeout,
        ));
    }
    found
}

fn any_on(is_on: IsOn, is_wanted: impl Fn(Pass) -> bool) -> bool {
    ALL.iter().any(|&rule| is_wanted(rule.pass) && is_on(rule))
}

fn each(is_on: IsOn, run: impl Fn(Pass) -> Vec<Diagnostic>) -> Vec<Diagnostic> {
    ALL.iter().filter(|rule| is_on(**rule)).flat_map(|rule| run(rule.pass)).collect()
}
