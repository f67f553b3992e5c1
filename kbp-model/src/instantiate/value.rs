//! What an expression stands for while a system is unrolled.
//!
//! A value says how its scalars are read, so nothing here has to infer a type.

use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use super::Shared;
use crate::graph::{Graph, NodeId};
use crate::layout::{AgentId, Scalar, Sort, Ty};
use crate::tree::{Enum, Struct};

#[derive(Clone, PartialEq)]
pub(super) enum Value {
    Scalar(NodeId, Sort),
    Compound(Rc<Compound>),
    /// The fields of a variant that has none, or the payload of what is always `None`.
    Absent,
    Agent(AgentId),
    /// The agents of the protocol at this position.
    Family(usize),
    /// Agents, each with the condition under which it is a member.
    Group(Shared<(AgentId, NodeId)>),
}

#[derive(Clone)]
pub(super) struct Compound {
    pub form: Form,
    /// The elements or the fields; or a tag, and then a tuple of fields for each variant.
    pub parts: Vec<Value>,
    /// For a value with a tag: the type under which the fields that are gone are known to be
    /// blank. Otherwise those hold anything, and must not be looked at. An empty array has its type
    /// here too, as no element shows it.
    pub blank_as: Option<Ty>,
    size: usize,
}

#[derive(Clone)]
pub(super) enum Form {
    /// With the enum that indexes it, so that a printed program can name its elements.
    Array(Option<Arc<Enum>>),
    Tuple,
    Struct(Arc<Struct>),
    Option,
    Enum(Arc<Enum>),
    /// What an agent does in this tick. Variant 0 is to do nothing.
    Action(AgentId),
}

impl Form {
    pub fn has_tag(&self) -> bool {
        matches!(self, Self::Option | Self::Enum(_) | Self::Action(_))
    }
}

impl Value {
    pub fn boolean(node: NodeId) -> Self {
        Self::Scalar(node, Sort::Bool)
    }

    pub fn integer(node: NodeId) -> Self {
        Self::Scalar(node, Sort::Int)
    }

    pub fn compound(form: Form, parts: Vec<Self>) -> Self {
        Self::blanked(form, parts, None)
    }

    pub fn blanked(form: Form, parts: Vec<Self>, blank_as: Option<Ty>) -> Self {
        let size = parts.iter().fold(1, |size: usize, part| size.saturating_add(part.size()));
        Self::Compound(Rc::new(Compound { form, parts, blank_as, size }))
    }

    /// `Some(payload)` where `is_some` holds, and otherwise `None`.
    pub fn optional(is_some: NodeId, payload: Option<Self>) -> Self {
        let fields = Self::fields(payload.into_iter().collect());
        Self::compound(Form::Option, vec![Self::boolean(is_some), Self::Absent, fields])
    }

    /// The fields of a variant.
    pub fn fields(fields: Vec<Self>) -> Self {
        if fields.is_empty() { Self::Absent } else { Self::compound(Form::Tuple, fields) }
    }

    /// The value that the next of `cells` hold, which are blank where the type says so.
    pub fn read(ty: &Ty, cells: &mut impl Iterator<Item = NodeId>) -> Self {
        let mut scalar = |Scalar { sort, .. }| {
            Self::Scalar(cells.next().expect("a cell for each scalar of the type"), sort)
        };
        let form = match ty {
            Ty::Scalar(only) => return scalar(only.clone()),
            Ty::Array { index, .. } => Form::Array(index.clone()),
            Ty::Tuple(_) => Form::Tuple,
            Ty::Struct(of, _) => Form::Struct(Arc::clone(of)),
            Ty::Option(_) => Form::Option,
            Ty::Enum(of, _) => Form::Enum(Arc::clone(of)),
        };
        let mut parts = Vec::from_iter(ty.tag().map(scalar));
        parts.extend(ty.parts().iter().map(|part| Self::read(part.ty, cells)));
        for fields in ty.variants() {
            let fields = fields.iter().filter(|it| *it.ty != nothing());
            parts.push(Self::fields(fields.map(|it| Self::read(it.ty, cells)).collect()));
        }
        let blank_as = (form.has_tag() || parts.is_empty()).then(|| ty.clone());
        Self::blanked(form, parts, blank_as)
    }

    /// How many values it is made of, counting itself.
    pub fn size(&self) -> usize {
        if let Self::Compound(compound) = self { compound.size } else { 1 }
    }

    pub fn node(&self) -> Option<NodeId> {
        if let Self::Scalar(node, _) = self { Some(*node) } else { None }
    }

    pub fn form(&self) -> Option<&Form> {
        if let Self::Compound(compound) = self { Some(&compound.form) } else { None }
    }

    pub fn parts(&self) -> &[Self] {
        if let Self::Compound(compound) = self { &compound.parts } else { &[] }
    }

    pub fn elements(&self) -> Option<&[Self]> {
        matches!(self.form(), Some(Form::Array(_))).then(|| self.parts())
    }

    /// The tag of a value that has one, and the fields of each variant.
    pub fn variants(&self) -> Option<(NodeId, &[Self])> {
        let (tag, variants) = self.parts().split_first()?;
        self.form()?.has_tag().then_some((tag.node()?, variants))
    }

    pub fn has_agents(&self) -> bool {
        matches!(self, Self::Agent(_) | Self::Family(_) | Self::Group(_))
    }

    /// The lengths of the arrays at its top, outermost first.
    pub fn dims(&self) -> Vec<usize> {
        let (mut dims, mut value) = (Vec::new(), self);
        while let Some(elements) = value.elements() {
            dims.push(elements.len());
            let Some(first) = elements.first() else {
                dims.extend(value.element_type().into_iter().flat_map(|ty| ty.dims().0));
                break;
            };
            value = first;
        }
        dims
    }

