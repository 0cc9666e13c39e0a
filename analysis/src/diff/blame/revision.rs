//! The old network with some of the edits made.

use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use cfglint_parser::index::{Index, Symbol};
use cfglint_parser::{Dialect, FileId, index_config};
use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::outline::{Block, outline, renamings};
use super::script::{Edit, EditKind, Script};
use crate::cancel::Cancel;
use crate::diff::pairing::Pair;
use crate::diff::{Both, NEW, OLD, SIDES};
use crate::project::{Project, ReadFile, SourceFile};

/// A file of either version, or of both.
struct Document<'a> {
    sources: Both<Option<&'a SourceFile>>,
    dialect: Option<Dialect>,
    edits: Range<usize>,
    /// `None` if the file can only be exchanged as a whole.
    script: Option<Script>,
    /// The names that either version uses without defining them.
    undefined: FxHashSet<Symbol>,
    read: Both<OnceLock<Option<ReadFile>>>,
}

pub(super) struct Revisions<'a> {
    documents: Vec<Document<'a>>,
    pub edits: Vec<Edit>,
}

fn undefined(index: &Index) -> FxHashSet<Symbol> {
    let defined = index.mentions.iter().filter(|own| own.defines.is_some());
    let defined: FxHashSet<_> = defined.map(|own| &own.symbol).collect();
    let used = index.mentions.iter().filter(|own| own.bearing.if_missing.is_some());
    used.map(|own| &own.symbol).filter(|own| !defined.contains(own)).cloned().collect()
}

/// Configs go by their devices, and intent and cables by their files' names.
fn paired_files(pair: &Pair) -> Vec<Both<Option<FileId>>> {
    let configs = pair.devices.pairs.iter();
    let configs = configs
        .map(|ids| SIDES.map(|side| ids[side].map(|id| pair.networks[side].routers[id].file)));
    let mut others: Vec<(_, Both<Option<FileId>>)> = Vec::new();
    for side in SIDES {
        for (id, file) in (0..)
            .map(FileId)
            .zip(pair.versions[side].files)
            .filter(|(_, own)| own.is_intent() || own.is_layer1())
        {
            let name = Path::new(&file.path).file_name();
            match others.iter_mut().find(|(own, ids)| *own == name && ids[side].is_none()) {
                Some((_, ids)) => ids[side] = Some(id),
                None => others.push((name, SIDES.map(|own| (own == side).then_some(id)))),
            }
        }
    }
    configs.chain(others.into_iter().map(|(_, ids)| ids)).collect()
}

impl<'a> Document<'a> {
    fn new(pair: &Pair<'a>, files: Both<Option<FileId>>, edits: &mut Vec<Edit>) -> Self {
        let sources =
            SIDES.map(|side| files[side].map(|id| &pair.versions[side].files[id.0 as usize]));
        let dialects =
            SIDES.map(|side| Some(pair.versions[side].coverage_of(files[side]?)?.dialect));
        let start = edits.len();
        let mut document = Document {
            sources,
            dialect: dialects[NEW],
            edits: start..start,
            script: None,
            undefined: FxHashSet::default(),
            read: Default::default(),
        };
        if sources.iter().map(|own| own.map(|own| &own.text)).all_equal() {
            return document;
        }
        if let ([Some(old), Some(new)], true) = (files, dialects[OLD] == dialects[NEW])
            && !sources.iter().flatten().any(|own| own.is_layer1())
        {
            document.script = document.script_between(pair, [old, new], edits);
        }
        if document.script.is_none() {
            let lines = SIDES
                .map(|side| Vec::from_iter(files[side].map(|id| pair.versions[side].heading(id))));
            edits.push(Edit { kind: EditKind::File, lines, block: start, numbers: None });
        }
        Document { edits: start..edits.len(), ..document }
    }

    /// `None` if the two are not written in the same form.
    fn script_between(
        &mut self,
        pair: &Pair,
        files: Both<FileId>,
        edits: &mut Vec<Edit>,
    ) -> Option<Script> {
        let texts = SIDES.map(|side| pair.versions[side].text(files[side]));
        let index =
            |side: usize| self.dialect.map(|own| index_config(files[side], texts[side], own));
        let indexes = SIDES.map(|side| index(side).unwrap_or_default());
        let renamed = [renamings(files, texts, &indexes), Vec::new()];
        let blocks =
            SIDES.map(|side| outline(files[side], texts[side], &indexes[side], &renamed[side]));
        self.undefined = indexes.iter().flat_map(undefined).collect();
        let has_braces = |blocks: &Vec<Block>| blocks.iter().any(|own| !own.end.is_empty());
        let is_same_form = blocks.iter().map(has_braces).all_equal();
        is_same_form.then(|| Script::new([&blocks[OLD], &blocks[NEW]], None, edits))
    }

    /// `None` if the edits leave a name undefined, which is then what would show.
    fn read(&self, id: FileId, made: &[usize]) -> Option<Option<ReadFile>> {
        let is_made = |edit: usize| made.binary_search(&edit).is_ok();
        let whole = |side: usize| {
            let read = || self.sources[side].map(|own| ReadFile::new(id, own.clone()));
            Some(self.read[side].get_or_init(read).clone())
        };
        let (Some(script), Some(source)) = (&self.script, self.sources[NEW]) else {
            return whole(if self.edits.clone().all(is_made) { NEW } else { OLD });
        };
        match self.edits.clone().map(is_made).all_equal_value() {
            Ok(false) => return whole(OLD),
            Ok(true) | Err(None) => return whole(NEW),
            Err(Some(_)) => {}
        }
        let mut text = String::new();
        script.write(&is_made, &mut text);
        let missing = self.dialect.map(|dialect| undefined(&index_config(id, &text, dialect)));
        let is_sound = missing.is_none_or(|missing| missing.is_subset(&self.undefined));
        is_sound
            .then(|| Some(ReadFile::new(id, SourceFile { text: Arc::new(text), ..source.clone() })))
    }
}

impl<'a> Revisions<'a> {
    pub fn new(pair: &Pair<'a>) -> Self {
        let mut edits = Vec::new();
        let documents =
            paired_files(pair).into_iter().map(|files| Document::new(pair, files, &mut edits));
        Revisions { documents: documents.collect(), edits }
    }

    /// `made` is sorted. `None` if those edits make no sense without others.
    pub fn with(&self, made: &[usize]) -> Option<Project> {
        let read = |(at, document): (usize, &Document)| {
            let id = FileId(at as u32);
            // A file that is not there still needs its place.
            let blank = || {
                let source = document.sources.into_iter().flatten().next()?;
                let path = String::new();
                Some(ReadFile::new(
                    id,
                    SourceFile { path, text: Arc::default(), is_expected: false, ..source.clone() },
                ))
            };
            document.read(id, made)?.or_else(blank)
        };
        let files: Option<_> = self.documents.par_iter().enumerate().map(read).collect();
        Some(Project::join(files?, Cancel::default()))
    }
}
