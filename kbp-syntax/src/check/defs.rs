//! Uses of a `def`, whose body is checked once for each tuple of argument types.

use kbp_model::limits::{EXPANDED_NESTING, UNROLLED_SIZE};
use kbp_model::source::{Diagnostic, Span};
use kbp_model::symbols::Symbol;
use kbp_model::tree::{Expr, Name};
use rustc_hash::FxHashMap;

use super::Checker;
use super::scope::Meaning;
use super::ty::Ty;
use crate::wording::counted;

#[derive(Default)]
pub(super) struct Expansions {
    /// By def and argument types: the result, or the first mistake in the body.
    known: FxHashMap<(usize, Vec<Ty>), Result<Ty, Diagnostic>>,
    /// How many uses are being expanded.
    open: usize,
    /// How many expressions enclose the current one, through those uses.
    depth: usize,
    /// How many expressions have been checked in expansions.
    work: usize,
}

impl<'a> Checker<'a> {
    /// Checks one expression, unless substitution has grown past a limit.
    pub(super) fn within_limits(&mut self, span: Span, inner: impl FnOnce(&mut Self) -> Ty) -> Ty {
        if self.expansions.open > 0 {
            self.expansions.work += 1;
            let excess = if self.expansions.depth >= EXPANDED_NESTING {
                Some(format!("nest more than {EXPANDED_NESTING} levels deep"))
            } else {
                let is_too_large = self.expansions.work > UNROLLED_SIZE;
                is_too_large.then(|| format!("come to more than {UNROLLED_SIZE} operations"))
            };
            if let Some(excess) = excess {
                let message = format!("once substituted, the definitions {excess}");
                return self
                    .report(Diagnostic::new(span, message).help("use fewer layers of `def`"));
            }
        }
        self.expansions.depth += 1;
        let ty = inner(self);
        self.expansions.depth -= 1;
        ty
    }

    pub(super) fn def_body(&mut self, at: usize, arguments: &[Ty]) -> Ty {
        let def = &self.system.defs[at];
        self.at_top_level(|checker| {
            for (name, ty) in def.params.iter().zip(arguments) {
                checker.bind(name, *ty, "a parameter");
            }
            checker.expr(&def.body)
        })
    }

    pub(super) fn call(&mut self, name: &Name, arguments: &'a [Expr], span: Span) -> Ty {
        let arguments = arguments.iter().map(|argument| self.expr(argument)).collect();
        match self.resolve(name) {
            Some(Meaning::TopLevel(Symbol::Def(at))) => self.use_def(at, arguments, span),
            Some(other) => {
                let message =
                    format!("`{}` is {}, and takes no arguments", name.text, other.kind());
                let help = format!("an element is written `{}[j]`", name.text);
                self.report(Diagnostic::new(name.span, message).help(help))
            }
            None => self.unknown_function(name),
        }
    }

    pub(super) fn use_def(&mut self, at: usize, arguments: Vec<Ty>, span: Span) -> Ty {
        let def = &self.system.defs[at];
        let name = &def.name.text;
        if arguments.len() != def.params.len() {
            let wanted = counted(def.params.len(), "argument");
            let message = format!("`{name}` takes {wanted}, found {}", arguments.len());
            let params: Vec<_> = def.params.iter().map(|param| param.text.as_str()).collect();
            let help = match params.is_empty() {
                true => format!("write `{name}`"),
                false => format!("write `{name}({})`", params.join(", ")),
            };
            let error = Diagnostic::new(span, message).help(help);
            return self.report(error.related(def.name.span, format!("`{name}` is defined here")));
        }
        let Some(&general) = self.types.get(&Symbol::Def(at)) else { return Ty::UNKNOWN };
        if arguments.iter().all(|ty| *ty == Ty::UNKNOWN) {
            return general;
        }
        match self.expand(at, arguments) {
            Ok(ty) => ty,
            // Only the outermost use was written with the offending arguments.
            Err(cause) if self.expansions.open > 0 => self.report(cause),
            Err(cause) => {
                let message = format!("`{name}` cannot take these arguments: {}", cause.message);
                let error = crate::wording::mistake(span, message, cause.help);
                self.report(error.related(cause.span, format!("reached through `{name}`")))
            }
        }
    }

    fn expand(&mut self, at: usize, arguments: Vec<Ty>) -> Result<Ty, Diagnostic> {
        let key = (at, arguments);
        if let Some(known) = self.expansions.known.get(&key) {
            return known.clone();
        }
        let errors = self.errors.len();
        self.expansions.open += 1;
        let ty = self.def_body(at, &key.1);
        self.expansions.open -= 1;
        let result = self.errors.drain(errors..).next().map_or(Ok(ty), Err);
        self.expansions.known.insert(key, result.clone());
        result
    }
}
