use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use cfglint_analysis::{PictureFormat, Probe};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use ipnet::IpNet;

use crate::args::{Failed, PacketArgs, Paths, prefix, seconds};
use crate::render::Output;
use crate::{Failure, Status, load};

#[derive(Args)]
#[command(mut_group("PacketArgs", |group| group.requires("from")))]
pub(crate) struct GraphArgs {
    #[command(flatten)]
    network: Paths,
    /// The destination: a prefix, or an address
    #[arg(long, value_name = "PREFIX", value_parser = prefix)]
    to: IpNet,
    /// Mark the ways of a packet from here, as in `trace`, in place of any counterexample
    #[arg(long, value_name = "SOURCE")]
    from: Option<String>,
    /// The VRF that the packet starts in, or whose next hops are shown
    #[arg(long, value_name = "NAME")]
    vrf: Option<String>,
    #[command(flatten)]
    packet: PacketArgs,
    /// Take for the main path one that begins with these devices (comma-separated)
    #[arg(long, value_name = "DEVICE", value_delimiter = ',', requires = "from")]
    path: Vec<String>,
    #[command(flatten)]
    failed: Failed,
    /// The time allowed for finding a violated assertion about the destination
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// The form of the output [default: by the output file's extension, else svg]
    #[arg(long, value_parser = format())]
    format: Option<PictureFormat>,
    /// Write to this file, in place of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn format() -> impl TypedValueParser<Value = PictureFormat> {
    PossibleValuesParser::new(PictureFormat::ALL.map(PictureFormat::name))
        .try_map(|name| PictureFormat::named(&name).ok_or("no such format"))
}

pub(crate) fn run(args: &GraphArgs) -> Result<Status, Failure> {
    let file = args.output.as_deref().filter(|&path| path != Path::new("-"));
    let format = args.format.map_or_else(|| format_of(file), Ok)?;
    let project = load::project(&args.network.paths, &args.network.settings)?;
    let (to, vrf, failed) = (args.to, args.vrf.as_deref(), &args.failed.fail);
    let picture = match &args.from {
        Some(from) => {
            let address = project.address_in(to);
            let (source, packet) = (args.packet.source, args.packet.to(address));
            project.picture_of_probe(
                to,
                &Probe { from, vrf, source, packet, failed },
                &args.path,
            )?
        }
        None => project.picture(to, vrf, failed, args.timeout)?,
    };
    let text = picture.write(format);
    match file {
        Some(path) => cfglint_load::write(path, text.as_bytes()).map_err(|error| {
            let reason = cfglint_load::reason(&error);
            Failure::new(format!("cannot write `{}`: {reason}", path.display()), None)
        })?,
        None => {
            let mut output = Output::stdout();
            output.write_all(text.as_bytes())?;
            output.flush()?;
        }
    }
    Ok(super::caveats(&project, &[])?)
}

/// An unknown extension is refused, so that a slip cannot put a picture in the place of a config.
fn format_of(file: Option<&Path>) -> Result<PictureFormat, Failure> {
    let Some(extension) = file.and_then(Path::extension) else { return Ok(PictureFormat::Svg) };
    match extension.to_string_lossy().to_lowercase().as_str() {
        "gv" => Ok(PictureFormat::Dot),
        name => PictureFormat::named(name).ok_or_else(|| {
            let help = "name the file `.svg`, `.dot` or `.gv`, or give `--format`";
            Failure::new(format!("cannot tell a format from the extension `.{name}`"), Some(help))
        }),
    }
}
