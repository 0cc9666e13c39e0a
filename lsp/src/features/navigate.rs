//! Go to definition, find references, and highlights.

use std::net::IpAddr;

use cfglint_parser::Span;
use cfglint_parser::index::Mention;
use itertools::Itertools;
use tower_lsp::lsp_types::{
    DocumentHighlight, DocumentHighlightKind, GotoDefinitionResponse, Location,
};

use super::{Document, intent, words};

/// A name's first definition, or the line on another router that has an address.
pub fn definition(document: &Document, offset: usize) -> Option<GotoDefinitionResponse> {
    let Document { snapshot, file, .. } = document;
    let spans = if let Some(word) = intent::word_at(document, offset) {
        word.meanings(document).into_iter().filter_map(|named| named.line).unique().collect()
    } else if let Some(mention) = document.mention_at(offset) {
        vec![document.definitions(&mention.symbol).next()?.span]
    } else {
        snapshot.project().address_lines(file.id, address_at(document, offset)?)
    };
    let locations = spans.into_iter().map(|span| snapshot.location(span)).collect_vec();
    (!locations.is_empty()).then_some(GotoDefinitionResponse::Array(locations))
}

/// A name's uses in its file, or an address's throughout the network.
pub fn references(
    document: &Document,
    offset: usize,
    with_definitions: bool,
) -> Option<Vec<Location>> {
    let Document { snapshot, file, .. } = document;
    let spans: Vec<Span> = match document.mention_at(offset) {
        Some(mention) => {
            let is_wanted = |other: &&Mention| with_definitions || other.defines.is_none();
            document.mentions(&mention.symbol).filter(is_wanted).map(|other| other.span).collect()
        }
        None => {
            let wanted = address_at(document, offset)?;
            let owners = snapshot.project().address_lines(file.id, wanted);
            let configs = snapshot.files.iter().filter(|file| file.read().dialect().is_some());
            let uses = configs
                .flat_map(|file| words::find(file, move |word| address(word) == Some(wanted)));
            uses.filter(|&word| with_definitions || !owners.iter().any(|line| line.contains(word)))
                .collect()
        }
    };
    Some(spans.into_iter().map(|span| snapshot.location(span)).collect())
}

pub fn highlights(document: &Document, offset: usize) -> Option<Vec<DocumentHighlight>> {
    let highlight = |mention: &Mention| DocumentHighlight {
        range: document.file.range(mention.span),
        kind: Some(
            mention.defines.map_or(DocumentHighlightKind::READ, |_| DocumentHighlightKind::WRITE),
        ),
    };
    Some(document.mentions(&document.mention_at(offset)?.symbol).map(highlight).collect())
}

fn address_at(document: &Document, offset: usize) -> Option<IpAddr> {
    address(document.snapshot.text(document.word_at(offset)?))
}

/// With or without a prefix length.
fn address(word: &str) -> Option<IpAddr> {
    word.split('/').next()?.parse().ok()
}
