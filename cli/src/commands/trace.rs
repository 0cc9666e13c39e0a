use std::io;

use cfglint_analysis::{Probe, TracePath};
use cfglint_parser::Span;

use crate::args::TraceArgs;
use crate::render::{Place, Places, Terminal};
use crate::{Failure, Status, load};

pub(crate) fn run(args: &TraceArgs) -> Result<Status, Failure> {
    let project = load::project(&args.network.paths, &args.network.settings)?;
    let (from, vrf, failed) = (args.from.as_str(), args.vrf.as_deref(), &args.failed.fail);
    let (source, packet) = (args.packet.source, args.packet.to(args.to));
    let traces = project.trace(&Probe { from, vrf, source, packet, failed }, &args.path)?;
    let mut terminal = Terminal::stdout(&project);
    for traced in &traces {
        terminal.line(&format!("From {}: {}", traced.from, traced.packet))?;
        for (index, path) in traced.paths.iter().enumerate() {
            terminal.line("")?;
            if traced.paths.len() > 1 {
                terminal.line(&format!("Equal-cost path {}:", index + 1))?;
            }
            print_path(&mut terminal, path)?;
        }
        if traced.has_more_paths {
            terminal.line("More equal-cost paths are not shown.")?;
        }
    }
    terminal.flush()?;
    Ok(super::caveats(&project, &[])?)
}

fn quote(places: &Places, span: Span) -> String {
    let Place { file, line, .. } = places.place(span);
    format!("{file}:{line}: {}", places.line(span.file, line).trim())
}

fn print_path(terminal: &mut Terminal, path: &TracePath) -> io::Result<()> {
    let mut rows = Vec::new();
    for hop in &path.hops {
        let mut device = hop.device.clone();
        for (action, line) in &hop.actions {
            rows.push(vec![std::mem::take(&mut device), action.clone()]);
            rows.extend(
                line.map(|span| {
                    vec![String::new(), format!("  └ {}", quote(&terminal.places, span))]
                }),
            );
        }
    }
    terminal.table("  ", &rows)?;
    terminal.line("")?;
    terminal.explanation(&path.ending)
}
