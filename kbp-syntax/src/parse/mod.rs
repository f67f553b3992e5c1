//! From [`Tokens`] to the tree, by recursive descent.

mod calls;
mod conditions;
mod cursor;
mod data;
mod declared;
mod expr;
mod habits;
mod items;
mod iterators;
mod literal;
mod matching;
mod operand;
mod patterns;
mod protocol;
mod recovery;
mod statements;
mod types;

use kbp_model::source::{Diagnostic, Span};
use kbp_model::symbols::is_rust_keyword;
use kbp_model::tree::{Expr, Name, System};

use self::declared::Declared;
use crate::tokens::{Kind, Token, Tokens};

/// One system, or one stretch of text that should have been one.
#[derive(Clone, Debug)]
pub struct Parsed {
    /// The system's name, if it got that far.
    pub name: Option<Name>,
    /// As written, such as `pub(crate)`; empty for a private system.
    pub visibility: String,
    /// All its tokens.
    pub span: Span,
    /// The names that follow `enum`, which are known even if there are syntax errors.
    pub enums: Vec<Name>,
    /// The same for `protocol`.
    pub protocols: Vec<Name>,
    /// The same for `struct`.
    pub structs: Vec<Name>,
    /// The system, or all its syntax errors.
    pub system: Result<System, Vec<Diagnostic>>,
}

/// Reads every system. The result is never empty.
pub fn parse(tokens: &Tokens) -> Vec<Parsed> {
    let mut parser = Parser::new(tokens);
    let mut all = vec![parser.system_or_junk()];
    while parser.peek().kind != Kind::End {
        all.push(parser.system_or_junk());
    }
    all
}

/// Reads one expression, which must be all of the input.
pub fn parse_formula(tokens: &Tokens) -> Result<Expr, Vec<Diagnostic>> {
    formula(Parser::new(tokens))
}

/// The same for a formula about `system`, whose own names win over the words of the language.
pub fn parse_formula_of(system: &System, tokens: &Tokens) -> Result<Expr, Vec<Diagnostic>> {
    formula(Parser { declared: Declared::by(system), ..Parser::new(tokens) })
}

fn formula(mut parser: Parser<'_>) -> Result<Expr, Vec<Diagnostic>> {
    let formula = parser.expr().and_then(|formula| match parser.peek().kind {
        Kind::End => Ok(formula),
        _ => Err(parser.expected("an operator or the end of the formula")),
    });
    parser.conclude(formula)
}

/// Proof that a diagnostic has been recorded.
struct Reported;

type Parse<T> = Result<T, Reported>;

struct Parser<'t> {
    tokens: &'t [Token],
    at: usize,
    errors: Vec<Diagnostic>,
    /// How many constructs enclose the current token.
    depth: usize,
    /// The greatest depth within the current operand, which each suffix adds to.
    peak: usize,
    reported_depth: bool,
    /// In the guard of a `choose` arm, where `=>` ends the expression.
    in_guard: bool,
    /// In an arm of a `match` that has no braces, where `,` ends a statement.
    in_bare_arm: bool,
    /// In a closure, where `*x` and `&x` are just `x`.
    in_closure: bool,
    /// Whether the first `>` of the current token has closed an `Option<…>`.
    is_half_read: bool,
    /// How many loops between steps enclose the current token.
    loops: usize,
    declared: Declared<'t>,
}

impl<'t> Parser<'t> {
    fn new(tokens: &'t Tokens) -> Self {
        Self {
            tokens: &tokens.list,
            at: 0,
            errors: Vec::new(),
            depth: 0,
            peak: 0,
            reported_depth: false,
            in_guard: false,
            in_bare_arm: false,
            in_closure: false,
            is_half_read: false,
            loops: 0,
            declared: Declared::default(),
        }
    }

    /// Hands over the result, or else the errors recorded on the way to it.
    fn conclude<T>(&mut self, result: Parse<T>) -> Result<T, Vec<Diagnostic>> {
        self.reported_depth = false;
        let mut errors = std::mem::take(&mut self.errors);
        errors.sort_by_key(|error| error.span.start);
        result.ok().filter(|_| errors.is_empty()).ok_or(errors)
    }

    fn system_or_junk(&mut self) -> Parsed {
        let start = self.at;
        let docs = self.peek().docs.clone();
        self.refuse_attributes();
        let visibility = self.visibility();
        let name = self.system_name();
        let known_name = name.as_ref().ok().cloned();
        let system = name.and_then(|name| self.system(docs, visibility.clone(), name));
        if system.is_err() {
            self.skip_to_next_system(start);
        }
        while self.eat(";") {}
        let span = self.tokens[start].span.to(self.tokens[self.at.saturating_sub(1)].span);
        let [enums, protocols, structs] =
            ["enum", "protocol", "struct"].map(|word| self.names_after(word, start));
        let system = self.conclude(system);
        Parsed { name: known_name, visibility, span, enums, protocols, structs, system }
    }

    fn names_after(&self, keyword: &str, start: usize) -> Vec<Name> {
        let pairs = self.tokens[start..self.at].array_windows();
        pairs
            .filter(|[first, name]| first.is(keyword) && name.kind == Kind::Word)
            .filter(|[_, name]| !is_rust_keyword(&name.text) && !name.is("_"))
            .map(|[_, name]| name.to_name())
            .collect()
    }

    fn visibility(&mut self) -> String {
        if !self.eat("pub") {
            return String::new();
        }
        let mut text = String::from("pub");
        if self.is("(") {
            let restriction = &self.tokens[self.at..self.peek().after];
            for token in restriction {
                text.push_str(&token.text);
                text.push_str(if token.is("in") { " " } else { "" });
            }
            self.skip();
            if !text.starts_with("pub(in ")
                && !["pub(crate)", "pub(super)", "pub(self)"].contains(&text.as_str())
            {
                let error = Diagnostic::new(self.since(restriction[0].span), "unknown visibility");
                self.report(
                    error.help("write `pub`, `pub(crate)`, `pub(super)` or `pub(in path)`"),
                );
                text.truncate("pub".len());
            }
        }
        text
    }

    fn system_name(&mut self) -> Parse<Name> {
        if !self.eat("system") {
            let help = crate::wording::did_you_mean(&self.peek().text, ["system"]);
            let help =
                help.unwrap_or_else(|| "every item stands inside `system name { … }`".into());
            return Err(self.report(self.expectation("`system`").help(help)));
        }
        self.declared_name("the system's name")
    }

    fn skip_to_next_system(&mut self, start: usize) {
        if self.at == start {
            self.skip();
        }
        while !self.peek().ends_group() && !self.peek().is_any(&["pub", "system"]) {
            self.skip();
        }
    }
}
