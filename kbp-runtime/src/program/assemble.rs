//! Writes a protocol out, time by time, with conditions in place of its tests.

use std::collections::BTreeMap;
use std::rc::Rc;

use kbp_model::instance::{Binding, Instance, Step};
use kbp_model::layout::{Agent, AgentId, Interval, Scalar, Sort};
use kbp_model::print::{block_text, expression_text};
use kbp_model::source::Span;
use kbp_model::tree::{
    self, Assigned, Block, Expr, ExprKind, Name, Operator, Protocol, StatementKind, Type, TypeKind,
    Var,
};
use kbp_model::walk;
use rustc_hash::FxHashMap;

use super::cases::{self, Case, TIME};
use super::condition::{Condition, Writer};
use super::fold::{self, Unrolled};
use super::quantity::Quantity;
use super::{Names, simplify, syntax};
use crate::error::Result;
use crate::structure::Structure;

type Solved<'a> = (&'a Case, &'a Rc<Condition>);

struct Assembler<'a> {
    instance: &'a Instance,
    protocol: &'a Protocol,
    family: &'a [Agent],
    blocks: FxHashMap<Span, &'a Block>,
    names: Names,
    /// Free names: for the time, and for the variable of a count.
    clock: String,
    counter: String,
    titles: FxHashMap<Span, String>,
    /// Names for the present values of variables that are being chosen.
    present: FxHashMap<String, String>,
    /// The variables that store earlier observations.
    stored: BTreeMap<Quantity, String>,
}

pub(super) fn protocol(
    structure: &Structure,
    instance: &Instance,
    position: usize,
    cases: &[Case],
    conditions: &[Rc<Condition>],
    mut names: Names,
) -> Result<Protocol> {
    let (protocol, agents) =
        (&instance.system.protocols[position], instance.layout.families[position].clone());
    let clock = names.first_free(&["t", "now", "round"]);
    let counter = names.for_counting(&instance.system, protocol);
    let (family, blocks) = (
        &instance.layout.agents[agents.clone()],
        syntax::steps(&protocol.program).into_iter().collect(),
    );
    let mut assembler = Assembler {
        instance,
        protocol,
        family,
        blocks,
        names,
        clock,
        counter,
        titles: FxHashMap::default(),
        present: FxHashMap::default(),
        stored: BTreeMap::new(),
    };

    let mut solved: FxHashMap<(usize, AgentId), Vec<Solved<'_>>> = FxHashMap::default();
    cases
        .iter()
        .zip(conditions)
        .for_each(|pair| solved.entry((pair.0.time, pair.0.agent)).or_default().push(pair));
    let (length, loop_start) = cases::extent(structure, instance, position);
    let mut steps = Vec::new();
    for time in 0..length {
        structure.bdds.watch.check()?;
        let taken = agents.clone().filter_map(|agent| {
            Some((
                agent - agents.start,
                &instance.steps[instance.step_at(agent, time)?],
                solved.remove(&(time, agent)).unwrap_or_default(),
            ))
        });
        steps.push(assembler.step(time, &taken.collect::<Vec<_>>()));
    }
    let mut result = protocol.clone();
    for (quantity, name) in &assembler.stored {
        result.vars.push(assembler.store(quantity, name, &mut steps[quantity.at.unwrap_or(0)].0));
    }
    let steps: Vec<_> = steps.into_iter().map(|(block, free)| Unrolled::new(block, free)).collect();
    result.program = fold::program(&steps, loop_start);
    Ok(result)
}

