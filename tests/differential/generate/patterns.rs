//! Patterns, and the `match`es and `let`s that they stand in.

use super::constructs::Construct::*;
use super::vocabulary::{COLOURS, Scope, Term, Ty, Variant};
use super::writer::Writer;

/// A pattern with its guard, and the scope of what it leads to.
pub type Head = (String, Scope);

impl Writer {
    /// Something to match: mostly data.
    pub fn subject(&mut self, scope: &Scope) -> Option<Term> {
        let is_small = |ty: &Ty| ty.value_count() <= 9;
        match self.rng.below(8) {
            0 | 1 => self.known(scope, &is_small),
            2 => {
                let [a, b] = [(); 2].map(|()| self.read(scope, 0, &|ty| ty.value_count() <= 3));
                let (a, b) = a.zip(b)?;
                Some(Term::new(
                    format!("({}, {})", a.text, b.text),
                    Ty::Pair(a.ty.into(), b.ty.into()),
                ))
            }
            3 => self.read(scope, 0, &is_small),
            _ => self.read(scope, 0, &Ty::is_data),
        }
    }

    /// The heads of a `match` that misses no value.
    pub fn heads(&mut self, ty: &Ty, scope: &Scope) -> Vec<Head> {
        let mut heads = Vec::new();
        for _ in 0..self.rng.pick(&[0, 1, 1, 2]) {
            let mut inner = scope.clone();
            heads.push((self.guarded_pattern(ty, &mut inner), inner));
        }
        let variants = ty.variants();
        if variants.is_empty() || !heads.is_empty() && self.rng.percent(50) {
            let mut inner = scope.clone();
            heads.push((self.name_or_wildcard(ty, &mut inner), inner));
            return heads;
        }
        self.note(MatchWithoutWildcard);
        for variant in variants {
            let mut inner = scope.clone();
            heads.push((self.unpacking(&variant, &mut inner), inner));
        }
        heads
    }

    /// The same for an agent's action, with the subject.
    pub fn action_heads(&mut self, scope: &Scope) -> (String, Vec<Head>) {
        self.note(MatchAction);
        let protocol = self.rng.pick(&self.protocols);
        let subject = format!("{}.action", self.member(&protocol, scope));
        let mut heads = Vec::new();
        for _ in 0..2 {
            let ((action, payload), mut inner) = (self.rng.pick(&protocol.actions), scope.clone());
            let parts =
                Vec::from_iter(payload.iter().map(|ty| self.refutable(ty, &mut inner, true)));
            let parts =
                if parts.is_empty() { String::new() } else { format!("({})", parts.join(", ")) };
            heads.push((format!("{action}{parts}"), inner));
        }
        heads.push(("_".into(), scope.clone()));
        (subject, heads)
    }

    /// An expression that takes data apart. `body` writes each value that it can have.
    pub fn match_expression(
        &mut self,
        scope: &Scope,
        mut body: impl FnMut(&mut Self, &Scope) -> String,
    ) -> Option<String> {
        let subject = self.subject(scope)?;
        if self.rng.percent(30) {
            self.note(IfLetExpression);
            let mut inner = scope.clone();
            let pattern = self.refutable(&subject.ty, &mut inner, true);
            let [then, otherwise] = [&inner, scope].map(|scope| body(self, scope));
            return Some(format!(
                "(if let {pattern} = {} {{ {then} }} else {{ {otherwise} }})",
                subject.text
            ));
        }
        self.note(MatchExpression);
        let heads = self.heads(&subject.ty, scope);
        let arms = heads.iter().map(|(head, scope)| format!("{head} => {}", body(self, scope)));
        Some(format!("(match {} {{ {} }})", subject.text, Vec::from_iter(arms).join(", ")))
    }

    /// The condition of an `if let` or a `while let`, whose bindings join the scope.
    pub fn let_condition(&mut self, subject: &Term, scope: &mut Scope) -> String {
        format!("let {} = {}", self.refutable(&subject.ty, scope, true), subject.text)
    }

    /// `let (a, b) = pair;`.
    pub fn destructuring(&mut self, scope: &mut Scope) -> Option<String> {
        let subject = self.read(&scope.safe(), 0, &|ty| !ty.fields().is_empty())?;
        self.note(Destructuring);
        Some(format!(
            "let {} = {};",
            self.unpacking(&subject.ty.variants()[0], scope),
            subject.text
        ))
    }

