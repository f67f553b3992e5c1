//! An MCK script as it was written.

use std::rc::Rc;

use kbp_model::source::Span;
use kbp_model::tree::{Name, View};

use crate::term::{Range, Term};

#[derive(Default)]
pub struct Script {
    /// `KBP_semantics`.
    pub semantics: Option<View>,
    pub types: Vec<(Name, Values)>,
    pub variables: Vec<Variable>,
    pub defines: Vec<(Name, Term)>,
    pub initial: Vec<Term>,
    pub agents: Vec<Agent>,
    pub transitions: Vec<Statement>,
    pub fairness: Vec<Term>,
    pub specs: Vec<Spec>,
    pub protocols: Vec<Protocol>,
}

pub enum Values {
    Range(i64, i64),
    Words(Vec<Name>),
}

pub struct Variable {
    pub name: Name,
    pub is_observable: bool,
    pub element: Name,
    /// The outermost first.
    pub lengths: Vec<Length>,
    pub span: Span,
}

pub enum Length {
    Number(i64),
    /// One element for each value of this type.
    Type(Name),
    /// That of the argument.
    Open,
}

pub struct Agent {
    pub name: Name,
    pub protocol: Name,
    pub arguments: Vec<Term>,
}

pub struct Spec {
    pub view: View,
    /// For `_bmc n`: how many states a counterexample may have.
    pub bound: Option<i64>,
    pub label: Option<String>,
    pub formula: Term,
    pub span: Span,
}

pub struct Protocol {
    pub name: Name,
    pub parameters: Vec<Variable>,
    pub locals: Vec<Variable>,
    pub defines: Rc<[(Name, Term)]>,
    pub start: Start,
    pub body: Statement,
}

pub enum Start {
    Any,
    /// `where all_init`.
    FirstValues,
    Where(Term),
}

/// A statement of the transitions or of a protocol. Each takes only some kinds.
pub struct Statement {
    pub kind: Kind,
    pub span: Span,
}

pub enum Kind {
    Skip,
    Sequence(Vec<Statement>),
    Assign(Term, Term),
    /// `[[ places | condition ]]`.
    Relation(Vec<Term>, Term),
    If(Vec<Branch>),
    /// The branches, and the `break` arm.
    Do(Vec<Branch>, Option<Box<Statement>>),
    For(Range, Box<Statement>),
    /// `<< Action | assignments >>`. A `read` is an assignment with no action.
    Act(Option<Name>, Vec<(Term, Term)>),
    Write(Term, Term),
}

pub struct Branch {
    /// `otherwise` has none.
    pub guard: Option<Term>,
    pub body: Statement,
}

impl Statement {
    /// Visits this statement and all those inside it.
    pub fn visit<'s>(&'s self, visit: &mut impl FnMut(&'s Kind)) {
        visit(&self.kind);
        match &self.kind {
            Kind::Sequence(parts) => parts.iter().for_each(|part| part.visit(visit)),
            Kind::If(branches) => branches.iter().for_each(|branch| branch.body.visit(visit)),
            Kind::Do(branches, exit) => {
                let bodies = branches.iter().map(|branch| &branch.body);
                bodies.chain(exit.as_deref()).for_each(|body| body.visit(visit));
            }
            Kind::For(_, body) => body.visit(visit),
            Kind::Skip
            | Kind::Assign(..)
            | Kind::Relation(..)
            | Kind::Act(..)
            | Kind::Write(..) => {}
        }
    }
}
