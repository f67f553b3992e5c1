//! Every way in which a step or a transition can run.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use kbp_model::tree::{Assigned, Expr, ExprKind, Name, Statement, StatementKind, Type};

use super::expression::{Context, Eval, Stop, all, both};
use super::findings::FaultKind;
use super::names::{Place, conform};
use super::scope::{Binding, Scope};
use super::value::{Action, Ty, Value, product};

/// What one path through a block has done so far.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Effect {
    /// Changed only by a transition.
    pub state: Vec<Value>,
    pub action: Option<Action>,
    /// The values that `next` has given to slots.
    pub postponed: BTreeMap<usize, Value>,
}

type Effects = BTreeSet<Effect>;

/// Runs a step, if the scope is an agent's, or else a transition.
pub fn run<'a>(
    context: Context<'_, 'a>,
    block: &'a [Statement],
    scope: &Scope<'a>,
) -> Eval<'a, Effects> {
    let start = Effect { state: context.state.to_vec(), action: None, postponed: BTreeMap::new() };
    Runner { context }.block(block, scope, start)
}

fn union<'a>(parts: impl IntoIterator<Item = Eval<'a, Effects>>) -> Eval<'a, Effects> {
    Ok(all(parts)?.into_iter().flatten().collect())
}

struct Runner<'c, 'a> {
    context: Context<'c, 'a>,
}

impl<'a> Runner<'_, 'a> {
    fn at<'s>(&'s self, state: &'s [Value]) -> Context<'s, 'a> {
        Context { state, ..self.context }
    }

    fn block(
        &self,
        block: &'a [Statement],
        scope: &Scope<'a>,
        so_far: Effect,
    ) -> Eval<'a, Effects> {
        let Some((first, rest)) = block.split_first() else { return Ok([so_far].into()) };
        if let StatementKind::Let(name, ty, assigned) = &first.kind {
            let scopes = self.bind(name, ty.as_ref(), assigned, scope, &so_far.state)?;
            return union(scopes.iter().map(|scope| self.block(rest, scope, so_far.clone())));
        }
        if let StatementKind::Destructure(pattern, subject) = &first.kind {
            let context = self.at(&so_far.state);
            let scope = context.arm(&context.value(subject, scope)?, pattern, None, scope)?;
            return self.block(rest, &scope.expect("the pattern cannot fail"), so_far);
        }
        match self.statement(first, scope, &so_far) {
            // A step's statements are simultaneous, so a fault in one does not hide the others'.
            Err(stop @ Stop::Fault(_)) if scope.me.is_some() => {
                union([Err(stop), self.block(rest, scope, so_far)])
            }
            effects => union(effects?.into_iter().map(|effect| self.block(rest, scope, effect))),
        }
    }

    fn statement(
        &self,
        statement: &'a Statement,
        scope: &Scope<'a>,
        so_far: &Effect,
    ) -> Eval<'a, Effects> {
        let context = self.at(&so_far.state);
        match &statement.kind {
            StatementKind::Assign(target, assigned) => {
                self.assign(target, assigned, scope, so_far, |effect, slot, value| {
                    effect.state[slot] = value;
                })
            }
            StatementKind::Next(target, assigned) => {
                self.assign(target, assigned, scope, so_far, |effect, slot, value| {
                    assert!(effect.postponed.insert(slot, value).is_none(), "a second `next`");
                })
            }
            StatementKind::Emit(name, payload) => {
                assert!(so_far.action.is_none(), "a second `emit`");
                let actions = self.actions(name, payload, scope)?.into_iter().map(Some);
                Ok(actions.map(|action| Effect { action, ..so_far.clone() }).collect())
            }
            StatementKind::Match(subject, arms) => {
                let (body, scope) = context.first_arm(subject, arms, scope)?;
                self.block(body, &scope, so_far.clone())
            }
            StatementKind::If(arms, otherwise) => {
                for (condition, body) in arms {
                    if let Some(scope) = context.condition(condition, scope)? {
                        return self.block(body, &scope, so_far.clone());
                    }
                }
                self.block(otherwise, scope, so_far.clone())
            }
            StatementKind::For(binder, body) => {
                let mut effects = Effects::from([so_far.clone()]);
                for scope in context.candidates(binder, scope) {
                    effects = union(effects.into_iter().map(|effect| {
                        let passes = self.at(&effect.state).passes(binder, &scope)?;
                        self.block(if passes { body } else { &[] }, &scope, effect)
                    }))?;
                }
                Ok(effects)
            }
            StatementKind::Choose(arms, otherwise) => {
                let open = all(arms.iter().map(|arm| {
                    let scopes = context.instances(&arm.binders, scope)?.into_iter();
                    all(scopes
                        .map(|it| Ok(context.test(&arm.guard, &it)?.then_some((&arm.body, it)))))
                }))?;
                let open = Vec::from_iter(open.into_iter().flatten().flatten());
                if open.is_empty() {
                    return self.block(otherwise, scope, so_far.clone());
                }
                union(open.iter().map(|(body, scope)| self.block(body, scope, so_far.clone())))
            }
            StatementKind::Let(..) | StatementKind::Destructure(..) => {
                unreachable!("a `let` belongs to the rest of its block")
            }
        }
    }

    /// The scopes in which the rest of a block may run after a `let`.
    fn bind(
        &self,
        name: &'a Name,
        ty: Option<&'a Type>,
        assigned: &'a Assigned,
        scope: &Scope<'a>,
        state: &[Value],
    ) -> Eval<'a, Vec<Scope<'a>>> {
        let context = self.at(state);
        let ty = ty.map(|ty| context.ty(ty, scope));
        let values = match assigned {
            Assigned::Value(expr) if scope.me.is_some() => {
                return Ok(vec![scope.bind(name, Binding::Deferred(scope.close(expr), ty))]);
            }
            Assigned::Value(expr) => {
                let value = context.value(expr, scope)?;
                vec![ty.map_or(Ok(value.clone()), |ty| conform(&value, &ty))?]
            }
            Assigned::Any(condition) => satisfying(
                &ty.expect("`any` has a type"),
                condition.as_ref(),
                |condition, value| context.test(condition, &scope.bind_value(name, value.clone())),
            )?,
        };
        Ok(values.into_iter().map(|value| scope.bind_value(name, value)).collect())
    }

    fn assign(
        &self,
        target: &'a Expr,
        assigned: &'a Assigned,
        scope: &Scope<'a>,
        so_far: &Effect,
        write: impl Fn(&mut Effect, usize, Value),
    ) -> Eval<'a, Effects> {
        let context = self.at(&so_far.state);
        let place = context.place(target, scope).map(|place| place.expect("a place"));
        let (place, values) = match assigned {
            Assigned::Value(expr) => both(place, context.value(expr, scope).map(|v| vec![v]))?,
            Assigned::Any(condition) => {
                let place = place?;
                let values = satisfying(place.ty, condition.as_ref(), |condition, value| {
                    if scope.me.is_some() {
                        let chosen = Rc::new(writes(&place, value)?.collect());
                        return context.test(condition, &held(target, chosen, scope));
                    }
                    let mut state = so_far.state.clone();
                    writes(&place, value)?.for_each(|(slot, scalar)| state[slot] = scalar);
                    self.at(&state).test(condition, scope)
                })?;
                (place, values)
            }
        };
        let effect_of = |value| {
            let mut effect = so_far.clone();
            writes(&place, value)?.for_each(|(slot, scalar)| write(&mut effect, slot, scalar));
            Ok(effect)
        };
        values.iter().map(effect_of).collect()
    }

    fn actions(
        &self,
        name: &Name,
        payload: &'a [Expr],
        scope: &Scope<'a>,
    ) -> Eval<'a, Vec<Action>> {
        let agent = &self.context.model.agents[scope.me.expect("only agents act")];
        let declared = agent.protocol.actions.iter().find(|known| known.name.text == name.text);
        let payload =
            all(declared.expect("an action").payload.iter().zip(payload).map(|(ty, expr)| {
                let ty = self.context.ty(ty, &agent.scope);
                if matches!(expr.kind, ExprKind::Any) {
                    return Ok(ty.values());
                }
                let value = conform(&self.context.value(expr, scope)?, &ty);
                Ok(vec![value.map_err(|_| FaultKind::PayloadOutsideType)?])
            }))?;
        let action = |payload| Action { name: name.text.clone(), payload };
        Ok(product(&payload).into_iter().map(action).collect())
    }
}

