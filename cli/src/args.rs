//! The command line.

use std::net::IpAddr;
use std::path::PathBuf;
use std::time::Duration;

use cfglint_analysis::{Engine, Packet, Rule, Selection};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};
use ipnet::IpNet;

use crate::baseline::BaselineArgs;
use crate::commands::{
    completions::CompletionsArgs, diff::DiffArgs, explain::ExplainArgs, graph::GraphArgs,
};
use crate::render::ReportFormat;

/// Finds blackholes and broken promises in a folder of Cisco and Juniper configs.
#[derive(Parser)]
#[command(name = "cfglint", bin_name = "cfglint", version, args_conflicts_with_subcommands = true)]
#[command(after_help = "With no command, cfglint runs `check`.\n\
    Exit status: 0 no errors, 1 errors found, 2 could not run.")]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub check: CheckArgs,
    /// When to colour the output; `auto` is on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Report errors in the configs, and verify their assertions
    Check(CheckArgs),
    /// Print the routing tables
    Routes(RoutesArgs),
    /// Follow one packet, hop by hop, with the lines that decide its way
    Trace(TraceArgs),
    /// Explain why a route won, or where it was lost
    Why(WhyArgs),
    /// Tell whether two versions of a network forward alike, and where they do not
    Diff(DiffArgs),
    /// Draw the routers, processes and links on the way to a destination, as SVG or DOT
    Graph(GraphArgs),
    /// Propose `interface` statements for a prefix, and print those that check
    Infer(InferArgs),
    /// Show which lines of each config are modelled
    Coverage(CoverageArgs),
    /// Print a rule's manual page, or list the rules
    Explain(ExplainArgs),
    /// Print a script that completes cfglint's arguments in a shell
    Completions(CompletionsArgs),
    /// Print the JSON schema of cfglint.toml
    Schema,
    /// Run the language server, on standard input and output
    Server {
        /// Some editors always pass this
        #[arg(long, hide = true)]
        stdio: bool,
    },
}

#[derive(Args)]
pub(crate) struct Paths {
    /// Folders and files, which together are one network
    #[arg(value_name = "PATH", default_value = ".")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub settings: SettingsArgs,
}

#[derive(Args)]
pub(crate) struct SettingsArgs {
    /// Take the settings from this file, in place of the network's cfglint.toml
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Use no settings file
    #[arg(long, conflicts_with = "config")]
    pub no_config: bool,
}

#[derive(Args)]
pub(crate) struct Failed {
    /// Take out this device, or the cable on this interface (repeatable)
    #[arg(long, value_name = "DEVICE[:INTERFACE]")]
    pub fail: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// For people
    Full,
    /// For programs
    Json,
}

#[derive(Args)]
pub(crate) struct CheckArgs {
    #[command(flatten)]
    pub network: Paths,
    /// The form of the output
    #[arg(long, value_enum, default_value = "full")]
    pub format: ReportFormat,
    /// How to decide assertions; `auto` picks the cheapest sound engine
    #[arg(long, default_value = "auto", value_parser = engine())]
    pub engine: Engine,
    /// The time allowed for each assertion [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// With 1, the forwarding rules also try each single link failure [default: 1]
    #[arg(long, value_name = "0|1", value_parser = clap::value_parser!(u32).range(0..=1))]
    pub failures: Option<u32>,
    /// The time allowed for trying all of those failures [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub failure_timeout: Option<Duration>,
    /// Report only these rules, and errors in the input (comma-separated, repeatable)
    #[arg(long, value_name = "RULE", value_delimiter = ',', value_parser = rule)]
    pub select: Vec<Rule>,
    /// Turn these rules off (comma-separated, repeatable)
    #[arg(long, value_name = "RULE", value_delimiter = ',', value_parser = rule)]
    pub ignore: Vec<Rule>,
    /// Exit with 1 on warnings, too
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true", hide_possible_values = true)]
    pub deny_warnings: Option<bool>,
    #[command(flatten)]
    pub baseline: BaselineArgs,
    #[command(flatten)]
    pub fixes: crate::fix::FixArgs,
}

#[derive(Args)]
pub(crate) struct RoutesArgs {
    #[command(flatten)]
    pub network: Paths,
    /// Only these devices
    #[arg(long, value_name = "GLOB")]
    pub device: Option<String>,
    /// Only this prefix, or for an address, its longest match
    #[arg(long, value_parser = selection)]
    pub prefix: Option<Selection>,
    #[command(flatten)]
    pub failed: Failed,
    /// The form of the output
    #[arg(long, value_enum, default_value = "full")]
    pub format: Format,
}

#[derive(Args)]
pub(crate) struct TraceArgs {
    #[command(flatten)]
    pub network: Paths,
    /// A device (its own packet), a prefix (a host there) or DEVICE:INTERFACE (arriving there)
    #[arg(long, value_name = "SOURCE")]
    pub from: String,
    /// The destination address
    #[arg(long, value_name = "ADDRESS")]
    pub to: IpAddr,
    /// The VRF that the packet starts in
    #[arg(long, value_name = "NAME")]
    pub vrf: Option<String>,
    #[command(flatten)]
    pub packet: PacketArgs,
    /// Show only the equal-cost paths that begin with these devices (comma-separated)
    #[arg(long, value_name = "DEVICE", value_delimiter = ',')]
    pub path: Vec<String>,
    #[command(flatten)]
    pub failed: Failed,
}

