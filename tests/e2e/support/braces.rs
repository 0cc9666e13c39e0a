//! Junos `set` lines, written again in braces.

/// Keywords that share a line with the name after them.
const NAMED: &[&str] = &[
    "area",
    "family",
    "filter",
    "group",
    "interface",
    "neighbor",
    "policy-statement",
    "route",
    "term",
    "unit",
];
/// Keywords that open a block.
const BLOCKS: &[&str] = &[
    "bgp",
    "firewall",
    "from",
    "interfaces",
    "ospf",
    "policy-options",
    "protocols",
    "routing-options",
    "static",
    "system",
    "then",
    "destination-address",
    "source-address",
];

#[derive(Default)]
struct Block(Vec<(String, Block)>);

impl Block {
    fn child(&mut self, header: String) -> &mut Block {
        let at = self.0.iter().position(|(own, _)| *own == header).unwrap_or_else(|| {
            self.0.push((header, Block::default()));
            self.0.len() - 1
        });
        &mut self.0[at].1
    }

    fn print(&self, depth: usize) -> String {
        let indent = "    ".repeat(depth);
        let statement = |(header, block): &(String, Block)| match block.0.is_empty() {
            true => format!("{indent}{header};\n"),
            false => format!("{indent}{header} {{\n{}{indent}}}\n", block.print(depth + 1)),
        };
        self.0.iter().map(statement).collect()
    }
}

pub fn braces(set_lines: &str) -> String {
    let mut root = Block::default();
    for line in set_lines.lines().filter_map(|line| line.trim().strip_prefix("set ")) {
        let words: Vec<_> = line.split_whitespace().collect();
        let (mut block, mut at) = (&mut root, 0);
        while at < words.len() {
            let is_port = at == 1 && words[0] == "interfaces";
            let is_applied_filter = words[0] == "interfaces" && words[at] == "filter";
            let length = match words[at] {
                word if BLOCKS.contains(&word) || is_port || is_applied_filter => 1,
                word if NAMED.contains(&word) => 2,
                _ => words.len() - at,
            };
            block = block.child(words[at..at + length].join(" "));
            at += length;
        }
    }
    root.print(0)
}
