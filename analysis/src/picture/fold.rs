//! Draws as one what looks the same: the routers of a regular fabric, or parallel wires.

use std::hash::Hash;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{End, Picture, Shape, Wire};

/// Numbers equal keys alike, from 0 in the order of their first appearance.
fn classes<K: Eq + Hash>(keys: impl Iterator<Item = K>) -> Vec<usize> {
    let mut numbers = FxHashMap::default();
    let number = |key| {
        let next = numbers.len();
        *numbers.entry(key).or_insert(next)
    };
    keys.map(number).collect()
}

fn count(classes: &[usize]) -> usize {
    classes.iter().max().map_or(0, |last| last + 1)
}

/// All that shows of a wire from one end, but for its labels.
fn look(wire: &Wire, side: usize) -> impl Ord + Hash + use<> {
    let sends = [side, 1 - side].map(|side| (wire.ends[side].sends, wire.ends[side].sends_second));
    (wire.layer, wire.state, sends, wire.has_alert())
}

/// Shapes are alike if they look the same, and have like wires to shapes that are alike. This is
/// colour refinement.
fn alike(Picture { shapes, wires, spine, .. }: &Picture) -> Vec<usize> {
    let mut colours = classes(shapes.iter().enumerate().map(|(id, shape)| {
        let rows = shape.rows.iter();
        let rows = rows.map(|row| (row.mark, (!row.mark.is_process()).then_some(&row.text)));
        let is_singled_out = shape.is_failed || spine.contains(&id);
        (is_singled_out.then_some(id), shape.kind, rows.collect_vec())
    }));
    loop {
        let mut around = shapes.iter().map(|_| Vec::new()).collect_vec();
        for (wire, side) in wires.iter().cartesian_product(0..2) {
            let far = colours[wire.ends[1 - side].shape];
            around[wire.ends[side].shape].push((far, look(wire, side)));
        }
        around.iter_mut().for_each(|wires| wires.sort());
        let finer = classes(colours.iter().zip(around));
        if count(&finer) == count(&colours) {
            return finer;
        }
        colours = finer;
    }
}

/// Gives each set of shapes that are alike one box, if that at least halves their number.
pub(super) fn fold(picture: &mut Picture) -> bool {
    let classes = alike(picture);
    if count(&classes) > picture.shapes.len() / 2 {
        return false;
    }
    let mut groups = vec![Vec::new(); count(&classes)];
    picture.shapes.drain(..).zip(&classes).for_each(|(shape, &class)| groups[class].push(shape));
    for wire in &mut picture.wires {
        let is_shared = wire.shapes().iter().any(|&shape| groups[classes[shape]].len() > 1);
        for end in &mut wire.ends {
            end.shape = classes[end.shape];
            end.label.retain(|note| note.is_alert() || !is_shared);
        }
    }
    picture.wires.retain(|wire| wire.ends[0].shape != wire.ends[1].shape);
    picture.spine.iter_mut().for_each(|shape| *shape = classes[*shape]);
    picture.shapes = groups.into_iter().map(shared_box).collect();
    true
}

/// `group` is not empty.
fn shared_box(mut group: Vec<Shape>) -> Shape {
    let mut shape = group.remove(0);
    if group.is_empty() {
        return shape;
    }
    for (at, row) in shape.rows.iter_mut().enumerate() {
        row.tip.clear();
        if group.iter().any(|other| other.rows[at].text != row.text) {
            row.text.truncate(row.text.find(' ').unwrap_or(row.text.len()));
        }
    }
    let names = [&shape].into_iter().chain(&group).map(|shape| &shape.name).collect_vec();
    shape.tip = names.chunks(6).map(|names| names.iter().join(", ")).collect();
    shape.name = format!("{} and {} more", shape.name, group.len());
    shape
}

/// Makes one wire of those that would look the same.
pub(super) fn merge_wires(picture: &mut Picture) {
    for wire in &mut picture.wires {
        wire.ends.sort_by_key(|end| end.shape);
    }
    let keys = picture.wires.iter().map(|wire| {
        (wire.ends.each_ref().map(|End { shape, label, .. }| (*shape, label)), look(wire, 0))
    });
    let classes = classes(keys);
    let mut merged: Vec<Wire> = Vec::new();
    for (wire, class) in picture.wires.drain(..).zip(classes) {
        match merged.get_mut(class) {
            Some(first) => {
                first.tip.extend(wire.tip);
                first.count += wire.count;
            }
            None => merged.push(wire),
        }
    }
    picture.wires = merged;
}
