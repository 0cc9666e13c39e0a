//! A value that is one of a few known ones.

use std::hash::Hash;
use std::rc::Rc;

use super::{Bool, Model, Terms};

/// No two guards hold at once. Wherever the value matters, one does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cases<T>(Rc<[(Bool, T)]>);

impl<T> From<T> for Cases<T> {
    fn from(value: T) -> Self {
        Cases([(Bool::TRUE, value)].into())
    }
}

impl<T: Clone + Eq + Hash> Cases<T> {
    pub fn new(terms: &Terms, cases: impl IntoIterator<Item = (Bool, T)>) -> Self {
        match &terms.grouped(cases)[..] {
            [(_, only)] => only.clone().into(),
            all => Cases(all.into()),
        }
    }

    /// Any one of these.
    pub fn any(terms: &Terms, values: impl IntoIterator<Item = T>) -> Self {
        let (mut values, mut left) = (values.into_iter().peekable(), Bool::TRUE);
        let each = std::iter::from_fn(|| {
            let value = values.next()?;
            let is_it = if values.peek().is_some() { terms.flag() } else { Bool::TRUE };
            let guard = terms.and([left, is_it]);
            left = terms.and([left, !is_it]);
            Some((guard, value))
        });
        Cases::new(terms, each)
    }

    pub fn merged<'c>(terms: &Terms, cases: impl IntoIterator<Item = (Bool, &'c Self)>) -> Self
    where
        T: 'c,
    {
        let each = terms.grouped(cases).into_iter().flat_map(|(outer, inner)| {
            inner.iter().map(move |(guard, value)| (terms.and([outer, guard]), value.clone()))
        });
        Cases::new(terms, each)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Bool, &T)> {
        self.0.iter().map(|(guard, value)| (*guard, value))
    }

    /// The value is one that passes `test`.
    pub fn is(&self, terms: &Terms, test: impl Fn(&T) -> bool) -> Bool {
        terms.bool_cases(self.iter().map(|(guard, value)| (guard, test(value).into())))
    }

    pub fn value(&self, model: &Model) -> Option<&T> {
        self.iter().find(|(guard, _)| model.holds(*guard)).map(|(_, value)| value)
    }
}
