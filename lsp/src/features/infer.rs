//! The offer to write interfaces for a prefix on the cursor's line.

use ipnet::IpNet;
use itertools::Itertools;
use tower_lsp::lsp_types::{
    CodeAction, CodeActionKind, CreateFile, CreateFileOptions, DocumentChangeOperation,
    DocumentChanges, OneOf, OptionalVersionedTextDocumentIdentifier, Range, ResourceOp,
    TextDocumentEdit, TextEdit, WorkspaceEdit,
};

use super::Document;
use crate::snapshot::File;

pub const INFER: CodeActionKind = CodeActionKind::REFACTOR;

/// The first on a line, as `10.9.0.0/24` or as `10.9.0.0 [mask] 255.255.255.0`.
fn prefix_in(line: &str) -> Option<IpNet> {
    let words =
        line.split([' ', '\t', ';']).filter(|word| !["", "mask"].contains(word)).collect_vec();
    let written =
        words.iter().find_map(|word| word.trim_end().trim_end_matches(':').parse::<IpNet>().ok());
    let masked = || {
        let mut pairs = words.iter().map(|word| word.trim_end().parse().ok()).tuple_windows();
        pairs.find_map(|(address, mask)| IpNet::with_netmask(address?, mask?).ok())
    };
    written.or_else(masked).map(|prefix| prefix.trunc())
}

/// Puts `text` at the end of `file`, after an empty line.
fn appended(file: &File, text: &str) -> TextEdit {
    let (old, end) = (file.text(), file.text().len());
    let gap = if old.is_empty() {
        ""
    } else if old.ends_with('\n') {
        "\n"
    } else {
        "\n\n"
    };
    let line_end = if old.contains("\r\n") { "\r\n" } else { "\n" };
    TextEdit::new(file.lines().range(end..end), format!("{gap}{text}").replace('\n', line_end))
}

/// In an `.intent` file the statements go to its end. For a config they get a file beside it, since
/// they are about other devices too.
pub fn action(document: &Document, range: Range) -> Option<CodeAction> {
    let Document { snapshot, file, .. } = document;
    let prefix = prefix_in(&file.text()[file.lines().line_around(document.offset(range.start))])?;
    let text = snapshot.project().infer(prefix).ok()?.text;
    let url = match file.member.source.is_intent() {
        true => file.url().clone(),
        false => file
            .url()
            .join(&format!("./{}.intent", prefix.to_string().replace(['/', ':'], "_")))
            .ok()?,
    };
    let known = snapshot.file_at(&url);
    if !text.contains("\non ")
        || known.is_some_and(|own| own.text().replace('\r', "").contains(&text))
    {
        return None;
    }
    let edit = match known {
        Some(own) => WorkspaceEdit::new([(url, vec![appended(own, &text)])].into()),
        None => {
            let options =
                Some(CreateFileOptions { overwrite: Some(false), ignore_if_exists: Some(true) });
            let create =
                ResourceOp::Create(CreateFile { uri: url.clone(), options, annotation_id: None });
            let write = TextDocumentEdit {
                text_document: OptionalVersionedTextDocumentIdentifier { uri: url, version: None },
                edits: vec![OneOf::Left(TextEdit::new(Range::default(), text))],
            };
            let steps =
                vec![DocumentChangeOperation::Op(create), DocumentChangeOperation::Edit(write)];
            WorkspaceEdit {
                document_changes: Some(DocumentChanges::Operations(steps)),
                ..Default::default()
            }
        }
    };
    let title = format!("Infer interfaces for {prefix}");
    Some(CodeAction { title, kind: Some(INFER), edit: Some(edit), ..Default::default() })
}
