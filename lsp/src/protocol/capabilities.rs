//! What the server tells the editor that it can do.

use serde_json::json;
use tower_lsp::lsp_types::*;

use crate::features::actions::{FIX_ALL, QUICK_FIX};
use crate::features::infer::INFER;
use crate::settings::{Settings, Verdicts};

pub fn of_server(settings: &Settings) -> InitializeResult {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(TextDocumentSyncSaveOptions::Supported(true)),
        ..Default::default()
    };
    let folders = WorkspaceFoldersServerCapabilities {
        supported: Some(true),
        change_notifications: Some(OneOf::Left(true)),
    };
    let rename = RenameOptions {
        prepare_provider: Some(true),
        work_done_progress_options: Default::default(),
    };
    let completion =
        CompletionOptions { trigger_characters: Some(vec![":".into()]), ..Default::default() };
    let actions = CodeActionOptions {
        code_action_kinds: Some(vec![QUICK_FIX, FIX_ALL, INFER]),
        ..Default::default()
    };
    let has_hints = settings.verdicts_as == Verdicts::Hints;
    let capabilities = ServerCapabilities {
        position_encoding: Some(PositionEncodingKind::UTF16),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        code_action_provider: Some(actions.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(rename)),
        document_symbol_provider: Some(OneOf::Left(true)),
        folding_range_provider: Some(true.into()),
        completion_provider: Some(completion),
        inlay_hint_provider: has_hints.then_some(OneOf::Left(true)),
        code_lens_provider: settings
            .has_lenses()
            .then_some(CodeLensOptions { resolve_provider: None }),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(folders),
            file_operations: None,
        }),
        ..Default::default()
    };
    let version = Some(env!("CARGO_PKG_VERSION").into());
    InitializeResult {
        capabilities,
        server_info: Some(ServerInfo { name: "cfglint".into(), version }),
    }
}

/// A config may have any name.
pub fn file_watcher() -> Registration {
    Registration {
        id: "cfglint-files".into(),
        method: "workspace/didChangeWatchedFiles".into(),
        register_options: Some(json!({ "watchers": [{ "globPattern": "**/*" }] })),
    }
}
