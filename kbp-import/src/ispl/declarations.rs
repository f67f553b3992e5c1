//! The names that an ISPL model declares, and where each variable is to live.

use std::collections::BTreeSet;

use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{Def, Name, Protocol, System};
use rustc_hash::FxHashMap;

use super::syntax::{self, Domain, Model};
use crate::names::{Names, Table, camel_case, words};
use crate::nodes::{action, each, named, protocol, var};
use crate::term::Form;
use crate::translate::{Common, Interval, Sort};
use crate::{Options, Result};

pub const ENVIRONMENT: &str = "Environment";
/// In a step, evolution that tests the agent's own action is written out once for each action.
/// With more copies of lines than this, it goes to `transition` instead.
const MOST_COPIES: usize = 100;

pub struct Declarations {
    pub names: Names,
    /// The names that a protocol's variable cannot have.
    reserved: Names,
    /// In the order of the model, which is also that of the system's protocols.
    pub agents: Table<Agent>,
    pub propositions: Table<Name>,
    pub groups: Table<Vec<Name>>,
}

pub struct Agent {
    pub name: Name,
    pub variables: Table<Variable>,
    /// The environment's variables that it observes.
    pub observed: BTreeSet<String>,
    pub actions: Table<Name>,
    /// Whether its protocol holds its variables. If not, our environment does.
    pub holds_its_variables: bool,
    /// The def for its red states, if it has any.
    pub red: Option<Name>,
}

pub struct Variable {
    pub name: Name,
    pub sort: Sort,
    pub declaration: Span,
}

impl Declarations {
    /// Also gives the system its variables and its protocols, which have no programs yet.
    pub fn new(
        model: &Model,
        options: Options,
        common: &mut Common,
        system: &mut System,
    ) -> Result<Self> {
        let (reserved, agents, propositions, groups) = Default::default();
        let mut declared =
            Self { names: Names::top_level(), reserved, agents, propositions, groups };
        system.protocols =
            model.agents.iter().map(|agent| protocol(declared.names.keep(&agent.name))).collect();
        // No name at the top level may be that of a protocol's variable, which comes first here.
        declared.reserved = declared.names.clone();
        declared.reserved.avoid("action");
        for agent in model.agents.iter().filter(|agent| holds_its_variables(agent)) {
            agent.vars.iter().for_each(|variable| declared.names.avoid(&variable.name.text));
        }
        for (name, _) in &model.propositions {
            declared.propositions.declare(name, declared.names.keep(name))?;
        }
        let mut enums = EnumNames::of(model);
        for (at, agent) in model.agents.iter().enumerate() {
            let variables = declared.variables(agent, at, options, &mut enums, common, system)?;
            declared.agent(model, agent, variables, &mut system.protocols[at])?;
        }
        for (name, members) in &model.groups {
            let members = words(members);
            let members = members
                .entries()
                .iter()
                .map(|(member, _)| Ok(declared.agents.require(member, "agent")?.name.clone()));
            declared.groups.declare(name, members.collect::<Result<_>>()?)?;
        }
        Ok(declared)
    }

    fn variables(
        &mut self,
        agent: &syntax::Agent,
        at: usize,
        options: Options,
        enums: &mut EnumNames<'_>,
        common: &mut Common,
        system: &mut System,
    ) -> Result<Table<Variable>> {
        let (owner, is_local) = (&agent.name.text, holds_its_variables(agent));
        let mut variables = Table::default();
        for written in agent.obsvars.iter().chain(&agent.vars) {
            let (Name { text, span }, declaration) = (&written.name, written.span);
            let sort = match &written.domain {
                Domain::Boolean => Sort::Bool,
                Domain::Range(low, high) => {
                    Sort::Int(Some(Interval::new(*low, *high, declaration)?))
                }
                Domain::Words(list) => {
                    Sort::Enum(enums.declare(owner, text, list, &mut self.names, common))
                }
            };
            let mut name = match () {
                () if is_local && self.reserved.is_free(text) => written.name.clone(),
                () if is_local => self.names.keep(&written.name),
                () if owner == ENVIRONMENT && self.names.is_free(text) => {
                    self.names.keep(&written.name)
                }
                () => self.names.fresh(&format!("{owner}_{text}"), *span),
            };
            if !is_local && !options.is_for_printing {
                // Runs show the file's own name. A `--formula` may use either.
                let dotted = Name { text: format!("{owner}.{text}"), span: *span };
                system.defs.push(Def { name, params: Vec::new(), body: named(&dotted, *span) });
                name = dotted;
            }
            let home = if is_local {
                &mut system.protocols[at].vars
            } else {
                &mut system.environment.vars
            };
            home.push(var(name.clone(), common.enums.type_of(&sort, declaration)));
            variables.declare(&written.name, Variable { name, sort, declaration })?;
        }
        Ok(variables)
    }

