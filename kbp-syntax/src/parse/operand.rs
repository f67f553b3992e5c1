//! What operators apply to: literals, names, brackets and `if`.

use kbp_model::tree::{Constructor, Each, Expr, ExprKind, Parts};

use super::{Parse, Parser, literal};
use crate::tokens::Kind;
use crate::wording::{foreign_function, mistake, usage};

impl Parser<'_> {
    pub(super) fn operand(&mut self) -> Parse<Expr> {
        let token = self.peek();
        let kind = match token.text.as_str() {
            "(" if self.is_at_tuple() => self.construction(Constructor::Tuple)?,
            "(" if self.second().is(".")
                && self.siblings(self.at + 1).any(|it| it.is_any(&["..", "..="])) =>
            {
                self.refuse_range_iterator()?
            }
            "(" => self.group("(", Self::expr)?.kind,
            "match" => {
                let body = |parser: &mut Self| {
                    if parser.is("{") { parser.value_block() } else { parser.expr() }
                };
                let (subject, arms) = self.match_arms(body)?;
                ExprKind::Match(Box::new(subject), arms)
            }
            "matches" if self.second().is("!") => {
                self.at += 2;
                self.group("(", Self::matching)?
            }
            "None" if !self.declared.has_own_none && !self.second().is_any(&["::", "("]) => {
                self.skip();
                ExprKind::Construct(Constructor::None, Parts::Positional(Vec::new()))
            }
            "let" => {
                let help = "it stands in the condition of an `if` or a `while`, joined by `&&` alone; \
                            elsewhere write `matches!(value, pattern)`";
                return Err(self.refuse(
                    token.span,
                    "a `let` cannot stand inside an expression",
                    help,
                ));
            }
            "{" if self.tokens[self.at + 1].is("let") => self.value_block()?.kind,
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
        if self.is("!") && self.second().is("(") {
            let help = "only `matches!` is; in an arm that no run reaches, any value will do";
            let message = format!("`{}!` is no macro of the language", name.text);
            return Err(self.refuse(name.span, &message, help));
        }
        if self.eat("::") {
            let variant = self.name("the name of a variant")?;
            if variant.text == "default" && self.is("(") && self.tokens[self.at + 1].ends_group() {
                let help = "write the value out; a `const` can give it a name";
                return Err(self.refuse(variant.span, "a system has no `default()`", help));
            }
            let has_fields = self.is("(") || self.is_at_fields(&name.text, &variant);
            match self.qualified(name, variant) {
                Constructor::Variant(of, variant) if !has_fields => {
                    Ok(ExprKind::Variant(of, variant))
                }
                Constructor::None => {
                    Ok(ExprKind::Construct(Constructor::None, Parts::Positional(Vec::new())))
                }
                constructor => self.construction(constructor),
            }
        } else if self.is_at_fields("", &name)
            || self.is("(") && self.declared.structs.contains(name.text.as_str())
        {
            self.construction(Constructor::Struct(name))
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
}
