//! `[edit firewall]`. A test or action that is not listed stays in its term as an unknown.

use super::Kind::{Field, MaskedAddress, Text, Word};
use super::Shape::{Block, Flag, Many, Named, One, Rest};
use super::{Level, irrelevant, modelled};

pub(super) static FIREWALL: Level = Level::new(&[
    modelled("family", Block(&FAMILIES)),
    irrelevant("policer three-color-policer hierarchical-policer load-balance-group", Rest),
])
.extending(&FAMILY);

static FAMILIES: Level = Level::new(&[modelled("inet inet6", Block(&FAMILY))]).selector();

static FAMILY: Level =
    Level::new(&[modelled("filter", Named(Text, &FILTER)), irrelevant("prefix-action", Rest)]);

static FILTER: Level = Level::new(&[
    modelled("term", Named(Text, &TERM)),
    irrelevant(
        "interface-specific physical-interface-filter interface-shared instance-shared \
         enhanced-mode enhanced-mode-override fast-lookup-filter",
        Flag,
    ),
    irrelevant("accounting-profile", Many(Text)),
]);

static TERM: Level = Level::new(&[modelled("from", Block(&FROM)), modelled("then", Block(&THEN))]);

static FROM: Level = Level::new(&[
    modelled("address source-address destination-address", Named(MaskedAddress, &EXCEPT)),
    modelled("prefix-list source-prefix-list destination-prefix-list", Named(Text, &EXCEPT)),
    modelled(
        "protocol protocol-except next-header next-header-except payload-protocol \
         payload-protocol-except icmp-type icmp-type-except icmp-code icmp-code-except",
        Many(Field(255)),
    ),
    modelled(
        "port port-except source-port source-port-except destination-port destination-port-except \
         fragment-offset fragment-offset-except",
        Many(Field(65535)),
    ),
    modelled("tcp-established tcp-initial is-fragment first-fragment", Flag),
    modelled("tcp-flags", One(Text)),
]);

static EXCEPT: Level = Level::new(&[modelled("except", Flag)]);

static THEN: Level = Level::new(&[
    modelled("accept", Flag).replacing(ENDINGS),
    modelled("discard reject", Block(&REASON)).replacing(ENDINGS),
    modelled("next", One(Word("term"))).replacing(ENDINGS),
    irrelevant("log syslog sample port-mirror service-accounting service-filter-hit", Flag),
    irrelevant(
        "count policer hierarchical-policer forwarding-class loss-priority dscp traffic-class \
         port-mirror-instance prefix-action traffic-class-count",
        One(Text),
    ),
    irrelevant("three-color-policer", Rest),
]);

const ENDINGS: &str = "accept discard reject next routing-instance";

/// What a refused packet's sender is told.
static REASON: Level = Level::new(&[
    irrelevant(
        "administratively-prohibited bad-host-tos bad-network-tos host-prohibited host-unknown \
         host-unreachable network-prohibited network-unknown network-unreachable port-unreachable \
         precedence-cutoff precedence-violation protocol-unreachable source-host-isolated \
         source-route-failed tcp-reset fragmentation-needed no-route address-unreachable \
         beyond-scope",
        Flag,
    ),
    irrelevant("accounting", One(Text)),
])
.extending(&THEN);
