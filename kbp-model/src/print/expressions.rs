//! Expressions and types as text, with no more brackets than they need.

use crate::symbols::is_rust_keyword;
use crate::tree::{
    Binder, Constructor, Each, Expr, ExprKind, Fold, Name, Operator, Parts, Pattern, PatternKind,
    Type, TypeKind,
};

const ADDITIVE: u8 = 6;
const UNARY: u8 = 8;
const POSTFIX: u8 = 9;

/// An expression on one line.
pub fn expression_text(expr: &Expr) -> String {
    at_least(0, expr)
}

/// A type as it is written.
pub fn type_text(ty: &Type) -> String {
    match &ty.kind {
        TypeKind::Bool => "bool".into(),
        TypeKind::Range { low, high, inclusive } => {
            let dots = if *inclusive { "..=" } else { ".." };
            format!("{}{dots}{}", at_least(ADDITIVE, low), at_least(ADDITIVE, high))
        }
        TypeKind::Named(named) => name(named),
        TypeKind::Array(element, length) => {
            format!("[{}; {}]", type_text(element), expression_text(length))
        }
        TypeKind::Tuple(fields) => tuple(fields, type_text),
        TypeKind::Option(payload) => format!("Option<{}>", type_text(payload)),
    }
}

/// A pattern as it is written.
pub fn pattern_text(pattern: &Pattern) -> String {
    let single = |inner: &Pattern| match inner.kind {
        PatternKind::Or(_) => format!("({})", pattern_text(inner)),
        _ => pattern_text(inner),
    };
    match &pattern.kind {
        PatternKind::Wild => "_".into(),
        PatternKind::Rest => "..".into(),
        PatternKind::Binding(named, None) => name(named),
        PatternKind::Binding(named, Some(inner)) => format!("{} @ {}", name(named), single(inner)),
        PatternKind::Value(value) => expression_text(value),
        PatternKind::Range { low, high, inclusive } => {
            let [low, high] = [low, high].map(|it| it.as_ref().map(expression_text));
            let dots = if *inclusive { "..=" } else { ".." };
            format!("{}{dots}{}", low.unwrap_or_default(), high.unwrap_or_default())
        }
        PatternKind::Or(cases) => cases.iter().map(single).collect::<Vec<_>>().join(" | "),
        PatternKind::Array(items) => format!("[{}]", commas(items, pattern_text)),
        PatternKind::Construct(head, parts) => constructed(head, parts, pattern_text, ""),
    }
}

/// `pattern if guard`.
pub(super) fn guarded_text(pattern: &Pattern, guard: Option<&Expr>) -> String {
    let guard = guard.map_or(String::new(), |guard| format!(" if {}", expression_text(guard)));
    pattern_text(pattern) + &guard
}

fn tuple<T>(items: &[T], text: impl Fn(&T) -> String) -> String {
    format!("({}{})", commas(items, text), if items.len() == 1 { "," } else { "" })
}

/// A construction, or its pattern. `dots` stands before the rest.
fn constructed<T>(
    head: &Constructor,
    parts: &Parts<T>,
    text: fn(&T) -> String,
    dots: &str,
) -> String {
    let head = match head {
        Constructor::Tuple => String::new(),
        Constructor::Some => "Some".into(),
        Constructor::None => "None".into(),
        Constructor::Struct(named) | Constructor::Action(named) => name(named),
        Constructor::Variant(of, variant) => format!("{}::{}", name(of), name(variant)),
    };
    match parts {
        Parts::Positional(items) if head.is_empty() => tuple(items, text),
        Parts::Positional(items) if items.is_empty() => head,
        Parts::Positional(items) => format!("{head}({})", commas(items, text)),
        Parts::Named(fields, rest) => {
            let fields = fields.iter().map(|(field, it)| format!("{}: {}", name(field), text(it)));
            let all: Vec<_> =
                fields.chain(rest.iter().map(|rest| format!("{dots}{}", text(rest)))).collect();
            if all.is_empty() { head + " {}" } else { format!("{head} {{ {} }}", all.join(", ")) }
        }
    }
}

pub(super) fn name(name: &Name) -> String {
    if is_rust_keyword(&name.text) { format!("r#{}", name.text) } else { name.text.clone() }
}

pub(super) fn commas<T>(items: &[T], text: impl Fn(&T) -> String) -> String {
    items.iter().map(text).collect::<Vec<_>>().join(", ")
}

/// `name(a, b)`, or just the name where there are no items.
pub(super) fn applied<T>(head: &Name, items: &[T], text: impl Fn(&T) -> String) -> String {
    if items.is_empty() { name(head) } else { format!("{}({})", name(head), commas(items, text)) }
}

pub(super) fn binder_text(binder: &Binder) -> String {
    let filter = binder
        .filter
        .as_ref()
        .map_or(String::new(), |filter| format!(" if {}", expression_text(filter)));
    format!("{} in {}{filter}", name(&binder.name), type_text(&binder.domain))
}

pub(super) fn each_text(each: &Each) -> String {
    each.binders.iter().fold(expression_text(&each.expr), |text, binder| {
        format!("{text} for {}", binder_text(binder))
    })
}

