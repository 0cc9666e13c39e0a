//! Cables from a `layer1_topology.json`, in Batfish's format.

use cfglint_parser::model::InterfaceKind;
use cfglint_parser::{FileId, Span};
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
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

#[derive(Default)]
pub(super) struct Layer1 {
    /// Each cable once, as the two ports that it joins.
    pub cables: Vec<[InterfaceId; 2]>,
    /// Ports that meet through devices with no config, which are taken to pass on every frame.
    pub clouds: Vec<Vec<InterfaceId>>,
}

/// What one end of a cable is plugged into.
enum Plug {
    Port(InterfaceId),
    /// A device with no config, by its position among those.
    Unknown(usize),
}

pub(super) fn read(
    inventory: &Inventory,
    files: &[(FileId, &str)],
    diagnostics: &mut Vec<Diagnostic>,
) -> Layer1 {
    let mut unknown = FxHashMap::default();
    let mut ends = Vec::new();
    for &(file, text) in files {
        match serde_json::from_str::<File>(text) {
            Err(error) => diagnostics.push(malformed(file, text, &error)),
            Ok(File { edges }) => {
                let mut plug = |end| plug(inventory, (file, text), end, &mut unknown);
                ends.extend(edges.iter().map(|edge| [plug(&edge.node1), plug(&edge.node2)]));
            }
        }
    }
    let (mut layer1, mut ignored) = (Layer1::default(), Vec::new());
    let (mut clouds, mut dangling) = (UnionFind::new(unknown.len()), Vec::new());
    for ends in ends {
        match ends {
            [Ok(Plug::Port(a)), Ok(Plug::Port(b))] => layer1.cables.push([a.min(b), a.max(b)]),
            [Ok(Plug::Unknown(a)), Ok(Plug::Unknown(b))] => drop(clouds.union(a, b)),
            [Ok(Plug::Port(port)), Ok(Plug::Unknown(far))]
            | [Ok(Plug::Unknown(far)), Ok(Plug::Port(port))] => {
                dangling.push((far, port));
            }
            ends => ignored
                .extend(ends.into_iter().filter_map(Result::err).map(|diagnostic| *diagnostic)),
        }
    }
    diagnostics.extend(ignored.into_iter().unique_by(|diagnostic| diagnostic.message.clone()));
    layer1.cables.sort_unstable();
    layer1.cables.dedup();
    // A device with one cable is a host, or else leads out of the network.
    let by_cloud =
        dangling.into_iter().map(|(far, port)| (clouds.find(far), port)).unique().into_group_map();
    layer1.clouds = by_cloud.into_values().filter(|ports| ports.len() > 1).sorted().collect();
    layer1
}

fn plug(
    inventory: &Inventory,
    (file, text): (FileId, &str),
    end: &End,
    unknown: &mut FxHashMap<String, usize>,
) -> Result<Plug, Box<Diagnostic>> {
    let string = |raw: &RawValue| {
        serde_json::from_str::<String>(raw.get()).unwrap_or_else(|_| raw.get().to_owned())
    };
    let hostname = string(end.hostname);
    let Some(device) = inventory.device_named(&hostname) else {
        let next = unknown.len();
        return Ok(Plug::Unknown(*unknown.entry(hostname.to_lowercase()).or_insert(next)));
    };
    let name = end.interface_name.get();
    let interface =
        inventory.interface_named(device, &string(end.interface_name)).map_err(|error| {
            let span = Span::of_part(file, text, name);
            let message = format!("{}, so its cable is ignored", error.message);
            Box::new(Diagnostic {
                help: error.help,
                ..Diagnostic::new(Rule::IGNORED_CABLE, span, message)
            })
        })?;
    Ok(Plug::Port(match inventory.interface(interface).kind {
        InterfaceKind::Sub { parent, .. } => inventory.sibling(interface, parent),
        _ => interface,
    }))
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
