//! A protocol: its declarations, and the steps of its program.

use kbp_model::source::Diagnostic;
use kbp_model::tree::{
    Action, Assigned, Binder, Docs, Expr, Phase, PhaseKind, Protocol, StatementKind,
};
use kbp_model::walk::{bodies, find_phase};

use super::statements::Site;
use super::{Parse, Parser, Reported};

const PROTOCOL_ITEMS: &[&str] = &[
    "observes", "reads", "var", "hidden", "init", "actions", "step", "repeat", "for", "loop",
    "while", "if", "match", "let",
];
const PHASES: &[&str] = &["step", "repeat", "for", "loop", "while", "if", "match", "break", "let"];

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
        self.refuse_after_endless(&protocol.program);
        Ok(protocol)
    }

    fn refuse_after_endless(&mut self, phases: &[Phase]) {
        let mut from_loop = phases.iter().skip_while(|phase| !is_endless(phase));
        if let (Some(endless), Some(unreachable)) = (from_loop.next(), from_loop.next()) {
            self.report(
                Diagnostic::new(unreachable.span, "nothing can follow a `loop`, which never ends")
                    .help("move this before the `loop` or into it, add a `break`, or use `repeat N { … }`")
                    .related(endless.span, "the `loop` must be last in the program"),
            );
        }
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
            let (count, body) = self.headed(Self::repeat_count, Self::loop_body)?;
            PhaseKind::Repeat(count, body)
        } else if self.eat("for") {
            let (binder, body) = self.headed(Self::binder, Self::loop_body)?;
            PhaseKind::For(binder, body)
        } else if self.eat("loop") {
            let errors = self.errors.len();
            let body = self.loop_body()?;
            if self.errors.len() == errors && !has_step(&body) && !breaks(&body) {
                let help = "to idle for ever, write `loop { step {} }`";
                self.refuse(span, "a `loop` needs a `step`, or no time would pass", help);
            }
            PhaseKind::Loop(body)
        } else if self.eat("while") {
            let (condition, body) = self.headed(Self::condition, Self::loop_body)?;
            PhaseKind::While(condition, body)
        } else if self.peek().is_any(&["if", "match"]) && self.holds_steps() {
            self.branch()?
        } else if self.eat("break") {
            if self.loops == 0 {
                let help = "it leaves a `loop`, `while`, `repeat` or `for`; to skip steps, put them in an `if`";
                self.refuse(span, "this `break` is in no loop", help);
            }
            if !self.peek().ends_group() {
                self.semicolon()?;
            }
            PhaseKind::Break
        } else if self.is("let") {
            self.abbreviation()?
        } else {
            return Err(self.not_a_phase(allowed));
        };
        Ok(Phase { kind, span })
    }

    /// Whether the `if` or `match` that comes next is one between steps: it has no statement, or
    /// has a step too.
    fn holds_steps(&self) -> bool {
        let mut is_over = false;
        let whole = self.siblings(self.at).take_while(|token| {
            !std::mem::replace(&mut is_over, token.is("{") && !self.tokens[token.after].is("else"))
        });
        let tokens = &self.tokens[self.at..whole.last().map_or(self.at, |last| last.after)];
        let has = |words| tokens.iter().any(|token| token.is_any(words));
        has(&["step"]) || !has(&["emit", "next", "choose"])
    }

    fn branch(&mut self) -> Parse<PhaseKind> {
        if self.is("if") {
            let (arms, otherwise) = self.if_chain(Self::arm_phases)?;
            return Ok(PhaseKind::If(arms, otherwise));
        }
        let (subject, arms) =
            self.match_arms(|parser| parser.arm_entries(Self::arm_phases, |it| it.phase(PHASES)))?;
        Ok(PhaseKind::Match(subject, arms))
    }

    fn repeat_count(&mut self) -> Parse<Expr> {
        if self.is("{") {
            let help = "write `repeat N { … }`, or `loop { … }` to go on for ever";
            return Err(self.report(self.expectation("how often to repeat").help(help)));
        }
        self.expr()
    }

    fn phases(&mut self) -> Parse<Vec<Phase>> {
        let mut phases = Vec::new();
        self.entries(|parser| parser.phase(PHASES).map(|phase| phases.push(phase)))?;
        Ok(phases)
    }

    fn arm_phases(&mut self) -> Parse<Vec<Phase>> {
        self.phases().inspect(|phases| self.refuse_after_endless(phases))
    }

    /// The body of `repeat`, `for`, `while` or `loop`.
    fn loop_body(&mut self) -> Parse<Vec<Phase>> {
        self.loops += 1;
        let phases = self.phases();
        self.loops -= 1;
        for phase in phases.iter().flatten().filter(|phase| is_endless(phase)) {
            let message = "a `loop` with no `break` cannot stand inside another loop";
            let help =
                "it never ends, so put it last at the top level of the protocol, or add a `break`";
            self.refuse(phase.span, message, help);
        }
        phases
    }

    fn abbreviation(&mut self) -> Parse<PhaseKind> {
        let start = self.peek().span;
        match self.let_statement()? {
            StatementKind::Let(name, None, Assigned::Value(value)) => {
                Ok(PhaseKind::Let(name, value))
            }
            StatementKind::Let(_, Some(ty), Assigned::Value(_)) => {
                let help = "remove the type; for a value that lasts between ticks, declare a `var`";
                Err(self.refuse(ty.span, "a `let` between steps has no type", help))
            }
            StatementKind::Destructure(pattern, _) => {
                let help = "name the whole value, or take it apart inside a `step`";
                Err(self.refuse(pattern.span, "a `let` between steps has no pattern", help))
            }
            _ => {
                let message = "a `let` between steps is an abbreviation, and cannot be `any`";
                let help = "make the choice inside a `step`; to keep it, write `next x = any;`";
                Err(self.refuse(self.since(start), message, help))
            }
        }
    }

    fn not_a_phase(&mut self, allowed: &[&str]) -> Reported {
        let first = self.peek();
        if !first.is_any(&["emit", "next", "if", "match", "choose"]) && !self.is_at_assignment() {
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
    find_phase(phases, |kind| matches!(kind, PhaseKind::Step(_))).is_some()
}

/// Whether the body of a loop has a `break` that leaves that loop.
fn breaks(body: &[Phase]) -> bool {
    body.iter().any(|phase| match phase.kind {
        PhaseKind::Break => true,
        PhaseKind::If(..) | PhaseKind::Match(..) => bodies(phase).into_iter().any(breaks),
        _ => false,
    })
}

fn is_endless(phase: &Phase) -> bool {
    matches!(&phase.kind, PhaseKind::Loop(body) if !breaks(body))
}
