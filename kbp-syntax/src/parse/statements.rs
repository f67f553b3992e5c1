//! The statements of a transition or of a step.

use kbp_model::tree::{Assigned, Block, Condition, Expr, ExprKind, Name, Statement, StatementKind};

use super::{Parse, Parser, Reported, habits};
use crate::tokens::Kind;
use crate::wording::did_you_mean;

/// Whose statements these are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Site {
    Transition,
    Step,
}

const UPDATES: &[&str] = &["+=", "-=", "*=", "/=", "%=", "^=", "|=", "&=", "++"];

impl Parser<'_> {
    pub(super) fn block(&mut self, site: Site) -> Parse<Block> {
        let mut block = Block::new();
        self.entries(|parser| {
            let start = parser.peek().span;
            let kind = parser.statement(site)?;
            block.push(Statement { kind, span: parser.since(start) });
            Ok(())
        })?;
        Ok(block)
    }

    fn statement(&mut self, site: Site) -> Parse<StatementKind> {
        let (first, second) = (self.peek(), self.second());
        // Most of our words can also name a variable, so what follows them decides.
        let starts_place = second.is_any(&["=", ":=", "==", "[", "."]) || second.is_any(UPDATES);
        match first.text.as_str() {
            "let" => self.let_statement(site),
            "if" => self.if_statement(site),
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
        if site == Site::Step && first.is_any(&["step", "repeat", "loop"]) {
            let message = format!("`{}` cannot stand inside a `step`", first.text);
            let help = "a step is exactly one tick: put steps one after another, \
                        each with its own `if`, `for` or `choose` inside";
            return self.refuse(first.span, &message, help);
        }
        if habits::home(&first.text).is_some() {
            return self.unknown_item(&[]);
        }
        let help = (habits::keyword(&first.text).map(str::to_owned))
            .or_else(|| did_you_mean(&first.text, ["let", "if", "for", "choose", "emit", "next"]))
            .unwrap_or_else(|| {
                let own = match site {
                    Site::Transition => "`x = value;`",
                    Site::Step => "`emit Action;`, `next x = value;`",
                };
                format!("the statements here are {own}, `let`, `if`, `for` and `choose`")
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
        let payload = self.optional_list(Self::expr)?;
        self.semicolon()?;
        Ok(StatementKind::Emit(action, payload))
    }

    /// An assignment with no `next` before it.
    fn bare_assignment(&mut self, site: Site) -> Parse<StatementKind> {
        let first = self.peek();
        let place = self.suffixed()?;
        if site == Site::Transition {
            return Ok(StatementKind::Assign(place, self.assigned("x = value;")?));
        }
        let span = place.span;
        let target = match place.kind {
            ExprKind::Name(_) => Some(first.text.clone()),
            ExprKind::Index(..) => Some(format!("{}[…]", first.text)),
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
            return Err(self.refuse(token.span, &format!("there is no `{}`", token.text), &help));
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

    pub(super) fn let_statement(&mut self, site: Site) -> Parse<StatementKind> {
        self.skip();
        if self.eat("mut") {
            let help = "remove `mut`; write a second `let`, or declare a `var`";
            self.refuse(self.previous().span, "a `let` never changes", help);
        }
        let name = self.declared_name("a name")?;
        let ty = self.eat(":").then(|| self.ty()).transpose()?;
        let any = self.second().span;
        let value = self.assigned("let x = value;")?;
        if let Assigned::Any(_) = value {
            if site == Site::Step {
                let message = "a protocol's `let` is an abbreviation, and cannot be `any`";
                let help = "make the choice with `choose { … }`, or with `next x = any;`";
                self.refuse(any, message, help);
            } else if ty.is_none() {
                let help = format!("write `let {}: Type = any;`", name.text);
                self.refuse(name.span, "`any` needs a type to choose from", &help);
            }
        }
        Ok(StatementKind::Let(name, ty, value))
    }

    fn if_statement(&mut self, site: Site) -> Parse<StatementKind> {
        let mut arms = Vec::new();
        while self.eat("if") {
            match self.headed(Self::condition, |parser| parser.block(site)) {
                Ok(arm) => arms.push(arm),
                Err(Reported) if self.is("else") => {}
                Err(reported) => return Err(reported),
            }
            if !self.eat("else") {
                return Ok(StatementKind::If(arms, Block::new()));
            }
        }
        Ok(StatementKind::If(arms, self.block(site)?))
    }

    fn condition(&mut self) -> Parse<Condition> {
        const EXAMPLE: &str = "if let Send(value) = Agent.action { … }";
        if !self.eat("let") {
            return Ok(Condition::Test(self.expr()?));
        }
        let action = self.action_name()?;
        let bindings = self.optional_list(Self::payload_binding)?;
        self.equals(EXAMPLE)?;
        let tested = self.suffixed()?;
        if self.operator().is_some() {
            let help = "put the further condition in an `if` inside the block";
            return Err(self.report(self.expectation("`{`").help(help)));
        }
        match tested.kind {
            ExprKind::Field(agent, field) if field.text == "action" => {
                Ok(Condition::Action { action, bindings, agent: *agent })
            }
            _ => {
                let help = format!("write `{EXAMPLE}`, or compare values with `==`");
                Err(self.refuse(tested.span, "`if let` matches only an agent's `.action`", &help))
            }
        }
    }

    fn payload_binding(&mut self) -> Parse<Option<Name>> {
        if self.peek().kind != Kind::Word
            || self.peek().is_any(&["true", "false"])
            || self.second().is("::")
        {
            let help = "to test for one payload, write `if Agent.does(Send(3))`";
            return Err(self.report(self.expectation("a name or `_`").help(help)));
        }
        Ok(Some(self.binding("a name or `_`")?).filter(|name| name.text != "_"))
    }

    /// What stands between the braces of `choose`.
    fn arms(&mut self, site: Site) -> Parse<StatementKind> {
        let (mut arms, mut otherwise) = (Vec::new(), Block::new());
        while !self.peek().ends_group() {
            let start = self.peek().span;
            let arm = self.headed(Self::guard, |parser| parser.arm_body(site));
            let passed_body = self.previous().is("}") && self.previous().span > start;
            if arm.is_err() && !passed_body {
                return Err(Reported);
            }
            let _ = self.eat(",") || self.eat(";");
            match arm {
                Ok((Some(guard), body)) => arms.push((guard, body)),
                Ok((None, body)) if self.peek().ends_group() => otherwise = body,
                Ok((None, _)) => {
                    let help = "move it to the end; it is taken when no guard holds";
                    self.refuse(start, "`otherwise` must be the last arm", help);
                }
                Err(Reported) => {}
            }
        }
        Ok(StatementKind::Choose(arms, otherwise))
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
