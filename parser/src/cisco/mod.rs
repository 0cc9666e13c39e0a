use crate::ledger::Ledger;
use crate::{FileId, ParsedConfig};

pub(crate) fn parse(_file: FileId, _text: &str) -> ParsedConfig {
    Ledger::default().finish(Default::default())
}
