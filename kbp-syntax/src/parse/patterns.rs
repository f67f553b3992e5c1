//! Patterns.

use kbp_model::tree::{Constructor, Expr, ExprKind, Name, Parts, Pattern, PatternKind};

use super::{Parse, Parser};
use crate::tokens::Kind;

impl Parser<'_> {
    /// A pattern, which may be several with `|` between them.
    pub(super) fn pattern(&mut self) -> Parse<Pattern> {
        self.alternatives(Self::single_pattern)
    }

    /// The same for an agent's action.
    pub(super) fn action_pattern(&mut self) -> Parse<Pattern> {
        self.alternatives(|parser| {
            if parser.is("(") {
                return parser.group("(", Self::action_pattern);
            }
            let start = parser.peek().span;
            let kind = if parser.eat("_") {
                PatternKind::Wild
            } else {
                let action = Constructor::Action(parser.action_name()?);
                PatternKind::Construct(
                    action,
                    Parts::Positional(parser.optional_list(Self::payload_pattern)?),
                )
            };
            Ok(Pattern { kind, span: parser.since(start) })
        })
    }

    fn payload_pattern(&mut self) -> Parse<Pattern> {
        // Where no payload can be an `Option`, this is a name like any other.
        self.declared.has_own_none |= self.is("None") && !self.declared.mentions_option;
        self.pattern()
    }

    fn alternatives(&mut self, single: fn(&mut Self) -> Parse<Pattern>) -> Parse<Pattern> {
        self.eat("|");
        let first = single(self)?;
        if !self.peek().is_any(&["|", "||"]) {
            return Ok(first);
        }
        let (start, mut cases) = (first.span, vec![first]);
        while self.peek().is_any(&["|", "||"]) {
            if !self.eat("|") {
                self.misspelled("does not join patterns", "|");
            }
            cases.push(single(self)?);
        }
        Ok(Pattern { kind: PatternKind::Or(cases), span: self.since(start) })
    }

    pub(super) fn single_pattern(&mut self) -> Parse<Pattern> {
        let token = self.peek();
        let kind = match token.text.as_str() {
            "_" => {
                self.skip();
                PatternKind::Wild
            }
            "ref" | "mut" | "&" => {
                let help = "remove it: a pattern names values, which never change";
                let message = format!("`{}` has no place in a pattern", token.text);
                self.skip();
                self.refuse(token.span, &message, help);
                return self.nested(Self::single_pattern);
            }
            "(" if self.is_at_tuple() || self.tokens[self.at + 1].is("..") => {
                let parts = Parts::Positional(self.optional_list(Self::pattern)?);
                PatternKind::Construct(Constructor::Tuple, parts)
            }
            "(" => self.group("(", Self::pattern)?.kind,
            "[" => PatternKind::Array(self.group("[", |parser| parser.commas(Self::pattern))?),
            ".." | "..=" => self.range_pattern(None)?,
            _ if self.is_at_pattern_value() => {
                let value = self.pattern_value()?;
                match self.peek().is_any(&["..", "..=", "..."]) {
                    true => self.range_pattern(Some(value))?,
                    false => PatternKind::Value(value),
                }
            }
            _ => self.named_pattern()?,
        };
        if self
            .peek()
            .is_any(&["+", "-", "*", "/", "%", ".", "[", "==", "!=", "<", "<=", ">", ">="])
        {
            let help =
                "a pattern does not compute: use a guard, as in `n if n == N - 1`, or a `const`";
            return Err(self.report(self.expectation("the end of the pattern").help(help)));
        }
        Ok(Pattern { kind, span: self.since(token.span) })
    }

    fn is_at_pattern_value(&self) -> bool {
        let token = self.peek();
        let is_constant = self.declared.constants.contains(token.to_name().text.as_str());
        token.kind == Kind::Literal
            || token.is_any(&["-", "true", "false"])
            || token.kind == Kind::Word && (is_constant || self.second().is_any(&["..", "..="]))
    }

    fn pattern_value(&mut self) -> Parse<Expr> {
        let start = self.peek().span;
        let kind = if let Some(least) = self.least_integer() {
            least
        } else if self.eat("-") {
            ExprKind::Negate(Box::new(self.nested(Self::pattern_value)?))
        } else if self.peek().kind == Kind::Literal || self.peek().is_any(&["true", "false"]) {
            return self.operand();
        } else {
            ExprKind::Name(self.name("a literal or a constant")?)
        };
        Ok(self.node(start, kind))
    }

    /// From the dots on.
    fn range_pattern(&mut self, low: Option<Expr>) -> Parse<PatternKind> {
        let inclusive = !self.is("..");
        if self.is("...") {
            self.misspelled("is not a range", "..=");
        } else {
            self.skip();
        }
        let next = self.peek();
        let has_high = inclusive
            || next.is("-")
            || matches!(next.kind, Kind::Literal | Kind::Word) && !next.is("if");
        Ok(match (low, has_high.then(|| self.pattern_value()).transpose()?) {
            (None, None) => PatternKind::Rest,
            (low, high) => PatternKind::Range { low, high, inclusive },
        })
    }

    fn named_pattern(&mut self) -> Parse<PatternKind> {
        let constructor = if self.second().is("::") {
            let of = self.name("a pattern")?;
            self.skip();
            let variant = self.name("the name of a variant")?;
            self.qualified(of, variant)
        } else if self.second().is_any(&["(", "{"]) {
            let name = self.name("a pattern")?;
            let is_own = self.declared.structs.contains(name.text.as_str());
            if name.text == "Some" && !is_own {
                Constructor::Some
            } else {
                Constructor::Struct(name)
            }
        } else if !self.declared.has_own_none && self.eat("None") {
            Constructor::None
        } else {
            let name = self.bound_name()?;
            let inner = self.eat("@").then(|| self.nested(Self::single_pattern)).transpose()?;
            return Ok(PatternKind::Binding(name, inner.map(Box::new)));
        };
        let parts = if self.is("{") {
            self.named_parts(Self::pattern, Self::field_binding, |parser| {
                Ok(Pattern { kind: PatternKind::Rest, span: parser.previous().span })
            })?
        } else {
            Parts::Positional(self.optional_list(Self::pattern)?)
        };
        Ok(PatternKind::Construct(constructor, parts))
    }

    fn bound_name(&mut self) -> Parse<Name> {
        match self.peek().kind {
            Kind::Word => self.declared_name("a pattern"),
            _ => Err(self.expected("a pattern")),
        }
    }

    fn field_binding(&mut self) -> Parse<Pattern> {
        let name = self.bound_name()?;
        Ok(Pattern { span: name.span, kind: PatternKind::Binding(name, None) })
    }
}
