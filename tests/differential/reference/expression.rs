//! The value of an expression at one point.

use kbp_model::tree::{Arm, Binder, Condition, Expr, ExprKind, Extreme, Fold, Name, Operator};

use super::findings::{FaultKind, Findings};
use super::model::{Global, Model};
use super::scope::{Binding, Closure, Scope};
use super::value::{Action, Value};

/// Why an evaluation has no value.
pub enum Stop<'a> {
    Fault(Findings),
    /// It reads a slot whose initial value has not been chosen yet, or is not static.
    Unset(usize),
    /// It needs an operator of knowledge or time that has not been decided yet.
    Unlabelled(Closure<'a>),
    /// It needs the actions of the last tick, which are not at hand.
    Forgotten,
}

impl From<FaultKind> for Stop<'_> {
    fn from(kind: FaultKind) -> Self {
        Self::Fault(kind.into())
    }
}

pub type Eval<'a, T> = Result<T, Stop<'a>>;

/// The value of something static.
pub fn certain<T>(result: Eval<'_, T>) -> T {
    result.unwrap_or_else(|_| panic!("a static expression has no value"))
}

/// Makes a fault an ordinary result, and passes the other stops on.
pub fn caught<T>(result: Eval<'_, T>) -> Eval<'_, Result<T, Findings>> {
    match result {
        Err(Stop::Fault(faults)) => Ok(Err(faults)),
        other => other.map(Ok),
    }
}

/// Evaluates everything. The language fixes no order among operands, so all their faults count.
pub fn all<'a, T>(results: impl IntoIterator<Item = Eval<'a, T>>) -> Eval<'a, Vec<T>> {
    let mut values = Vec::new();
    let mut faults = Findings::NONE;
    for result in results {
        match caught(result)? {
            Ok(value) => values.push(value),
            Err(more) => faults |= more,
        }
    }
    if faults == Findings::NONE { Ok(values) } else { Err(Stop::Fault(faults)) }
}

/// Like [`all`], for two results of different types.
pub fn both<'a, A, B>(first: Eval<'a, A>, second: Eval<'a, B>) -> Eval<'a, (A, B)> {
    match (first, second) {
        (Ok(first), Ok(second)) => Ok((first, second)),
        (Err(Stop::Fault(first)), Err(Stop::Fault(second))) => Err(Stop::Fault(first | second)),
        (Err(Stop::Fault(_)), Err(stop)) | (Err(stop), _) | (_, Err(stop)) => Err(stop),
    }
}

/// A point, as far as expressions can see it.
#[derive(Clone, Copy)]
pub struct Context<'c, 'a> {
    pub model: &'c Model<'a>,
    pub state: &'c [Value],
    /// `None` where only static values can be had.
    pub time: Option<usize>,
    /// Each agent's action, in a transition.
    pub actions: &'c [Option<Action>],
    /// Those of the tick that led here; none at time 0.
    pub last_actions: Option<&'c [Option<Action>]>,
    /// The operators of knowledge and time that have been decided, in the order of `labels`.
    pub decided: &'c [Closure<'a>],
    pub labels: &'c [Value],
}

impl<'c, 'a> Context<'c, 'a> {
    pub fn new(model: &'c Model<'a>, state: &'c [Value], time: usize) -> Self {
        Self {
            model,
            state,
            time: Some(time),
            actions: &[],
            last_actions: None,
            decided: &[],
            labels: &[],
        }
    }

