//! Asks the compiler where tokens were written.
//!
//! Each answer takes it time in proportion to the column, so asking about every token of a very long
//! line would take the square of its length.

use proc_macro2::LineColumn;

/// Tokens that start further right than this are placed on their line, but not in their column.
const LAST_COLUMN: usize = 1000;

/// The position of each of so many tokens, where it is known. `ask` gives one.
pub(super) fn positions(
    count: usize,
    ask: impl Fn(usize) -> Option<LineColumn>,
) -> Vec<Option<LineColumn>> {
    let mut found = Vec::with_capacity(count);
    while found.len() < count {
        let position = ask(found.len());
        found.push(position);
        let Some(far) = position.filter(|position| position.column > LAST_COLUMN) else { continue };
        // Strides double while they stay on the line, and start afresh from the last that did.
        let mut stride = 1;
        while found.len() + stride <= count
            && ask(found.len() + stride - 1).is_none_or(|next| next.line == far.line)
        {
            found.resize(found.len() + stride, None);
            stride *= 2;
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::{LAST_COLUMN, LineColumn, positions};

    #[test]
    fn a_long_line_takes_few_questions_and_the_next_line_is_exact() {
        for length in [LAST_COLUMN + 1, LAST_COLUMN + 2, 30_000, 1_000_000] {
            let questions = Cell::new(0);
            let position = |at| Some(LineColumn { line: 1 + at / length, column: at % length });
            let found = positions(length + 100, |at| {
                questions.update(|count| count + 1);
                position(at)
            });
            assert!(questions.get() < LAST_COLUMN + 500, "{questions:?} for {length}");
            for at in (0..=LAST_COLUMN).chain(length..length + 100) {
                assert_eq!(found[at], position(at));
            }
        }
    }
}
