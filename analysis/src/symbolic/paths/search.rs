//! Looks for a sequence that gives some answers, in the graph of what is left to ask after each AS.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::alphabet::Alphabet;
use super::question::Question;
use crate::routing::AsPath;

/// How many edges are tried before the first look for a sequence, and before the last.
const EFFORTS: [usize; 2] = [2_000, 200_000];
const MOST_LAYERS: usize = 2_048;

pub(super) type Answer = (Question, bool);

pub(super) enum Finding {
    Sequence(Vec<u32>),
    /// There is none with a length in this range, which takes in the one that was wanted.
    Nothing(RangeInclusive<u32>),
    Undecided,
}

/// With no `length`, it finds a short one. It prefers the alphabet's earlier letters.
pub(super) fn search(answers: &[Answer], length: Option<u32>, alphabet: &Alphabet) -> Finding {
    let mut graph = Graph::default();
    graph.node(answers.to_vec());
    for effort in EFFORTS {
        graph.grow(&alphabet.letters, effort);
        let Some(layers) = Layers::new(&graph) else { break };
        let fits = |length: &u32| layers.at(*length)[0];
        let horizon = layers.layers.len() as u32;
        if let Some(length) =
            length.map_or_else(|| (0..horizon).find(fits), |it| Some(it).filter(fits))
        {
            return Finding::Sequence(graph.sequence(&layers, length));
        }
        if graph.frontier.is_empty() && alphabet.is_complete {
            let length = length.unwrap_or(0);
            let low = (0..length).rfind(fits).map_or(0, |shorter| shorter + 1);
            let high = (length..=length + horizon).find(fits).map_or(u32::MAX, |longer| longer - 1);
            return Finding::Nothing(low..=high);
        }
    }
    Finding::Undecided
}

/// A node is the answers that the rest of the sequence has still to give. The first is the start.
#[derive(Default)]
struct Graph {
    positions: FxHashMap<Vec<Answer>, usize>,
    /// The first letter that leads to each next node.
    edges: Vec<Vec<(u32, usize)>>,
    may_end: Vec<bool>,
    /// Those with the fewest answers still wrong come first.
    frontier: BinaryHeap<Reverse<(usize, usize)>>,
    nodes: Vec<Vec<Answer>>,
    tried: usize,
}

impl Graph {
    fn node(&mut self, answers: Vec<Answer>) -> usize {
        *self.positions.entry(answers).or_insert_with_key(|answers| {
            let (at, empty) = (self.nodes.len(), AsPath::default());
            let wrong = answers.iter().filter(|it| it.0.holds(&empty) != Some(it.1)).count();
            self.frontier.push(Reverse((wrong, at)));
            self.may_end.push(wrong == 0);
            self.edges.push(Vec::new());
            self.nodes.push(answers.clone());
            at
        })
    }

    fn grow(&mut self, letters: &[u32], effort: usize) {
        while self.tried < effort
            && let Some(Reverse((_, from))) = self.frontier.pop()
        {
            self.tried += letters.len();
            for &asn in letters {
                let Some(left) = after(&self.nodes[from], asn) else { continue };
                let to = self.node(left);
                if self.edges[from].iter().all(|&(_, known)| known != to) {
                    self.edges[from].push((asn, to));
                }
            }
        }
    }

    fn sequence(&self, layers: &Layers, length: u32) -> Vec<u32> {
        let mut at = 0;
        let step = |left| {
            let &(asn, to) = self.edges[at].iter().find(|&&(_, to)| layers.at(left)[to])?;
            at = to;
            Some(asn)
        };
        (0..length).rev().map_while(step).collect()
    }
}

/// `None` if `asn` settles one of them the wrong way.
fn after(answers: &[Answer], asn: u32) -> Option<Vec<Answer>> {
    let mut left = Vec::new();
    for (question, answer) in answers {
        let question = question.read(&[asn]);
        match question.settled() {
            Some(given) if given != *answer => return None,
            Some(_) => {}
            None => left.push((question, *answer)),
        }
    }
    Some(left)
}

/// For each number of steps, the nodes from which that many can end well.
struct Layers {
    layers: Vec<Vec<bool>>,
    /// The one that comes again after the last.
    repeated: usize,
}

impl Layers {
    fn new(graph: &Graph) -> Option<Layers> {
        let (mut layers, mut seen) = (Vec::new(), FxHashMap::default());
        let mut layer = graph.may_end.clone();
        while layers.len() < MOST_LAYERS {
            if let Some(repeated) = seen.insert(layer.clone(), layers.len()) {
                return Some(Layers { layers, repeated });
            }
            let next =
                graph.edges.iter().map(|edges| edges.iter().any(|&(_, to)| layer[to])).collect();
            layers.push(std::mem::replace(&mut layer, next));
        }
        None
    }

    fn at(&self, steps: u32) -> &[bool] {
        let period = self.layers.len() - self.repeated;
        let past = (steps as usize).checked_sub(self.repeated);
        &self.layers[past.map_or(steps as usize, |past| self.repeated + past % period)]
    }
}
