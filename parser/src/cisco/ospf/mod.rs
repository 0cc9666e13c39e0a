//! OSPFv2: `router ospf`, and `ip ospf` on interfaces.

mod areas;
mod external;
mod interface;
mod lower;
mod process;

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use rustc_hash::FxHashMap;

use self::areas::AreaDraft;
pub(super) use self::interface::{INTERFACE_COMMANDS, InterfaceSettings};
pub(super) use self::lower::lower;
pub(super) use self::process::COMMANDS;
use super::config::Config;
use super::gaps::Scope;
use super::redistribute::{Options, Redistributions};
use super::syntax::{Kind, Outcome, Statement, Stop, Words};
use crate::model::VrfIndex;
use crate::{Span, Spanned};

#[derive(Default)]
pub(super) struct OspfDrafts {
    pub all: Vec<OspfDraft>,
    /// The processes that have not been deleted.
    by_id: BTreeMap<u16, usize>,
}

#[derive(Default)]
pub(super) struct OspfDraft {
    pub vrf: VrfIndex,
    span: Span,
    router_id: Option<Ipv4Addr>,
    shutdown: bool,
    /// The area of each `network` statement, by its wildcard and then its address.
    networks: BTreeMap<Ipv4Addr, FxHashMap<Ipv4Addr, Spanned<u32>>>,
    passive_by_default: Option<Span>,
    /// By interface name; `None` for `no passive-interface`.
    passive: FxHashMap<String, Option<Span>>,
    /// In Mbit/s.
    reference_bandwidth: Option<u32>,
    distance: Option<u32>,
    /// Intra-area, inter-area and external.
    distances: [Option<u32>; 3],
    areas: BTreeMap<u32, AreaDraft>,
    ranges_follow_rfc2328: bool,
    no_discard_route: bool,
    redistribute: Redistributions,
    default_metric: Option<u32>,
    default_route: Option<Options>,
    default_always: bool,
}

fn process_id(words: &mut Words) -> Result<u16, Stop> {
    words.number("a process id", 1..=65535)
}

fn area_id(words: &mut Words) -> Result<u32, Stop> {
    words.number_or_dotted("an area id")
}

fn current<'c>(config: &'c mut Config, s: &Statement) -> &'c mut OspfDraft {
    &mut config.ospf.all[s.mode.index]
}

impl OspfDrafts {
    fn declare(&mut self, id: u16, vrf: VrfIndex, span: Span) -> usize {
        *self.by_id.entry(id).or_insert_with(|| {
            self.all.push(OspfDraft { vrf, span, ..OspfDraft::default() });
            self.all.len() - 1
        })
    }
}

pub(super) fn open(config: &mut Config, s: &mut Statement) -> Outcome {
    s.scope = Scope::V4_ROUTES;
    let id = process_id(s)?;
    if s.negated {
        if let Some(index) = config.ospf.by_id.remove(&id) {
            config.gaps.delete(Kind::Ospf.at(index), s.span);
        }
        return Ok(());
    }
    let vrf = if s.eat("vrf") { Some(config.vrfs.index(s.name("a VRF name")?)) } else { None };
    let index = config.ospf.declare(id, 0, s.span);
    let draft = &mut config.ospf.all[index];
    (draft.span, draft.vrf) = (s.span, vrf.unwrap_or(draft.vrf));
    s.opens.push(Kind::Ospf.at(index));
    Ok(())
}
