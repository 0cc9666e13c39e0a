//! The protocol's methods.
//!
//! tower-lsp starts handlers in order, but lets one overtake another at any `await`. So each hands
//! its event to the owner of the state first, and the owner sees them as the editor sent them.

use std::sync::{Arc, OnceLock, mpsc};

use cfglint_analysis::PictureFormat;
use serde_json::Value;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer, async_trait};

use super::capabilities;
use super::outbox::{self, Outbox, Outgoing};
use crate::features::{self, Document, Refusal};
use crate::guard::{Stopped, guard};
use crate::settings::{Settings, Verdicts};
use crate::snapshot::{Results, Stage};
use crate::state::{self, Event};

/// The protocol's code for a valid request that cannot be granted.
const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);

pub struct Handlers {
    client: Client,
    running: OnceLock<Running>,
}

struct Running {
    settings: Settings,
    events: mpsc::Sender<Event>,
    outbox: Outbox,
}

impl Handlers {
    pub fn new(client: Client) -> Handlers {
        Handlers { client, running: OnceLock::new() }
    }

    fn running(&self) -> &Running {
        self.running.get().expect("tower-lsp calls nothing before `initialize`")
    }

    fn send(&self, event: Event) {
        // The owner ends only with the process.
        let _ = self.running().events.send(event);
    }

    /// Answers from the document as the edits before this request left it, off the async thread.
    async fn answer<T: Send + 'static>(
        &self,
        url: &Url,
        feature: impl Fn(&Document) -> Option<T> + Send + Sync + 'static,
    ) -> Result<Option<T>> {
        self.answer_when(url, None::<fn(&Document, &Results) -> bool>, feature).await
    }

    /// The same once the check's results `suffice`. If the network changes first, the answer is
    /// about what it has become.
    async fn answer_when<T: Send + 'static>(
        &self,
        url: &Url,
        suffice: Option<impl Fn(&Document, &Results) -> bool>,
        feature: impl Fn(&Document) -> Option<T> + Send + Sync + 'static,
    ) -> Result<Option<T>> {
        let feature = Arc::new(feature);
        loop {
            let (reply, located) = oneshot::channel();
            self.send(Event::Locate(url.clone(), reply));
            let Ok(Some(mut document)) = located.await else { return Ok(None) };
            if let Some(suffice) = &suffice {
                let is_ready = |results: &Results| {
                    matches!(results.stage, Stage::Over | Stage::Replaced)
                        || suffice(&document, results)
                };
                let mut results = document.snapshot.results.subscribe();
                let ready = results.wait_for(is_ready).await.map(|results| results.clone());
                match ready {
                    Ok(results) if results.stage != Stage::Replaced => document.results = results,
                    _ => continue,
                }
            }
            let feature = feature.clone();
            match tokio::task::spawn_blocking(move || guard(|| feature(&document))).await {
                Ok(Ok(answer)) => return Ok(answer),
                Ok(Err(Stopped::Cancelled)) => {}
                Ok(Err(Stopped::Failed(message))) => {
                    self.running().outbox.report_failure(message);
                    return Ok(None);
                }
                Err(_) => return Err(Error::internal_error()),
            }
        }
    }

    /// Answers about the place at a position.
    async fn answer_at<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        feature: impl Fn(&Document, usize) -> Option<T> + Send + Sync + 'static,
    ) -> Result<Option<T>> {
        self.answer(&at.text_document.uri, move |document| {
            feature(document, document.offset(at.position))
        })
        .await
    }

    /// An editor that can be told to ask again gets the verdicts of a slow check as they come.
    /// Another gets them once the document has them all.
    async fn verdicts<T: Send + 'static>(
        &self,
        url: &Url,
        can_refresh: bool,
        feature: impl Fn(&Document) -> T + Send + Sync + 'static,
    ) -> Result<Option<T>> {
        let suffice = |document: &Document, results: &Results| {
            results.stage == Stage::Slow
                && (can_refresh || features::verdicts::are_decided(document, results))
        };
        self.answer_when(url, Some(suffice), move |document| Some(feature(document))).await
    }

    /// The picture of the assertion at a position, once that is decided.
    pub async fn graph(&self, params: Value) -> Result<Option<Value>> {
        let format = match &params["format"] {
            Value::Null => Some(PictureFormat::Svg),
            name => name.as_str().and_then(PictureFormat::named),
        };
        let format = format.ok_or_else(|| Error::invalid_params("`format` is `svg` or `dot`"))?;
        let TextDocumentPositionParams { text_document, position } = serde_json::from_value(params)
            .map_err(|error| Error::invalid_params(error.to_string()))?;
        let line = Range::new(position, position);
        let suffice = |document: &Document, results: &Results| {
            features::graph::are_decided(document, line, results)
        };
        let graph = move |document: &Document| Some(features::graph::graph(document, line, format));
        granted(self.answer_when(&text_document.uri, Some(suffice), graph).await?)
    }
}

