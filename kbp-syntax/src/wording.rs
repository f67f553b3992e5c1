//! Phrases that the messages of several stages share.

use kbp_model::source::{Diagnostic, Span};

/// The functions of the language, each with an example of its use.
pub(crate) const BUILT_INS: &[(&str, &str)] = &[
    ("forall", "forall(j in 0..N, formula)"),
    ("exists", "exists(j in 0..N, formula)"),
    ("count", "count(j in 0..N, formula)"),
    ("sum", "sum(j in 0..N, value)"),
    ("min", "min(a, b)` or `min(j in 0..N, value)"),
    ("max", "max(a, b)` or `max(j in 0..N, value)"),
    ("knows", "knows(formula)` or `Agent.knows(formula)"),
    ("possible", "possible(formula)` or `Agent.possible(formula)"),
    ("knows_whether", "knows_whether(formula)` or `Agent.knows_whether(formula)"),
    ("knows_value", "knows_value(value)` or `Agent.knows_value(value)"),
    ("everyone", "everyone(group, formula)"),
    ("common", "common(group, formula)"),
    ("distributed", "distributed(group, formula)"),
    ("next", "next(formula)` or `next(ticks, formula)"),
    ("always", "always(formula)"),
    ("eventually", "eventually(formula)"),
];

/// More functions, whose names a system may take for a `def` of its own.
pub(crate) const YIELDING: &[(&str, &str)] = &[
    ("known", "known(value)` or `Agent.known(value)"),
    ("until", "until(formula, formula)"),
    ("can", "can(formula)"),
    ("must", "must(formula)"),
    ("initially", "initially(value)"),
    ("previous", "previous(value)"),
    ("once", "once(formula)"),
    ("historically", "historically(formula)"),
    ("since", "since(formula, formula)"),
    ("Some", "Some(value)"),
];

/// What may follow `Agent.`, with parentheses.
pub(crate) const METHODS: &[&str] =
    &["knows", "possible", "knows_whether", "knows_value", "known", "does", "did"];

/// How to call a built-in function.
pub(crate) fn usage(function: &str) -> Option<String> {
    let (_, example) = BUILT_INS.iter().chain(YIELDING).find(|(name, _)| *name == function)?;
    Some(format!("write `{example}`"))
}

/// How to write what MCK, temporal logic or another language calls `function`.
pub(crate) fn foreign_function(function: &str) -> Option<String> {
    usage(match function {
        "not" | "neg" => return Some("write `!formula`".into()),
        "abs" => return Some("write `max(x, -x)`".into()),
        "Knows" | "K" => "knows",
        "CK" => "common",
        "X" | "AX" => "next",
        "G" | "AG" | "globally" => "always",
        "F" | "AF" | "finally" => "eventually",
        "U" => "until",
        "prev" | "Y" | "old" => "previous",
        "O" => "once",
        "H" => "historically",
        "Forall" | "all" => "forall",
        "Exists" | "some" => "exists",
        _ => return None,
    })
}

/// Edit distance is quadratic, and nobody mistypes a name longer than this.
const LONGEST_COMPARED: usize = 64;

/// Suggests the candidate nearest to `word`, if one is near enough to have been meant.
pub(crate) fn did_you_mean<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    if word.len() > LONGEST_COMPARED {
        return None;
    }
    let lower = word.to_lowercase();
    let allowed = (word.chars().count() / 3).max(usize::from(word.len() > 1));
    // `know` is as near to `known` as to `knows`, which is far more often meant.
    let (_, nearest) = candidates
        .into_iter()
        .filter(|candidate| *candidate != word && candidate.len() <= LONGEST_COMPARED)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min_by_key(|&(distance, candidate)| (distance, candidate == "known", candidate))?;
    Some(format!("did you mean `{nearest}`?"))
}

/// "`a`, `b` or `c`", cut short if there are many.
pub(crate) fn listed<'a>(words: impl IntoIterator<Item = &'a str>, conjunction: &str) -> String {
    const MOST: usize = 12;
    let mut quoted: Vec<_> =
        words.into_iter().take(MOST + 1).map(|word| format!("`{word}`")).collect();
    if let Some(excess) = quoted.get_mut(MOST) {
        *excess = "others".into();
    }
    match quoted.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, rest)) => format!("{} {conjunction} {last}", rest.join(", ")),
        None => String::new(),
    }
}

/// "1 value", "2 values".
pub(crate) fn counted(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}

/// A mistake whose remedy may be unknown.
pub(crate) fn mistake(span: Span, message: impl Into<String>, help: Option<String>) -> Diagnostic {
    Diagnostic { help, ..Diagnostic::new(span, message) }
}
