//! What a system's module holds, as plain data.

mod collisions;
mod dependence;
pub mod names;
mod shapes;

use kbp_model::instantiate::inputs_of;
use kbp_model::layout::Layout;
use kbp_model::tree::{self, Docs, Name, System};

pub use self::collisions::collisions;
use self::shapes::Shaper;
pub use self::shapes::{Leaf, Shape};

pub struct Outline {
    pub docs: Docs,
    pub params: Vec<Param>,
    pub enums: Vec<tree::Enum>,
    pub variables: Vec<Variable>,
    pub protocols: Vec<Protocol>,
}

pub struct Param {
    pub docs: Docs,
    pub name: Name,
    pub default: i64,
}

#[derive(Clone)]
pub struct Variable {
    pub docs: Docs,
    pub name: Name,
    pub shape: Shape,
}

pub struct Protocol {
    pub docs: Docs,
    pub name: Name,
    pub is_family: bool,
    pub variables: Vec<Variable>,
    pub inputs: Vec<Input>,
    pub actions: Vec<Action>,
}

/// A field of an observation.
pub struct Input {
    /// The environment's variable, with the shape of the part that is seen.
    pub variable: Variable,
    /// That part, if it is one element.
    pub element: Option<String>,
    pub has_gaps: bool,
}

pub struct Action {
    pub docs: Docs,
    pub name: Name,
    pub payload: Vec<Shape>,
}

impl Outline {
    /// `None` if a type has a mistake. `params` and `layout` are those of the default params.
    pub fn new(system: &System, params: &[i64], layout: &Layout) -> Option<Self> {
        let mut shaper = Shaper::new(system);
        let variables = system.environment.vars.iter().zip(&layout.variables);
        let variables: Vec<_> = variables
            .map(|(var, laid)| Some(variable(var, shaper.shape(&var.ty, None, [&laid.scalar])?)))
            .collect::<Option<_>>()?;
        let protocols = system.protocols.iter().zip(&layout.families);
        let protocols = protocols
            .map(|(declared, agents)| {
                let agents = &layout.agents[agents.clone()];
                Protocol::new(declared, agents, layout, &variables, &mut shaper)
            })
            .collect::<Option<_>>()?;
        let params = system.params.iter().zip(params).map(|(param, &default)| Param {
            docs: param.docs.clone(),
            name: param.name.clone(),
            default,
        });
        Some(Self {
            docs: system.docs.clone(),
            params: params.collect(),
            enums: system.enums.clone(),
            variables,
            protocols,
        })
    }
}

fn variable(var: &tree::Var, shape: Shape) -> Variable {
    Variable { docs: var.docs.clone(), name: var.name.clone(), shape }
}

impl Protocol {
    fn new<'s>(
        declared: &'s tree::Protocol,
        agents: &[kbp_model::layout::Agent],
        layout: &Layout,
        environment: &[Variable],
        shaper: &mut Shaper<'s>,
    ) -> Option<Self> {
        let family = declared.family.as_ref();
        let variables = declared.vars.iter().enumerate().map(|(at, var)| {
            let each = agents.iter().map(|it| &layout.variables[it.variables.start + at].scalar);
            Some(variable(var, shaper.shape(&var.ty, family, each)?))
        });
        let variables = variables.collect::<Option<_>>()?;
        let actions = declared.actions.iter().enumerate().map(|(position, action)| {
            let payload = action.payload.iter().enumerate().map(|(at, ty)| {
                shaper.shape(ty, family, agents.iter().map(|it| &it.actions[position].1[at]))
            });
            let payload = payload.collect::<Option<_>>()?;
            Some(Action { docs: action.docs.clone(), name: action.name.clone(), payload })
        });
        let inputs = inputs_of(declared).into_iter().map(|(name, depth)| {
            let mut variable = environment.iter().find(|it| it.name.text == name)?.clone();
            variable.shape.rank = variable.shape.rank.checked_sub(depth.unwrap_or(0))?;
            let element = depth.filter(|&depth| depth > 0).and_then(|_| element(declared, name));
            Some(Input { variable, element, has_gaps: depth.is_none() })
        });
        Some(Self {
            docs: declared.docs.clone(),
            name: declared.name.clone(),
            is_family: family.is_some(),
            variables,
            inputs: inputs.collect::<Option<_>>()?,
            actions: actions.collect::<Option<_>>()?,
        })
    }
}

/// The text of the one place in `variable` that a protocol observes or reads.
fn element(protocol: &tree::Protocol, variable: &str) -> Option<String> {
    let places = protocol.observes.iter().chain(&protocol.reads);
    places
        .map(|each| kbp_model::print::expression_text(&each.expr))
        .find(|text| text.trim_start_matches("r#").split('[').next() == Some(variable))
}