fn precedence(expr: &Expr) -> u8 {
    match &expr.kind {
        ExprKind::Chain(first, rest) => {
            rest.first().map_or_else(|| precedence(first), |link| link.0.precedence())
        }
        ExprKind::If(..) | ExprKind::Match(..) => 0,
        ExprKind::Not(_) | ExprKind::Negate(_) | ExprKind::Int(..0) => UNARY,
        _ => POSTFIX,
    }
}

/// An expression, in brackets if it binds more loosely than `level`.
pub(super) fn at_least(level: u8, expr: &Expr) -> String {
    let text = bare(expr);
    if precedence(expr) < level { format!("({text})") } else { text }
}

/// The terms of a chain, each but the first after its operator.
pub(super) fn links(first: &Expr, rest: &[(Operator, Expr)]) -> Vec<String> {
    let level = rest.first().map_or(0, |link| link.0.precedence() + 1);
    let rest = rest
        .iter()
        .map(|(operator, term)| format!("{} {}", operator.symbol(), at_least(level, term)));
    [at_least(level, first)].into_iter().chain(rest).collect()
}

fn bare(expr: &Expr) -> String {
    let (text, subject) = (expression_text, |expr| at_least(POSTFIX, expr));
    match &expr.kind {
        ExprKind::Bool(value) => value.to_string(),
        ExprKind::Int(value) => value.to_string(),
        ExprKind::Time => "time".into(),
        ExprKind::Name(named) => name(named),
        ExprKind::Variant(of, variant) => format!("{}::{}", name(of), name(variant)),
        ExprKind::Call(def, args) => format!("{}({})", name(def), commas(args, text)),
        ExprKind::Index(base, index) => format!("{}[{}]", subject(base), text(index)),
        ExprKind::Field(agent, field) => format!("{}.{}", subject(agent), name(field)),
        ExprKind::Construct(head, parts) => constructed(head, parts, text, ".."),
        ExprKind::Method(method, value, argument) => {
            let argument = argument.as_deref().map(text).unwrap_or_default();
            format!("{}.{}({argument})", subject(value), method.keyword())
        }
        ExprKind::Match(value, arms) => {
            let arms = commas(arms, |arm| {
                format!("{} => {}", guarded_text(&arm.pattern, arm.guard.as_ref()), text(&arm.body))
            });
            format!("match {} {{ {arms} }}", text(value))
        }
        ExprKind::Matches(matching) => {
            let pattern = guarded_text(&matching.pattern, matching.guard.as_ref());
            format!("matches!({}, {pattern})", text(&matching.subject))
        }
        ExprKind::Action(agent) => format!("{}.action", subject(agent)),
        ExprKind::Any => "any".into(),
        ExprKind::Not(operand) => format!("!{}", at_least(UNARY, operand)),
        ExprKind::Negate(operand) => format!("-{}", at_least(POSTFIX, operand)),
        ExprKind::Chain(first, rest) => links(first, rest).join(" "),
        ExprKind::If(arms, otherwise) => {
            let arms = arms
                .iter()
                .map(|(test, body)| format!("if {} {{ {} }} else ", at_least(0, test), text(body)));
            format!("{}{{ {} }}", arms.collect::<String>(), text(otherwise))
        }
        ExprKind::Extreme(which, args) => {
            format!("{}({})", Fold::Extreme(*which).keyword(), commas(args, text))
        }
        ExprKind::Fold(fold, binder, body) => {
            format!("{}({}, {})", fold.keyword(), binder_text(binder), text(body))
        }
        ExprKind::List(items) => format!("[{}]", commas(items, text)),
        ExprKind::Fill(item, length) => format!("[{}; {}]", text(item), text(length)),
        ExprKind::Comprehension(each) => format!("[{}]", each_text(each)),
        ExprKind::Does(agent, action, payload) | ExprKind::Did(agent, action, payload) => {
            let verb = if let ExprKind::Does(..) = expr.kind { "does" } else { "did" };
            format!(
                "{}.{verb}({})",
                subject(agent),
                applied(action, payload.as_deref().unwrap_or_default(), text)
            )
        }
        ExprKind::Knows(attitude, None, fact) => format!("{}({})", attitude.keyword(), text(fact)),
        ExprKind::Knows(attitude, Some(agent), fact) => {
            format!("{}.{}({})", subject(agent), attitude.keyword(), text(fact))
        }
        ExprKind::Group(sharing, group, fact) => {
            format!("{}({}, {})", sharing.keyword(), text(group), text(fact))
        }
        ExprKind::Next(None, fact) => format!("next({})", text(fact)),
        ExprKind::Next(Some(ticks), fact) => format!("next({}, {})", text(ticks), text(fact)),
        ExprKind::Always(fact) => format!("always({})", text(fact)),
        ExprKind::Eventually(fact) => format!("eventually({})", text(fact)),
        ExprKind::Until(before, goal) => format!("until({}, {})", text(before), text(goal)),
        ExprKind::Modal(modality, fact) => format!("{}({})", modality.keyword(), text(fact)),
        ExprKind::Past(past, value) => format!("{}({})", past.keyword(), text(value)),
        ExprKind::Since(after, start) => format!("since({}, {})", text(after), text(start)),
    }
}
