//! What people write out of habit from MCK, logic and other languages.

use kbp_model::tree::Operator;

/// The operator that a foreign spelling stands for.
pub(super) fn operator(spelling: &str) -> Option<Operator> {
    Some(match spelling {
        "<=>" | "<->" | "<-->" | "iff" => Operator::Iff,
        "=>" | "->" | "-->" | "implies" => Operator::Implies,
        "|" | "or" => Operator::Or,
        "&" | "and" => Operator::And,
        "=" | "===" => Operator::Eq,
        "/=" | "<>" | "!==" => Operator::Ne,
        "=<" => Operator::Le,
        "xor" => Operator::Xor,
        "div" => Operator::Div,
        "mod" => Operator::Rem,
        _ => return None,
    })
}

/// Advice for a token that was not expected, wherever it stands.
pub(super) fn remedy(token: &str) -> Option<&'static str> {
    Some(match token {
        "<==" => "turn the implication around: `b ==> a`",
        "**" | "<<" | ">>" => "there are no powers or shifts; multiply or divide",
        "?" => "write `if condition { a } else { b }`",
        "then" => "write `if condition { … } else { … }`",
        "as" => "integers of any ranges mix freely; for a boolean write `if b { 1 } else { 0 }`",
        "in" => "to test for a range write `low <= x && x < high`",
        ".." | "..=" => "a range is a type: it stands after `:` or `in`",
        "U" | "until" => "write `until(p, q)`",
        "S" | "since" => "write `since(p, q)`",
        "self" | "Self" => "an agent names its own variables bare, and asks `knows(formula)`",
        "&" => "there are no references: every value is copied, so remove the `&`",
        "super" | "crate" => {
            "a system sees no names of the Rust code around it; pass a number in as a `param`, \
             and declare a type inside"
        }
        "where" => "`where` follows `any`; a binder's filter is written `j in 0..N if condition`",
        _ => return None,
    })
}

/// What to write for a word that starts an item or a statement elsewhere.
pub(super) fn keyword(word: &str) -> Option<&'static str> {
    Some(match word {
        "do" => "write `while condition { step { … } }`, or `loop { … }` with a `break`",
        "skip" | "pass" => "to do nothing, leave the block empty: `step {}`",
        "return" | "continue" => "a block always runs to its end; guard the rest with `if`",
        "'" => "a loop has no label; to leave an outer one, set a `var` and test it there",
        "switch" | "case" => "write `match value { pattern => … }`, or `choose { guard => { … } }`",
        "elif" | "elsif" | "elseif" => "write `else if`",
        "begin" | "end" | "fi" | "od" => "blocks are written `{ … }`",
        "fn" | "define" | "function" => "write `def name(a, b) = expression;`",
        "agent" | "process" => "write `protocol Name { … }`, which also declares the agent",
        "env" => "write `environment { … }`",
        "init_cond" => "write `init condition;` in the `environment`",
        "observable" => "write `observes place;` in the protocol",
        "assert" | "invariant" | "property" => "write `spec name: always(formula);` in the system",
        "record" | "class" => "write `struct Name { field: Type }`",
        "use" => "a system sees no names of the Rust code around it; declare what it needs inside",
        "impl" => "write `impl` blocks outside the system, on the generated types",
        "pub" => "only a system has a visibility; its items share it",
        _ if word.starts_with("spec_") => "write `spec name: formula;`, and choose a `view`",
        _ => return None,
    })
}

/// Where a word of the language belongs, for when it stands somewhere else.
pub(super) fn home(word: &str) -> Option<&'static str> {
    Some(match word {
        "system" => "outside any other system",
        "param" | "const" | "type" | "enum" | "struct" | "view" | "horizon" | "def"
        | "environment" | "protocol" | "spec" | "example" => "at the top level of the system",
        "var" | "init" => "directly in the `environment` or in a `protocol`",
        "fair" | "transition" => "directly in the `environment`",
        "observes" | "reads" | "actions" | "hidden" => "directly in a `protocol`",
        "step" | "repeat" | "loop" => "in the program of a `protocol`",
        "while" | "break" => {
            "between the steps of a `protocol`; within one tick, use `for` and `if`"
        }
        "emit" | "next" => "in a `step` of a `protocol`",
        "if" | "for" | "choose" | "match" => "in `transition { … }` or in a `step`",
        "let" => "in `transition { … }` or in a protocol; at the top level write `def` or `const`",
        _ => return None,
    })
}

/// What to write for a method of Rust's integers, options and arrays.
pub(super) fn method(name: &str) -> Option<&'static str> {
    Some(match name {
        "is_some_and" => "write `matches!(option, Some(v) if condition)`",
        "is_none_or" => "write `match option { Some(v) => condition, None => true }`",
        "or" | "or_else" => "write `if option.is_some() { option } else { other }`",
        "and_then" | "map_or" => "write `match option { Some(v) => value, None => other }`",
        "expect" => "write `unwrap()`",
        "unwrap_or_default" | "unwrap_or_else" => "write `unwrap_or(value)`",
        "take" | "replace" | "swap" => "no method changes a value: name it with `let`, then assign",
        "clone" | "copied" | "cloned" | "as_ref" => "remove it: every value is copied",
        "is_empty" => "write `xs.len() == 0`",
        "abs_diff" => "write `max(a - b, b - a)`",
        "saturating_sub" => "write `max(a - b, 0)`",
        "saturating_add" => "write `min(a + b, greatest)`",
        "wrapping_add" | "wrapping_sub" | "rem_euclid" => "write `(x % n + n) % n`",
        "pow" => "there are no powers; multiply, or look the value up in a `const` table",
        _ => return None,
    })
}
