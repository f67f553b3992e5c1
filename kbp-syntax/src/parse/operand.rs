//! What operators apply to: literals, names, brackets and `if`.

use kbp_model::tree::{Each, Expr, ExprKind};

use super::{Parse, Parser, literal};
use crate::tokens::Kind;
use crate::wording::{foreign_function, mistake, usage};

impl Parser<'_> {
    pub(super) fn operand(&mut self) -> Parse<Expr> {
        let token = self.peek();
        let kind = match token.text.as_str() {
            "(" => self.group("(", Self::expr)?.kind,
            "[" => self.group("[", Self::list)?,
            "if" => self.conditional()?,
            "true" | "false" => ExprKind::Bool(self.skip().is("true")),
            "time" => {
                self.skip();
                ExprKind::Time
            }
            "any" => {
                let help = "write `x = any where condition;`, or name the choice with \
                            `let x: Type = any;`; for \"some j\" write `exists(j in 0..N, formula)`";
                let message = "`any` stands only as the whole right side of an assignment";
                return Err(self.refuse(token.span, message, help));
            }
            "_" => {
                let help = "to test for an action with any payload, write `Agent.does(Send)`";
                return Err(self.refuse(token.span, "`_` is not a value", help));
            }
            _ if token.kind == Kind::Literal => {
                ExprKind::Int(literal::integer(self.skip()).unwrap_or_else(|error| {
                    self.report(error);
                    0
                }))
            }
            _ => self.named()?,
        };
        Ok(self.node(token.span, kind))
    }

    fn named(&mut self) -> Parse<ExprKind> {
        let word = self.peek();
        if self.is_applied_without_parentheses()
            && let Some(help) = usage(&word.text).or_else(|| foreign_function(&word.text))
        {
            let message = format!("`{} {} …` is not our notation", word.text, self.second().text);
            return Err(self.report(mistake(word.span, message, Some(help))));
        }
        let name = self.name("an expression")?;
        if self.eat("::") {
            Ok(ExprKind::Variant(name, self.name("the name of a variant")?))
        } else if self.is("(") {
            self.call(name)
        } else {
            Ok(ExprKind::Name(name))
        }
    }

    /// What stands between `[` and `]`.
    fn list(&mut self) -> Parse<ExprKind> {
        if self.peek().ends_group() {
            return Ok(ExprKind::List(Vec::new()));
        }
        let first = self.each()?;
        if !first.binders.is_empty() {
            self.eat(",");
            return Ok(ExprKind::Comprehension(Box::new(first)));
        }
        if self.eat(";") {
            return Ok(ExprKind::Fill(Box::new(first.expr), Box::new(self.expr()?)));
        }
        self.comma_or_end()?;
        let mut elements = vec![first.expr];
        elements.extend(self.commas(Self::expr)?);
        Ok(ExprKind::List(elements))
    }

    /// `expr for j in R if c`, with any number of binders.
    pub(super) fn each(&mut self) -> Parse<Each> {
        let expr = self.expr()?;
        let mut binders = Vec::new();
        while self.is("for") && !self.is_at_for_block() {
            self.skip();
            // Each binder nests in the one before, although the list is flat.
            self.reach(self.depth + binders.len() + 1)?;
            binders.push(self.binder()?);
        }
        Ok(Each { expr, binders })
    }

    /// Whether this `for` starts a block of steps, after an entry that lacks its `;`.
    pub(super) fn is_at_for_block(&self) -> bool {
        let stop = self.siblings(self.at + 1).find(|next| next.is_any(&["{", ";", "if", "for"]));
        self.peek().starts_line && stop.is_some_and(|stop| stop.is("{"))
    }

    fn conditional(&mut self) -> Parse<ExprKind> {
        let start = self.peek().span;
        let mut arms = Vec::new();
        while self.eat("if") {
            if self.is("let") {
                let message = "`if let` is a statement, and has no value";
                let help = "assign inside its blocks, or test with `Agent.does(Send(value))`";
                return Err(self.refuse(self.peek().span, message, help));
            }
            arms.push((self.nested(Self::expr)?, self.group("{", Self::expr)?));
            if !self.eat("else") {
                let help = "add `else { … }`; for \"if a then b\" as a formula write `a ==> b`";
                return Err(self.refuse(start, "an `if` that gives a value needs an `else`", help));
            }
        }
        Ok(ExprKind::If(arms, Box::new(self.group("{", Self::expr)?)))
    }
}
