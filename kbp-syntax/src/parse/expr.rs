//! Operators: infix, prefix and suffix.

use kbp_model::source::Span;
use kbp_model::tree::{Expr, ExprKind, Operator};

use super::{Parse, Parser, habits, literal};
use crate::tokens::Kind;

const OPERATORS: [Operator; 16] = {
    use Operator::*;
    [Iff, Implies, Or, And, Eq, Ne, Lt, Le, Gt, Ge, Xor, Add, Sub, Mul, Div, Rem]
};

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Parse<Expr> {
        self.operations(0)
    }

    /// An expression that stops before `=` and comparisons, as a range's bounds must.
    pub(super) fn arithmetic(&mut self) -> Parse<Expr> {
        self.operations(Operator::Add.precedence())
    }

    pub(super) fn node(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.since(start) }
    }

    pub(super) fn operations(&mut self, loosest: u8) -> Parse<Expr> {
        let left = self.prefixed()?;
        self.operations_after(left, loosest)
    }

    pub(super) fn operations_after(&mut self, mut left: Expr, loosest: u8) -> Parse<Expr> {
        while let Some(level) = self.operator().map(Operator::precedence)
            && level >= loosest
        {
            let mut rest = Vec::new();
            while let Some(operator) = self.operator().filter(|next| next.precedence() == level) {
                if let [(first, _)] = rest[..]
                    && level == Operator::Eq.precedence()
                {
                    self.refuse_comparison_chain(first, operator);
                }
                if !self.eat(operator.symbol()) {
                    self.misspelled("is not an operator in an expression", operator.symbol());
                }
                rest.push((operator, self.operations(level + 1)?));
            }
            left = self.node(left.span, ExprKind::Chain(Box::new(left), rest));
        }
        Ok(left)
    }

    /// The infix operator that comes next, however it is spelled.
    pub(super) fn operator(&self) -> Option<Operator> {
        let token = self.peek();
        if self.in_guard && (token.is("=>") || self.second().is("{")) {
            return None;
        }
        let ours = OPERATORS.into_iter().find(|operator| token.is(operator.symbol()));
        ours.or_else(|| habits::operator(&token.text))
    }

    fn refuse_comparison_chain(&mut self, first: Operator, second: Operator) {
        let help = format!("write `a {} b && b {} c`", first.symbol(), second.symbol());
        self.refuse(self.peek().span, "comparisons cannot be chained", &help);
    }

    fn prefixed(&mut self) -> Parse<Expr> {
        while self.in_closure && ["*", "**", "&"].into_iter().any(|sigil| self.eat(sigil)) {}
        let token = self.peek();
        if let Some(least) = self.least_integer() {
            return Ok(self.node(token.span, least));
        }
        let is_word_for_not =
            token.is_any(&["not", "neg"]) && self.is_applied_without_parentheses();
        if is_word_for_not || token.is("~") {
            self.misspelled("is not an operator", "!");
        } else if !self.eat("!") && !self.eat("-") {
            return self.suffixed();
        }
        let operand = Box::new(self.nested(Self::prefixed)?);
        let kind = if token.is("-") { ExprKind::Negate(operand) } else { ExprKind::Not(operand) };
        Ok(self.node(token.span, kind))
    }

    /// The least integer, which is no negation of one that fits.
    pub(super) fn least_integer(&mut self) -> Option<ExprKind> {
        let is_least = self.is("-") && literal::is_size_of_least(self.second());
        self.at += if is_least { 2 } else { 0 };
        is_least.then_some(ExprKind::Int(i64::MIN))
    }

    /// Whether the current word has an operand right after it, as in `neg p`.
    pub(super) fn is_applied_without_parentheses(&self) -> bool {
        let next = self.second();
        let is_operand = match next.kind {
            Kind::Word => {
                !next.is_any(&["if", "for", "in", "as"]) && habits::operator(&next.text).is_none()
            }
            kind => kind == Kind::Literal || next.is("!"),
        };
        is_operand && !next.starts_line
    }

    /// An operand with its indexes, fields and methods.
    pub(super) fn suffixed(&mut self) -> Parse<Expr> {
        let outer_peak = std::mem::replace(&mut self.peak, self.depth);
        let mut expr = self.operand()?;
        while self.is("[") || self.is(".") {
            self.reach(self.peak + 1)?;
            let start = expr.span;
            let kind = if self.eat(".") {
                self.member(expr)?
            } else {
                ExprKind::Index(Box::new(expr), Box::new(self.group("[", Self::index)?))
            };
            expr = self.node(start, kind);
        }
        self.peak = self.peak.max(outer_peak);
        Ok(expr)
    }

    fn index(&mut self) -> Parse<Expr> {
        let index = self.expr()?;
        let help = match self.peek().text.as_str() {
            "," => "index one dimension at a time: `grid[i][j]`",
            ".." | "..=" => "there are no slices; write `xs[j] for j in low..high`",
            _ => return Ok(index),
        };
        Err(self.report(self.expectation("`]`").help(help)))
    }
}
