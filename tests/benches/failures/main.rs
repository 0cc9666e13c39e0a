//! Times assertions under failures on wide-area networks: `./dev bench-failures FOLDER`.

mod flows;
mod networks;
mod timing;

use std::path::PathBuf;
use std::{fs, io};

use cfglint_tests::Policy;
use clap::{Parser, ValueEnum};

use crate::networks::Style;
use crate::timing::Subject;

/// Times assertions under failures on wide-area networks
#[derive(Parser)]
#[command(bin_name = "./dev bench-failures")]
struct Options {
    /// It has a NAME.tsv for each network, with two router numbers on a line for each link
    folder: PathBuf,
    #[arg(long, value_delimiter = ',', default_value = "uscarrier,colt,cogentco")]
    networks: Vec<String>,
    #[arg(long, value_delimiter = ',', default_value = "ospf,ibgp,ebgp")]
    styles: Vec<Style>,
    /// Such as `blocked,waypoint`. Without this, all of them
    #[arg(long, value_delimiter = ',', value_parser = policy)]
    policies: Vec<Policy>,
    #[arg(long, value_delimiter = ',', default_value = "any,three")]
    parts: Vec<Part>,
    /// How many sources and destinations are drawn
    #[arg(long, default_value_t = 11)]
    pairs: usize,
    /// Time nothing, but write each network and its assertions into this folder
    #[arg(long)]
    write: Option<PathBuf>,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    /// Each policy at `failures any`
    Any,
    /// The engines against `simulate` at `failures 3`
    Three,
}

fn policy(name: &str) -> Result<Policy, &'static str> {
    Policy::ALL.into_iter().find(|policy| policy.name() == name).ok_or("there is no such policy")
}

fn main() -> io::Result<()> {
    let options = Options::parse();
    let policies = if options.policies.is_empty() { &Policy::ALL[..] } else { &options.policies };
    for name in &options.networks {
        let list = fs::read_to_string(options.folder.join(name).with_extension("tsv"))?;
        let links = networks::links(&list);
        for style in &options.styles {
            let network = networks::network(&links, *style);
            let (files, style) = (network.files(), style.to_possible_value().unwrap_or_default());
            let title = format!("{name}-{}", style.get_name());
            println!("\n{title}: {} routers, {} links", network.routers.len(), links.len());
            let flows = flows::draw(&network, &files.project(), options.pairs);
            let of = |&policy| (policy, flows::assertions(&network, &flows, policy));
            let assertions = policies.iter().map(of).collect();
            let subject = Subject { files, links: links.len(), assertions };
            if let Some(folder) = &options.write {
                subject.write(&folder.join(title))?;
                continue;
            }
            for part in &options.parts {
                match part {
                    Part::Any => subject.time_any_failures(),
                    Part::Three => subject.time_three_failures(),
                }
            }
        }
    }
    Ok(())
}
