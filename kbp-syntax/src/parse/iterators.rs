//! Reads a chain such as `xs.iter().all(|x| …)`, to say how it is written as a fold.

use kbp_model::print::expression_text;
use kbp_model::source::Span;
use kbp_model::tree::{
    Binder, Expr, ExprKind, Extreme, Fold, Method, Name, Operator, Type, TypeKind,
};
use kbp_model::walk::{children_mut, mentions};

use super::{Parse, Parser, Reported};
use crate::tokens::Token;

const FOLDS: &str =
    "write a fold, such as `forall(j in 0..N, xs[j] > 0)`, `exists`, `count` or `sum`";

/// The methods that start or make up such a chain.
pub(super) const METHODS: &[&str] =
    &["iter", "into_iter", "all", "any", "filter", "map", "contains"];

fn replace(expr: &mut Expr, name: &str, with: &Expr) {
    match &expr.kind {
        ExprKind::Name(found) if found.text == name => *expr = with.clone(),
        _ => children_mut(expr, &mut |child| replace(child, name, with)),
    }
}

fn joined(left: Expr, operator: Operator, right: Expr) -> Expr {
    ExprKind::Chain(Box::new(left), vec![(operator, right)]).into()
}

impl Parser<'_> {
    /// Refuses the chain that starts at the method `first`, whose parentheses come next.
    pub(super) fn refuse_iterator(&mut self, array: Expr, first: Name) -> Reported {
        if first.text == "map" && !self.second().is(".") {
            let help = "for an option write `if let Some(v) = option { Some(value) } else { None }`, \
                        and for an array `[value for j in 0..N]`";
            return self.refuse(first.span, "there are no iterators or closures", help);
        }
        let length = ExprKind::Method(Method::Len, Box::new(array.clone()), None).into();
        let (low, high) = (Box::new(ExprKind::Int(0).into()), Box::new(length));
        let range = TypeKind::Range { low, high, inclusive: false };
        let kind = self.indexing_enum(&array).map_or(range, TypeKind::Named);
        let domain = Type { kind, span: array.span };
        let element = |index| ExprKind::Index(Box::new(array.clone()), Box::new(index)).into();
        self.refuse_chain(array.span, domain, element, first)
    }

    /// The `Phase` of an array that is declared as `[T; Phase]`.
    fn indexing_enum(&self, array: &Expr) -> Option<Name> {
        let length = self.siblings(self.declared_array(array)? + 1).last()?;
        self.declared.types.contains(length.text.as_str()).then(|| length.to_name())
    }

    /// Where the type of an array opens. Types are not known yet, so this goes by names alone.
    fn declared_array(&self, array: &Expr) -> Option<usize> {
        let after = |name: &str, sign: &str| {
            let found = self.tokens.windows(2).position(|it| it[0].is(name) && it[1].is(sign));
            found.map(|at| at + 2)
        };
        let start = match &array.kind {
            ExprKind::Name(name) | ExprKind::Field(_, name) => after(&name.text, ":")?,
            ExprKind::Index(outer, _) => self.declared_array(outer)? + 1,
            _ => return None,
        };
        let opens = |at: &usize| self.tokens.get(*at).is_some_and(|token| token.is("["));
        Some(start)
            .filter(opens)
            .or_else(|| after(&self.tokens.get(start)?.text, "="))
            .filter(opens)
    }

    /// Refuses `in xs.iter()` and `in (0..N).rev()`, where `name` is what would range over them.
    pub(super) fn refuse_iterator_as_domain(&mut self, name: &Name) -> Parse<()> {
        let ends = ["{", ",", ";", "if", "for", "..", "..="];
        let mut domain = self.siblings(self.at).take_while(|token| !token.is_any(&ends));
        let is_call = |token: &&Token| self.tokens[token.after].is("(");
        let Some(method) = domain.find(|it| it.is_any(&["iter", "rev", "step_by"]) && is_call(it))
        else {
            return Ok(());
        };
        let name = &name.text;
        let help = match method.text.as_str() {
            "iter" => format!("write `j in 0..xs.len()`, and `xs[j]` for `{name}`"),
            _ => format!("write `j in 0..N`, and compute `{name}` from `j`, as in `N - 1 - j`"),
        };
        Err(self.refuse(method.span, "there are no iterators or closures", &help))
    }

    /// Refuses `(0..N).all(…)`, whose range comes next.
    pub(super) fn refuse_range_iterator(&mut self) -> Parse<ExprKind> {
        let domain = self.ty()?;
        self.expect(".")?;
        let first = self.name("a method")?;
        Err(self.refuse_chain(domain.span, domain, |index| index, first))
    }

    fn refuse_chain(
        &mut self,
        start: Span,
        domain: Type,
        element: impl Fn(Expr) -> Expr,
        first: Name,
    ) -> Reported {
        let rest = &self.tokens[self.at..];
        let end = rest.iter().position(|token| token.is(";")).unwrap_or(rest.len());
        let is_free = |name: &&str| {
            !rest[..end].iter().any(|token| token.is(name))
                && !mentions(&element(ExprKind::Int(0).into()), name)
        };
        let index = Name::made(["j", "k", "m", "at"].into_iter().find(is_free).unwrap_or("index"));
        let item = element(ExprKind::Name(index.clone()).into());
        let errors = self.errors.len();
        let fold = self.chain_as_fold(Binder { name: index, domain, filter: None }, item, first);
        self.errors.truncate(errors);
        let help = fold.map_or(FOLDS.into(), |fold| format!("write `{}`", expression_text(&fold)));
        self.refuse(self.since(start), "there are no iterators or closures", &help)
    }

    fn chain_as_fold(
        &mut self,
        mut binder: Binder,
        mut item: Expr,
        mut method: Name,
    ) -> Parse<Expr> {
        let (fold, body) = loop {
            match method.text.as_str() {
                "all" => break (Fold::Forall, self.closure(&item)?),
                "any" => break (Fold::Exists, self.closure(&item)?),
                "contains" => {
                    let wanted = self.as_closure(Self::expr)?;
                    break (Fold::Exists, joined(item, Operator::Eq, wanted));
                }
                "map" => item = self.closure(&item)?,
                "filter" => {
                    let test = self.closure(&item)?;
                    let earlier = binder.filter.take();
                    binder.filter =
                        Some(earlier.into_iter().fold(test, |b, a| joined(a, Operator::And, b)));
                }
                word => {
                    self.group("(", |_| Ok(()))?;
                    match word {
                        "iter" | "into_iter" | "copied" | "cloned" => {}
                        "count" => {
                            break (
                                Fold::Count,
                                binder.filter.take().unwrap_or(ExprKind::Bool(true).into()),
                            );
                        }
                        "sum" => break (Fold::Sum, item),
                        "min" => break (Fold::Extreme(Extreme::Min), item),
                        "max" => break (Fold::Extreme(Extreme::Max), item),
                        _ => return Err(Reported),
                    }
                }
            }
            self.expect(".")?;
            method = self.name("a method")?;
        };
        Ok(ExprKind::Fold(fold, Box::new(binder), Box::new(body)).into())
    }

    /// The body of `(|x| body)`, with `item` for `x`.
    fn closure(&mut self, item: &Expr) -> Parse<Expr> {
        self.as_closure(|parser| {
            parser.expect("|")?;
            while parser.eat("&") || parser.eat("&&") {}
            let name = parser.binding("a name")?;
            parser.expect("|")?;
            let mut body = if parser.is("{") { parser.value_block()? } else { parser.expr()? };
            replace(&mut body, &name.text, item);
            Ok(body)
        })
    }

    fn as_closure(&mut self, inner: impl FnOnce(&mut Self) -> Parse<Expr>) -> Parse<Expr> {
        let outer = std::mem::replace(&mut self.in_closure, true);
        let result = self.group("(", inner);
        self.in_closure = outer;
        result
    }
}
