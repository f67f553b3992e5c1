//! The types of expressions.

use kbp_model::limits::NESTING;
use kbp_model::print::expression_text;
use kbp_model::source::{Diagnostic, Span};
use kbp_model::symbols::{Symbol, indexing_enum};
use kbp_model::tree::{Binder, Expr, ExprKind, Fold, Name, Operator, Past, TypeKind};

use super::Checker;
use super::scope::Meaning;
use super::ty::{Base, Compound, Ty};
use crate::wording::mistake;

impl<'a> Checker<'a> {
    /// Requires a boolean. `subject` names the expression's role, such as "a condition".
    pub(super) fn formula(&mut self, expr: &'a Expr, subject: &str) -> Ty {
        self.typed(expr, Ty::BOOL, subject)
    }

    pub(super) fn integer(&mut self, expr: &'a Expr, subject: &str) -> Ty {
        self.typed(expr, Ty::INT, subject)
    }

    pub(super) fn typed(&mut self, expr: &'a Expr, wanted: Ty, subject: &str) -> Ty {
        let found = self.expr(expr);
        self.require(expr.span, found, wanted, subject);
        wanted
    }

    pub(super) fn expr(&mut self, expr: &'a Expr) -> Ty {
        self.within_limits(expr.span, |checker| checker.infer(expr))
    }

    fn infer(&mut self, expr: &'a Expr) -> Ty {
        match &expr.kind {
            ExprKind::Bool(_) => Ty::BOOL,
            ExprKind::Int(_) | ExprKind::Time => Ty::INT,
            ExprKind::Name(name) => self.value(name),
            ExprKind::Variant(of, variant) => self.bare_variant(of, variant, expr.span),
            ExprKind::Call(name, arguments) => self.call(name, arguments, expr.span),
            ExprKind::Index(array, index) => {
                if matches!(&array.kind, ExprKind::List(elements) if elements.is_empty()) {
                    let error = Diagnostic::new(array.span, "`[]` has no element to pick");
                    self.report(error.help("list the elements, as in `[a, b]`"));
                }
                let ty = self.expr(array);
                self.element(ty, array.span, index)
            }
            ExprKind::Field(agent, name) => self.field(agent, name),
            ExprKind::Construct(constructor, parts) => {
                self.construction(constructor, parts, expr.span)
            }
            ExprKind::Method(method, receiver, default) => {
                self.method(*method, receiver, default.as_deref())
            }
            ExprKind::Match(subject, arms) => {
                let types =
                    self.arms(subject, arms, |checker, body| (checker.expr(body), body.span));
                self.common_type(types, "the arms of a `match`")
            }
            ExprKind::Matches(matching) => {
                self.scoped(|checker| checker.matching(matching));
                Ty::BOOL
            }
            ExprKind::Action(_) | ExprKind::Any => Ty::UNKNOWN,
            ExprKind::Not(operand) => self.negation(operand),
            ExprKind::Negate(operand) => self.integer(operand, "the operand of `-`"),
            ExprKind::Chain(first, rest) => self.chain(first, rest),
            ExprKind::If(arms, otherwise) => {
                for (condition, _) in arms {
                    self.formula(condition, "a condition");
                }
                let values = arms.iter().map(|(_, value)| value).chain([&**otherwise]);
                self.alike(values, "the branches of an `if`")
            }
            ExprKind::Extreme(extreme, arguments) => {
                let subject = format!("an argument of `{}`", Fold::Extreme(*extreme).keyword());
                for argument in arguments {
                    self.integer(argument, &subject);
                }
                Ty::INT
            }
            ExprKind::Fold(fold, binder, body) => self.fold(*fold, binder, body),
            ExprKind::List(elements) => {
                let element = self.alike(elements, "the elements of a list");
                self.array_of(element, expr.span)
            }
            ExprKind::Fill(value, length) => {
                let element = self.expr(value);
                self.array_with_length(element, length, expr.span)
            }
            ExprKind::Comprehension(each) => {
                let element = self.under(&each.binders, |checker| checker.expr(&each.expr));
                match self
                    .enum_ranged_over(&each.binders)
                    .filter(|_| !element.has_agents() && element != Ty::UNKNOWN)
                {
                    Some(index) => self.compound(
                        Compound::Table { index, element, takes_integers: true },
                        expr.span,
                    ),
                    None => self.array_of(element, expr.span),
                }
            }
            ExprKind::Does(agent, action, payload) | ExprKind::Did(agent, action, payload) => {
                self.does(agent, action, payload.as_deref())
            }
            ExprKind::Knows(attitude, agent, argument) => {
                self.knows(*attitude, agent.as_deref(), argument, expr.span)
            }
            ExprKind::Group(sharing, group, formula) => self.group(*sharing, group, formula),
            ExprKind::Next(None, value) if self.scope.in_statement => {
                self.next_as_value(value, expr.span)
            }
            ExprKind::Next(ticks, formula) => {
                if let Some(ticks) = ticks {
                    self.integer(ticks, "the number of ticks");
                }
                // Whoever wrote `next(x) == x` expects a value, and need not be told twice.
                let errors = self.errors.len();
                self.temporal("next", formula);
                if self.errors.len() > errors { Ty::UNKNOWN } else { Ty::BOOL }
            }
            ExprKind::Always(formula) => self.temporal("always", formula),
            ExprKind::Eventually(formula) => self.temporal("eventually", formula),
            ExprKind::Modal(modality, formula) => self.temporal(modality.keyword(), formula),
            ExprKind::Past(past @ (Past::Initially | Past::Previous), value) => {
                self.plain_value(past.keyword(), value)
            }
            ExprKind::Past(past, formula) => self.temporal(past.keyword(), formula),
            ExprKind::Until(first, second) | ExprKind::Since(first, second) => {
                let keyword = if let ExprKind::Until(..) = expr.kind { "until" } else { "since" };
                let help = format!("compare it, as in `{keyword}(x < 3, x == 3)`");
                self.modal_argument(keyword, first, &help);
                self.modal_argument(keyword, second, &help)
            }
        }
    }

