//! Types, and the binders that range over them.

use kbp_model::tree::{Binder, ExprKind, Type, TypeKind};

use super::{Parse, Parser};
use crate::tokens::Kind;

const TYPES: &str = "a type is `bool`, a range such as `0..N` or `1..=5`, an array such as \
                     `[bool; N]`, a tuple, an `Option<…>`, or the name of an `enum`, a `struct` \
                     or a `type`";

impl Parser<'_> {
    pub(super) fn ty(&mut self) -> Parse<Type> {
        let start = self.peek().span;
        let encloses_range =
            self.is("(") && self.siblings(self.at + 1).any(|token| token.is_any(&["..", "..="]));
        let kind = if self.is_at_tuple() {
            TypeKind::Tuple(self.group("(", |parser| parser.commas(Self::ty))?)
        } else if self.is("Option") && self.second().is("<") {
            self.at += 2;
            TypeKind::Option(Box::new(self.nested(Self::option_payload)?))
        } else if self.declared.types.contains(self.peek().text.as_str())
            && (self.is("None") || self.second().is("{"))
        {
            // This is no value: any braces are the body of a `for`.
            TypeKind::Named(self.name("a type")?)
        } else if encloses_range {
            self.group("(", Self::ty)?.kind
        } else if self.is("[") && !self.second().is("[") {
            self.group("[", Self::array_type)?
        } else {
            self.range_or_name()?
        };
        Ok(Type { kind, span: self.since(start) })
    }

    /// Whether parentheses with a comma in them come next.
    pub(super) fn is_at_tuple(&self) -> bool {
        self.is("(") && self.siblings(self.at + 1).any(|token| token.is(","))
    }

    /// What follows `Option<`. The `>` may be half of a token.
    fn option_payload(&mut self) -> Parse<Type> {
        let payload = self.ty()?;
        if self.is(">>") && std::mem::take(&mut self.is_half_read) {
            self.skip();
        } else if self.peek().is_any(&[">>", ">="]) {
            self.is_half_read = true;
        } else {
            self.expect_in(">", "Option<Type>")?;
        }
        Ok(payload)
    }

    fn array_type(&mut self) -> Parse<TypeKind> {
        let element = self.ty()?;
        self.expect_in(";", "[element; length]")?;
        Ok(TypeKind::Array(Box::new(element), Box::new(self.expr()?)))
    }

    fn range_or_name(&mut self) -> Parse<TypeKind> {
        let first = self.peek();
        if !matches!(first.kind, Kind::Word | Kind::Literal) && !first.is_any(&["(", "[", "-"]) {
            return Err(self.report(self.expectation("a type").help(TYPES)));
        }
        let low = self.arithmetic()?;
        let inclusive = !self.is("..");
        if self.is("...") {
            self.misspelled("is not a range", "..=");
        } else if !self.eat("..") && !self.eat("..=") {
            return match low.kind {
                ExprKind::Name(name) if name.text == "bool" => Ok(TypeKind::Bool),
                ExprKind::Name(name) if self.is("<") => {
                    let message = format!("there is no `{}<…>`", name.text);
                    let help = "only `Option` takes a type. Write a list as `[Option<T>; N]`, a set \
                                as `[bool; N]`, and a result as an `enum`";
                    Err(self.refuse(name.span, &message, help))
                }
                ExprKind::Name(name) => Ok(TypeKind::Named(name)),
                _ => Err(self.refuse(low.span, "expected a type, found an expression", TYPES)),
            };
        }
        if self.peek().ends_group() || self.peek().is_any(&[";", ",", "=", "{", ">"]) {
            let help = "every range is finite, such as `0..N` or `0..=9`";
            return Err(self.report(self.expectation("the end of the range").help(help)));
        }
        Ok(TypeKind::Range { low: Box::new(low), high: Box::new(self.arithmetic()?), inclusive })
    }

    /// `j in R if c`.
    pub(super) fn binder(&mut self) -> Parse<Binder> {
        if self.is("(") && self.second().is("in") {
            let help = "range over indexes, as in `j in 0..xs.len()`, or name the whole tuple";
            return Err(self.report(self.expectation("a name to range over").help(help)));
        }
        let name = self.binding("a name to range over")?;
        self.expect_in("in", &format!("{} in 0..N", name.text))?;
        self.refuse_iterator_as_domain(&name)?;
        let domain = self.ty()?;
        let filter = self.eat("if").then(|| self.expr()).transpose()?;
        Ok(Binder { name, domain, filter })
    }
}
