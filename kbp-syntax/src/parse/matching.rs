//! `match`, `if let` and `matches!`, wherever they stand.

use kbp_model::tree::{Arm, Condition, Expr, ExprKind, Matching, Pattern, PatternKind};

use super::{Parse, Parser, Reported};
use crate::tokens::Token;

impl<'t> Parser<'t> {
    /// Whether a subject that ends in `.action` is an agent's action, given its first pattern.
    fn is_action(&self, first: &Token) -> bool {
        !self.declared.has_own_action
            || self.declared.actions.contains(first.to_name().text.as_str())
    }

    /// Turns `agent.action` into the action, if the pattern at index `at` is one for an action.
    pub(super) fn subject(&self, expr: Expr, at: usize) -> Expr {
        let first = self.tokens[at..].iter().find(|token| !token.is_any(&["|", "("]));
        match expr.kind {
            ExprKind::Field(agent, field)
                if field.text == "action" && first.is_some_and(|it| self.is_action(it)) =>
            {
                Expr { kind: ExprKind::Action(agent), span: expr.span }
            }
            kind => Expr { kind, span: expr.span },
        }
    }

    pub(super) fn pattern_for(&mut self, subject: &Expr) -> Parse<Pattern> {
        match subject.kind {
            ExprKind::Action(_) => self.action_pattern(),
            _ => self.pattern(),
        }
    }

    /// What stands between the parentheses of `matches!`.
    pub(super) fn matching(&mut self) -> Parse<ExprKind> {
        let subject = self.expr()?;
        self.expect_in(",", "matches!(value, pattern)")?;
        let subject = self.subject(subject, self.at);
        let pattern = self.pattern_for(&subject)?;
        let guard = self.eat("if").then(|| self.expr()).transpose()?;
        self.eat(",");
        Ok(ExprKind::Matches(Box::new(Matching { subject, pattern, guard })))
    }

    /// From the keyword `match` on. `body` parses what follows `=>`.
    pub(super) fn match_arms<T>(
        &mut self,
        mut body: impl FnMut(&mut Self) -> Parse<T>,
    ) -> Parse<(Expr, Vec<Arm<T>>)> {
        let keyword = self.skip();
        let subject = self.nested(Self::expr)?;
        let subject = self.subject(subject, (self.at + 1).min(self.tokens.len()));
        let arms = self.group("{", |parser| {
            let mut arms = Vec::new();
            while !parser.peek().ends_group() {
                let pattern = parser.pattern_for(&subject)?;
                parser.in_guard = true;
                let guard = parser.eat("if").then(|| parser.expr()).transpose();
                parser.in_guard = false;
                let guard = guard?;
                parser.expect_in("=>", "pattern => …")?;
                arms.push(Arm { pattern, guard, body: body(parser)? });
                if !parser.eat(",") && !parser.previous().is_any(&["}", ";"]) {
                    parser.comma_or_end()?;
                }
            }
            Ok(arms)
        })?;
        if arms.is_empty() {
            return Err(self.refuse(
                keyword.span,
                "this `match` has no arms",
                "add `pattern => …`",
            ));
        }
        Ok((subject, arms))
    }

    /// What follows `=>` among statements or steps: a block, `()`, or just `one`.
    pub(super) fn arm_entries<T>(
        &mut self,
        block: impl FnOnce(&mut Self) -> Parse<Vec<T>>,
        one: impl FnOnce(&mut Self) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        if self.is("{") {
            return block(self);
        }
        if self.is("(") && self.tokens[self.at + 1].ends_group() {
            self.skip();
            return Ok(Vec::new());
        }
        self.in_bare_arm = true;
        let entry = self.nested(one);
        self.in_bare_arm = false;
        Ok(vec![entry?])
    }

    /// An `else if` chain of statements or steps.
    #[allow(clippy::type_complexity, reason = "the parts of an `if` in the tree")]
    pub(super) fn if_chain<T>(
        &mut self,
        mut block: impl FnMut(&mut Self) -> Parse<Vec<T>>,
    ) -> Parse<(Vec<(Condition, Vec<T>)>, Vec<T>)> {
        let mut arms = Vec::new();
        while self.eat("if") {
            match self.headed(Self::condition, &mut block) {
                Ok(arm) => arms.push(arm),
                Err(Reported) if self.is("else") => {}
                Err(reported) => return Err(reported),
            }
            if !self.eat("else") {
                return Ok((arms, Vec::new()));
            }
        }
        Ok((arms, block(self)?))
    }

    /// An `if` that gives a value.
    pub(super) fn conditional(&mut self) -> Parse<ExprKind> {
        let start = self.peek().span;
        let mut arms = Vec::new();
        while self.eat("if") {
            let (condition, body) = (self.nested(Self::condition)?, self.value_block()?);
            if !self.eat("else") {
                let help = "add `else { … }`; for \"if a then b\" as a formula write `a ==> b`";
                return Err(self.refuse(start, "an `if` that gives a value needs an `else`", help));
            }
            let Matching { subject, pattern, guard } = match condition {
                Condition::Test(test) => {
                    arms.push((test, body));
                    continue;
                }
                Condition::Let(matching) => *matching,
            };
            let rest =
                if self.is("if") { self.nested(Self::operand)? } else { self.value_block()? };
            let wild = Pattern { kind: PatternKind::Wild, span: rest.span };
            let cases =
                vec![Arm { pattern, guard, body }, Arm { pattern: wild, guard: None, body: rest }];
            let matched = self.node(start, ExprKind::Match(Box::new(subject), cases));
            return Ok(if arms.is_empty() {
                matched.kind
            } else {
                ExprKind::If(arms, Box::new(matched))
            });
        }
        Ok(ExprKind::If(arms, Box::new(self.value_block()?)))
    }

    /// An expression in braces, after any number of `let`s.
    pub(super) fn value_block(&mut self) -> Parse<Expr> {
        self.group("{", Self::after_lets)
    }

    fn after_lets(&mut self) -> Parse<Expr> {
        let start = self.peek().span;
        if !self.eat("let") {
            return self.expr();
        }
        let pattern = self.single_pattern()?;
        self.equals("let name = value;")?;
        let subject = Box::new(self.expr()?);
        self.semicolon()?;
        let body = self.nested(Self::after_lets)?;
        Ok(self.node(start, ExprKind::Match(subject, vec![Arm { pattern, guard: None, body }])))
    }
}
