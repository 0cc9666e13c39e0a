//! `[edit protocols ospf]`.

use super::Kind::{Area, Bandwidth, Number, Prefix, Text, Unit, Word};
use super::Shape::{Block, Flag, Many, Named, One, Rest};
use super::{Kind, Level, OSPF_OVERLOAD, irrelevant, modelled, unmodelled};

pub(super) static OSPF: Level = Level::new(&[
    modelled("area", Named(Area, &AREA)),
    modelled("export", Many(Text)),
    modelled("preference external-preference", One(Kind::NUMBER)),
    modelled("reference-bandwidth", One(Bandwidth)),
    modelled("disable enable", Flag).exclusive(),
    modelled("traffic-engineering", Block(&TRAFFIC_ENGINEERING)),
    unmodelled("import", "OSPF import policies").shaped(Many(Text)),
    unmodelled("overload", OSPF_OVERLOAD),
    unmodelled("rib-group rib-groups", "RIB groups"),
    unmodelled("no-rfc-1583", "RFC 2328 external route preference").shaped(Flag),
    unmodelled("source-packet-routing", "segment routing"),
    irrelevant("no-nssa-abr", Flag),
    irrelevant("prefix-export-limit spf-delay lsa-refresh-interval", One(Text)),
    irrelevant(
        "traceoptions graceful-restart spf-options backup-spf-options database-protection",
        Rest,
    ),
]);

static TRAFFIC_ENGINEERING: Level = Level::new(&[
    unmodelled("shortcuts", "MPLS label-switched paths"),
    irrelevant(
        "no-topology multicast-rpf-routes credibility-protocol-preference \
         advertise-unnumbered-interfaces l3-unicast-topology advertisement",
        Rest,
    ),
]);

static AREA: Level = Level::new(&[
    modelled("interface", Named(Unit, &INTERFACE)),
    modelled("stub", Block(&STUB)).replacing("nssa"),
    modelled("area-range", Named(Prefix, &RANGE)),
    modelled("authentication-type", One(Word("none simple md5"))),
    unmodelled("nssa", "not-so-stubby areas").replacing("stub"),
    unmodelled("virtual-link sham-link-remote", "OSPF virtual links"),
    unmodelled("network-summary-import network-summary-export", "OSPF summary policies"),
    unmodelled("label-switched-path", "MPLS label-switched paths"),
]);

static STUB: Level = Level::new(&[
    modelled("default-metric", One(Number(1, 16_777_215))),
    modelled("summaries no-summaries", Flag).exclusive(),
]);

static RANGE: Level = Level::new(&[
    modelled("restrict", Flag),
    modelled("override-metric", One(Number(1, 16_777_215))),
    unmodelled("exact", "exact area ranges").shaped(Flag),
]);

static INTERFACE: Level = Level::new(&[
    modelled("passive", Flag),
    modelled("disable enable", Flag).exclusive(),
    modelled("metric hello-interval dead-interval", One(Number(1, 65535))),
    modelled("priority", One(Number(0, 255))),
    modelled("interface-type", One(Word("p2p p2mp nbma p2mp-over-lan"))),
    modelled("authentication authentication-key", Rest),
    unmodelled("secondary", "interfaces in several areas").shaped(Flag),
    unmodelled("neighbor", "non-broadcast OSPF networks"),
    unmodelled("bandwidth-based-metrics", "bandwidth-based metrics"),
    irrelevant(
        "link-protection node-link-protection no-eligible-backup no-eligible-remote-backup \
         flood-reduction demand-circuit no-neighbor-down-notification no-interface-state-traps \
         no-advertise-adjacency-segment",
        Flag,
    ),
    irrelevant("retransmit-interval transit-delay poll-interval te-metric ipsec-sa", One(Text)),
    irrelevant(
        "bfd-liveness-detection ldp-synchronization post-convergence-lfa traffic-engineering",
        Rest,
    ),
]);
