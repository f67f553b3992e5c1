//! Breaks the lines that are still too long once a system is printed.

const WIDTH: usize = 100;

/// The language has no strings and ignores white space, so a line may be broken at any space.
pub(super) fn wrapped(text: &str) -> String {
    let mut result = String::new();
    for line in text.lines() {
        let mut rest = line.trim_start();
        let mut lead = " ".repeat((line.len() - rest.len()).min(WIDTH / 2));
        let later = lead.clone() + if rest.starts_with("//") { "// " } else { "    " };
        while let Some(at) = gap(rest, WIDTH - lead.len()) {
            result.extend([&lead, &rest[..at], "\n"]);
            (rest, lead) = (&rest[at + 1..], later.clone());
        }
        result.extend([&lead, rest, "\n"]);
    }
    result
}

/// The best space to break a line at, if it does not fit: one in few brackets, where a clause ends.
fn gap(line: &str, room: usize) -> Option<usize> {
    (line.chars().count() > room).then_some(())?;
    let (mut depth, mut best) = (0_isize, None);
    for (column, (at, letter)) in line.char_indices().enumerate() {
        match letter {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            ' ' if column > room && best.is_some() => break,
            ' ' => {
                let starts = |words: &[&str]| words.iter().any(|it| line[at + 1..].starts_with(it));
                let ends_clause = line[..at].ends_with(',')
                    || starts(&["||", "&&", "==>", "<==>", "for ", "else "]);
                let merit = (column > room / 3, !starts(&["{"]), ends_clause, -depth, at);
                best = best.max(Some(merit));
            }
            _ => {}
        }
    }
    best.map(|merit| merit.4)
}
