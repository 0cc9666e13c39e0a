//! Which lengths of announced prefixes an encoding has slices for.

use ipnet::IpNet;
use itertools::Itertools;

/// How many lengths a first search for a counterexample has.
const FEW: usize = 3;

/// The prefixes that the configs name always have slices. Any length that is in neither list is
/// taken not to be announced.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Lengths {
    pub encoded: Vec<u8>,
    /// Any router may have any route of these.
    pub guessed: Vec<u8>,
}

/// The encodings to try, the cheapest first.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// It proves what no announcement gets the chance to change.
    Own,
    /// It proves nothing, and finds most counterexamples.
    Likely,
    /// Shorter prefixes than the destination's own are often never used.
    Longer,
    All,
}

/// That of the prefix that an engineer would expect to be announced for `block`.
pub(super) fn usual_length(block: IpNet) -> u8 {
    block.prefix_len().min(if block.addr().is_ipv4() { 24 } else { 48 })
}

impl Effort {
    pub const ALL: [Effort; 4] = [Effort::Own, Effort::Likely, Effort::Longer, Effort::All];

    /// `open` are the lengths that get in, sorted. `own` is that of the longest route in the
    /// configs that holds all of `block`.
    pub fn lengths(self, block: IpNet, own: Option<u8>, open: &[u8]) -> Lengths {
        let split = |is_encoded: &dyn Fn(u8) -> bool| {
            let (encoded, guessed) = open.iter().partition(|&&length| is_encoded(length));
            Lengths { encoded, guessed }
        };
        match self {
            Effort::Own => split(&|_| false),
            Effort::Likely => {
                let best = own.map_or(0, |own| own + 1).max(usual_length(block));
                let all = open.iter().copied().sorted_by_key(|&it| (it < best, it.abs_diff(best)));
                Lengths { encoded: all.take(FEW).sorted().collect(), guessed: Vec::new() }
            }
            Effort::Longer => split(&|length| own.is_none_or(|own| length >= own)),
            Effort::All => split(&|_| true),
        }
    }
}
