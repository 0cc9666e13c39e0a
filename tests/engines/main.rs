//! Compares engines with `simulate` on the random networks of the seeds from FROM up to TO:
//! `./dev engines FROM TO [ENGINE...]`.

use std::process::ExitCode;

use cfglint_tests::{ENGINES, Totals, compare};

fn main() -> ExitCode {
    let Some(totals) = run(&Vec::from_iter(std::env::args().skip(1))) else {
        eprintln!("usage: ./dev engines FROM TO [graph|scenarios|auto]...");
        return ExitCode::from(2);
    };
    println!("{totals}");
    ExitCode::from(u8::from(!totals.mismatches.is_empty()))
}

fn run(arguments: &[String]) -> Option<Totals> {
    let [from, to, names @ ..] = arguments else { return None };
    let named = |name| ENGINES.into_iter().find(|engine| engine.name() == name);
    let engines: Vec<_> = names.iter().map(named).collect::<Option<_>>()?;
    let seeds = from.parse().ok()?..to.parse().ok()?;
    Some(compare(seeds, if engines.is_empty() { &ENGINES } else { &engines }))
}
