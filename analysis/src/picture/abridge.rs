//! Leaves out more as a picture grows, so that the path and the failures still stand out.

use itertools::Itertools;

use super::fold::{fold, merge_wires};
use super::measure::shortened;
use super::{Kind, Layer, Mark, Note, Picture, Row, State, Traffic, Weight, Wire};

/// The most shapes, and the most wires, with which every wire is labelled.
const MOST_LABELLED: (usize, usize) = (20, 44);
/// The most shapes with which every process is shown, and none are folded together.
const MOST_OPEN: usize = 60;
/// Of more sessions than this, only those that matter to the destination are drawn.
const MOST_SESSIONS: usize = 12;
const MOST_NOTES: usize = 5;
const MOST_ROWS: usize = 16;
const MOST_TIP_LINES: usize = 24;
const LONGEST_TEXT: usize = 44;

pub(super) fn abridge(mut picture: Picture) -> Picture {
    picture.wires.retain(|wire| wire.ends[0].shape != wire.ends[1].shape);
    let mut omissions = Vec::from_iter(thin_sessions(&mut picture));
    if picture.shapes.len() > MOST_OPEN && fold(&mut picture) {
        omissions.push("Devices that are alike in all that is drawn share a box.".into());
    }
    merge_wires(&mut picture);
    let size = picture.shapes.len();
    if size > MOST_LABELLED.0 || picture.wires.len() > MOST_LABELLED.1 {
        picture.wires.iter_mut().for_each(|wire| unlabel(wire, size <= MOST_OPEN));
        merge_wires(&mut picture);
        omissions.push("Point at a link or a box for what its label leaves out.".into());
    }
    if size > MOST_OPEN {
        close_boxes(&mut picture);
    } else {
        picture.wires.iter_mut().filter(|wire| wire.count > 1).for_each(add_count);
    }
    trim(&mut picture);
    picture.caption.extend((!omissions.is_empty()).then(|| omissions.join(" ")));
    picture
}

/// Keeps the sessions that matter, or if those are many, the ones at the packet's path.
fn thin_sessions(Picture { shapes, wires, spine, .. }: &mut Picture) -> Option<String> {
    let most = if shapes.len() > MOST_OPEN { MOST_SESSIONS / 3 } else { MOST_SESSIONS };
    let count = |wires: &[Wire]| wires.iter().filter(|wire| wire.layer == Layer::Session).count();
    let all = count(wires);
    let matters = |wire: &Wire| wire.brings_route || wire.has_alert();
    let is_on_path = |wire: &Wire| wire.shapes().iter().any(|end| spine.contains(end));
    let is_at_source =
        |wire: &Wire| spine.first().is_some_and(|first| wire.shapes().contains(first));
    let sieves: [&dyn Fn(&Wire) -> bool; 4] = [&matters, &is_on_path, &is_at_source, &|_| false];
    for sieve in sieves {
        if count(wires) > most {
            wires.retain(|wire| wire.layer != Layer::Session || sieve(wire));
        }
    }
    let drawn = count(wires);
    (drawn < all).then(|| format!("Sessions drawn, iBGP or multihop: {drawn} of {all}."))
}

fn unlabel(wire: &mut Wire, has_room: bool) {
    let is_path = wire.traffic() == Some(Traffic::Main) || wire.has_second_path();
    let least = match (is_path, has_room) {
        _ if wire.state == State::Failed => Some(Weight::Notable),
        (true, true) => Some(Weight::Notable),
        (true, false) | (false, true) => Some(Weight::Alert),
        (false, false) => None,
    };
    for end in &mut wire.ends {
        end.label.retain(|note| least.is_some_and(|least| note.weight >= least));
    }
}

/// Says how many links a wire stands for.
fn add_count(wire: &mut Wire) {
    let count = format!("×{}", wire.count);
    match wire.ends[0].label.first_mut() {
        Some(first) => first.text.extend([" ", &count]),
        None => wire.ends[0].label.push(Note::plain(count)),
    }
}

fn close_boxes(picture: &mut Picture) {
    for shape in &mut picture.shapes {
        let (kept, hidden): (Vec<_>, Vec<_>) =
            shape.rows.drain(..).partition(|row| row.mark.is_landmark());
        shape.badge = hidden.iter().map(|row| row.mark).filter(|mark| mark.is_process()).min();
        shape.tip.extend(hidden.into_iter().flat_map(|row| row.tip));
        shape.rows = kept;
    }
}

/// Keeps at most `most` of `items`, of which the last then says how many more there were.
fn cap<T>(items: &mut Vec<T>, most: usize, more: impl FnOnce(String) -> T) {
    if items.len() > most {
        let rest = items.drain(most - 1..).count();
        items.push(more(format!("and {rest} more")));
    }
}

fn trim(Picture { shapes, wires, .. }: &mut Picture) {
    let trim_tip = |tip: &mut Vec<String>| {
        *tip = tip.drain(..).unique().collect();
        cap(tip, MOST_TIP_LINES, |more| more);
    };
    for shape in shapes {
        let (landmarks, mut rows): (Vec<_>, Vec<_>) =
            shape.rows.drain(..).partition(|row| row.mark.is_landmark());
        let most = if shape.kind == Kind::Router { MOST_ROWS } else { MOST_ROWS / 4 };
        cap(&mut rows, most, |more| Row::new(Mark::Heading, more));
        shape.rows = [rows, landmarks].concat();
        shape.name = shortened(&shape.name, LONGEST_TEXT);
        trim_tip(&mut shape.tip);
        for row in &mut shape.rows {
            row.text = shortened(&row.text, LONGEST_TEXT);
            trim_tip(&mut row.tip);
        }
    }
    for wire in wires {
        trim_tip(&mut wire.tip);
        for end in &mut wire.ends {
            if end.label.len() > MOST_NOTES {
                end.label[1..].sort_by_key(|note| std::cmp::Reverse(note.weight));
            }
            cap(&mut end.label, MOST_NOTES, Note::plain);
            end.label.iter_mut().for_each(|note| note.text = shortened(&note.text, LONGEST_TEXT));
        }
    }
}
