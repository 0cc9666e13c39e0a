//! An SVG that `graph` wrote, read back and held to the rules of a readable picture.

use roxmltree::{Document, Node};

use crate::support::Folder;

pub struct Drawing(pub String);

type Point = (f64, f64);

/// Its top left and bottom right corners.
#[derive(Clone, Copy, Debug)]
struct Area(Point, Point);

impl Area {
    fn meets(self, Area(from, to): Area) -> bool {
        self.0.0 < to.0 && from.0 < self.1.0 && self.0.1 < to.1 && from.1 < self.1.1
    }

    fn holds(self, Area(from, to): Area) -> bool {
        self.0.0 <= from.0 && self.0.1 <= from.1 && to.0 <= self.1.0 && to.1 <= self.1.1
    }
}

fn number(node: Node, name: &str) -> f64 {
    node.attribute(name).map_or(0.0, |value| value.parse().unwrap())
}

fn area(node: Node) -> Area {
    let (x, y) = (number(node, "x"), number(node, "y"));
    match node.text().filter(|_| node.has_tag_name("text")) {
        Some(text) => Area((x, y - 9.0), (x + 7.0 * text.chars().count() as f64, y + 3.0)),
        None => Area((x, y), (x + number(node, "width"), y + number(node, "height"))),
    }
}

fn is(node: Node, classes: &str) -> bool {
    let own = node.attribute("class").unwrap_or_default();
    classes.split(' ').all(|class| own.split(' ').any(|own| own == class))
}

fn all<'a, 'i>(within: Node<'a, 'i>, tag: &str) -> Vec<Node<'a, 'i>> {
    within.descendants().filter(|node| node.has_tag_name(tag)).collect()
}

fn group<'a, 'i>(document: &'a Document<'i>, class: &str) -> Node<'a, 'i> {
    document.descendants().find(|&node| is(node, class)).unwrap()
}

fn words(node: Node) -> String {
    all(node, "text").iter().map(|text| text.text().unwrap()).collect::<Vec<_>>().join(" | ")
}

/// Points along a wire, from one end to the other.
fn course(wire: Node) -> Vec<Point> {
    let point = |word: &str| {
        let (x, y) = word.trim_start_matches(['M', 'L', 'C']).split_once(',').unwrap();
        (x.parse().unwrap(), y.parse().unwrap())
    };
    let mut words = all(wire, "path")[0].attribute("d").unwrap().split(' ');
    let mut points: Vec<Point> = vec![point(words.next().unwrap())];
    while let Some(word) = words.next() {
        let mut controls = vec![*points.last().unwrap(), point(word)];
        controls.extend(words.by_ref().take(if word.starts_with('C') { 2 } else { 0 }).map(point));
        points.extend((1..=32).map(|step| along(&controls, f64::from(step) / 32.0)));
    }
    points
}

/// De Casteljau's construction.
fn along(controls: &[Point], part: f64) -> Point {
    let between = |pair: &[Point]| {
        let [(x, y), (to_x, to_y)] = [pair[0], pair[1]];
        (x + (to_x - x) * part, y + (to_y - y) * part)
    };
    match controls {
        [only] => *only,
        _ => along(&controls.windows(2).map(between).collect::<Vec<_>>(), part),
    }
}

fn is_wire(node: Node) -> bool {
    ["link", "lan", "session"].iter().any(|class| is(node, class))
}

impl Folder {
    /// The picture that these options give, which must be a readable one.
    #[track_caller]
    pub fn draw(&self, options: &str) -> Drawing {
        let run = self.run(&format!("graph . {options}"));
        assert_eq!(run.status, 0, "{}", run.stderr);
        Drawing::new(run.stdout)
    }
}

impl Drawing {
    #[track_caller]
    pub fn new(svg: String) -> Drawing {
        let drawing = Drawing(svg);
        drawing.assert_inert();
        drawing.assert_nothing_overlaps();
        drawing
    }

