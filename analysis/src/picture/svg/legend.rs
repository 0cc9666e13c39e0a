//! What the picture's signs mean. It lists only those that the picture has.

use super::canvas::Canvas;
use super::shapes::BASELINE;
use crate::picture::layout::{Anchor, Frame, Point, Route, Stroke};
use crate::picture::measure::{CELL, ROW, width};
use crate::picture::{Kind, Layer, Mark, Picture, Shape, State, Traffic, Wire, colour};

const SAMPLE: i32 = 34;

#[derive(Clone, Copy)]
enum Sign {
    Mark(Mark),
    Kind(Kind),
    FailedDevice,
    Wire(Layer, State),
    Traffic(Traffic),
    SecondPath,
}

const MEANINGS: [(Sign, &str); 20] = [
    (Sign::Traffic(Traffic::Main), "packet's path"),
    (Sign::SecondPath, "second path"),
    (Sign::Traffic(Traffic::Branch), "its other paths"),
    (Sign::Wire(Layer::Cable, State::Failed), "failed link"),
    (Sign::FailedDevice, "failed device"),
    (Sign::Traffic(Traffic::NextHop), "next hop"),
    (Sign::Wire(Layer::Cable, State::Up), "link"),
    (Sign::Wire(Layer::Cable, State::Down), "link down"),
    (Sign::Wire(Layer::Lan, State::Up), "shared LAN"),
    (Sign::Wire(Layer::Session, State::Up), "iBGP or multihop"),
    (Sign::Wire(Layer::Session, State::Down), "session down"),
    (Sign::Kind(Kind::Switch), "switch"),
    (Sign::Kind(Kind::Segment), "unseen switch"),
    (Sign::Kind(Kind::Outside), "outside the network"),
    (Sign::Mark(Mark::Source), "source"),
    (Sign::Mark(Mark::Destination), "destination"),
    (Sign::Mark(Mark::InUse), "route in use"),
    (Sign::Mark(Mark::Tainted), "has a route, not in use"),
    (Sign::Mark(Mark::Latent), "no route now, but may have one"),
    (Sign::Mark(Mark::Untainted), "no route"),
];

impl Sign {
    fn is_in(self, Picture { shapes, wires, .. }: &Picture) -> bool {
        match self {
            Sign::Mark(mark) => shapes.iter().any(|s| s.has(mark) || s.badge == Some(mark)),
            Sign::Kind(kind) => shapes.iter().any(|shape| shape.kind == kind),
            Sign::FailedDevice => shapes.iter().any(|shape| shape.is_failed),
            Sign::Wire(layer, state) => wires.iter().any(|wire| {
                let is_plain = state != State::Up || wire.traffic().is_none();
                (wire.layer, wire.state) == (layer, state) && is_plain
            }),
            Sign::Traffic(traffic) => wires.iter().any(|wire| wire.traffic() == Some(traffic)),
            Sign::SecondPath => wires.iter().any(Wire::has_second_path),
        }
    }

    fn width(self) -> i32 {
        if matches!(self, Sign::Mark(_)) { 12 } else { SAMPLE }
    }

    /// `left` is the middle of its left side.
    fn draw(self, canvas: &mut Canvas, left: Point) {
        let mut wire = Wire::new([0, 1], Layer::Cable, State::Up);
        let mut shape = Shape::new(String::new(), Kind::Router);
        match self {
            Sign::Mark(mark) => return canvas.mark(left.moved(6, 0), mark),
            Sign::Kind(kind) => shape.kind = kind,
            Sign::FailedDevice => shape.is_failed = true,
            Sign::Wire(layer, state) => (wire.layer, wire.state) = (layer, state),
            Sign::Traffic(traffic) => wire.ends[0].sends = Some(traffic),
            Sign::SecondPath => wire.ends[0].sends_second = true,
        }
        if matches!(self, Sign::Kind(_) | Sign::FailedDevice) {
            let frame = Frame { corner: left.moved(0, -7), size: Point::new(SAMPLE, 14) };
            return canvas.border(&shape, frame, false);
        }
        let right = left.moved(SAMPLE, 0);
        let anchor = |(at, x)| Anchor { at, outwards: Point::new(x, 0), label: Vec::new() };
        let route = Route {
            start: left,
            strokes: vec![Stroke::Line(right)],
            middle: left.moved(SAMPLE / 2, 0),
            anchors: [(left, 1), (right, -1)].map(anchor),
        };
        canvas.wire(&wire, &route);
    }
}

/// Draws it below `corner`, at most `room` wide, and returns its height.
pub(super) fn draw(canvas: &mut Canvas, picture: &Picture, corner: Point, room: i32) -> i32 {
    let (mut x, mut y) = (0, ROW / 2);
    for (sign, meaning) in MEANINGS.into_iter().filter(|(sign, _)| sign.is_in(picture)) {
        let text = sign.width() + CELL;
        if x + text + width(meaning) > room {
            (x, y) = (0, y + ROW + 4);
        }
        sign.draw(canvas, corner.moved(x, y));
        canvas.text(corner.moved(x + text, y + BASELINE), meaning, colour::FAINT, false);
        x += text + width(meaning) + 3 * CELL;
    }
    y + ROW / 2
}