    /// `next(x)` in a statement, where it looks like the value that `next x = …` gives.
    fn next_as_value(&mut self, value: &'a Expr, span: Span) -> Ty {
        let found = self.expr(value);
        if self.unify(found, Ty::BOOL).is_some() {
            return Ty::BOOL;
        }
        let text = expression_text(value);
        let message =
            format!("`next({text})` speaks of time to come, which a statement cannot read");
        let help = format!(
            "write `{text}` for the present value; a new value that is needed twice can have a `let`"
        );
        self.report(Diagnostic::new(span, message).help(help))
    }

    /// The plain enum whose every value these binders go through, in order.
    fn enum_ranged_over(&self, binders: &[Binder]) -> Option<usize> {
        let [Binder { domain, filter: None, .. }] = binders else { return None };
        let TypeKind::Named(name) = &domain.kind else { return None };
        indexing_enum(self.system, &self.symbols, &ExprKind::Name(name.clone()).into())
    }

    fn value(&mut self, name: &Name) -> Ty {
        match self.resolve(name) {
            Some(Meaning::Local(local)) => local.ty,
            Some(Meaning::Own(ty)) => ty,
            Some(Meaning::TopLevel(Symbol::Def(at))) => self.use_def(at, Vec::new(), name.span),
            Some(Meaning::TopLevel(
                symbol @ (Symbol::Alias(_) | Symbol::Enum(_) | Symbol::Struct(_)),
            )) => {
                let message = format!("expected a value, but `{}` is a type", name.text);
                let help = match symbol {
                    Symbol::Enum(_) => format!("its values are written `{}::Variant`", name.text),
                    Symbol::Struct(_) => {
                        format!("its values are written `{} {{ field: value }}`", name.text)
                    }
                    _ => format!("to range over it, write `forall(v in {}, …)`", name.text),
                };
                self.report(Diagnostic::new(name.span, message).help(help))
            }
            Some(Meaning::TopLevel(symbol)) => self.type_of(symbol),
            None => self.unknown_value(name),
        }
    }

