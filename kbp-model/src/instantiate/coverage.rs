//! What patterns ask of the scalars of a value, and the search for a value that they all miss.

use std::collections::BTreeMap;

use super::Unroller;
use super::value::{Form, Value};
use crate::graph::{Graph, NodeId};
use crate::layout::{Interval, Scalar, Sort, filled};
use crate::print::pattern_text;
use crate::source::{Diagnostic, Span};
use crate::tree::{Constructor, Parts, Pattern, PatternKind};

/// So many steps of the search count as one operation.
const STEPS_PER_OPERATION: usize = 16;

/// A condition on the scalars of the value that is matched.
#[derive(Clone)]
pub(super) enum Demand {
    /// A scalar lies in this interval.
    Within(Cell, Interval),
    All(Vec<Demand>),
    Any(Vec<Demand>),
}

#[derive(Clone, Copy)]
pub(super) struct Cell {
    /// Its number, where the value and its parts are counted in the order of the text.
    number: usize,
    node: NodeId,
    /// The values that a `match` has to cover.
    domain: Interval,
}

impl Cell {
    pub fn of(value: &Value, number: usize, graph: &Graph) -> Option<Self> {
        let Value::Scalar(node, sort) = value else { return None };
        let domain = match sort {
            Sort::Bool => Interval::BOOL,
            Sort::Enum(of) => Scalar::variants(of).range,
            Sort::Int | Sort::Ordinal(_) => graph[*node].range,
        };
        Some(Self { number, node: *node, domain })
    }
}

/// The parts of the value that has this number, each with its own.
pub(super) fn numbered(value: &Value, number: usize) -> Vec<(&Value, usize)> {
    let mut next = number + 1;
    let with_number = |part| {
        next += Value::size(part);
        (part, next - Value::size(part))
    };
    value.parts().iter().map(with_number).collect()
}

impl Demand {
    pub const NOTHING: Self = Self::All(Vec::new());
    pub const IMPOSSIBLE: Self = Self::Any(Vec::new());

    /// Whether it is met.
    pub fn node(&self, graph: &mut Graph) -> NodeId {
        match self {
            Self::Within(cell, range) if range.low == range.high => graph.is(cell.node, range.low),
            Self::Within(cell, range) => {
                let outside = graph.outside(cell.node, *range);
                graph.not(outside)
            }
            Self::All(parts) | Self::Any(parts) => {
                let nodes: Vec<_> = parts.iter().map(|part| part.node(graph)).collect();
                if let Self::All(_) = self { graph.and(nodes) } else { graph.or(nodes) }
            }
        }
    }

    /// What is left of it once a scalar has this value, with what is decided folded away.
    fn given(&self, fixed: Option<(usize, i64)>, steps: &mut usize) -> Self {
        *steps += 1;
        let (parts, is_all) = match (self, fixed) {
            (Self::Within(cell, range), Some((number, value))) if cell.number == number => {
                return if range.contains(value) { Self::NOTHING } else { Self::IMPOSSIBLE };
            }
            (Self::Within(..), _) => return self.clone(),
            (Self::All(parts), _) => (parts, true),
            (Self::Any(parts), _) => (parts, false),
        };
        let mut open = Vec::new();
        for part in parts.iter().map(|part| part.given(fixed, steps)) {
            match part.truth() {
                None => open.push(part),
                Some(truth) if truth != is_all => return part,
                Some(_) => {}
            }
        }
        if is_all { Self::All(open) } else { Self::Any(open) }
    }

    fn truth(&self) -> Option<bool> {
        match self {
            Self::All(parts) | Self::Any(parts) if parts.is_empty() => {
                Some(matches!(self, Self::All(_)))
            }
            _ => None,
        }
    }

    fn each_interval(&self, visit: &mut impl FnMut(Cell, Interval)) {
        match self {
            Self::Within(cell, range) => visit(*cell, *range),
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().for_each(|part| part.each_interval(visit));
            }
        }
    }

    /// The first scalar that it speaks of, and a value from each stretch that it treats alike.
    fn samples(&self) -> Option<(usize, Vec<i64>)> {
        let (mut first, mut values) = (None, Vec::new());
        self.each_interval(&mut |cell, range| {
            if first.get_or_insert(cell).number == cell.number {
                let starts = [cell.domain.low, range.low, range.high.saturating_add(1)];
                values.extend(starts.into_iter().filter(|&start| cell.domain.contains(start)));
            }
        });
        values.sort_unstable();
        values.dedup();
        Some((first?.number, values))
    }
}

