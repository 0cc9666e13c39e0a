//! The picture cut into columns, so that each piece of wire spans one gutter at most.

use itertools::Itertools;

use crate::picture::{Layer, Picture, Traffic, Wire};

pub(super) const LEFT: usize = 0;
pub(super) const RIGHT: usize = 1;

pub(super) struct Grid {
    /// The slots of each, from the top.
    pub columns: Vec<Vec<usize>>,
    /// One for each shape, then one wherever a wire passes a column.
    pub slots: Vec<Slot>,
    pub shape_count: usize,
    pub pieces: Vec<Piece>,
    /// The pieces of each wire, from the left.
    pub chains: Vec<Vec<usize>>,
}

#[derive(Default)]
pub(super) struct Slot {
    pub column: usize,
    /// Its place in the column.
    pub position: usize,
    /// The pieces that lead to the column on its left, and to that on its right.
    pub sides: [Vec<usize>; 2],
    /// The pieces that lead to another slot of its own column.
    pub flats: Vec<usize>,
}

pub(super) struct Piece {
    pub wire: usize,
    /// The left one first.
    pub slots: [usize; 2],
    /// How much it matters that it is straight and uncrossed.
    pub weight: i64,
}

fn weight(wire: &Wire) -> i64 {
    match (wire.layer, wire.traffic()) {
        (Layer::Session, _) => 1,
        (_, Some(Traffic::Main)) => 4,
        _ => 2,
    }
}

impl Grid {
    /// `columns` has that of each shape.
    pub fn new(picture: &Picture, columns: &[usize]) -> Grid {
        let mut grid = Grid {
            columns: vec![Vec::new(); columns.iter().max().map_or(0, |last| last + 1)],
            slots: Vec::new(),
            shape_count: columns.len(),
            pieces: Vec::new(),
            chains: Vec::new(),
        };
        for &column in columns {
            grid.add_slot(column);
        }
        for (id, wire) in picture.wires.iter().enumerate() {
            let mut ends = wire.shapes();
            ends.sort_by_key(|&shape| columns[shape]);
            let passed = (columns[ends[0]] + 1..columns[ends[1]]).map(|at| grid.add_slot(at));
            let slots = [ends[0]].into_iter().chain(passed).chain([ends[1]]).collect_vec();
            let piece = |(&a, &b)| Piece { wire: id, slots: [a, b], weight: weight(wire) };
            let chain = slots.iter().tuple_windows().map(|ends| grid.add_piece(piece(ends)));
            let chain = chain.collect();
            grid.chains.push(chain);
        }
        grid
    }

    fn add_slot(&mut self, column: usize) -> usize {
        let (id, position) = (self.slots.len(), self.columns[column].len());
        self.slots.push(Slot { column, position, ..Slot::default() });
        self.columns[column].push(id);
        id
    }

    fn add_piece(&mut self, piece: Piece) -> usize {
        let (id, [a, b]) = (self.pieces.len(), piece.slots);
        if self.slots[a].column == self.slots[b].column {
            self.slots[a].flats.push(id);
            self.slots[b].flats.push(id);
        } else {
            self.slots[a].sides[RIGHT].push(id);
            self.slots[b].sides[LEFT].push(id);
        }
        self.pieces.push(piece);
        id
    }

    pub fn is_shape(&self, slot: usize) -> bool {
        slot < self.shape_count
    }

    /// Which end of `piece` is at `slot`.
    pub fn end_at(&self, piece: usize, slot: usize) -> usize {
        usize::from(self.pieces[piece].slots[1] == slot)
    }

    /// The slot at the other end of `piece`.
    pub fn across(&self, piece: usize, slot: usize) -> usize {
        self.pieces[piece].slots[1 - self.end_at(piece, slot)]
    }

    pub fn position_across(&self, piece: usize, slot: usize) -> usize {
        self.slots[self.across(piece, slot)].position
    }

    pub fn arrange(&mut self, column: usize, slots: Vec<usize>) {
        for (position, &slot) in slots.iter().enumerate() {
            self.slots[slot].position = position;
        }
        self.columns[column] = slots;
    }
}
