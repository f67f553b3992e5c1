//! A system as it was written: names, not yet values.
//!
//! Chains of operators and of `else if` are flat, so the depth of a tree is that of its brackets.
#![allow(missing_docs, reason = "the variants and fields are the constructs of the language")]

mod expr;
mod operators;

pub use self::expr::*;
pub use self::operators::*;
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
    pub structs: Vec<Struct>,
    pub view: Option<(View, Span)>,
    /// `horizon K;` cuts every program to K ticks.
    pub horizon: Option<Expr>,
    pub defs: Vec<Def>,
    pub environment: Environment,
    pub protocols: Vec<Protocol>,
    pub specs: Vec<Spec>,
}

impl System {
    /// A private system with no items.
    pub fn named(name: Name) -> Self {
        Self {
            docs: Docs::new(),
            visibility: String::new(),
            name,
            params: Vec::new(),
            consts: Vec::new(),
            aliases: Vec::new(),
            enums: Vec::new(),
            structs: Vec::new(),
            view: None,
            horizon: None,
            defs: Vec::new(),
            environment: Environment::default(),
            protocols: Vec::new(),
            specs: Vec::new(),
        }
    }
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
    /// Only a `const` can have one.
    pub ty: Option<Type>,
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
    /// The paths in its `#[derive(…)]`s, such as `Default` or `serde::Serialize`.
    pub derives: Vec<Name>,
    pub name: Name,
    pub variants: Vec<Variant>,
}

impl Enum {
    /// Whether no variant has a field, so that a value is one scalar.
    pub fn is_plain(&self) -> bool {
        self.variants.iter().all(|variant| variant.fields.list.is_empty())
    }

    /// Where the variant of this name stands.
    pub fn position(&self, variant: &str) -> Option<usize> {
        self.variants.iter().position(|known| known.name.text == variant)
    }
}

#[derive(Clone, Debug)]
pub struct Variant {
    pub docs: Docs,
    /// Whether it is marked `#[default]`.
    pub is_default: bool,
    pub name: Name,
    pub fields: Fields,
}

impl Variant {
    /// A variant that is just a name.
    pub fn named(name: Name) -> Self {
        Self { docs: Docs::new(), is_default: false, name, fields: Fields::default() }
    }
}

#[derive(Clone, Debug)]
pub struct Struct {
    pub docs: Docs,
    /// As for an [`Enum`].
    pub derives: Vec<Name>,
    pub name: Name,
    pub fields: Fields,
}

/// The fields of a struct or of a variant.
#[derive(Clone, Debug, Default)]
pub struct Fields {
    /// Whether they stand in braces. Otherwise they are called `0`, `1` and so on, and stand in
    /// parentheses if there are any.
    pub are_named: bool,
    pub list: Vec<Field>,
}

impl Fields {
    /// Where the field of this name stands.
    pub fn position(&self, field: &str) -> Option<usize> {
        self.list.iter().position(|known| known.name.text == field)
    }
}

#[derive(Clone, Debug)]
pub struct Field {
    pub docs: Docs,
    pub name: Name,
    pub ty: Type,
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
    /// An `example` asks that some run show the formula, and a `spec` that every run do.
    pub is_example: bool,
    /// `spec name under clock: …`: the view of the knowledge in this formula alone.
    pub view: Option<(View, Span)>,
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
    Loop(Vec<Phase>),
    While(Condition, Vec<Phase>),
    /// The arms of an `else if` chain, and the last `else`, which may be empty.
    If(Vec<(Condition, Vec<Phase>)>, Vec<Phase>),
    Match(Expr, Vec<Arm<Vec<Phase>>>),
    /// Leaves the innermost `loop`, `while`, `repeat` or `for`.
    Break,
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
    /// An alias, an enum or a struct.
    Named(Name),
    /// The length may be the name of a plain enum, whose values then index the array.
    Array(Box<Type>, Box<Expr>),
    Tuple(Vec<Type>),
    Option(Box<Type>),
}

pub type Block = Vec<Statement>;

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    /// `place = …;` in a transition, or what `place += …;` comes to. A place is a name under any
    /// number of indexes and fields.
    Assign(Expr, Assigned),
    /// `next place = …;` in a step.
    Next(Expr, Assigned),
    Emit(Name, Vec<Expr>),
    /// The type is present whenever the value is `any`.
    Let(Name, Option<Type>, Assigned),
    /// `let (a, b) = pair;`, with a pattern that cannot fail.
    Destructure(Pattern, Expr),
    Match(Expr, Vec<Arm<Block>>),
    /// The arms of an `else if` chain, and the last `else`, which may be empty.
    If(Vec<(Condition, Block)>, Block),
    For(Binder, Block),
    /// The arms, and `otherwise`, which may be empty.
    Choose(Vec<Alternative>, Block),
}

/// `guard => { … }` in a `choose`.
#[derive(Clone, Debug)]
pub struct Alternative {
    /// The `for`s around it, outermost first. It stands for one arm for each of their values.
    pub binders: Vec<Binder>,
    pub guard: Expr,
    pub body: Block,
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
    Let(Box<Matching>),
}
