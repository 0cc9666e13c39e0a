//! `infer` prints interfaces that check, and that are strong enough to be of use.

use cfglint_tests::fabric::{Benchmark, Fabric};

use super::{P, PREFER, TAG, exposed, labs, outsider, running_example};
use crate::support::{Folder, assert_has};

/// What `infer` prints, once that and the assertion have been proved.
#[track_caller]
fn inferred(folder: &Folder, prefix: &str, assertion: &str) -> String {
    let run = folder.run(&format!("infer . {prefix}"));
    assert_eq!(run.status, 0, "{}", run.stderr);
    folder.write("inferred.intent", format!("{}{assertion}\n", run.stdout));
    let verdicts = folder.verdicts_with("--engine modular");
    assert!(
        verdicts.len() > 1 && verdicts.iter().all(|own| own == "proved"),
        "{}",
        folder.run("check --engine modular").stdout
    );
    run.stdout + &run.stderr
}

#[test]
fn it_finds_the_papers_interfaces() {
    for lab in running_example(TAG) {
        let text = inferred(
            &lab.build(),
            P,
            &format!("on d: assert route {P}: origin a and community 1:1"),
        );
        assert_has(&text, &format!("on d: interface {P}: eventually 3 present"));
    }
}

#[test]
fn it_leaves_out_what_an_outsider_can_break_and_says_so() {
    let folder = exposed(labs("a-b b-c", "", 'a')[0].clone(), 'b', PREFER).build();
    let text = inferred(&folder, P, &format!("on b: assert route {P}: present"));
    assert!(!text.contains("eventually 2"), "{text}");
    assert_has(&text, "the simulator has a route on c, but no interface that promises one checks");
}

#[test]
fn it_proves_a_valley_free_fat_tree() {
    let (fabric, folder) = (
        Fabric { benchmark: Benchmark::Vf, pods: 4, shares_ases: false, has_bug: false },
        Folder::new(""),
    );
    fabric.configs().write(folder.path()).unwrap();
    let text = inferred(&folder, "10.0.0.0/24", "assert route 10.0.0.0/24: path-length <= 4");
    assert_has(&text, "on {core-0-0,core-0-1,core-1-0,core-1-1}: ");
}

#[test]
fn a_prefix_that_nothing_has_is_refused() {
    let run = labs("a-b", "", 'a')[0].build().run("infer . 10.1.0.0/16");
    assert_eq!((run.status, run.stdout.as_str()), (2, ""));
    assert_has(&run.stderr, "did you mean 10.1.0.0/24?");
}

#[test]
fn it_says_so_if_it_has_nothing_to_propose() {
    let run = outsider(labs("a-b", "", 'a')[0].clone(), 'b').0.build().run("infer . 0.0.0.0/0");
    assert!(!run.stdout.contains("interface 0"), "{}", run.stdout);
    assert_has(&run.stderr, "no interface checks: an external neighbour may send any route");
}
