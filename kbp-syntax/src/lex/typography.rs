//! Characters that arrive by pasting from a paper or a word processor.

/// White space that Unicode knows and Rust does not.
pub(super) fn is_odd_space(character: char) -> bool {
    character.is_whitespace()
        && !character.is_ascii()
        && !matches!(character, '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// What is wrong with a character that cannot stand in a system, and what to type in its place.
pub(super) fn explain(character: char) -> (String, String) {
    let code = format!("U+{:04X}", u32::from(character));
    if is_odd_space(character) {
        let kind = if matches!(character, '\u{a0}' | '\u{202f}') { "no-break" } else { "special" };
        return (format!("this is a {kind} space ({code})"), "type an ordinary space".into());
    }
    if character == '\u{1b}' {
        let message = format!("this is a terminal's colour code ({code})");
        return (message, "save the text without colours".into());
    }
    if character.is_control()
        || matches!(character, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
    {
        return (format!("there is an invisible character ({code}) here"), "delete it".into());
    }
    let help = match (character, spelling(character)) {
        (_, Some(spelling)) => format!("type `{spelling}`"),
        ('“' | '”' | '„' | '‘' | '«' | '»' | '`', _) => {
            "remove the quotation mark: names are written bare, and there are no strings".into()
        }
        ('\'' | '’' | '′', _) => {
            "remove it; for a variable's new value write `next x = …` in a step, \
             or `x = …` in `transition`"
                .into()
        }
        _ => "remove it, or put it in a `//` comment".into(),
    };
    (format!("`{character}` ({code}) is not part of the language"), help)
}

fn spelling(character: char) -> Option<&'static str> {
    Some(match character {
        '∧' | '⋀' => "&&",
        '∨' | '⋁' => "||",
        '¬' => "!",
        '⊕' | '⊻' => "^",
        '≤' | '⩽' | '≦' => "<=",
        '≥' | '⩾' | '≧' => ">=",
        '≠' => "!=",
        '−' | '–' | '—' | '‐' | '‑' => "-",
        '→' | '⇒' | '⟶' | '⟹' | '⊃' => "==>",
        '↔' | '⇔' | '⟷' | '⟺' | '≡' => "<==>",
        '←' | '≔' | '＝' => "=",
        '×' | '⋅' | '∗' => "*",
        '÷' | '∕' => "/",
        '∀' => "forall(j in 0..N, …)",
        '∃' => "exists(j in 0..N, …)",
        '∑' => "sum(j in 0..N, …)",
        '∈' => "in",
        '⊤' => "true",
        '⊥' => "false",
        '□' | '◻' => "always(…)",
        '◇' | '◊' | '⋄' => "eventually(…)",
        '○' | '◯' => "next(…)",
        '…' | '‥' => "..",
        '；' | '\u{37e}' => ";",
        '，' => ",",
        '：' => ":",
        '（' => "(",
        '）' => ")",
        _ => return None,
    })
}
