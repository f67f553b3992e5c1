//! Going on after a mistake, so that the next message is about another one.

use super::{Parse, Parser, Reported};
use crate::tokens::Kind;

/// Words that, first on a line, most likely start an item or a statement.
const STARTERS: &str = "param const type enum struct view horizon def environment protocol spec var \
    hidden init fair transition observes reads actions step repeat loop while break let emit next choose";

impl Parser<'_> {
    /// A block of items or statements. One that fails is passed over.
    pub(super) fn entries(&mut self, mut entry: impl FnMut(&mut Self) -> Parse<()>) -> Parse<()> {
        self.group("{", |parser| {
            loop {
                parser.refuse_attributes();
                let start = parser.at;
                if parser.peek().ends_group() {
                    return Ok(());
                }
                if !parser.eat(";") && entry(parser).is_err() {
                    parser.skip_entry(start);
                }
            }
        })
    }

    fn skip_entry(&mut self, start: usize) {
        if self.at == start {
            self.skip();
        }
        while !self.peek().ends_group() && !self.is_between_entries(start) {
            self.skip();
        }
    }

    fn is_between_entries(&self, failed_entry: usize) -> bool {
        let (last, next) = (self.previous(), self.peek());
        if last.is(";") {
            return true;
        }
        if last.is("}") {
            return next.is("#") || next.kind == Kind::Word && !next.is("else");
        }
        if !next.starts_line || next.kind != Kind::Word || last.kind == Kind::Punct {
            return false;
        }
        // After a list entry, `for` and `if` continue it.
        let in_list = self.tokens[failed_entry].is_any(&["observes", "reads", "fair", "for"]);
        let is_starter = STARTERS.split(' ').any(|word| next.is(word)) && !self.second().is("(");
        let is_block =
            next.is_any(&["if", "for"]) && !in_list || next.is("for") && self.is_at_for_block();
        is_starter || is_block || self.is_at_assignment()
    }

    /// Whether a place and an assignment operator come next.
    pub(super) fn is_at_assignment(&self) -> bool {
        let mut after_dot = false;
        let mut rest = self.siblings(self.peek().after).skip_while(|token| {
            std::mem::replace(&mut after_dot, token.is(".")) || token.is_any(&["[", "."])
        });
        self.peek().kind == Kind::Word
            && rest.next().is_some_and(|token| token.is_any(&["=", ":=", "+=", "-="]))
    }

    /// Parses what stands before a block. If that fails, still lets `block` look for mistakes.
    pub(super) fn headed<H, B>(
        &mut self,
        header: impl FnOnce(&mut Self) -> Parse<H>,
        block: impl FnOnce(&mut Self) -> Parse<B>,
    ) -> Parse<(H, B)> {
        let start = self.at;
        if let Ok(header) = header(self) {
            return Ok((header, block(self)?));
        }
        // After an `if`, the next braces might hold an expression.
        let stop = self.siblings(start).find(|token| token.is_any(&["{", ";", "if"]));
        if let Some(open) = stop.filter(|stop| stop.is("{") && stop.after > self.at) {
            while self.peek().after < open.after {
                self.skip();
            }
            block(self)?;
        }
        Err(Reported)
    }

    /// Reports and passes attributes, and the line comments of other languages.
    pub(super) fn refuse_attributes(&mut self) {
        while self.is("#") && !self.is_at_derive() || self.is("-") && self.second().is("-") {
            let start = self.skip();
            self.eat("!");
            if start.is("#") && self.eat("[") {
                let help = "remove it; only doc comments, and `derive` on a struct or an enum, pass to the generated items";
                self.refuse(self.since(start.span), "attributes are not supported", help);
                continue;
            }
            while !self.peek().starts_line && !self.peek().ends_group() {
                self.skip();
            }
            self.refuse(
                self.since(start.span),
                "this is not a comment",
                "start comments with `//`",
            );
        }
    }
}
