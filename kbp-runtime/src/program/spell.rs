//! Spells out the BDD of a test, where no short condition was found. The text is linear in the BDD.

use std::sync::Arc;

use kbp_model::layout::{Interval, Scalar, Sort};
use kbp_model::tree::{Expr, ExprKind, Operator};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cases::Case;
use super::quantity::{Quantity, Standpoint};
use super::summary::{Kind, Summary};
use super::syntax::{self, choice};
use super::term::Term;
use super::write::Pen;
use crate::encoding::Seen;
use crate::engine::{Bdd, Diagram, Edge, Var};
use crate::error::Result;
use crate::structure::{Structure, points};

/// A test of a value may have this many intervals for each BDD node that it stands for.
const INTERVALS_PER_NODE: usize = 16;
/// A part that is used once is written in place, down to this depth.
const MOST_DEPTH: usize = 3;

/// One observed scalar, now or earlier.
struct Feature {
    term: Term,
    scalar: Scalar,
    /// Least significant first.
    vars: Vec<Var>,
    /// The values that it can have, in order, if they are few enough intervals.
    possible: Option<Vec<Interval>>,
}

pub(super) struct Spelled {
    diagram: Diagram,
    features: Vec<Feature>,
    owners: FxHashMap<Var, usize>,
}

pub(super) fn spelled(structure: &mut Structure, case: &Case) -> Result<Spelled> {
    let (seen, sets) = points::as_observed(structure, case.agent, case.time, case.points.clone())?;
    separating(structure, case, seen, sets)
}

/// Where points are states: one listing for an agent's cases at several times, if they agree.
pub(super) fn spelled_for_all(
    structure: &mut Structure,
    cases: &[&Case],
) -> Result<Option<Spelled>> {
    let (mut seen, mut all) = (Vec::new(), [Bdd::FALSE, Bdd::FALSE]);
    for case in cases {
        let sets;
        (seen, sets) = points::as_observed(structure, case.agent, case.time, case.points.clone())?;
        all = [structure.bdds.or(&all[0], &sets[0])?, structure.bdds.or(&all[1], &sets[1])?];
    }
    if structure.bdds.intersect(&all[0], &all[1])? {
        return Ok(None);
    }
    separating(structure, cases[cases.len() - 1], seen, all).map(Some)
}

/// Tells the observations where a test fails from those where it holds.
fn separating(
    structure: &mut Structure,
    case: &Case,
    seen: Vec<Seen>,
    [mut no, mut yes]: [Bdd; 2],
) -> Result<Spelled> {
    let layout = Arc::clone(&structure.instance.layout);
    let mut features = Vec::new();
    // The oldest are tried first, so that little has to be stored.
    for (slot, time, vars) in seen {
        let (wider_yes, wider_no) =
            (structure.bdds.exists(&yes, &vars)?, structure.bdds.exists(&no, &vars)?);
        if structure.bdds.intersect(&wider_yes, &wider_no)? {
            let quantity = || Quantity::of_slot(Standpoint::of(&layout, case.agent, &[]), slot);
            let term = match time < case.time {
                _ if !layout.declared_slots().contains(&slot) => Term::Machine,
                true => Term::Kept {
                    summary: Summary::of(Kind::At(time), &quantity(), None),
                    is_current: false,
                },
                false => Term::Now(quantity()),
            };
            features.push(Feature {
                term,
                scalar: layout.slots[slot].scalar(),
                vars,
                possible: None,
            });
        } else {
            (yes, no) = (wider_yes, wider_no);
        }
    }
    let care = structure.bdds.or(&yes, &no)?;
    let all: Vec<Var> = features.iter().flat_map(|feature| &feature.vars).copied().collect();
    for feature in features.iter_mut().filter(|feature| feature.vars.len() > 1) {
        let others: Vec<_> =
            all.iter().copied().filter(|var| !feature.vars.contains(var)).collect();
        let values = structure.bdds.exists(&care, &others)?;
        let values = structure.bdds.export(&[&values])?;
        feature.possible = feature.pieces(&values, values.roots[0]).map(|pieces| {
            pieces.into_iter().filter(|piece| piece.1 == Edge::TRUE).map(|piece| piece.0).collect()
        });
    }
    let restricted: Bdd = structure.bdds.restrict(&yes, &care)?;
    let [restricted, plain] =
        [structure.bdds.export(&[&restricted])?, structure.bdds.export(&[&yes])?];
    let diagram = if restricted.nodes.len() <= plain.nodes.len() { restricted } else { plain };
    let owners = features
        .iter()
        .enumerate()
        .flat_map(|(at, feature)| feature.vars.iter().map(move |&var| (var, at)))
        .collect();
    Ok(Spelled { diagram, features, owners })
}

