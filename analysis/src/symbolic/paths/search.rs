//! Looks for a sequence that gives some answers, in the graph of what is left to ask after each AS.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::alphabet::Alphabet;
use super::question::Question;
use crate::routing::AsPath;

/// How many edges are tried before each look for a sequence.
const EFFORTS: [usize; 4] = [200, 2_000, 20_000, 200_000];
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
    let owed = answers.iter().map(|it| (graph.questions.position(it.0.clone()), it.1)).collect();
    graph.node(owed);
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

/// The questions that a search has met, by position.
#[derive(Default)]
struct Questions {
    all: Vec<Question>,
    positions: FxHashMap<Question, usize>,
    /// The answer if the sequence ends here.
    at_end: Vec<bool>,
    /// What is left to ask after each letter, once that is needed.
    rows: Vec<Vec<usize>>,
}

impl Questions {
    fn position(&mut self, question: Question) -> usize {
        *self.positions.entry(question).or_insert_with_key(|question| {
            self.all.push(question.clone());
            self.at_end.push(question.holds(&AsPath::default()) == Some(true));
            self.rows.push(Vec::new());
            self.all.len() - 1
        })
    }

    /// What is owed after the letter in position `at`. `None` if it settles one the wrong way.
    fn after(&mut self, owed: &Owed, letters: &[u32], at: usize) -> Option<Owed> {
        let mut left = Vec::new();
        for &(question, answer) in owed {
            if self.rows[question].is_empty() {
                let asked = self.all[question].clone();
                self.rows[question] =
                    letters.iter().map(|&asn| self.position(asked.read(&[asn]))).collect();
            }
            let next = self.rows[question][at];
            match self.all[next].settled() {
                Some(given) if given != answer => return None,
                Some(_) => {}
                None => left.push((next, answer)),
            }
        }
        Some(left)
    }
}

/// The answers that the rest of a sequence has still to give.
type Owed = Vec<(usize, bool)>;

/// The first node is the start.
#[derive(Default)]
struct Graph {
    questions: Questions,
    nodes: Vec<Owed>,
    positions: FxHashMap<Owed, usize>,
    /// The first letter that leads to each next node.
    edges: Vec<Vec<(u32, usize)>>,
    may_end: Vec<bool>,
    /// Those with the fewest answers still wrong come first.
    frontier: BinaryHeap<Reverse<(usize, usize)>>,
    tried: usize,
}

impl Graph {
    fn node(&mut self, owed: Owed) -> usize {
        *self.positions.entry(owed).or_insert_with_key(|owed| {
            let wrong = owed.iter().filter(|it| self.questions.at_end[it.0] != it.1).count();
            self.frontier.push(Reverse((wrong, self.nodes.len())));
            self.may_end.push(wrong == 0);
            self.edges.push(Vec::new());
            self.nodes.push(owed.clone());
            self.nodes.len() - 1
        })
    }

    fn grow(&mut self, letters: &[u32], effort: usize) {
        while self.tried < effort
            && let Some(Reverse((_, from))) = self.frontier.pop()
        {
            self.tried += letters.len();
            for (at, &asn) in letters.iter().enumerate() {
                let Some(left) = self.questions.after(&self.nodes[from], letters, at) else {
                    continue;
                };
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
