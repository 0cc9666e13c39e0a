//! What the abstraction gains over the exact encoding, on fat trees.

use std::io;

use cfglint_analysis::Abstraction;
use cfglint_tests::network::{CROSSED, Fabric, FatTree, lan};
use itertools::Itertools;

use crate::trial::{Bench, Trial, seconds};

pub fn run(bench: &Bench, sizes: &[usize]) -> io::Result<()> {
    let no_valley = format!("not community {}", CROSSED[2]);
    let questions = [
        ("shortest-path", Fabric::ShortestPath, "present"),
        ("valley-free", Fabric::ValleyFree, "present"),
        ("no-valley", Fabric::ValleyFree, &no_valley),
        ("buggy", Fabric::Buggy, "present"),
    ];
    let headings = ["routers", "abstract", "exact", "gain"];
    bench.say(format!("\n{:14}{:>14}", "Fat trees", headings.iter().format("")));
    for (what, fabric, claim) in questions {
        for &pods in sizes {
            let tree = FatTree { pods };
            let network = &tree.network(fabric);
            let last_rack = network.name(tree.racks() - 1);
            let assertions = vec![format!("on {last_rack}: assert route {}: {claim}", lan(0))];
            let (name, holds) = (format!("fat-tree-{pods}-{what}"), fabric != Fabric::Buggy);
            let trial = &Trial { name, network, assertions, holds };
            let (time, exact) = (bench.time(trial)?, bench.time_from(trial, Abstraction::Exact)?);
            let (over, exact) = exact.map_or(("> ", bench.limit), |exact| ("", exact));
            let gain = format!("{over}{:.1}x", exact.div_duration_f64(time));
            let cells = [seconds(time), format!("{over}{}", seconds(exact)), gain];
            bench.say(format!(
                "{what:14}{:>14}{:>14}",
                network.routers.len(),
                cells.iter().format("")
            ));
        }
    }
    Ok(())
}
