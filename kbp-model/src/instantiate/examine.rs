//! Takes a formula apart as the user wrote it, to say which part of it decides an answer.

use std::rc::Rc;
use std::sync::Arc;

use super::names::{Local, LocalKind, bindings};
use super::{Context, Unroller};
use crate::graph::{Graph, NodeId};
use crate::instance::{Binding, Formula, Instance};
use crate::layout::{AgentId, Scalar, Sort, Ty};
use crate::print::expression_text;
use crate::source::Diagnostic;
use crate::symbols::Symbol;
use crate::tree::{
    Arm, Attitude, Binder, Expr, ExprKind, Fold, Method, Modality, Name, Operator, Past, Sharing,
};
use crate::walk::mentions;

/// A subformula, with values for the names that are bound around it.
#[derive(Clone)]
pub struct Clause<'s> {
    /// Its scalars: one, unless it is a compound value, such as the array of a `knows_value`.
    pub cells: Vec<NodeId>,
    /// Its type.
    pub ty: Ty,
    /// The subformula.
    pub expr: &'s Expr,
    scope: Rc<Surroundings<'s>>,
}

#[derive(Clone, Default)]
struct Surroundings<'s> {
    locals: Vec<Local<'s>>,
    /// What the parameters of the enclosing def stand for.
    arguments: Vec<(&'s str, &'s Expr, Rc<Surroundings<'s>>)>,
}

impl Clause<'_> {
    /// Its value.
    pub fn node(&self) -> NodeId {
        self.cells.first().copied().unwrap_or(NodeId::TRUE)
    }

    /// Its text.
    pub fn text(&self) -> String {
        expression_text(self.expr)
    }

    /// The values of the static variables in it.
    pub fn bindings(&self) -> Vec<Binding> {
        let mut all = bindings(&self.scope.locals);
        all.retain(|binding| mentions(self.expr, &binding.name));
        all
    }
}

