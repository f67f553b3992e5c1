//! Expressions and patterns.

use super::{
    Attitude, Binder, Each, Extreme, Fold, Method, Modality, Name, Operator, Past, Sharing,
};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

impl From<ExprKind> for Expr {
    /// An expression that stands in no source text.
    fn from(kind: ExprKind) -> Self {
        Self { kind, span: Span::default() }
    }
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Bool(bool),
    Int(i64),
    Time,
    /// A local, a variable, a param, a const, a def without arguments, an agent or a family.
    Name(Name),
    /// `Vote::Yes`: a variant that has no fields.
    Variant(Name, Name),
    /// A def with arguments.
    Call(Name, Vec<Expr>),
    Index(Box<Expr>, Box<Expr>),
    /// `agent.variable`, `message.from` or `pair.0`.
    Field(Box<Expr>, Name),
    /// `(a, b)`, `Some(a)`, `None`, `Message { from: i }` or `Packet::Data(a)`.
    Construct(Constructor, Parts<Expr>),
    /// `value.method(argument)`.
    Method(Method, Box<Expr>, Option<Box<Expr>>),
    /// Also what `if let` and a block with `let` come to, where they give a value.
    Match(Box<Expr>, Vec<Arm<Expr>>),
    Matches(Box<Matching>),
    /// `agent.action`: only as the subject of a pattern.
    Action(Box<Expr>),
    /// `any`: only as a whole value in the payload of an `emit`.
    Any,
    Not(Box<Expr>),
    Negate(Box<Expr>),
    /// Operators of one precedence. `==>` groups to the right, and the others to the left.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    /// The arms of an `else if` chain, and the last `else`.
    If(Vec<(Expr, Expr)>, Box<Expr>),
    /// `min(a, b, …)` or `max(a, b, …)`, with two or more arguments.
    Extreme(Extreme, Vec<Expr>),
    Fold(Fold, Box<Binder>, Box<Expr>),
    /// `[a, b]`: an array, or a group of agents.
    List(Vec<Expr>),
    /// `[value; length]`.
    Fill(Box<Expr>, Box<Expr>),
    /// `[e for j in R if c]`: a group, or an array if its filters are static.
    Comprehension(Box<Each>),
    /// `A.does(Send(3))`; with no payload given, any payload.
    Does(Box<Expr>, Name, Option<Vec<Expr>>),
    /// `A.did(Send(3))`, likewise.
    Did(Box<Expr>, Name, Option<Vec<Expr>>),
    /// `A.knows(φ)` and its kin; with no agent, of the agent whose protocol this is.
    Knows(Attitude, Option<Box<Expr>>, Box<Expr>),
    /// `common(G, φ)` and its kin.
    Group(Sharing, Box<Expr>, Box<Expr>),
    /// `next(φ)` or `next(k, φ)`.
    Next(Option<Box<Expr>>, Box<Expr>),
    Always(Box<Expr>),
    Eventually(Box<Expr>),
    Until(Box<Expr>, Box<Expr>),
    /// `can(φ)` or `must(φ)`.
    Modal(Modality, Box<Expr>),
    /// `once(φ)` and its kin.
    Past(Past, Box<Expr>),
    Since(Box<Expr>, Box<Expr>),
}

/// What makes a value out of fields, or takes one apart.
#[derive(Clone, Debug)]
pub enum Constructor {
    Tuple,
    Some,
    None,
    Struct(Name),
    /// An enum, and one of its variants.
    Variant(Name, Name),
    /// An action of an agent: only in a pattern for an [`ExprKind::Action`].
    Action(Name),
}

/// What stands for the fields in a construction or a pattern.
#[derive(Clone, Debug)]
pub enum Parts<T> {
    /// `(a, b)`, or nothing at all.
    Positional(Vec<T>),
    /// `{ x: a, ..rest }`. In a pattern, the rest is a [`PatternKind::Rest`].
    Named(Vec<(Name, T)>, Option<Box<T>>),
}

/// `pattern if guard => body`.
#[derive(Clone, Debug)]
pub struct Arm<T> {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: T,
}

/// `let pattern = subject && guard`, or `matches!(subject, pattern if guard)`.
#[derive(Clone, Debug)]
pub struct Matching {
    pub subject: Expr,
    pub pattern: Pattern,
    pub guard: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

impl From<PatternKind> for Pattern {
    /// A pattern that stands in no source text.
    fn from(kind: PatternKind) -> Self {
        Self { kind, span: Span::default() }
    }
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    /// `_`.
    Wild,
    /// `..`: any number of fields or elements, at most once in a list.
    Rest,
    /// `x`, or `x @ pattern`.
    Binding(Name, Option<Box<Pattern>>),
    /// A literal, a param or a const, to compare with.
    Value(Expr),
    Range {
        low: Option<Expr>,
        high: Option<Expr>,
        inclusive: bool,
    },
    Or(Vec<Pattern>),
    Array(Vec<Pattern>),
    /// Also `None`, `Vote::Yes` and `Halt`, which have no parts.
    Construct(Constructor, Parts<Pattern>),
}
