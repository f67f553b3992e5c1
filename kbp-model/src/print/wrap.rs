//! Breaks long expressions over lines.

use super::expressions::{at_least, binder_text, expression_text, guarded_text, links};
use crate::tree::{Expr, ExprKind};

pub(super) const INDENT: &str = "    ";
const WIDTH: usize = 100;
/// The terms of a longer chain share lines.
const MOST_LINES: usize = 8;

/// An expression that starts at `column`, on a line that is indented `depth` times.
pub(super) fn wrapped(expr: &Expr, depth: usize, column: usize) -> String {
    let flat = expression_text(expr);
    if column + flat.len() < WIDTH || INDENT.len() * depth > WIDTH / 2 {
        return flat;
    }
    let (outer, inner) = (INDENT.repeat(depth), INDENT.repeat(depth + 1));
    let below = |expr: &Expr| format!("\n{inner}{}", wrapped(expr, depth + 1, inner.len()));
    match &expr.kind {
        ExprKind::Chain(first, rest)
            if rest.first().is_some_and(|link| link.0.precedence() <= 3) =>
        {
            let level = rest[0].0.precedence() + 1;
            let terms = [&**first].into_iter().chain(rest.iter().map(|link| &link.1));
            let lines = links(first, rest).into_iter().zip(terms).map(|(line, term)| {
                let (text, shown) = (expression_text(term), at_least(level, term));
                let lead = &line[..line.len() - shown.len()];
                let broken = wrapped(term, depth + 1, inner.len() + lead.len());
                if text == shown { format!("{lead}{broken}") } else { format!("{lead}({broken})") }
            });
            let (mut text, mut used) = (String::new(), column);
            for line in lines {
                if !text.is_empty() {
                    let shares = rest.len() > MOST_LINES && used + line.len() < WIDTH - 1;
                    text.extend(if shares { [" ", ""] } else { ["\n", &inner] });
                    used = if shares { used + 1 } else { inner.len() };
                }
                text += &line;
                used += line.len();
            }
            text
        }
        ExprKind::Not(operand) if matches!(operand.kind, ExprKind::Chain(..)) => {
            format!("!({})", wrapped(operand, depth, column + 2))
        }
        ExprKind::If(arms, otherwise) => {
            let arms = arms.iter().map(|(test, body)| {
                format!(
                    "if {} {{{}\n{outer}}} else ",
                    wrapped(test, depth, outer.len() + 10),
                    below(body)
                )
            });
            format!("{}{{{}\n{outer}}}", arms.collect::<String>(), below(otherwise))
        }
        ExprKind::Fold(fold, binder, body) => {
            format!("{}({},{})", fold.keyword(), binder_text(binder), below(body))
        }
        ExprKind::Match(subject, arms) => {
            let arms = arms.iter().map(|arm| {
                let lead = guarded_text(&arm.pattern, arm.guard.as_ref()) + " => ";
                let body = wrapped(&arm.body, depth + 1, inner.len() + lead.len());
                format!("\n{inner}{lead}{body},")
            });
            format!("match {} {{{}\n{outer}}}", expression_text(subject), arms.collect::<String>())
        }
        ExprKind::List(items) => {
            format!("[{}\n{outer}]", items.iter().map(|item| below(item) + ",").collect::<String>())
        }
        ExprKind::Always(fact) => format!("always({})", wrapped(fact, depth, column + 7)),
        ExprKind::Eventually(fact) => format!("eventually({})", wrapped(fact, depth, column + 11)),
        _ => flat,
    }
}

/// A list with commas, on as few lines as will hold it. The first is indented `depth` times.
pub(super) fn filled(list: &str, depth: usize) -> String {
    let (mut text, mut used) = (String::new(), INDENT.len() * depth);
    for item in list.split_inclusive(", ") {
        if used + item.len() > WIDTH && text.pop().is_some() {
            text.extend(["\n", &INDENT.repeat(depth + 1)]);
            used = INDENT.len() * (depth + 1);
        }
        text += item;
        used += item.len();
    }
    text
}
