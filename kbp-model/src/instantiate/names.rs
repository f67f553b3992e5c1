//! Scopes, and what a name stands for.

use rustc_hash::FxHashMap;

use super::data::field_position;
use super::effects::{Deferred, Effect};
use super::value::Value;
use super::{Context, Unroller};
use crate::instance::Binding;
use crate::layout::{AgentId, Sort};
use crate::print::expression_text;
use crate::source::{Diagnostic, Span};
use crate::symbols::Symbol;
use crate::tree::{Expr, Name};

/// What it costs to remember a def's value for one tuple of arguments.
const OPERATIONS_PER_EXPANSION: usize = 12;

#[derive(Clone)]
pub(super) struct Local<'s> {
    pub name: &'s str,
    pub meaning: Deferred,
    pub kind: LocalKind,
}

#[derive(Clone)]
pub(super) enum LocalKind {
    /// A family's index, or the variable of a `for` or a fold.
    Static(Sort, i64),
    /// A `let` in a protocol, with its body.
    Abbreviation(Span),
    Other,
}

#[derive(Default)]
pub(super) struct Scope<'s> {
    locals: Vec<Local<'s>>,
    positions: FxHashMap<&'s str, Vec<usize>>,
    /// The locals before this one belong to callers of the def at hand.
    frame: usize,
    in_def: bool,
}

impl<'s> Scope<'s> {
    pub fn mark(&self) -> usize {
        self.locals.len()
    }

    pub fn push(&mut self, local: Local<'s>) {
        self.positions.entry(local.name).or_default().push(self.locals.len());
        self.locals.push(local);
    }

    pub fn truncate(&mut self, mark: usize) {
        for local in self.locals.drain(mark..) {
            self.positions.get_mut(local.name).and_then(Vec::pop);
        }
    }

    /// The locals that were declared after `mark`.
    pub fn since(&self, mark: usize) -> Vec<Local<'s>> {
        self.locals[mark..].to_vec()
    }

    pub fn visible(&self) -> &[Local<'s>] {
        &self.locals[self.frame..]
    }

    pub fn get(&self, name: &str) -> Option<&Local<'s>> {
        let at = *self.positions.get(name)?.last()?;
        (at >= self.frame).then(|| &self.locals[at])
    }
}

/// The static variables among `locals`.
pub(super) fn bindings(locals: &[Local<'_>]) -> Vec<Binding> {
    let binding = |local: &Local<'_>| match &local.kind {
        LocalKind::Static(sort, value) if local.name != "_" => {
            Some(Binding { name: local.name.into(), sort: sort.clone(), value: *value })
        }
        _ => None,
    };
    locals.iter().filter_map(binding).collect()
}

