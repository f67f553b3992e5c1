//! What names, places and written types stand for.

use std::ops::Range;

use kbp_model::tree::{Expr, ExprKind, Protocol, Type, TypeKind};

use super::expression::{Context, Eval, Stop, both, certain};
use super::findings::FaultKind;
use super::model::Global;
use super::scope::{Binding, Scope};
use super::value::{Ty, Value};

/// A variable, or an element of one.
#[derive(Clone, Copy)]
pub struct Place<'c> {
    first_slot: usize,
    pub ty: &'c Ty,
}

impl Place<'_> {
    pub fn slots(self) -> Range<usize> {
        self.first_slot..self.first_slot + self.ty.width()
    }
}

impl<'c, 'a> Context<'c, 'a> {
    pub fn named(&self, name: &str, scope: &Scope<'a>) -> Eval<'a, Value> {
        match scope.find(name) {
            Some(Binding::Value(value)) => Ok(value.clone()),
            Some(Binding::Variable(variable)) => self.read(self.whole(*variable)),
            Some(Binding::Deferred(closure, ty)) => {
                let value = self.value(closure.expr, &closure.scope)?;
                ty.as_ref().map_or(Ok(value.clone()), |ty| conform(&value, ty))
            }
            None => match &self.model.globals[name] {
                Global::Constant(expr, value) => {
                    Ok(value.get_or_init(|| certain(self.value(expr, &Scope::default()))).clone())
                }
                Global::Def(def) => self.value(&def.body, &Scope::of(scope.me)),
                Global::Variable(variable) => self.read(self.whole(*variable)),
                Global::Protocol(protocol) => Ok(self.agents_of(protocol)),
            },
        }
    }

    /// The place that `expr` names, if it names one.
    pub fn place(&self, expr: &'a Expr, scope: &Scope<'a>) -> Eval<'a, Option<Place<'c>>> {
        Ok(match &expr.kind {
            ExprKind::Name(name) => match scope.find(&name.text) {
                Some(Binding::Variable(variable)) => Some(self.whole(*variable)),
                Some(_) => None,
                None => match self.model.globals[&*name.text] {
                    Global::Variable(variable) => Some(self.whole(variable)),
                    _ => None,
                },
            },
            ExprKind::Field(agent, name) => {
                let agent = &self.model.agents[self.value(agent, scope)?.agent()];
                let Some(Binding::Variable(variable)) = agent.scope.find(&name.text) else {
                    panic!("{} has no variable {}", agent.name, name.text)
                };
                Some(self.whole(*variable))
            }
            ExprKind::Index(array, index) => {
                let Some(array) = self.place(array, scope).transpose() else { return Ok(None) };
                let (array, index) = both(array, self.value(index, scope))?;
                let Ty::Array(ty, length) = array.ty else { panic!("a scalar is indexed") };
                let first_slot = array.first_slot + position(&index, *length)? * ty.width();
                Some(Place { first_slot, ty })
            }
            _ => None,
        })
    }

    pub fn read(&self, place: Place<'c>) -> Eval<'a, Value> {
        match place.slots().find(|&slot| matches!(self.state[slot], Value::Unset)) {
            Some(slot) => Err(Stop::Unset(slot)),
            None => Ok(place.ty.assemble(&self.state[place.first_slot..])),
        }
    }

    /// An element of an array that is no variable, or a member of a family.
    pub fn element(&self, array: &'a Expr, index: &'a Expr, scope: &Scope<'a>) -> Eval<'a, Value> {
        let (elements, index) = both(self.value(array, scope), self.value(index, scope))?;
        let mut elements = elements.into_elements();
        Ok(elements.swap_remove(position(&index, elements.len())?))
    }

    pub fn variant(&self, name: &str, variant: &str) -> Value {
        let enums = &self.model.system.enums;
        let number = enums.iter().position(|known| known.name.text == name).expect("an enum");
        let variant = enums[number].variants.iter().position(|known| known.name.text == variant);
        Value::Variant(number, variant.expect("a variant"))
    }

    /// A static length or count.
    pub fn size(&self, expr: &'a Expr, scope: &Scope<'a>) -> usize {
        certain(self.value(expr, scope)).int().try_into().expect("a size is not negative")
    }

    pub fn ty(&self, ty: &'a Type, scope: &Scope<'a>) -> Ty {
        let system = self.model.system;
        match &ty.kind {
            TypeKind::Bool => Ty::Bool,
            TypeKind::Tuple(_) | TypeKind::Option(_) => unimplemented!("{ty:?}"),
            TypeKind::Range { low, high, inclusive } => {
                let bound = |expr| certain(self.value(expr, scope)).int();
                Ty::Range(bound(low), bound(high) - i64::from(!inclusive))
            }
            TypeKind::Array(element, length) => {
                Ty::Array(Box::new(self.ty(element, scope)), self.size(length, scope))
            }
            TypeKind::Named(name) => {
                if let Some(alias) = system.aliases.iter().find(|a| a.name.text == name.text) {
                    return self.ty(&alias.ty, &Scope::default());
                }
                let number = system.enums.iter().position(|known| known.name.text == name.text);
                let number = number.expect("a type");
                Ty::Enum { number, variants: system.enums[number].variants.len() }
            }
        }
    }

    fn whole(&self, variable: usize) -> Place<'c> {
        let variable = &self.model.variables[variable];
        Place { first_slot: variable.first_slot, ty: &variable.ty }
    }

    fn agents_of(&self, protocol: &Protocol) -> Value {
        let agents = &self.model.agents;
        let mut members = (0..agents.len())
            .filter(|&agent| std::ptr::eq(agents[agent].protocol, protocol))
            .map(Value::Agent);
        match protocol.family {
            Some(_) => Value::Array(members.collect()),
            None => members.next().expect("an agent"),
        }
    }
}

/// `value` as one of type `ty`.
pub fn conform<'a>(value: &Value, ty: &Ty) -> Eval<'a, Value> {
    Ok(ty.assemble(&ty.flatten(value).ok_or(FaultKind::ValueOutsideType)?))
}

fn position<'a>(index: &Value, length: usize) -> Eval<'a, usize> {
    let position = usize::try_from(index.int()).ok().filter(|&position| position < length);
    position.ok_or(FaultKind::IndexOutsideArray.into())
}
