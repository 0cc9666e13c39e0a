//! The `modular` engine's turn: the interfaces, and the assertions that they may imply.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::modular::{Interface, Modular, Ruling};
use super::routes::{Prefixes, RouteQuery};
use super::{Engine, Task, Verdict, Verifier};
use crate::diagnostic::Diagnostic;

/// `auto` has no use for the engine unless some interface is about the assertion's prefixes.
fn has_interface(query: &RouteQuery, interfaces: &[&Interface]) -> bool {
    query.budget.total() == 0
        && interfaces.iter().any(|own| match query.prefixes {
            Prefixes::Exactly(prefix) | Prefixes::Within(prefix) => own.covers(prefix),
            Prefixes::Any => own.is_range(),
        })
}

impl Verifier<'_> {
    /// Gives `report` the rulings that are final. For the assertions that another engine is to decide, it
    /// returns what there is to say of their interfaces.
    pub(super) fn by_interfaces(
        &self,
        tasks: &[Option<&Task>],
        report: impl Fn(usize, Ruling),
    ) -> (Vec<usize>, FxHashMap<usize, Vec<Diagnostic>>) {
        let Verifier { network, assumptions, assertions, options, cache, .. } = *self;
        let tasks = || tasks.iter().enumerate().filter_map(|(index, task)| Some((index, (*task)?)));
        let (positions, interfaces): (Vec<_>, Vec<_>) =
            tasks().filter_map(|(index, task)| Some((index, task.interface()?))).unzip();
        let is_forced = options.engine == Engine::Modular;
        let queries = tasks().filter_map(|(index, task)| match task {
            Task::Routes(query) if is_forced || has_interface(query, &interfaces) => {
                Some((index, &**query))
            }
            _ => None,
        });
        let (asked, queries): (Vec<_>, Vec<_>) =
            queries.map(|(index, query)| (index, (assertions[index].span, query))).unzip();
        if interfaces.is_empty() && queries.is_empty() {
            return Default::default();
        }
        let plan = &self.plan.quiet(network);
        let (announced, timeout) = (self.plan, options.timeout);
        let modular = Modular { network, plan, announced, assumptions, cache, timeout };
        let (of_interfaces, of_assertions) = modular.decide(&interfaces, &queries);
        let is_final =
            |(_, ruling): &(usize, Ruling)| is_forced || ruling.verdict == Verdict::Proved;
        let (decided, open): (Vec<_>, Vec<_>) =
            asked.into_iter().zip(of_assertions).partition(is_final);
        let decided =
            positions.into_iter().zip(of_interfaces).chain(decided).map(|(index, ruling)| {
                report(index, ruling);
                index
            });
        (
            decided.collect_vec(),
            open.into_iter().map(|(index, ruling)| (index, ruling.remarks)).collect(),
        )
    }
}