    /// What an empty array would hold, if that is known.
    pub fn element_type(&self) -> Option<&Ty> {
        let Self::Compound(compound) = self else { return None };
        let Some(Ty::Array { element, .. }) = &compound.blank_as else { return None };
        Some(element)
    }

    /// Its scalars, in order.
    pub fn cells(&self) -> Vec<NodeId> {
        fn collect(value: &Value, cells: &mut Vec<NodeId>) {
            cells.extend(value.node());
            value.parts().iter().for_each(|part| collect(part, cells));
        }
        let mut cells = Vec::new();
        collect(self, &mut cells);
        cells
    }

    /// The same value, with each scalar put another way.
    pub fn map(&self, map: &mut impl FnMut(NodeId) -> NodeId) -> Self {
        match self {
            Self::Scalar(node, sort) => Self::Scalar(map(*node), sort.clone()),
            Self::Compound(compound) => {
                let parts = compound.parts.iter().map(|part| part.map(map)).collect();
                Self::blanked(compound.form.clone(), parts, compound.blank_as.clone())
            }
            _ => self.clone(),
        }
    }

    /// The element or field that these positions lead to.
    pub fn part_mut(&mut self, positions: &[usize]) -> Option<&mut Self> {
        positions.iter().try_fold(self, |value, &at| match value {
            Self::Compound(compound) => Rc::make_mut(compound).parts.get_mut(at),
            _ => None,
        })
    }

    /// The narrowest type that holds it.
    pub fn ty(&self, graph: &Graph) -> Option<Ty> {
        let compound = match self {
            Self::Scalar(node, sort) => {
                return Some(Ty::Scalar(Scalar { sort: sort.clone(), range: graph[*node].range }));
            }
            Self::Compound(compound) => compound,
            _ => return None,
        };
        let types =
            |of: &Self| of.parts().iter().map(|it| it.ty(graph)).collect::<Option<Vec<_>>>();
        Some(match (&compound.blank_as, &compound.form) {
            (Some(ty), _) => ty.clone(),
            (_, Form::Array(index)) => {
                let element = types(self)?.into_iter().reduce(|a, b| hull(&a, &b));
                let (element, length) = (element.unwrap_or_else(nothing), compound.parts.len());
                Ty::Array { element: element.into(), length, index: index.clone() }
            }
            (_, Form::Tuple) => Ty::Tuple(types(self)?.into()),
            (_, Form::Struct(of)) => Ty::Struct(Arc::clone(of), types(self)?.into()),
            (_, Form::Option) => {
                Ty::Option(types(&compound.parts[2])?.pop().unwrap_or_else(nothing).into())
            }
            (_, Form::Enum(of)) => {
                let variants = compound.parts[1..].iter().map(types);
                Ty::Enum(Arc::clone(of), variants.collect::<Option<_>>()?)
            }
            (_, Form::Action(_)) => return None,
        })
    }
}

/// The type of what is not there: the payload of `None`, or an element of `[]`.
fn nothing() -> Ty {
    Ty::Tuple(Arc::from([]))
}

/// The narrowest type that holds the values of two that [`Value::ty`] gave.
fn hull(a: &Ty, b: &Ty) -> Ty {
    let each = |a: &[Ty], b: &[Ty]| match a.len() == b.len() {
        true => a.iter().zip(b).map(|(a, b)| hull(a, b)).collect(),
        false => if a.is_empty() { b } else { a }.to_vec(),
    };
    match (a, b) {
        (Ty::Scalar(a), Ty::Scalar(b)) => {
            Ty::Scalar(Scalar { sort: a.sort.clone(), range: a.range.hull(b.range) })
        }
        (Ty::Array { element: a, length, index }, Ty::Array { element: b, index: other, .. }) => {
            let index = index.as_ref().or(other.as_ref()).cloned();
            Ty::Array { element: hull(a, b).into(), length: *length, index }
        }
        (Ty::Tuple(a), Ty::Tuple(b)) => Ty::Tuple(each(a, b).into()),
        (Ty::Struct(of, a), Ty::Struct(_, b)) => Ty::Struct(Arc::clone(of), each(a, b).into()),
        (Ty::Option(a), Ty::Option(b)) => Ty::Option(hull(a, b).into()),
        (Ty::Enum(of, a), Ty::Enum(_, b)) => {
            Ty::Enum(Arc::clone(of), a.iter().zip(b.iter()).map(|(a, b)| each(a, b)).collect())
        }
        (Ty::Tuple(_), other) | (other, _) => other.clone(),
    }
}

impl Eq for Value {}

impl PartialEq for Compound {
    fn eq(&self, other: &Self) -> bool {
        let is_same_form = match (&self.form, &other.form) {
            (Form::Struct(a), Form::Struct(b)) => a.name.text == b.name.text,
            // Tags tell enums apart.
            (a, b) => std::mem::discriminant(a) == std::mem::discriminant(b),
        };
        is_same_form && self.parts == other.parts
    }
}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Scalar(node, _) => node.hash(state),
            Self::Compound(compound) => compound.parts.hash(state),
            Self::Absent => {}
            Self::Agent(agent) => agent.hash(state),
            Self::Family(protocol) => protocol.hash(state),
            Self::Group(members) => members.hash(state),
        }
    }
}

/// Such as "an array of length 3" or "a 2 by 3 array".
pub(super) fn describe_dims(dims: &[usize]) -> String {
    let lengths: Vec<_> = dims.iter().map(usize::to_string).collect();
    match dims {
        [] => "a single value".into(),
        [length] => format!("an array of length {length}"),
        _ => format!("a {} array", lengths.join(" by ")),
    }
}
