//! `check` as JSON. Its fields are a contract: add to them, but never rename or remove one.

use std::io;

use cfglint_analysis::{self as analysis, Checked, Project, Verdict};
use serde::Serialize;

use super::counterexample::{Counterexample, counterexample};
use super::finding::shown_fixes;
use crate::render::json::{self, VERSION};
use crate::render::{Place, Places};

#[derive(Serialize)]
struct Check<'a> {
    version: u32,
    diagnostics: Vec<Diagnostic<'a>>,
    assertions: Vec<Assertion<'a>>,
}

#[derive(Serialize)]
struct Diagnostic<'a> {
    rule: &'a str,
    severity: &'a str,
    message: &'a str,
    #[serde(flatten)]
    place: Place<'a>,
    labels: Vec<Label<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    device: Option<&'a str>,
    #[serde(skip_serializing_if = "String::is_empty")]
    object: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fixes: Vec<Fix<'a>>,
}

#[derive(Serialize)]
struct Fix<'a> {
    title: &'a str,
    safe: bool,
    edits: Vec<Edit<'a>>,
}

#[derive(Serialize)]
struct Edit<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    text: String,
}

#[derive(Serialize)]
struct Label<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    message: &'a str,
}

#[derive(Serialize)]
struct Assertion<'a> {
    file: &'a str,
    line: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    device: Option<&'a str>,
    text: &'a str,
    verdict: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    engine: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    abstraction: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<Counterexample<'a>>,
}

fn fix<'a>(places: &Places<'a>, fix: &'a analysis::Fix) -> Fix<'a> {
    let edits = fix.edits.iter();
    let edits =
        edits.map(|edit| Edit { place: places.place(edit.span), text: places.edit_text(edit) });
    Fix { title: &fix.title, safe: fix.is_safe, edits: edits.collect() }
}

pub(super) fn print(project: &Project, places: &Places, checked: &Checked) -> io::Result<()> {
    let diagnostics = checked.diagnostics.iter().map(|found| Diagnostic {
        rule: found.rule.name,
        severity: found.rule.severity.name(),
        message: &found.message,
        place: places.place(found.primary.span),
        labels: found
            .labels
            .iter()
            .map(|l| Label { place: places.place(l.span), message: &l.message })
            .collect(),
        notes: &found.notes,
        help: found.help.as_deref(),
        device: project.device_name_in(found.primary.span.file),
        object: project.key(found).object,
        fixes: shown_fixes(found).map(|own| fix(places, own)).collect(),
    });
    let assertions = checked.assertions.iter().map(|outcome| {
        let Place { file, line, .. } = places.place(outcome.span);
        let (reason, counterexample) = match &outcome.verdict {
            Verdict::Proved => (None, None),
            Verdict::Violated(found) => (None, Some(counterexample(found))),
            Verdict::Unknown(reason) => (Some(reason.as_str()), None),
        };
        let (device, engine) =
            (outcome.device.as_deref(), outcome.engine.map(|engine| engine.name()));
        Assertion {
            file,
            line,
            device,
            text: places.text(outcome.span),
            verdict: outcome.verdict.name(),
            engine,
            abstraction: outcome.abstraction.map(|rung| rung.name()),
            reason,
            counterexample,
        }
    });
    json::print(&Check {
        version: VERSION,
        diagnostics: diagnostics.collect(),
        assertions: assertions.collect(),
    })
}
