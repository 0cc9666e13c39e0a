//! What the editor can do, and what the user has set.

use std::time::Duration;

use cfglint_analysis::CheckOptions;
use serde_json::Value;
use tower_lsp::lsp_types::InitializeParams;

use crate::lines::Breaks;

#[derive(Clone, Copy)]
pub struct Settings {
    /// How long the network's check waits for another edit.
    pub debounce: Duration,
    pub check: CheckOptions,
    /// Off for an editor that shows a diagnostic and its causes above the hover.
    pub hover_repeats_diagnostic: bool,
    pub breaks: Breaks,
    pub verdicts_as: Verdicts,
    /// The editor asks for the verdicts again when it is told to.
    pub can_refresh: bool,
    /// It has the command that shows a graph, so lenses and actions may offer that.
    pub shows_graphs: bool,
    pub can_refresh_lenses: bool,
    pub can_show_progress: bool,
    pub can_watch: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdicts {
    Hints,
    Lenses,
}

impl Settings {
    /// With a complaint about each option that is passed over.
    pub fn new(params: &InitializeParams) -> (Settings, Vec<String>) {
        let mut options =
            Options { given: params.initialization_options.as_ref(), complaints: Vec::new() };
        let debounce = options.time("debounceMs", 0.001).unwrap_or(Duration::from_millis(150));
        let timeout = options.time("timeoutSeconds", 1.0).unwrap_or(CheckOptions::DEFAULT.timeout);
        let repeats = options.get("hoverRepeatsDiagnostic", "true or false", Value::as_bool);
        let shows_graphs = options.get("showsGraphs", "true or false", Value::as_bool);

        let can = &params.capabilities;
        let workspace = can.workspace.clone().unwrap_or_default();
        let has_only_lenses = can
            .text_document
            .as_ref()
            .is_some_and(|can| can.inlay_hint.is_none() && can.code_lens.is_some());
        let can_refresh_lenses = workspace.code_lens.and_then(|lens| lens.refresh_support);
        let (verdicts_as, can_refresh) = match has_only_lenses {
            true => (Verdicts::Lenses, can_refresh_lenses),
            false => (Verdicts::Hints, workspace.inlay_hint.and_then(|hint| hint.refresh_support)),
        };
        let can_watch = workspace.did_change_watched_files.and_then(|can| can.dynamic_registration);
        let is_neovim = params.client_info.as_ref().is_some_and(|client| client.name == "Neovim");
        let settings = Settings {
            debounce: debounce.min(Duration::from_secs(3600)),
            check: CheckOptions { timeout, ..CheckOptions::DEFAULT },
            breaks: if is_neovim { Breaks::LineFeeds } else { Breaks::Standard },
            hover_repeats_diagnostic: repeats.unwrap_or(true),
            verdicts_as,
            can_refresh: can_refresh == Some(true),
            shows_graphs: shows_graphs == Some(true),
            can_refresh_lenses: can_refresh_lenses == Some(true),
            can_show_progress: can.window.as_ref().and_then(|can| can.work_done_progress)
                == Some(true),
            can_watch: can_watch == Some(true),
        };
        (settings, options.complaints)
    }

    pub fn has_lenses(&self) -> bool {
        self.verdicts_as == Verdicts::Lenses || self.shows_graphs
    }
}

struct Options<'a> {
    given: Option<&'a Value>,
    complaints: Vec<String>,
}

impl Options<'_> {
    fn get<T>(&mut self, name: &str, form: &str, read: impl Fn(&Value) -> Option<T>) -> Option<T> {
        let value = self.given?.get(name).filter(|value| !value.is_null())?;
        let setting = read(value);
        if setting.is_none() {
            self.complaints.push(format!("cfglint ignores `{name}`: {value} is not {form}"));
        }
        setting
    }

    /// `unit` is in seconds.
    fn time(&mut self, name: &str, unit: f64) -> Option<Duration> {
        self.get(name, "a number from 0 up", |value| {
            Duration::try_from_secs_f64(value.as_f64()? * unit).ok()
        })
    }
}
