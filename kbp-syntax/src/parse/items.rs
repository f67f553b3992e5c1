//! The items of a system and of its environment.

use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{
    Alias, Constant, Def, Docs, Environment, Expr, Name, Spec, System, Var, View,
};
use rustc_hash::FxHashMap;

use super::statements::Site;
use super::{Parse, Parser, Reported, habits};
use crate::wording::{did_you_mean, listed};

const SYSTEM_ITEMS: &[&str] = &[
    "param",
    "const",
    "type",
    "enum",
    "struct",
    "view",
    "horizon",
    "def",
    "environment",
    "protocol",
    "spec",
    "example",
];
const ENVIRONMENT_ITEMS: &[&str] = &["var", "init", "fair", "transition"];

/// Where each item that may stand only once was first seen.
type Seen<'t> = FxHashMap<&'t str, Span>;

impl<'t> Parser<'t> {
    pub(super) fn system(
        &mut self,
        mut docs: Docs,
        visibility: String,
        name: Name,
    ) -> Parse<System> {
        docs.extend_from_slice(&self.peek().docs);
        self.declared = self.gather_declared();
        let mut system = System { docs, visibility, ..System::named(name) };
        let mut seen = Seen::default();
        self.entries(|parser| parser.system_item(&mut system, &mut seen))?;
        Ok(system)
    }

    fn system_item(&mut self, system: &mut System, seen: &mut Seen<'t>) -> Parse<()> {
        let mut docs = self.peek().docs.clone();
        let derives = self.derives(&mut docs)?;
        if self.is("pub") {
            self.unknown_item(SYSTEM_ITEMS);
            self.visibility();
        }
        match self.peek().text.as_str() {
            "param" => system.params.push(self.constant(docs)?),
            "const" => system.consts.push(self.constant(docs)?),
            "type" => system.aliases.push(self.alias(docs)?),
            "enum" => system.enums.push(self.enumeration(docs, derives)?),
            "struct" => system.structs.push(self.structure(docs, derives)?),
            "def" => system.defs.push(self.def()?),
            "spec" | "example" => system.specs.push(self.spec(docs)?),
            "protocol" => system.protocols.push(self.protocol(docs)?),
            "view" => {
                self.only_once(seen, "a system", "remove one of them");
                system.view = Some(self.view()?);
                self.semicolon()?;
            }
            "horizon" => {
                self.only_once(seen, "a system", "remove one of them");
                system.horizon = Some(self.expr()?);
                self.semicolon()?;
            }
            "environment" => {
                self.only_once(seen, "a system", "merge the two");
                system.environment = self.environment(docs)?;
            }
            _ => return Err(self.unknown_item(SYSTEM_ITEMS)),
        }
        Ok(())
    }

    /// Passes a keyword that `owner` may have only one of.
    fn only_once(&mut self, seen: &mut Seen<'t>, owner: &str, help: &str) {
        let keyword = self.skip();
        let first = *seen.entry(&keyword.text).or_insert(keyword.span);
        if first != keyword.span {
            let message = format!("{owner} has at most one `{}`", keyword.text);
            let error = Diagnostic::new(keyword.span, message).help(help);
            self.report(error.related(first, "the first is here"));
        }
    }

    pub(super) fn unknown_item(&mut self, allowed: &[&str]) -> Reported {
        let word = self.peek();
        if let Some(home) = habits::home(&word.text) {
            let message = format!("`{}` cannot stand here", word.text);
            return self.refuse(word.span, &message, &format!("it belongs {home}"));
        }
        let help = (habits::keyword(&word.text).map(str::to_owned))
            .or_else(|| did_you_mean(&word.text, allowed.iter().copied()))
            .unwrap_or_else(|| match self.second().text.as_str() {
                ":" => format!("a variable is declared as `var {}: Type;`", word.text),
                _ => format!("here an item starts with {}", listed(allowed.iter().copied(), "or")),
            });
        self.report(self.expectation("an item").help(help))
    }

    fn constant(&mut self, docs: Docs) -> Parse<Constant> {
        let keyword = &self.skip().text;
        let name = self.declared_name("a name")?;
        let example = format!("{keyword} {} = value;", name.text);
        // For one of Rust's own types, such as `usize`, the best advice is to leave it out.
        let first = self.second();
        let mut written = self.siblings(self.at).take_while(|token| !token.is_any(&["=", ";"]));
        let is_ours = first.is_any(&["[", "(", "Option", "bool"])
            || self.declared.types.contains(first.text.as_str())
            || written.any(|token| token.is_any(&["..", "..="]));
        let ty = (keyword == "const" && is_ours && self.eat(":")).then(|| self.ty()).transpose()?;
        if self.is(":") {
            let message = format!("a `{keyword}` is declared without a type");
            return Err(self.refuse(self.peek().span, &message, &format!("write `{example}`")));
        }
        self.equals(&example)?;
        let value = self.expr()?;
        self.semicolon()?;
        Ok(Constant { docs, name, ty, value })
    }

