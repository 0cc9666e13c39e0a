//! From text to commands: lines, modes, keywords and arguments.

mod capture;
mod commands;
mod comments;
mod lines;
mod modes;
mod reader;
mod words;

pub(super) use commands::{Meaning, Outcome, Statement, Stop, Table, UNKNOWN};
pub(super) use modes::{Kind, Mode};
pub(super) use reader::read;
pub(super) use words::{Words, abbreviates};
