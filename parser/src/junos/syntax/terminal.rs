//! Lines that a terminal session or a backup tool puts among the statements.

use nom::bytes::complete::{tag, take_while1};
use nom::character::complete::{char, one_of};
use nom::combinator::all_consuming;
use nom::sequence::delimited;
use nom::{IResult, Parser};

pub(super) enum Chatter<'a> {
    Noise,
    /// `[edit PATH]`, with the path.
    Banner(&'a str),
    /// A configuration-mode prompt of this length. A command follows it.
    Prompt(usize),
    /// A note in place of the header of a block of secrets.
    RedactedHeader,
}

const MESSAGES: [&str; 7] = [
    "--- JUNOS",
    "!",
    "Entering configuration mode",
    "Exiting configuration mode",
    "Last login:",
    "configuration check succeeds",
    "warning:",
];

/// `line` is trimmed.
pub(super) fn chatter(line: &str, depth: usize) -> Option<Chatter<'_>> {
    let is_header = line.ends_with('{') && line.starts_with(|c: char| c.is_ascii_lowercase());
    if line == "}" || (is_header || line.ends_with(';')) && !line.as_bytes().contains(&b'#') {
        return None;
    }
    if line.strip_suffix(" {").is_some_and(is_redaction) {
        return Some(Chatter::RedactedHeader);
    }
    if let Some(path) = line.strip_prefix("[edit").and_then(|rest| rest.strip_suffix(']')) {
        return Some(Chatter::Banner(path));
    }
    if let Ok((rest, (user, mark))) = prompt(line)
        && (user.contains('@') || rest.is_empty() || rest.starts_with(' '))
    {
        return Some(if mark == '#' { Chatter::Prompt(user.len() + 1) } else { Chatter::Noise });
    }
    let is_noise = engine_role(line).is_ok()
        || is_redaction(line)
        // A note may keep the brace of the block that it stands for.
        || depth == 0 && line.strip_suffix('}').is_some_and(is_redaction)
        || MESSAGES.iter().any(|message| line.starts_with(message));
    is_noise.then_some(Chatter::Noise)
}

fn prompt(line: &str) -> IResult<&str, (&str, char)> {
    let user = take_while1(|c: char| c.is_ascii_alphanumeric() || "@._-:".contains(c));
    (user, one_of(">#%")).parse(line)
}

/// `{master:0}`, `{backup}`, `{primary:node0}`.
fn engine_role(line: &str) -> IResult<&str, &str> {
    let role = take_while1(|c: char| c.is_ascii_alphanumeric() || c == ':' || c == '-');
    all_consuming(delimited(char('{'), role, tag("}"))).parse(line)
}

/// A note left in place of a secret. No keyword starts with a capital.
fn is_redaction(line: &str) -> bool {
    let note = line.trim_end_matches('>');
    line.starts_with(|c: char| c.is_ascii_uppercase() || c == '<')
        && [" Removed", " removed", " hidden"].iter().any(|end| note.ends_with(end))
}
