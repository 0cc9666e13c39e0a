//! `diff`: two versions of a network.

mod blame;
mod costs;
mod doubt;
mod flows;
mod output;
mod policies;
mod random;
mod relays;
mod rewording;

use serde_json::Value;

use crate::support::{Folder, Lab, Run, assert_has};

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// Two versions, in the folders `old` and `new`.
struct Versions(Folder);

impl Versions {
    fn of(old: &Lab, new: &Lab) -> Versions {
        let both = Folder::new("");
        for (name, lab) in [("old", old), ("new", new)] {
            let folder = lab.build();
            for entry in std::fs::read_dir(folder.path()).unwrap() {
                let file = entry.unwrap().file_name().into_string().unwrap();
                both.write(&format!("{name}/{file}"), folder.read(&file));
            }
        }
        Versions(both)
    }

    fn same(lab: &Lab) -> Versions {
        Versions::of(lab, lab)
    }

    #[track_caller]
    fn replace(self, file: &str, from: &str, to: &str) -> Versions {
        let content = self.0.read(file);
        assert_has(&content, from);
        self.0.write(file, content.replace(from, to));
        self
    }

    fn run(&self, options: &str) -> Run {
        self.0.run(&format!("diff old new {options}"))
    }

    /// The exit status must go with the verdict, and each example must replay.
    #[track_caller]
    fn json(&self, options: &str) -> Value {
        let run = self.run(&format!("{options} --format json"));
        assert!(!run.stderr.contains("syntax-error"), "{}", run.stderr);
        let json = run.json();
        assert_eq!(["equivalent", "different", "unknown"][run.status as usize], json["verdict"]);
        let routes =
            list(&json["differences"]).flat_map(|own| ["old", "new"].map(|side| own.get(side)));
        for route in routes.flatten() {
            let shown = self.0.run(text(&route["replay"]).strip_prefix("cfglint ").unwrap()).stdout;
            let path = text(&route["summary"]).split(", by ").next().unwrap();
            assert_has(&shown, path.split(" (one of").next().unwrap());
        }
        json
    }

    #[track_caller]
    fn verdict(&self, options: &str) -> String {
        text(&self.json(options)["verdict"]).to_owned()
    }

    /// They are alike under any failures, and no scenario was needed to tell.
    #[track_caller]
    fn assert_proved(&self) {
        let json = self.json("--failures any");
        assert_eq!(
            (&json["verdict"], &json["scenarios"]),
            (&"equivalent".into(), &0.into()),
            "{json:#}"
        );
    }

    #[track_caller]
    fn messages(&self, options: &str) -> Vec<String> {
        list(&self.json(options)["differences"])
            .map(|own| text(&own["message"]).to_owned())
            .collect()
    }

    /// For each cause its lines, as `file: text`.
    #[track_caller]
    fn blamed(&self, options: &str) -> Vec<Vec<String>> {
        let line = |line: &Value| format!("{}: {}", text(&line["file"]), self.0.underlined(line));
        let json = self.json(options);
        list(&json["differences"]).map(|own| list(&own["lines"]).map(line).collect()).collect()
    }
}

/// From a to d's LAN by b, or else by c.
fn square() -> Lab {
    Lab::new("a-b b-d a-c c-d").lans("ad").ospf("abcd").cost("a-b b-d", 10).cost("a-c c-d", 25)
}

/// a learns c's LAN from b, through a route map.
fn filtered_chain() -> Lab {
    Lab::new("a-b b-c").lans("ac").ebgp("a-b b-c", "").originate('a', 1).originate('c', 3).on(
        "a",
        "ip prefix-list WANTED seq 5 permit 10.3.0.0/24; ip prefix-list WANTED seq 10 permit 10.7.0.0/24
         route-map IN permit 10; match ip address prefix-list WANTED; set local-preference 200; set weight 5
         router bgp 1; neighbor 10.0.12.2 route-map IN in",
    )
}
