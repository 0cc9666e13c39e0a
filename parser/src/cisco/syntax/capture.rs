//! What a terminal adds to a config: prompts, the pager and messages.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while, take_while1};
use nom::character::complete::{char, one_of, satisfy, space0};
use nom::combinator::{opt, recognize};
use nom::multi::many1_count;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use super::abbreviates;

/// A backspace, a carriage return or an ANSI escape sequence.
fn control(input: &str) -> IResult<&str, &str> {
    let parameters = take_while(|c: char| c.is_ascii_digit() || c == ';' || c == '?');
    let escape = (tag("\x1b["), parameters, satisfy(|c| c.is_ascii_alphabetic()));
    alt((recognize(escape), recognize(one_of("\x08\r\0\u{feff}")))).parse(input)
}

fn erasure(input: &str) -> IResult<&str, usize> {
    many1_count(preceded(space0, control)).parse(input)
}

/// The line after any `--More--` and the codes that erase it, and whether its indentation is still
/// its own. It is not if the codes were filtered out and the blanks between them were left.
pub fn without_pager(line: &str) -> (&str, bool) {
    let line = erasure(line).map_or(line, |(rest, _)| rest);
    let more = alt((tag("--More--"), tag("-- More --"), tag("<--- More --->")));
    let pager: IResult<&str, &str> = preceded(space0, more).parse(line);
    match pager {
        Ok((rest, _)) => erasure(rest).map_or((rest, false), |(rest, _)| (rest, true)),
        Err(_) => (line, true),
    }
}

pub enum Prompt<'a> {
    /// `R1(config-if)#`, and the command typed there.
    Config(&'a str),
    /// `R1#` or `R1>`, and whether the command typed there prints something other than a config.
    Exec { prints_other: bool },
}

pub fn prompt(line: &str) -> Option<Prompt<'_>> {
    let host = take_while1(|c: char| c.is_ascii_alphanumeric() || "-_.:/@".contains(c));
    let mode = delimited(char('('), take_till(|c| c == ')'), char(')'));
    let parsed: IResult<&str, _> = (host, opt(mode), one_of("#>")).parse(line);
    let (command, (_, mode, _)) = parsed.ok()?;
    if mode.is_some_and(|mode| mode != "standby") {
        return Some(Prompt::Config(command));
    }
    let mut words = command.split_whitespace();
    let shows = words.next().is_some_and(|word| abbreviates(word, "show"));
    let configs = ["running-config", "startup-config", "configuration", "tech-support", "archive"];
    let other = words.next().is_some_and(|word| !configs.iter().any(|key| abbreviates(word, key)));
    Some(Prompt::Exec { prints_other: shows && other })
}

/// The line announces a whole config, which IOS always closes with `end`.
pub fn announces_config(line: &str) -> bool {
    line.starts_with("Building configuration") || line.starts_with("Current configuration")
}

/// Something that the router printed, such as a log message.
pub fn is_message(line: &str) -> bool {
    const STARTS: [&str; 9] = [
        "%",
        "[OK]",
        "Enter configuration commands",
        "Load for five secs",
        "Time source is",
        "No time source",
        "Destination filename",
        "Password:",
        "Using ",
    ];
    let stamped = |c: char| c == '*' || c == '.' || c.is_ascii_digit() || c.is_ascii_uppercase();
    let logged = line.starts_with(stamped) && line.contains(": %");
    logged || line == "^" || STARTS.iter().any(|start| line.starts_with(start))
}
