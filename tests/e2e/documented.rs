//! The examples, and the terminal sessions that the docs show.

use std::fs;
use std::path::Path;

use crate::support::{Run, assert_has, run_in};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn run(arguments: &str) -> Run {
    run_in(root(), arguments)
}

#[test]
fn the_example_breaks_under_one_failure_and_its_twin_does_not() {
    let (broken, fixed) = (run("check examples/failover"), run("check examples/failover-fixed"));
    assert_eq!((broken.status, fixed.status), (1, 0));
    assert_has(&broken.stdout, "4 assertions: 3 proved, 1 violated");
    assert_has(&broken.stdout, "fails with 1 link down");
    assert_has(&fixed.stdout, "4 assertions: 4 proved");
}

/// A `console` block holds a command after `$ `, then all that it prints.
#[test]
fn the_docs_show_what_is_printed() {
    let pages = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.is_file());
    let mut sessions = 0;
    for page in pages.chain([root().join("README.md")]) {
        for block in fs::read_to_string(&page).unwrap().split("```console\n$ cfglint ").skip(1) {
            let (command, shown) = block.split("```").next().unwrap().split_once('\n').unwrap();
            let printed = run(command).stdout;
            let lines =
                |text: &str| text.trim().lines().map(str::trim_end).collect::<Vec<_>>().join("\n");
            assert!(
                lines(shown) == lines(&printed),
                "{}: `{command}` prints:\n{printed}",
                page.display()
            );
            sessions += 1;
        }
    }
    assert!(sessions > 0);
}