impl Feature {
    /// Its values in intervals, each with where it leads from `edge`, unless those are too many.
    fn pieces(&self, diagram: &Diagram, edge: Edge) -> Option<Vec<(Interval, Edge)>> {
        let (range, mut pieces, mut nodes) = (self.scalar.range, Vec::new(), FxHashSet::default());
        // Each entry has all bits decided but the lowest `open`.
        let mut pending = vec![(edge, 0_u64, self.vars.len())];
        while let Some((edge, base, open)) = pending.pop() {
            let tested = diagram.split(edge).and_then(|(var, children)| {
                Some((self.vars.iter().position(|&own| own == var)?, children))
            });
            match tested {
                _ if base > range.high.abs_diff(range.low) => {}
                Some((bit, children)) if bit >= open => {
                    nodes.insert(edge);
                    pending.push((children[(base >> bit & 1) as usize], base, open));
                }
                Some(_) => pending
                    .extend([(edge, base | 1 << (open - 1), open - 1), (edge, base, open - 1)]),
                None if pieces.len() > INTERVALS_PER_NODE * nodes.len() => return None,
                None => {
                    let last = base | u64::MAX.checked_shr(64 - open as u32).unwrap_or(0);
                    let [low, high] = [base, last].map(|distance| {
                        range.low.saturating_add_unsigned(distance).min(range.high)
                    });
                    pieces.push((Interval { low, high }, edge));
                }
            }
        }
        Some(pieces)
    }

    /// The same with impossible values left out, and with neighbours that lead alike joined.
    fn joined(&self, pieces: Vec<(Interval, Edge)>) -> Vec<(Interval, Edge)> {
        let mut joined: Vec<(Interval, Edge)> = Vec::new();
        for (mut piece, edge) in pieces {
            if let Some(possible) = &self.possible {
                let inside = &possible[possible.partition_point(|it| it.high < piece.low)
                    ..possible.partition_point(|it| it.low <= piece.high)];
                let (Some(first), Some(last)) = (inside.first(), inside.last()) else { continue };
                piece = Interval { low: piece.low.max(first.low), high: piece.high.min(last.high) };
            }
            match joined.last_mut() {
                Some(last) if last.1 == edge => last.0.high = piece.high,
                _ => joined.push((piece, edge)),
            }
        }
        joined
    }
}

/// What a node tests.
enum Test {
    Among(Vec<Interval>, Interval),
    /// A binary digit of the distance from the low end, as the last resort.
    Digit(usize),
}

/// A test, and where it leads if it holds.
type Arm = (Test, Edge);

impl Spelled {
    /// A node as the feature that it tests, the arms of an `if`, and where the `else` leads.
    fn arms(&self, edge: Edge) -> Option<(&Feature, Vec<Arm>, Edge)> {
        let (var, [low, high]) = self.diagram.split(edge)?;
        let feature = &self.features[self.owners[&var]];
        let Some(pieces) = feature.pieces(&self.diagram, edge).map(|pieces| feature.joined(pieces))
        else {
            return Some((
                feature,
                vec![(Test::Digit(feature.vars.iter().position(|&own| own == var)?), high)],
                low,
            ));
        };
        let all = pieces.first()?.0.hull(pieces.last()?.0);
        let mut groups: Vec<(Vec<Interval>, Edge)> = Vec::new();
        let mut positions = FxHashMap::default();
        for (piece, edge) in pieces {
            let at = *positions.entry(edge).or_insert(groups.len());
            groups.resize(groups.len().max(at + 1), (Vec::new(), edge));
            groups[at].0.push(piece);
        }
        let cost = |pieces: &[Interval]| {
            pieces.iter().map(|piece| if piece.count() > 1 { 2 } else { 1 }).sum::<usize>()
        };
        // It reads better to say where a test holds than where it fails.
        let longest = (0..groups.len()).rev().max_by_key(|&at| {
            cost(&groups[at].0) * if groups[at].1 == Edge::TRUE { 1 } else { 3 }
        })?;
        let otherwise = groups.remove(longest).1;
        Some((
            feature,
            groups.into_iter().map(|(pieces, edge)| (Test::Among(pieces, all), edge)).collect(),
            otherwise,
        ))
    }

