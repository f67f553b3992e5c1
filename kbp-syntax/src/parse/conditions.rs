//! What follows `if` or `while`: a test, a `let`, or a chain of those.

use kbp_model::source::Span;
use kbp_model::tree::{
    Arm, Condition, Constructor, Expr, ExprKind, Matching, Name, Operator, Parts, Pattern,
    PatternKind,
};
use kbp_model::walk::bound_names;
use rustc_hash::FxHashSet;

use super::{Parse, Parser};

impl Parser<'_> {
    pub(super) fn condition(&mut self) -> Parse<Condition> {
        let start = self.peek().span;
        let test = if self.is("let") { None } else { Some(self.conjuncts()?) };
        if !self.is("let") && !self.is_at_further_let() {
            let test = test.expect("what is no `let` is a test");
            return Ok(Condition::Test(self.operations_after(test, 0)?));
        }
        let mut links = Vec::new();
        while self.is("let") && links.is_empty() || self.is_at_further_let() {
            self.eat("&&");
            // Each link nests in the one before, although the chain is flat.
            self.reach(self.depth + links.len())?;
            links.push(self.link()?);
        }
        if self.operator().is_some() {
            let help = "only `&&` can follow a `let`; put the further condition in parentheses";
            return Err(self.report(self.expectation("`{`").help(help)));
        }
        Ok(Condition::Let(Box::new(match (test, &links[..]) {
            (None, [_]) => links.remove(0),
            (test, _) => as_one(test, links, self.since(start)),
        })))
    }

    fn is_at_further_let(&self) -> bool {
        self.is("&&") && self.second().is("let")
    }

    /// Tests with `&&` between them, up to the next `let`.
    fn conjuncts(&mut self) -> Parse<Expr> {
        let tighter = Operator::And.precedence() + 1;
        let (first, mut rest) = (self.operations(tighter)?, Vec::new());
        while !self.is_at_further_let() && self.eat("&&") {
            rest.push((Operator::And, self.operations(tighter)?));
        }
        if rest.is_empty() {
            return Ok(first);
        }
        Ok(self.node(first.span, ExprKind::Chain(Box::new(first), rest)))
    }

    /// A `let`, with the tests that follow it.
    fn link(&mut self) -> Parse<Matching> {
        const EXAMPLE: &str = "if let Some(value) = place { … }";
        self.skip();
        // The subject says how the pattern is read, so it is parsed first.
        let start = self.at;
        while !self.peek().ends_group() && !self.peek().is_any(&["=", ":=", "==", ";"]) {
            self.skip();
        }
        let equals = self.at;
        if self.is(";") || self.peek().ends_group() {
            self.at = start;
            self.pattern()?;
        }
        self.equals(EXAMPLE)?;
        let subject = self.operations(Operator::And.precedence() + 1)?;
        let subject = self.subject(subject, start);
        let end = std::mem::replace(&mut self.at, start);
        let pattern = self.pattern_for(&subject)?;
        if self.at != equals {
            return Err(self.report(self.expectation("`=`").help(format!("write `{EXAMPLE}`"))));
        }
        self.at = end;
        let has_guard = !self.is_at_further_let() && self.eat("&&");
        let guard = has_guard.then(|| self.conjuncts()).transpose()?;
        Ok(Matching { subject, pattern, guard })
    }
}

/// A chain as `let Some(names) = …`, whose value tries each link inside the one before.
fn as_one(test: Option<Expr>, links: Vec<Matching>, span: Span) -> Matching {
    let mut seen = FxHashSet::default();
    let bound = links.iter().flat_map(|link| bound_names(&link.pattern));
    let names: Vec<Name> = bound.filter(|name| seen.insert(&name.text)).cloned().collect();
    let expr = |kind| Expr { kind, span };
    let pattern = |kind| Pattern { kind, span };

    let values = names.iter().map(|name| expr(ExprKind::Name(name.clone())));
    let value = match <[_; 1]>::try_from(Vec::from_iter(values)) {
        Ok([one]) => one,
        Err(none) if none.is_empty() => expr(ExprKind::Bool(true)),
        Err(all) => expr(ExprKind::Construct(Constructor::Tuple, Parts::Positional(all))),
    };
    let bindings = names.into_iter().map(|name| pattern(PatternKind::Binding(name, None)));
    let binding = match <[_; 1]>::try_from(Vec::from_iter(bindings)) {
        Ok([one]) => one,
        Err(none) if none.is_empty() => pattern(PatternKind::Wild),
        Err(all) => pattern(PatternKind::Construct(Constructor::Tuple, Parts::Positional(all))),
    };

    let none = || expr(ExprKind::Construct(Constructor::None, Parts::Positional(Vec::new())));
    let some = expr(ExprKind::Construct(Constructor::Some, Parts::Positional(vec![value])));
    let mut subject = links.into_iter().rev().fold(some, |body, link| {
        // The checker refuses an arm after one that takes every value.
        let may_fail =
            link.guard.is_some() || !matches!(link.pattern.kind, PatternKind::Binding(_, None));
        let taken = Arm { pattern: link.pattern, guard: link.guard, body };
        let failed = Arm { pattern: pattern(PatternKind::Wild), guard: None, body: none() };
        let arms = [taken].into_iter().chain(may_fail.then_some(failed));
        expr(ExprKind::Match(Box::new(link.subject), arms.collect()))
    });
    if let Some(test) = test {
        subject = expr(ExprKind::If(vec![(test, subject)], Box::new(none())));
    }
    let found = PatternKind::Construct(Constructor::Some, Parts::Positional(vec![binding]));
    Matching { subject, pattern: pattern(found), guard: None }
}
