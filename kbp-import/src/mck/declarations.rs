//! The types, variables and agents that an MCK script declares.

use std::rc::Rc;

use kbp_model::limits::{AGENTS, NESTING};
use kbp_model::print::expression_text;
use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{Alias, Docs, Expr, Name, System, Var};
use rustc_hash::FxHashSet;

use super::scope::Reader;
use super::script::{self, Kind, Length, Protocol, Script, Start, Values};
use crate::Result;
use crate::names::{Names, Table, words};
use crate::nodes::{action, each, int, named, protocol, range, truth, var};
use crate::term::Term;
use crate::tokens::too_deep;
use crate::translate::{Common, Indexes, Interval, Sort, Value};

pub struct Declarations {
    pub names: Names,
    types: Table<Sort>,
    /// The environment's variables, and the defines.
    pub globals: Table<Meaning>,
    /// In the order of the script, which is also that of the system's protocols.
    pub agents: Table<Agent>,
    /// The name of the enum of the agents, which is made when first needed.
    agent_type: Name,
}

/// What a name in lower case stands for.
#[derive(Clone)]
pub struct Meaning {
    pub value: Value,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// A place of the environment.
    Shared,
    Local,
    Define {
        has_knowledge: bool,
    },
}

pub struct Agent {
    pub name: Name,
    /// The name of its protocol in the script.
    pub protocol: String,
    /// Its parameters and its locals.
    pub members: Table<Meaning>,
    /// The defines of its protocol.
    pub defines: Rc<[(Name, Term)]>,
    pub actions: Table<Name>,
    /// The identifiers that its locals have.
    pub names: Names,
}

impl Declarations {
    /// Also gives the system its types, its variables, and its protocols, which are still empty.
    pub fn new(script: &Script, common: &mut Common, system: &mut System) -> Result<Self> {
        if let Some(agent) = script.agents.get(AGENTS) {
            return Err(Diagnostic::new(
                agent.name.span,
                format!("there are more than {AGENTS} agents"),
            )
            .help("use fewer"));
        }
        let (mut names, mut agents, mut types) =
            (Names::top_level(), Table::default(), Table::default());
        for agent in &script.agents {
            let name = names.keep(&agent.name);
            system.protocols.push(protocol(name.clone()));
            agents.declare(&agent.name, Agent::new(name, &agent.protocol))?;
        }
        for (written, values) in &script.types {
            let name = names.keep(written);
            let sort = match *values {
                Values::Words(ref list) => Sort::Enum(common.enums.add(name, list)),
                Values::Range(low, high) => {
                    system.aliases.push(Alias {
                        docs: Docs::new(),
                        name: name.clone(),
                        ty: range(low, high, name.span),
                    });
                    Sort::Int(Some(Interval {
                        name: Some(name),
                        ..Interval::new(low, high, written.span)?
                    }))
                }
            };
            types.declare(written, sort)?;
        }
        let agent_type = names.fresh("Agent", Span::default());
        let mut declared = Self { names, types, globals: Table::default(), agents, agent_type };
        for variable in &script.variables {
            if variable.is_observable {
                let mistake =
                    Diagnostic::new(variable.span, "only a protocol says what is `observable`");
                return Err(mistake.help("pass this variable to an `observable` parameter"));
            }
            let (name, sort) =
                (declared.names.keep(&variable.name), declared.sort_of(variable, None, common)?);
            system
                .environment
                .vars
                .push(var(name.clone(), common.enums.type_of(&sort, variable.span)));
            let value = Value::new(named(&name, name.span), sort);
            declared.globals.declare(&variable.name, Meaning { value, role: Role::Shared })?;
        }
        Ok(declared)
    }

    /// The enum of the agents.
    pub fn agent_enum(&self, common: &mut Common) -> usize {
        common.enums.position(&self.agent_type).unwrap_or_else(|| {
            let agents: Vec<_> =
                self.agents.entries().iter().map(|agent| agent.0.clone()).collect();
            common.enums.add(self.agent_type.clone(), &agents)
        })
    }

    /// Whether a type is that of the agents.
    pub fn is_agent_type(&self, ty: &Name) -> bool {
        ty.text == "Agent"
            && self.types.get(&ty.text).is_none()
            && !self.agents.entries().is_empty()
    }

    pub fn named_sort(&self, ty: &Name, common: &mut Common) -> Result<Sort> {
        match ty.text.as_str() {
            "Bool" => Ok(Sort::Bool),
            _ if self.is_agent_type(ty) => Ok(Sort::Enum(self.agent_enum(common))),
            _ => self.types.require(ty, "type").cloned(),
        }
    }