/// How a clause is made of others.
#[allow(missing_docs, reason = "the variants are the operators of the language")]
pub enum Shape<'s> {
    /// Nothing that is worth taking apart.
    Atom,
    /// A def or one of its parameters, and what it stands for.
    Named(Clause<'s>),
    Not(Clause<'s>),
    /// `&&` or `forall`; each part counts where the node beside it holds.
    All(Vec<(NodeId, Clause<'s>)>),
    /// `||` or `exists`, likewise.
    Any(Vec<(NodeId, Clause<'s>)>),
    /// An `if` or a `match`, which is the first part beside which the node holds.
    Cases(Vec<(NodeId, Clause<'s>)>),
    Implies(Vec<Clause<'s>>, Clause<'s>),
    /// Any other operator, such as `<==>`.
    Operands(Vec<Clause<'s>>),
    Next(usize, Clause<'s>),
    Always(Clause<'s>),
    Eventually(Clause<'s>),
    Until(Clause<'s>, Clause<'s>),
    Modal(Modality, Clause<'s>),
    Past(Past, Clause<'s>),
    Since(Clause<'s>, Clause<'s>),
    Knows(Attitude, AgentId, Clause<'s>),
    Group(Sharing, Vec<(AgentId, NodeId)>, Clause<'s>),
}

/// Evaluates formulas in the scope of an instance's specs. Needs a deep stack.
pub struct Examiner<'s>(Unroller<'s>);

impl<'s> Examiner<'s> {
    /// An examiner for formulas over this instance.
    pub fn new(instance: &'s Instance) -> Self {
        let mut unroller = Unroller::new(&instance.system, &instance.settings(), Graph::default());
        unroller.layout = Arc::clone(&instance.layout);
        unroller.has_end = instance.end.is_some();
        unroller.context = Context::Spec;
        Self(unroller)
    }

    /// Runs `work` on `graph`, which is the instance's or one that has grown from it.
    fn on<T>(&mut self, graph: &mut Graph, work: impl FnOnce(&mut Unroller<'s>) -> T) -> T {
        let unroller = &mut self.0;
        std::mem::swap(&mut unroller.graph, graph);
        unroller.work = 0;
        for variable in unroller.store.len()..unroller.layout.variables.len() {
            let value = unroller.current_value(variable);
            unroller.store.push(Some(value));
        }
        let result = work(unroller);
        unroller.effects.clear();
        std::mem::swap(&mut unroller.graph, graph);
        result
    }

    /// Adds a well-typed formula to the graph.
    ///
    /// # Errors
    ///
    /// The mistakes in it that show under the instance's params.
    pub fn formula(
        &mut self,
        graph: &mut Graph,
        expr: &'s Expr,
    ) -> Result<Formula, Vec<Diagnostic>> {
        self.on(graph, |unroller| {
            let formula = unroller.formula(expr);
            unroller.take_diagnostics().map(|()| formula)
        })
    }

    /// A whole formula, whose value is `node`.
    pub fn clause(expr: &'s Expr, node: NodeId) -> Clause<'s> {
        Clause { cells: vec![node], ty: Ty::BOOL, expr, scope: Rc::default() }
    }

    /// Whether a clause is one boolean.
    pub fn is_formula(&self, clause: &Clause<'s>) -> bool {
        matches!(clause.ty, Ty::Scalar(Scalar { sort: Sort::Bool, .. }))
    }

    /// Values for the scalars of a clause, as the language writes them.
    pub fn show(&self, clause: &Clause<'s>, values: &[i64]) -> String {
        clause.ty.show(values)
    }

    /// The outermost operator of a clause, and its operands.
    pub fn shape(&mut self, graph: &mut Graph, clause: &Clause<'s>) -> Shape<'s> {
        self.on(graph, |unroller| {
            unroller
                .within(&clause.scope, |this| this.shape(clause.expr, &clause.scope))
                .unwrap_or(Shape::Atom)
        })
    }
}

type Parts<'s> = Vec<(NodeId, Clause<'s>)>;

impl<'s> Unroller<'s> {
    fn within<T>(&mut self, scope: &Surroundings<'s>, work: impl FnOnce(&mut Self) -> T) -> T {
        self.at_top_level(|this| {
            scope.locals.iter().for_each(|local| this.scope.push(local.clone()));
            work(this)
        })
    }

    fn clause(&mut self, expr: &'s Expr, scope: &Rc<Surroundings<'s>>) -> Option<Clause<'s>> {
        let value = self.within(scope, |this| this.evaluate(expr))?;
        let (ty, cells) = self.laid_out(&value, expr.span)?;
        Some(Clause { cells, ty, expr, scope: Rc::clone(scope) })
    }

    fn shape(&mut self, expr: &'s Expr, scope: &Rc<Surroundings<'s>>) -> Option<Shape<'s>> {
        Some(match &expr.kind {
            ExprKind::Name(name) if self.scope.get(&name.text).is_some() => {
                let (_, argument, outer) = scope.arguments.iter().find(|arg| arg.0 == name.text)?;
                Shape::Named(self.clause(argument, outer)?)
            }
            ExprKind::Name(name) => Shape::Named(self.body(name, &[], scope)?),
            ExprKind::Call(name, args) => Shape::Named(self.body(name, args, scope)?),
            ExprKind::Not(operand) => Shape::Not(self.clause(operand, scope)?),
            ExprKind::Chain(first, rest) => {
                // A term that cannot be evaluated is one that a static term before it cuts off.
                let terms = [&**first].into_iter().chain(rest.iter().map(|link| &link.1));
                let mut terms: Vec<_> = terms.map_while(|term| self.clause(term, scope)).collect();
                let unguarded =
                    |terms: Vec<_>| terms.into_iter().map(|term| (NodeId::TRUE, term)).collect();
                match rest.first()?.0 {
                    Operator::And => Shape::All(unguarded(terms)),
                    Operator::Or => Shape::Any(unguarded(terms)),
                    Operator::Implies => {
                        let conclusion = terms
                            .pop_if(|last| std::ptr::eq(last.expr, &rest[rest.len() - 1].1))?;
                        Shape::Implies(terms, conclusion)
                    }
                    _ => Shape::Operands(terms),
                }
            }
            ExprKind::If(arms, otherwise) => {
                let mut cases = Parts::new();
                for (test, body) in arms {
                    let test = self.scalar(test)?;
                    cases.extend(self.clause(body, scope).map(|body| (test, body)));
                }
                cases.extend(self.clause(otherwise, scope).map(|body| (NodeId::TRUE, body)));
                Shape::Cases(cases)
            }
            ExprKind::Fold(fold, binder, body) => {
                let parts = self.instances(binder, body, scope)?;
                match fold {
                    Fold::Forall => Shape::All(parts),
                    Fold::Exists => Shape::Any(parts),
                    _ => Shape::Operands(parts.into_iter().map(|part| part.1).collect()),
                }
            }
            ExprKind::Next(ticks, fact) => {
                Shape::Next(self.ticks(ticks.as_deref())?, self.clause(fact, scope)?)
            }
            ExprKind::Always(fact) => Shape::Always(self.clause(fact, scope)?),
            ExprKind::Eventually(fact) => Shape::Eventually(self.clause(fact, scope)?),
            ExprKind::Until(before, goal) => {
                Shape::Until(self.clause(before, scope)?, self.clause(goal, scope)?)
            }
            ExprKind::Modal(modality, fact) => Shape::Modal(*modality, self.clause(fact, scope)?),
            ExprKind::Past(past, value) => Shape::Past(*past, self.clause(value, scope)?),
            ExprKind::Since(after, start) => {
                Shape::Since(self.clause(after, scope)?, self.clause(start, scope)?)
            }
            ExprKind::Match(subject, arms) => Shape::Cases(self.arms(subject, arms, scope)?),
            ExprKind::Method(Method::IsSome | Method::IsNone, option, _) => {
                Shape::Operands(vec![self.clause(option, scope)?])
            }
            ExprKind::Matches(test) => Shape::Operands(vec![self.clause(&test.subject, scope)?]),
            ExprKind::Knows(attitude, agent, fact) => {
                Shape::Knows(*attitude, self.agent(agent.as_deref()?)?, self.clause(fact, scope)?)
            }
            ExprKind::Group(sharing, group, fact) => {
                Shape::Group(*sharing, self.group(group, *sharing)?, self.clause(fact, scope)?)
            }
            _ => Shape::Atom,
        })
    }

    fn body(
        &mut self,
        name: &Name,
        args: &'s [Expr],
        scope: &Rc<Surroundings<'s>>,
    ) -> Option<Clause<'s>> {
        let Symbol::Def(def) = *self.symbols.get(name.text.as_str())? else { return None };
        let def = &self.system.defs[def];
        let mut inner = Surroundings::default();
        for ((param, arg), meaning) in def.params.iter().zip(args).zip(self.arguments(args)) {
            // An argument that is a static variable or a number keeps its value on show.
            let passed = if let ExprKind::Name(name) = &arg.kind {
                self.scope.get(&name.text)
            } else {
                None
            };
            let kind = match (passed, &arg.kind) {
                (Some(local), _) => local.kind.clone(),
                (None, &ExprKind::Int(number)) => LocalKind::Static(Sort::Int, number),
                (None, _) => LocalKind::Other,
            };
            inner.locals.push(Local { name: &param.text, meaning, kind });
            inner.arguments.push((&param.text, arg, Rc::clone(scope)));
        }
        self.clause(&def.body, &Rc::new(inner))
    }

    /// Each arm of a `match`, once for each value of the names that it binds.
    fn arms(
        &mut self,
        subject: &'s Expr,
        arms: &'s [Arm<Expr>],
        scope: &Surroundings<'s>,
    ) -> Option<Parts<'s>> {
        let mut parts = Parts::new();
        for (tried, arm) in self.try_arms(subject, arms)?.iter().zip(arms) {
            for (is_it, locals) in self.each_value_of(tried, |name| mentions(&arm.body, name))? {
                let mut inner = scope.clone();
                inner.arguments.retain(|argument| locals.iter().all(|it| it.name != argument.0));
                inner.locals.extend(locals);
                let taken = self.graph.and([tried.holds, is_it]);
                if taken != NodeId::FALSE {
                    parts.push((taken, self.clause(&arm.body, &Rc::new(inner))?));
                }
            }
        }
        Some(parts)
    }

    fn instances(
        &mut self,
        binder: &'s Binder,
        body: &'s Expr,
        scope: &Surroundings<'s>,
    ) -> Option<Parts<'s>> {
        let mut parts = Parts::new();
        self.for_each(binder, |this| {
            let mut inner = Surroundings {
                locals: this.scope.visible().to_vec(),
                arguments: scope.arguments.clone(),
            };
            inner.arguments.retain(|argument| argument.0 != binder.name.text);
            let part = this.filtered(binder, |this, _| this.clause(body, &Rc::new(inner)));
            let goes_on = part.is_some();
            parts.extend(part.flatten());
            goes_on
        })?;
        Some(parts)
    }
}