    pub fn test(&self, expr: &'a Expr, scope: &Scope<'a>) -> Eval<'a, bool> {
        Ok(self.value(expr, scope)?.bool())
    }

    /// The one truth value, or the faults, of a formula.
    pub fn findings(&self, expr: &'a Expr, scope: &Scope<'a>) -> Eval<'a, Findings> {
        Ok(caught(self.test(expr, scope))?.map_or_else(|faults| faults, Findings::from))
    }

    pub fn values(&self, exprs: &'a [Expr], scope: &Scope<'a>) -> Eval<'a, Vec<Value>> {
        all(exprs.iter().map(|expr| self.value(expr, scope)))
    }

    pub fn value(&self, expr: &'a Expr, scope: &Scope<'a>) -> Eval<'a, Value> {
        Ok(match &expr.kind {
            ExprKind::Bool(truth) => Value::Bool(*truth),
            ExprKind::Int(number) => Value::Int(*number),
            ExprKind::Time => Value::Int(self.time.ok_or(Stop::Unset(0))? as i64),
            ExprKind::Name(name) => self.named(&name.text, scope)?,
            ExprKind::Variant(name, variant) => {
                Value::Data(self.variant(name, variant), Vec::new())
            }
            ExprKind::Call(name, arguments) => self.call(&name.text, arguments, scope)?,
            ExprKind::Index(array, index) => match self.place(expr, scope)? {
                Some(place) => self.read(&place)?,
                None => self.element(array, index, scope)?,
            },
            ExprKind::Field(whole, name) => match self.place(expr, scope)? {
                Some(place) => self.read(&place)?,
                None => self.field(whole, name, scope)?,
            },
            ExprKind::Construct(constructor, parts) => self.construct(constructor, parts, scope)?,
            ExprKind::Method(method, subject, argument) => {
                self.method(*method, subject, argument.as_deref(), scope)?
            }
            ExprKind::Match(subject, arms) => {
                let (body, scope) = self.first_arm(subject, arms, scope)?;
                self.value(body, &scope)?
            }
            ExprKind::Matches(test) => Value::Bool(self.matching(test, scope)?.is_some()),
            ExprKind::Action(agent) => {
                Value::Action(self.actions[self.value(agent, scope)?.agent()].clone())
            }
            ExprKind::Any => panic!("`any` stands only in a payload"),
            ExprKind::Not(operand) => Value::Bool(!self.test(operand, scope)?),
            ExprKind::Negate(operand) => Value::Int(-self.value(operand, scope)?.int()),
            ExprKind::Chain(first, rest) => self.chain(first, rest, scope)?,
            ExprKind::If(arms, otherwise) => {
                for (condition, value) in arms {
                    if self.test(condition, scope)? {
                        return self.value(value, scope);
                    }
                }
                self.value(otherwise, scope)?
            }
            ExprKind::Extreme(which, operands) => extreme(*which, self.values(operands, scope)?)?,
            ExprKind::Fold(fold, binder, body) => self.fold(*fold, binder, body, scope)?,
            ExprKind::List(elements) => Value::Array(self.values(elements, scope)?),
            ExprKind::Fill(element, length) => {
                Value::Array(vec![self.value(element, scope)?; self.size(length, scope)])
            }
            ExprKind::Comprehension(each) => {
                let scopes = self.instances(&each.binders, scope)?;
                Value::Array(all(scopes.iter().map(|scope| self.value(&each.expr, scope)))?)
            }
            ExprKind::Does(agent, name, payload) if !self.actions.is_empty() => {
                Value::Bool(self.takes(self.actions, agent, name, payload.as_deref(), scope)?)
            }
            ExprKind::Did(agent, name, payload) => {
                Value::Bool(self.did(agent, name, payload.as_deref(), scope)?)
            }
            ExprKind::Does(..)
            | ExprKind::Knows(..)
            | ExprKind::Group(..)
            | ExprKind::Next(..)
            | ExprKind::Always(_)
            | ExprKind::Eventually(_)
            | ExprKind::Until(..)
            | ExprKind::Modal(..)
            | ExprKind::Past(..)
            | ExprKind::Since(..) => self.label(scope.close(expr))?,
        })
    }

    pub fn did(
        &self,
        agent: &'a Expr,
        name: &Name,
        payload: Option<&'a [Expr]>,
        scope: &Scope<'a>,
    ) -> Eval<'a, bool> {
        self.takes(self.last_actions.ok_or(Stop::Forgotten)?, agent, name, payload, scope)
    }

    /// Whether an agent's is the one of this name among `actions`, with this payload if one is given.
    fn takes(
        &self,
        actions: &[Option<Action>],
        agent: &'a Expr,
        name: &Name,
        payload: Option<&'a [Expr]>,
        scope: &Scope<'a>,
    ) -> Eval<'a, bool> {
        let asked = payload.map(|exprs| self.values(exprs, scope)).transpose()?;
        let taken = actions.get(self.value(agent, scope)?.agent()).and_then(Option::as_ref);
        let taken = taken.filter(|action| action.name == name.text);
        Ok(taken.is_some_and(|action| asked.is_none_or(|asked| asked == action.payload)))
    }

    /// The scope of what a condition guards, if it holds.
    pub fn condition(
        &self,
        condition: &'a Condition,
        scope: &Scope<'a>,
    ) -> Eval<'a, Option<Scope<'a>>> {
        match condition {
            Condition::Test(test) => Ok(self.test(test, scope)?.then(|| scope.clone())),
            Condition::Let(test) => self.matching(test, scope),
        }
    }

    /// The body that a `match` takes, and its scope.
    pub fn first_arm<T>(
        &self,
        subject: &'a Expr,
        arms: &'a [Arm<T>],
        scope: &Scope<'a>,
    ) -> Eval<'a, (&'a T, Scope<'a>)> {
        let value = self.value(subject, scope)?;
        for arm in arms {
            if let Some(scope) = self.arm(&value, &arm.pattern, arm.guard.as_ref(), scope)? {
                return Ok((&arm.body, scope));
            }
        }
        panic!("a `match` misses {value:?}")
    }

    /// A scope for each value of the binder's domain, whatever its filter says.
    pub fn candidates(&self, binder: &'a Binder, scope: &Scope<'a>) -> Vec<Scope<'a>> {
        let values = self.ty(&binder.domain, scope).values();
        values.into_iter().map(|value| scope.bind_value(&binder.name, value)).collect()
    }

    pub fn passes(&self, binder: &'a Binder, scope: &Scope<'a>) -> Eval<'a, bool> {
        binder.filter.as_ref().map_or(Ok(true), |filter| self.test(filter, scope))
    }

    /// A scope for each combination of values that passes the filters.
    pub fn instances(&self, binders: &'a [Binder], scope: &Scope<'a>) -> Eval<'a, Vec<Scope<'a>>> {
        let Some((binder, rest)) = binders.split_first() else { return Ok(vec![scope.clone()]) };
        let parts = all(self.candidates(binder, scope).iter().map(|scope| {
            if self.passes(binder, scope)? { self.instances(rest, scope) } else { Ok(Vec::new()) }
        }))?;
        Ok(parts.concat())
    }

    fn label(&self, closure: Closure<'a>) -> Eval<'a, Value> {
        let Some(column) = self.decided.iter().position(|known| *known == closure) else {
            return Err(Stop::Unlabelled(closure));
        };
        match &self.labels[column] {
            Value::Faulty(faults) => Err(Stop::Fault(*faults)),
            value => Ok(value.clone()),
        }
    }

    fn call(&self, name: &str, arguments: &'a [Expr], scope: &Scope<'a>) -> Eval<'a, Value> {
        let Global::Def(def) = self.model.globals[name] else { panic!("{name} is not a def") };
        let mut inner = Scope::of(scope.me);
        for (param, argument) in def.params.iter().zip(arguments) {
            inner = inner.bind(param, Binding::Deferred(scope.close(argument), None));
        }
        self.value(&def.body, &inner)
    }

    fn chain(
        &self,
        first: &'a Expr,
        rest: &'a [(Operator, Expr)],
        scope: &Scope<'a>,
    ) -> Eval<'a, Value> {
        let mut left = self.value(first, scope);
        for (operator, right) in rest {
            left = match operator {
                Operator::And | Operator::Or | Operator::Implies => {
                    match (operator, left?.bool()) {
                        (Operator::And, false) => return Ok(Value::Bool(false)),
                        (Operator::Or, true) | (Operator::Implies, false) => {
                            return Ok(Value::Bool(true));
                        }
                        _ => self.value(right, scope),
                    }
                }
                _ => both(left, self.value(right, scope))
                    .and_then(|(left, right)| apply(*operator, &left, &right)),
            };
        }
        left
    }

    fn fold(
        &self,
        fold: Fold,
        binder: &'a Binder,
        body: &'a Expr,
        scope: &Scope<'a>,
    ) -> Eval<'a, Value> {
        let scopes = self.candidates(binder, scope);
        let mut terms = scopes.iter().filter_map(|scope| match self.passes(binder, scope) {
            Ok(passes) => passes.then(|| self.value(body, scope)),
            Err(stop) => Some(Err(stop)),
        });
        match fold {
            Fold::Forall | Fold::Exists => {
                let neutral = Value::Bool(fold == Fold::Forall);
                let decisive = terms.find(|term| !matches!(term, Ok(value) if *value == neutral));
                decisive.unwrap_or(Ok(neutral))
            }
            Fold::Count => Ok(Value::Int(all(terms)?.iter().map(|t| i64::from(t.bool())).sum())),
            Fold::Sum => Ok(Value::Int(all(terms)?.iter().map(Value::int).sum())),
            Fold::Extreme(which) => extreme(which, all(terms)?),
        }
    }
}

