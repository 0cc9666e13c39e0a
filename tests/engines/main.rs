//! Compares engines with `simulate` on the random networks of the seeds from FROM up to TO:
//! `./dev engines FROM TO [ENGINE...]`.

use std::process::ExitCode;

use cfglint_tests::{ENGINES, compare, outside};

fn main() -> ExitCode {
    let Some(agree) = run(&Vec::from_iter(std::env::args().skip(1))) else {
        eprintln!("usage: ./dev engines FROM TO [graph|scenarios|auto]...");
        eprintln!("       ./dev engines FROM TO smt [--keep-unknown]");
        eprintln!("       ./dev engines FROM TO modular");
        return ExitCode::from(2);
    };
    ExitCode::from(u8::from(!agree))
}

fn run(arguments: &[String]) -> Option<bool> {
    let [from, to, names @ ..] = arguments else { return None };
    let seeds = from.parse().ok()?..to.parse().ok()?;
    // It has networks of its own, with external neighbours.
    if names == ["smt"] || names == ["smt", "--keep-unknown"] {
        let summary = outside::compare(seeds);
        println!("{summary}");
        if names.len() > 1 {
            summary.keep_examples().iter().for_each(|example| println!("{example}"));
        }
        return Some(summary.faults.is_empty());
    }
    if names == ["modular"] {
        let tally = outside::compare_interfaces(seeds);
        println!("{tally}");
        return Some(tally.faults.is_empty());
    }
    let named = |name| ENGINES.into_iter().find(|engine| engine.name() == name);
    let engines: Vec<_> = names.iter().map(named).collect::<Option<_>>()?;
    let totals = compare(seeds, if engines.is_empty() { &ENGINES } else { &engines });
    println!("{totals}");
    Some(totals.mismatches.is_empty())
}