    /// The type of a variable, or of a parameter that has an argument of this sort.
    fn sort_of(
        &self,
        variable: &script::Variable,
        mut argument: Option<&Sort>,
        common: &mut Common,
    ) -> Result<Sort> {
        if variable.lengths.len() > NESTING {
            return Err(too_deep(variable.span));
        }
        let mut all = Vec::new();
        for length in &variable.lengths {
            let given = match argument {
                Some(Sort::Array(element, indexes)) => Some((&**element, *indexes)),
                _ => None,
            };
            argument = given.map(|given| given.0);
            let mistake =
                |message: &str, help: &str| Diagnostic::new(variable.span, message).help(help);
            all.push(match length {
                Length::Number(count) => Indexes::Numbers { first: 0, count: *count },
                Length::Open => given.map(|given| given.1).ok_or_else(|| {
                    mistake(
                        "`[]` takes its length from an argument, and has no array to take it from",
                        "write the length, or pass an array",
                    )
                })?,
                Length::Type(ty) => match self.named_sort(ty, common)? {
                    Sort::Enum(of) => Indexes::Enum(of),
                    Sort::Int(Some(Interval { low, high, .. })) => Indexes::Numbers {
                        first: low,
                        count: high.saturating_sub(low).saturating_add(1),
                    },
                    _ => {
                        return Err(mistake(
                            "an array cannot be indexed by `Bool`",
                            "write `[2]`, or declare a type with two values",
                        ));
                    }
                },
            });
        }
        let element = self.named_sort(&variable.element, common)?;
        Ok(all
            .into_iter()
            .rev()
            .fold(element, |element, indexes| Sort::Array(Box::new(element), indexes)))
    }

    /// Binds the parameters of the agent at a position, and declares its locals and actions.
    pub fn instantiate(
        &mut self,
        at: usize,
        agent: &script::Agent,
        written: &Protocol,
        common: &mut Common,
        system: &mut System,
    ) -> Result<()> {
        let (given, wanted) = (agent.arguments.len(), written.parameters.len());
        if given != wanted {
            let mistake = Diagnostic::new(
                agent.name.span,
                format!(
                    "`{}` has {given} arguments, but its protocol has {wanted} parameters",
                    agent.name.text
                ),
            );
            return Err(mistake
                .related(written.name.span, "the protocol")
                .help("give one argument for each parameter"));
        }
        common.charge(wanted + written.locals.len(), agent.name.span)?;
        let (protocol, mut members, mut seen) =
            (&mut system.protocols[at], Table::default(), FxHashSet::default());
        let mut pairs: Vec<_> = written.parameters.iter().zip(&agent.arguments).collect();
        // What is passed twice is observed if either parameter says so.
        pairs.sort_by_key(|pair| !pair.0.is_observable);
        for (parameter, argument) in pairs {
            let value = Reader::global(self, common).place(argument, Role::Shared)?;
            let sort = self.sort_of(parameter, Some(&value.sort), common)?;
            if !self.fits(&value.sort, &sort, common) {
                let (found, wanted) =
                    (common.enums.describe(&value.sort), common.enums.describe(&sort));
                let mistake =
                    Diagnostic::new(argument.span, format!("expected {wanted}, found {found}"));
                return Err(mistake
                    .related(parameter.span, "the parameter")
                    .help("give them the same type"));
            }
            if seen.insert(expression_text(&value.expr)) {
                let list = if parameter.is_observable {
                    &mut protocol.observes
                } else {
                    &mut protocol.reads
                };
                list.push(each(value.expr.clone()));
            }
            members.declare(&parameter.name, Meaning { value, role: Role::Shared })?;
        }
        let mut names = Names::default();
        names.avoid("action");
        for local in &written.locals {
            let (name, sort) =
                (names.fresh_beside(&self.names, &local.name), self.sort_of(local, None, common)?);
            let start = matches!(written.start, Start::FirstValues)
                .then(|| first_value(&sort, local.span, common));
            protocol.vars.push(Var {
                start,
                hidden: !local.is_observable,
                ..var(name.clone(), common.enums.type_of(&sort, local.span))
            });
            members.declare(
                &local.name,
                Meaning { value: Value::new(named(&name, name.span), sort), role: Role::Local },
            )?;
        }
        let (mut performed, mut statements) = (Vec::new(), 0);
        written.body.visit(&mut |kind| {
            statements += 1;
            if let Kind::Act(Some(action), _) = kind {
                performed.push(action.clone());
            }
        });
        common.charge(statements, agent.name.span)?;
        let actions = words(&performed);
        protocol.actions = actions.values().map(|name| action(name.clone(), Vec::new())).collect();
        let agent = self.agents.at_mut(at);
        (agent.members, agent.actions, agent.names) = (members, actions, names);
        agent.defines = Rc::clone(&written.defines);
        Ok(())
    }

    /// An array with one element for each agent also fits a parameter of that length.
    fn fits(&self, argument: &Sort, parameter: &Sort, common: &Common) -> bool {
        let count = |indexes| common.enums.count(indexes);
        match (argument, parameter) {
            (Sort::Array(a, of_a), Sort::Array(b, of_b)) => {
                let are_numbered_alike = [of_a, of_b].iter().all(|indexes| match **indexes {
                    Indexes::Numbers { first, .. } => first == 0,
                    Indexes::Enum(of) => common.enums.position(&self.agent_type) == Some(of),
                });
                (of_a == of_b || are_numbered_alike && count(*of_a) == count(*of_b))
                    && self.fits(a, b, common)
            }
            _ => common.enums.require(argument, parameter, Span::default()).is_ok(),
        }
    }
}

impl Agent {
    fn new(name: Name, protocol: &Name) -> Self {
        let (members, defines, actions, names) = Default::default();
        Self { name, protocol: protocol.text.clone(), members, defines, actions, names }
    }
}

fn first_value(sort: &Sort, span: Span, common: &Common) -> Expr {
    match sort {
        Sort::Bool => truth(false, span),
        Sort::Int(range) => int(range.as_ref().map_or(0, |range| range.low), span),
        Sort::Enum(of) => common.enums.nth(*of, 0, span),
        Sort::Array(element, _) => first_value(element, span, common),
    }
}
