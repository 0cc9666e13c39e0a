//! All that the command prints. Byte offsets become lines and columns here.

mod diff;
pub(crate) mod json;
pub(crate) mod manual;
mod output;
mod places;
mod progress;
mod report;
mod terminal;
mod text;
mod usage;

pub(crate) use diff::Diff;
pub(crate) use output::{Output, set_colour};
pub(crate) use places::{Place, Places};
pub(crate) use progress::with_progress;
pub(crate) use report::{Report, ReportFormat};
pub(crate) use terminal::Terminal;
pub(crate) use text::{blanked, count, printable};
pub(crate) use usage::{cannot_write, fail, parse_arguments};
