//! A picture as SVG that stands alone: no script, no style sheet, and no reference to a file.

mod canvas;
mod legend;
mod shapes;
mod wires;

use itertools::Itertools;

use super::layout::{Layout, Point};
use super::measure::{FONT_SIZE, ROW, width, wrapped};
use super::{Picture, State, Traffic, colour};
use canvas::{Canvas, Pen, SOLID, escaped};

const MARGIN: i32 = 20;
/// The least and the most width of the caption.
const CAPTIONS: (i32, i32) = (680, 1100);
const TITLE_SIZE: f32 = 16.0;
const FONTS: &str = "ui-monospace, 'DejaVu Sans Mono', Menlo, Consolas, monospace";

pub(super) fn write(picture: &Picture) -> String {
    let layout = Layout::of(picture);
    let room = layout.size.x.clamp(CAPTIONS.0, CAPTIONS.1);
    let mut canvas = Canvas::default();
    let head = heading(&mut canvas, picture, room);
    let inner = head.x.max(layout.size.x);
    canvas.path(&format!("M{MARGIN},{} h{inner}", head.y), Pen(colour::WIRE, 0.5, SOLID));
    let top = head.y + MARGIN;
    canvas.add(&format!(r#"<g class="network" transform="translate({MARGIN} {top})">"#));
    network(&mut canvas, picture, &layout);
    canvas.add("</g>");

    let (width, height) = (inner + 2 * MARGIN, top + layout.size.y + MARGIN);
    let size = format!(r#"width="{width}" height="{height}""#);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} viewBox=\"0 0 {width} {height}\" \
         font-family=\"{FONTS}\" font-size=\"{FONT_SIZE}\">\n\
         <title>{}</title>\n<rect {size} fill=\"{}\"/>\n{}</svg>\n",
        escaped(&picture.title),
        colour::PAPER,
        canvas.0
    )
}

/// Draws the title, the caption and the legend. Returns their width, and where they end.
fn heading(canvas: &mut Canvas, picture: &Picture, room: i32) -> Point {
    let title = (width(&picture.title) as f32 * TITLE_SIZE / FONT_SIZE) as i32;
    let mut at = Point::new(MARGIN, MARGIN + 12);
    canvas.add(&format!(r#"<g class="title" font-size="{TITLE_SIZE}">"#));
    canvas.text(at, &picture.title, colour::INK, true);
    canvas.add("</g>");
    at.y += 6;
    let mut widest = room.max(title);
    canvas.group("caption", &[], |canvas| {
        for paragraph in &picture.caption {
            at.y += 2;
            for line in wrapped(paragraph, room) {
                at.y += ROW;
                canvas.text(at, &line, colour::INK, false);
                widest = widest.max(width(&line));
            }
        }
    });
    at.y += ROW;
    canvas.group("legend", &[], |canvas| at.y += legend::draw(canvas, picture, at, room));
    Point::new(widest, at.y + MARGIN / 2)
}

fn network(canvas: &mut Canvas, Picture { shapes, wires, spine, .. }: &Picture, layout: &Layout) {
    let routed = wires.iter().zip(&layout.routes);
    // What matters most is drawn last, and so on top.
    for (wire, route) in routed.sorted_by_key(|(wire, _)| {
        (wire.traffic() == Some(Traffic::Main), wire.state == State::Failed, wire.traffic())
    }) {
        canvas.wire(wire, route);
    }
    for (id, (shape, &frame)) in shapes.iter().zip(&layout.frames).enumerate() {
        canvas.shape(shape, frame, spine.contains(&id));
    }
}
