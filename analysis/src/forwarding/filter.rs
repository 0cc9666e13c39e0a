//! One packet through one filter.

use cfglint_parser::Span;
use cfglint_parser::model::{Direction, Filter, FilterAction, FilterIndex, PacketTest};

use super::Packet;
use crate::ids::{DeviceId, InterfaceId};
use crate::truth::Truth;

pub(crate) type FilterId = (DeviceId, FilterIndex);

/// A filter's dropping a packet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Denial {
    pub filter: FilterId,
    /// The line that applies the filter.
    pub applied: Span,
    /// `None` for a filter on the device's own traffic.
    pub interface: Option<InterfaceId>,
    pub direction: Direction,
    /// `None` if no rule matches.
    pub rule: Option<Span>,
}

pub(super) struct Ruling {
    /// With every unmodelled test taken not to match.
    pub permits: bool,
    pub rule: Option<Span>,
    /// An unmodelled line that could reverse the ruling.
    pub unsure: Option<Span>,
}

pub(super) fn rule_on(filter: &Filter, packet: &Packet) -> Ruling {
    // The first unmodelled line that could deny the packet, and the first that could permit it.
    let mut could: [Option<Span>; 2] = [None; 2];
    let (mut permits, mut decided) = (false, None);
    for rule in &filter.rules {
        match (holds(&rule.test, packet), rule.action) {
            (Truth::No, _) => {}
            (_, FilterAction::Unknown(span)) => could = could.map(|line| line.or(Some(span))),
            (Truth::Unsure(span), action) => {
                could[usize::from(action == FilterAction::Permit)].get_or_insert(span);
            }
            (Truth::Yes, action) => {
                (permits, decided) = (action == FilterAction::Permit, Some(rule.span));
                break;
            }
        }
    }
    Ruling { permits, rule: decided, unsure: could[usize::from(!permits)] }
}

fn holds(test: &PacketTest, packet: &Packet) -> Truth {
    match test {
        PacketTest::All(tests) => Truth::all(tests.iter().map(|test| holds(test, packet))),
        PacketTest::Any(tests) => Truth::any(tests.iter().map(|test| holds(test, packet))),
        PacketTest::Not(test) => !holds(test, packet),
        PacketTest::Source(pattern) => pattern.matches(packet.source).into(),
        PacketTest::Destination(pattern) => pattern.matches(packet.destination).into(),
        PacketTest::Field(field, range) => range.contains(&packet.field(*field)).into(),
        PacketTest::Unknown(span) => Truth::Unsure(*span),
    }
}
