//! A network on disk, and what cfglint says about it.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|_| panic!("{}{}", self.stdout, self.stderr))
    }
}

/// Runs cfglint with a command line as a shell would split it.
pub fn run_in(folder: &Path, arguments: &str) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cfglint-under-test"));
    let output =
        command.args(shlex::split(arguments).unwrap()).current_dir(folder).output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    let status = output.status.code().filter(|code| (0..=2).contains(code));
    Run { status: status.unwrap_or_else(|| panic!("crashed: {stderr}")), stdout, stderr }
}

pub struct Folder(TempDir);

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().unwrap().iter()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

impl Folder {
    /// Files in one string, each after a line `//- NAME`.
    pub fn new(fixture: &str) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        for file in fixture.split("//- ").skip(1) {
            let (name, content) = file.split_once('\n').unwrap();
            folder.write(name, content);
        }
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn run(&self, arguments: &str) -> Run {
        run_in(self.path(), arguments)
    }

    pub fn check(&self) -> Value {
        self.run("check --format json").json()
    }

    /// The text that a diagnostic or a label underlines.
    pub fn underlined(&self, place: &Value) -> String {
        let content = self.read(text(&place["file"]));
        let [line, start, end] =
            ["line", "column", "end_column"].map(|key| place[key].as_u64().unwrap() as usize);
        content
            .lines()
            .nth(line - 1)
            .unwrap_or_default()
            .chars()
            .take(end - 1)
            .skip(start - 1)
            .collect()
    }

    /// One rule's diagnostics, each as `file: underlined text`. The configs must be sound.
    #[track_caller]
    pub fn lints(&self, rule: &str) -> Vec<String> {
        let place = |d: &Value| format!("{}: {}", text(&d["file"]), self.underlined(d));
        self.diagnostics(rule).iter().map(place).collect()
    }

    /// All that one rule's diagnostics say: messages, labels as in `blame`, notes and help.
    #[track_caller]
    pub fn told(&self, rule: &str) -> String {
        let told = |d: &Value| {
            let labels = d["labels"].as_array().into_iter().flatten().map(|l| self.label(l));
            let notes = d["notes"].as_array().into_iter().flatten().chain(d.get("help"));
            let notes = notes.map(|note| format!("{}\n", text(note)));
            self.label(d) + &labels.chain(notes).collect::<String>()
        };
        self.diagnostics(rule).iter().map(told).collect()
    }

    #[track_caller]
    fn diagnostics(&self, rule: &str) -> Vec<Value> {
        assert!(cfglint_analysis::Rule::named(rule).is_some(), "there is no rule `{rule}`");
        let checked = self.check();
        let is_broken = |d: &&Value| d["rule"] == "syntax-error" && rule != "syntax-error";
        assert_eq!(list(&checked["diagnostics"]).find(is_broken), None);
        list(&checked["diagnostics"]).filter(|d| d["rule"] == rule).cloned().collect()
    }

    fn label(&self, place: &Value) -> String {
        let (file, message) = (text(&place["file"]), text(&place["message"]));
        format!("{file}: {}: {message}\n", self.underlined(place))
    }

    /// Each diagnostic but the lints', as `rule: underlined text`.
    pub fn findings(&self) -> Vec<String> {
        let checked = self.check();
        list(&checked["diagnostics"])
            .filter(|d| d["severity"] != "warning" || text(&d["rule"]).starts_with("ignored-"))
            .map(|d| format!("{}: {}", text(&d["rule"]), self.underlined(d)))
            .collect()
    }

    /// The verdicts of all assertions, with each counterexample's failed links and devices:
    /// `violated a-b [c]`.
    pub fn verdicts(&self) -> Vec<String> {
        self.verdicts_with("")
    }

    /// The same, with more options for `check`.
    pub fn verdicts_with(&self, options: &str) -> Vec<String> {
        let link = |ends| list(ends).map(|end| text(&end["device"])).collect::<Vec<_>>().join("-");
        let checked = self.run(&format!("check --format json {options}")).json();
        let verdicts = list(&checked["assertions"]).map(|assertion| {
            let failed = |kind| assertion["counterexample"][kind].as_array().into_iter().flatten();
            [text(&assertion["verdict"]).to_owned()]
                .into_iter()
                .chain(failed("failed_links").map(link))
                .chain(failed("failed_devices").map(|name| format!("[{}]", text(name))))
                .collect::<Vec<_>>()
                .join(" ")
        });
        verdicts.collect()
    }