    pub fn expr(&self, writer: &mut Pen<'_, '_>) -> Expr {
        let mut uses: FxHashMap<Edge, usize> = FxHashMap::default();
        let mut pending = vec![self.diagram.roots[0]];
        while let Some(edge) = pending.pop() {
            let count = uses.entry(edge).or_default();
            *count += 1;
            if let Some((_, arms, otherwise)) = (*count == 1).then(|| self.arms(edge)).flatten() {
                pending.extend(arms.iter().map(|arm| arm.1).chain([otherwise]));
            }
        }
        self.write(self.diagram.roots[0], &uses, &mut FxHashMap::default(), writer).0
    }

    /// An edge's function, and how deep its text is.
    fn write(
        &self,
        edge: Edge,
        uses: &FxHashMap<Edge, usize>,
        written: &mut FxHashMap<Edge, Expr>,
        writer: &mut Pen<'_, '_>,
    ) -> (Expr, usize) {
        if let Some(expr) = written.get(&edge) {
            return (expr.clone(), 0);
        }
        let Some((feature, arms, otherwise)) = self.arms(edge) else {
            return (syntax::boolean(edge == Edge::TRUE), 0);
        };
        let (mut rest, mut depth) = self.write(otherwise, uses, written, writer);
        let is_plain = edge.node().is_some()
            && otherwise.node().is_none()
            && matches!(&arms[..], [(Test::Among(pieces, _), target)] if pieces.len() == 1 && target.node().is_none());
        for (test, target) in arms.into_iter().rev() {
            let (subject, (then, below)) =
                (writer.term(&feature.term), self.write(target, uses, written, writer));
            depth = depth.max(below);
            rest = choice(test.expr(subject, &feature.scalar), then, rest);
        }
        let is_root = edge == self.diagram.roots[0] && !matches!(rest.kind, ExprKind::If(..));
        let is_inner = edge != self.diagram.roots[0] && uses[&edge] == 1 && depth < MOST_DEPTH;
        if is_plain || is_root || is_inner {
            return (rest, if is_plain { 0 } else { depth + 1 });
        }
        (written.entry(edge).or_insert(writer.memory.share(rest)).clone(), 0)
    }
}

impl Test {
    fn expr(&self, subject: Expr, scalar: &Scalar) -> Expr {
        match (self, &scalar.sort) {
            (Self::Among(pieces, all), sort) => syntax::among(&subject, sort, pieces, *all),
            (Self::Digit(bit), Sort::Int) => {
                let distance = match scalar.range.low {
                    0 => subject,
                    low => syntax::binary(subject, Operator::Sub, syntax::int(low)),
                };
                let links = (*bit > 0)
                    .then(|| (Operator::Div, syntax::int(1 << bit)))
                    .into_iter()
                    .chain([(Operator::Rem, syntax::int(2))]);
                syntax::binary(
                    ExprKind::Chain(Box::new(distance), links.collect()).into(),
                    Operator::Eq,
                    syntax::int(1),
                )
            }
            (Self::Digit(bit), sort) => {
                let values = (0..=scalar.range.high).filter(|value| value >> bit & 1 == 1);
                syntax::among(
                    &subject,
                    sort,
                    &values.map(|value| Interval { low: value, high: value }).collect::<Vec<_>>(),
                    scalar.range,
                )
            }
        }
    }
}
