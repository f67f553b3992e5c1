//! What the names mean in each part of an ISPL model.

use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{Attitude, Expr, ExprKind, Name};

use super::declarations::{Agent, Declarations, ENVIRONMENT, Variable};
use crate::Result;
use crate::names::unknown;
use crate::nodes::{at, field, named, not, truth};
use crate::term::{Form, Members, Term};
use crate::translate::{Common, Scope, Sort, Value, condition};

/// A part of the model. The number is the position of the agent whose part it is.
#[derive(Clone, Copy)]
pub enum Part {
    Protocol(usize),
    Evolution(usize),
    RedStates(usize),
    /// `Evaluation` and `InitStates`.
    Global,
    Formula,
}

pub struct Reader<'a> {
    declared: &'a Declarations,
    pub common: &'a mut Common,
    part: Part,
}

impl<'a> Reader<'a> {
    pub fn new(declared: &'a Declarations, common: &'a mut Common, part: Part) -> Self {
        Self { declared, common, part }
    }

    /// The agent whose part this is, and its name in the file.
    fn owner(&self) -> Option<&'a (Name, Agent)> {
        match self.part {
            Part::Protocol(at) | Part::Evolution(at) | Part::RedStates(at) => {
                Some(&self.declared.agents.entries()[at])
            }
            Part::Global | Part::Formula => None,
        }
    }

    fn variable(&self, agent: &Agent, variable: &Variable, span: Span) -> Value {
        let is_in_step = matches!(self.part, Part::Protocol(_) | Part::Evolution(_));
        let expr = match agent.holds_its_variables && !is_in_step {
            true => field(named(&agent.name, span), &variable.name, span),
            false => named(&variable.name, span),
        };
        Value::new(expr, variable.sort.clone())
    }

    /// A word that is both a variable and a value is the variable, as in MCMAS, if its type fits.
    fn word(&self, word: &Name, span: Span, expected: Option<&Sort>) -> Result<Value> {
        let enums = &self.common.enums;
        let constant = match expected {
            Some(&Sort::Enum(of)) => {
                enums.variant(of, &word.text, span).map(|expr| Value::new(expr, Sort::Enum(of)))
            }
            _ => None,
        };
        let own = self.owner().and_then(|(_, agent)| {
            Some(self.variable(agent, agent.variables.get(&word.text)?, span))
        });
        let fits = |value: &Value| {
            expected.is_none_or(|sort| enums.require(&value.sort, sort, span).is_ok())
        };
        if let Some(value) = own.filter(|value| constant.is_none() || fits(value)).or(constant) {
            return Ok(value);
        }
        if let Some(&Sort::Enum(of)) = expected {
            return Err(unknown(word, "value of this type", enums.words(of).names()));
        }
        let mut others = self.declared.agents.entries().iter();
        let other = others.find(|(_, agent)| agent.variables.get(&word.text).is_some());
        match (self.owner(), other) {
            _ if word.text == "Action" => Err(misplaced_action(span)),
            (None, Some((agent, _))) => Err(needs_agent(agent, word)),
            (Some(_), Some((agent, _))) if agent.text == ENVIRONMENT => {
                Err(needs_agent(agent, word))
            }
            (Some((name, agent)), _) => {
                Err(unknown(word, &format!("variable of `{}`", name.text), agent.variables.names()))
            }
            (None, None) => Err(Diagnostic::new(span, format!("`{}` is no variable", word.text))
                .help("write a variable with its agent, as in `Sender.bit`")),
        }
    }

    fn member(&self, of: &Name, name: &Name, span: Span) -> Result<Value> {
        let agent = self.declared.agents.require(of, "agent")?;
        if name.text == "Action" {
            return Err(misplaced_action(span));
        }
        let variable = agent.variables.require(name, &format!("variable of `{}`", of.text))?;
        if let Some((owner, observer)) = self.owner().filter(|(owner, _)| owner.text != of.text)
            && !(of.text == ENVIRONMENT && observer.observed.contains(&name.text))
        {
            let help = match of.text.as_str() {
                ENVIRONMENT => format!("add it to the agent's `Lobsvars = {{{}}};`", name.text),
                _ => "an agent sees only its own variables, and some of the environment's".into(),
            };
            let message = format!("`{}` does not observe `{}.{}`", owner.text, of.text, name.text);
            return Err(Diagnostic::new(span, message).help(help));
        }
        Ok(self.variable(agent, variable, span))
    }

    fn formula(&mut self, term: &Term) -> Result<Expr> {
        let (declared, span) = (self.declared, term.span);
        let kind = match &term.form {
            Form::Word(word) => {
                return Ok(named(
                    declared.propositions.require(word, "proposition of `Evaluation`")?,
                    span,
                ));
            }
            Form::Member(of, colour)
                if ["RedStates", "GreenStates"].contains(&colour.text.as_str()) =>
            {
                let red = declared.agents.require(of, "agent")?.red.as_ref();
                let red = red.map_or(truth(false, span), |red| named(red, span));
                return Ok(if colour.text == "RedStates" { red } else { not(red, span) });
            }
            Form::Knows(who, fact) => {
                let agent = named(&declared.agents.require(who, "agent")?.name, who.span);
                ExprKind::Knows(
                    Attitude::Knows,
                    Some(Box::new(agent)),
                    Box::new(condition(self, fact)?),
                )
            }
            Form::Group(sharing, Members::Named(group), fact) => {
                let members = declared.groups.require(group, "group")?;
                self.common.charge(members.len(), span)?;
                let members = ExprKind::List(
                    members.iter().map(|member| named(member, group.span)).collect(),
                );
                ExprKind::Group(
                    *sharing,
                    Box::new(Expr { kind: members, span: group.span }),
                    Box::new(condition(self, fact)?),
                )
            }
            _ => {
                let mistake =
                    Diagnostic::new(span, "a formula speaks of propositions, not of variables");
                return Err(mistake.help(
                    "name the condition under `Evaluation`, as in `acked if Sender.ack = true;`",
                ));
            }
        };
        Ok(Expr { kind, span })
    }
}

