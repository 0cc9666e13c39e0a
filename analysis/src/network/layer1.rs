//! Cables from a `layer1_topology.json`, in Batfish's format.

use cfglint_parser::model::InterfaceKind;
use cfglint_parser::{FileId, Span};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::Inventory;
use crate::diagnostic::{Diagnostic, Rule};
use crate::ids::InterfaceId;

#[derive(Deserialize)]
struct File<'a> {
    #[serde(borrow)]
    edges: Vec<Edge<'a>>,
}

#[derive(Deserialize)]
struct Edge<'a> {
    #[serde(borrow)]
    node1: End<'a>,
    #[serde(borrow)]
    node2: End<'a>,
}

/// The names stay raw, so that their place in the file is known.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct End<'a> {
    #[serde(borrow)]
    hostname: &'a RawValue,
    #[serde(borrow)]
    interface_name: &'a RawValue,
}

/// Each cable once, as the two ports that it joins.
pub(super) fn cables(
    inventory: &Inventory,
    files: &[(FileId, &str)],
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<[InterfaceId; 2]> {
    let mut cables = Vec::new();
    for &(file, text) in files {
        let edges = match serde_json::from_str::<File>(text) {
            Ok(parsed) => parsed.edges,
            Err(error) => {
                diagnostics.push(malformed(file, text, &error));
                continue;
            }
        };
        let mut ignored = FxHashMap::default();
        for edge in &edges {
            match [&edge.node1, &edge.node2].map(|end| port(inventory, file, text, end)) {
                [Ok(a), Ok(b)] => cables.push([a.min(b), a.max(b)]),
                ends => ends.into_iter().filter_map(Result::err).for_each(|diagnostic| {
                    ignored.entry(diagnostic.message.clone()).or_insert(*diagnostic);
                }),
            }
        }
        diagnostics.extend(ignored.into_values());
    }
    cables.sort_unstable();
    cables.dedup();
    cables
}

fn port(
    inventory: &Inventory,
    file: FileId,
    text: &str,
    end: &End,
) -> Result<InterfaceId, Box<Diagnostic>> {
    let string = |raw: &RawValue| {
        serde_json::from_str::<String>(raw.get()).unwrap_or_else(|_| raw.get().to_owned())
    };
    let ignored = |raw: &RawValue, message: String, help| {
        let start = raw.get().as_ptr() as usize - text.as_ptr() as usize;
        let span = Span::new(file, start..start + raw.get().len());
        let message = format!("{message}, so its cables are ignored");
        Box::new(Diagnostic { help, ..Diagnostic::new(Rule::IGNORED_CABLE, span, message) })
    };
    let hostname = string(end.hostname);
    let device = inventory.device_named(&hostname).ok_or_else(|| {
        let help = "the ports at the other ends are joined by their subnets instead";
        ignored(end.hostname, format!("there is no config for `{hostname}`"), Some(help.into()))
    })?;
    let interface = inventory
        .interface_named(device, &string(end.interface_name))
        .map_err(|error| ignored(end.interface_name, error.message, error.help))?;
    Ok(match inventory.interface(interface).kind {
        InterfaceKind::Sub { parent, .. } => inventory.sibling(interface, parent),
        _ => interface,
    })
}

fn malformed(file: FileId, text: &str, error: &serde_json::Error) -> Diagnostic {
    let lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let mut at =
        (lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1)).min(text.len());
    while !text.is_char_boundary(at) {
        at -= 1;
    }
    let message = format!("this layer-1 file cannot be read: {error}");
    Diagnostic::new(Rule::INVALID_TOPOLOGY, Span::new(file, at..at), message).with_help(
        r#"it holds {"edges": [{"node1": {"hostname": "a", "interfaceName": "Gi0/1"}, "node2": ...}]}"#,
    )
}