    fn agent(
        &mut self,
        model: &Model,
        agent: &syntax::Agent,
        variables: Table<Variable>,
        protocol: &mut Protocol,
    ) -> Result<()> {
        let (is_environment, first) = (agent.name.text == ENVIRONMENT, &model.agents[0]);
        if is_environment && first.name.text != ENVIRONMENT {
            return Err(Diagnostic::new(
                agent.name.span,
                "the environment comes before the other agents",
            )
            .help("move it to the top"));
        }
        if let Some(variable) = agent.obsvars.first().filter(|_| !is_environment) {
            return Err(Diagnostic::new(variable.span, "only the environment has `Obsvars`")
                .help("declare this under `Vars`"));
        }
        let (mut observed, none) = (BTreeSet::new(), Table::default());
        let environment =
            self.agents.get(ENVIRONMENT).map_or(&none, |environment| &environment.variables);
        let shared =
            first.obsvars.iter().filter(|_| !is_environment).map(|variable| &variable.name);
        for name in shared.chain(&agent.lobsvars) {
            let variable = environment.require(name, "variable of the environment")?;
            if observed.insert(name.text.clone()) {
                protocol.observes.push(each(named(&variable.name, name.span)));
            }
        }
        let holds_its_variables = holds_its_variables(agent);
        if !holds_its_variables {
            protocol.observes.extend(
                variables.values().map(|variable| each(named(&variable.name, variable.name.span))),
            );
        }
        let actions = words(&agent.actions);
        protocol.actions = actions.values().map(|name| action(name.clone(), Vec::new())).collect();
        let red = agent
            .red
            .as_ref()
            .map(|red| self.names.fresh(&format!("{}_is_red", agent.name.text), red.span));
        let name = protocol.name.clone();
        self.agents.declare(
            &agent.name,
            Agent { name, variables, observed, actions, holds_its_variables, red },
        )
    }
}

fn holds_its_variables(agent: &syntax::Agent) -> bool {
    let tests = |test: fn(&Form) -> bool| {
        agent.evolution.iter().any(|line| line.condition.find(&test).is_some())
    };
    let tests_own = tests(|form| matches!(form, Form::Word(word) if word.text == "Action"));
    let tests_any = tests(|form| matches!(form, Form::Member(_, word) if word.text == "Action"));
    let is_small = !tests_own || agent.actions.len() * agent.evolution.len() <= MOST_COPIES;
    agent.name.text != ENVIRONMENT && !tests_any && is_small
}

/// ISPL's enums have no names. Variables with the same words share an enum, called after the first.
struct EnumNames<'m> {
    /// The sets of words that the variables of each name have.
    by_variable: FxHashMap<&'m str, BTreeSet<BTreeSet<&'m str>>>,
    declared: FxHashMap<BTreeSet<String>, usize>,
}

impl<'m> EnumNames<'m> {
    fn of(model: &'m Model) -> Self {
        let mut by_variable = FxHashMap::<_, BTreeSet<_>>::default();
        for variable in
            model.agents.iter().flat_map(|agent| agent.obsvars.iter().chain(&agent.vars))
        {
            if let Domain::Words(list) = &variable.domain {
                let words = list.iter().map(|word| word.text.as_str()).collect();
                by_variable.entry(variable.name.text.as_str()).or_default().insert(words);
            }
        }
        Self { by_variable, declared: FxHashMap::default() }
    }

    fn declare(
        &mut self,
        owner: &str,
        variable: &str,
        list: &[Name],
        names: &mut Names,
        common: &mut Common,
    ) -> usize {
        let key = list.iter().map(|word| word.text.clone()).collect();
        *self.declared.entry(key).or_insert_with(|| {
            let stem = camel_case(variable.trim_end_matches(|c: char| c.is_ascii_digit()));
            let is_clear = self.by_variable[variable].len() == 1 && names.is_free(&stem);
            let text = if is_clear { stem } else { camel_case(owner) + &camel_case(variable) };
            common.enums.add(names.fresh(&text, Span::default()), list)
        })
    }
}
