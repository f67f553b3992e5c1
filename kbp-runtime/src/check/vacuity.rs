//! Whether a spec holds only because its premises never do.

use std::sync::Arc;

use kbp_model::graph::{Graph, NodeId};
use kbp_model::instantiate::{Clause, Examiner, Shape};
use kbp_model::tree::{Expr, Modality};

use crate::error::Result;
use crate::structure::Structure;
use crate::traces::is_satisfiable;
use crate::{finite, logic};

/// Definitions can double a formula's text again and again, so only so many parts are looked at.
const MOST_PARTS: usize = 100_000;

pub(super) fn is_vacuous(structure: &mut Structure, expr: &Expr, node: NodeId) -> Result<bool> {
    let instance = Arc::clone(&structure.instance);
    let mut search =
        Search { examiner: Examiner::new(&instance), graph: &mut structure.graph, parts: 0 };
    match search.trigger(&Examiner::clause(expr, node)) {
        Some(trigger)
            if !logic::is_forgotten(structure, trigger)
                && finite::unproved(structure, [trigger]).is_empty() =>
        {
            Ok(!is_satisfiable(structure, trigger)?)
        }
        _ => Ok(false),
    }
}

struct Search<'s, 'g> {
    examiner: Examiner<'s>,
    graph: &'g mut Graph,
    parts: usize,
}

impl<'s> Search<'s, '_> {
    /// What must hold for the clause to ask for anything, if it has premises at all.
    fn trigger(&mut self, clause: &Clause<'s>) -> Option<NodeId> {
        self.parts += 1;
        (self.parts < MOST_PARTS).then_some(())?;
        match self.examiner.shape(self.graph, clause) {
            Shape::Named(inner) | Shape::Modal(Modality::Must, inner) => self.trigger(&inner),
            Shape::Always(inner) => {
                self.trigger(&inner).map(|trigger| self.graph.eventually(trigger))
            }
            Shape::Next(ticks, inner) => {
                self.trigger(&inner).map(|trigger| self.graph.next(ticks, trigger))
            }
            Shape::Implies(premises, conclusion) => {
                let deeper = self.trigger(&conclusion);
                Some(self.graph.and(premises.iter().map(Clause::node).chain(deeper)))
            }
            Shape::All(parts) if !parts.is_empty() => {
                let mut each = Vec::new();
                for (guard, part) in parts {
                    let trigger =
                        self.trigger(&part).or((guard != NodeId::TRUE).then_some(NodeId::TRUE))?;
                    each.push(self.graph.and([guard, trigger]));
                }
                Some(self.graph.or(each))
            }
            _ => None,
        }
    }
}
