//! The five benchmarks of Timepiece's section 6, and what the solver is spared on them.

use std::sync::Mutex;

use cfglint_analysis::{CheckOptions, Engine, InterfaceCache, Verdict};
use cfglint_tests::Files;
use cfglint_tests::fabric::{Benchmark, Fabric};
use itertools::iproduct;

use crate::support::Folder;

fn fabric(benchmark: Benchmark, pods: usize) -> Fabric {
    Fabric { benchmark, pods, shares_ases: false, has_bug: false }
}

/// How many new questions it takes to prove all statements.
#[track_caller]
fn questions(files: &Files, cache: &InterfaceCache) -> usize {
    let (before, verdicts) = (cache.questions(), Mutex::new(Vec::new()));
    let options = CheckOptions { engine: Engine::Modular, ..CheckOptions::DEFAULT };
    files
        .project()
        .decide_with(options, cache, |outcome| verdicts.lock().unwrap().push(outcome.verdict));
    let verdicts = verdicts.into_inner().unwrap();
    assert!(
        verdicts.len() > 1 && verdicts.iter().all(|own| *own == Verdict::Proved),
        "{verdicts:?}"
    );
    cache.questions() - before
}

#[test]
fn each_is_proved_by_no_more_questions_on_a_larger_tree() {
    for (benchmark, shares_ases) in iproduct!(Benchmark::ALL, [false, true]) {
        let count = |pods| {
            questions(
                &Fabric { shares_ases, ..fabric(benchmark, pods) }.files(),
                &InterfaceCache::default(),
            )
        };
        assert_eq!(count(4), count(8), "{benchmark:?}");
    }
}

#[test]
fn each_fails_at_the_router_that_has_the_bug() {
    for (benchmark, shares_ases) in iproduct!(Benchmark::ALL, [false, true]) {
        let (fabric, folder) =
            (Fabric { shares_ases, has_bug: true, ..fabric(benchmark, 4) }, Folder::new(""));
        fabric.files().write(folder.path()).unwrap();
        let checked = folder.run("check --engine modular --format json").json();
        let all = checked["diagnostics"].as_array().unwrap().iter();
        let found: Vec<_> =
            all.filter(|own| own["rule"].as_str().unwrap().starts_with("interface-")).collect();
        assert!(!found.is_empty(), "{benchmark:?}");
        for found in found {
            let file = format!("{}.cfg", fabric.culprit());
            assert!(
                found["message"]
                    .as_str()
                    .unwrap()
                    .contains(&format!(", {} has ", fabric.culprit())),
                "{found}"
            );
            assert!(
                found["labels"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .any(|label| label["file"] == file.as_str()),
                "{found}"
            );
        }
        assert_ne!(
            checked["assertions"].as_array().unwrap()[fabric.interfaces().len()]["verdict"],
            "proved"
        );
    }
}

#[test]
fn an_edit_is_checked_only_where_it_has_an_effect() {
    let (files, cache) = (fabric(Benchmark::SpLen, 8).files(), InterfaceCache::default());
    let edited = |more: &str| {
        let mut all = Files::default();
        for file in files.sources() {
            all.add(
                &file.path,
                format!("{}{}", file.text, if file.path == "edge-7-0.cfg" { more } else { "" }),
            );
        }
        all
    };
    let first = questions(&files, &cache);
    assert_eq!(questions(&edited("ip route 20.0.0.0 255.0.0.0 Null0\n"), &cache), 0);
    let config = files.sources().into_iter().find(|own| own.path == "edge-7-0.cfg").unwrap().text;
    let neighbor = config.lines().find_map(|line| line.strip_suffix(" send-community")).unwrap();
    let bgp = config.lines().find(|line| line.starts_with("router bgp")).unwrap();
    let policy = |name: &str| {
        format!(
            "route-map {name} permit 10\n set metric 5\n{bgp}\n{neighbor} route-map {name} in\n"
        )
    };
    let changed = questions(&edited(&policy("A")), &cache);
    assert!(0 < changed && changed < first / 2, "{changed} of {first}");
    assert_eq!(questions(&edited(&policy("RENAMED")), &cache), 0);
}
