//! Places for a picture's boxes, wires and labels, in layers (Sugiyama, Tagawa and Toda, 1981).
//!
//! Boxes stand in columns, with the destination on the right. On each side of a column is a margin,
//! which wires cross only level, each with room for its label. Wires bend only in the gutters
//! between margins, and one that passes a column has a slot of its own there. So nothing overlaps,
//! and no wire crosses a box or a label.

mod columns;
mod grid;
mod heights;
mod order;
mod ports;
mod routes;

use super::Picture;
use grid::Grid;
use ports::Ports;

pub(super) struct Layout {
    pub size: Point,
    /// For each shape.
    pub frames: Vec<Frame>,
    /// For each wire.
    pub routes: Vec<Route>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Point {
    pub x: i32,
    pub y: i32,
}

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub corner: Point,
    pub size: Point,
}

pub(super) struct Route {
    pub start: Point,
    pub strokes: Vec<Stroke>,
    /// A point on it, clear of boxes and labels.
    pub middle: Point,
    /// For each of the wire's ends.
    pub anchors: [Anchor; 2],
}

#[derive(Clone, Copy)]
pub(super) enum Stroke {
    Line(Point),
    /// A cubic Bézier curve's two control points and its end.
    Curve([Point; 3]),
}

/// Where a wire meets a box.
pub(super) struct Anchor {
    pub at: Point,
    /// One step along the wire, away from the box.
    pub outwards: Point,
    /// Where each line of its label begins, on the baseline.
    pub label: Vec<Point>,
}

impl Point {
    pub const fn new(x: i32, y: i32) -> Point {
        Point { x, y }
    }

    pub fn moved(self, x: i32, y: i32) -> Point {
        Point::new(self.x + x, self.y + y)
    }
}

impl Layout {
    /// No wire of `picture` may have both ends on one shape.
    pub fn of(picture: &Picture) -> Layout {
        let mut grid = Grid::new(picture, &columns::assign(picture));
        order::untangle(&mut grid);
        let ports = Ports::new(picture, &grid);
        let tops = heights::settle(picture, &grid, &ports);
        routes::lay(picture, &grid, &ports, &tops)
    }
}
