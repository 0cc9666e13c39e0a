//! Whether two paths are the same.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Leaf, Path, Paths};
use crate::routing::AsPath;
use crate::symbolic::Bool;
use crate::symbolic::merges::{Id, Value};

const MOST_SHAPES: usize = 256;

/// Known ASes, in front of a path that starts with none.
type Shape = (Vec<u32>, Id);

struct Comparison<'p> {
    paths: &'p Paths,
    shapes: FxHashMap<Id, Rc<[(Bool, Shape)]>>,
    answers: FxHashMap<(Id, Id), Bool>,
}

impl Paths {
    /// False only where they are the same. It is exact for known ASes in front of one path.
    pub fn differ(&self, a: Path, b: Path) -> Bool {
        let (shapes, answers) = Default::default();
        let mut comparison = Comparison { paths: self, shapes, answers };
        self.terms.or([comparison.differ(a.members, b.members), comparison.differ(a.body, b.body)])
    }
}

impl Comparison<'_> {
    fn shapes(&mut self, id: Id) -> Rc<[(Bool, Shape)]> {
        if let Some(known) = self.shapes.get(&id) {
            return known.clone();
        }
        let Paths { terms, merges, .. } = self.paths;
        let mut shapes = Vec::new();
        match merges.value(id) {
            Value::Leaf(Leaf::Known(path)) => {
                let rest = merges.leaf(Leaf::Known(AsPath { set: path.set, ..AsPath::default() }));
                shapes.push((Bool::TRUE, (path.sequence.to_vec(), rest)));
            }
            Value::Leaf(Leaf::Front(numbers, rest)) => {
                for (guard, (front, rest)) in &*self.shapes(rest) {
                    shapes.push((*guard, ([&numbers, &front[..]].concat(), *rest)));
                }
            }
            Value::Cases(cases) => {
                for &(outer, case) in &*cases {
                    for (inner, shape) in &*self.shapes(case) {
                        shapes.push((terms.and([outer, *inner]), shape.clone()));
                    }
                }
            }
            Value::Leaf(_) | Value::Late(_) => {}
        }
        let shapes: Rc<[_]> = match terms.grouped(shapes) {
            shapes if (1..=MOST_SHAPES).contains(&shapes.len()) => shapes.into(),
            _ => [(Bool::TRUE, (Vec::new(), id))].into(),
        };
        self.shapes.insert(id, shapes.clone());
        shapes
    }

    fn differ(&mut self, a: Id, b: Id) -> Bool {
        if a == b {
            return Bool::FALSE;
        }
        if let Some(&known) = self.answers.get(&(a, b)) {
            return known;
        }
        let (terms, others, mut ways) = (&self.paths.terms, self.shapes(b), Vec::new());
        for (guard, (front, rest)) in &*self.shapes(a) {
            for (other_guard, (_, other_rest)) in others.iter().filter(|it| it.1.0 == *front) {
                ways.push(terms.and([
                    *guard,
                    *other_guard,
                    !self.rests_differ(*rest, *other_rest),
                ]));
            }
        }
        let answer = !terms.or(ways);
        self.answers.insert((a, b), answer);
        answer
    }

    fn rests_differ(&mut self, a: Id, b: Id) -> Bool {
        let paths = self.paths;
        let edited = |id| match paths.merges.value(id) {
            Value::Leaf(Leaf::Edited(inner, edit)) => Some((inner, edit)),
            _ => None,
        };
        match (edited(a), edited(b)) {
            _ if a == b => Bool::FALSE,
            (Some((a, edit)), Some((b, same))) if edit == same => self.differ(a, b),
            (Some((a, edit)), _) => paths.terms.or([paths.is_touched(a, &edit), self.differ(a, b)]),
            (None, Some(_)) => self.rests_differ(b, a),
            (None, None) => Bool::TRUE,
        }
    }
}