fn extreme<'a>(which: Extreme, values: Vec<Value>) -> Eval<'a, Value> {
    let found = match which {
        Extreme::Min => values.into_iter().min(),
        Extreme::Max => values.into_iter().max(),
    };
    found.ok_or(FaultKind::EmptyExtreme.into())
}

fn apply<'a>(operator: Operator, left: &Value, right: &Value) -> Eval<'a, Value> {
    Ok(match operator {
        Operator::Iff | Operator::Eq => Value::Bool(left == right),
        Operator::Xor | Operator::Ne => Value::Bool(left != right),
        Operator::Lt => Value::Bool(left.int() < right.int()),
        Operator::Le => Value::Bool(left.int() <= right.int()),
        Operator::Gt => Value::Bool(left.int() > right.int()),
        Operator::Ge => Value::Bool(left.int() >= right.int()),
        Operator::Add => Value::Int(left.int().strict_add(right.int())),
        Operator::Sub => Value::Int(left.int().strict_sub(right.int())),
        Operator::Mul => Value::Int(left.int().strict_mul(right.int())),
        Operator::Div | Operator::Rem if right.int() == 0 => {
            return Err(FaultKind::DivisionByZero.into());
        }
        Operator::Div => Value::Int(left.int() / right.int()),
        Operator::Rem => Value::Int(left.int() % right.int()),
        Operator::And | Operator::Or | Operator::Implies => unreachable!("these short-circuit"),
    })
}
