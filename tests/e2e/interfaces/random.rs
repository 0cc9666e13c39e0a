//! `modular` against the simulator's steps, on the first few of the networks of
//! `./dev engines FROM TO modular`.

use cfglint_tests::outside::compare_interfaces;

#[test]
fn no_simulation_leaves_the_interfaces_that_check() {
    let tally = compare_interfaces(0..6);
    assert!(tally.faults.is_empty(), "{tally}");
    // Agreeing would be easy if little were proved, or if the announcements broke nothing.
    assert!(tally.inferred >= 10 && tally.proved >= 20, "{tally}");
    assert!(tally.broken >= 10 && tally.implied >= 10, "{tally}");
}
