//! Whether the parts of a formula are booleans, integers or values of an enum.

use std::rc::Rc;
use std::sync::Arc;

use super::Unroller;
use super::examine::Surroundings;
use super::names::bindings;
use crate::layout::{AgentId, Sort};
use crate::symbols::Symbol;
use crate::tree::{Expr, ExprKind, Fold, Name, Operator};

impl<'s> Unroller<'s> {
    /// How the scalars of an expression are read. Where that is not plain to see, as integers.
    pub(super) fn sort(&self, expr: &'s Expr, scope: &Rc<Surroundings<'s>>) -> Sort {
        let variable = |name: &Name, owner: Option<AgentId>| {
            let mut all = self.layout.variables.iter();
            let found = all.find(|it| it.name == name.text && it.owner == owner);
            found.map_or(Sort::Int, |found| found.scalar.sort.clone())
        };
        let named = |name: &Name, args: &'s [Expr]| match self.symbols.get(name.text.as_str()) {
            Some(&Symbol::Def(def)) => {
                let (body, inner) = self.expansion(def, args, scope);
                self.sort(body, &inner)
            }
            Some(&Symbol::Const(at)) => self.sort(&self.system.consts[at].value, &Rc::default()),
            Some(&Symbol::Enum(at)) => Sort::Enum(Arc::new(self.system.enums[at].clone())),
            _ => variable(name, None),
        };
        match &expr.kind {
            ExprKind::Name(name) => {
                let argument = scope.arguments.iter().find(|argument| argument.0 == name.text);
                match (
                    argument,
                    bindings(&scope.locals).into_iter().rfind(|it| it.name == name.text),
                ) {
                    (Some((_, argument, outer)), _) => self.sort(argument, outer),
                    (None, Some(binding)) => binding.sort,
                    (None, None) => named(name, &[]),
                }
            }
            ExprKind::Variant(of, _) => named(of, &[]),
            ExprKind::Call(name, args) => named(name, args),
            ExprKind::Field(agent, name) => match self.protocol_of(agent, scope) {
                Some(protocol) => variable(name, Some(self.layout.families[protocol].start)),
                None => Sort::Int,
            },
            ExprKind::Index(inner, _) | ExprKind::Fill(inner, _) | ExprKind::If(_, inner) => {
                self.sort(inner, scope)
            }
            ExprKind::List(items) => items.first().map_or(Sort::Int, |item| self.sort(item, scope)),
            ExprKind::Comprehension(each) => self.sort(&each.expr, scope),
            ExprKind::Chain(_, rest)
                if rest.iter().any(|link| link.0.precedence() > Operator::Xor.precedence()) =>
            {
                Sort::Int
            }
            ExprKind::Int(_)
            | ExprKind::Time
            | ExprKind::Negate(_)
            | ExprKind::Extreme(..)
            | ExprKind::Fold(Fold::Count | Fold::Sum | Fold::Extreme(_), ..) => Sort::Int,
            _ => Sort::Bool,
        }
    }

    /// The position of the protocol of the agent that an expression names.
    fn protocol_of(&self, expr: &'s Expr, scope: &Rc<Surroundings<'s>>) -> Option<usize> {
        let (name, args) = match &expr.kind {
            ExprKind::Index(family, _) => return self.protocol_of(family, scope),
            ExprKind::Name(name) => (name, &[][..]),
            ExprKind::Call(name, args) => (name, &args[..]),
            _ => return None,
        };
        if let Some((_, argument, outer)) = scope.arguments.iter().find(|it| it.0 == name.text) {
            return self.protocol_of(argument, outer);
        }
        match *self.symbols.get(name.text.as_str())? {
            Symbol::Protocol(protocol) => Some(protocol),
            Symbol::Def(def) => {
                let (body, inner) = self.expansion(def, args, scope);
                self.protocol_of(body, &inner)
            }
            _ => None,
        }
    }

    /// The body of the def at this position, and what its parameters stand for.
    fn expansion(
        &self,
        def: usize,
        args: &'s [Expr],
        scope: &Rc<Surroundings<'s>>,
    ) -> (&'s Expr, Rc<Surroundings<'s>>) {
        let def = &self.system.defs[def];
        let pairs = def.params.iter().zip(args);
        let arguments = pairs.map(|(param, arg)| (param.text.as_str(), arg, Rc::clone(scope)));
        (&def.body, Rc::new(Surroundings { locals: Vec::new(), arguments: arguments.collect() }))
    }
}
