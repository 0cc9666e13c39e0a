//! All that changes while the server runs. One thread owns it, and the rest send it events.

mod buffers;
mod carry;
mod disk;
mod job;
mod layout;
mod network;
mod owner;
mod polling;
mod published;
mod survey;
#[cfg(test)]
mod tests;

use tokio::sync::oneshot;
use tower_lsp::lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Url};

use crate::features::Document;
pub use owner::start;

pub enum Event {
    Open(TextDocumentItem),
    Change(DidChangeTextDocumentParams),
    Close(Url),
    Folders {
        added: Vec<Url>,
        removed: Vec<Url>,
    },
    DiskChanged,
    Surveyed(survey::Survey),
    Reported(job::Report),
    /// Asks for a file, within its network as all earlier events have left it.
    Locate(Url, oneshot::Sender<Option<Document>>),
}
