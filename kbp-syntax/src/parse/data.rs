//! Structs and enums: their declarations, and the expressions that make their values.

use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{
    Constructor, Docs, Enum, Expr, ExprKind, Field, Fields, Name, Parts, Struct, Variant,
};

use super::{Parse, Parser};
use crate::tokens::Kind;

impl Parser<'_> {
    /// Whether the attribute that starts at index `at` has this name.
    fn is_attribute(&self, at: usize, name: &str) -> bool {
        let start = self.tokens.get(at..at + 3);
        start.is_some_and(|it| it[0].is("#") && it[1].is("[") && it[2].is(name))
    }

    /// Whether `#[derive(…)]`s and then a struct or an enum come next.
    pub(super) fn is_at_derive(&self) -> bool {
        let mut at = self.at;
        while self.is_attribute(at, "derive") {
            at = self.tokens[at + 1].after;
        }
        at > self.at && self.tokens[at].is_any(&["struct", "enum", "pub"])
    }

    /// The paths in the `#[derive(…)]`s that come next. Doc comments among them join `docs`.
    pub(super) fn derives(&mut self, docs: &mut Docs) -> Parse<Vec<Name>> {
        let mut paths = Vec::new();
        while self.is_attribute(self.at, "derive") {
            self.skip();
            paths.extend(self.group("[", |parser| {
                parser.skip();
                parser.group("(", |parser| parser.commas(Self::path))
            })?);
            docs.extend_from_slice(&self.peek().docs);
        }
        Ok(paths)
    }

    fn path(&mut self) -> Parse<Name> {
        let start = self.peek().span;
        let mut text = String::from(if self.eat("::") { "::" } else { "" });
        loop {
            if self.peek().kind != Kind::Word {
                return Err(self.expected("the name of a trait"));
            }
            text += &self.skip().text;
            if !self.eat("::") {
                return Ok(Name { text, span: self.since(start) });
            }
            text += "::";
        }
    }

    pub(super) fn enumeration(&mut self, docs: Docs, derives: Vec<Name>) -> Parse<Enum> {
        let name = self.data_name()?;
        let variants = self.group("{", |parser| parser.commas(Self::variant))?;
        Ok(Enum { docs, derives, name, variants })
    }

    pub(super) fn structure(&mut self, docs: Docs, derives: Vec<Name>) -> Parse<Struct> {
        let name = self.data_name()?;
        let fields = self.fields()?;
        if fields.list.is_empty() {
            let message = format!("the struct `{}` has no field", name.text);
            let help = format!("write `struct {} {{ field: Type }}`", name.text);
            return Err(self.refuse(name.span, &message, &help));
        }
        if !fields.are_named {
            self.semicolon()?;
        }
        Ok(Struct { docs, derives, name, fields })
    }

    fn data_name(&mut self) -> Parse<Name> {
        let name = self.type_name()?;
        if self.is("<") {
            let help = "declare one for each type that it holds; only `Option` takes a type";
            return Err(self.refuse(self.peek().span, "a type cannot be generic", help));
        }
        Ok(name)
    }

    fn variant(&mut self) -> Parse<Variant> {
        let mut docs = self.peek().docs.clone();
        let is_default = self.is_attribute(self.at, "default");
        if is_default {
            self.skip();
            self.group("[", |parser| parser.expect("default"))?;
            docs.extend_from_slice(&self.peek().docs);
        }
        self.refuse_attributes();
        let name = self.declared_name("the name of a variant")?;
        if self.is("=") {
            let help = "remove it; to number the variants, write a `def` with a `match`";
            return Err(self.refuse(self.peek().span, "a variant has no number", help));
        }
        let has_brackets = self.peek().is_any(&["(", "{"]);
        let fields = self.fields()?;
        if has_brackets && fields.list.is_empty() {
            let message = format!("the variant `{}` has no field", name.text);
            self.refuse(self.since(name.span), &message, "remove the brackets");
        }
        Ok(Variant { docs, is_default, name, fields })
    }

    fn fields(&mut self) -> Parse<Fields> {
        let (are_named, mut position) = (self.is("{"), 0..);
        let mut field = |parser: &mut Self| {
            parser.refuse_attributes();
            let docs = parser.peek().docs.clone();
            if parser.is("pub") {
                parser.unknown_item(&[]);
                parser.skip();
            }
            let number = position.next().unwrap_or_default();
            let mut name = Name { text: number.to_string(), span: parser.peek().span };
            if are_named {
                name = parser.name("the name of a field")?;
                parser.expect_in(":", &format!("{}: Type", name.text))?;
            }
            Ok(Field { docs, name, ty: parser.ty()? })
        };
        let list = match are_named {
            true => self.group("{", |parser| parser.commas(&mut field))?,
            false => self.optional_list(field)?,
        };
        Ok(Fields { are_named, list })
    }

    /// Whether the braces that come next hold the fields of this struct or variant.
    pub(super) fn is_at_fields(&self, of: &str, name: &Name) -> bool {
        let first = self.tokens.get(self.at + 1..self.at + 3);
        self.is("{")
            && (self.declared.braced.contains(&(of, name.text.as_str()))
                || first.is_some_and(|it| it[0].kind == Kind::Word && it[1].is(":")))
    }

    /// `{ x: a, y, ..rest }`.
    pub(super) fn named_parts<T>(
        &mut self,
        part: fn(&mut Self) -> Parse<T>,
        short: fn(&mut Self) -> Parse<T>,
        rest: fn(&mut Self) -> Parse<T>,
    ) -> Parse<Parts<T>> {
        self.group("{", |parser| {
            let mut fields = Vec::new();
            while !parser.peek().ends_group() {
                if parser.eat("..") {
                    return Ok(Parts::Named(fields, Some(Box::new(rest(parser)?))));
                }
                let at = parser.at;
                let name = parser.name("the name of a field")?;
                let value = if parser.eat(":") {
                    part(parser)?
                } else if parser.is(",") || parser.peek().ends_group() {
                    parser.at = at;
                    short(parser)?
                } else {
                    let help = format!("write `{}: value`", name.text);
                    return Err(parser.report(parser.expectation("`:`").help(help)));
                };
                fields.push((name, value));
                parser.comma_or_end()?;
            }
            Ok(Parts::Named(fields, None))
        })
    }

    /// The fields in braces or parentheses that follow a constructor.
    pub(super) fn construction(&mut self, constructor: Constructor) -> Parse<ExprKind> {
        let parts = match self.is("{") {
            true => self.named_parts(Self::expr, Self::expr, Self::expr)?,
            false => Parts::Positional(self.optional_list(Self::expr)?),
        };
        Ok(ExprKind::Construct(constructor, parts))
    }

    /// What `of::variant` constructs.
    pub(super) fn qualified(&self, of: Name, variant: Name) -> Constructor {
        match (of.text.as_str(), variant.text.as_str()) {
            _ if self.declared.types.contains(of.text.as_str()) => {
                Constructor::Variant(of, variant)
            }
            ("Option", "Some") => Constructor::Some,
            ("Option", "None") => Constructor::None,
            _ => Constructor::Variant(of, variant),
        }
    }

    /// `.0`, or `.0.1`, which is one token.
    pub(super) fn numbered_fields(&mut self, whole: Expr) -> Parse<ExprKind> {
        let token = self.skip();
        let (mut whole, mut start) = (whole, token.span.start);
        for number in token.text.split('.') {
            if number.parse::<u32>().is_ok_and(|parsed| parsed.to_string() == number) {
                let span = Span { start, end: start + number.len() as u32, ..token.span };
                let (name, all) = (Name { text: number.into(), span }, whole.span.to(span));
                whole = Expr { kind: ExprKind::Field(Box::new(whole), name), span: all };
                start = span.end + 1;
            } else {
                let message =
                    format!("expected a name or a position after `.`, found `{}`", token.text);
                return Err(self.report(
                    Diagnostic::new(token.span, message)
                        .help("the first field of a tuple is `pair.0`"),
                ));
            }
        }
        Ok(whole.kind)
    }
}
