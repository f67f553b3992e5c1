//! Lays out Rust text.
//!
//! `quote` and `prettyplease` would save little more than this file, and cost every user their build.

use rustc_hash::FxHashMap;

/// What fits on a line, after the usual indentation and a short lead.
pub(super) const WIDTH: usize = 76;

pub(super) fn indented(text: &str) -> String {
    let lines = text.lines().map(|line| match line {
        "" => String::new(),
        _ => format!("    {line}"),
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// `head { lines }`.
pub(super) fn braced(head: &str, lines: impl IntoIterator<Item = String>) -> String {
    let lines: Vec<_> = lines.into_iter().map(|line| indented(&line) + "\n").collect();
    let opening = if lines.is_empty() { "{" } else { "{\n" };
    format!("{head}{}{opening}{}}}", if head.is_empty() { "" } else { " " }, lines.concat())
}

/// An `if` with these tests and bodies. The last body is left out if it is empty.
pub(super) fn conditional(arms: &[(String, String)], otherwise: &str) -> String {
    if arms.is_empty() {
        return otherwise.to_owned();
    }
    let arms = arms.iter().map(|(test, body)| (format!("if {test}"), body.as_str()));
    let last = Some((String::new(), otherwise)).filter(|_| !otherwise.is_empty());
    let arms: Vec<_> = arms.chain(last).collect();
    let joined = |arm: fn(&(String, &str)) -> String| {
        arms.iter().map(arm).collect::<Vec<_>>().join(" else ")
    };
    let line = joined(|(head, body)| format!("{head} {{ {body} }}").trim_start().to_owned());
    if line.len() <= WIDTH && !line.contains([';', '\n']) {
        return line;
    }
    joined(|(head, body)| braced(head, [(*body).to_owned()]))
}

/// Operands with an operator between them, on one line or on one each.
pub(super) fn chained(operands: &[String], operator: &str) -> String {
    let line = operands.join(&format!(" {operator} "));
    if line.len() <= WIDTH { line } else { operands.join(&format!("\n    {operator} ")) }
}

/// A tuple, or its type.
pub(super) fn tuple(fields: Vec<String>) -> String {
    format!("({}{})", fields.join(", "), if fields.len() == 1 { "," } else { "" })
}

/// The user's doc comment, or else `usual`.
pub(super) fn docs(lines: &[String], usual: &str) -> String {
    let is_harmless = |letter: &char| {
        !letter.is_control() && !matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let usual = [usual.to_owned()];
    let lines = if lines.is_empty() { &usual } else { lines }.iter().map(|line| {
        let text: String = line.chars().filter(is_harmless).collect();
        format!("/// {text}").trim_end().to_owned() + "\n"
    });
    lines.collect()
}

/// A pattern for these numbers, which ascend, such as `0..=2 | 5`.
pub(super) fn pattern(numbers: &[usize]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}..={last}"),
        _ => run[0].to_string(),
    });
    runs.collect::<Vec<_>>().join(" | ")
}

/// Each distinct value in the order of first use, with the positions that have it.
pub(super) fn grouped<T: Clone + Eq + std::hash::Hash>(
    values: impl IntoIterator<Item = T>,
) -> Vec<(T, Vec<usize>)> {
    let (mut groups, mut known) = (Vec::new(), FxHashMap::default());
    for (position, value) in values.into_iter().enumerate() {
        let at = *known.entry(value.clone()).or_insert(groups.len());
        if at == groups.len() {
            groups.push((value, Vec::new()));
        }
        groups[at].1.push(position);
    }
    groups
}

/// The expression, of one for each member of a family, that goes with `index`.
pub(super) fn by_member(index: &str, expressions: impl IntoIterator<Item = String>) -> String {
    let mut groups = grouped(expressions);
    let (last, _) = groups.pop().expect("a family has members");
    if groups.is_empty() {
        return last;
    }
    let arms = groups.iter().map(|(each, members)| format!("{} => {each},", pattern(members)));
    braced(&format!("match {index}"), arms.chain([format!("_ => {last},")]))
}
