//! An editor at the other end of `cfglint server`'s standard input and output.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::{Value, json};
use url::Url;

/// Only a hung server takes this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

pub struct Editor {
    pub server: Child,
    incoming: Receiver<Value>,
    root: PathBuf,
    last_id: u64,
    /// The open files' versions and text.
    pub buffers: BTreeMap<String, (i64, String)>,
    /// By URL, for the files that have any.
    pub diagnostics: BTreeMap<String, Vec<Value>>,
    /// All that the server has said.
    pub log: Vec<Value>,
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut headers = output.lines().map_while(Result::ok).take_while(|line| !line.is_empty());
    let length = headers.next()?.strip_prefix("Content-Length: ")?.parse().ok()?;
    headers.for_each(drop);
    let mut body = vec![0; length];
    output.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

impl Editor {
    /// Opens `root` as the workspace. The fields of `params` replace those of `initialize`.
    pub fn start(root: &Path, params: Value) -> Editor {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cfglint-under-test"));
        let mut server =
            command.arg("server").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, incoming) = mpsc::channel();
        thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output))
                .try_for_each(|message| sender.send(message))
        });
        let (buffers, diagnostics, log) = Default::default();
        let mut editor =
            Editor { server, incoming, root: root.into(), last_id: 0, buffers, diagnostics, log };
        let mut all = json!({
            "capabilities": {},
            "rootUri": editor.url(""),
            "initializationOptions": { "debounceMs": 0 },
        });
        all.as_object_mut().unwrap().extend(params.as_object().unwrap().clone());
        editor.request("initialize", all);
        editor.notify("initialized", json!({}));
        editor
    }

    /// `name` is a path within the root, or already a URL.
    pub fn url(&self, name: &str) -> String {
        Url::parse(name).or_else(|_| Url::from_file_path(self.root.join(name))).unwrap().into()
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        let body = message.to_string();
        let framed = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.server.stdin.as_mut().unwrap().write_all(framed.as_bytes()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "method": method, "params": params }));
    }

    /// Sends a request, and returns its id.
    pub fn ask(&mut self, method: &str, params: Value) -> u64 {
        self.last_id += 1;
        self.send(json!({ "id": self.last_id, "method": method, "params": params }));
        self.last_id
    }

    /// The whole response.
    pub fn answer(&mut self, id: u64) -> Value {
        self.said(0, |message| message["id"] == id && message["method"].is_null())
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let response = self.answer(id);
        assert!(response["error"].is_null(), "{response}");
        response["result"].clone()
    }

    /// Waits for a message that passes `test`, from position `since` of the log on.
    pub fn said(&mut self, since: usize, test: impl Fn(&Value) -> bool) -> Value {
        let find =
            |editor: &Editor| editor.log[since..].iter().find(|&message| test(message)).cloned();
        self.wait_until(|editor| find(editor).is_some());
        find(self).unwrap()
    }

    #[track_caller]
    pub fn wait_until(&mut self, test: impl Fn(&Editor) -> bool) {
        let deadline = Instant::now() + PATIENCE;
        while !test(self) {
            let Ok(message) =
                self.incoming.recv_timeout(deadline.saturating_duration_since(Instant::now()))
            else {
                panic!("the server fell silent, with these diagnostics: {:#?}", self.diagnostics);
            };
            if message["method"] == "textDocument/publishDiagnostics" {
                let Value::Object(params) = &message["params"] else { panic!("{message}") };
                let url = params["uri"].as_str().unwrap().into();
                self.diagnostics.insert(url, params["diagnostics"].as_array().unwrap().clone());
                self.diagnostics.retain(|_, diagnostics| !diagnostics.is_empty());
            } else if message["method"].is_string() && !message["id"].is_null() {
                self.send(json!({ "id": message["id"], "result": null }));
            }
            self.log.push(message);
        }
    }

    /// The buffer's text, or else the file's.
    pub fn text(&self, name: &str) -> String {
        self.buffers.get(name).map_or_else(
            || fs::read_to_string(self.root.join(name)).unwrap(),
            |(_, text)| text.clone(),
        )
    }

    pub fn open(&mut self, name: &str) {
        self.open_with(name, &self.text(name));
    }

    pub fn open_with(&mut self, name: &str, text: &str) {
        self.buffers.insert(name.into(), (0, text.into()));
        let document =
            json!({ "uri": self.url(name), "languageId": "", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    /// Replaces a range of bytes, and returns the buffer's new version.
    pub fn splice(&mut self, name: &str, range: std::ops::Range<usize>, new: &str) -> i64 {
        let url = self.url(name);
        let (version, text) = self.buffers.get_mut(name).unwrap();
        let [start, end] = [range.start, range.end].map(|offset| position(text, offset));
        text.replace_range(range, new);
        *version += 1;
        let version = *version;
        let changes = json!([{ "range": { "start": start, "end": end }, "text": new }]);
        let document = json!({ "uri": url, "version": version });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": changes }),
        );
        version
    }

    /// Replaces the first `old`.
    pub fn replace(&mut self, name: &str, old: &str, new: &str) -> i64 {
        let start =
            self.buffers[name].1.find(old).unwrap_or_else(|| panic!("no `{old}` in {name}"));
        self.splice(name, start..start + old.len(), new)
    }

    /// Each verdict's line, from 1, and label. Unless the editor can refresh, this waits for the
    /// check to end.
    pub fn verdicts(&mut self, name: &str) -> Vec<String> {
        let everywhere =
            json!({ "start": position("", 0), "end": { "line": 1 << 30, "character": 0 } });
        let params = json!({ "textDocument": { "uri": self.url(name) }, "range": everywhere });
        let hints = self.request("textDocument/inlayHint", params);
        let hint = |hint: &Value| {
            format!(
                "{} {}",
                hint["position"]["line"].as_u64().unwrap() + 1,
                hint["label"].as_str().unwrap()
            )
        };
        hints.as_array().unwrap().iter().map(hint).collect()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.server.kill();
        self.server.wait().unwrap();
    }
}

pub fn position(text: &str, offset: usize) -> Value {
    let before = &text[..offset];
    let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
    json!({ "line": before.matches('\n').count(), "character": column })
}
