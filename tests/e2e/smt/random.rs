//! `smt` against `simulate`, on the first few of the networks of `./dev engines FROM TO smt`.

use cfglint_tests::outside::{Kind, compare};

#[test]
fn no_verdict_differs_from_simulating_random_announcements() {
    let summary = compare(0..5);
    assert!(summary.faults.is_empty(), "{summary}");

    // Agreeing would be easy if little were decided, or all one way.
    for counts in Kind::ALL.map(|kind| summary.of(kind)) {
        assert!(counts.proved >= 1, "{summary}");
        assert!(counts.unknown * 2 <= counts.total(), "{summary}");
    }
    assert!(summary.reproduced >= 20, "{summary}");
}
