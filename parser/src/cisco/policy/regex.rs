//! IOS regular expressions, in the model's syntax.

use std::str::Chars;

use crate::model::Pattern;

/// What `_` matches besides either end of the text.
const DELIMITERS: &str = r" ,{}()";

/// `None` for what cannot be translated, such as a back reference.
pub(crate) fn translate(expression: &str) -> Option<Pattern> {
    let unquoted = expression.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    let mut input = unquoted.unwrap_or(expression).chars();
    let mut output = String::new();
    // IOS has no lazy repeats and no `(?` groups, so these must not reach the other syntax.
    let mut may_repeat = false;
    while let Some(c) = input.next() {
        match c {
            '*' | '+' | '?' if !may_repeat => return None,
            '_' => output.push_str(&format!("(?:^|$|[{DELIMITERS}])")),
            '[' => class(&mut input, &mut output)?,
            '\\' => literal(input.next().filter(|c| !c.is_ascii_digit())?, &mut output)?,
            '.' | '*' | '+' | '?' | '^' | '$' | '(' | ')' | '|' => output.push(c),
            _ => literal(c, &mut output)?,
        }
        may_repeat = !"*+?(|".contains(c);
    }
    Pattern::new(output)
}

fn literal(c: char, output: &mut String) -> Option<()> {
    regex_syntax::escape_into(c.encode_utf8(&mut [0; 4]), output);
    c.is_ascii().then_some(())
}

/// Reads to the closing bracket, which is a member if it comes first.
fn class(input: &mut Chars, output: &mut String) -> Option<()> {
    output.push('[');
    if input.as_str().starts_with('^') {
        output.extend(input.next());
    }
    let mut first = true;
    loop {
        match input.next()? {
            ']' if !first => break,
            '-' if !first && !input.as_str().starts_with([']', '-']) => output.push('-'),
            '_' => output.push_str(DELIMITERS),
            c => literal(c, output)?,
        }
        first = false;
    }
    output.push(']');
    Some(())
}
