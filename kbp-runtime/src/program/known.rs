//! Rewrites `known(e)` as tests that are true or false.

use kbp_model::instance::Instance;
use kbp_model::layout::{Scalar, Sort, Ty};
use kbp_model::tree::{
    Attitude, Binder, Constructor, Each, Expr, ExprKind, Extreme, Fold, Name, Operator, Parts,
    System, TypeKind,
};
use kbp_model::walk;
use rustc_hash::FxHashMap;

use super::names::Names;
use super::sites::{self, SiteId};
use super::syntax;
use crate::error::{Failure, Result};

pub(super) fn is_used(system: &mut System) -> bool {
    let mut found = false;
    for protocol in &mut system.protocols {
        sites::each(protocol, &mut |it| {
            found |= matches!(it.kind, ExprKind::Knows(Attitude::Known, ..))
        });
    }
    found
}

/// `instances` are those of the system, with their tests.
pub(super) fn expand(system: &mut System, instances: &[Instance], names: &mut Names) -> Result<()> {
    let mut types: FxHashMap<SiteId, (&Ty, Vec<Scalar>)> = FxHashMap::default();
    for test in instances.iter().flat_map(|it| &it.steps).flat_map(|step| &step.tests) {
        let Some((ty, _)) = &test.known else { continue };
        let (_, cells) = types.entry(SiteId::of(test.site)).or_insert_with(|| (ty, ty.scalars()));
        if cells.len() != ty.width() {
            let message =
                "`known` of an array whose length varies cannot be printed; ask for each element";
            return Err(Failure::NoRule(message.into()));
        }
        for (cell, other) in cells.iter_mut().zip(ty.scalars()) {
            cell.range = cell.range.hull(other.range);
        }
    }
    let variable = names.first_free(&["v", "value"]);
    for protocol in &mut system.protocols {
        sites::each(protocol, &mut |site| {
            let ExprKind::Knows(Attitude::Known, agent, subject) = &site.kind else { return };
            // With no test, it is in code that nothing uses.
            let Some((ty, cells)) = types.get(&SiteId::of(site.span)) else { return };
            let known = Known { agent, subject, ty, cells, variable: &variable };
            let [some, none] =
                [(Constructor::Some, vec![known.value(ty, 0)]), (Constructor::None, vec![])].map(
                    |(constructor, parts)| {
                        ExprKind::Construct(constructor, Parts::Positional(parts)).into()
                    },
                );
            let test = ExprKind::Knows(Attitude::KnowsValue, agent.clone(), subject.clone());
            *site = ExprKind::If(vec![(test.into(), some)], Box::new(none)).into();
        });
    }
    Ok(())
}

struct Known<'a> {
    agent: &'a Option<Box<Expr>>,
    subject: &'a Expr,
    ty: &'a Ty,
    cells: &'a [Scalar],
    variable: &'a str,
}

impl Known<'_> {
    fn knows(&self, cell: usize, fact: impl FnOnce(Expr) -> Expr) -> Expr {
        let fact = fact(self.ty.reader(self.subject.clone(), cell));
        ExprKind::Knows(Attitude::Knows, self.agent.clone(), fact.into()).into()
    }

    /// The part of the subject that starts at this cell, where the agent knows it.
    fn value(&self, ty: &Ty, first: usize) -> Expr {
        if ty.width() == 0 {
            return ty.literal(&[]);
        }
        let Scalar { sort, range } = &self.cells[first];
        let filled = |variant: Option<i64>| {
            let (mut cells, mut parts) = (ty.blank(), ty.parts());
            if let Some(variant) = variant {
                cells[0] = variant;
                parts = ty.variants().into_iter().nth(variant as usize).unwrap_or_default();
            }
            let (mut literal, mut parts) = (ty.literal(&cells), parts.into_iter());
            walk::children_mut(&mut literal, &mut |field| {
                if let Some(part) = parts.next() {
                    *field = self.value(part.ty, first + part.offset);
                }
            });
            literal
        };
        match (ty, sort) {
            // A list takes only integers as indexes.
            (Ty::Array { index: Some(of), .. }, _) => {
                let (sort, tried) = (Sort::Enum(of.clone()), syntax::name(self.variable));
                let mut arms = Vec::from_iter((0..).zip(ty.parts()).map(|(at, part)| {
                    (syntax::is(tried.clone(), &sort, at), self.value(part.ty, first + part.offset))
                }));
                let last = arms.pop().map_or(syntax::int(0), |arm| arm.1);
                let expr =
                    if arms.is_empty() { last } else { ExprKind::If(arms, last.into()).into() };
                let domain = syntax::made_type(TypeKind::Named(Name::made(&of.name.text)));
                let binder = Binder { name: Name::made(self.variable), domain, filter: None };
                ExprKind::Comprehension(Each { expr, binders: vec![binder] }.into()).into()
            }
            (Ty::Array { .. } | Ty::Tuple(_) | Ty::Struct(..), _) => filled(None),
            (Ty::Scalar(_), Sort::Bool) => self.knows(first, |cell| cell),
            (Ty::Scalar(_), Sort::Int) => {
                let ([low, high], tried) =
                    ([range.low, range.high].map(syntax::int), syntax::name(self.variable));
                let is_it =
                    self.knows(first, |cell| syntax::binary(cell, Operator::Eq, tried.clone()));
                let body = ExprKind::If(vec![(is_it, tried)], high.clone().into());
                let domain = syntax::range(low, high, true);
                let binder = Binder { name: Name::made(self.variable), domain, filter: None };
                ExprKind::Fold(Fold::Extreme(Extreme::Min), binder.into(), Box::new(body.into()))
                    .into()
            }
            _ => {
                let arm = |variant| {
                    (self.knows(first, |it| syntax::is(it, sort, variant)), filled(Some(variant)))
                };
                let arms: Vec<_> = (range.low + 1..=range.high).map(arm).collect();
                let otherwise = filled(Some(range.low));
                if arms.is_empty() {
                    otherwise
                } else {
                    ExprKind::If(arms, otherwise.into()).into()
                }
            }
        }
    }
}