impl<'s> Unroller<'s> {
    /// Runs `work` where only top-level names are visible.
    pub(super) fn at_top_level<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.scope.mark();
        let frame = std::mem::replace(&mut self.scope.frame, mark);
        let in_def = std::mem::replace(&mut self.scope.in_def, true);
        let result = work(self);
        self.scope.truncate(mark);
        (self.scope.frame, self.scope.in_def) = (frame, in_def);
        result
    }

    /// Runs `work` with more locals in scope.
    pub(super) fn with_locals<T>(
        &mut self,
        locals: &[Local<'s>],
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.scoped(|this| {
            locals.iter().for_each(|local| this.scope.push(local.clone()));
            work(this)
        })
    }

    /// Runs `work`, and forgets the locals that it declares.
    pub(super) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.scope.mark();
        let result = work(self);
        self.scope.truncate(mark);
        result
    }

    pub(super) fn bind(&mut self, name: &'s Name, meaning: Deferred, kind: LocalKind) {
        self.scope.push(Local { name: &name.text, meaning, kind });
    }

    pub(super) fn bind_static(&mut self, name: &'s Name, sort: Sort, value: i64) {
        let meaning = Deferred::pure(Some(Value::Scalar(self.graph.constant(value), sort.clone())));
        self.bind(name, meaning, LocalKind::Static(sort, value));
    }

    /// Binds a name to something that is known only at run time.
    pub(super) fn bind_varying(&mut self, name: &'s Name, value: Option<Value>) {
        let effects = [Effect::Varies(name.span)].into();
        self.bind(name, Deferred { value, effects }, LocalKind::Other);
    }

    pub(super) fn abbreviate(
        &mut self,
        name: &'s Name,
        body: Span,
        work: impl FnOnce(&mut Self) -> Option<Value>,
    ) {
        let meaning = self.defer(work);
        self.bind(name, meaning, LocalKind::Abbreviation(body));
    }

    /// The agent whose protocol is at hand.
    pub(super) fn own_agent(&self) -> Option<AgentId> {
        match self.context {
            Context::Step(agent) | Context::OwnInit(agent) => Some(agent),
            _ => None,
        }
    }

    /// An agent's variable of this name, as a position in the layout.
    pub(super) fn variable_of(&self, agent: AgentId, name: &str) -> Option<usize> {
        let agent = &self.layout.agents[agent];
        let declared = &self.system.protocols[agent.protocol].vars;
        agent.variables.clone().nth(declared.iter().position(|var| var.name.text == name)?)
    }

    /// The variable that a name stands for here, if no local hides it.
    pub(super) fn variable_named(&self, name: &str) -> Option<usize> {
        if self.scope.get(name).is_some() {
            return None;
        }
        let agent = self.own_agent().filter(|_| !self.scope.in_def);
        match (agent.and_then(|agent| self.variable_of(agent, name)), self.symbols.get(name)) {
            (Some(own), _) => Some(own),
            (None, Some(&Symbol::Var(variable))) => Some(variable),
            _ => None,
        }
    }

    pub(super) fn name(&mut self, name: &'s Name, expr: &'s Expr) -> Option<Value> {
        if let Some(Local { meaning, kind, .. }) = self.scope.get(&name.text).cloned() {
            let definition = match kind {
                LocalKind::Abbreviation(body) => Some(("let", name.text.as_str(), body)),
                _ => None,
            };
            return self.release(&meaning, expr.span, definition);
        }
        if let Some(variable) = self.variable_named(&name.text) {
            return self.variable(variable, expr);
        }
        match *self.symbols.get(name.text.as_str())? {
            symbol @ (Symbol::Param(_) | Symbol::Const(_)) => self.constant(symbol),
            Symbol::Def(_) => self.call(name, &[], expr.span),
            Symbol::Protocol(protocol) => self.agents_of(protocol, expr.span),
            Symbol::Alias(_) | Symbol::Enum(_) | Symbol::Struct(_) | Symbol::Var(_) => None,
        }
    }

    pub(super) fn variable(&mut self, variable: usize, expr: &Expr) -> Option<Value> {
        self.effects.push(Effect::Varies(expr.span));
        self.store.get(variable)?.clone()
    }

    fn agents_of(&mut self, protocol: usize, span: Span) -> Option<Value> {
        let Some(agents) = self.layout.families.get(protocol) else {
            let help = "the size of a family may rest on params and on consts that name no agent";
            return self.refuse(Diagnostic::new(span, "no agent can be named here").help(help));
        };
        let first = agents.clone().next()?;
        Some(match self.system.protocols[protocol].family {
            Some(_) => Value::Family(protocol),
            None => Value::Agent(first),
        })
    }

    /// A field of a value, or a variable of an agent.
    pub(super) fn field(&mut self, base: &'s Expr, name: &Name, expr: &'s Expr) -> Option<Value> {
        let agent = match self.evaluate(base)? {
            Value::Agent(agent) => agent,
            value => return value.parts().get(field_position(value.form()?, name)?).cloned(),
        };
        self.effects.push(Effect::Varies(expr.span));
        if self.context == Context::Transition {
            let text = expression_text(expr);
            let message = format!("`transition` sees no agent's variables, such as `{text}`");
            let help = "have the agent `emit` the value as a payload, and read it with `if let`";
            return self.refuse(Diagnostic::new(expr.span, message).help(help));
        }
        let variable = self.variable_of(agent, &name.text)?;
        self.variable(variable, expr)
    }

    pub(super) fn arguments(&mut self, args: &'s [Expr]) -> Vec<Deferred> {
        args.iter().map(|arg| self.defer(|this| this.evaluate(arg))).collect()
    }

    pub(super) fn call(&mut self, name: &Name, args: &'s [Expr], span: Span) -> Option<Value> {
        let Symbol::Def(position) = *self.symbols.get(name.text.as_str())? else { return None };
        let def = &self.system.defs[position];
        if def.params.len() != args.len() {
            return None;
        }
        let key = (position, self.arguments(args));
        let size = |arg: &Deferred| arg.value.as_ref().map_or(0, Value::size);
        let known = self.expansions.get(&key).cloned();
        let upkeep = if known.is_none() { OPERATIONS_PER_EXPANSION } else { 0 };
        self.charge(upkeep + key.1.iter().map(size).sum::<usize>() / 16, span)?;
        let expansion = known.unwrap_or_else(|| {
            let expansion = self.at_top_level(|this| {
                for (param, arg) in def.params.iter().zip(&key.1) {
                    this.bind(param, arg.clone(), LocalKind::Other);
                }
                this.defer(|this| this.evaluate(&def.body))
            });
            self.expansions.insert(key, expansion.clone());
            expansion
        });
        self.release(&expansion, span, Some(("def", &def.name.text, def.body.span)))
    }
}