    /// The verdict of one more assertion. If it is violated, its replay command must agree.
    #[track_caller]
    pub fn verdict(&self, statement: &str) -> String {
        self.write("~last.intent", statement);
        let report = self.run("check").stdout;
        assert!(!report.contains("invalid-intent") && !report.contains("syntax-error"), "{report}");
        self.assert_replays(&report);
        self.verdicts().pop().unwrap()
    }

    /// Every printed replay command shows the packet or the route that it was printed with, once
    /// the finding's `announce` lines are added.
    #[track_caller]
    pub fn assert_replays(&self, report: &str) {
        for finding in report.split("\n\n") {
            let notes = |name: &str| {
                let start = format!("= {name}: ");
                finding
                    .lines()
                    .filter_map(|line| line.trim().strip_prefix(&start))
                    .collect::<Vec<_>>()
            };
            let commands = notes("replay");
            if commands.is_empty() {
                let is_violation = finding.contains("error[assertion-violated]");
                assert!(!is_violation || !notes("order").is_empty(), "{finding}");
                continue;
            }
            let run = |command: &str| {
                self.write("~sent.intent", notes("reproduce with").join("\n"));
                let run = self.run(command.strip_prefix("cfglint ").unwrap());
                fs::remove_file(self.path().join("~sent.intent")).unwrap();
                assert!(!run.stderr.contains("invalid-intent"), "{}", run.stderr);
                run.stdout
            };
            let shown = run(commands[0]);
            if commands[0].starts_with("cfglint why") {
                let expected = match notes("route")[..] {
                    [] => "has no route for".into(),
                    [way] if commands[0].contains("--to") => format!("= route: {way}\n"),
                    _ if finding.contains("an external route") => "BGP route".into(),
                    _ => "chosen: ".into(),
                };
                super::assert_has(&shown, &expected);
                continue;
            }
            super::assert_has(&shown, &format!(": {}\n", notes("packet")[0]));
            super::assert_has(&shown, notes("path")[0]);
            for path in notes("other path") {
                let shown = run(commands[commands.len() - 1]);
                let packet = [notes("other packet"), notes("packet")].concat()[0];
                super::assert_has(&shown, &format!(": {packet}\n"));
                super::assert_has(&shown, path);
            }
        }
    }

    /// The labels on one more assertion's diagnostic, each as `file: underlined text: message`.
    pub fn blame(&self, statement: &str) -> String {
        self.write("~last.intent", statement);
        let checked = self.check();
        let last =
            list(&checked["diagnostics"]).filter(|d| d["file"] == "~last.intent").last().unwrap();
        list(&last["labels"]).map(|label| self.label(label)).collect()
    }

    /// A device's route as `ospf 110/3 10.0.12.2,10.0.13.3`, or `none`. Options may follow the prefix.
    #[track_caller]
    pub fn route(&self, device: &str, prefix: &str) -> String {
        self.routes_where(device, prefix, |_| true)
    }

    /// The same, in one of its VRFs.
    #[track_caller]
    pub fn route_in(&self, device: &str, vrf: &str, prefix: &str) -> String {
        self.routes_where(device, prefix, |route| route["vrf"] == vrf)
    }

    #[track_caller]
    fn routes_where(&self, device: &str, prefix: &str, keep: impl Fn(&&Value) -> bool) -> String {
        let run = self.run(&format!("routes --format json --device {device} --prefix {prefix}"));
        assert_eq!(run.stderr, "", "the configs should be clean");
        let routes = run.json();
        let hop = |hop: &Value| hop["via"].as_str().unwrap_or(text(&hop["interface"])).to_owned();
        let summary = |route: &Value| {
            let mut hops: Vec<_> = list(&route["next_hops"]).map(hop).collect();
            hops.dedup();
            let way = if route["discard"] == true { "discard".into() } else { hops.join(",") };
            format!("{} {}/{} {way}", text(&route["protocol"]), route["distance"], route["metric"])
        };
        let all: Vec<_> = list(&routes["routes"]).filter(keep).map(summary).collect();
        if all.is_empty() { "none".into() } else { all.join("; ") }
    }

    pub fn why(&self, arguments: &str) -> String {
        self.run(&format!("why . {arguments}")).stdout
    }
}
