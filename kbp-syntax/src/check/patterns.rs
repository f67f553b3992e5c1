//! Patterns: whether they fit their subject, and the types of the names that they bind.

use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{
    Arm, Condition, Constructor, Expr, ExprKind, Matching, Name, Parts, Pattern, PatternKind,
};
use kbp_model::walk::subpatterns;

use super::Checker;
use super::ty::{Compound, Ty};
use crate::wording::{counted, mistake};

type Bound<'a> = Vec<(&'a Name, Ty)>;

/// What patterns are tried on.
pub(super) enum Subject {
    Value(Ty),
    /// The action of an agent that follows one of these protocols.
    Action(Vec<usize>),
}

fn is_rest(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Binding(_, Some(inner)) => matches!(inner.kind, PatternKind::Rest),
        kind => matches!(kind, PatternKind::Rest),
    }
}

/// How many of so many fields `items` stand for: all, if there is room for a `..` among them.
fn stands_for(items: &[Pattern], fields: usize) -> usize {
    if items.iter().any(is_rest) { fields.max(items.len() - 1) } else { items.len() }
}

impl<'a> Checker<'a> {
    pub(super) fn subject(&mut self, expr: &'a Expr) -> Subject {
        match &expr.kind {
            ExprKind::Action(agent) => Subject::Action(self.agent(agent).to_vec()),
            _ => Subject::Value(self.expr(expr)),
        }
    }

    /// Checks a pattern and its guard. Its names are bound until the enclosing scope ends.
    pub(super) fn bind_pattern(
        &mut self,
        subject: &Subject,
        pattern: &'a Pattern,
        guard: Option<&'a Expr>,
    ) {
        let mut bound = Bound::new();
        self.pattern(pattern, subject, &mut bound);
        self.distinct("the name", bound.iter().map(|it| it.0));
        for (name, ty) in bound {
            self.bind(name, ty, "part of a pattern");
        }
        if let Some(guard) = guard {
            self.formula(guard, "a guard");
        }
    }

    pub(super) fn matching(&mut self, matching: &'a Matching) {
        let subject = self.subject(&matching.subject);
        self.bind_pattern(&subject, &matching.pattern, matching.guard.as_ref());
    }

    pub(super) fn condition(&mut self, condition: &'a Condition) {
        match condition {
            Condition::Test(test) => _ = self.formula(test, "a condition"),
            Condition::Let(matching) => self.matching(matching),
        }
    }

