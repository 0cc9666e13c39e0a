//! The conversation with the editor, on one async thread that does no work of its own.

mod capabilities;
mod handlers;
pub mod outbox;
mod transport;

pub use transport::serve;
