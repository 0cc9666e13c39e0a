//! SVG's elements. Looks are given by attributes alone, so the picture needs no style sheet and
//! shows under any content security policy.

use itertools::Itertools;

use crate::picture::layout::{Frame, Point};
use crate::text::printable;

#[derive(Default)]
pub(super) struct Canvas(pub String);

/// A line's colour, width and dashes.
#[derive(Clone, Copy)]
pub(super) struct Pen(pub &'static str, pub f32, pub &'static str);

pub(super) const SOLID: &str = "";
pub(super) const NO_FILL: &str = "none";

pub(super) fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

impl std::fmt::Display for Pen {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Pen(colour, width, dashes) = *self;
        write!(f, r#"stroke="{colour}" stroke-width="{width}""#)?;
        if dashes == SOLID { Ok(()) } else { write!(f, r#" stroke-dasharray="{dashes}""#) }
    }
}

impl std::fmt::Display for Point {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{},{}", self.x, self.y)
    }
}

impl Canvas {
    pub fn add(&mut self, element: &str) {
        self.0.extend([element, "\n"]);
    }

    /// What `draw` adds shares a tooltip of these lines.
    pub fn group(&mut self, class: &str, tip: &[String], draw: impl FnOnce(&mut Canvas)) {
        self.add(&format!(r#"<g class="{class}">"#));
        if !tip.is_empty() {
            let lines = tip.iter().map(|line| escaped(line)).join("\n");
            self.add(&format!("<title>{lines}</title>"));
        }
        draw(self);
        self.add("</g>");
    }

    /// `at` is the left end of its baseline.
    pub fn text(&mut self, at: Point, text: &str, colour: &str, is_bold: bool) {
        let (Point { x, y }, text) = (at, escaped(text));
        let weight = if is_bold { r#" font-weight="bold""# } else { "" };
        self.add(&format!(r#"<text x="{x}" y="{y}" fill="{colour}"{weight}>{text}</text>"#));
    }

    pub fn path(&mut self, outline: &str, pen: Pen) {
        self.add(&format!(r#"<path d="{outline}" fill="none" {pen}/>"#));
    }

    pub fn polygon(&mut self, corners: &[Point], fill: &str) {
        self.add(&format!(r#"<polygon points="{}" fill="{fill}"/>"#, corners.iter().join(" ")));
    }

    pub fn circle(&mut self, Point { x, y }: Point, radius: f32, fill: &str, pen: Pen) {
        self.add(&format!(r#"<circle cx="{x}" cy="{y}" r="{radius}" fill="{fill}" {pen}/>"#));
    }

    pub fn frame(&mut self, Frame { corner, size }: Frame, radius: i32, fill: &str, pen: Pen) {
        self.add(&format!(
            r#"<rect x="{}" y="{}" width="{}" height="{}" rx="{radius}" fill="{fill}" {pen}/>"#,
            corner.x, corner.y, size.x, size.y
        ));
    }
}
