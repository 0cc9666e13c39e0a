use std::collections::BTreeSet;

use itertools::Itertools;

use super::*;
use crate::cancel::Cancel;

/// The source is vertex 0 and the target is vertex 1.
fn maze(places: impl IntoIterator<Item = Place>, edges: &[(usize, usize)]) -> Maze {
    let mut graph = DiGraph::new();
    [0, 1].into_iter().chain(places).for_each(|place| _ = graph.add_node(place));
    for &(from, to) in edges {
        graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), from > 1 && to > 1);
    }
    Maze { graph, source: NodeIndex::new(0), target: NodeIndex::new(1) }
}

fn both_ways(links: &[(usize, usize)]) -> impl Iterator<Item = (usize, usize)> {
    links.iter().flat_map(|&(a, b)| [(a, b), (b, a)])
}

/// Those of all paths that go on from the last of `visited`.
fn lengths(maze: &Maze, at: NodeIndex, visited: &[Place]) -> BTreeSet<usize> {
    if at == maze.target {
        return BTreeSet::from([0]);
    }
    let visited = [visited, &[maze.graph[at]]].concat();
    let open = maze.graph.edges(at).filter(|edge| !visited.contains(&maze.graph[edge.target()]));
    open.flat_map(|edge| {
        let hops = usize::from(*edge.weight());
        lengths(maze, edge.target(), &visited).into_iter().map(move |rest| rest + hops)
    })
    .collect()
}

/// The hops of the path that is found, which is checked to be one.
fn found(maze: &Maze, length: Length, work: usize) -> Option<usize> {
    let effort = Effort { deadline: None, cancel: &Cancel::default() };
    let path = maze.path_within(length, work, effort).unwrap()?;
    let mut vertices = vec![maze.source];
    for &edge in &path {
        let (from, to) = maze.graph.edge_endpoints(edge).unwrap();
        assert_eq!(vertices.last(), Some(&from));
        vertices.push(to);
    }
    assert_eq!(vertices.last(), Some(&maze.target));
    assert!(vertices.iter().map(|&vertex| maze.graph[vertex]).all_unique());
    Some(path.iter().filter(|&&edge| maze.graph[edge]).count())
}

/// By the search, and by the ILP alone.
fn check(maze: &Maze) {
    let all = lengths(maze, maze.source, &[]);
    for work in [search::WORK, 0] {
        let (Some(&least), Some(&most)) = (all.first(), all.last()) else {
            assert_eq!(found(maze, Length::Under(usize::MAX), work), None);
            continue;
        };
        assert_eq!(found(maze, Length::Over(most), work), None);
        assert_eq!(found(maze, Length::Under(least), work), None);
        assert_eq!(found(maze, Length::Under(least + 1), work), Some(least));
        if most > 0 {
            assert_eq!(found(maze, Length::Over(most - 1), work), Some(most));
        }
    }
}

#[test]
fn the_longest_and_shortest_are_those_that_trying_all_finds() {
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let size = rng.usize(4..14);
        let places = (2..size).map(|at| if rng.u8(..5) == 0 { rng.usize(2..=at) } else { at });
        let places = places.collect_vec();
        let mut pairs =
            |count| (0..count).map(|_| (rng.usize(2..size), rng.usize(2..size))).collect_vec();
        let (links, one_way) = (pairs(size * 3 / 2), pairs(seed as usize % 5));
        let ends = pairs(1 + seed as usize % 2).into_iter().flat_map(|(a, b)| [(0, a), (b, 1)]);
        check(&maze(places, &both_ways(&links).chain(one_way).chain(ends).collect_vec()));
    }
}

#[test]
fn a_cycle_beside_the_path_adds_nothing() {
    // Three cliques hang between 2 and 3, and a path has to choose one.
    let mut links = Vec::new();
    for first in [4, 8, 12] {
        links.extend((first..first + 4).tuple_combinations::<(_, _)>());
        links.extend([(2, first), (2, first + 1), (first + 2, 3), (first + 3, 3)]);
    }
    let maze = maze(2..16, &both_ways(&links).chain([(0, 2), (3, 1)]).collect_vec());
    assert_eq!(lengths(&maze, maze.source, &[]).last(), Some(&5));
    check(&maze);
}
