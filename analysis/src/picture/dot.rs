//! The whole picture in Graphviz's language.

use itertools::Itertools;

use super::{End, Kind, Layer, Mark, Picture, Shape, State, Traffic, Wire, colour};
use crate::text::printable;

pub(super) fn write(picture: &Picture) -> String {
    let Picture { title, caption, shapes, wires, .. } = picture;
    let label = quoted([title].into_iter().chain(caption), "\\l");
    let head = [
        format!("graph [label={label}, labelloc=t, labeljust=l, rankdir=LR, ranksep=2.5]"),
        format!("graph [fontname=monospace, bgcolor=\"{}\"]", colour::PAPER),
        "node [fontname=monospace, fontsize=11, shape=box]".to_owned(),
        "edge [fontname=monospace, fontsize=9]".to_owned(),
    ];
    let nodes = shapes.iter().enumerate().map(|(id, shape)| node(id, shape));
    let statements = head.into_iter().chain(nodes).chain(wires.iter().map(edge));
    format!("digraph cfglint {{\n{}}}\n", statements.map(|line| format!("  {line};\n")).join(""))
}

/// A string of these lines, each followed by `ending`.
fn quoted<T: AsRef<str>>(lines: impl IntoIterator<Item = T>, ending: &str) -> String {
    // Graphviz reads XML's entities in any label.
    let escaped = |line: T| {
        printable(line.as_ref()).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    format!("\"{}\"", lines.into_iter().map(|line| escaped(line) + ending).join(""))
}

fn sign(mark: Mark) -> &'static str {
    match mark {
        Mark::InUse => "● ",
        Mark::Tainted => "◐ ",
        Mark::Latent => "◌ ",
        Mark::Untainted => "○ ",
        Mark::Heading => "",
        Mark::Source => "▶ ",
        Mark::Destination => "◎ ",
        Mark::Delivered => "✓ ",
        Mark::Dropped => "✗ ",
    }
}

fn node(id: usize, shape: &Shape) -> String {
    let Shape { name, kind, is_failed, rows, tip, .. } = shape;
    let name = if *is_failed { format!("{name} (failed)") } else { name.clone() };
    let texts = rows.iter().map(|row| format!("{}{}", sign(row.mark), row.text));
    let label = quoted([name].into_iter().chain(texts), "\\l");
    let tooltip = quoted(tip.iter().chain(rows.iter().flat_map(|row| &row.tip)), "\\n");
    let style = match kind {
        Kind::Router => "rounded",
        Kind::Switch => "solid",
        Kind::Segment | Kind::Outside => "dashed",
    };
    let colour = if *is_failed || shape.has(Mark::Dropped) { colour::FAULT } else { colour::INK };
    let class = shape.classes();
    format!(
        "n{id} [class=\"{class}\", label={label}, style={style}, color=\"{colour}\", tooltip={tooltip}]"
    )
}

fn edge(wire: &Wire) -> String {
    let sends = |end: &End| end.sends_second || end.sends.is_some() && end.sends == wire.traffic();
    let [mut tail, mut head] = wire.ends.each_ref();
    if !sends(tail) && sends(head) {
        (tail, head) = (head, tail);
    }
    let direction = match (sends(tail), sends(head)) {
        (true, true) => "both",
        (true, false) => "forward",
        (false, _) => "none",
    };
    let (colour, width) = match (wire.state, wire.traffic()) {
        (State::Failed, _) => (colour::FAULT, 2),
        (_, Some(Traffic::Main)) => (colour::PATH, 4),
        _ if wire.has_second_path() => (colour::SECOND_PATH, 3),
        (_, Some(Traffic::Branch)) => (colour::PATH, 2),
        _ if wire.layer == Layer::Session => (colour::SESSION, 1),
        _ => (colour::WIRE, 1),
    };
    let (style, label) = match (wire.state, wire.layer) {
        (State::Failed, _) => ("dashed", "✗ failed"),
        (State::Down, _) => ("dotted", "down"),
        (State::Up, Layer::Session) => ("dashed", ""),
        (State::Up, Layer::Cable | Layer::Lan) => ("solid", ""),
    };
    let [tail_label, head_label] =
        [tail, head].map(|end| quoted(end.label.iter().map(|note| &note.text), "\\n"));
    format!(
        "n{} -> n{} [class=\"{}\", dir={direction}, style={style}, color=\"{colour}\", \
         penwidth={width}, constraint={}, label=\"{label}\", taillabel={tail_label}, \
         headlabel={head_label}, tooltip={}]",
        tail.shape,
        head.shape,
        wire.classes(),
        wire.layer != Layer::Session,
        quoted(&wire.tip, "\\n"),
    )
}
