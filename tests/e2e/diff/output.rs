//! Arguments, and what is printed.

use super::{Versions, square};
use crate::support::{Folder, assert_has};

#[test]
fn bad_arguments_cannot_run() {
    let versions = Versions::same(&square());
    for (arguments, words) in [
        ("diff old new --failures some", "write a number of links, or `any`"),
        ("diff old gone", "cannot read `gone`"),
        ("diff old", "<NEW>"),
    ] {
        let run = versions.0.run(arguments);
        assert_eq!((run.status, run.stdout.as_str()), (2, ""));
        assert_has(&run.stderr, words);
    }
}

#[test]
fn the_summary_says_how_far_they_are_alike() {
    let versions = Versions::same(&square());
    assert_has(&versions.run("").stdout, "the same paths with up to 1 link down.");
    assert_has(&versions.run("--failures any").stdout, "the same paths whatever links fail.");
}

#[test]
fn two_files_are_two_versions() {
    let router = |length| {
        format!(
            "hostname r\ninterface GigabitEthernet0/1\n ip address 10.0.0.1 255.255.{length}.0\n"
        )
    };
    let folder =
        Folder::new(&format!("//- before.cfg\n{}//- after.cfg\n{}", router(255), router(0)));
    let run = folder.run("diff before.cfg after.cfg");
    assert_eq!(run.status, 1);
    assert_has(&run.stdout, "before.cfg:3:2");
    assert_has(&run.stdout, "after.cfg:3:2");
}

#[test]
fn a_changed_secret_is_masked() {
    let old = square()
        .ibgp("a-d")
        .originate('d', 1)
        .on("d", "interface GigabitEthernet0/0; no ip ospf 1 area 0");
    let versions =
        Versions::of(&old, &old.clone().on("a", "router bgp 1; neighbor 4.4.4.4 password hunter2"));
    for options in ["", "--format json"] {
        let run = versions.run(options);
        assert_has(&run.stdout, "neighbor 4.4.4.4 password");
        assert!(!run.stdout.contains("hunter2"));
    }
}

#[test]
fn syntax_errors_are_shown_and_the_rest_is_compared() {
    let new = square()
        .on("a", "ip route 10.4.0.0 255.255.255.0 Null0; ip route 10.9.0.0 255.255.0 Null0");
    let run = Versions::of(&square(), &new).run("");
    assert_has(&run.stderr, "syntax-error");
    assert_has(&run.stdout, "ip route 10.4.0.0 255.255.255.0 Null0");
    assert_ne!(run.status, 0);
}