impl Assembler<'_> {
    /// The step of a time for the whole family, and the static variables that it may use.
    fn step(
        &mut self,
        time: usize,
        taken: &[(usize, &Step, Vec<Solved<'_>>)],
    ) -> (Block, Vec<Binding>) {
        let index = self.protocol.family.as_ref().map(|family| &family.name.text);
        let outer = |step: &Step| {
            step.bindings
                .iter()
                .filter(|binding| Some(&binding.name) != index)
                .cloned()
                .collect::<Vec<_>>()
        };
        let is_same = |a: &Binding, b: &Binding| {
            a.name == b.name && a.sort.show(a.value) == b.sort.show(b.value)
        };
        let mut free = taken.first().map(|first| outer(first.1)).unwrap_or_default();
        free.retain(|binding| {
            taken.iter().all(|other| other.1.bindings.iter().any(|other| is_same(binding, other)))
        });

        let mut arms: Vec<(Vec<usize>, Block)> = Vec::new();
        let mut positions = FxHashMap::default();
        for (member, step, solved) in taken {
            let own = outer(step)
                .into_iter()
                .filter(|binding| !free.iter().any(|shared| is_same(binding, shared)));
            let mut body: Block = own
                .map(|binding| {
                    syntax::abbreviation(&binding.name, syntax::value(&binding.sort, binding.value))
                })
                .collect();
            body.extend(self.body(*member, step, solved));
            let body = simplify::step(body);
            let at = *positions.entry(block_text(&body)).or_insert(arms.len());
            arms.resize(arms.len().max(at + 1), (Vec::new(), body));
            arms[at].0.push(*member);
        }
        free.push(Binding { name: self.clock.clone(), sort: Sort::Int, value: time as i64 });
        (self.by_member(arms), free)
    }

    /// Statements that give some members of the family each block.
    fn by_member(&self, mut arms: Vec<(Vec<usize>, Block)>) -> Block {
        arms.retain(|arm| !arm.1.is_empty());
        let is_whole = arms.iter().map(|arm| arm.0.len()).sum::<usize>() == self.family.len();
        let largest = (0..arms.len()).max_by_key(|&at| arms[at].0.len()).filter(|_| is_whole);
        let otherwise = largest.map(|at| arms.remove(at).1).unwrap_or_default();
        let Some(family) = self.protocol.family.as_ref().filter(|_| !arms.is_empty()) else {
            return otherwise;
        };
        let all = Interval { low: 0, high: self.family.len() as i64 - 1 };
        let arms = arms.into_iter().map(|(members, body)| {
            let runs = members
                .chunk_by(|a, b| a + 1 == *b)
                .map(|run| Interval { low: run[0] as i64, high: run[run.len() - 1] as i64 });
            (
                tree::Condition::Test(syntax::among(
                    &syntax::name(&family.name.text),
                    &Sort::Int,
                    &runs.collect::<Vec<_>>(),
                    all,
                )),
                body,
            )
        });
        vec![syntax::statement(StatementKind::If(arms.collect(), otherwise))]
    }

    fn body(&mut self, member: usize, step: &Step, solved: &[Solved<'_>]) -> Block {
        let mut block = self.blocks[&step.span].clone();
        let mut sites: FxHashMap<Span, Vec<Solved<'_>>> = FxHashMap::default();
        solved.iter().for_each(|&pair| sites.entry(pair.0.site).or_default().push(pair));
        let (mut lets, mut chosen) = (Block::new(), FxHashMap::default());
        note_choices(&mut block, &mut chosen);
        syntax::in_block(&mut block, &mut |expr| {
            syntax::sites(expr, &mut |site| {
                let title = self
                    .titles
                    .entry(site.span)
                    .or_insert_with(|| self.names.fresh(&title(site, self.protocol)))
                    .clone();
                let mut pen = Pen { assembler: self, member, title, lets: &mut lets, shared: 0 };
                let variable = chosen.get(&site.span);
                *site = pen.site(sites.get(&site.span).map_or(&[], Vec::as_slice));
                if let Some(variable) = variable.filter(|variable| walk::mentions(site, variable)) {
                    self.read_before_choice(site, variable, &mut lets);
                }
            })
        });
        lets.extend(block);
        lets
    }

    /// In a `where`, a variable's name means its new value, so the present one needs another.
    fn read_before_choice(&mut self, condition: &mut Expr, variable: &str, lets: &mut Block) {
        fn rename(expr: &mut Expr, from: &str, to: &str) {
            match &mut expr.kind {
                ExprKind::Name(name) if name.text == from => name.text = to.into(),
                _ => walk::children_mut(expr, &mut |child| rename(child, from, to)),
            }
        }
        let present = self.present.entry(variable.into());
        let present = present.or_insert_with(|| self.names.fresh(&format!("{variable}_now")));
        rename(condition, variable, present);
        lets.push(syntax::abbreviation(present, syntax::name(variable)));
    }

    /// Declares the variable that stores a quantity, and sets it in the step of its time.
    fn store(&self, quantity: &Quantity, name: &str, step: &mut Block) -> Var {
        let layout = &self.instance.layout;
        let members: Vec<_> = (0..self.family.len())
            .filter(|&at| quantity.slots_of(layout, &self.family[at], &|_| None).is_some())
            .collect();
        let Scalar { sort, range } = quantity.scalar(layout, &self.family[members[0]]);
        let range = members
            .iter()
            .fold(range, |range, &at| range.hull(quantity.scalar(layout, &self.family[at]).range));
        let value = quantity.expr(self.instance, &self.family[members[0]], &self.counter);
        let next =
            syntax::statement(StatementKind::Next(syntax::name(name), Assigned::Value(value)));
        step.extend(self.by_member(vec![(members, vec![next])]));
        let ty = match &sort {
            Sort::Int | Sort::Ordinal(_) => {
                syntax::range(syntax::int(range.low), syntax::int(range.high), true)
            }
            Sort::Bool => Type { kind: TypeKind::Bool, span: Span::default() },
            Sort::Enum(declared) => {
                Type { kind: TypeKind::Named(declared.name.clone()), span: Span::default() }
            }
        };
        Var {
            docs: Vec::new(),
            name: Name::made(name),
            ty,
            start: Some(syntax::value(&sort, range.low)),
            hidden: true,
        }
    }
}

/// Notes, for each test in the `where` of a `next`, the variable that is being chosen.
fn note_choices(block: &mut Block, chosen: &mut FxHashMap<Span, String>) {
    for statement in block {
        let inner: Vec<&mut Block> = match &mut statement.kind {
            StatementKind::If(arms, last) => {
                arms.iter_mut().map(|arm| &mut arm.1).chain([last]).collect()
            }
            StatementKind::Choose(arms, last) => {
                arms.iter_mut().map(|arm| &mut arm.body).chain([last]).collect()
            }
            StatementKind::For(_, body) => vec![body],
            StatementKind::Next(place, Assigned::Any(Some(condition))) => {
                let mut root = &*place;
                while let ExprKind::Index(array, _) = &root.kind {
                    root = array;
                }
                let ExprKind::Name(Name { text: variable, .. }) = &root.kind else { continue };
                syntax::sites(condition, &mut |site| {
                    drop(chosen.insert(site.span, variable.clone()))
                });
                continue;
            }
            _ => continue,
        };
        inner.into_iter().for_each(|block| note_choices(block, chosen));
    }
}

/// A name for what stands in for a test, such as `possible_leader`.
fn title(site: &Expr, protocol: &Protocol) -> String {
    let ExprKind::Knows(attitude, _, fact) = &site.kind else { return "known".into() };
    let mut subject = "that".to_owned();
    walk::any(fact, &mut |part| match &part.kind {
        ExprKind::Name(name) | ExprKind::Call(name, _) | ExprKind::Field(_, name)
            if name.text.len() > 1 || protocol.family.is_none() =>
        {
            subject = name.text.to_lowercase();
            true
        }
        _ => false,
    });
    format!("{}_{subject}", attitude.keyword())
}

/// Writes the conditions of one site, for one agent at one time.
struct Pen<'p, 'a> {
    assembler: &'p mut Assembler<'a>,
    member: usize,
    title: String,
    lets: &'p mut Block,
    shared: usize,
}

impl Pen<'_, '_> {
    fn site(&mut self, solved: &[Solved<'_>]) -> Expr {
        let Some(first) = solved.first() else { return syntax::boolean(false) };
        if solved.iter().all(|pair| Rc::ptr_eq(pair.1, first.1)) {
            return first.1.expr(self);
        }
        let each: Vec<_> = solved
            .iter()
            .map(|pair| (&pair.0.statics[pair.0.inner.clone()], pair.1.expr(self)))
            .collect();
        let mut arms: Vec<(Vec<&[Binding]>, Expr)> = Vec::new();
        let mut positions = FxHashMap::default();
        for (bindings, condition) in &each {
            let at = *positions.entry(expression_text(condition)).or_insert(arms.len());
            arms.resize(arms.len().max(at + 1), (Vec::new(), condition.clone()));
            arms[at].0.push(bindings);
        }
        // With one index that counts up, the conditions make a table.
        if let [Binding { name, sort: Sort::Int, value: low }] = each[0].0
            && arms.len() > 2
            && each.iter().zip(*low..).all(|(entry, value)| entry.0[0].value == value)
        {
            let table = ExprKind::List(each.iter().map(|entry| entry.1.clone()).collect());
            self.lets.push(syntax::abbreviation(&self.title, table.into()));
            return syntax::index(
                syntax::name(&self.title),
                syntax::plus(syntax::name(name), low.saturating_neg()),
            );
        }
        let commonest = (0..arms.len()).max_by_key(|&at| arms[at].0.len()).unwrap_or(0);
        let otherwise = arms.remove(commonest).1;
        let is = |binding: &Binding| {
            syntax::binary(
                syntax::name(&binding.name),
                Operator::Eq,
                syntax::value(&binding.sort, binding.value),
            )
        };
        let arms = arms.into_iter().map(|(tuples, condition)| {
            (
                syntax::junction(
                    false,
                    tuples.into_iter().map(|tuple| syntax::junction(true, tuple.iter().map(is))),
                ),
                condition,
            )
        });
        ExprKind::If(arms.collect(), Box::new(otherwise)).into()
    }
}

impl Writer for Pen<'_, '_> {
    fn observed(&mut self, quantity: &Quantity) -> Expr {
        let Assembler { instance, family, names, stored, counter, .. } = &mut *self.assembler;
        let agent = &family[self.member];
        if quantity.at.is_none() {
            return quantity.expr(instance, agent, counter);
        }
        syntax::name(
            stored
                .entry(quantity.clone())
                .or_insert_with(|| names.fresh(&quantity.title(&instance.layout, agent))),
        )
    }

    fn named(&mut self, name: &str) -> Expr {
        syntax::name(if name == TIME { &self.assembler.clock } else { name })
    }

    fn share(&mut self, body: Expr) -> Expr {
        self.shared += 1;
        let name = self.assembler.names.part(&self.title, self.shared);
        self.lets.push(syntax::abbreviation(&name, body));
        syntax::name(&name)
    }
}
