//! What a name means where it stands.

use kbp_model::source::Span;
use kbp_model::symbols::Symbol;
use kbp_model::tree::Name;
use rustc_hash::FxHashMap;

use super::Checker;
use super::ty::Ty;

/// The names in sight besides those of the top level.
#[derive(Default)]
pub(super) struct Scope<'a> {
    /// For each name, its bindings from the outermost in.
    locals: FxHashMap<&'a str, Vec<Local>>,
    bound: Vec<&'a str>,
    /// The protocol whose text this is.
    pub protocol: Option<usize>,
    /// Whether that protocol's variables are in sight, as in its steps and `init`.
    pub sees_own: bool,
    /// Whether this is a statement of `transition` or of a step.
    pub in_statement: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Local {
    pub ty: Ty,
    pub span: Span,
    /// Such as "a `let`".
    pub kind: &'static str,
}

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Local(Local),
    /// A variable of the protocol in scope.
    Own(Ty),
    TopLevel(Symbol),
}

impl Meaning {
    pub fn kind(self) -> &'static str {
        match self {
            Self::Local(local) => local.kind,
            Self::Own(_) => "a variable of this agent",
            Self::TopLevel(Symbol::Param(_)) => "a `param`",
            Self::TopLevel(Symbol::Const(_)) => "a `const`",
            Self::TopLevel(Symbol::Alias(_) | Symbol::Enum(_) | Symbol::Struct(_)) => "a type",
            Self::TopLevel(Symbol::Def(_)) => "a `def`",
            Self::TopLevel(Symbol::Var(_)) => "a variable of the environment",
            Self::TopLevel(Symbol::Protocol(_)) => "a protocol",
        }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn resolve(&mut self, name: &Name) -> Option<Meaning> {
        let text = name.text.as_str();
        if let Some(local) = self.scope.locals.get(text).and_then(|bindings| bindings.last()) {
            return Some(Meaning::Local(*local));
        }
        if let Some(ty) = self.own_members().and_then(|members| members.vars.get(text)) {
            return Some(Meaning::Own(*ty));
        }
        self.top_level(name).map(Meaning::TopLevel)
    }

    pub(super) fn top_level(&mut self, name: &Name) -> Option<Symbol> {
        let symbol = *self.symbols.get(name.text.as_str())?;
        if let Some(mentions) = &mut self.mentions {
            mentions.push((symbol, name.span));
        }
        Some(symbol)
    }

    pub(super) fn type_of(&self, symbol: Symbol) -> Ty {
        self.types.get(&symbol).copied().unwrap_or(Ty::UNKNOWN)
    }

    fn own_members(&self) -> Option<&super::Members<'a>> {
        self.scope.protocol.filter(|_| self.scope.sees_own).map(|at| &self.members[at])
    }

    pub(super) fn names_in_sight(&self) -> impl Iterator<Item = &'a str> {
        let own = self.own_members().into_iter().flat_map(|members| members.vars.keys());
        self.scope.bound.iter().chain(own).chain(self.symbols.keys()).copied()
    }

    /// Binds a name until the end of the enclosing [`Self::scoped`].
    pub(super) fn bind(&mut self, name: &'a Name, ty: Ty, kind: &'static str) {
        self.scope.locals.entry(&name.text).or_default().push(Local { ty, span: name.span, kind });
        self.scope.bound.push(&name.text);
    }

    pub(super) fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.bound.len();
        let result = inner(self);
        for name in self.scope.bound.drain(outer..) {
            self.scope.locals.get_mut(name).and_then(Vec::pop);
        }
        result
    }

    /// Checks text that sees top-level names only.
    pub(super) fn at_top_level<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::take(&mut self.scope);
        let result = inner(self);
        self.scope = outer;
        result
    }
}
