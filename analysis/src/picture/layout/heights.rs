//! How high each slot stands: level with its neighbours, as far as its column lets it.

use itertools::Itertools;

use super::grid::{Grid, RIGHT};
use super::ports::Ports;
use crate::picture::{Picture, Traffic};

const ROUNDS: usize = 24;
/// A box moves at most this far to make a wire straight.
const MOST_SNAP: i32 = 24;
/// The weight of a slot that must not move.
const PINNED: i64 = 1 << 24;

struct Heights<'a> {
    grid: &'a Grid,
    ports: &'a Ports,
    /// The tops that put the packet's main path on one line.
    pins: Vec<Option<i32>>,
    tops: Vec<i32>,
}

/// The top of each slot. The least is 0.
pub(super) fn settle(picture: &Picture, grid: &Grid, ports: &Ports) -> Vec<i32> {
    let (pins, tops) = (pins(picture, grid, ports), vec![0; grid.slots.len()]);
    let mut heights = Heights { grid, ports, pins, tops };
    let there_and_back = || grid.columns.iter().rev().chain(&grid.columns);
    for _ in 0..ROUNDS {
        there_and_back().for_each(|slots| heights.balance(slots));
    }
    there_and_back().flatten().for_each(|&slot| heights.straighten(slot));
    let least = heights.tops.iter().copied().min().unwrap_or(0);
    heights.tops.iter().map(|top| top - least).collect()
}

fn pins(picture: &Picture, grid: &Grid, ports: &Ports) -> Vec<Option<i32>> {
    let mut pins = vec![None; grid.slots.len()];
    for (&from, &to) in picture.spine.iter().tuple_windows() {
        let is_main = |&&piece: &&usize| {
            grid.across(piece, from) == to
                && picture.wires[grid.pieces[piece].wire].traffic() == Some(Traffic::Main)
        };
        if let Some(&piece) = grid.slots[from].sides[RIGHT].iter().find(is_main) {
            let level = *pins[from].get_or_insert(0) + ports.offset(grid, piece, from);
            pins[to] = Some(level - ports.offset(grid, piece, to));
        }
    }
    pins
}

impl Heights<'_> {
    /// For each piece to another column, the top at which it would be straight, and its weight.
    fn pulls(&self, slot: usize) -> impl Iterator<Item = (i32, i64)> {
        let Heights { grid, ports, tops, .. } = self;
        grid.slots[slot].sides.iter().flatten().map(move |&piece| {
            let far = grid.across(piece, slot);
            let level = tops[far] + ports.offset(grid, piece, far);
            let is_passing = !grid.is_shape(slot) && !grid.is_shape(far);
            let weight = grid.pieces[piece].weight * if is_passing { 4 } else { 1 };
            (level - ports.offset(grid, piece, slot), weight)
        })
    }

    /// From the top of `slot` to the highest that the next may be.
    fn depth(&self, slot: usize) -> i32 {
        self.ports.heights[slot] + self.ports.gaps[slot]
    }

    /// Gives a column the tops that strain its pieces least. Slots that would overlap move as one
    /// block, which is isotonic regression by pooling adjacent violators.
    fn balance(&mut self, slots: &[usize]) {
        #[derive(Clone, Copy)]
        struct Block {
            moment: i64,
            weight: i64,
            size: usize,
        }
        let shift = |block: Block| (block.moment + block.weight / 2).div_euclid(block.weight);
        let (mut blocks, mut packed, mut depth) = (Vec::<Block>::new(), Vec::new(), 0);
        for &slot in slots {
            let mut pulls = self.pulls(slot).collect_vec();
            pulls.extend(self.pins[slot].map(|top| (top, PINNED)));
            if pulls.is_empty() {
                pulls.push((0, 1));
            }
            let mut block = Block {
                moment: pulls.iter().map(|(top, weight)| i64::from(top - depth) * weight).sum(),
                weight: pulls.iter().map(|(_, weight)| weight).sum(),
                size: 1,
            };
            while let Some(above) = blocks.pop_if(|above| shift(*above) > shift(block)) {
                block.moment += above.moment;
                block.weight += above.weight;
                block.size += above.size;
            }
            blocks.push(block);
            packed.push(depth);
            depth += self.depth(slot);
        }
        let shifts = blocks.iter().flat_map(|&block| std::iter::repeat_n(shift(block), block.size));
        for ((&slot, packed), shift) in slots.iter().zip(packed).zip(shifts) {
            self.tops[slot] = packed + shift as i32;
        }
    }

    /// Moves a slot to where most of its wire is straight, if there is room.
    fn straighten(&mut self, slot: usize) {
        let own = &self.grid.slots[slot];
        let (column, top) = (&self.grid.columns[own.column], self.tops[slot]);
        let above = own.position.checked_sub(1).map(|position| column[position]);
        let below = column.get(own.position + 1);
        let fits = |&to: &i32| {
            above.is_none_or(|above| self.tops[above] + self.depth(above) <= to)
                && below.is_none_or(|&below| to + self.depth(slot) <= self.tops[below])
                && (!self.grid.is_shape(slot) || (to - top).abs() <= MOST_SNAP)
        };
        let straight = |to: i32| -> i64 {
            self.pulls(slot).filter(|pull| pull.0 == to).map(|(_, weight)| weight).sum()
        };
        let choices = self.pulls(slot).map(|(to, _)| to).filter(fits);
        if let (Some(to), None) = (choices.max_by_key(|&to| straight(to)), self.pins[slot]) {
            self.tops[slot] = to;
        }
    }
}