    fn document(&self) -> Document<'_> {
        Document::parse(&self.0).unwrap()
    }

    fn assert_inert(&self) {
        let elements = ["svg", "title", "g", "rect", "text", "path", "polygon", "circle"];
        for node in self.document().descendants().filter(Node::is_element) {
            assert!(elements.contains(&node.tag_name().name()), "{node:?}");
            let is_active =
                |name: &str| name.starts_with("on") || ["href", "style"].contains(&name);
            assert!(!node.attributes().any(|own| is_active(own.name())), "{node:?}");
        }
    }

    #[track_caller]
    fn assert_nothing_overlaps(&self) {
        let document = self.document();
        let network = group(&document, "network");
        let (wires, shapes): (Vec<_>, Vec<_>) =
            network.children().filter(Node::is_element).partition(|&node| is_wire(node));
        let frames = shapes.iter().map(|&shape| all(shape, "rect")[0]);
        let solids: Vec<_> =
            frames.chain(wires.iter().flat_map(|&wire| all(wire, "text"))).collect();
        let areas: Vec<_> = solids.iter().map(|&solid| area(solid)).collect();
        let top: f64 =
            network.attribute("transform").unwrap()[13..].trim_end_matches(')').parse().unwrap();
        let Area(_, (width, height)) = area(document.root_element());
        let page = Area((-20.0, -10.0), (width - 20.0, height - top));
        for (at, own) in areas.iter().enumerate() {
            assert!(page.holds(*own), "{:?} is off the page", solids[at]);
            let other = areas[..at].iter().position(|other| own.meets(*other));
            assert_eq!(other.map(|other| solids[other]), None, "it overlaps {:?}", solids[at]);
        }
        for (&shape, frame) in shapes.iter().zip(&areas) {
            let is_inside = all(shape, "text").iter().all(|&text| frame.holds(area(text)));
            assert!(is_inside, "{} spills out of its box", words(shape));
        }
        for point in wires.iter().flat_map(|&wire| course(wire)) {
            let crossed = areas.iter().position(|area| area.meets(Area(point, point)));
            assert_eq!(crossed.map(|at| solids[at]), None, "a wire crosses it at {point:?}");
        }
    }

    /// The title and the caption, in one line.
    pub fn caption(&self) -> String {
        let document = self.document();
        ["title", "caption"]
            .map(|class| words(group(&document, class)))
            .join(" ")
            .replace(" | ", " ")
    }

    pub fn legend(&self) -> String {
        words(group(&self.document(), "legend"))
    }

    pub fn box_count(&self) -> usize {
        all(group(&self.document(), "network"), "rect").len()
    }

    /// The names of the boxes that have these classes, or a row that has.
    pub fn boxes(&self, classes: &str) -> Vec<String> {
        let document = self.document();
        let shapes = group(&document, "network").children().filter(|&node| !is_wire(node));
        let found = shapes.filter(|shape| shape.descendants().any(|node| is(node, classes)));
        found.map(|shape| all(shape, "text")[0].text().unwrap().to_owned()).collect()
    }

    /// All that a box says, its name first.
    pub fn rows(&self, name: &str) -> String {
        let document = self.document();
        let mut shapes = group(&document, "network").children().filter(|&node| !is_wire(node));
        let is_named =
            |shape: &Node| all(*shape, "text").first().is_some_and(|t| t.text() == Some(name));
        words(shapes.find(is_named).unwrap())
    }

    /// The wires of these classes, each as the boxes that it touches: `a-b`.
    pub fn wires(&self, classes: &str) -> Vec<String> {
        let mut ends: Vec<_> = self.described(classes).into_iter().map(|(ends, ..)| ends).collect();
        ends.sort();
        ends
    }

    /// The labels, and then the tooltip, of the one wire of these classes between `ends`.
    #[track_caller]
    pub fn wire(&self, classes: &str, ends: &str) -> (String, String) {
        let mut found = self.described(classes);
        found.retain(|(own, ..)| own == ends);
        assert_eq!(found.len(), 1, "{ends}");
        let (_, labels, tip) = found.remove(0);
        (labels, tip)
    }

    fn described(&self, classes: &str) -> Vec<(String, String, String)> {
        let document = self.document();
        let network = group(&document, "network");
        let name_at = |point: Point| {
            let frames = all(network, "rect");
            let frame = frames.iter().find(|&&frame| area(frame).holds(Area(point, point)));
            all(frame.unwrap().parent().unwrap(), "text")[0].text().unwrap()
        };
        let describe = |wire| {
            let course = course(wire);
            let mut ends = [course[0], course[course.len() - 1]].map(name_at);
            ends.sort();
            let tip = all(wire, "title").first().and_then(Node::text).unwrap_or_default();
            (ends.join("-"), words(wire), tip.to_owned())
        };
        network
            .children()
            .filter(|&node| is_wire(node) && is(node, classes))
            .map(describe)
            .collect()
    }
}
