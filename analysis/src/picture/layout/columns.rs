//! The column of each shape: the further from the destination, the further left.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

use crate::picture::{Layer, Mark, Picture};

/// No column is left empty, and the packet's main path goes from each to the next.
pub(super) fn assign(Picture { shapes, wires, spine, .. }: &Picture) -> Vec<usize> {
    let mut neighbors = vec![Vec::new(); shapes.len()];
    for [a, b] in wires.iter().filter(|wire| wire.layer != Layer::Session).map(|w| w.shapes()) {
        neighbors[a].push(b);
        neighbors[b].push(a);
    }
    let goals = shapes.iter().positions(|shape| shape.has(Mark::Destination));
    let goals = goals.map(|goal| (goal, 0)).collect_vec();
    let mut ranks = vec![None; shapes.len()];
    spread(&neighbors, &mut ranks, goals.iter().copied());

    let end = spine.last().and_then(|&last| ranks[last]).unwrap_or(0);
    ranks.fill(None);
    spread(&neighbors, &mut ranks, spine.iter().rev().copied().zip(end..).chain(goals));

    // Parts that no link joins to the destination fill a rough square.
    let widest = ranks.iter().flatten().max().map_or(0, |last| last + 1);
    let mut starts = (0..widest.max(shapes.len().isqrt() / 2).max(1)).cycle();
    while let Some(stray) = ranks.iter().position(Option::is_none) {
        let start = if neighbors[stray].is_empty() { starts.next() } else { None };
        spread(&neighbors, &mut ranks, [(stray, start.unwrap_or(0))]);
    }
    let used = ranks.iter().sorted().dedup().collect_vec();
    ranks.iter().map(|rank| used.len() - used.partition_point(|&other| other <= rank)).collect()
}

/// Gives the `seeds` their ranks, and each shape that they lead to one more than its least
/// neighbour. A shape that has a rank keeps it.
fn spread(
    neighbors: &[Vec<usize>],
    ranks: &mut [Option<usize>],
    seeds: impl IntoIterator<Item = (usize, usize)>,
) {
    let seeds = seeds.into_iter();
    let ranked = seeds.map(|(shape, rank)| Reverse((*ranks[shape].get_or_insert(rank), shape)));
    let mut queue: BinaryHeap<_> = ranked.collect();
    while let Some(Reverse((rank, shape))) = queue.pop() {
        for &next in &neighbors[shape] {
            if ranks[next].is_none() {
                ranks[next] = Some(rank + 1);
                queue.push(Reverse((rank + 1, next)));
            }
        }
    }
}
