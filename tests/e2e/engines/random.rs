//! The engines against `simulate`, on the first few of the networks of `./dev engines`.

use cfglint_analysis::Engine;
use cfglint_tests::{ENGINES, Policy, compare};

#[test]
fn no_engine_differs_from_trying_every_scenario() {
    let totals = compare(0..30, &ENGINES);
    assert!(totals.mismatches.is_empty(), "{totals}");

    // Agreeing would be easy if little were decided, or all one way.
    let all = totals.of(&Policy::ALL, Engine::Simulate);
    assert!(all.unknown * 20 <= all.total(), "{totals}");
    assert!(all.proved.min(all.violated) * 4 >= all.total(), "{totals}");
    for policy in Policy::ALL {
        let [truth, graph] = [Engine::Simulate, Engine::Graph].map(|by| totals.of(&[policy], by));
        assert!(truth.proved >= 4 && truth.violated >= 1, "{policy:?}\n{totals}");
        assert!(graph.proved * 3 >= truth.proved, "{policy:?}\n{totals}");
    }
}
