//! What can be settled only once the whole file is read.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::Found;
use crate::index::{Kind, Mention};
use crate::junos::tree::wildcard;

/// Past this many, any name is taken to fit one, so that the work stays linear.
const MOST_WILDCARDS: usize = 256;

pub(super) fn mentions(mut found: Vec<Found>, wildcards: &FxHashSet<(Kind, &str)>) -> Vec<Mention> {
    join_inherited(&mut found);
    let mut kept = choose(&found).into_iter();
    found.retain(|_| kept.next().unwrap_or_default());
    let mut mentions: Vec<_> = found.into_iter().map(|found| found.mention).collect();
    // With another name, an object that a wildcard picks would inherit something else.
    for Mention { symbol, is_renamable, .. } in &mut mentions {
        let picks = |&(kind, glob): &(Kind, &str)| {
            kind == symbol.kind && wildcard::matches(glob, &symbol.name)
        };
        *is_renamable &= wildcards.len() <= MOST_WILDCARDS && !wildcards.iter().any(picks);
    }
    mentions
}

/// A name under a wildcard, as in `policy-statement <*> term LAST`, may stand for each of its
/// namesakes. They become one symbol, and none can be renamed alone.
fn join_inherited(found: &mut [Found]) {
    let symbols = found.iter().map(|found| &found.mention.symbol);
    let scopes: FxHashMap<_, _> = (symbols.filter(|symbol| symbol.scope.contains('<')))
        .map(|symbol| ((symbol.kind, symbol.name.clone()), symbol.scope.clone()))
        .collect();
    if scopes.is_empty() {
        return;
    }
    for Found { mention, .. } in found {
        if let Some(scope) = scopes.get(&(mention.symbol.kind, mention.symbol.name.clone())) {
            mention.symbol.scope.clone_from(scope);
            mention.is_renamable = false;
        }
    }
}

/// Whether each counts. Of a word's readings that is the first to be defined, or else the one that
/// is no guess.
fn choose(found: &[Found]) -> Vec<bool> {
    let definitions = found.iter().filter(|found| found.mention.defines.is_some());
    let defined: FxHashSet<_> = definitions.map(|found| &found.mention.symbol).collect();
    let mut kept = Vec::with_capacity(found.len());
    for readings in found.chunk_by(|a, b| a.mention.span == b.mention.span) {
        let chosen = match readings {
            [only] if !only.is_guess => Some(0),
            _ => (readings.iter().position(|found| defined.contains(&found.mention.symbol)))
                .or_else(|| readings.iter().position(|found| !found.is_guess)),
        };
        kept.extend((0..readings.len()).map(|position| Some(position) == chosen));
    }
    kept
}
