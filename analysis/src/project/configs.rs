//! Finds the configs among the files, parses them, and names their devices.

use std::ffi::OsStr;
use std::path::Path;

use cfglint_parser::model::Gap;
use cfglint_parser::{
    Comment, Content, FileId, LineClass, ParsedConfig, Span, detect, parse_config,
};
use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{FileCoverage, SourceFile, numbered};
use crate::diagnostic::{Diagnostic, Label, Rule};
use crate::explain::listed;
use crate::network::Router;

pub(super) const UNMODELLED_HELP: &str =
    "assertions that this could affect are `unknown`; `cfglint coverage` lists every such line";

const RETAKE: &str = "the backup may have failed: take it again";

#[derive(Default)]
pub(super) struct Configs {
    pub routers: Vec<Router>,
    pub comments: Vec<Comment>,
    pub coverage: Vec<FileCoverage>,
    pub diagnostics: Vec<Diagnostic>,
}

enum Reading {
    Config(Box<ParsedConfig>, FileCoverage),
    Refused(Box<Diagnostic>),
    PassedOver,
}

pub(super) fn read(files: &[SourceFile]) -> Configs {
    let numbered = numbered(files).collect_vec();
    let readings: Vec<_> =
        numbered.par_iter().map(|&(id, file)| (id, read_one(id, file))).collect();
    let mut configs = Configs::default();
    let (mut parsed, mut passed_over) = (Vec::new(), Vec::new());
    for (id, reading) in readings {
        match reading {
            Reading::Config(config, coverage) => {
                parsed.push((id, *config));
                configs.coverage.push(coverage);
            }
            Reading::Refused(diagnostic) => configs.diagnostics.push(*diagnostic),
            Reading::PassedOver => passed_over.push(id),
        }
    }
    let path = |id: FileId| Path::new(&files[id.0 as usize].path);
    let endings = parsed.iter().map(|(id, _)| path(*id).extension()).unique().collect_vec();
    let failed =
        passed_over.into_iter().filter_map(|id| failed_backup(id, &files[id.0 as usize], &endings));
    configs.diagnostics.extend(failed);
    let stems = parsed.iter().map(|(id, _)| path(*id).file_stem()).counts();
    let mut taken: FxHashMap<String, Span> = FxHashMap::default();
    for (file, config) in parsed {
        // Where each device has a folder and the files share a name, the folder names the device.
        let folder = path(file)
            .parent()
            .and_then(Path::file_name)
            .filter(|_| stems[&path(file).file_stem()] > 1);
        let by_path = folder.or(path(file).file_stem()).unwrap_or_default().to_string_lossy();
        let name =
            config.device.hostname.as_ref().map_or(by_path.into_owned(), |name| name.value.clone());
        let errors = config.errors.into_iter();
        configs.diagnostics.extend(
            errors.map(|error| Diagnostic::new(Rule::SYNTAX_ERROR, error.span, error.message)),
        );
        let router = Router { name, file, config: config.device };
        if let Some(&first) = taken.get(&router.name.to_lowercase()) {
            let message = format!("two files describe the device `{}`", router.name);
            let diagnostic = Diagnostic::new(Rule::DUPLICATE_HOSTNAME, router.span(), message)
                .with_label(first, "only this one is used")
                .with_help("check each version of the network on its own, or correct the hostname");
            configs.diagnostics.push(diagnostic);
            continue;
        }
        taken.insert(router.name.to_lowercase(), router.span());
        configs.diagnostics.extend(unmodelled(&router));
        configs.comments.extend(config.comments);
        configs.routers.push(router);
    }
    configs
}