/// Values for some scalars, by their numbers.
type Witness = BTreeMap<usize, i64>;

impl Unroller<'_> {
    /// Requires that every value of the subject's type meet `covered`. `what` has to cover them.
    pub(super) fn require_covered(
        &mut self,
        subject: &Value,
        covered: &Demand,
        what: &str,
        span: Span,
    ) -> Option<()> {
        let mut witness = Witness::new();
        if !self.finds_gap(covered, None, &mut witness, span)? {
            return Some(());
        }
        let missed = pattern_text(&self.witness_pattern(subject, 0, &witness));
        let (message, help) = match (what, subject.form()) {
            ("match", Some(Form::Action(_))) if missed == "_" => (
                "this `match` does not cover the tick in which the agent does nothing".to_owned(),
                "add an arm `_ => …`".to_owned(),
            ),
            ("match", _) if missed == "_" => (
                "this `match` has no arm without a guard".to_owned(),
                "add an arm `_ => …`".to_owned(),
            ),
            ("match", _) => (
                format!("this `match` does not cover `{missed}`"),
                format!("add an arm `{missed} => …`, or `_ => …` for all that is left"),
            ),
            _ => (
                format!("this `{what}` does not cover `{missed}`"),
                "use `if let` or `match`".to_owned(),
            ),
        };
        self.refuse(Diagnostic::new(span, message).help(help))
    }

    /// Whether `witness` can be extended, by `fixed` and more, so that `covered` fails.
    fn finds_gap(
        &mut self,
        covered: &Demand,
        fixed: Option<(usize, i64)>,
        witness: &mut Witness,
        span: Span,
    ) -> Option<bool> {
        let mut steps = 0;
        let left = covered.given(fixed, &mut steps);
        self.charge(1 + steps / STEPS_PER_OPERATION, span)?;
        let Some((number, values)) = left.samples() else { return left.truth().map(|met| !met) };
        for value in values {
            witness.insert(number, value);
            if self.finds_gap(&left, Some((number, value)), witness, span)? {
                return Some(true);
            }
        }
        witness.remove(&number);
        Some(false)
    }

    fn witness_pattern(&self, value: &Value, number: usize, witness: &Witness) -> Pattern {
        let patterns = |(value, number)| -> Vec<_> {
            let parts = numbered(value, number).into_iter();
            parts.map(|(part, number)| self.witness_pattern(part, number, witness)).collect()
        };
        let is_open = witness.range(number..number + value.size()).next().is_none();
        let form = match value {
            Value::Scalar(_, sort) if !is_open => {
                return PatternKind::Value(sort.literal(witness[&number])).into();
            }
            Value::Compound(compound) if !is_open => &compound.form,
            _ => return PatternKind::Wild.into(),
        };
        let variant = witness.get(&(number + 1)).map_or(0, |&tag| tag as usize);
        let fields = |count: usize| {
            let mut fields = patterns(numbered(value, number)[1 + variant]);
            fields.resize(count, PatternKind::Wild.into());
            fields
        };
        let (constructor, parts) = match form {
            Form::Array(_) => return PatternKind::Array(patterns((value, number))).into(),
            Form::Tuple => (Constructor::Tuple, Parts::Positional(patterns((value, number)))),
            Form::Struct(of) => (
                Constructor::Struct(of.name.clone()),
                filled(&of.fields, patterns((value, number))),
            ),
            Form::Option if variant == 0 => (Constructor::None, Parts::Positional(Vec::new())),
            Form::Option => (Constructor::Some, Parts::Positional(fields(1))),
            Form::Enum(of) => {
                let declared = &of.variants[variant];
                let parts = filled(&declared.fields, fields(declared.fields.list.len()));
                (Constructor::Variant(of.name.clone(), declared.name.clone()), parts)
            }
            Form::Action(_) if variant == 0 => return PatternKind::Wild.into(),
            Form::Action(agent) => {
                let protocol = &self.system.protocols[self.layout.agents[*agent].protocol];
                let action = &protocol.actions[variant - 1];
                let parts = Parts::Positional(fields(action.payload.len()));
                (Constructor::Action(action.name.clone()), parts)
            }
        };
        PatternKind::Construct(constructor, parts).into()
    }
}
