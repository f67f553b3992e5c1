//! Moving through the tokens: single tokens, names, groups and lists.

use kbp_model::limits::NESTING;
use kbp_model::source::{Diagnostic, Span};
use kbp_model::symbols::is_rust_keyword;
use kbp_model::tree::Name;

use super::{Parse, Parser, Reported, habits};
use crate::tokens::{Kind, Token};
use crate::wording::mistake;

impl<'t> Parser<'t> {
    pub(super) fn peek(&self) -> &'t Token {
        &self.tokens[self.at]
    }

    /// The token after the current one, or after the group that it opens.
    pub(super) fn second(&self) -> &'t Token {
        &self.tokens[self.peek().after]
    }

    /// The tokens from index `from` to the end of its group, without those of inner groups.
    pub(super) fn siblings(&self, from: usize) -> impl Iterator<Item = &'t Token> + use<'t> {
        let tokens = self.tokens;
        std::iter::successors(tokens.get(from), move |token| tokens.get(token.after))
            .take_while(|token| !token.ends_group())
    }

    pub(super) fn is(&self, text: &str) -> bool {
        self.peek().is(text)
    }

    /// Passes one token or one whole group, but never the end of the current group.
    pub(super) fn skip(&mut self) -> &'t Token {
        let token = self.peek();
        if !token.ends_group() {
            self.at = token.after;
        }
        token
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let found = self.is(text);
        if found {
            self.skip();
        }
        found
    }

    pub(super) fn expect(&mut self, text: &str) -> Parse<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Like [`Self::expect`], showing the whole construct on failure.
    pub(super) fn expect_in(&mut self, text: &str, example: &str) -> Parse<()> {
        if self.eat(text) {
            return Ok(());
        }
        Err(self.report(self.expectation(&format!("`{text}`")).help(format!("write `{example}`"))))
    }

    /// The `=` of a declaration or an assignment.
    pub(super) fn equals(&mut self, example: &str) -> Parse<()> {
        if std::mem::take(&mut self.is_half_read) && self.eat(">=") {
            return Ok(());
        }
        if self.peek().is_any(&[":=", "=="]) {
            self.misspelled("is not how a value is given", "=");
            return Ok(());
        }
        self.expect_in("=", example)
    }

    pub(super) fn semicolon(&mut self) -> Parse<()> {
        let next = self.peek();
        if self.in_bare_arm && (next.is(",") || next.ends_group()) {
            return Ok(());
        }
        if next.kind != Kind::Punct && (next.starts_line || next.ends_group()) {
            let last = self.previous();
            let error = Diagnostic::new(last.span, format!("expected `;` after `{}`", last.text));
            return Err(self.report(error.help("add the `;`")));
        }
        self.expect(";")
    }

    pub(super) fn previous(&self) -> &'t Token {
        &self.tokens[self.at.saturating_sub(1)]
    }

    /// From `start` to the last token passed.
    pub(super) fn since(&self, start: Span) -> Span {
        start.to(self.previous().span)
    }

    pub(super) fn report(&mut self, error: Diagnostic) -> Reported {
        self.errors.push(error);
        Reported
    }

    pub(super) fn refuse(&mut self, span: Span, message: &str, help: &str) -> Reported {
        self.report(Diagnostic::new(span, message).help(help))
    }

    /// Reports and passes a token whose meaning is clear, so that parsing can go on.
    pub(super) fn misspelled(&mut self, complaint: &str, ours: &str) {
        let token = self.skip();
        self.refuse(
            token.span,
            &format!("`{}` {complaint}", token.text),
            &format!("write `{ours}`"),
        );
    }

    pub(super) fn expectation(&self, what: &str) -> Diagnostic {
        let token = self.peek();
        let found = match token.kind {
            Kind::End => "the end of the input".to_owned(),
            _ => format!("`{}`", token.text),
        };
        let help = habits::remedy(&token.text).map(str::to_owned);
        mistake(token.span, format!("expected {what}, found {found}"), help)
    }

    pub(super) fn expected(&mut self, what: &str) -> Reported {
        self.report(self.expectation(what))
    }

    /// A name that refers to something.
    pub(super) fn name(&mut self, what: &str) -> Parse<Name> {
        let token = self.peek();
        if token.kind != Kind::Word || token.is("_") || is_rust_keyword(&token.text) {
            return Err(self.expected(what));
        }
        Ok(self.word())
    }

    /// A name that is being introduced.
    pub(super) fn declared_name(&mut self, what: &str) -> Parse<Name> {
        let Token { text, span, .. } = self.peek();
        if is_rust_keyword(text) {
            let help = match text.as_str() {
                "self" | "Self" | "super" | "crate" => "choose another name".to_owned(),
                _ => format!("choose another name, or write `r#{text}`"),
            };
            let message = format!("expected {what}, found the Rust keyword `{text}`");
            return Err(self.refuse(*span, &message, &help));
        }
        let name = self.name(what)?;
        if name.text == "time" || name.text == "any" {
            let message =
                format!("`{}` is a word of the language, and cannot be a name", name.text);
            self.refuse(name.span, &message, "choose another name");
        }
        Ok(name)
    }

    /// A declared name, or `_`.
    pub(super) fn binding(&mut self, what: &str) -> Parse<Name> {
        if self.is("_") { Ok(self.word()) } else { self.declared_name(what) }
    }

    fn word(&mut self) -> Name {
        self.skip().to_name()
    }

    /// Parses something one level further in.
    pub(super) fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        self.reach(self.depth + 1)?;
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        result
    }

    /// Notes that the tree is this deep.
    pub(super) fn reach(&mut self, depth: usize) -> Parse<()> {
        if depth <= NESTING {
            self.peak = self.peak.max(depth);
            return Ok(());
        }
        if !std::mem::replace(&mut self.reported_depth, true) {
            let message = format!("this is nested more than {NESTING} levels deep");
            self.refuse(self.peek().span, &message, "name the inner parts with `def` or `let`");
        }
        Err(Reported)
    }

    /// Parses all that stands between a pair of brackets, and passes them even on failure.
    pub(super) fn group<T>(
        &mut self,
        open: &str,
        inner: impl FnOnce(&mut Self) -> Parse<T>,
    ) -> Parse<T> {
        if !self.is(open) {
            return Err(self.expected(&format!("`{open}`")));
        }
        let after = self.peek().after;
        let in_guard = std::mem::take(&mut self.in_guard);
        let in_bare_arm = std::mem::take(&mut self.in_bare_arm);
        let result = self.nested(|parser| {
            parser.at += 1;
            let value = inner(parser)?;
            if !parser.peek().ends_group() {
                return Err(parser.expected(&format!("`{}`", parser.tokens[after - 1].text)));
            }
            Ok(value)
        });
        (self.in_guard, self.in_bare_arm) = (in_guard, in_bare_arm);
        self.at = after;
        result
    }

    /// Items with commas between them, up to the end of the group.
    pub(super) fn commas<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        let mut items = Vec::new();
        while !self.peek().ends_group() {
            items.push(item(self)?);
            self.comma_or_end()?;
        }
        Ok(items)
    }

    pub(super) fn comma_or_end(&mut self) -> Parse<()> {
        if self.eat(",") || self.peek().ends_group() {
            return Ok(());
        }
        Err(self.expected("`,` or a closing bracket"))
    }

    /// `(a, b)`, or nothing at all.
    pub(super) fn optional_list<T>(
        &mut self,
        item: impl FnMut(&mut Self) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        if self.is("(") { self.group("(", |parser| parser.commas(item)) } else { Ok(Vec::new()) }
    }

    /// One or more items with commas between them, and a `;`.
    pub(super) fn list_to_semicolon<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") && !self.is(";") {
            items.push(item(self)?);
        }
        self.semicolon()?;
        Ok(items)
    }
}
