//! What the server says unasked. Any thread may post it, and it goes out in order.

use std::time::Duration;

use tokio::sync::{mpsc, watch};
use tower_lsp::Client;
use tower_lsp::lsp_types::{self as lsp, notification, request};

use crate::settings::{Settings, Verdicts};

/// Work that ends sooner than this shows no progress, and no partial results.
pub const SLOW: Duration = Duration::from_millis(300);

pub enum Outgoing {
    Diagnostics(lsp::PublishDiagnosticsParams),
    VerdictsChanged,
    Message(lsp::MessageType, String),
    /// With its title. It lasts until the sender of its status is dropped.
    Work(String, watch::Receiver<Status>),
}

#[derive(Clone, Default)]
pub struct Status {
    pub message: Option<String>,
    pub percentage: Option<u32>,
}

#[derive(Clone)]
pub struct Outbox(mpsc::UnboundedSender<Outgoing>);

impl Outbox {
    pub fn new() -> (Outbox, mpsc::UnboundedReceiver<Outgoing>) {
        let (sender, receiver) = mpsc::unbounded_channel();
        (Outbox(sender), receiver)
    }

    pub fn post(&self, message: Outgoing) {
        // Nobody is left to tell once the server is stopping.
        let _ = self.0.send(message);
    }

    pub fn report_failure(&self, message: String) {
        self.post(Outgoing::Message(lsp::MessageType::ERROR, message));
    }

    pub fn begin_work(&self, title: String) -> watch::Sender<Status> {
        let (sender, receiver) = watch::channel(Status::default());
        self.post(Outgoing::Work(title, receiver));
        sender
    }
}

/// Whatever waits for the editor's answer gets a task of its own, and is never dropped: tower-lsp
/// panics at an answer that nobody waits for.
pub async fn deliver(
    client: Client,
    settings: Settings,
    mut posted: mpsc::UnboundedReceiver<Outgoing>,
) {
    let (mut last_message, mut works) = (None, 0);
    while let Some(message) = posted.recv().await {
        let client = client.clone();
        match message {
            Outgoing::Diagnostics(params) => {
                client.send_notification::<notification::PublishDiagnostics>(params).await
            }
            Outgoing::VerdictsChanged => {
                if settings.can_refresh && settings.verdicts_as == Verdicts::Hints {
                    let client = client.clone();
                    tokio::spawn(async move { client.inlay_hint_refresh().await });
                }
                if settings.can_refresh_lenses && settings.has_lenses() {
                    tokio::spawn(async move { client.code_lens_refresh().await });
                }
            }
            // A bug that each keystroke meets again is told once.
            Outgoing::Message(kind, text) if last_message.as_ref() != Some(&text) => {
                client.show_message(kind, last_message.insert(text)).await
            }
            Outgoing::Work(title, status) if settings.can_show_progress => {
                works += 1;
                tokio::spawn(show_progress(client, works, title, status));
            }
            _ => {}
        }
    }
}

async fn show_progress(
    client: Client,
    number: u64,
    title: String,
    mut status: watch::Receiver<Status>,
) {
    tokio::time::sleep(SLOW).await;
    let token = lsp::NumberOrString::String(format!("cfglint-{number}"));
    let create = lsp::WorkDoneProgressCreateParams { token: token.clone() };
    if status.has_changed().is_err()
        || client.send_request::<request::WorkDoneProgressCreate>(create).await.is_err()
    {
        return;
    }
    let send = |progress| {
        let value = lsp::ProgressParamsValue::WorkDone(progress);
        client.send_notification::<notification::Progress>(lsp::ProgressParams {
            token: token.clone(),
            value,
        })
    };
    let Status { message, percentage } = status.borrow_and_update().clone();
    let begin = lsp::WorkDoneProgressBegin { title, cancellable: None, message, percentage };
    send(lsp::WorkDoneProgress::Begin(begin)).await;
    while status.changed().await.is_ok() {
        let Status { message, percentage } = status.borrow_and_update().clone();
        let report = lsp::WorkDoneProgressReport { cancellable: None, message, percentage };
        send(lsp::WorkDoneProgress::Report(report)).await;
    }
    send(lsp::WorkDoneProgress::End(Default::default())).await;
}
