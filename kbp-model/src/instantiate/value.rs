//! What an expression stands for while a system is unrolled.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::Shared;
use crate::graph::NodeId;
use crate::layout::AgentId;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Value {
    Scalar(NodeId),
    Array(Array),
    Agent(AgentId),
    /// The agents of the protocol at this position.
    Family(usize),
    /// Agents, each with the condition under which it is a member.
    Group(Shared<(AgentId, NodeId)>),
}

/// A window on shared cells, so that indexing copies nothing.
#[derive(Clone)]
pub(super) struct Array {
    cells: Rc<Vec<NodeId>>,
    offset: usize,
    dims: Shared<usize>,
}

impl Value {
    pub fn from_cells(dims: &[usize], cells: Vec<NodeId>) -> Self {
        match dims {
            [] => Self::Scalar(cells[0]),
            _ => Self::Array(Array { cells: Rc::new(cells), offset: 0, dims: dims.into() }),
        }
    }

    pub fn dims(&self) -> &[usize] {
        match self {
            Self::Array(array) => &array.dims,
            _ => &[],
        }
    }

    /// Its scalars, unless it stands for agents.
    pub fn cells(&self) -> Option<&[NodeId]> {
        match self {
            Self::Scalar(node) => Some(std::slice::from_ref(node)),
            Self::Array(array) => Some(array.cells()),
            _ => None,
        }
    }

    pub fn set(&mut self, at: usize, node: NodeId) {
        match self {
            Self::Array(array) => Rc::make_mut(&mut array.cells)[array.offset + at] = node,
            _ => *self = Self::Scalar(node),
        }
    }
}

impl Array {
    pub fn length(&self) -> usize {
        self.dims[0]
    }

    pub fn element_dims(&self) -> &[usize] {
        &self.dims[1..]
    }

    fn cells(&self) -> &[NodeId] {
        &self.cells[self.offset..][..self.dims.iter().product()]
    }

    pub fn element(&self, index: usize) -> Value {
        let dims = self.element_dims();
        let offset = self.offset + index * dims.iter().product::<usize>();
        match dims {
            [] => Value::Scalar(self.cells[offset]),
            _ => Value::Array(Self { cells: Rc::clone(&self.cells), offset, dims: dims.into() }),
        }
    }
}

impl PartialEq for Array {
    fn eq(&self, other: &Self) -> bool {
        self.dims == other.dims && self.cells() == other.cells()
    }
}

impl Eq for Array {}

impl Hash for Array {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.cells().hash(state);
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
