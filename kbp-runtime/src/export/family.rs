//! What the members of a protocol have in common: their fields, and where each slot lies in them.

use std::ops::Range;

use kbp_model::instance::Instance;
use kbp_model::layout::{Agent, AgentId, Interval, Scalar, SlotId, Sort, Ty, Variable};
use kbp_model::tree::{Protocol, System};
use rustc_hash::FxHashMap;

use super::arms;
use super::names::{Names, ProtocolNames, Scope};
use super::types::{Field, widest, with_gaps};
use super::values::Place;

/// The type of the field that says where an agent stands in a program that branches.
static BRANCH: Ty =
    Ty::Scalar(Scalar { sort: Sort::Int, range: Interval { low: 0, high: u32::MAX as i64 } });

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
    pub actions: Vec<(String, Vec<Ty>)>,
    /// Whether it takes a function that makes choices. That does not depend on params or the view.
    pub chooses: bool,
    /// For each slot that a member sees: a field of its observation, and the cell in that.
    seen: FxHashMap<(AgentId, SlotId), (usize, usize)>,
}

impl<'a> Family<'a> {
    pub fn new(written: &'a System, instance: &'a Instance, names: &'a Names, at: usize) -> Self {
        let (protocol, layout) = (&written.protocols[at], &instance.layout);
        let members = layout.families[at].clone();
        let agents = &layout.agents[members.clone()];
        let seen = members.clone().zip(agents).flat_map(|(member, agent)| {
            seen(agent).into_iter().map(move |(slot, cell)| ((member, slot), cell))
        });
        Self {
            inputs: inputs(written, &layout.variables, &agents[0]),
            own: own(protocol, &layout.variables, agents),
            actions: actions(agents),
            chooses: arms::number(&mut protocol.clone()),
            seen: seen.collect(),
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

    pub fn agents(&self) -> &'a [Agent] {
        &self.instance.layout.agents[self.members.clone()]
    }

    /// Whether a member needs more than the time to know where it stands in its program.
    pub fn branches(&self) -> bool {
        self.agents().iter().any(|agent| agent.position.is_some())
    }

    /// Each own variable, with how one member has it.
    pub fn variables(&self, member: AgentId) -> impl Iterator<Item = (&Own, &Variable)> {
        let layout = &self.instance.layout;
        self.own.iter().zip(&layout.variables[layout.agents[member].variables.clone()])
    }

    /// The Rust field that holds a slot, and the slot's cell in it. `holder` names the agent.
    pub fn place(&self, member: AgentId, slot: SlotId, holder: &str) -> (Place<'_>, usize) {
        if let Some(&(input, cell)) = self.seen.get(&(member, slot)) {
            let Field { identifier, ty, .. } = &self.inputs[input];
            return (Place::whole(format!("observation.{identifier}"), ty, ty), cell);
        }
        if self.instance.layout.agents[member].position == Some(slot) {
            return (Place::whole(format!("{holder}.branch"), &BRANCH, &BRANCH), 0);
        }
        let (own, variable) = (self.variables(member))
            .find(|(_, variable)| variable.slots.contains(&slot))
            .expect("a standard program uses only what its agent may");
        let whole = Place::whole(format!("{holder}.{}", own.path()), &own.field.ty, &variable.ty);
        (whole, slot - variable.slots.start)
    }

    /// What `act` and each step give.
    pub fn outcome_type(&self) -> String {
        let Names { result, option, error, .. } = self.names;
        format!("{result}<{option}<{}>, {error}>", self.types.action)
    }
}

/// Each slot that an agent sees, with a field of its observation and a cell in the Rust type of that.
pub(super) fn seen(agent: &Agent) -> Vec<(SlotId, (usize, usize))> {
    let mut all = Vec::new();
    for (at, input) in agent.inputs.iter().enumerate() {
        let element = input.ty.dims().1;
        let (width, is_wrapped) =
            (element.width(), input.sparse && !matches!(element, Ty::Option(_)));
        let cells = input.slots().into_iter().zip(input.gaps(agent)).enumerate();
        all.extend(cells.filter(|(_, (_, is_gap))| !is_gap).map(|(cell, (slot, _))| {
            let tags = if is_wrapped { cell / width + 1 } else { 0 };
            (slot, (at, cell + tags))
        }));
    }
    all
}

fn inputs(written: &System, variables: &[Variable], agent: &Agent) -> Vec<Field> {
    let scope = Scope::of(agent.inputs.iter().map(|input| input.name.as_str()));
    let fields = agent.inputs.iter().map(|input| {
        let name = &variables[input.variable].name;
        let declared = written.environment.vars.iter().find(|var| var.name.text == *name);
        Field {
            name: input.name.clone(),
            identifier: scope.get(&input.name).to_owned(),
            docs: declared.map(|var| var.docs.clone()).unwrap_or_default(),
            ty: if input.sparse { with_gaps(&input.ty) } else { input.ty.clone() },
            sparse: input.sparse,
        }
    });
    fields.collect()
}

fn own(written: &Protocol, variables: &[Variable], agents: &[Agent]) -> Vec<Own> {
    let first = &variables[agents[0].variables.clone()];
    let scope = Scope::of(first.iter().map(|variable| variable.name.as_str()));
    let all = first.iter().enumerate().map(|(at, Variable { name, .. })| {
        let declared = written.vars.iter().find(|var| var.name.text == *name);
        let field = Field {
            name: name.clone(),
            identifier: scope.get(name).to_owned(),
            docs: declared.map(|var| var.docs.clone()).unwrap_or_default(),
            ty: widest(agents.iter().map(|agent| &variables[agent.variables.start + at].ty)),
            sparse: false,
        };
        let is_free = declared.is_some_and(|var| var.start.is_none());
        Own { field, is_history: declared.is_none(), is_free }
    });
    all.collect()
}

fn actions(agents: &[Agent]) -> Vec<(String, Vec<Ty>)> {
    let scope = Scope::of(agents[0].actions.iter().map(|action| action.0.as_str()));
    let all = agents[0].actions.iter().enumerate().map(|(action, (name, _))| {
        let ty = |at| widest(agents.iter().map(|agent| &agent.payloads[action][at]));
        (scope.get(name).to_owned(), (0..agents[0].payloads[action].len()).map(ty).collect())
    });
    all.collect()
}
