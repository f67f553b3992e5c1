//! The protocol of one agent, with its names resolved.

use kbp_model::print::expression_text;
use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{
    Action, Assigned, Block, Expr, ExprKind, Name, Operator, Phase, PhaseKind, StatementKind,
    System,
};
use kbp_model::walk;
use rustc_hash::FxHashMap;

use super::declarations::{Declarations, Meaning, Role};
use super::flow::Flow;
use super::machine;
use super::scope::Reader;
use super::script::{Kind, Protocol, Start, Statement};
use super::transitions::{Write, branches};
use crate::Result;
use crate::guards::branch;
use crate::names::{Names, camel_case};
use crate::nodes::{action, all, at, binary, emit, fault, named, truth};
use crate::term::{Form, Term};
use crate::translate::{Common, Sort, Value, assignment, condition, size, value};

/// What the rest of the translation needs to know of the protocols.
#[derive(Default)]
pub struct Findings {
    pub writes: Vec<Write>,
    pub test_knowledge: bool,
    pub have_loops: bool,
}

/// Gives the agent at a position its initial condition and its program.
pub fn translate(
    declared: &Declarations,
    position: usize,
    written: &Protocol,
    common: &mut Common,
    system: &mut System,
    findings: &mut Findings,
) -> Result<()> {
    let (agent, protocol) =
        (&declared.agents.entries()[position].1, &mut system.protocols[position]);
    if let Start::Where(start) = &written.start {
        for conjunct in start.conjuncts() {
            let mut reader = Reader::of_agent(declared, common, position);
            let init = condition(&mut reader, conjunct)?;
            reader.is_outside = reader.has_seen_shared;
            match reader.is_outside {
                true => system.environment.inits.push(condition(&mut reader, conjunct)?),
                false => protocol.inits.push(init),
            }
        }
    }
    let (mut reader, mut names) =
        (Reader::of_agent(declared, common, position), agent.names.clone());
    for (written, body) in written.defines.iter() {
        let name = names.fresh_beside(&declared.names, written);
        let (meaning, body) = define(&mut reader, &name, body)?;
        reader.defines.declare(written, meaning)?;
        protocol.program.push(Phase { span: name.span, kind: PhaseKind::Let(name, body) });
    }
    let mut taken = Names::default();
    protocol.actions.iter().for_each(|action| taken.avoid(&action.name.text));
    let mut program = Program {
        position,
        actions: &mut protocol.actions,
        taken,
        writes: &mut findings.writes,
        by_place: FxHashMap::default(),
    };
    let flow = program.flow(&mut reader, &written.body)?;
    findings.test_knowledge |= reader.has_seen_knowledge;
    findings.have_loops |= flow.longest().is_none();
    if flow.is_structured(&common.enums) {
        protocol.program.extend(flow.phases());
    } else {
        let counter = names.fresh_beside(
            &declared.names,
            &Name { text: "position".into(), span: written.body.span },
        );
        machine::translate(flow, counter, common, protocol)?;
    }
    Ok(())
}

/// What a define that is to have this `name` means, and its body.
pub fn define(reader: &mut Reader<'_>, name: &Name, body: &Term) -> Result<(Meaning, Expr)> {
    if let Some(temporal) = body.find(&|form| form.is_temporal()) {
        return Err(Diagnostic::new(temporal.span, "a define takes no operator of time")
            .help("write it in the spec"));
    }
    let Value { expr, sort, .. } = value(reader, body, None)?;
    let role = reader.role_of_define();
    Ok((Meaning { value: Value::new(named(name, name.span), sort), role }, expr))
}

struct Program<'a> {
    position: usize,
    actions: &'a mut Vec<Action>,
    /// The identifiers of those actions.
    taken: Names,
    writes: &'a mut Vec<Write>,
    /// The action that writes each place.
    by_place: FxHashMap<String, Name>,
}

