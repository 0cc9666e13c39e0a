//! The order within each column, for few crossings.

use itertools::Itertools;

use super::grid::{Grid, LEFT, RIGHT};

const SWEEPS: usize = 4;
const MOST_SIFTINGS: usize = 8;
/// Sifting a column takes time with the square of its slots and pieces, so it stops at this many.
const MOST_SIFTED: usize = 600;

pub(super) fn untangle(grid: &mut Grid) {
    let count = grid.columns.len();
    for _ in 0..SWEEPS {
        (0..count).rev().for_each(|column| follow(grid, column, RIGHT));
        (0..count).for_each(|column| follow(grid, column, LEFT));
    }
    (0..count).rev().for_each(|column| follow(grid, column, RIGHT));
    for _ in 0..MOST_SIFTINGS {
        if (0..count).rev().map(|column| sift(grid, column)).sum::<i64>() == 0 {
            break;
        }
    }
}

/// Sorts the slots that have neighbours on one side by the mean position of those. The others keep
/// their places.
fn follow(grid: &mut Grid, column: usize, side: usize) {
    let pieces = |slot: usize| &grid.slots[slot].sides[side];
    let mean = |&slot: &usize| {
        let sum: usize = pieces(slot).iter().map(|&piece| grid.position_across(piece, slot)).sum();
        sum * 1024 / pieces(slot).len()
    };
    let slots = grid.columns[column].iter().copied();
    let has_any = |&slot: &usize| !pieces(slot).is_empty();
    let mut sorted = slots.clone().filter(has_any).sorted_by_cached_key(mean);
    let slots = slots.filter_map(|slot| if has_any(&slot) { sorted.next() } else { Some(slot) });
    grid.arrange(column, slots.collect_vec());
}

/// Moves each slot in turn to its best place in the column, and returns the change in cost.
fn sift(grid: &mut Grid, column: usize) -> i64 {
    let slots = grid.columns[column].clone();
    let size = slots.iter().map(|&slot| 1 + grid.slots[slot].sides.iter().flatten().count());
    if size.sum::<usize>() > MOST_SIFTED {
        return 0;
    }
    let (last, mut total) = (slots.len().saturating_sub(1), 0);
    for slot in slots {
        let start = grid.slots[slot].position;
        let mut change: i64 = (0..start).rev().map(|upper| swap(grid, column, upper)).sum();
        let mut best = (0, start).min((change, if change < 0 { 0 } else { start }));
        for upper in 0..last {
            change += swap(grid, column, upper);
            if change < best.0 {
                best = (change, upper + 1);
            }
        }
        let mut order = grid.columns[column].clone();
        order[best.1..].rotate_right(1);
        grid.arrange(column, order);
        total += best.0;
    }
    total
}

/// Swaps the slot at position `upper` with the one below, and returns the change in cost.
fn swap(grid: &mut Grid, column: usize, upper: usize) -> i64 {
    let [a, b] = [upper, upper + 1].map(|position| grid.columns[column][position]);
    let before = crossings(grid, a, b) + detours(grid, a) + detours(grid, b);
    grid.columns[column].swap(upper, upper + 1);
    (grid.slots[a].position, grid.slots[b].position) = (upper + 1, upper);
    crossings(grid, b, a) + detours(grid, a) + detours(grid, b) - before
}

/// Those between the pieces of two slots of one column.
fn crossings(grid: &Grid, upper: usize, lower: usize) -> i64 {
    let mut cost = 0;
    for side in [LEFT, RIGHT] {
        for &a in &grid.slots[upper].sides[side] {
            for &b in &grid.slots[lower].sides[side] {
                if grid.position_across(a, upper) > grid.position_across(b, lower) {
                    cost += grid.pieces[a].weight * grid.pieces[b].weight;
                }
            }
        }
    }
    cost
}

/// A piece within a column must go round the slots between its ends, and crosses their wires.
fn detours(grid: &Grid, slot: usize) -> i64 {
    let cost = |&piece: &usize| {
        let between = grid.position_across(piece, slot).abs_diff(grid.slots[slot].position) - 1;
        grid.pieces[piece].weight * (2 * between + between.min(1)) as i64
    };
    grid.slots[slot].flats.iter().map(cost).sum()
}
