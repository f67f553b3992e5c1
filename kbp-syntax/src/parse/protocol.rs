//! A protocol: its declarations, and the steps of its program.

use kbp_model::source::Diagnostic;
use kbp_model::tree::{
    Action, Assigned, Binder, Docs, Expr, Phase, PhaseKind, Protocol, StatementKind,
};

use super::statements::Site;
use super::{Parse, Parser, Reported};

const PROTOCOL_ITEMS: &[&str] = &[
    "observes", "reads", "var", "hidden", "init", "actions", "step", "repeat", "for", "loop", "let",
];
const PHASES: &[&str] = &["step", "repeat", "for", "loop", "let"];

impl Parser<'_> {
    pub(super) fn protocol(&mut self, docs: Docs) -> Parse<Protocol> {
        self.skip();
        let name = self.declared_name("a name for the protocol")?;
        let mut protocol = Protocol {
            docs,
            name,
            family: None,
            observes: Vec::new(),
            reads: Vec::new(),
            vars: Vec::new(),
            inits: Vec::new(),
            actions: Vec::new(),
            program: Vec::new(),
        };
        let (family, ()) = self.headed(Self::family, |parser| {
            parser.entries(|parser| parser.protocol_item(&mut protocol))
        })?;
        protocol.family = family;
        let mut from_loop =
            protocol.program.iter().skip_while(|phase| !matches!(phase.kind, PhaseKind::Loop(_)));
        if let (Some(endless), Some(unreachable)) = (from_loop.next(), from_loop.next()) {
            self.report(
                Diagnostic::new(unreachable.span, "nothing can follow a `loop`, which never ends")
                    .help("move this before the `loop` or into it, or use `repeat N { … }`")
                    .related(endless.span, "the `loop` must be last in the program"),
            );
        }
        Ok(protocol)
    }

    fn family(&mut self) -> Parse<Option<Binder>> {
        if self.is("{") {
            return Ok(None);
        }
        if !self.is("[") {
            let help = "write `protocol Name { … }`, or `protocol Name[i in 0..N] { … }`";
            return Err(self.report(self.expectation("`{` or `[`").help(help)));
        }
        let has_binder = self.siblings(self.at + 1).any(|token| token.is("in"));
        if !has_binder {
            let start = self.skip().span;
            let help = "write `protocol Name[i in 0..N] { … }`";
            return Err(self.refuse(
                self.since(start),
                "a family needs an index and its range",
                help,
            ));
        }
        let binder = self.group("[", Self::binder)?;
        if let Some(filter) = &binder.filter {
            let help = "test the index inside the steps instead";
            self.refuse(filter.span, "a family has an agent for every index, with no filter", help);
        }
        Ok(Some(binder))
    }

    fn protocol_item(&mut self, protocol: &mut Protocol) -> Parse<()> {
        let keyword = self.peek();
        match keyword.text.as_str() {
            "var" | "hidden" => protocol.vars.push(self.var()?),
            "init" => protocol.inits.push(self.init()?),
            "observes" | "reads" => {
                self.skip();
                let list =
                    if keyword.is("reads") { &mut protocol.reads } else { &mut protocol.observes };
                list.extend(self.list_to_semicolon(Self::each)?);
            }
            "actions" => {
                self.skip();
                let mut actions = self.list_to_semicolon(Self::action)?;
                for action in actions.iter_mut().filter(|action| action.docs.is_empty()) {
                    action.docs.clone_from(&keyword.docs);
                }
                protocol.actions.extend(actions);
            }
            _ => protocol.program.push(self.phase(PROTOCOL_ITEMS)?),
        }
        Ok(())
    }

    fn action(&mut self) -> Parse<Action> {
        self.refuse_attributes();
        let docs = self.peek().docs.clone();
        let name = self.declared_name("a name for the action")?;
        Ok(Action { docs, name, payload: self.optional_list(Self::ty)? })
    }

    /// `allowed` lists the words that could have stood here.
    fn phase(&mut self, allowed: &[&str]) -> Parse<Phase> {
        let span = self.peek().span;
        let kind = if self.eat("step") {
            PhaseKind::Step(self.block(Site::Step)?)
        } else if self.eat("repeat") {
            let (count, body) = self.headed(Self::repeat_count, Self::phases)?;
            PhaseKind::Repeat(count, body)
        } else if self.eat("for") {
            let (binder, body) = self.headed(Self::binder, Self::phases)?;
            PhaseKind::For(binder, body)
        } else if self.eat("loop") {
            let errors = self.errors.len();
            let body = self.phases()?;
            if self.errors.len() == errors && !has_step(&body) {
                let help = "to idle for ever, write `loop { step {} }`";
                self.refuse(span, "a `loop` needs a `step`, or no time would pass", help);
            }
            PhaseKind::Loop(body)
        } else if self.is("let") {
            self.abbreviation()?
        } else {
            return Err(self.not_a_phase(allowed));
        };
        Ok(Phase { kind, span })
    }

    fn repeat_count(&mut self) -> Parse<Expr> {
        if self.is("{") {
            let help = "write `repeat N { … }`, or `loop { … }` to go on for ever";
            return Err(self.report(self.expectation("how often to repeat").help(help)));
        }
        self.expr()
    }

    /// The body of `repeat`, `for` or `loop`.
    fn phases(&mut self) -> Parse<Vec<Phase>> {
        let mut phases = Vec::new();
        self.entries(|parser| {
            let phase = parser.phase(PHASES)?;
            if let PhaseKind::Loop(_) = phase.kind {
                let message = "a `loop` cannot stand inside `repeat`, `for` or another `loop`";
                let help = "it never ends, so put it last at the top level of the protocol";
                parser.refuse(phase.span, message, help);
            }
            phases.push(phase);
            Ok(())
        })?;
        Ok(phases)
    }

    fn abbreviation(&mut self) -> Parse<PhaseKind> {
        match self.let_statement(Site::Step)? {
            StatementKind::Let(name, None, Assigned::Value(value)) => {
                Ok(PhaseKind::Let(name, value))
            }
            StatementKind::Let(_, Some(ty), Assigned::Value(_)) => {
                let help = "remove the type; for a value that lasts between ticks, declare a `var`";
                Err(self.refuse(ty.span, "a `let` between steps has no type", help))
            }
            // `let_statement` has refused the `any`.
            _ => Err(Reported),
        }
    }

    fn not_a_phase(&mut self, allowed: &[&str]) -> Reported {
        let first = self.peek();
        if !first.is_any(&["emit", "next", "if", "choose"]) && !self.is_at_assignment() {
            return self.unknown_item(allowed);
        }
        let block = self.siblings(self.at).find(|token| token.is_any(&["{", ";"]));
        let end = block.map_or(self.at, |block| block.after);
        if self.tokens[self.at..end].windows(2).any(|pair| pair[0].is("step") && pair[1].is("{")) {
            let message = format!("a `step` cannot stand inside `{}`", first.text);
            let help = format!("turn them inside out: `step {{ {} … }}`", first.text);
            return self.refuse(first.span, &message, &help);
        }
        let help = "put it inside `step { … }`, which takes one tick";
        self.refuse(first.span, "a statement cannot stand outside a `step`", help)
    }
}

fn has_step(phases: &[Phase]) -> bool {
    phases.iter().any(|phase| match &phase.kind {
        PhaseKind::Step(_) => true,
        PhaseKind::Repeat(_, body) | PhaseKind::For(_, body) | PhaseKind::Loop(body) => {
            has_step(body)
        }
        PhaseKind::Let(..) => false,
    })
}