    pub(super) fn type_name(&mut self) -> Parse<Name> {
        self.skip();
        let name = self.declared_name("a name for the type")?;
        if name.text == "bool" {
            self.refuse(name.span, "`bool` is already a type", "choose another name");
        }
        Ok(name)
    }

    fn alias(&mut self, docs: Docs) -> Parse<Alias> {
        let name = self.type_name()?;
        self.equals(&format!("type {} = 0..N;", name.text))?;
        if self.is("{") {
            let help = format!("write `type {0} = 0..=9;` or `enum {0} {{ A, B }}`", name.text);
            return Err(self.report(self.expectation("a type").help(help)));
        }
        let ty = self.ty()?;
        self.semicolon()?;
        Ok(Alias { docs, name, ty })
    }

    fn view(&mut self) -> Parse<(View, Span)> {
        let word = self.peek();
        let views = [View::Clock, View::Recall, View::Observation];
        let Some(view) = views.into_iter().find(|view| word.is(&view.to_string())) else {
            let names = views.map(|view| view.to_string());
            let names = names.iter().map(String::as_str);
            let help = did_you_mean(&word.text, names.clone())
                .unwrap_or_else(|| format!("the views are {}", listed(names, "and")));
            return Err(self.report(self.expectation("a view").help(help)));
        };
        self.skip();
        Ok((view, word.span))
    }

    fn def(&mut self) -> Parse<Def> {
        self.skip();
        let name = self.declared_name("a name")?;
        let params = self.optional_list(Self::parameter)?;
        self.equals("def name(a, b) = expression;")?;
        let is_block = self.is("{") && self.second().is(";");
        let body = if is_block { self.value_block()? } else { self.expr()? };
        self.semicolon()?;
        Ok(Def { name, params, body })
    }

    fn parameter(&mut self) -> Parse<Name> {
        let name = self.declared_name("the name of a parameter")?;
        if self.is(":") {
            let message = "the parameters of a `def` have no types";
            return Err(self.refuse(self.peek().span, message, "write just the name"));
        }
        Ok(name)
    }

    fn spec(&mut self, docs: Docs) -> Parse<Spec> {
        let keyword = &self.skip().text;
        let (is_example, usage) = (keyword == "example", format!("{keyword} name: formula;"));
        if self.second().is("(") || self.peek().is_any(&[":", "!", "("]) {
            return Err(self.refuse(
                self.peek().span,
                if is_example { "an example needs a name" } else { "a spec needs a name" },
                &format!("write `{usage}`"),
            ));
        }
        let name = self.declared_name("a name for the spec")?;
        let view = self.eat("under").then(|| self.view()).transpose()?;
        self.expect_in(":", &usage)?;
        let formula = self.expr()?;
        self.semicolon()?;
        Ok(Spec { docs, name, formula, is_example, view })
    }

    fn environment(&mut self, docs: Docs) -> Parse<Environment> {
        let mut environment = Environment { docs, ..Environment::default() };
        let mut seen = Seen::default();
        self.entries(|parser| parser.environment_item(&mut environment, &mut seen))?;
        Ok(environment)
    }

    fn environment_item(
        &mut self,
        environment: &mut Environment,
        seen: &mut Seen<'t>,
    ) -> Parse<()> {
        let keyword = self.peek();
        match keyword.text.as_str() {
            "var" => environment.vars.push(self.var()?),
            "hidden" => {
                let help = "remove it: an agent sees only what its protocol `observes`";
                self.refuse(keyword.span, "only a protocol's variable can be `hidden`", help);
                self.var()?;
            }
            "init" => environment.inits.push(self.init()?),
            "fair" => {
                self.skip();
                environment.fair.extend(self.list_to_semicolon(Self::each)?);
            }
            "transition" => {
                self.only_once(seen, "the environment", "merge the two; statements run in order");
                environment.transition = self.block(Site::Transition)?;
            }
            _ if self.is_at_assignment() => {
                let help =
                    "put it in `transition { … }`, or give a start value: `var x: T = value;`";
                return Err(self.refuse(keyword.span, "an assignment cannot stand here", help));
            }
            _ => return Err(self.unknown_item(ENVIRONMENT_ITEMS)),
        }
        Ok(())
    }

    pub(super) fn init(&mut self) -> Parse<Expr> {
        self.skip();
        let condition = self.expr()?;
        self.semicolon()?;
        Ok(condition)
    }

    pub(super) fn var(&mut self) -> Parse<Var> {
        let docs = self.peek().docs.clone();
        let hidden = self.eat("hidden");
        self.expect_in("var", "hidden var name: Type;")?;
        let name = self.declared_name("a name for the variable")?;
        self.expect_in(":", &format!("var {}: Type;", name.text))?;
        let ty = self.ty()?;
        let mut start = None;
        if self.peek().is_any(&["=", ":=", "==", ">="]) {
            self.equals("var name: Type = value;")?;
            if self.is("any") {
                let help =
                    "leave it out: the variable then starts with any value that `init` allows";
                return Err(self.refuse(self.peek().span, "a start value cannot be `any`", help));
            }
            start = Some(self.expr()?);
        }
        self.semicolon()?;
        Ok(Var { docs, name, ty, start, hidden })
    }
}
