//! Values that are known once the params are.

use super::effects::{Deferred, Effect};
use super::value::Value;
use super::{Context, Unroller};
use crate::graph::NodeId;
use crate::instance::FaultKind;
use crate::layout::Ty;
use crate::print::expression_text;
use crate::source::Diagnostic;
use crate::symbols::Symbol;
use crate::tree::{Binder, Expr};

impl<'s> Unroller<'s> {
    /// The value of each param. Also evaluates the consts, so that unused ones are checked too.
    pub(super) fn params(&mut self) -> Vec<i64> {
        let system = self.system;
        for (name, _) in self.settings.params.clone() {
            if !matches!(self.symbols.get(name.as_str()), Some(Symbol::Param(_))) {
                let names: Vec<_> =
                    system.params.iter().map(|p| format!("`{}`", p.name.text)).collect();
                let help = match names[..] {
                    [] => "it has none; declare one with `param N = 4;`".into(),
                    _ => format!("its params are {}", names.join(", ")),
                };
                let message = format!("system `{}` has no param `{name}`", system.name.text);
                self.report(Diagnostic::new(system.name.span, message).help(help));
            }
        }
        let value = |at| match self.constant(Symbol::Param(at)) {
            Some(Value::Scalar(node, _)) => self.graph[node].range.low,
            _ => 0,
        };
        (0..system.params.len()).map(value).collect()
    }

    pub(super) fn constant(&mut self, symbol: Symbol) -> Option<Value> {
        if let Some(value) = self.constants.get(&symbol) {
            return value.clone();
        }
        let (declared, role) = match symbol {
            Symbol::Param(at) => (&self.system.params[at], "a param"),
            Symbol::Const(at) => (&self.system.consts[at], "a const"),
            _ => return None,
        };
        let given = self.settings.params.iter().rfind(|(name, _)| *name == declared.name.text);
        let value = if let Some(&(_, given)) = given {
            Some(Value::integer(self.graph.constant(given)))
        } else {
            self.declaration(|this| {
                let ty = declared.ty.as_ref().map(|ty| this.value_type(ty));
                this.as_static(&declared.value, role, |this| match ty {
                    Some(ty) => this.fitted(&declared.value, &ty?, FaultKind::Value),
                    None => this.evaluate(&declared.value),
                })
            })
        };
        self.constants.insert(symbol, value.clone());
        value
    }

    /// Works out a top-level declaration, whose mistakes count once, wherever it is first used.
    pub(super) fn declaration<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let pending = std::mem::take(&mut self.effects);
        let result = self.at_top_level(work);
        self.settle(NodeId::TRUE);
        self.effects = pending;
        result
    }

    /// Evaluates something that has to be static, as `role`.
    pub(super) fn static_value(&mut self, expr: &'s Expr, role: &str) -> Option<Value> {
        self.as_static(expr, role, |this| this.evaluate(expr))
    }

    fn as_static(
        &mut self,
        expr: &Expr,
        role: &str,
        evaluate: impl FnOnce(&mut Self) -> Option<Value>,
    ) -> Option<Value> {
        let deferred = self.defer(evaluate);
        if deferred.effects.iter().any(|effect| matches!(effect, Effect::Varies(_))) {
            let text = expression_text(expr);
            let message = format!("{role} must be static, and `{text}` is known only at run time");
            let help = "static values are literals, params, consts, a family's index, \
                        and the variables of `for` and of folds";
            return self.refuse(Diagnostic::new(expr.span, message).help(help));
        }
        for effect in deferred.effects.iter() {
            match effect {
                Effect::Fault(fault) if fault.when != NodeId::FALSE => {
                    let value = fault.kind.subject().and_then(|node| self.graph.value(node));
                    let (message, help) = fault.kind.describe(value);
                    return self.refuse(Diagnostic::new(fault.span, message).help(help));
                }
                other => self.effects.push(other.clone()),
            }
        }
        deferred.value
    }

    pub(super) fn static_int(&mut self, expr: &'s Expr, role: &str) -> Option<i64> {
        let node = self.static_value(expr, role)?.node()?;
        self.graph.value(node)
    }

    /// A static number that may not be negative.
    pub(super) fn static_count(&mut self, expr: &'s Expr, role: &str) -> Option<usize> {
        let count = self.static_int(expr, role)?;
        if count < 0 {
            let message = format!("{role} cannot be negative, and this is {count}");
            let help = "change it, or the params that it rests on";
            return self.refuse(Diagnostic::new(expr.span, message).help(help));
        }
        Some(usize::try_from(count).unwrap_or(usize::MAX))
    }

    /// Runs `body` for each value of a binder, until it gives `false`. The filter is the caller's.
    pub(super) fn for_each(
        &mut self,
        binder: &'s Binder,
        mut body: impl FnMut(&mut Self) -> bool,
    ) -> Option<()> {
        let ty = self.any_type(&binder.domain)?;
        let work = ty.count().saturating_mul(ty.width().max(1) as u128);
        self.charge(work.try_into().unwrap_or(usize::MAX), binder.domain.span)?;
        for position in 0..ty.count() {
            self.charge(0, binder.domain.span)?;
            let goes_on = self.scoped(|this| {
                if let Ty::Scalar(scalar) = &ty {
                    let value = scalar.range.low + position as i64;
                    this.bind_static(&binder.name, scalar.sort.clone(), value);
                } else {
                    let (value, kind) = this.nth_value(&ty, position);
                    this.bind(&binder.name, Deferred::pure(Some(value)), kind);
                }
                body(this)
            });
            if !goes_on {
                break;
            }
        }
        Some(())
    }

    /// Runs `body` for each tuple that the binders and their static filters allow.
    pub(super) fn for_all_static(
        &mut self,
        binders: &'s [Binder],
        body: &mut dyn FnMut(&mut Self),
    ) {
        let Some((binder, rest)) = binders.split_first() else { return body(self) };
        self.for_each(binder, |this| {
            let filter = binder.filter.as_ref();
            let passes = filter.map_or(Some(1), |filter| this.static_int(filter, "this filter"));
            if passes.is_some_and(|passes| passes != 0) {
                this.nested(binder.name.span, |this| {
                    this.for_all_static(rest, body);
                    Some(())
                });
            }
            passes.is_some()
        });
    }

    /// Works out the consts and the types that nothing has used yet.
    pub(super) fn check_unused(&mut self) {
        self.enter(Context::Declaration);
        for at in 0..self.system.consts.len() {
            self.constant(Symbol::Const(at));
        }
        let system = self.system;
        let structs = system.structs.iter().map(|item| &item.name);
        let names = system.enums.iter().map(|item| &item.name).chain(structs);
        let types = names.filter_map(|name| self.named_type(name)).collect();
        std::sync::Arc::make_mut(&mut self.layout).types = types;
    }
}
