//! `vlan` blocks. A VLAN needs no definition here, but one that is shut down carries nothing.

use super::config::Config;
use super::interfaces::{VlanList, vlan_list, without_vlans};
use super::syntax::{Outcome, Statement, Stop, Words};
use crate::model::{Device, InterfaceKind};
use crate::{Span, Spanned};

#[derive(Default)]
pub(super) struct Vlans {
    /// Those of the block that is open.
    open: VlanList,
    shut: Vec<Spanned<VlanList>>,
}

pub(super) fn open(config: &mut Config, s: &mut Statement) -> Outcome {
    config.vlans.open = vlan_list(s).unwrap_or_default();
    Err(Stop::Irrelevant)
}

impl Vlans {
    /// Another block starts.
    pub fn close(&mut self) {
        self.open.clear();
    }

    /// Tells whether a line of a skipped block is one that turns the open VLANs off or on.
    pub fn observe(&mut self, words: Words, negated: bool, span: Span) -> bool {
        let is_off = match words.collect::<Vec<_>>()[..] {
            _ if self.open.is_empty() => return false,
            ["shutdown" | "shut"] | ["state", "suspend"] => !negated,
            ["state", "active"] => false,
            _ => return false,
        };
        self.shut.retain(|earlier| earlier.value != self.open);
        self.shut.extend(is_off.then(|| Spanned::new(self.open.clone(), span)));
        true
    }

    pub fn lower(&self, device: &mut Device) {
        for Spanned { value: vlans, span } in &self.shut {
            let is_shut = |vlan: &u16| vlans.iter().any(|range| range.contains(vlan));
            for interface in &mut device.interfaces {
                if matches!(interface.kind, InterfaceKind::Vlan(vlan) if is_shut(&vlan)) {
                    interface.shutdown.get_or_insert(*span);
                }
                if let Some(switching) = &mut interface.switching {
                    switching.untagged = switching.untagged.filter(|vlan| !is_shut(vlan));
                    switching.tagged = without_vlans(&switching.tagged, vlans);
                }
            }
        }
    }
}
