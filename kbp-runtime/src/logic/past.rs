//! The past, where a point is a history.
//!
//! A history holds the ones before it, so a function of an earlier layer's points is one of this
//! layer's too, and the past needs no variables of its own.

use std::sync::Arc;

use kbp_model::graph::{NodeId, Register};

use super::{truth, word};
use crate::encoding::Circuit;
use crate::encoding::operation::Operands;
use crate::engine::{Bdd, Word};
use crate::error::Result;
use crate::structure::Structure;

/// The value of a register at each point of a layer.
pub(super) fn value(
    structure: &mut Structure,
    layer: usize,
    id: NodeId,
    register: Register,
) -> Result<Word> {
    assert!(structure.encoding().keeps_history(), "a state has no past but its monitors");
    let (args, low) = (structure.graph[id].args.clone(), structure.graph[id].range.low);
    match (register, layer) {
        (Register::Delayed(start), 0) => Ok(Word::constant(start.into())),
        (Register::Delayed(_), _) => word(structure, layer - 1, args[0]),
        (Register::First, 0) => Ok(Word::constant(low.into())),
        (Register::First, _) => word(structure, 0, args[0]),
        (Register::Since, _) => {
            let found = |at| Some((at, structure.known(at).get(&id)?.clone()));
            let (first, mut held) = (1..=layer).rev().find_map(found).unwrap_or((0, Bdd::FALSE));
            for at in first..layer {
                let (kept, begun) =
                    (truth(structure, at, args[0])?, truth(structure, at, args[1])?);
                let still = structure.bdds.and(&held, &kept)?;
                held = structure.bdds.or(&begun, &still)?;
                structure.known(at + 1).insert(id, held.clone());
            }
            Ok(held.into())
        }
    }
}

/// An action or a payload in the tick that leaves a layer, at each point of the next.
pub(super) fn emitted(structure: &mut Structure, layer: usize, id: NodeId) -> Result<Word> {
    let tests = structure.transition(layer)?.tests.clone();
    let (encoding, mut space) = structure.parts();
    Circuit::new(&mut space, layer, Arc::clone(encoding.slots(layer)), tests).word(id)
}
