//! An `interface` statement, as a promise for the `modular` engine.

use std::ops::RangeInclusive;

use cfglint_parser::Span;
use cfglint_parser::intent::{Predicate, Promise};
use ipnet::IpNet;
use itertools::Itertools;

use super::{Bound, Scope};
use crate::verify::Task;
use crate::verify::modular::{Interface, Pledge, Time};

impl Scope<'_> {
    fn pledge(&self, predicate: &Predicate) -> Bound<Pledge> {
        let all = |parts: &[Predicate]| parts.iter().map(|part| self.pledge(part)).try_collect();
        let not = |inner| Ok(Pledge::Not(Box::new(self.pledge(inner)?)));
        Ok(match predicate {
            Predicate::Distance(comparison, more) => Pledge::Length(*comparison, more.value),
            Predicate::Not(inner) => not(inner)?,
            Predicate::And(parts) => Pledge::All(all(parts)?),
            Predicate::Or(parts) => Pledge::Any(all(parts)?),
            Predicate::Implies(premise, conclusion) => {
                Pledge::Any(vec![not(premise)?, self.pledge(conclusion)?])
            }
            _ => Pledge::Claim(self.claim(predicate)?),
        })
    }

    pub(super) fn interface(
        &self,
        span: Span,
        (block, lengths): (IpNet, RangeInclusive<u8>),
        promise: &Promise,
    ) -> Bound<Task> {
        let (before, from, after) = match promise {
            Promise::Always(after) => (None, Time::Fixed(0), after),
            Promise::Eventually(from, after) => (None, Time::Fixed(*from), after),
            Promise::Until(before, from, after) => (Some(before), Time::Fixed(*from), after),
            Promise::ByDistance { before, more, after } => {
                (before.as_ref(), Time::Distance(*more), after)
            }
        };
        let before = before.map(|own| self.pledge(own)).transpose()?;
        let (devices, after) = (self.devices.clone(), self.pledge(after)?);
        Ok(Task::Interface(Box::new(Interface {
            span,
            devices,
            block,
            lengths,
            before,
            from,
            after,
        })))
    }
}
