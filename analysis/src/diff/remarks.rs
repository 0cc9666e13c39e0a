//! What a comparison has to say besides the flows that change.

use cfglint_parser::model::NeighborFamily;
use cfglint_parser::{FileId, Span};
use itertools::Itertools;

use super::pairing::Pair;
use super::structure::Structure;
use super::{Difference, Effect, NEW, OLD, SIDES, Sided};
use crate::diagnostic::Label;
use crate::explain;
use crate::network::Doubt;
use crate::project::Explanation;

const MOST_LINES: usize = 4;

pub(super) fn remark(message: impl Into<String>, help: Option<&str>) -> Explanation {
    let help = help.map(str::to_owned);
    Explanation { message: message.into(), labels: Vec::new(), notes: Vec::new(), help }
}

impl Pair<'_> {
    /// A label whose span is among the files of both versions, the old one's first.
    pub fn placed(&self, (side, label): Sided<Label>) -> Label {
        let before = if side == NEW { self.versions[OLD].files.len() as u32 } else { 0 };
        Label { span: Span { file: FileId(label.span.file.0 + before), ..label.span }, ..label }
    }

    fn about(
        &self,
        lines: &[Sided<Span>],
        words: [&str; 2],
        mut remark: Explanation,
    ) -> Explanation {
        let shown = lines.iter().take(MOST_LINES);
        remark
            .labels
            .extend(shown.map(|&(side, span)| self.placed((side, Label::new(span, words[side])))));
        let more = lines.len().saturating_sub(MOST_LINES);
        remark.notes.extend((more > 0).then(|| format!("and {more} more")));
        remark
    }

    /// `when` tells the scenario.
    pub fn doubt(&self, (side, doubt): Sided<Doubt>, when: &str) -> Explanation {
        Explanation {
            labels: vec![self.placed((side, explain::doubt_label(doubt)))],
            help: explain::doubt_help(doubt),
            ..remark(explain::doubt_reason(doubt) + when, None)
        }
    }

    pub fn changed_unmodelled(&self, structure: &Structure) -> Option<Explanation> {
        let message =
            "lines that cfglint does not model, or what they name, differ between the versions";
        let doubt = remark(
            message,
            Some("compare these lines yourself; `cfglint coverage` lists all such lines"),
        );
        let lines = &structure.unmodelled;
        (!lines.is_empty()).then(|| {
            self.about(
                lines,
                ["not the same in the new version", "not the same in the old version"],
                doubt,
            )
        })
    }

    /// Files that could not be used matter, unless they and all that routes are the same.
    pub fn blind_spots(&self, is_otherwise_alike: bool) -> Option<Explanation> {
        let texts = self.versions.map(|version| {
            let files = version.unusable().map(|span| &version.files[span.file.0 as usize]);
            files.map(|file| file.fault.is_none().then_some(&file.text)).sorted().collect_vec()
        });
        let is_same = texts[OLD] == texts[NEW] && !texts[NEW].contains(&None);
        let lines = SIDES
            .into_iter()
            .flat_map(|side| self.versions[side].unusable().map(move |span| (side, span)));
        let lines = lines.collect_vec();
        let doubt = remark("a file could not be used, so a device may be missing", None);
        (!(lines.is_empty() || is_same && is_otherwise_alike))
            .then(|| self.about(&lines, ["what this describes could change the answer"; 2], doubt))
    }

    /// The devices that are added, removed or renamed.
    pub fn roll_call(&self) -> Vec<Explanation> {
        let names =
            self.devices.pairs.iter().map(|ids| {
                SIDES.map(|side| ids[side].map(|id| &self.networks[side].routers[id].name))
            });
        let news = names.filter_map(|names| match names {
            [Some(old), None] => Some(("only in the old version", old.clone())),
            [None, Some(new)] => Some(("only in the new version", new.clone())),
            [Some(old), Some(new)] if old != new => {
                Some(("renamed, going by their addresses", format!("{old} to {new}")))
            }
            _ => None,
        });
        let news = news.into_group_map().into_iter().sorted();
        news.map(|(what, names)| {
            remark(format!("devices {what}: {}", explain::sampled(names)), None)
        })
        .collect()
    }

    /// Changes to sessions that are left out. No limit on a neighbour's prefixes is taken to be
    /// reached, and only the best path that it is sent is compared.
    pub fn uncounted(&self) -> impl Iterator<Item = Explanation> {
        let changed = |differs: fn(&NeighborFamily, &NeighborFamily) -> bool, remark| {
            let sessions = self.nodes.shared().flat_map(|nodes| self.sessions(nodes));
            let lines = sessions.filter_map(|peers| {
                let [old, new] = SIDES.map(|side| Some(self.networks[side].neighbor(peers[side]?)));
                let (old, new) = old.zip(new)?;
                let mut both =
                    new.families.iter().filter_map(|own| old.family(own.family).zip(Some(own)));
                both.any(|(old, new)| differs(old, new)).then_some((NEW, new.span))
            });
            let lines = lines.collect_vec();
            (!lines.is_empty())
                .then(|| self.about(&lines, ["its limit is not the same"; 2], remark))
        };
        let prefixes = remark(
            "not counted as a difference: a limit on the number of a neighbour's prefixes changes",
            Some("check that the neighbour sends fewer"),
        );
        let paths = remark(
            "not counted as a difference in itself: the number of paths that a neighbour is sent changes",
            None,
        );
        let all = [
            changed(|old, new| old.most_prefixes != new.most_prefixes, prefixes),
            changed(|old, new| old.paths_sent != new.paths_sent, paths),
        ];
        all.into_iter().flatten()
    }

    pub fn changed_ranges(&self, structure: &Structure) -> Option<Explanation> {
        let doubt = remark(
            "a range of dynamic neighbours differs, and there is no session in it to compare",
            Some(
                "add `announce PREFIX from ADDRESS` to both versions, with an address in the range",
            ),
        );
        let (lines, words) =
            (&structure.ranges, ["removed", "new, or its settings or policies differ"]);
        (!lines.is_empty()).then(|| self.about(lines, words, doubt))
    }

    /// The traffic of each table that only one version has, for when no other flow shows it.
    pub fn lone_sources(&self) -> Vec<Difference> {
        let lone = self.nodes.pairs.iter().filter_map(|pair| match *pair {
            [Some(node), None] => Some((OLD, node, Effect::Lost)),
            [None, Some(node)] => Some((NEW, node, Effect::Delivered)),
            _ => None,
        });
        let difference = |(side, node, effect): (usize, _, _)| {
            let network = self.networks[side];
            let &first = network.addressed(node).iter().find(|&&id| network.intact.is_up(id))?;
            let label = Label::new(network.interface(first).span, ["removed", "added"][side]);
            let version = ["old", "new"][side];
            Some(Difference {
                message: format!(
                    "only the {version} version has traffic from {}",
                    network.name(node)
                ),
                effect,
                labels: vec![self.placed((side, label))],
                notes: Vec::new(),
                doubt: None,
                example: None,
                flows: Vec::new(),
            })
        };
        lone.filter_map(difference).collect()
    }

    /// The flows compared are those of the routes that the configs and `announce` give. With
    /// `is_open`, the edited sessions are not known to treat all others alike.
    pub fn outside(&self, structure: &Structure, is_open: bool) -> Option<Explanation> {
        let help = Some(
            "to compare a route from outside, add `announce PREFIX from ADDRESS` to both versions",
        );
        if structure.covers_any_prefix && !is_open
            || !self.networks.iter().any(|own| own.has_external_neighbors())
        {
            return None;
        }
        if structure.bgp.is_empty() {
            return Some(remark(
                "traffic that follows routes from external neighbours was compared only as far as they are announced",
                help,
            ));
        }
        let message = "BGP differs here, and traffic that follows routes from external neighbours was compared only as far as they are announced";
        Some(self.about(
            &structure.bgp,
            ["this is removed", "its settings or policies differ"],
            remark(message, help),
        ))
    }
}