impl Program<'_> {
    fn flow(&mut self, reader: &mut Reader<'_>, written: &Statement) -> Result<Flow> {
        let span = written.span;
        reader.common.charge(1, span)?;
        let tick = match &written.kind {
            Kind::Skip => Block::new(),
            Kind::Assign(place, source) => store(reader, place, source)?,
            Kind::Act(action, assignments) => {
                let actions = &reader.declared.agents.entries()[self.position].1.actions;
                let action =
                    action.as_ref().map(|name| actions.require(name, "action")).transpose()?;
                let mut block: Block =
                    action.map(|action| emit(action, Vec::new(), span)).into_iter().collect();
                for (place, source) in assignments {
                    block.extend(store(reader, place, source)?);
                }
                block
            }
            Kind::Write(place, source) => self.write(reader, place, source, span)?,
            Kind::Sequence(parts) => {
                return Ok(Flow::sequence(
                    parts.iter().map(|part| self.flow(reader, part)).collect::<Result<_>>()?,
                ));
            }
            Kind::For(range, body) => {
                return Ok(Flow::sequence(
                    reader.for_each(range, |reader| self.flow(reader, body))?,
                ));
            }
            Kind::If(written) => {
                let (arms, otherwise) =
                    branches(reader, written, |reader, body| self.flow(reader, body))?;
                return Ok(Flow::choice(
                    &reader.common.enums,
                    arms,
                    otherwise.unwrap_or(Flow::Tick(Block::new(), span)),
                    span,
                ));
            }
            Kind::Do(written, exit) => {
                let branches = branches(reader, written, |reader, body| self.flow(reader, body))?;
                let exit = exit.as_ref().map(|exit| self.flow(reader, exit)).transpose()?;
                let repeated = Flow::repetition(reader.common, branches, span)?;
                return Ok(Flow::sequence([repeated].into_iter().chain(exit).collect()));
            }
            Kind::Relation(..) => {
                return Err(Diagnostic::new(span, "`[[ … ]]` stands only in `transitions`")
                    .help("choose among assignments with an `if`"));
            }
        };
        Ok(Flow::Tick(tick, span))
    }

    /// Only our environment changes its variables, so a write is an action with the value as its payload.
    fn write(
        &mut self,
        reader: &mut Reader<'_>,
        written: &Term,
        source: &Term,
        span: Span,
    ) -> Result<Block> {
        let sort = reader.place(written, Role::Shared)?.sort;
        let mut arms = Vec::new();
        for (guard, place) in fixed_places(reader, written)? {
            let name = self.writer(reader, Value::new(place, sort.clone()), written.span);
            let emit = |value| StatementKind::Emit(at(&name, span), vec![value]);
            arms.push((guard, assignment(reader, &sort, source, span, emit)?));
        }
        let mistake = Diagnostic::new(written.span, "an index here is outside its array");
        if arms.len() > 1 {
            reader.common.remedies.push(mistake.help("test the index first, or narrow its type"));
        }
        let otherwise = vec![fault("index_of_the_array", written.span)];
        Ok(branch(&reader.common.enums, arms, otherwise, span))
    }

    /// The action that writes a place.
    fn writer(&mut self, reader: &Reader<'_>, place: Value, span: Span) -> Name {
        let mut root = &place.expr;
        while let ExprKind::Index(base, _) = &root.kind {
            root = base;
        }
        let name = self.by_place.entry(expression_text(&place.expr)).or_insert_with(|| {
            let name = self.taken.fresh(
                &format!("Write{}", camel_case(&expression_text(root).replace("r#", ""))),
                span,
            );
            self.actions
                .push(action(name.clone(), vec![reader.common.enums.type_of(&place.sort, span)]));
            let agent = reader.declared.agents.entries()[self.position].1.name.clone();
            self.writes.push(Write { agent, action: name.clone(), place: place.expr.clone() });
            name
        });
        name.clone()
    }
}

/// The places with constant indexes that a place can be, each with the condition that it is.
fn fixed_places(reader: &mut Reader<'_>, written: &Term) -> Result<Vec<(Expr, Expr)>> {
    let (place, span) = (value(reader, written, None)?.expr, written.span);
    let (Form::Index(base, _), ExprKind::Index(_, index)) = (&written.form, &place.kind) else {
        return Ok(vec![(truth(true, span), place)]);
    };
    let varies =
        walk::any(index, &mut |part| matches!(part.kind, ExprKind::Name(_) | ExprKind::Field(..)));
    let cases = match value(reader, base, None)?.sort {
        Sort::Array(_, indexes) if varies => {
            let is =
                |fixed: Expr| (binary((**index).clone(), Operator::Eq, fixed.clone(), span), fixed);
            let count = reader.common.enums.count(indexes);
            reader.common.charge(count.saturating_mul(size(index)), span)?;
            (0..count).map(|at| is(reader.common.enums.index(indexes, at, span))).collect()
        }
        _ => vec![(truth(true, span), (**index).clone())],
    };
    let mut places = Vec::new();
    for (outer, array) in fixed_places(reader, base)? {
        for (inner, index) in &cases {
            let mut copy = |expr| reader.common.copy(expr);
            let guard = all([copy(&outer)?, copy(inner)?], span);
            let kind = ExprKind::Index(Box::new(copy(&array)?), Box::new(copy(index)?));
            places.push((guard, Expr { kind, span }));
        }
    }
    Ok(places)
}

fn store(reader: &mut Reader<'_>, place: &Term, source: &Term) -> Result<Block> {
    let (span, place) = (place.span.to(source.span), reader.place(place, Role::Local)?);
    assignment(reader, &place.sort, source, span, |value| {
        StatementKind::Next(place.expr.clone(), Assigned::Value(value))
    })
}
