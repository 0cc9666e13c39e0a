//! What the comparison of `smt` with `simulate` has met.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use cfglint_analysis::Verdict;
use itertools::Itertools;

use super::Kind;
use crate::totals::add;
use crate::{Counts, Files};

#[derive(Default)]
pub struct Summary {
    pub networks: usize,
    pub faults: Vec<String>,
    /// The counterexamples that `simulate` found too, given their announcements.
    pub reproduced: usize,
    /// Those that it did not, as they take an order of arrival that it does not try.
    pub raced: usize,
    pub(super) times: BTreeMap<&'static str, Duration>,
    features: BTreeMap<&'static str, usize>,
    verdicts: BTreeMap<Kind, Counts>,
    /// Why assertions are unknown, without names and numbers.
    reasons: BTreeMap<String, usize>,
    /// For each reason, the first seed with it, and its network with that assertion alone.
    examples: BTreeMap<String, (u64, Files)>,
}

impl Summary {
    pub(super) fn of_network(features: &[&'static str]) -> Summary {
        let features = features.iter().map(|&feature| (feature, 1)).collect();
        Summary { networks: 1, features, ..Summary::default() }
    }

    pub fn of(&self, kind: Kind) -> Counts {
        self.verdicts.get(&kind).copied().unwrap_or_default()
    }

    pub(super) fn count(&mut self, kind: Kind, verdict: &Verdict, example: (u64, Files)) {
        self.verdicts.entry(kind).or_default().count(verdict);
        if let Verdict::Unknown(reason) = verdict {
            let words = reason.split(" when ").take(1).flat_map(str::split_whitespace);
            let general = |word| if str::contains(word, char::is_numeric) { "_" } else { word };
            let reason = words.map(general).join(" ");
            *self.reasons.entry(reason.clone()).or_default() += 1;
            self.examples.entry(reason).or_insert(example);
        }
    }

    pub(super) fn merge(mut self, mut other: Summary) -> Summary {
        self.networks += other.networks;
        self.reproduced += other.reproduced;
        self.raced += other.raced;
        self.faults.extend(other.faults);
        add(&mut self.times, other.times);
        add(&mut self.features, other.features);
        add(&mut self.verdicts, other.verdicts);
        add(&mut self.reasons, other.reasons);
        other.examples.extend(self.examples);
        Summary { examples: other.examples, ..self }
    }

    /// Keeps on disk a network for each reason why an assertion is unknown, and says where.
    pub fn keep_examples(&self) -> Vec<String> {
        let keep = |(reason, (seed, files)): (_, &(u64, Files))| {
            format!("{}: {reason}", files.keep(*seed).display())
        };
        self.examples.iter().map(keep).collect()
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for kind in Kind::ALL {
            writeln!(f, "{:18}{:>17}", kind.name(), self.of(kind))?;
        }
        let times = self.times.iter().map(|(engine, time)| format!("`{engine}` {time:.1?}"));
        writeln!(
            f,
            "Counts are proved/violated/unknown, by `smt`. Time: {}.\n",
            times.format(", ")
        )?;
        let features = self.features.iter().map(|(name, count)| format!("{name} {count}"));
        writeln!(f, "Networks with each feature: {}.\n", features.format(", "))?;
        writeln!(f, "`simulate` reproduced {} counterexamples.", self.reproduced)?;
        writeln!(f, "{} more take an order of arrival that it does not try.", self.raced)?;
        for (reason, count) in self.reasons.iter().sorted_by_key(|(_, count)| **count).rev() {
            writeln!(f, "  {count} unknown: {reason}")?;
        }
        self.faults.iter().try_for_each(|fault| writeln!(f, "\n{fault}"))?;
        write!(f, "\n`smt` has {} faults on {} networks.", self.faults.len(), self.networks)
    }
}