    pub fn guarded_pattern(&mut self, ty: &Ty, scope: &mut Scope) -> String {
        let pattern = self.refutable(ty, scope, true);
        if !self.rng.percent(35) {
            return pattern;
        }
        self.note(PatternGuard);
        format!("{pattern} if {}", self.formula(scope, 0))
    }

    /// A pattern that may well fail.
    fn refutable(&mut self, ty: &Ty, scope: &mut Scope, may_bind: bool) -> String {
        match self.rng.below(10) {
            0 => {
                self.note(OrPattern);
                let [a, b] = [(); 2].map(|()| self.outermost(ty, scope, false));
                format!("({a} | {b})")
            }
            1 if may_bind => {
                self.note(NamedPattern);
                let inner = self.outermost(ty, scope, false);
                format!("{} @ {inner}", bind(ty, scope))
            }
            2 | 3 if may_bind && let Some(template) = either_way(ty) => {
                self.note(OrPatternThatBinds);
                template.replace('$', &bind(&Ty::Bool, scope))
            }
            _ => self.outermost(ty, scope, may_bind),
        }
    }

    /// A pattern that tests the outermost layer of a value.
    fn outermost(&mut self, ty: &Ty, scope: &mut Scope, may_bind: bool) -> String {
        let mut part = |this: &mut Self, ty: &Ty| match this.rng.percent(50) {
            true if may_bind => this.name_or_wildcard(ty, scope),
            true => "_".into(),
            false => {
                this.note_if(ty.is_data(), NestedPattern);
                this.refutable(ty, scope, may_bind)
            }
        };
        match *ty {
            Ty::Bool => self.literal(ty),
            Ty::Colour => self.rng.pick(&COLOURS).into(),
            Ty::Int(low, high) => {
                let from = self.rng.between(low, high);
                let to = self.rng.between(from, high);
                let forms = [
                    format!("{from}"),
                    format!("{from}..={to}"),
                    format!("{from}..{}", to + 1),
                    format!("..={to}"),
                ];
                let form = self.rng.pick(&forms);
                self.note(if form.contains("..") { RangePattern } else { LiteralPattern });
                form
            }
            Ty::Array(ref element, _) | Ty::ByColour(ref element) => {
                self.note(ArrayPattern);
                let [a, b] = [(); 2].map(|()| part(self, element));
                format!("[{a}, .., {b}]")
            }
            _ => {
                let variant = self.rng.pick(&ty.variants());
                if variant.fields.len() > 1 && self.rng.percent(30) {
                    self.note(RestPattern);
                    let (name, ty) = &variant.fields[1];
                    let (path, last) = (variant.path, part(self, ty));
                    return match variant.is_named() {
                        true => format!("{path} {{ {name}: {last}, .. }}"),
                        false => format!("{path}(.., {last})"),
                    };
                }
                variant.written(&Vec::from_iter(variant.fields.iter().map(|it| part(self, &it.1))))
            }
        }
    }

    /// A pattern for all the values of one variant.
    fn unpacking(&mut self, variant: &Variant, scope: &mut Scope) -> String {
        let parts = variant.fields.iter().map(|field| self.name_or_wildcard(&field.1, scope));
        variant.written(&Vec::from_iter(parts))
    }

    fn name_or_wildcard(&mut self, ty: &Ty, scope: &mut Scope) -> String {
        if self.rng.percent(25) { "_".into() } else { bind(ty, scope) }
    }
}

fn bind(ty: &Ty, scope: &mut Scope) -> String {
    let name = scope.fresh_name();
    scope.locals.push(Term::new(&name, ty.clone()));
    scope.has_held_value = true;
    name
}

/// Alternatives that each bind a boolean, for which `$` stands.
fn either_way(ty: &Ty) -> Option<&'static str> {
    match ty {
        Ty::Packet => Some("(Packet::Data($, _) | Packet::Ack { bit: $ })"),
        Ty::Pair(a, b) if **a == Ty::Bool && **b == Ty::Bool => Some("(($, _) | (_, $))"),
        Ty::Array(element, _) if **element == Ty::Bool => Some("([$, ..] | [.., $])"),
        _ => None,
    }
}