impl Scope for Reader<'_> {
    const IS_MCK: bool = false;

    fn common(&mut self) -> &mut Common {
        self.common
    }

    fn resolve(&mut self, term: &Term, expected: Option<&Sort>) -> Result<Value> {
        match (&term.form, matches!(self.part, Part::Formula)) {
            (Form::Word(word), false) => self.word(word, term.span, expected),
            (Form::Member(of, name), false) => self.member(of, name, term.span),
            _ => Ok(Value::new(self.formula(term)?, Sort::Bool)),
        }
    }

    fn is_constant(&self, term: &Term) -> bool {
        let Form::Word(word) = &term.form else { return false };
        self.common.enums.first_with(&word.text).is_some()
            && self.owner().is_none_or(|(_, agent)| agent.variables.get(&word.text).is_none())
    }

    fn action_test(&mut self, left: &Term, right: &Term) -> Result<Option<Expr>> {
        let (name, agent) = match (&left.form, self.part, self.owner()) {
            (Form::Word(word), Part::Evolution(_), Some((name, agent)))
                if word.text == "Action" =>
            {
                (name, agent)
            }
            (Form::Member(of, word), Part::Evolution(_), _) if word.text == "Action" => {
                (of, self.declared.agents.require(of, "agent")?)
            }
            _ => return Ok(None),
        };
        let Form::Word(word) = &right.form else { return Err(misplaced_action(left.span)) };
        let action =
            at(agent.actions.require(word, &format!("action of `{}`", name.text))?, word.span);
        let kind = ExprKind::Does(Box::new(named(&agent.name, left.span)), action, None);
        Ok(Some(Expr { kind, span: left.span.to(right.span) }))
    }
}

pub fn misplaced_action(span: Span) -> Diagnostic {
    Diagnostic::new(span, "an action cannot be tested here").help(
        "write `Action = name` or `Agent.Action = name`, after the `if` of an `Evolution` line",
    )
}

fn needs_agent(agent: &Name, variable: &Name) -> Diagnostic {
    Diagnostic::new(variable.span, format!("`{}` needs the name of its agent here", variable.text))
        .help(format!("write `{}.{}`", agent.text, variable.text))
}
