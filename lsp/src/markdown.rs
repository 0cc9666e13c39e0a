//! Builds Markdown in which users' text stays text.

use tower_lsp::lsp_types::{MarkupContent, MarkupKind, Url};

/// Text that no renderer takes for markup, a link or an icon, wherever on a line it stands.
pub fn escape(text: &str) -> String {
    let text = text.trim();
    let mut safe = String::with_capacity(text.len());
    for (at, c) in text.char_indices() {
        let (before, after) = (&text[..at], &text[at + c.len_utf8()..]);
        let is_number = || before.bytes().all(|byte| byte.is_ascii_digit());
        let is_markup = match c {
            '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '&' | '|' | '~' | '$' | '@' => true,
            '#' | '-' | '+' | '=' => at == 0,
            '!' => after.is_empty(),
            ':' => after.starts_with("//"),
            '.' if before
                .get(at.saturating_sub(3)..)
                .is_some_and(|w| w.eq_ignore_ascii_case("www")) =>
            {
                true
            }
            '.' | ')' => at > 0 && is_number() && (after.is_empty() || after.starts_with(' ')),
            _ => false,
        };
        safe.extend(is_markup.then_some('\\'));
        safe.push(if c.is_control() { ' ' } else { c });
    }
    safe
}

/// `line` counts from 1.
pub fn link(text: &str, url: &Url, line: usize) -> String {
    let mut target = String::new();
    for c in url.as_str().chars() {
        match c {
            '(' | ')' | '<' | '>' | ' ' | '\\' | '"' | '&' => {
                target += &format!("%{:02X}", c as u8)
            }
            _ => target.push(c),
        }
    }
    format!("[{}]({target}#L{line})", escape(text))
}

/// Its fence is longer than any that `code` holds.
pub fn code_block(language: &str, code: &str) -> String {
    let longest = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    let code = code.replace(|c: char| c.is_control() && c != '\n' && c != '\t', "");
    format!("{fence}{language}\n{code}\n{fence}")
}

pub fn content(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_is_escaped() {
        assert_eq!(escape("[a](b) <i>*c*_ `d` $(e)"), r"\[a\](b) \<i\>\*c\*\_ \`d\` \$(e)");
        assert_eq!(escape("http://a WWW.b.c d@e.f"), r"http\://a WWW\.b.c d\@e.f");
        assert_eq!(escape("# a\n\x1b- b"), r"\# a  - b");
        assert_eq!(escape("1. a!"), r"1\. a\!");
    }

    #[test]
    fn ordinary_text_stays_readable() {
        let text = "10.0.0.1 is r-1:ge-0/0/1.0 (vrf RED), 2001:db8::/32";
        assert_eq!(escape(text), text);
    }

    #[test]
    fn nothing_breaks_out_of_a_link_or_a_block() {
        let url = Url::parse("file:///a (1)/b.cfg").unwrap();
        assert_eq!(link("b]", &url, 3), r"[b\]](file:///a%20%281%29/b.cfg#L3)");
        assert_eq!(code_block("cisco", "```\r\nx"), "````cisco\n```\nx\n````");
    }
}