/// The scope of the `where` of a `next`. The new values are held fixed in it, also under knowledge.
fn held<'a>(target: &'a Expr, chosen: Rc<BTreeMap<usize, Value>>, scope: &Scope<'a>) -> Scope<'a> {
    match &target.kind {
        ExprKind::Index(whole, _) | ExprKind::Field(whole, _) => held(whole, chosen, scope),
        ExprKind::Name(name) => match scope.find(&name.text) {
            Some(&Binding::Variable(variable)) => {
                scope.bind(name, Binding::Chosen(variable, chosen))
            }
            _ => panic!("`next` sets a variable of the agent's own"),
        },
        _ => panic!("`next` sets a place"),
    }
}

/// The values among which an `any` chooses.
fn satisfying<'a>(
    ty: &Ty,
    condition: Option<&'a Expr>,
    holds: impl Fn(&'a Expr, &Value) -> Eval<'a, bool>,
) -> Eval<'a, Vec<Value>> {
    let mut values = ty.values();
    if let Some(condition) = condition {
        let mut verdicts = all(values.iter().map(|value| holds(condition, value)))?.into_iter();
        values.retain(|_| verdicts.next() == Some(true));
    }
    if values.is_empty() { Err(FaultKind::NoValue.into()) } else { Ok(values) }
}

fn writes<'a>(
    place: &Place,
    value: &Value,
) -> Eval<'a, impl Iterator<Item = (usize, Value)> + use<>> {
    Ok(place.slots().zip(place.ty.flatten(value).ok_or(FaultKind::ValueOutsideType)?))
}