#[derive(Args)]
pub(crate) struct PacketArgs {
    /// The source address, if not the likeliest one
    #[arg(long, value_name = "ADDRESS")]
    pub source: Option<IpAddr>,
    /// Send a TCP SYN to this port, instead of a ping
    #[arg(long, value_name = "PORT", groups = ["kind", "ports"])]
    pub tcp: Option<u16>,
    /// Send a UDP datagram to this port
    #[arg(long, value_name = "PORT", groups = ["kind", "ports"])]
    pub udp: Option<u16>,
    /// Send this ICMP message
    #[arg(long, value_name = "TYPE[/CODE]", group = "kind", value_parser = icmp)]
    pub icmp: Option<(u8, u8)>,
    /// Send a packet of this IP protocol
    #[arg(long, value_name = "NUMBER", group = "kind")]
    pub protocol: Option<u8>,
    /// The source port, if not 49152
    #[arg(long, value_name = "PORT", requires = "ports")]
    pub source_port: Option<u16>,
    /// Set ACK, as within an open TCP connection
    #[arg(long, requires = "tcp")]
    pub established: bool,
}

impl PacketArgs {
    /// The packet, but for its source address.
    pub fn to(&self, destination: IpAddr) -> Packet {
        let (from, to) = (destination, destination);
        let mut packet = match *self {
            PacketArgs { tcp: Some(port), .. } => Packet::tcp(from, to, port),
            PacketArgs { udp: Some(port), .. } => Packet::udp(from, to, port),
            PacketArgs { icmp: Some((icmp_type, icmp_code)), .. } => {
                Packet { icmp_type, icmp_code, ..Packet::ping(from, to) }
            }
            PacketArgs { protocol: Some(protocol), .. } => Packet::new(from, to, protocol),
            _ => Packet::ping(from, to),
        };
        packet.source_port = self.source_port.unwrap_or(packet.source_port);
        packet.established = self.established;
        packet
    }
}

#[derive(Args)]
pub(crate) struct WhyArgs {
    /// The network's folder, or its one file
    pub path: PathBuf,
    /// A device's name, or a glob
    pub device: String,
    /// A prefix, or an address for its longest match
    #[arg(value_parser = prefix)]
    pub prefix: IpNet,
    /// Show what is sent to this BGP neighbour: its address, or its device's name
    #[arg(long, value_name = "NEIGHBOUR")]
    pub to: Option<String>,
    /// The routing table to look in
    #[arg(long, value_name = "NAME")]
    pub vrf: Option<String>,
    #[command(flatten)]
    pub settings: SettingsArgs,
    #[command(flatten)]
    pub failed: Failed,
}

#[derive(Args)]
pub(crate) struct InferArgs {
    /// The network's folder, or its one file
    pub path: PathBuf,
    /// The prefix that the interfaces are to be about
    #[arg(value_parser = prefix)]
    pub prefix: IpNet,
    /// The time allowed for each round of checks [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    #[command(flatten)]
    pub settings: SettingsArgs,
}

#[derive(Args)]
pub(crate) struct CoverageArgs {
    #[command(flatten)]
    pub network: Paths,
    /// List the modelled and irrelevant lines too
    #[arg(long)]
    pub all: bool,
    /// The form of the output
    #[arg(long, value_enum, default_value = "full")]
    pub format: Format,
}

fn engine() -> impl TypedValueParser<Value = Engine> {
    PossibleValuesParser::new(Engine::ALL.map(Engine::name)).try_map(|name| {
        Engine::ALL.into_iter().find(|engine| engine.name() == name).ok_or("no such engine")
    })
}

fn rule(name: &str) -> Result<Rule, String> {
    Rule::named(name.trim()).ok_or_else(|| format!("there is no such rule; {}", Rule::hint(name)))
}

pub(crate) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("write a number of seconds, such as 30 or 0.5")
}

pub(crate) fn prefix(text: &str) -> Result<IpNet, String> {
    match text.parse::<IpNet>().or_else(|_| text.parse::<IpAddr>().map(IpNet::from)) {
        Ok(prefix) if prefix == prefix.trunc() => Ok(prefix),
        Ok(prefix) => Err(format!("it has host bits set; did you mean {}?", prefix.trunc())),
        Err(_) => Err("write a prefix such as 10.9.0.0/24, or an address".into()),
    }
}

fn selection(text: &str) -> Result<Selection, String> {
    text.parse().map(Selection::Matching).or_else(|_| prefix(text).map(Selection::Exactly))
}

fn icmp(text: &str) -> Result<(u8, u8), &'static str> {
    let (kind, code) = text.split_once('/').unwrap_or((text, "0"));
    kind.parse().ok().zip(code.parse().ok()).ok_or("write a type and a code, such as 3/4")
}
