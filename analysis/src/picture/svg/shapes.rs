//! Boxes, and the marks of their rows.

use super::canvas::{Canvas, NO_FILL, Pen, SOLID};
use crate::picture::layout::{Frame, Point};
use crate::picture::measure::{HEADER, MARK, PADDING, ROW};
use crate::picture::{Kind, Mark, Shape, colour};

/// From the middle of a line of text to its baseline.
pub(super) const BASELINE: i32 = 4;

impl Mark {
    fn class(self) -> &'static str {
        match self {
            Mark::InUse => "process tainted in-use",
            Mark::Tainted => "process tainted",
            Mark::Latent => "process latent",
            Mark::Untainted => "process",
            Mark::Heading => "heading",
            Mark::Source => "source",
            Mark::Destination => "destination",
            Mark::Delivered => "delivered",
            Mark::Dropped => "dropped",
        }
    }

    fn colour(self) -> &'static str {
        match self {
            Mark::InUse | Mark::Tainted => colour::INK,
            Mark::Latent | Mark::Untainted | Mark::Heading => colour::FAINT,
            Mark::Source => colour::PATH,
            Mark::Destination | Mark::Delivered => colour::GOAL,
            Mark::Dropped => colour::FAULT,
        }
    }
}

impl Canvas {
    pub(super) fn shape(&mut self, shape: &Shape, frame: Frame, is_on_path: bool) {
        self.group(&shape.classes(), &shape.tip, |canvas| {
            canvas.border(shape, frame, is_on_path);
            let height = if shape.rows.is_empty() { frame.size.y } else { HEADER };
            let name = frame.corner.moved(PADDING, height / 2);
            let badge = if shape.is_failed { Some(Mark::Dropped) } else { shape.badge };
            canvas.marked(name, badge, &shape.name, colour::INK, true);
            let first_landmark = shape.rows.iter().position(|row| row.mark.is_landmark());
            for (number, row) in (0..).zip(&shape.rows) {
                let is_vrf = row.mark == Mark::Heading && shape.kind == Kind::Router;
                if number > 0 && (is_vrf || first_landmark == Some(number as usize)) {
                    let left = frame.corner.moved(PADDING, HEADER + number * ROW);
                    let rule = format!("M{left} h{}", frame.size.x - 2 * PADDING);
                    canvas.path(&rule, Pen(colour::WIRE, 0.5, SOLID));
                }
                let at = frame.corner.moved(PADDING, HEADER + number * ROW + ROW / 2);
                let mark = Some(row.mark).filter(|&mark| mark != Mark::Heading);
                canvas.group(row.mark.class(), &row.tip, |canvas| {
                    canvas.marked(at, mark, &row.text, row.mark.colour(), row.mark.is_landmark());
                });
            }
        });
    }

    pub(super) fn border(&mut self, shape: &Shape, frame: Frame, is_on_path: bool) {
        let (radius, dashes) = match shape.kind {
            Kind::Router => (7, SOLID),
            Kind::Switch => (0, SOLID),
            Kind::Segment => (0, "3 3"),
            Kind::Outside => (7, "3 3"),
        };
        let (fill, pen) = match () {
            () if shape.is_failed => (colour::PAPER, Pen(colour::FAULT, 2.0, "7 4")),
            () if shape.has(Mark::Dropped) => (colour::AT_FAULT, Pen(colour::FAULT, 2.5, dashes)),
            () if is_on_path => (colour::ON_PATH, Pen(colour::PATH, 2.0, dashes)),
            () if shape.has(Mark::Destination) => (colour::BOX, Pen(colour::GOAL, 2.0, dashes)),
            () => (colour::BOX, Pen(colour::FAINT, 1.0, dashes)),
        };
        self.frame(frame, radius, fill, pen);
    }

    /// `at` is the middle of the left side of the line.
    fn marked(&mut self, at: Point, mark: Option<Mark>, text: &str, colour: &str, is_bold: bool) {
        if let Some(mark) = mark {
            self.mark(at.moved(5, 0), mark);
        }
        self.text(at.moved(mark.map_or(0, |_| MARK), BASELINE), text, colour, is_bold);
    }

    pub(super) fn mark(&mut self, centre: Point, mark: Mark) {
        let (colour, at) = (mark.colour(), |x, y| centre.moved(x, y));
        let (thin, thick) = (Pen(colour, 1.2, SOLID), Pen(colour, 2.2, SOLID));
        match mark {
            Mark::InUse => self.circle(centre, 4.0, colour, thin),
            Mark::Tainted => {
                self.circle(centre, 4.0, NO_FILL, thin);
                let (top, bottom) = (at(0, -4), at(0, 4));
                self.add(&format!(r#"<path d="M{top} A4,4 0 0 0 {bottom}" fill="{colour}"/>"#));
            }
            Mark::Latent => self.circle(centre, 4.0, NO_FILL, Pen(colour, 1.6, "2.1 2.1")),
            Mark::Untainted => self.circle(centre, 4.0, NO_FILL, thin),
            Mark::Heading => {}
            Mark::Source => self.polygon(&[at(-4, -5), at(6, 0), at(-4, 5)], colour),
            Mark::Destination => {
                self.circle(centre, 5.5, NO_FILL, thin);
                self.circle(centre, 2.0, colour, thin);
            }
            Mark::Delivered => {
                self.path(&format!("M{} {} {}", at(-5, 0), at(-2, 4), at(5, -5)), thick)
            }
            Mark::Dropped => self.cross(centre, 4, thick),
        }
    }

    pub(super) fn cross(&mut self, centre: Point, reach: i32, pen: Pen) {
        let at = |x: i32, y: i32| centre.moved(x * reach, y * reach);
        self.path(&format!("M{} {} M{} {}", at(-1, -1), at(1, 1), at(-1, 1), at(1, -1)), pen);
    }
}
