//! Values and types that are known once the params are.

use std::sync::Arc;

use super::effects::Effect;
use super::value::Value;
use super::{Context, Unroller};
use crate::graph::NodeId;
use crate::layout::{Interval, Scalar, Sort};
use crate::limits;
use crate::print::{expression_text, type_text};
use crate::source::Diagnostic;
use crate::symbols::Symbol;
use crate::tree::{Binder, Expr, Type, TypeKind};

/// A type with its bounds and lengths worked out.
pub(super) struct Shaped {
    pub dims: Vec<usize>,
    pub scalar: Scalar,
}

impl Shaped {
    pub fn cells(&self) -> usize {
        self.dims.iter().product()
    }
}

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
            Some(Value::Scalar(node)) => self.graph[node].range.low,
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
            Some(Value::Scalar(self.graph.constant(given)))
        } else {
            // Its mistakes count once, wherever it is first used.
            let pending = std::mem::take(&mut self.effects);
            let value = self.at_top_level(|this| this.static_value(&declared.value, role));
            self.settle(NodeId::TRUE);
            self.effects = pending;
            value
        };
        self.constants.insert(symbol, value.clone());
        value
    }

    /// Evaluates something that has to be static, as `role`.
    pub(super) fn static_value(&mut self, expr: &'s Expr, role: &str) -> Option<Value> {
        let deferred = self.defer(|this| this.evaluate(expr));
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
        let Value::Scalar(node) = self.static_value(expr, role)? else { return None };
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

    /// A type whose range may be empty.
    pub(super) fn any_type(&mut self, ty: &'s Type) -> Option<Shaped> {
        let scalar =
            |sort, range| Some(Shaped { dims: Vec::new(), scalar: Scalar { sort, range } });
        self.nested(ty.span, |this| match &ty.kind {
            TypeKind::Bool => scalar(Sort::Bool, Interval::BOOL),
            TypeKind::Range { low, high, inclusive } => {
                let (low, high) =
                    (this.static_int(low, "a bound"), this.static_int(high, "a bound"));
                let range = match high?.checked_sub((!inclusive).into()) {
                    Some(high) => Interval { low: low?, high },
                    None => Interval { low: 1, high: 0 },
                };
                scalar(Sort::Int, range)
            }
            TypeKind::Named(name) => match *this.symbols.get(name.text.as_str())? {
                Symbol::Alias(at) => {
                    let alias = &this.system.aliases[at];
                    this.at_top_level(|this| this.any_type(&alias.ty))
                }
                Symbol::Enum(at) => {
                    let declared = &this.system.enums[at];
                    let high = declared.variants.len() as i64 - 1;
                    this.charge(declared.variants.len(), ty.span)?;
                    (high >= 0).then_some(())?;
                    scalar(Sort::Enum(Arc::new(declared.clone())), Interval { low: 0, high })
                }
                _ => None,
            },
            TypeKind::Array(element, length) => {
                let (element, length) =
                    (this.any_type(element), this.static_count(length, "a length"));
                let mut shaped = element?;
                shaped.dims.insert(0, length?);
                let cells =
                    shaped.dims.iter().fold(1, |all: usize, &n| all.saturating_mul(n.max(1)));
                if cells > limits::STATE_BITS {
                    let limit = limits::STATE_BITS;
                    let message = format!("this array has more than {limit} elements");
                    return this
                        .refuse(Diagnostic::new(ty.span, message).help("use smaller lengths"));
                }
                Some(shaped)
            }
        })
    }

    /// A type that has values.
    pub(super) fn value_type(&mut self, ty: &'s Type) -> Option<Shaped> {
        let shaped = self.any_type(ty)?;
        let Interval { low, high } = shaped.scalar.range;
        if low > high {
            let message = format!("the type `{}` has no values", type_text(ty));
            let help = format!(
                "it runs from {low} up to {high}; `a..b` leaves `b` out, and `a..=b` takes it in"
            );
            return self.refuse(Diagnostic::new(ty.span, message).help(help));
        }
        Some(shaped)
    }

    /// Runs `body` for each value of a binder, until it gives `false`. The filter is the caller's.
    pub(super) fn for_each(
        &mut self,
        binder: &'s Binder,
        mut body: impl FnMut(&mut Self) -> bool,
    ) -> Option<()> {
        let Scalar { sort, range } = self.any_type(&binder.domain)?.scalar;
        self.charge(range.count().try_into().unwrap_or(usize::MAX), binder.domain.span)?;
        for value in range.low..=range.high {
            self.charge(0, binder.domain.span)?;
            let goes_on = self.scoped(|this| {
                this.bind_static(&binder.name, sort.clone(), value);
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

    pub(super) fn check_consts(&mut self) {
        self.enter(Context::Declaration);
        for at in 0..self.system.consts.len() {
            self.constant(Symbol::Const(at));
        }
    }
}
