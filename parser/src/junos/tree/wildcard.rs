//! The shell-style wildcards of groups and `apply-path`: `<ge-*>`, `<xe-0/0/[0-3]>`.

/// What stands between the angle brackets, if the word is a wildcard.
pub(in crate::junos) fn pattern(word: &str) -> Option<&str> {
    word.strip_prefix('<')?.strip_suffix('>')
}

pub(in crate::junos) fn matches(pattern: &str, name: &str) -> bool {
    let (mut pattern, mut name) = (pattern.as_bytes(), name.as_bytes());
    // Only the last `*` ever needs to take more.
    let mut last_star = None;
    while let Some((&byte, rest_of_name)) = name.split_first() {
        if let Some(rest) = pattern.strip_prefix(b"*") {
            pattern = rest;
            last_star = Some((rest, rest_of_name));
        } else if let Some(rest) = match_one(pattern, byte) {
            (pattern, name) = (rest, rest_of_name);
        } else if let Some((after_star, resume)) = last_star {
            (pattern, name) = (after_star, resume);
            last_star = resume.get(1..).map(|later| (after_star, later));
        } else {
            return false;
        }
    }
    pattern.iter().all(|&byte| byte == b'*')
}

/// The rest of the pattern, if its first element fits the byte.
fn match_one(pattern: &[u8], byte: u8) -> Option<&[u8]> {
    let (&first, rest) = pattern.split_first()?;
    let close = if first == b'[' { rest.iter().position(|&b| b == b']') } else { None };
    let Some(close) = close else { return (first == b'?' || first == byte).then_some(rest) };
    let (negated, mut class) = match &rest[..close] {
        [b'!' | b'^', class @ ..] => (true, class),
        class => (false, class),
    };
    let mut found = false;
    while let [low, b'-', high, tail @ ..] | [low @ high, tail @ ..] = class {
        found |= (low..=high).contains(&&byte);
        class = tail;
    }
    (found != negated).then_some(&rest[close + 1..])
}
