//! The multilayer graph of one destination, as a picture.
//!
//! `scene` describes a simulation as shapes and wires, and `dot` writes all of that. For SVG,
//! `abridge` keeps what a person can take in, `layout` finds its places, and `svg` draws it.

mod abridge;
mod dot;
mod fold;
mod layout;
mod measure;
mod quotes;
mod scene;
mod svg;

pub(crate) use quotes::Quotes;
pub(crate) use scene::{Scene, Subject};

#[derive(Clone)]
pub struct Picture {
    title: String,
    /// Paragraphs.
    caption: Vec<String>,
    shapes: Vec<Shape>,
    wires: Vec<Wire>,
    /// The shapes on the packet's main path, in order, without repeats.
    spine: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureFormat {
    Svg,
    Dot,
}

#[derive(Clone)]
struct Shape {
    name: String,
    kind: Kind,
    is_failed: bool,
    /// Stands for the rows of its processes, where those are left out.
    badge: Option<Mark>,
    rows: Vec<Row>,
    /// The lines of its tooltip.
    tip: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Kind {
    Router,
    Switch,
    /// A switch that has no config here.
    Segment,
    /// The far end of a link that leaves the network.
    Outside,
}

#[derive(Clone)]
struct Row {
    mark: Mark,
    text: String,
    tip: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Mark {
    /// A process whose route packets follow.
    InUse,
    /// A process that has a route, which packets do not follow.
    Tainted,
    /// A process that has no route, but may have one in another scenario.
    Latent,
    Untainted,
    /// A VRF's name, or the like.
    Heading,
    Source,
    Destination,
    Delivered,
    Dropped,
}

#[derive(Clone)]
struct Wire {
    ends: [End; 2],
    layer: Layer,
    state: State,
    /// It is a session that brings a route which is in use.
    brings_route: bool,
    /// How many alike it stands for.
    count: usize,
    tip: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Layer {
    Cable,
    /// Two interfaces that meet over no link that can fail, as on a LAN of hosts.
    Lan,
    /// iBGP, or eBGP over several hops.
    Session,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum State {
    Up,
    /// Shut down, or down through the failure of something else.
    Down,
    Failed,
}

#[derive(Clone, Default)]
struct End {
    shape: usize,
    /// On a cable, the first is the interface's name.
    label: Vec<Note>,
    /// What goes into the wire here.
    sends: Option<Traffic>,
    /// So does the second path of a counterexample that has two.
    sends_second: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Note {
    text: String,
    weight: Weight,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Weight {
    /// Most links of a network would have the like.
    Routine,
    Notable,
    /// It tells of something that stops the route.
    Alert,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Traffic {
    /// Whatever a router has for the destination.
    NextHop,
    /// The packet, on a path other than the main one.
    Branch,
    Main,
}

impl Picture {
    pub fn title(&self) -> &str {
        &self.title
    }

    pub fn write(&self, format: PictureFormat) -> String {
        match format {
            PictureFormat::Svg => svg::write(&abridge::abridge(self.clone())),
            PictureFormat::Dot => dot::write(self),
        }
    }
}

impl PictureFormat {
    pub const ALL: [PictureFormat; 2] = [PictureFormat::Svg, PictureFormat::Dot];

    pub fn name(self) -> &'static str {
        match self {
            PictureFormat::Svg => "svg",
            PictureFormat::Dot => "dot",
        }
    }

    pub fn named(name: &str) -> Option<PictureFormat> {
        PictureFormat::ALL.into_iter().find(|format| format.name() == name)
    }
}

impl Shape {
    fn new(name: String, kind: Kind) -> Shape {
        Shape { name, kind, is_failed: false, badge: None, rows: Vec::new(), tip: Vec::new() }
    }

    /// The names of what it is, for programs that read the picture.
    fn classes(&self) -> String {
        let kind = match self.kind {
            Kind::Router => "router",
            Kind::Switch => "switch",
            Kind::Segment => "segment",
            Kind::Outside => "outside",
        };
        format!("{kind}{}", if self.is_failed { " failed" } else { "" })
    }

    fn has(&self, mark: Mark) -> bool {
        self.rows.iter().any(|row| row.mark == mark)
    }
}

impl Row {
    fn new(mark: Mark, text: impl Into<String>) -> Row {
        Row { mark, text: text.into(), tip: Vec::new() }
    }
}

impl Mark {
    fn is_process(self) -> bool {
        self <= Mark::Untainted
    }

    /// It says where the packet starts, is bound or ends.
    fn is_landmark(self) -> bool {
        self >= Mark::Source
    }
}

impl Wire {
    fn new(shapes: [usize; 2], layer: Layer, state: State) -> Wire {
        let ends = shapes.map(|shape| End { shape, ..End::default() });
        Wire { ends, layer, state, brings_route: false, count: 1, tip: Vec::new() }
    }

    fn shapes(&self) -> [usize; 2] {
        self.ends.each_ref().map(|end| end.shape)
    }

    fn traffic(&self) -> Option<Traffic> {
        self.ends[0].sends.max(self.ends[1].sends)
    }

    fn has_second_path(&self) -> bool {
        self.ends.iter().any(|end| end.sends_second)
    }

    fn has_alert(&self) -> bool {
        self.ends.iter().flat_map(|end| &end.label).any(Note::is_alert)
    }

    /// The names of what it is and what is marked on it, for programs that read the picture.
    fn classes(&self) -> String {
        let layer = match self.layer {
            Layer::Cable => "link",
            Layer::Lan => "lan",
            Layer::Session => "session",
        };
        let state = match self.state {
            State::Up => None,
            State::Down => Some("down"),
            State::Failed => Some("failed"),
        };
        let traffic = self.traffic().map(|traffic| match traffic {
            Traffic::NextHop => "next-hop",
            Traffic::Branch => "branch",
            Traffic::Main => "path",
        });
        let all = [Some(layer), state, traffic, self.has_second_path().then_some("second-path")];
        itertools::join(all.into_iter().flatten(), " ")
    }
}

impl Note {
    fn routine(text: impl Into<String>) -> Note {
        Note { text: text.into(), weight: Weight::Routine }
    }

    fn plain(text: impl Into<String>) -> Note {
        Note { text: text.into(), weight: Weight::Notable }
    }

    fn alert(text: impl Into<String>) -> Note {
        Note { text: text.into(), weight: Weight::Alert }
    }

    fn is_alert(&self) -> bool {
        self.weight == Weight::Alert
    }
}

/// The colours, which stay apart for the colour-blind. None is the only sign of its meaning.
mod colour {
    pub const PAPER: &str = "#ffffff";
    pub const INK: &str = "#1f2328";
    pub const FAINT: &str = "#59636e";
    pub const WIRE: &str = "#8c959f";
    pub const BOX: &str = "#f3f5f7";
    pub const PATH: &str = "#0068a5";
    pub const ON_PATH: &str = "#e0f0fb";
    pub const SECOND_PATH: &str = "#e69f00";
    pub const FAULT: &str = "#c24e00";
    pub const AT_FAULT: &str = "#fdebdd";
    pub const GOAL: &str = "#007a58";
    pub const SESSION: &str = "#a8508a";
}
