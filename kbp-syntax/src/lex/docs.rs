//! Reads the string literal that a doc comment is lexed to.

use kbp_model::tree::Docs;

/// The comment's lines, each without the space after `///`. `None` if this is no string.
pub(super) fn lines(literal: &str) -> Option<Docs> {
    let text = match literal.strip_prefix('r') {
        Some(raw) => unquote(raw.trim_matches('#'))?.to_owned(),
        None => unescape(unquote(literal)?)?,
    };
    let tidy = |line: &str| line.strip_prefix(' ').unwrap_or(line).trim_end_matches('\r').into();
    Some(text.split('\n').map(tidy).collect())
}

fn unquote(literal: &str) -> Option<&str> {
    literal.strip_prefix('"')?.strip_suffix('"')
}

fn unescape(mut rest: &str) -> Option<String> {
    let from_hex = |digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?);
    let mut text = String::new();
    while let Some((plain, escape)) = rest.split_once('\\') {
        text.push_str(plain);
        let (letter, tail) = escape.split_at_checked(1)?;
        rest = tail;
        match letter {
            "n" => text.push('\n'),
            "r" => text.push('\r'),
            "t" => text.push('\t'),
            "0" => text.push('\0'),
            "\n" | "\r" => rest = tail.trim_start(),
            "x" | "u" => {
                let digits;
                (digits, rest) = match tail.strip_prefix('{') {
                    Some(braced) => braced.split_once('}')?,
                    None => tail.split_at_checked(2)?,
                };
                text.push(from_hex(digits)?);
            }
            _ => text.push_str(letter),
        }
    }
    Some(text + rest)
}
