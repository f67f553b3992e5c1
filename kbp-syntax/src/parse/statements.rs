//! The statements of a transition or of a step.

use kbp_model::print::expression_text;
use kbp_model::tree::{
    Alternative, Assigned, Binder, Block, Expr, ExprKind, Operator, Statement, StatementKind,
};

use super::{Parse, Parser, Reported, habits};
use crate::tokens::Kind;
use crate::wording::did_you_mean;

/// Whose statements these are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Site {
    Transition,
    Step,
}

const SHORT_FORMS: [(&str, Operator); 5] = {
    use Operator::*;
    [("+=", Add), ("-=", Sub), ("*=", Mul), ("/=", Div), ("%=", Rem)]
};
const UPDATES: &[&str] = &["+=", "-=", "*=", "/=", "%=", "^=", "|=", "&=", "++"];

impl Parser<'_> {
    pub(super) fn block(&mut self, site: Site) -> Parse<Block> {
        let mut block = Block::new();
        self.entries(|parser| {
            block.push(parser.located_statement(site)?);
            Ok(())
        })?;
        Ok(block)
    }

    fn located_statement(&mut self, site: Site) -> Parse<Statement> {
        let start = self.peek().span;
        let kind = self.statement(site)?;
        Ok(Statement { kind, span: self.since(start) })
    }

    fn statement(&mut self, site: Site) -> Parse<StatementKind> {
        let (first, second) = (self.peek(), self.second());
        // Most of our words can also name a variable, so what follows them decides.
        let starts_place = second.is_any(&["=", ":=", "==", "[", "."]) || second.is_any(UPDATES);
        match first.text.as_str() {
            "let" => self.let_statement(),
            "if" => {
                let (arms, otherwise) = self.if_chain(|parser| parser.block(site))?;
                Ok(StatementKind::If(arms, otherwise))
            }
            "match" => {
                let (subject, arms) = self.match_arms(|parser| {
                    parser.arm_entries(|it| it.block(site), |it| it.located_statement(site))
                })?;
                Ok(StatementKind::Match(subject, arms))
            }
            "for" => {
                self.skip();
                let (binder, body) = self.headed(Self::binder, |parser| parser.block(site))?;
                Ok(StatementKind::For(binder, body))
            }
            _ if starts_place && first.kind == Kind::Word => self.bare_assignment(site),
            "choose" => {
                self.skip();
                self.group("{", |parser| parser.arms(site))
            }
            "emit" => self.emit(site),
            "next" => {
                self.skip();
                if site == Site::Transition {
                    let help = "remove it: in `transition`, `x = value;` takes effect at once";
                    self.refuse(first.span, "`next` assigns only in a protocol's step", help);
                }
                let place = self.suffixed()?;
                Ok(StatementKind::Next(place, self.assigned("next x = value;")?))
            }
            _ => Err(self.not_a_statement(site)),
        }
    }

    fn not_a_statement(&mut self, site: Site) -> Reported {
        let first = self.peek();
        if site == Site::Step && first.is_any(&["step", "repeat", "loop", "while"]) {
            let message = format!("`{}` cannot stand inside a `step`", first.text);
            let help = "a step is exactly one tick: put steps one after another, \
                        each with its own `if`, `for` or `choose` inside";
            return self.refuse(first.span, &message, help);
        }
        if self.is_at_tuple() && self.second().is("=") {
            let help = "assign to each in turn; `let` keeps a value that the first would overwrite";
            return self.refuse(first.span, "a statement assigns to one place", help);
        }
        if habits::home(&first.text).is_some() {
            return self.unknown_item(&[]);
        }
        let help = (habits::keyword(&first.text).map(str::to_owned))
            .or_else(|| {
                did_you_mean(&first.text, ["let", "if", "match", "for", "choose", "emit", "next"])
            })
            .unwrap_or_else(|| {
                let own = match site {
                    Site::Transition => "`x = value;`",
                    Site::Step => "`emit Action;`, `next x = value;`",
                };
                format!("the statements here are {own}, `let`, `if`, `match`, `for` and `choose`")
            });
        self.report(self.expectation("a statement").help(help))
    }

    fn emit(&mut self, site: Site) -> Parse<StatementKind> {
        let keyword = self.skip();
        if site == Site::Transition {
            let help =
                "only agents act, in their steps; test for an action with `Agent.does(Name)`";
            self.refuse(keyword.span, "the environment cannot `emit`", help);
        }
        let action = self.action_name()?;
        let payload = self.optional_list(Self::payload)?;
        self.semicolon()?;
        Ok(StatementKind::Emit(action, payload))
    }

    fn payload(&mut self) -> Parse<Expr> {
        if self.is("any") && (self.second().is(",") || self.second().ends_group()) {
            return Ok(Expr { kind: ExprKind::Any, span: self.skip().span });
        }
        self.expr()
    }

    /// An assignment with no `next` before it.
    fn bare_assignment(&mut self, site: Site) -> Parse<StatementKind> {
        let first = self.peek();
        let place = self.suffixed()?;
        let mut short = SHORT_FORMS.into_iter().filter(|_| site == Site::Transition);
        if let Some((_, operator)) = short.find(|form| self.eat(form.0)) {
            let operand = self.expr()?;
            let value = ExprKind::Chain(Box::new(place.clone()), vec![(operator, operand)]);
            let value = self.node(first.span, value);
            self.semicolon()?;
            return Ok(StatementKind::Assign(place, Assigned::Value(value)));
        }
        if site == Site::Transition {
            return Ok(StatementKind::Assign(place, self.assigned("x = value;")?));
        }
        let span = place.span;
        let target = match place.kind {
            ExprKind::Name(_) => Some(first.text.clone()),
            ExprKind::Index(..) => Some(format!("{}[…]", first.text)),
            ExprKind::Field(..) if !first.text.starts_with(char::is_uppercase) => {
                Some(expression_text(&place))
            }
            // `next` would not mend this, and the checker says what would.
            _ => None,
        };
        let value = self.assigned("next x = value;")?;
        if let Some(target) = target {
            let help =
                format!("write `next {target} = …;`: it takes effect at the end of the tick");
            self.refuse(span, "an assignment in a step needs `next`", &help);
        }
        Ok(StatementKind::Next(place, value))
    }

    /// From the `=` to the `;`.
    fn assigned(&mut self, example: &str) -> Parse<Assigned> {
        let token = self.peek();
        if token.is_any(UPDATES) {
            let operation = match token.text.as_str() {
                "++" => "x + 1".to_owned(),
                "|=" => "x || value".to_owned(),
                "&=" => "x && value".to_owned(),
                update => format!("x {} value", &update[..1]),
            };
            let help = format!("write `{}`", example.replace("value", &operation));
            let is_short_form = SHORT_FORMS.iter().any(|form| token.is(form.0));
            let place = if is_short_form { " outside an assignment in `transition`" } else { "" };
            return Err(self.refuse(
                token.span,
                &format!("there is no `{}`{place}", token.text),
                &help,
            ));
        }
        self.equals(example)?;
        let is_choice = self.is("any") && !self.second().is("(");
        let value = if is_choice && self.eat("any") {
            Assigned::Any(self.eat("where").then(|| self.expr()).transpose()?)
        } else {
            Assigned::Value(self.expr()?)
        };
        if matches!(value, Assigned::Any(None))
            && (self.operator().is_some() || self.is("in") || self.is("if"))
        {
            let help = "constrain the choice with `any where condition`";
            return Err(self.report(self.expectation("`where` or `;`").help(help)));
        }
        self.semicolon()?;
        Ok(value)
    }

    pub(super) fn let_statement(&mut self) -> Parse<StatementKind> {
        self.skip();
        if self.eat("mut") {
            let help = "remove `mut`; write a second `let`, or declare a `var`";
            self.refuse(self.previous().span, "a `let` never changes", help);
        }
        if self.peek().is_any(&["(", "[", "_"]) || self.second().is_any(&["(", "{", "::"]) {
            let pattern = self.single_pattern()?;
            self.equals("let (a, b) = value;")?;
            let value = self.expr()?;
            if self.is("else") {
                let help = "write `if let pattern = value { … }`";
                return Err(self.refuse(self.peek().span, "a `let` has no `else`", help));
            }
            self.semicolon()?;
            return Ok(StatementKind::Destructure(pattern, value));
        }
        let name = self.declared_name("a name")?;
        let ty = self.eat(":").then(|| self.ty()).transpose()?;
        let value = self.assigned("let x = value;")?;
        if let (Assigned::Any(_), None) = (&value, &ty) {
            let help = format!("write `let {}: Type = any;`", name.text);
            self.refuse(name.span, "`any` needs a type to choose from", &help);
        }
        Ok(StatementKind::Let(name, ty, value))
    }

    /// What stands between the braces of `choose`.
    fn arms(&mut self, site: Site) -> Parse<StatementKind> {
        let (mut arms, mut otherwise) = (Vec::new(), Block::new());
        self.alternatives_under(&[], site, &mut arms, &mut otherwise)?;
        Ok(StatementKind::Choose(arms, otherwise))
    }

    /// Arms of a `choose`, inside the `for`s that have these binders.
    fn alternatives_under(
        &mut self,
        binders: &[Binder],
        site: Site,
        arms: &mut Vec<Alternative>,
        otherwise: &mut Block,
    ) -> Parse<()> {
        while !self.peek().ends_group() {
            let start = self.peek().span;
            if self.eat("for") {
                let binders = [binders, &[self.binder()?]].concat();
                self.group("{", |parser| {
                    parser.alternatives_under(&binders, site, arms, otherwise)
                })?;
                self.eat(",");
                continue;
            }
            let arm = self.headed(Self::guard, |parser| parser.arm_body(site));
            let passed_body = self.previous().is("}") && self.previous().span > start;
            if arm.is_err() && !passed_body {
                return Err(Reported);
            }
            let _ = self.eat(",") || self.eat(";");
            match arm {
                Ok((Some(guard), body)) => {
                    arms.push(Alternative { binders: binders.to_vec(), guard, body })
                }
                Ok((None, body)) if self.peek().ends_group() && binders.is_empty() => {
                    *otherwise = body
                }
                Ok((None, _)) => {
                    let help = "move it to the end; it is taken when no guard holds";
                    self.refuse(start, "`otherwise` must be the last arm", help);
                }
                Err(Reported) => {}
            }
        }
        Ok(())
    }

    /// A guard and its `=>`; `None` for `otherwise`.
    fn guard(&mut self) -> Parse<Option<Expr>> {
        let guard = if self.peek().is_any(&["_", "else"]) {
            self.misspelled("is not a guard", "otherwise");
            None
        } else if self.is("otherwise") && self.second().is_any(&["=>", "->", "{"]) {
            self.skip();
            None
        } else {
            self.in_guard = true;
            let guard = self.expr();
            self.in_guard = false;
            Some(guard?)
        };
        self.expect_in("=>", "guard => { … }")?;
        Ok(guard)
    }

    fn arm_body(&mut self, site: Site) -> Parse<Block> {
        if !self.is("{") {
            let help = "write `guard => { … }`; implication is written `==>`";
            return Err(self.report(self.expectation("`{`").help(help)));
        }
        self.block(site)
    }
}
