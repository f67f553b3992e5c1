//! Local names, and expressions together with the names around them.

use std::collections::BTreeMap;
use std::rc::Rc;

use kbp_model::tree::{Expr, Name};

use super::value::{Ty, Value};

#[derive(Clone, PartialEq, Eq)]
pub enum Binding<'a> {
    Value(Value),
    /// One of an agent's own variables.
    Variable(usize),
    /// The same in the `where` of a `next`, with the new values of some of its slots.
    Chosen(usize, Rc<BTreeMap<usize, Value>>),
    /// Evaluated afresh wherever it is used, and then checked against the type, if any.
    Deferred(Closure<'a>, Option<Ty>),
}

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Scope<'a> {
    /// The agent whose protocol this is.
    pub me: Option<usize>,
    innermost: Option<Rc<Entry<'a>>>,
}

#[derive(PartialEq, Eq)]
struct Entry<'a> {
    name: &'a str,
    binding: Binding<'a>,
    outer: Option<Rc<Entry<'a>>>,
}

impl<'a> Scope<'a> {
    /// A scope with no local names.
    pub fn of(me: Option<usize>) -> Self {
        Self { me, innermost: None }
    }

    pub fn bind(&self, name: &'a Name, binding: Binding<'a>) -> Self {
        let entry = Entry { name: &name.text, binding, outer: self.innermost.clone() };
        Self { me: self.me, innermost: Some(Rc::new(entry)) }
    }

    pub fn bind_value(&self, name: &'a Name, value: Value) -> Self {
        self.bind(name, Binding::Value(value))
    }

    pub fn close(&self, expr: &'a Expr) -> Closure<'a> {
        Closure { expr, scope: self.clone() }
    }

    pub fn find(&self, name: &str) -> Option<&Binding<'a>> {
        let mut entry = self.innermost.as_deref()?;
        while entry.name != name {
            entry = entry.outer.as_deref()?;
        }
        Some(&entry.binding)
    }
}

/// One occurrence of an expression, with what its names stand for.
#[derive(Clone)]
pub struct Closure<'a> {
    pub expr: &'a Expr,
    pub scope: Scope<'a>,
}

impl PartialEq for Closure<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.expr, other.expr) && self.scope == other.scope
    }
}

impl Eq for Closure<'_> {}
