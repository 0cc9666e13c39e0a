//! Links and sessions, with their arrowheads and labels.

use itertools::Itertools;

use super::canvas::{Canvas, Pen, SOLID};
use crate::picture::layout::{Anchor, Route, Stroke};
use crate::picture::{Layer, State, Traffic, Wire, colour};

fn pen(wire: &Wire) -> Pen {
    match (wire.traffic(), wire.state, wire.layer) {
        (Some(Traffic::Main), ..) => Pen(colour::PATH, 4.0, SOLID),
        (_, State::Failed, _) => Pen(colour::FAULT, 2.0, "7 4"),
        (Some(Traffic::Branch), ..) => Pen(colour::PATH, 2.0, SOLID),
        (_, State::Down, Layer::Session) => Pen(colour::SESSION, 1.3, "1.5 4"),
        (_, State::Down, _) => Pen(colour::WIRE, 1.3, "1.5 4"),
        (_, State::Up, Layer::Session) => Pen(colour::SESSION, 1.3, "9 3 2 3"),
        (_, State::Up, Layer::Lan) => Pen(colour::WIRE, 1.3, "4 2"),
        (_, State::Up, Layer::Cable) => Pen(colour::WIRE, 1.3, SOLID),
    }
}

fn outline(Route { start, strokes, .. }: &Route) -> String {
    let stroke = |stroke: &Stroke| match stroke {
        Stroke::Line(to) => format!("L{to}"),
        Stroke::Curve([a, b, to]) => format!("C{a} {b} {to}"),
    };
    format!("M{start} {}", strokes.iter().map(stroke).join(" "))
}

impl Canvas {
    pub(super) fn wire(&mut self, wire: &Wire, route: &Route) {
        self.group(&wire.classes(), &wire.tip, |canvas| {
            let outline = outline(route);
            if !wire.tip.is_empty() {
                // A thin line is hard to point at.
                canvas.path(&outline, Pen("transparent", 9.0, SOLID));
            }
            canvas.path(&outline, pen(wire));
            if wire.has_second_path() {
                canvas.path(&outline, Pen(colour::SECOND_PATH, 4.0, "5 5"));
            }
            if wire.state == State::Failed {
                canvas.cross(route.middle, 6, Pen(colour::PAPER, 7.0, SOLID));
                canvas.cross(route.middle, 6, Pen(colour::FAULT, 3.0, SOLID));
            }
            for (end, far) in wire.ends.iter().zip(route.anchors.iter().rev()) {
                match end.sends {
                    Some(Traffic::Main) => canvas.arrowhead(far, 7, colour::PATH),
                    _ if end.sends_second => canvas.arrowhead(far, 7, colour::SECOND_PATH),
                    Some(Traffic::Branch) => canvas.arrowhead(far, 5, colour::PATH),
                    Some(Traffic::NextHop) => canvas.arrowhead(far, 4, colour::FAINT),
                    None => {}
                }
            }
            for (end, anchor) in wire.ends.iter().zip(&route.anchors) {
                for (line, (note, &at)) in end.label.iter().zip(&anchor.label).enumerate() {
                    let colour = match wire.layer {
                        _ if note.is_alert() => colour::FAULT,
                        Layer::Session => colour::SESSION,
                        _ if line == 0 => colour::INK,
                        _ => colour::FAINT,
                    };
                    canvas.text(at, &note.text, colour, note.is_alert());
                }
            }
        });
    }

    /// It points into the box, and is twice as long and as wide as `size`.
    fn arrowhead(&mut self, &Anchor { at, outwards, .. }: &Anchor, size: i32, colour: &str) {
        let (x, y) = (outwards.x * size, outwards.y * size);
        let base = at.moved(2 * x, 2 * y);
        self.polygon(&[at, base.moved(y, x), base.moved(-y, -x)], colour);
    }
}