fn granted<T>(answer: Option<std::result::Result<T, Refusal>>) -> Result<Option<T>> {
    answer.transpose().map_err(|Refusal(why)| Error {
        code: REQUEST_FAILED,
        message: why.into(),
        data: None,
    })
}

fn urls(folders: Vec<WorkspaceFolder>) -> Vec<Url> {
    folders.into_iter().map(|folder| folder.uri).collect()
}

#[async_trait]
impl LanguageServer for Handlers {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let (settings, complaints) = Settings::new(&params);
        let (outbox, posted) = Outbox::new();
        let mut folders = urls(params.workspace_folders.unwrap_or_default());
        #[expect(deprecated, reason = "old clients send nothing else")]
        let by_path = params.root_path.and_then(|path| Url::from_file_path(path).ok());
        folders.extend(params.root_uri.or(by_path).filter(|_| folders.is_empty()));
        let events = state::start(settings, outbox.clone(), folders).map_err(|error| Error {
            message: format!("cannot start a thread: {error}").into(),
            ..Error::internal_error()
        })?;
        for complaint in complaints {
            outbox.post(Outgoing::Message(MessageType::WARNING, complaint));
        }
        tokio::spawn(outbox::deliver(self.client.clone(), settings, posted));
        self.running.get_or_init(|| Running { settings, events, outbox });
        Ok(capabilities::of_server(&settings))
    }

    async fn initialized(&self, _: InitializedParams) {
        self.send(Event::Folders { added: Vec::new(), removed: Vec::new() });
        if self.running().settings.can_watch {
            let client = self.client.clone();
            // If the editor refuses, the server's own polling still finds the changes.
            tokio::spawn(async move {
                client.register_capability(vec![capabilities::file_watcher()]).await
            });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.send(Event::Open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.send(Event::Change(params));
    }

    async fn did_save(&self, _: DidSaveTextDocumentParams) {
        self.send(Event::DiskChanged);
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.send(Event::Close(params.text_document.uri));
    }

    async fn did_change_watched_files(&self, _: DidChangeWatchedFilesParams) {
        self.send(Event::DiskChanged);
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let WorkspaceFoldersChangeEvent { added, removed } = params.event;
        self.send(Event::Folders { added: urls(added), removed: urls(removed) });
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let TextDocumentPositionParams { text_document, position } =
            params.text_document_position_params;
        let suffice = |document: &Document, results: &Results| {
            features::hover::can_answer(document, position, results)
        };
        let repeats = self.running().settings.hover_repeats_diagnostic;
        let hover = move |document: &Document| {
            features::hover::hover(document, document.offset(position), repeats)
        };
        self.answer_when(&text_document.uri, Some(suffice), hover).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let request =
            features::actions::Request::new(&params, self.running().settings.shows_graphs);
        let suffice = |_: &Document, results: &Results| results.is_linted;
        let actions =
            move |document: &Document| Some(features::actions::actions(document, request));
        self.answer_when(&params.text_document.uri, Some(suffice), actions).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        let can_refresh = self.running().settings.can_refresh;
        self.verdicts(&params.text_document.uri, can_refresh, move |document| {
            features::verdicts::hints(document, params.range)
        })
        .await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        let Settings { verdicts_as, shows_graphs, can_refresh_lenses, .. } =
            self.running().settings;
        self.verdicts(&params.text_document.uri, can_refresh_lenses, move |document| {
            let verdicts =
                (verdicts_as == Verdicts::Lenses).then(|| features::verdicts::lenses(document));
            let graphs = features::graph::lenses(document).filter(|_| shows_graphs);
            verdicts.into_iter().flatten().chain(graphs).collect()
        })
        .await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.answer_at(params.text_document_position_params, features::navigate::definition).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let with_definitions = params.context.include_declaration;
        let references = move |document: &Document, offset| {
            features::navigate::references(document, offset, with_definitions)
        };
        self.answer_at(params.text_document_position, references).await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.answer_at(params.text_document_position_params, features::navigate::highlights).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        granted(self.answer_at(params, features::rename::prepare).await?)
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let rename = move |document: &Document, offset| {
            features::rename::rename(document, offset, &params.new_name)
        };
        let Some((edit, warning)) =
            granted(self.answer_at(params.text_document_position, rename).await?)?
        else {
            return Ok(None);
        };
        if let Some(warning) = warning {
            self.client.show_message(MessageType::WARNING, warning).await;
        }
        Ok(Some(edit))
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.answer(&params.text_document.uri, |document| {
            Some(features::outline::symbols(document).into())
        })
        .await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.answer(&params.text_document.uri, |document| Some(features::outline::folds(document)))
            .await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.answer_at(params.text_document_position, features::complete::complete).await
    }
}
