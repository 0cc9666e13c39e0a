//! The widths of columns and gutters, and each wire's way between them.

use itertools::Itertools;

use super::grid::{Grid, LEFT, RIGHT};
use super::ports::{CLEARANCE, Fixing, LEAD, Ports, end_on};
use super::{Anchor, Frame, Layout, Point, Route, Stroke};
use crate::picture::measure::{LINE, width};
use crate::picture::{End, Picture};

/// A gutter is wider for wires that climb far.
const GUTTERS: (i32, i32) = (28, 220);
/// From the top of a line of text to its baseline.
const ASCENT: i32 = 11;

/// Distances from the picture's left side.
#[derive(Clone, Copy)]
struct Column {
    /// The outer sides of its two margins.
    margins: [i32; 2],
    /// The two sides of its boxes.
    sides: [i32; 2],
    /// The width of the gutter on its right.
    gutter: i32,
}

struct Router<'a> {
    picture: &'a Picture,
    grid: &'a Grid,
    ports: &'a Ports,
    tops: &'a [i32],
    columns: Vec<Column>,
}

pub(super) fn lay(picture: &Picture, grid: &Grid, ports: &Ports, tops: &[i32]) -> Layout {
    let mut router = Router { picture, grid, ports, tops, columns: Vec::new() };
    let mut right = 0;
    for slots in &grid.columns {
        let column = router.column(slots, right);
        right = column.margins[RIGHT] + column.gutter;
        router.columns.push(column);
    }
    let bottom = tops.iter().zip(&ports.heights).map(|(top, height)| top + height).max();
    Layout {
        size: Point::new(right, bottom.unwrap_or(0)),
        frames: (0..grid.shape_count).map(|shape| router.frame(shape)).collect(),
        routes: (0..grid.chains.len()).map(|wire| router.route(wire)).collect(),
    }
}

impl Router<'_> {
    /// The pieces that leave one side of a slot.
    fn leaving(&self, slot: usize, side: usize) -> impl Iterator<Item = usize> {
        let slot = &self.grid.slots[slot];
        slot.sides[side].iter().copied().chain(self.ports.going_round(slot, side))
    }

    /// The heights of the two ends of a piece that is not upright.
    fn levels(&self, piece: usize) -> [i32; 2] {
        let slots = self.grid.pieces[piece].slots;
        slots.map(|slot| self.tops[slot] + self.ports.offset(self.grid, piece, slot))
    }

    fn column(&self, slots: &[usize], left: i32) -> Column {
        let pieces = |side| {
            slots.iter().flat_map(move |&slot| self.leaving(slot, side).map(move |p| (p, slot)))
        };
        let margin = |side| {
            let ends = pieces(side).filter_map(|(p, on)| end_on(self.picture, self.grid, p, on));
            ends.map(|end| LEAD + end.width() + CLEARANCE).max().unwrap_or(0)
        };
        let climb = pieces(RIGHT).map(|(piece, _)| self.levels(piece)).map(|[a, b]| (a - b).abs());
        let gutter = climb.max().map_or(0, |climb| (GUTTERS.0 + climb / 4).min(GUTTERS.1));
        let near = left + margin(LEFT);
        let far = near + slots.iter().map(|&slot| self.ports.widths[slot]).max().unwrap_or(0);
        let gutter = gutter.max(GUTTERS.0);
        Column { margins: [left, far + margin(RIGHT)], sides: [near, far], gutter }
    }

    fn column_of(&self, slot: usize) -> Column {
        self.columns[self.grid.slots[slot].column]
    }

    fn frame(&self, shape: usize) -> Frame {
        let [left, right] = self.column_of(shape).sides;
        let size = Point::new(right - left, self.ports.heights[shape]);
        Frame { corner: Point::new(left, self.tops[shape]), size }
    }

    fn route(&self, wire: usize) -> Route {
        let (chain, ends) = (&self.grid.chains[wire], &self.picture.wires[wire].ends);
        if let Fixing::Upright(indent) = self.ports.fixings[chain[0]] {
            return self.upright(ends, indent);
        }
        let anchors = ends.each_ref().map(|end| self.side_anchor(chain, end));
        let first = usize::from(self.grid.pieces[chain[0]].slots[0] != ends[0].shape);
        let curves = chain.iter().map(|&piece| self.curve(piece)).collect_vec();
        let strokes =
            curves.iter().flat_map(|&[a, b, c, d]| [Stroke::Line(a), Stroke::Curve([b, c, d])]);
        let [a, b, c, d] = curves[curves.len() / 2];
        let halfway = |a, b, c, d| (a + 3 * b + 3 * c + d) / 8;
        Route {
            start: anchors[first].at,
            strokes: strokes.chain([Stroke::Line(anchors[1 - first].at)]).collect(),
            middle: Point::new(halfway(a.x, b.x, c.x, d.x), halfway(a.y, b.y, c.y, d.y)),
            anchors,
        }
    }

    /// The four points of a piece's Bézier curve, which keeps within the gutter.
    fn curve(&self, piece: usize) -> [Point; 4] {
        let [near, far] = self.grid.pieces[piece].slots.map(|slot| self.grid.slots[slot].column);
        let Column { margins: [_, left], gutter, .. } = self.columns[near];
        let [from, to] = self.levels(piece);
        let (bend, right) = match near == far {
            true => (left + (LEAD + (from - to).abs() / 5).min(gutter), left),
            false => (left + gutter / 2, left + gutter),
        };
        [(left, from), (bend, from), (bend, to), (right, to)].map(|(x, y)| Point::new(x, y))
    }

    fn side_anchor(&self, chain: &[usize], end: &End) -> Anchor {
        let is_first = self.grid.pieces[chain[0]].slots.contains(&end.shape);
        let piece = chain[if is_first { 0 } else { chain.len() - 1 }];
        let is_left = self.grid.slots[end.shape].sides[LEFT].contains(&piece);
        let at = Point::new(
            self.column_of(end.shape).sides[if is_left { LEFT } else { RIGHT }],
            self.levels(piece)[self.grid.end_at(piece, end.shape)],
        );
        let lines = (0..).zip(&end.label).map(|(line, note)| {
            let top = if line == 0 { 1 - LINE - CLEARANCE } else { (line - 1) * LINE + CLEARANCE };
            at.moved(if is_left { -LEAD - width(&note.text) } else { LEAD }, top + ASCENT)
        });
        Anchor { at, outwards: Point::new(if is_left { -1 } else { 1 }, 0), label: lines.collect() }
    }

    fn upright(&self, ends: &[End; 2], indent: i32) -> Route {
        let anchors = [0, 1].map(|side| {
            let (end, Frame { corner, size }) = (&ends[side], self.frame(ends[side].shape));
            let (at, down, top) = match corner.y < self.tops[ends[1 - side].shape] {
                true => (corner.moved(indent, size.y), 1, CLEARANCE),
                false => (corner.moved(indent, 0), -1, -CLEARANCE - end.height()),
            };
            let lines = 0..end.label.len() as i32;
            let label = lines.map(|line| at.moved(2 * CLEARANCE + 1, top + line * LINE + ASCENT));
            Anchor { at, outwards: Point::new(0, down), label: label.collect() }
        });
        let [from, to] = anchors.each_ref().map(|anchor| anchor.at);
        let middle = Point::new(from.x, (from.y + to.y) / 2);
        Route { start: from, strokes: vec![Stroke::Line(to)], middle, anchors }
    }
}
