//! Which static values can change with the params.

use kbp_model::symbols::{self, Symbol};
use kbp_model::tree::{Binder, Expr, ExprKind, Fields, Name, System, Type, TypeKind};
use kbp_model::walk;
use rustc_hash::FxHashMap;

pub struct Dependence<'s> {
    pub system: &'s System,
    symbols: FxHashMap<&'s str, Symbol>,
    known: FxHashMap<Symbol, bool>,
}

/// The local names in scope, innermost last, each with whether it can change.
type Locals<'s> = Vec<(&'s str, bool)>;

impl<'s> Dependence<'s> {
    pub fn new(system: &'s System) -> Self {
        Self { system, symbols: symbols::table(system), known: FxHashMap::default() }
    }

    pub fn symbol(&self, name: &Name) -> Option<Symbol> {
        self.symbols.get(name.text.as_str()).copied()
    }

    /// Whether the values that `expr` takes, over all agents of `family`, can change.
    pub fn varies(&mut self, expr: &Expr, family: Option<&Binder>) -> bool {
        let index = family.map(|it| (it.name.text.as_str(), self.in_type(&it.domain, &[])));
        self.in_expr(expr, index.as_slice())
    }

    fn in_expr(&mut self, expr: &Expr, locals: &[(&str, bool)]) -> bool {
        let mut found = match &expr.kind {
            ExprKind::Name(name) => match locals.iter().rfind(|local| local.0 == name.text) {
                Some(local) => local.1,
                None => self.in_declaration(name),
            },
            ExprKind::Call(name, _) => self.in_declaration(name),
            ExprKind::Fold(_, binder, body) => return self.under([&**binder], body, locals),
            ExprKind::Comprehension(each) => return self.under(&each.binders, &each.expr, locals),
            _ => false,
        };
        walk::children(expr, &mut |child| found = found || self.in_expr(child, locals));
        found
    }

    fn under<'e>(
        &mut self,
        binders: impl IntoIterator<Item = &'e Binder>,
        body: &Expr,
        outer: &[(&'e str, bool)],
    ) -> bool {
        let mut locals: Locals = outer.to_vec();
        let in_binders = binders.into_iter().any(|binder| {
            let in_domain = self.in_type(&binder.domain, &locals);
            locals.push((&binder.name.text, false));
            in_domain || binder.filter.as_ref().is_some_and(|filter| self.in_expr(filter, &locals))
        });
        in_binders || self.in_expr(body, &locals)
    }

    fn in_type(&mut self, ty: &Type, locals: &[(&str, bool)]) -> bool {
        match &ty.kind {
            TypeKind::Bool => false,
            TypeKind::Option(payload) => self.in_type(payload, locals),
            TypeKind::Tuple(fields) => fields.iter().any(|it| self.in_type(it, locals)),
            TypeKind::Named(name) => self.in_declaration(name),
            TypeKind::Range { low, high, .. } => {
                self.in_expr(low, locals) || self.in_expr(high, locals)
            }
            TypeKind::Array(element, length) => {
                self.in_type(element, locals) || self.in_expr(length, locals)
            }
        }
    }

    fn in_fields(&mut self, fields: &Fields) -> bool {
        fields.list.iter().any(|field| self.in_type(&field.ty, &[]))
    }

    fn in_declaration(&mut self, name: &Name) -> bool {
        let Some(symbol) = self.symbol(name) else { return true };
        if let Some(&known) = self.known.get(&symbol) {
            return known;
        }
        // This stands while the declaration is visited, and so ends a cycle.
        self.known.insert(symbol, true);
        let system = self.system;
        let found = match symbol {
            Symbol::Const(at) => self.in_expr(&system.consts[at].value, &[]),
            Symbol::Alias(at) => self.in_type(&system.aliases[at].ty, &[]),
            // The caller looks at the arguments.
            Symbol::Def(at) => {
                let def = &system.defs[at];
                let locals: Locals = def.params.iter().map(|it| (&*it.text, false)).collect();
                self.in_expr(&def.body, &locals)
            }
            Symbol::Enum(at) => {
                system.enums[at].variants.iter().any(|it| self.in_fields(&it.fields))
            }
            Symbol::Struct(at) => self.in_fields(&system.structs[at].fields),
            Symbol::Param(_) | Symbol::Var(_) | Symbol::Protocol(_) => true,
        };
        self.known.insert(symbol, found);
        found
    }
}
