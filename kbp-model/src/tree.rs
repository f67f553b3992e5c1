//! A system as it was written: names, not yet values.
//!
//! Chains of operators and of `else if` are flat, so the depth of a tree is that of its brackets.
#![allow(missing_docs, reason = "the variants and fields are the constructs of the language")]

use crate::source::Span;

/// An identifier, without any `r#`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

impl Name {
    /// A name that stands in no source text.
    pub fn made(text: impl Into<String>) -> Self {
        Self { text: text.into(), span: Span::default() }
    }
}

/// The lines of a doc comment.
pub type Docs = Vec<String>;

#[derive(Clone, Debug)]
pub struct System {
    pub docs: Docs,
    /// As written, such as `pub(crate)`; empty for a private system.
    pub visibility: String,
    pub name: Name,
    pub params: Vec<Constant>,
    pub consts: Vec<Constant>,
    pub aliases: Vec<Alias>,
    pub enums: Vec<Enum>,
    pub view: Option<(View, Span)>,
    /// `horizon K;` cuts every program to K ticks.
    pub horizon: Option<Expr>,
    pub defs: Vec<Def>,
    pub environment: Environment,
    pub protocols: Vec<Protocol>,
    pub specs: Vec<Spec>,
}

/// What agents can tell apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum View {
    /// An agent knows the time and what it observes now.
    Clock,
    /// An agent remembers everything that it has observed.
    #[default]
    Recall,
    /// An agent knows only what it observes now. Knowledge then stands only in specs.
    Observation,
}

impl std::fmt::Display for View {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Clock => "clock",
            Self::Recall => "recall",
            Self::Observation => "observation",
        })
    }
}

/// A `param` or a `const`.
#[derive(Clone, Debug)]
pub struct Constant {
    pub docs: Docs,
    pub name: Name,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Alias {
    pub docs: Docs,
    pub name: Name,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Enum {
    pub docs: Docs,
    pub name: Name,
    pub variants: Vec<(Docs, Name)>,
}

#[derive(Clone, Debug)]
pub struct Def {
    pub name: Name,
    pub params: Vec<Name>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Spec {
    pub docs: Docs,
    pub name: Name,
    pub formula: Expr,
}

#[derive(Clone, Debug, Default)]
pub struct Environment {
    pub docs: Docs,
    pub vars: Vec<Var>,
    pub inits: Vec<Expr>,
    pub fair: Vec<Each>,
    pub transition: Block,
}

#[derive(Clone, Debug)]
pub struct Var {
    pub docs: Docs,
    pub name: Name,
    pub ty: Type,
    pub start: Option<Expr>,
    /// Only a protocol's variable can be hidden.
    pub hidden: bool,
}

/// `expr for j in R if c for k in S`, with any number of binders.
#[derive(Clone, Debug)]
pub struct Each {
    pub expr: Expr,
    pub binders: Vec<Binder>,
}

/// `j in R if c`.
#[derive(Clone, Debug)]
pub struct Binder {
    pub name: Name,
    pub domain: Type,
    pub filter: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Protocol {
    pub docs: Docs,
    pub name: Name,
    /// The index of a family, which has no filter.
    pub family: Option<Binder>,
    pub observes: Vec<Each>,
    pub reads: Vec<Each>,
    pub vars: Vec<Var>,
    pub inits: Vec<Expr>,
    pub actions: Vec<Action>,
    pub program: Vec<Phase>,
}

#[derive(Clone, Debug)]
pub struct Action {
    pub docs: Docs,
    pub name: Name,
    pub payload: Vec<Type>,
}

/// A part of a program that takes time, or an abbreviation between such parts.
#[derive(Clone, Debug)]
pub struct Phase {
    pub kind: PhaseKind,
    /// The keyword.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PhaseKind {
    Step(Block),
    Repeat(Expr, Vec<Phase>),
    For(Binder, Vec<Phase>),
    /// Only last, and at the top level of a program.
    Loop(Vec<Phase>),
    Let(Name, Expr),
}

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Bool,
    Range {
        low: Box<Expr>,
        high: Box<Expr>,
        inclusive: bool,
    },
    /// An alias or an enum.
    Named(Name),
    Array(Box<Type>, Box<Expr>),
}

pub type Block = Vec<Statement>;

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    /// `place = …;` in a transition. A place is a name under any number of indexes.
    Assign(Expr, Assigned),
    /// `next place = …;` in a step.
    Next(Expr, Assigned),
    Emit(Name, Vec<Expr>),
    /// The type is present whenever the value is `any`.
    Let(Name, Option<Type>, Assigned),
    /// The arms of an `else if` chain, and the last `else`, which may be empty.
    If(Vec<(Condition, Block)>, Block),
    For(Binder, Block),
    /// The arms, and `otherwise`, which may be empty.
    Choose(Vec<(Expr, Block)>, Block),
}

#[derive(Clone, Debug)]
pub enum Assigned {
    Value(Expr),
    /// `any`, with its `where`.
    Any(Option<Expr>),
}

#[derive(Clone, Debug)]
pub enum Condition {
    Test(Expr),
    /// `let Send(v, _) = agent.action`; `None` stands for `_`.
    Action {
        action: Name,
        bindings: Vec<Option<Name>>,
        agent: Expr,
    },
}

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
    /// `Vote::Yes`.
    Variant(Name, Name),
    /// A def with arguments.
    Call(Name, Vec<Expr>),
    Index(Box<Expr>, Box<Expr>),
    /// `agent.variable`.
    Field(Box<Expr>, Name),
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
    /// `A.knows(φ)` and its kin; with no agent, of the agent whose protocol this is.
    Knows(Attitude, Option<Box<Expr>>, Box<Expr>),
    /// `common(G, φ)` and its kin.
    Group(Sharing, Box<Expr>, Box<Expr>),
    /// `next(φ)` or `next(k, φ)`.
    Next(Option<Box<Expr>>, Box<Expr>),
    Always(Box<Expr>),
    Eventually(Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Iff,
    Implies,
    Or,
    And,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Xor,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Iff => "<==>",
            Self::Implies => "==>",
            Self::Or => "||",
            Self::And => "&&",
            Self::Eq => "==",
            Self::Ne => "!=",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
            Self::Xor => "^",
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Rem => "%",
        }
    }

    /// From 0, the loosest, to 7, the tightest.
    pub fn precedence(self) -> u8 {
        match self {
            Self::Iff => 0,
            Self::Implies => 1,
            Self::Or => 2,
            Self::And => 3,
            Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge => 4,
            Self::Xor => 5,
            Self::Add | Self::Sub => 6,
            Self::Mul | Self::Div | Self::Rem => 7,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Extreme {
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    Forall,
    Exists,
    Count,
    Sum,
    Extreme(Extreme),
}

impl Fold {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Forall => "forall",
            Self::Exists => "exists",
            Self::Count => "count",
            Self::Sum => "sum",
            Self::Extreme(Extreme::Min) => "min",
            Self::Extreme(Extreme::Max) => "max",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attitude {
    Knows,
    Possible,
    KnowsWhether,
    KnowsValue,
}

impl Attitude {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Knows => "knows",
            Self::Possible => "possible",
            Self::KnowsWhether => "knows_whether",
            Self::KnowsValue => "knows_value",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    Everyone,
    Common,
    Distributed,
}

impl Sharing {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Everyone => "everyone",
            Self::Common => "common",
            Self::Distributed => "distributed",
        }
    }
}
