//! What a system's module holds, as plain data.

mod collisions;
mod declared;
mod dependence;
pub mod names;
mod shapes;

use std::collections::BTreeSet;

use kbp_model::instantiate::{Sight, inputs_of};
use kbp_model::layout::Layout;
use kbp_model::print::expression_text;
use kbp_model::source::Diagnostic;
use kbp_model::tree::{self, Docs, Name, System};

pub use self::collisions::collisions;
pub use self::declared::{Declared, Variant, derived_trait};
pub use self::shapes::Shape;
use self::shapes::{Shaper, is_copy};

pub struct Outline {
    pub docs: Docs,
    pub params: Vec<Param>,
    pub types: Vec<Declared>,
    /// The enums that index an array.
    pub indexes: BTreeSet<String>,
    pub variables: Vec<Variable>,
    pub protocols: Vec<Protocol>,
}

pub struct Param {
    pub docs: Docs,
    pub name: Name,
    pub default: i64,
}

/// Also a field of a struct or of a variant.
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
    pub are_actions_copy: bool,
}

/// A field of an observation.
pub struct Input {
    /// The environment's variable, with the name and the shape of the part that is seen.
    pub variable: Variable,
    /// That part, if it is one element or field.
    pub place: Option<String>,
    pub has_gaps: bool,
}

pub struct Action {
    pub docs: Docs,
    pub name: Name,
    pub payload: Vec<Shape>,
}

impl Outline {
    /// `params` and `layout` are those of the default params. An error has the mistakes that only
    /// Rust minds, which are none if a type has one of another kind.
    pub fn new(system: &System, params: &[i64], layout: &Layout) -> Result<Self, Vec<Diagnostic>> {
        let mut shaper = Shaper::new(system);
        let outline = Self::shaped(system, params, layout, &mut shaper);
        outline.filter(|_| shaper.mistakes.is_empty()).ok_or(shaper.mistakes)
    }

    fn shaped<'s>(
        system: &'s System,
        params: &[i64],
        layout: &Layout,
        shaper: &mut Shaper<'s>,
    ) -> Option<Self> {
        let types = declared::all(system, &layout.types, shaper)?;
        let variables = system.environment.vars.iter().zip(&layout.variables);
        let variables = variables
            .map(|(var, laid)| Some(variable(var, shaper.shape(&var.ty, None, &[&laid.ty])?)));
        let params = system.params.iter().zip(params).map(|(param, &default)| Param {
            docs: param.docs.clone(),
            name: param.name.clone(),
            default,
        });
        let mut outline = Self {
            docs: system.docs.clone(),
            params: params.collect(),
            types,
            indexes: BTreeSet::new(),
            variables: variables.collect::<Option<_>>()?,
            protocols: Vec::new(),
        };
        for (declared, agents) in system.protocols.iter().zip(&layout.families) {
            let agents = &layout.agents[agents.clone()];
            outline.protocols.push(outline.protocol(declared, agents, layout, shaper)?);
        }
        Some(Self { indexes: std::mem::take(&mut shaper.indexes), ..outline })
    }

    fn protocol<'s>(
        &self,
        declared: &'s tree::Protocol,
        agents: &[kbp_model::layout::Agent],
        layout: &Layout,
        shaper: &mut Shaper<'s>,
    ) -> Option<Protocol> {
        let family = declared.family.as_ref();
        let variables = declared.vars.iter().enumerate().map(|(at, var)| {
            let each = agents.iter().map(|it| &layout.variables[it.variables.start + at].ty);
            Some(variable(var, shaper.shape(&var.ty, family, &each.collect::<Vec<_>>())?))
        });
        let variables = variables.collect::<Option<_>>()?;
        let actions = declared.actions.iter().enumerate().map(|(position, action)| {
            let payload = action.payload.iter().enumerate().map(|(at, ty)| {
                let each: Vec<_> = agents.iter().map(|it| &it.payloads[position][at]).collect();
                shaper.shape(ty, family, &each)
            });
            let payload = payload.collect::<Option<_>>()?;
            Some(Action { docs: action.docs.clone(), name: action.name.clone(), payload })
        });
        Some(Protocol {
            docs: declared.docs.clone(),
            name: declared.name.clone(),
            is_family: family.is_some(),
            variables,
            inputs: inputs_of(declared).iter().map(|it| self.input(it)).collect::<Option<_>>()?,
            actions: actions.collect::<Option<_>>()?,
            are_actions_copy: agents
                .iter()
                .take(1)
                .flat_map(|it| &it.payloads)
                .flatten()
                .all(is_copy),
        })
    }

    fn input(&self, sight: &Sight<'_>) -> Option<Input> {
        let whole = self.variables.iter().find(|it| it.name.text == sight.variable)?;
        let shape = self.part(&whole.shape, &sight.fields, sight.depth.unwrap_or(0))?;
        let has_gaps = sight.depth.is_none();
        let shape = if has_gaps { shape.with_gaps() } else { shape };
        let span = if sight.fields.is_empty() { whole.name.span } else { sight.place.span };
        let name = Name { span, ..names::input(sight) };
        let is_part = sight.depth.is_some_and(|depth| depth + sight.fields.len() > 0);
        let place = is_part.then(|| expression_text(sight.place));
        Some(Input {
            variable: Variable { docs: whole.docs.clone(), name, shape },
            place,
            has_gaps,
        })
    }

    /// What is under these fields and so many indexes, within any other arrays on the way.
    fn part(&self, whole: &Shape, fields: &[&Name], indexes: usize) -> Option<Shape> {
        let field = match (whole, fields.first()) {
            (Shape::Array(element, _), _) if indexes > 0 => {
                return self.part(element, fields, indexes - 1);
            }
            (_, None) => return (indexes == 0).then(|| whole.clone()),
            (Shape::Array(element, index), _) => {
                return Some(Shape::Array(self.part(element, fields, 0)?.into(), index.clone()));
            }
            (Shape::Tuple(all), Some(field)) => all.get(field.text.parse::<usize>().ok()?)?,
            (Shape::Named(name), Some(field)) => {
                let declared = self.types.iter().find(|it| it.name == *name && !it.is_enum)?;
                &declared.variants[0].fields.iter().find(|it| it.name.text == field.text)?.shape
            }
            _ => return None,
        };
        self.part(field, &fields[1..], indexes)
    }
}

fn variable(var: &tree::Var, shape: Shape) -> Variable {
    Variable { docs: var.docs.clone(), name: var.name.clone(), shape }
}
