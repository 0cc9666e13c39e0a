//! The server's positions and answers, as the text that they stand for.

use serde_json::{Value, json};

use super::editor::{Editor, position};

pub const HINT: u64 = 4;

pub fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

pub fn offset(text: &str, position: &Value) -> usize {
    let [line, column] = ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    let mut units = 0;
    let before = text[start..].chars().take_while(|c| {
        units += c.len_utf16();
        units <= column
    });
    start + before.map(char::len_utf8).sum::<usize>()
}

impl Editor {
    pub fn name(&self, url: &str) -> String {
        let root = self.url("");
        url.strip_prefix(root.trim_end_matches('/')).map_or(url, |name| &name[1..]).into()
    }

    pub fn underlined(&self, url: &str, range: &Value) -> String {
        let text = self.text(&self.name(url));
        text[offset(&text, &range["start"])..offset(&text, &range["end"])].into()
    }

    /// `west.conf:51 FROM-DC`.
    pub fn location(&self, location: &Value) -> String {
        let (url, range) = (location["uri"].as_str().unwrap(), &location["range"]);
        let line = range["start"]["line"].as_u64().unwrap() + 1;
        format!("{}:{line} {}", self.name(url), self.underlined(url, range))
    }

    /// Each diagnostic but the hints, after its file's URL.
    pub fn findings(&self) -> impl Iterator<Item = (&str, &Value)> {
        let all = self
            .diagnostics
            .iter()
            .flat_map(|(url, all)| all.iter().map(move |found| (url.as_str(), found)));
        all.filter(|(_, found)| found["severity"] != HINT)
    }

    /// Waits until the findings are these, each as `file rule: underlined text`.
    #[track_caller]
    pub fn expect(&mut self, expected: &[&str]) {
        let rule = |editor: &Editor, url: &str, found: &Value| {
            format!("{} {}: ", editor.name(url), found["code"].as_str().unwrap())
        };
        self.wait_until(|editor| {
            editor.findings().count() == expected.len()
                && editor.findings().zip(expected).all(|((url, found), expected)| {
                    let underlined = expected.strip_prefix(&rule(editor, url, found));
                    underlined.is_some_and(|text| text == editor.underlined(url, &found["range"]))
                })
        });
    }

    /// The parameters for the place that `^` marks in `marked`, which is a piece of the file.
    pub fn place(&self, name: &str, marked: &str) -> Value {
        let text = self.text(name);
        let start = text
            .find(&marked.replace('^', ""))
            .unwrap_or_else(|| panic!("no `{marked}` in {name}"));
        let position = position(&text, start + marked.find('^').unwrap());
        json!({ "textDocument": { "uri": self.url(name) }, "position": position })
    }

    /// With the workspace's URL taken out of the links.
    pub fn hover(&mut self, name: &str, marked: &str) -> String {
        let hover = self.request("textDocument/hover", self.place(name, marked));
        let root = format!("{}/", self.url("").trim_end_matches('/'));
        hover["contents"]["value"].as_str().unwrap_or_default().replace(&root, "")
    }

    pub fn close(&mut self, name: &str) {
        self.buffers.remove(name);
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.url(name) } }));
    }
}
