//! The metrics of EIGRP (RFC 7868, section 5.6) and RIP.

use cfglint_parser::model::{Eigrp, EigrpMetric, Flavour};

/// The bandwidth that EIGRP measures others against, in kbit/s.
const REFERENCE: u128 = 10_000_000;
const CLASSIC_SCALE: u128 = 256;
const WIDE_SCALE: u128 = 65_536;
/// The delay that adds 1 to a classic metric, and to a wide one, in the unit of [`Cost::delay`].
const CLASSIC_STEP: u64 = 2_560_000_000;
const WIDE_STEP: u64 = 1_000_000;
const RIP_INFINITY: u64 = 16;

/// What a route's metric is worked out from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Cost {
    /// The least on the way, in kbit/s.
    bandwidth: u64,
    /// In 65,536ths of a picosecond, so that any offset to a metric is a whole number.
    delay: u64,
    /// For RIP, the metric.
    pub(super) hops: u32,
}

impl From<EigrpMetric> for Cost {
    fn from(EigrpMetric { bandwidth, delay }: EigrpMetric) -> Cost {
        Cost { bandwidth, delay: delay.saturating_mul(WIDE_SCALE as u64), hops: 0 }
    }
}

fn step(eigrp: &Eigrp) -> u64 {
    if eigrp.rib_scale.is_some() { WIDE_STEP } else { CLASSIC_STEP }
}

impl Cost {
    pub(super) fn of_hops(hops: u32) -> Cost {
        Cost { hops, ..Cost::default() }
    }

    pub(super) fn eigrp(self) -> EigrpMetric {
        EigrpMetric { bandwidth: self.bandwidth, delay: self.delay / WIDE_SCALE as u64 }
    }

    /// One EIGRP hop further, over this link.
    pub(super) fn over(self, link: EigrpMetric) -> Cost {
        let link = Cost::from(link);
        Cost {
            bandwidth: self.bandwidth.min(link.bandwidth),
            delay: self.delay.saturating_add(link.delay),
            hops: self.hops + 1,
        }
    }

    /// With this much added to its metric.
    pub(super) fn plus(self, flavour: &Flavour, amount: i64) -> Cost {
        match flavour {
            Flavour::Eigrp(eigrp) => {
                let more = amount.saturating_mul(step(eigrp) as i64);
                Cost { delay: self.delay.saturating_add_signed(more), ..self }
            }
            Flavour::Rip(_) => {
                Cost::of_hops((i64::from(self.hops) + amount).clamp(0, RIP_INFINITY as i64) as u32)
            }
        }
    }

    /// It is no worse than `other`, however far both go on.
    pub(super) fn stays_within(self, other: Cost, flavour: &Flavour) -> bool {
        match flavour {
            Flavour::Eigrp(_) => self.bandwidth >= other.bandwidth && self.delay <= other.delay,
            Flavour::Rip(_) => self.hops <= other.hops,
        }
    }

    /// The metric that the process compares routes by.
    pub(super) fn metric(self, flavour: &Flavour) -> u64 {
        let Flavour::Eigrp(eigrp) = flavour else { return self.hops.into() };
        let [k1, k2, k3, k4, k5] = eigrp.weights.value.map(u128::from);
        let bandwidth = u128::from(self.bandwidth.max(1));
        // An idle link has a load of 1 in 255, and a faultless one a reliability of 255.
        let weighed = |throughput: u128| k1 * throughput + k2 * throughput / 255;
        let throughput = match eigrp.rib_scale {
            Some(_) => weighed(REFERENCE * WIDE_SCALE / bandwidth),
            None => weighed(REFERENCE / bandwidth * CLASSIC_SCALE),
        };
        let sum = throughput + k3 * u128::from(self.delay / step(eigrp));
        let metric = if k5 == 0 { sum } else { sum * k5 / (255 + k4) };
        metric.try_into().unwrap_or(u64::MAX)
    }

    /// The metric in the routing table.
    pub(super) fn shown(self, flavour: &Flavour) -> u32 {
        let scale = match flavour {
            Flavour::Eigrp(Eigrp { rib_scale: Some(scale), .. }) => u64::from(*scale).max(1),
            _ => 1,
        };
        (self.metric(flavour) / scale).try_into().unwrap_or(u32::MAX)
    }

    pub(super) fn is_infinite(self, flavour: &Flavour) -> bool {
        match flavour {
            Flavour::Eigrp(eigrp) => {
                self.hops > eigrp.most_hops.into() || self.shown(flavour) == u32::MAX
            }
            Flavour::Rip(_) => self.metric(flavour) >= RIP_INFINITY,
        }
    }
}
