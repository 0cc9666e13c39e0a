//! The column of each shape: the further from the destination, the further left.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

use crate::picture::{Kind, Layer, Mark, Picture, Wire};

/// No column is left empty, and the packet's main path goes from each to the next.
pub(super) fn assign(Picture { shapes, wires, spine, .. }: &Picture) -> Vec<usize> {
    // A LAN that carries nothing, such as one for management, would make all routers neighbours.
    let is_idle = |wire: &Wire| {
        wire.traffic().is_none()
            && wire.shapes().iter().any(|&end| shapes[end].kind == Kind::Segment)
    };
    let cables = || wires.iter().filter(|wire| wire.layer != Layer::Session);
    let busy = adjacency(shapes.len(), cables().filter(|wire| !is_idle(wire)));
    let neighbors = adjacency(shapes.len(), cables());
    let rank = |seeds: &[(usize, usize)]| {
        let mut ranks = vec![None; shapes.len()];
        spread(&busy, &mut ranks, seeds.iter().copied());
        let ranked = ranks.iter().enumerate().filter_map(|(shape, rank)| Some((shape, (*rank)?)));
        let ranked = ranked.collect_vec();
        spread(&neighbors, &mut ranks, ranked);
        ranks
    };
    let goals = shapes.iter().positions(|shape| shape.has(Mark::Destination));
    let goals = goals.map(|goal| (goal, 0)).collect_vec();
    let end = spine.last().and_then(|&last| rank(&goals)[last]).unwrap_or(0);
    let mut ranks = rank(&spine.iter().rev().copied().zip(end..).chain(goals).collect_vec());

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

fn adjacency<'w>(count: usize, wires: impl Iterator<Item = &'w Wire>) -> Vec<Vec<usize>> {
    let mut neighbors = vec![Vec::new(); count];
    for [a, b] in wires.map(Wire::shapes) {
        neighbors[a].push(b);
        neighbors[b].push(a);
    }
    neighbors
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
