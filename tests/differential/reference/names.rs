//! What names, places and written types stand for.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use kbp_model::tree::{Expr, ExprKind, Fields, Name, Protocol, Type, TypeKind};

use super::data::field;
use super::expression::{Context, Eval, Stop, both, certain};
use super::findings::FaultKind;
use super::model::Global;
use super::scope::{Binding, Scope};
use super::value::{Maker, Ty, Value};

/// A variable, or an element or a field of one.
#[derive(Clone)]
pub struct Place<'c> {
    first_slot: usize,
    pub ty: &'c Ty,
    /// Values that stand in place of the state's.
    chosen: Option<Rc<BTreeMap<usize, Value>>>,
}

impl Place<'_> {
    pub fn slots(&self) -> Range<usize> {
        self.first_slot..self.first_slot + self.ty.width()
    }
}

impl<'c, 'a> Context<'c, 'a> {
    pub fn named(&self, name: &str, scope: &Scope<'a>) -> Eval<'a, Value> {
        match scope.find(name) {
            Some(Binding::Value(Value::Unset)) => Err(Stop::Unset(0)),
            Some(Binding::Value(value)) => Ok(value.clone()),
            Some(Binding::Variable(_) | Binding::Chosen(..)) => {
                self.read(&self.variable(name, scope).expect("a variable"))
            }
            Some(Binding::Deferred(closure, ty)) => {
                let value = self.value(closure.expr, &closure.scope)?;
                ty.as_ref().map_or(Ok(value.clone()), |ty| conform(&value, ty))
            }
            None => match &self.model.globals[name] {
                Global::Constant(constant, value) => {
                    let scope = &Scope::default();
                    let written = || certain(self.value(&constant.value, scope));
                    let typed =
                        || constant.ty.as_ref().map(|ty| self.ty(ty, scope).filled(&written()));
                    Ok(value.get_or_init(|| typed().unwrap_or_else(written)).clone())
                }
                Global::Def(def) => self.value(&def.body, &Scope::of(scope.me)),
                Global::Variable(variable) => self.read(&self.whole(*variable)),
                Global::Protocol(protocol) => Ok(self.agents_of(protocol)),
            },
        }
    }

    /// The place that `expr` names, if it names one.
    pub fn place(&self, expr: &'a Expr, scope: &Scope<'a>) -> Eval<'a, Option<Place<'c>>> {
        Ok(match &expr.kind {
            ExprKind::Name(name) => self.variable(&name.text, scope),
            ExprKind::Field(whole, name) => match self.place(whole, scope)? {
                Some(whole) => {
                    let Ty::Record(maker, fields) = whole.ty else { panic!("there is no field") };
                    let at = field(self.model.system, *maker, name);
                    let first_slot =
                        whole.first_slot + fields[..at].iter().map(Ty::width).sum::<usize>();
                    Some(Place { first_slot, ty: &fields[at], ..whole })
                }
                None => match self.value(whole, scope)? {
                    Value::Agent(agent) => {
                        self.variable(&name.text, &self.model.agents[agent].scope)
                    }
                    _ => None,
                },
            },
            ExprKind::Index(array, index) => {
                let Some(array) = self.place(array, scope).transpose() else { return Ok(None) };
                let (array, index) = both(array, self.value(index, scope))?;
                let Ty::Array(ty, length) = array.ty else { panic!("a scalar is indexed") };
                let first_slot = array.first_slot + position(&index, *length)? * ty.width();
                Some(Place { first_slot, ty, ..array })
            }
            _ => None,
        })
    }

    fn variable(&self, name: &str, scope: &Scope<'a>) -> Option<Place<'c>> {
        match (scope.find(name), self.model.globals.get(name)) {
            (Some(Binding::Variable(variable)), _) | (None, Some(Global::Variable(variable))) => {
                Some(self.whole(*variable))
            }
            (Some(Binding::Chosen(variable, chosen)), _) => {
                Some(Place { chosen: Some(Rc::clone(chosen)), ..self.whole(*variable) })
            }
            _ => None,
        }
    }

    pub fn read(&self, place: &Place<'c>) -> Eval<'a, Value> {
        let atom = |slot| {
            let chosen = place.chosen.as_ref().and_then(|chosen| chosen.get(&slot));
            chosen.or(self.state.get(slot)).unwrap_or(&Value::Unset)
        };
        match place.slots().find(|&slot| *atom(slot) == Value::Unset) {
            Some(slot) => Err(Stop::Unset(slot)),
            None => Ok(place.ty.assemble(&mut place.slots().map(atom).cloned())),
        }
    }

    /// A field of a value that is no variable.
    pub fn field(&self, whole: &'a Expr, name: &Name, scope: &Scope<'a>) -> Eval<'a, Value> {
        let Value::Data(maker, mut fields) = self.value(whole, scope)? else { panic!("no fields") };
        Ok(fields.swap_remove(field(self.model.system, maker, name)))
    }

    /// An element of an array that is no variable, or a member of a family.
    pub fn element(&self, array: &'a Expr, index: &'a Expr, scope: &Scope<'a>) -> Eval<'a, Value> {
        let (elements, index) = both(self.value(array, scope), self.value(index, scope))?;
        let mut elements = elements.into_elements();
        Ok(elements.swap_remove(position(&index, elements.len())?))
    }

    /// A static length or count.
    pub fn size(&self, expr: &'a Expr, scope: &Scope<'a>) -> usize {
        let is_named =
            |name: &Name| matches!(&expr.kind, ExprKind::Name(it) if it.text == name.text);
        if let Some(index) = self.model.system.enums.iter().find(|known| is_named(&known.name)) {
            return index.variants.len();
        }
        certain(self.value(expr, scope)).int().try_into().expect("a size is not negative")
    }

    pub fn ty(&self, ty: &'a Type, scope: &Scope<'a>) -> Ty {
        let system = self.model.system;
        match &ty.kind {
            TypeKind::Bool => Ty::Bool,
            TypeKind::Range { low, high, inclusive } => {
                let bound = |expr| certain(self.value(expr, scope)).int();
                Ty::Range(bound(low), bound(high) - i64::from(!inclusive))
            }
            TypeKind::Array(element, length) => {
                Ty::Array(Box::new(self.ty(element, scope)), self.size(length, scope))
            }
            TypeKind::Tuple(fields) => {
                Ty::Record(Maker::Tuple, fields.iter().map(|ty| self.ty(ty, scope)).collect())
            }
            TypeKind::Option(payload) => {
                Ty::OneOf(vec![(Maker::None, vec![]), (Maker::Some, vec![self.ty(payload, scope)])])
            }
            TypeKind::Named(name) => {
                if let Some(alias) = system.aliases.iter().find(|a| a.name.text == name.text) {
                    return self.ty(&alias.ty, &Scope::default());
                }
                let types = |fields: &'a Fields| {
                    fields.list.iter().map(|field| self.ty(&field.ty, &Scope::default())).collect()
                };
                if let Some(at) = system.structs.iter().position(|it| it.name.text == name.text) {
                    return Ty::Record(Maker::Struct(at), types(&system.structs[at].fields));
                }
                let number = system.enums.iter().position(|known| known.name.text == name.text);
                let number = number.expect("a type");
                let variants = system.enums[number].variants.iter().enumerate();
                Ty::OneOf(
                    variants
                        .map(|(at, it)| (Maker::Variant(number, at), types(&it.fields)))
                        .collect(),
                )
            }
        }
    }

    fn whole(&self, variable: usize) -> Place<'c> {
        let variable = &self.model.variables[variable];
        Place { first_slot: variable.first_slot, ty: &variable.ty, chosen: None }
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
    ty.flatten(value).map(|_| value.clone()).ok_or(FaultKind::ValueOutsideType.into())
}

fn position<'a>(index: &Value, length: usize) -> Eval<'a, usize> {
    if let Value::Data(Maker::Variant(_, variant), _) = *index {
        return Ok(variant);
    }
    let position = usize::try_from(index.int()).ok().filter(|&position| position < length);
    position.ok_or(FaultKind::IndexOutsideArray.into())
}
