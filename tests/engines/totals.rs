//! What a comparison of the engines has met.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::AddAssign;
use std::time::Duration;

use cfglint_analysis::{Engine, Verdict};
use itertools::Itertools;

use crate::questions::Question;
use crate::{ENGINES, Policy};

#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub proved: usize,
    pub violated: usize,
    pub unknown: usize,
}

#[derive(Default)]
pub struct Totals {
    pub networks: usize,
    /// The networks on which `simulate` left something open.
    pub doubtful_networks: usize,
    /// Proofs by the graph, of what `simulate` leaves open because routes never settle.
    pub(crate) proved_unsettled: usize,
    /// Proofs by `simulate` that `auto` does not repeat, for a stable state that those miss.
    pub(crate) in_third_states: usize,
    /// How many networks have each style and spoiler.
    pub features: BTreeMap<&'static str, usize>,
    /// A report for each network on which the engines differ.
    pub mismatches: Vec<String>,
    pub(crate) times: BTreeMap<&'static str, Duration>,
    /// By the engine's name. Assertions that allow no failure are left out.
    verdicts: BTreeMap<(Policy, &'static str), Counts>,
    /// Why `simulate` left assertions open.
    doubts: BTreeMap<String, usize>,
}

impl Counts {
    pub fn count(&mut self, verdict: &Verdict) {
        *match verdict {
            Verdict::Proved => &mut self.proved,
            Verdict::Violated(_) => &mut self.violated,
            Verdict::Unknown(_) => &mut self.unknown,
        } += 1;
    }

    pub fn total(self) -> usize {
        self.proved + self.violated + self.unknown
    }
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Counts) {
        self.proved += other.proved;
        self.violated += other.violated;
        self.unknown += other.unknown;
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&format!("{}/{}/{}", self.proved, self.violated, self.unknown))
    }
}

pub(crate) fn add<K: Ord, V: AddAssign + Default>(sums: &mut BTreeMap<K, V>, more: BTreeMap<K, V>) {
    more.into_iter().for_each(|(key, value)| *sums.entry(key).or_default() += value);
}

impl Totals {
    /// Of the assertions that allow a failure.
    pub fn of(&self, policies: &[Policy], engine: Engine) -> Counts {
        let mut sum = Counts::default();
        for &policy in policies {
            sum += self.verdicts.get(&(policy, engine.name())).copied().unwrap_or_default();
        }
        sum
    }

    pub(crate) fn count(&mut self, question: &Question, engine: Engine, verdict: &Verdict) {
        if (question.links, question.devices) != (Some(0), 0) {
            self.verdicts.entry((question.policy, engine.name())).or_default().count(verdict);
        }
    }

    /// `verdicts` are those of `simulate`.
    pub(crate) fn count_network(&mut self, features: &[&'static str], verdicts: &[Verdict]) {
        add(&mut self.features, features.iter().map(|&feature| (feature, 1)).collect());
        let reasons = verdicts.iter().filter_map(|verdict| match verdict {
            Verdict::Unknown(reason) => reason.split(" when ").next().map(str::to_owned),
            _ => None,
        });
        let reasons = BTreeMap::from_iter(reasons.counts());
        self.networks += 1;
        self.doubtful_networks += usize::from(!reasons.is_empty());
        add(&mut self.doubts, reasons);
    }

    pub(crate) fn merge(mut self, other: Totals) -> Totals {
        self.networks += other.networks;
        self.doubtful_networks += other.doubtful_networks;
        self.proved_unsettled += other.proved_unsettled;
        self.in_third_states += other.in_third_states;
        self.mismatches.extend(other.mismatches);
        add(&mut self.features, other.features);
        add(&mut self.times, other.times);
        add(&mut self.verdicts, other.verdicts);
        add(&mut self.doubts, other.doubts);
        self
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut row = |name: &str, cell: &dyn Fn(Engine) -> String| {
            let cells = [Engine::Simulate].into_iter().chain(ENGINES).map(cell);
            writeln!(f, "{name:14}{:>21}", cells.format(""))
        };
        row("", &|engine| engine.name().into())?;
        for policy in Policy::ALL {
            row(policy.name(), &|engine| self.of(&[policy], engine).to_string())?;
        }
        row("all", &|engine| self.of(&Policy::ALL, engine).to_string())?;
        row("time", &|e| format!("{:.1?}", self.times.get(e.name()).unwrap_or(&Duration::ZERO)))?;
        writeln!(f, "Counts are proved/violated/unknown, of assertions that allow a failure.\n")?;
        let features = self.features.iter().map(|(name, count)| format!("{name} {count}"));
        writeln!(f, "Networks with each feature: {}.\n", features.format(", "))?;
        writeln!(f, "`simulate` left something open on {} networks.", self.doubtful_networks)?;
        for (reason, count) in &self.doubts {
            writeln!(f, "  {count} assertions: {reason}")?;
        }
        writeln!(f, "  {} proofs by the graph where routes never settle", self.proved_unsettled)?;
        writeln!(f, "  {} proofs that leave out a stable state", self.in_third_states)?;
        for mismatch in &self.mismatches {
            writeln!(f, "\n{mismatch}")?;
        }
        write!(
            f,
            "\nThe engines differ on {} of {} networks.",
            self.mismatches.len(),
            self.networks
        )
    }
}