    pub(super) fn variant(&mut self, of: &Name, variant: &Name) -> Ty {
        match self.top_level(of) {
            Some(Symbol::Enum(at)) => {
                if !self.variants.contains_key(&(at, variant.text.as_str())) {
                    self.unknown_variant(at, variant);
                }
                Ty::scalar(Base::Enum(at))
            }
            Some(other) => {
                let help = match (other, self.type_of(other).base) {
                    (Symbol::Protocol(_), _) => Some(format!(
                        "write `{0}.does({1})` for an action, or `{0}.{1}` for a variable",
                        of.text, variant.text
                    )),
                    (_, Base::Enum(at)) => Some(format!(
                        "write `{}::{}`",
                        self.system.enums[at].name.text, variant.text
                    )),
                    _ => None,
                };
                let message = format!("`{}` is not the name of an enum", of.text);
                self.report(mistake(of.span, message, help))
            }
            None => self.unknown_type(of),
        }
    }

    pub(super) fn element(&mut self, array: Ty, span: Span, index: &'a Expr) -> Ty {
        let found = self.expr(index);
        if let Some(Compound::Table { index: of, element, takes_integers }) =
            self.compounds.get(array)
        {
            if !(takes_integers && found == Ty::INT) {
                self.require(
                    index.span,
                    found,
                    Ty::scalar(Base::Enum(of)),
                    "an index of this array",
                );
            }
            return element;
        }
        if array != Ty::UNKNOWN && self.unify(found, Ty::INT).is_none() {
            let mut error = self.mismatch(index.span, found, Ty::INT, "an index");
            if let (Base::Enum(at), false) = (found.base, array.has_agents()) {
                let name = &self.system.enums[at].name.text;
                error = error.help(format!(
                    "to index by the enum, give the array the type `[Element; {name}]`"
                ));
            }
            self.report(error);
        }
        match array {
            Ty { base, rank: rank @ 1.. } => Ty { base, rank: rank - 1 },
            Ty::UNKNOWN => Ty::UNKNOWN,
            _ => {
                let found = self.describe(array);
                let message =
                    format!("only an array or a family has an index, but this is {found}");
                let help = match self.compounds.get(array) {
                    Some(Compound::Tuple(_)) => "the first field of a tuple is `pair.0`",
                    Some(Compound::Option(_)) => {
                        "take the value out first, with `if let Some(v) = …` or `.unwrap()`"
                    }
                    _ => "remove the index",
                };
                self.report(Diagnostic::new(span, message).help(help))
            }
        }
    }

    pub(super) fn array_of(&mut self, element: Ty, span: Span) -> Ty {
        if element.rank < NESTING {
            return element.array();
        }
        self.report(Diagnostic::new(span, format!("an array has at most {NESTING} dimensions")))
    }

    fn negation(&mut self, operand: &'a Expr) -> Ty {
        let found = self.expr(operand);
        if self.unify(found, Ty::BOOL).is_some() {
            return Ty::BOOL;
        }
        let mut error = self.mismatch(operand.span, found, Ty::BOOL, "the operand of `!`");
        if found.rank == 0 && !found.has_agents() {
            error =
                error.help("`!` binds tighter than a comparison: write `!(a == b)` or `a != b`");
        }
        self.report(error)
    }

    fn chain(&mut self, first: &'a Expr, rest: &'a [(Operator, Expr)]) -> Ty {
        use Operator::*;
        let Some((leading, second)) = rest.first() else { return self.expr(first) };
        let (operand, result) = match leading {
            Eq | Ne => return self.equality(*leading, first, second),
            Iff | Implies | Or | And | Xor => (Ty::BOOL, Ty::BOOL),
            Lt | Le | Gt | Ge => (Ty::INT, Ty::BOOL),
            Add | Sub | Mul | Div | Rem => (Ty::INT, Ty::INT),
        };
        let errors = self.errors.len();
        let mut fits = true;
        let terms = rest.iter().map(|(operator, term)| (operator, term));
        for (operator, term) in [(leading, first)].into_iter().chain(terms) {
            let found = self.expr(term);
            // The two operands of `xs < ys` or `2 ^ n` are one mistake.
            let is_echo = !fits && rest.len() == 1;
            if self.unify(found, operand).is_none() && !is_echo {
                fits = false;
                self.report(self.wrong_operand(*operator, term.span, found, operand));
            }
        }
        // Whoever wrote `2 ^ n` expects an integer, and need not be told twice.
        if *leading == Xor && self.errors.len() > errors { Ty::UNKNOWN } else { result }
    }