    /// Checks a `match`, and gives what `body` makes of each arm.
    pub(super) fn arms<T, R>(
        &mut self,
        subject: &'a Expr,
        arms: &'a [Arm<T>],
        mut body: impl FnMut(&mut Self, &'a T) -> R,
    ) -> Vec<R> {
        let subject = self.subject(subject);
        for pair in arms.windows(2) {
            if let (PatternKind::Binding(name, None), None) =
                (&pair[0].pattern.kind, &pair[0].guard)
                && !self.names_a_variant(name)
            {
                let text = &name.text;
                let message =
                    format!("`{text}` takes every value here, so no later arm is reached");
                let help = format!(
                    "to compare with `{text}`, write `v if v == {text}`; or make this the last arm"
                );
                self.report(Diagnostic::new(name.span, message).help(help));
            }
        }
        let each = arms.iter().map(|arm| {
            self.scoped(|checker| {
                checker.bind_pattern(&subject, &arm.pattern, arm.guard.as_ref());
                body(checker, &arm.body)
            })
        });
        each.collect()
    }

    fn pattern(&mut self, pattern: &'a Pattern, subject: &Subject, bound: &mut Bound<'a>) {
        let span = pattern.span;
        match (&pattern.kind, subject) {
            (PatternKind::Wild, _) => {}
            (PatternKind::Or(cases), _) => self.alternatives(cases, subject, bound),
            (
                PatternKind::Construct(Constructor::Action(action), Parts::Positional(items)),
                Subject::Action(protocols),
            ) => {
                let errors = self.errors.len();
                let declared = self.payload(protocols, action).map_or(0, |types| types.len());
                self.errors.truncate(errors);
                let types = self.payload_of_size(protocols, action, stands_for(items, declared));
                self.in_order(items, &types, bound);
            }
            (_, Subject::Action(_)) => {
                self.report(Diagnostic::new(span, "expected the name of an action, or `_`"));
            }
            (_, &Subject::Value(ty)) => self.value_pattern(pattern, ty, bound),
        }
    }

    fn part(&mut self, pattern: &'a Pattern, ty: Ty, bound: &mut Bound<'a>) {
        self.pattern(pattern, &Subject::Value(ty), bound);
    }

    fn value_pattern(&mut self, pattern: &'a Pattern, ty: Ty, bound: &mut Bound<'a>) {
        let span = pattern.span;
        let is_checked = match &pattern.kind {
            PatternKind::Wild | PatternKind::Or(_) => true,
            PatternKind::Rest => {
                let help = "write `_` for any value";
                self.report(
                    Diagnostic::new(span, "`..` stands only among fields or elements").help(help),
                );
                true
            }
            PatternKind::Binding(name, inner) => {
                self.refuse_variant_as_binding(name);
                bound.push((name, ty));
                inner.iter().for_each(|inner| self.part(inner, ty, bound));
                true
            }
            PatternKind::Value(value) => {
                let found = self.expr(value);
                self.fits(found, ty, span);
                true
            }
            PatternKind::Range { low, high, .. } => {
                low.iter()
                    .chain(high)
                    .for_each(|end| _ = self.integer(end, "the bound of a range"));
                self.fits(Ty::INT, ty, span);
                true
            }
            PatternKind::Array(items) => {
                let fits = self.fits(Ty::UNKNOWN.array(), ty, span) && !ty.has_agents();
                let element = self.compounds.element(ty).filter(|_| fits).unwrap_or(Ty::UNKNOWN);
                self.refuse_second_rest(items);
                for item in items {
                    match &item.kind {
                        PatternKind::Binding(name, _) if is_rest(item) => {
                            bound.push((name, element.array()))
                        }
                        PatternKind::Rest => {}
                        _ => self.part(item, element, bound),
                    }
                }
                true
            }
            PatternKind::Construct(constructor, parts) => {
                self.constructed(constructor, parts, ty, span, bound).is_some()
            }
        };
        if !is_checked {
            subpatterns(pattern, &mut |inner| {
                if !is_rest(inner) {
                    self.part(inner, Ty::UNKNOWN, bound);
                }
            });
        }
    }

    /// Requires that a pattern for `found` fit a subject of the type `wanted`.
    fn fits(&mut self, found: Ty, wanted: Ty, span: Span) -> bool {
        let fits = self.unify(found, wanted).is_some();
        if !fits {
            let message = format!(
                "this pattern is for {}, but it is tried on {}",
                self.describe(found),
                self.describe(wanted)
            );
            let help = match self.compounds.get(wanted) {
                Some(Compound::Option(_)) => "write `Some(…)` or `None`",
                _ => "write a pattern of that type, or `_`",
            };
            self.report(mistake(span, message, Some(help.into())));
        }
        fits
    }

    /// `None` if the pattern has a mistake, and its parts are still to be checked.
    fn constructed(
        &mut self,
        constructor: &Constructor,
        parts: &'a Parts<Pattern>,
        ty: Ty,
        span: Span,
        bound: &mut Bound<'a>,
    ) -> Option<()> {
        let known = self.compounds.get(ty);
        let (items, types) = match (constructor, parts) {
            (Constructor::Some | Constructor::None, Parts::Positional(items)) => {
                let option = self.compounds.make(Compound::Option(Ty::UNKNOWN));
                self.fits(option, ty, span).then_some(())?;
                let payload =
                    if let Some(Compound::Option(payload)) = known { payload } else { Ty::UNKNOWN };
                let types =
                    Vec::from_iter(matches!(constructor, Constructor::Some).then_some(payload));
                if stands_for(items, types.len()) != types.len() {
                    let message = format!(
                        "this has {}, found {}",
                        counted(types.len(), "field"),
                        items.len()
                    );
                    self.report(
                        Diagnostic::new(span, message).help("write `Some(pattern)` or `None`"),
                    );
                    return None;
                }
                (items, types)
            }
            (Constructor::Tuple, Parts::Positional(items)) => {
                let fields = if let Some(Compound::Tuple(fields)) = known {
                    fields.to_vec()
                } else {
                    Vec::new()
                };
                let open = vec![Ty::UNKNOWN; stands_for(items, fields.len())];
                let tuple = self.compounds.make(Compound::Tuple(open.clone().into()));
                self.fits(tuple, ty, span).then_some(())?;
                (items, if fields.is_empty() { open } else { fields })
            }
            (Constructor::Some | Constructor::None, _) => {
                self.report(
                    Diagnostic::new(span, "an `Option` has no named field")
                        .help("write `Some(pattern)` or `None`"),
                );
                return None;
            }
            (_, Parts::Positional(items)) => {
                let record = self.record(constructor)?;
                self.fits(record.ty, ty, span).then_some(())?;
                if record.fields.are_named
                    || stands_for(items, record.types.len()) != record.types.len()
                {
                    self.report(record.wrong_form(Some(items.len()), span));
                    return None;
                }
                (items, record.types)
            }
            (_, Parts::Named(fields, rest)) => {
                let record = self.record(constructor)?;
                self.fits(record.ty, ty, span).then_some(())?;
                // `{ .. }` fits any variant, as in Rust.
                if !fields.is_empty() || rest.is_none() {
                    let names = fields.iter().map(|field| &field.0).collect();
                    for ((_, pattern), ty) in
                        fields.iter().zip(self.named_fields(&record, names, rest.is_some(), span))
                    {
                        self.part(pattern, ty, bound);
                    }
                }
                return Some(());
            }
        };
        self.in_order(items, &types, bound);
        Some(())
    }

    /// Checks patterns, one of which may be `..`, against as many types as they stand for.
    fn in_order(&mut self, items: &'a [Pattern], types: &[Ty], bound: &mut Bound<'a>) {
        self.refuse_second_rest(items);
        let mut skipped = 0;
        for (at, item) in items.iter().enumerate() {
            if let PatternKind::Rest = item.kind {
                skipped = types.len() + 1 - items.len();
            } else {
                let is_after = items[..at].iter().any(is_rest);
                let ty = types.get(at + skipped - usize::from(is_after));
                self.part(item, ty.copied().unwrap_or(Ty::UNKNOWN), bound);
            }
        }
    }

    fn refuse_second_rest(&mut self, items: &[Pattern]) {
        if let Some(second) = items.iter().filter(|item| is_rest(item)).nth(1) {
            let help = "write `_` for each of the others";
            self.report(
                Diagnostic::new(second.span, "`..` stands at most once in a list").help(help),
            );
        }
    }

    fn alternatives(&mut self, cases: &'a [Pattern], subject: &Subject, bound: &mut Bound<'a>) {
        let mut first: Option<Bound<'a>> = None;
        for case in cases {
            let mut own = Bound::new();
            self.pattern(case, subject, &mut own);
            let Some(first) = &mut first else {
                first = Some(own);
                continue;
            };
            self.distinct("the name", own.iter().map(|it| it.0));
            let has = |all: &Bound<'_>, name: &Name| all.iter().any(|it| it.0.text == name.text);
            let mut names = first.iter().chain(&own).map(|it| it.0);
            if let Some(name) = names.find(|name| !has(first, name) || !has(&own, name)) {
                let message = format!("`{}` is not bound on every side of the `|`", name.text);
                self.report(
                    Diagnostic::new(name.span, message)
                        .help("give each side an arm of its own, or write `_`"),
                );
            }
            for (name, found) in own {
                if let Some((_, ty)) = first.iter_mut().find(|it| it.0.text == name.text) {
                    self.require(name.span, found, *ty, &format!("`{}`", name.text));
                    *ty = self.unify(*ty, found).unwrap_or(*ty);
                }
            }
        }
        bound.extend(first.into_iter().flatten());
    }

    fn enum_with_variant(&self, name: &Name) -> Option<&'a Name> {
        let mut enums = self.system.enums.iter().enumerate();
        Some(&enums.find(|(at, _)| self.variants.contains_key(&(*at, name.text.as_str())))?.1.name)
    }

    fn names_a_variant(&self, name: &Name) -> bool {
        self.enum_with_variant(name).is_some()
    }

    /// Rust warns of such a name, which looks as if it compared.
    fn refuse_variant_as_binding(&mut self, name: &Name) {
        if let Some(of) = self.enum_with_variant(name) {
            let text = &name.text;
            let message = format!("`{text}` names a value, but here it would stand for any value");
            let help = format!("to compare, write `{}::{text}`; or choose another name", of.text);
            self.report(Diagnostic::new(name.span, message).help(help));
        }
    }
}
