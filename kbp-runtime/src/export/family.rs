//! What the members of a protocol have in common: their fields, and where each slot lies in them.

use std::ops::Range;

use kbp_model::instance::Instance;
use kbp_model::layout::{Agent, AgentId, Scalar, SlotId, Variable, element_name};
use kbp_model::tree::{Protocol, System};

use super::arms;
use super::names::{Names, ProtocolNames, Scope};
use super::types::{Field, widest};

/// One of a protocol's own variables.
pub(super) struct Own {
    pub field: Field,
    /// Whether synthesis added it, to remember observations.
    pub is_history: bool,
    /// Whether the caller gives its start value.
    pub is_free: bool,
}

impl Own {
    /// The way to it from an agent.
    pub fn path(&self) -> String {
        let part = if self.is_history { "history" } else { "variables" };
        format!("{part}.{}", self.field.identifier)
    }
}

pub(super) struct Family<'a> {
    /// The standard programs.
    pub instance: &'a Instance,
    /// The protocol as the user wrote it.
    pub protocol: &'a Protocol,
    pub names: &'a Names,
    pub types: &'a ProtocolNames,
    pub members: Range<AgentId>,
    pub inputs: Vec<Field>,
    pub own: Vec<Own>,
    /// The identifier and the payload of each action.
    pub actions: Vec<(String, Vec<Scalar>)>,
    /// Whether it takes a function that makes choices. That does not depend on params or the view.
    pub chooses: bool,
}

impl<'a> Family<'a> {
    pub fn new(written: &'a System, instance: &'a Instance, names: &'a Names, at: usize) -> Self {
        let (protocol, layout) = (&written.protocols[at], &instance.layout);
        let members = layout.families[at].clone();
        let agents = &layout.agents[members.clone()];
        Self {
            inputs: inputs(written, &layout.variables, &agents[0]),
            own: own(protocol, &layout.variables, agents),
            actions: actions(agents),
            chooses: arms::number(&mut protocol.clone()),
            types: &names.protocols[at],
            instance,
            protocol,
            names,
            members,
        }
    }

    pub fn is_indexed(&self) -> bool {
        self.protocol.family.is_some()
    }

    /// Each own variable, with how one member has it.
    pub fn variables(&self, member: AgentId) -> impl Iterator<Item = (&Own, &Variable)> {
        let layout = &self.instance.layout;
        self.own.iter().zip(&layout.variables[layout.agents[member].variables.clone()])
    }

    /// The Rust place of a slot, and its field. `holder` names the agent.
    pub fn place(&self, member: AgentId, slot: SlotId, holder: &str) -> (String, &Field) {
        let own = self
            .variables(member)
            .map(|(own, variable)| (Some(own), &own.field, &variable.dims, &variable.slots));
        let inputs = self.inputs.iter().zip(&self.instance.layout.agents[member].inputs);
        let inputs = inputs.map(|(field, input)| (None, field, &input.dims, &input.slots));
        let (own, field, dims, slots) = own
            .chain(inputs)
            .find(|(.., slots)| slots.contains(&slot))
            .expect("a standard program uses only what its agent may");
        let whole = match own {
            Some(own) => format!("{holder}.{}", own.path()),
            None => format!("observation.{}", field.identifier),
        };
        (element_name(whole, dims, slot - slots.start), field)
    }

    /// What `act` and each step give.
    pub fn outcome_type(&self) -> String {
        let Names { result, option, error, .. } = self.names;
        format!("{result}<{option}<{}>, {error}>", self.types.action)
    }
}

fn inputs(written: &System, variables: &[Variable], agent: &Agent) -> Vec<Field> {
    let scope = Scope::of(agent.inputs.iter().map(|input| variables[input.variable].name.as_str()));
    let fields = agent.inputs.iter().map(|input| {
        let Variable { name, scalar, .. } = &variables[input.variable];
        let declared = written.environment.vars.iter().find(|var| var.name.text == *name);
        Field {
            name: name.clone(),
            identifier: scope.get(name).to_owned(),
            docs: declared.map(|var| var.docs.clone()).unwrap_or_default(),
            dims: input.dims.clone(),
            scalar: scalar.clone(),
            sparse: input.sparse,
        }
    });
    fields.collect()
}

fn own(written: &Protocol, variables: &[Variable], agents: &[Agent]) -> Vec<Own> {
    let first = &variables[agents[0].variables.clone()];
    let scope = Scope::of(first.iter().map(|variable| variable.name.as_str()));
    let all = first.iter().enumerate().map(|(at, Variable { name, dims, .. })| {
        let each = || agents.iter().map(|agent| &variables[agent.variables.start + at]);
        let longest = |depth| each().map(|variable| variable.dims[depth]).fold(0, usize::max);
        let declared = written.vars.iter().find(|var| var.name.text == *name);
        let field = Field {
            name: name.clone(),
            identifier: scope.get(name).to_owned(),
            docs: declared.map(|var| var.docs.clone()).unwrap_or_default(),
            dims: (0..dims.len()).map(longest).collect(),
            scalar: widest(each().map(|variable| &variable.scalar)),
            sparse: false,
        };
        let is_free = declared.is_some_and(|var| var.start.is_none());
        Own { field, is_history: declared.is_none(), is_free }
    });
    all.collect()
}

fn actions(agents: &[Agent]) -> Vec<(String, Vec<Scalar>)> {
    let scope = Scope::of(agents[0].actions.iter().map(|action| action.0.as_str()));
    let all = agents[0].actions.iter().enumerate().map(|(action, (name, payload))| {
        let scalar = |at| widest(agents.iter().map(|agent| &agent.actions[action].1[at]));
        (scope.get(name).to_owned(), (0..payload.len()).map(scalar).collect())
    });
    all.collect()
}