fn read_one(id: FileId, file: &SourceFile) -> Reading {
    let start = Span::new(id, 0..0);
    let refused = |rule, span, message: String, help: &str| {
        Reading::Refused(Box::new(Diagnostic::new(rule, span, message).with_help(help)))
    };
    if let Some(fault) = &file.fault {
        let help = "repair it, or move it out of the network's folder";
        return refused(
            Rule::UNREADABLE_CONFIG,
            start,
            format!("this file cannot be read: {fault}"),
            help,
        );
    }
    if file.is_intent() || file.is_layer1() {
        return Reading::PassedOver;
    }
    match detect(id, &file.text) {
        Content::Config(dialect) => {
            let config = parse_config(id, &file.text, dialect);
            let coverage = FileCoverage::new(id, &file.text, dialect, &config);
            match file.is_expected || is_convincing(&config, &coverage) {
                true => Reading::Config(Box::new(config), coverage),
                false if has_address(&config) => {
                    let message =
                        "this file is not checked: too little of it looks like a config".into();
                    refused(
                        Rule::IGNORED_FILE,
                        start,
                        message,
                        "if it is one, end its name in `.cfg`",
                    )
                }
                false => Reading::PassedOver,
            }
        }
        Content::Foreign(system, span) => {
            let message = format!("this is a {system} config, which cfglint does not read");
            refused(
                Rule::UNREADABLE_CONFIG,
                span,
                message,
                "leave the file out, to check the network without this device",
            )
        }
        Content::Template(span) => {
            let message = "this is a template, not a config".into();
            refused(Rule::UNREADABLE_CONFIG, span, message, "render it, and check the result")
        }
        Content::Other if !file.is_expected => Reading::PassedOver,
        Content::Other if file.text.trim().is_empty() => {
            refused(Rule::UNREADABLE_CONFIG, start, "this file is empty".into(), RETAKE)
        }
        Content::Other => {
            let message = "this file is not checked: it does not look like a config".into();
            refused(
                Rule::IGNORED_FILE,
                start,
                message,
                "cfglint reads Cisco IOS and IOS-XE, and Junos",
            )
        }
    }
}

fn has_address(config: &ParsedConfig) -> bool {
    config.device.interfaces.iter().any(|interface| !interface.addresses.is_empty())
}

/// Notes, tables and `show` output have a few lines that read as config, too.
fn is_convincing(config: &ParsedConfig, coverage: &FileCoverage) -> bool {
    let unknown = coverage.count(LineClass::Unmodelled) + coverage.count(LineClass::Invalid);
    let has_name = config.device.hostname.is_some();
    has_name && has_address(config)
        || !config.device.interfaces.is_empty() && unknown * 5 <= coverage.lines.len()
}

/// An empty file or an error message, among configs whose names end as its own does.
fn failed_backup(id: FileId, file: &SourceFile, endings: &[Option<&OsStr>]) -> Option<Diagnostic> {
    let is_error = file.text.lines().take(5).any(|line| line.trim_start().starts_with("% "));
    let holds = if is_error { "an error message" } else { "nothing" };
    let is_sibling = endings.contains(&Path::new(&file.path).extension());
    (is_sibling && (is_error || file.text.trim().is_empty())).then(|| {
        let message = format!("this file holds {holds}, where a config was expected");
        Diagnostic::new(Rule::UNREADABLE_CONFIG, Span::new(id, 0..0), message).with_help(RETAKE)
    })
}

/// One note for a device's lines that could affect routing and are left out.
fn unmodelled(router: &Router) -> Option<Diagnostic> {
    const MOST_NAMED: usize = 3;
    let gaps = router.config.gaps.iter().filter(|gap| gap.feature != Gap::INVALID);
    let kinds = gaps.unique_by(|gap| gap.feature).collect_vec();
    let mut named = kinds.iter().take(MOST_NAMED).map(|gap| gap.feature.to_owned()).collect_vec();
    named.extend((kinds.len() > MOST_NAMED).then(|| "more".to_owned()));
    let message = format!("{} uses what cfglint does not model: {}", router.name, listed(named));
    let mut labels = kinds.iter().take(MOST_NAMED).map(|gap| Label::new(gap.span, gap.feature));
    let primary = labels.next()?;
    let diagnostic =
        Diagnostic::new(Rule::UNMODELLED, primary.span, message).with_help(UNMODELLED_HELP);
    Some(Diagnostic { primary, labels: labels.collect(), ..diagnostic })
}
