//! What an `announce` statement has each session bring.

use cfglint_parser::Spanned;
use cfglint_parser::intent::{self, IntentError, Neighbors};
use cfglint_parser::model::Peering;
use itertools::Itertools;

use super::{Bound, Scope};
use crate::ids::PeerId;
use crate::routing::Announcement;

impl Scope<'_> {
    pub fn announce(&self, written: &intent::Announcement) -> Bound<Vec<Announcement>> {
        let from = Spanned::new(Neighbors::Address(written.from.value), written.from.span);
        self.outsiders(&from)?.into_iter().map(|peer| self.announced(peer, written)).collect()
    }

    fn announced(&self, peer: PeerId, written: &intent::Announcement) -> Bound<Announcement> {
        let intent::Announcement { prefix, as_path, local_preference, .. } = written;
        let neighbor = self.network.neighbor(peer);
        let from = neighbor.address;
        let first = (neighbor.peering() == Peering::External).then_some(neighbor.remote_as.value);
        if let (Some(first), Some(path)) = (first, as_path)
            && path.value.first() != Some(&first)
        {
            let message = format!("a path from {from} starts with its AS, {first}");
            let help = format!("write \"{}\"", [first].iter().chain(&path.value).join(" "));
            return Err(IntentError { span: path.span, message, help: Some(help) });
        }
        if let (Some(_), Some(Spanned { span, .. })) = (first, *local_preference) {
            let message = format!("{from} is an eBGP neighbour, and sends no local preference");
            return Err(IntentError { span, message, help: Some("leave `local-pref` out".into()) });
        }
        Ok(Announcement {
            peer,
            prefix: *prefix,
            as_path: as_path.as_ref().map_or(Vec::from_iter(first), |path| path.value.clone()),
            communities: written.communities.clone(),
            med: written.med,
            local_preference: local_preference.map(|own| own.value),
            origin: written.origin.unwrap_or_default(),
        })
    }
}
