//! The `transitions` of a script, and the writes of its agents, as our `transition`.

use kbp_model::print::expression_text;
use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{
    Alternative, Assigned, Block, Condition, Constructor, Expr, ExprKind, Matching, Name, Parts,
    Pattern, PatternKind, Statement, StatementKind, Type, TypeKind,
};
use rustc_hash::FxHashMap;

use super::declarations::Role;
use super::scope::Reader;
use super::script::{self, Branch, Kind};
use crate::Result;
use crate::guards::branch;
use crate::names::Names;
use crate::nodes::{any, field, named, not};
use crate::term::Term;
use crate::translate::{assignment, condition};

/// An action that stores its payload in a place of the environment.
pub struct Write {
    pub agent: Name,
    pub action: Name,
    pub place: Expr,
}

/// Guards, each with what follows it; and what follows if none holds.
pub type Branches<T> = (Vec<(Expr, T)>, Option<T>);

/// `otherwise` holds where no guard before it does.
pub fn branches<'a, T>(
    reader: &mut Reader<'a>,
    written: &[Branch],
    mut body: impl FnMut(&mut Reader<'a>, &script::Statement) -> Result<T>,
) -> Result<Branches<T>> {
    let mut arms: Vec<(Expr, T)> = Vec::new();
    for (at, branch) in written.iter().enumerate() {
        let span = branch.body.span;
        let guard = match &branch.guard {
            Some(guard) => condition(reader, guard)?,
            None if at + 1 == written.len() => {
                return Ok((arms, Some(body(reader, &branch.body)?)));
            }
            None => not(
                any(
                    arms.iter()
                        .map(|arm| reader.common.copy(&arm.0))
                        .collect::<Result<Vec<_>>>()?,
                    span,
                ),
                span,
            ),
        };
        arms.push((guard, body(reader, &branch.body)?));
    }
    Ok((arms, None))
}

/// `names` has the identifiers that the `let`s have taken.
pub fn statement(
    reader: &mut Reader<'_>,
    written: &script::Statement,
    names: &mut Names,
) -> Result<Block> {
    let span = written.span;
    reader.common.charge(1, span)?;
    Ok(match &written.kind {
        Kind::Skip => Block::new(),
        Kind::Sequence(parts) => {
            let parts = parts.iter().map(|part| statement(reader, part, names));
            parts.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect()
        }
        Kind::Assign(place, source) => {
            let place = reader.place(place, Role::Shared)?;
            assignment(reader, &place.sort, source, span, |value| {
                StatementKind::Assign(place.expr.clone(), Assigned::Value(value))
            })?
        }
        Kind::Relation(places, relation) => self::relation(reader, places, relation, span, names)?,
        Kind::If(written) => {
            let (arms, otherwise) =
                branches(reader, written, |reader, body| statement(reader, body, names))?;
            branch(&reader.common.enums, arms, otherwise.unwrap_or_default(), span)
        }
        Kind::For(range, body) => reader
            .for_each(range, |reader| statement(reader, body, names))?
            .into_iter()
            .flatten()
            .collect(),
        Kind::Do(..) | Kind::Act(..) | Kind::Write(..) => {
            let mistake = Diagnostic::new(span, "loops and actions stand only in a protocol");
            return Err(mistake.help("`transitions` takes assignments, `if` and `for`"));
        }
    })
}

/// Chooses all the new values at once, and then stores them.
fn relation(
    reader: &mut Reader<'_>,
    places: &[Term],
    relation: &Term,
    span: Span,
    names: &mut Names,
) -> Result<Block> {
    let places =
        places.iter().map(|place| reader.place(place, Role::Shared)).collect::<Result<Vec<_>>>()?;
    let new = names.fresh_beside(&reader.declared.names, &Name { text: "new".into(), span });
    let mut types: Vec<_> =
        places.iter().map(|place| reader.common.enums.type_of(&place.sort, span)).collect();
    let (ty, values): (_, Vec<_>) = match places.len() {
        1 => (types.remove(0), vec![named(&new, span)]),
        count => {
            let values =
                (0..count).map(|at| field(named(&new, span), &Name::made(at.to_string()), span));
            (Type { kind: TypeKind::Tuple(types), span }, values.collect())
        }
    };
    reader.primed = places
        .iter()
        .map(|place| expression_text(&place.expr))
        .zip(values.iter().cloned())
        .collect();
    let allowed =
        Some(condition(reader, relation)?).filter(|it| !matches!(it.kind, ExprKind::Bool(true)));
    reader.primed.clear();
    reader.common.remedies.push(
        Diagnostic::new(span, "no new values satisfy this relation")
            .help("weaken it, or guard it with an `if`"),
    );
    let stores = places
        .into_iter()
        .zip(values)
        .map(|(place, value)| StatementKind::Assign(place.expr, Assigned::Value(value)));
    let kinds =
        [StatementKind::Let(new, Some(ty), Assigned::Any(allowed))].into_iter().chain(stores);
    Ok(kinds.map(|kind| Statement { kind, span }).collect())
}

/// Carries out the writes of a tick. Of several to one place, any one takes effect.
pub fn writes(all: Vec<Write>, names: &Names) -> Block {
    let (value, span) =
        (Names::default().fresh_beside(names, &Name::made("value")), Span::default());
    let (mut by_place, mut positions) = (Vec::<Vec<Alternative>>::new(), FxHashMap::default());
    for Write { agent, action, place } in all {
        let at = *positions.entry(expression_text(&place)).or_insert(by_place.len());
        by_place.resize_with(by_place.len().max(at + 1), Vec::new);
        let agent = Box::new(named(&agent, span));
        let payload =
            Parts::Positional(vec![Pattern::from(PatternKind::Binding(value.clone(), None))]);
        let pattern = PatternKind::Construct(Constructor::Action(action.clone()), payload).into();
        let matching =
            Matching { subject: ExprKind::Action(agent.clone()).into(), pattern, guard: None };
        let store = Statement {
            kind: StatementKind::Assign(place, Assigned::Value(named(&value, span))),
            span,
        };
        let kind = StatementKind::If(
            vec![(Condition::Let(Box::new(matching)), vec![store])],
            Block::new(),
        );
        let guard = ExprKind::Does(agent, action, None).into();
        by_place[at].push(Alternative {
            binders: Vec::new(),
            guard,
            body: vec![Statement { kind, span }],
        });
    }
    let one_of = |mut arms: Vec<Alternative>| match arms.len() {
        1 => arms.remove(0).body,
        _ => vec![Statement { kind: StatementKind::Choose(arms, Block::new()), span }],
    };
    by_place.into_iter().flat_map(one_of).collect()
}