    fn wrong_operand(&self, operator: Operator, span: Span, found: Ty, wanted: Ty) -> Diagnostic {
        let subject = format!("an operand of `{}`", operator.symbol());
        let error = self.mismatch(span, found, wanted, &subject);
        let is_ordering = operator.precedence() == Operator::Lt.precedence();
        if is_ordering && found.rank > 0 {
            error.help("arrays have `==` and `!=` but no order; compare their elements")
        } else if operator == Operator::Xor && found == Ty::INT {
            error.help("`^` is exclusive or, and binds tighter than `==`; there are no powers")
        } else {
            error
        }
    }

    fn equality(&mut self, operator: Operator, left: &'a Expr, right: &'a Expr) -> Ty {
        let (a, b) = (self.expr(left), self.expr(right));
        let (span, symbol) = (left.span.to(right.span), operator.symbol());
        if a.has_agents() || b.has_agents() {
            let message = format!("`{symbol}` cannot compare agents");
            self.report(Diagnostic::new(span, message).help("compare their indexes or variables"));
        } else if self.unify(a, b).is_none() {
            let message =
                format!("`{symbol}` cannot compare {} with {}", self.describe(a), self.describe(b));
            self.report(mistake(span, message, self.conversion(b, a)));
        }
        Ty::BOOL
    }

    /// The one type that all of `values` must have.
    fn alike(&mut self, values: impl IntoIterator<Item = &'a Expr>, subject: &str) -> Ty {
        let types = values.into_iter().map(|value| (self.expr(value), value.span)).collect();
        self.common_type(types, subject)
    }

    fn common_type(&mut self, types: Vec<(Ty, Span)>, subject: &str) -> Ty {
        let (mut common, mut witness) = (Ty::UNKNOWN, Span::default());
        let mut agree = true;
        for (found, span) in types {
            match self.unify(common, found) {
                Some(both) if both != common => (common, witness) = (both, span),
                None if agree => {
                    agree = false;
                    let (found, common) = (self.describe(found), self.describe(common));
                    let message = format!("{subject} must have one type, but this is {found}");
                    let error = Diagnostic::new(span, message);
                    self.report(error.related(witness, format!("while this is {common}")));
                }
                _ => {}
            }
        }
        if agree { common } else { Ty::UNKNOWN }
    }

    fn fold(&mut self, fold: Fold, binder: &'a Binder, body: &'a Expr) -> Ty {
        let (term, result) = match fold {
            Fold::Forall | Fold::Exists => (Ty::BOOL, Ty::BOOL),
            Fold::Count => (Ty::BOOL, Ty::INT),
            Fold::Sum | Fold::Extreme(_) => (Ty::INT, Ty::INT),
        };
        let subject = format!("the body of `{}`", fold.keyword());
        self.under([binder], |checker| checker.typed(body, term, &subject));
        result
    }

    /// Checks binders, and then what they range over.
    pub(super) fn under<T>(
        &mut self,
        binders: impl IntoIterator<Item = &'a Binder>,
        inner: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.scoped(|checker| {
            for Binder { name, domain, filter } in binders {
                let ty = checker.ty(domain);
                checker.bind(name, ty, "the variable of a `for` or a fold");
                if let Some(filter) = filter {
                    checker.formula(filter, "a filter");
                }
            }
            inner(checker)
        })
    }

    fn temporal(&mut self, keyword: &str, formula: &'a Expr) -> Ty {
        let help = format!("put the whole comparison inside, as in `{keyword}(x == 3)`");
        self.modal_argument(keyword, formula, &help)
    }
}
