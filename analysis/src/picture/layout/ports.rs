//! Where on its box each wire ends, and so how large the boxes must be.

use std::cmp::Reverse;

use itertools::Itertools;

use super::grid::{Grid, LEFT, RIGHT, Slot};
use crate::picture::measure::LINE;
use crate::picture::{End, Picture, Shape};

/// Between wires that have no label, as long as they fit in `MOST_BARE`.
const PITCH: i32 = 10;
const MOST_BARE: i32 = 72;
/// Between a wire and its label.
pub(super) const CLEARANCE: i32 = 4;
/// The room for an arrowhead, between a box and a label or another wire.
pub(super) const LEAD: i32 = 14;
/// More wires than this between one box and the next go round by the side.
const MOST_UPRIGHT: usize = 3;

pub(super) struct Ports {
    /// For each piece.
    pub fixings: Vec<Fixing>,
    /// For each slot.
    pub heights: Vec<i32>,
    /// What each slot needs for its contents, and for the upright pieces below it.
    pub widths: Vec<i32>,
    /// The least room below each slot.
    pub gaps: Vec<i32>,
}

#[derive(Clone, Copy)]
pub(super) enum Fixing {
    /// On the sides of its slots, each this far below the top.
    Level([i32; 2]),
    /// Straight from one box down to the next, this far from their left sides.
    Upright(i32),
}

/// The end of `piece`'s wire that is on `slot`, if that is a shape.
pub(super) fn end_on<'p>(
    picture: &'p Picture,
    grid: &Grid,
    piece: usize,
    slot: usize,
) -> Option<&'p End> {
    picture.wires[grid.pieces[piece].wire].ends.iter().find(|end| end.shape == slot)
}

impl Ports {
    pub fn new(picture: &Picture, grid: &Grid) -> Ports {
        let of_slots = |of_shape: fn(&Shape) -> i32, otherwise| {
            let all = picture.shapes.iter().map(of_shape);
            all.pad_using(grid.slots.len(), |_| otherwise).collect_vec()
        };
        let mut ports = Ports {
            fixings: vec![Fixing::Level([0; 2]); grid.pieces.len()],
            heights: of_slots(Shape::height, 0),
            widths: of_slots(Shape::width, 0),
            gaps: of_slots(|shape| if shape.rows.is_empty() { 12 } else { 20 }, 12),
        };
        for (&upper, &lower) in grid.columns.iter().flat_map(|slots| slots.iter().tuple_windows()) {
            ports.fix_uprights(picture, grid, upper, lower);
        }
        (0..grid.shape_count).for_each(|shape| ports.fix_sides(picture, grid, shape));
        ports
    }

    /// How far below the top of `slot` a piece that is level there meets it.
    pub fn offset(&self, grid: &Grid, piece: usize, slot: usize) -> i32 {
        match self.fixings[piece] {
            Fixing::Level(offsets) => offsets[grid.end_at(piece, slot)],
            Fixing::Upright(_) => 0,
        }
    }

    fn fix_uprights(&mut self, picture: &Picture, grid: &Grid, upper: usize, lower: usize) {
        let flats = grid.slots[upper].flats.iter().copied();
        let pieces = flats.filter(|&piece| grid.across(piece, upper) == lower).collect_vec();
        if pieces.len() > MOST_UPRIGHT {
            return;
        }
        let ends = |piece: usize| &picture.wires[grid.pieces[piece].wire].ends;
        let width = |piece| ends(piece).iter().map(End::width).max().unwrap_or(0);
        let mut left = LEAD;
        for piece in pieces.into_iter().sorted_by_key(|&piece| width(piece)) {
            self.fixings[piece] = Fixing::Upright(left);
            left += width(piece) + LEAD + CLEARANCE;
            self.widths[upper] = self.widths[upper].max(left);
            let labels: i32 = ends(piece).iter().map(End::height).sum();
            self.gaps[upper] = self.gaps[upper].max(labels + 2 * LEAD);
        }
    }

    fn fix_sides(&mut self, picture: &Picture, grid: &Grid, shape: usize) {
        let stacks = [LEFT, RIGHT].map(|side| {
            let pieces = self.in_order(grid, shape, side);
            let ends = pieces.iter().filter_map(|&piece| end_on(picture, grid, piece, shape));
            let (offsets, height) = stack(&ends.collect_vec());
            (pieces, offsets, height)
        });
        let height = stacks.iter().map(|stack| stack.2).fold(self.heights[shape], i32::max);
        self.heights[shape] = height;
        for (pieces, offsets, own_height) in stacks {
            for (piece, offset) in pieces.into_iter().zip(offsets) {
                if let Fixing::Level(offsets) = &mut self.fixings[piece] {
                    offsets[grid.end_at(piece, shape)] = offset + (height - own_height) / 2;
                }
            }
        }
    }

    /// Those of the slot's pieces within its column that go round by this side.
    pub fn going_round(&self, slot: &Slot, side: usize) -> impl Iterator<Item = usize> {
        let is_round =
            move |&piece: &usize| side == RIGHT && matches!(self.fixings[piece], Fixing::Level(_));
        slot.flats.iter().copied().filter(is_round)
    }

    /// The pieces on one side of a shape, from the top, so that they do not cross each other.
    /// Those that go round to its own column are on the right.
    fn in_order(&self, grid: &Grid, shape: usize, side: usize) -> Vec<usize> {
        let slot = &grid.slots[shape];
        let far = |piece: usize| grid.position_across(piece, shape);
        let (mut up, mut down): (Vec<_>, Vec<_>) =
            self.going_round(slot, side).partition(|&p| far(p) < slot.position);
        up.sort_by_key(|&piece| (Reverse(far(piece)), piece));
        down.sort_by_key(|&piece| Reverse((far(piece), piece)));
        let onward = slot.sides[side].iter().copied().sorted_by_key(|&piece| far(piece));
        up.into_iter().chain(onward).chain(down).collect()
    }
}

/// The height of each wire in a stack of these ends, and of the whole. A label's first line is
/// above its wire, and the rest are below.
fn stack(ends: &[&End]) -> (Vec<i32>, i32) {
    let bare = ends.iter().filter(|end| end.label.is_empty()).count() as i32;
    let pitch = PITCH.min(MOST_BARE / bare.max(1));
    let mut top = 2;
    let place = |end: &&End| {
        let (above, all) = match end.height() {
            0 => (pitch / 2, pitch),
            height => (LINE + CLEARANCE + 2, height + 3 * CLEARANCE + 2),
        };
        top += all;
        top - all + above
    };
    (ends.iter().map(place).collect(), top + 2)
}
