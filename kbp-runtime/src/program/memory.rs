//! The variables and abbreviations that a protocol's conditions need.

use std::collections::BTreeMap;

use kbp_model::instance::Instance;
use kbp_model::layout::{Interval, Sort};
use kbp_model::tree::{
    Assigned, Block, Condition, Each, Expr, ExprKind, Extreme, Name, Operator, PhaseKind, Protocol,
    Statement, StatementKind, Type, TypeKind, Var,
};
use kbp_model::walk;

use super::names::Names;
use super::quantity::{Index, Scribe, Standpoint};
use super::summary::{Event, Kind, Mark, Summary};
use super::{machine, syntax};

/// How a program tells the time.
#[derive(Clone, Copy)]
pub(super) enum Clock {
    /// By `time`, which only a system with an end has.
    Given,
    /// By a variable that counts up to `last`, and then goes back to `again`.
    Counted { last: usize, again: usize },
}

struct Kept {
    name: String,
    /// The abbreviation for its value with this tick taken in, if a condition needs that.
    current: Option<String>,
}

pub(super) struct Memory<'a> {
    /// One for each size.
    instances: &'a [&'a Instance],
    protocol: usize,
    names: Names,
    counter: &'a str,
    clock: Clock,
    /// The variable for a [`Clock::Counted`], once it is needed.
    round: Option<String>,
    /// The variable for the members' machines, once it is needed.
    machine: Option<String>,
    kept: BTreeMap<Summary, Kept>,
    /// For each count that is only compared with constants, a value past which it need not go.
    enough: BTreeMap<Summary, Option<i64>>,
    abbreviations: Vec<(String, Expr)>,
}

impl<'a> Memory<'a> {
    pub fn new(
        instances: &'a [&'a Instance],
        protocol: usize,
        names: Names,
        counter: &'a str,
        clock: Clock,
    ) -> Self {
        let (round, machine, kept, enough, abbreviations) = Default::default();
        Self {
            instances,
            protocol,
            names,
            counter,
            clock,
            round,
            machine,
            kept,
            enough,
            abbreviations,
        }
    }

    /// Notes that a summary is compared with this constant, or with something else.
    pub fn compare(&mut self, summary: &Summary, constant: Option<i64>) {
        let enough = self.enough.entry(summary.clone()).or_insert(Some(1));
        *enough = enough.zip(constant).map(|(enough, constant)| enough.max(constant + 1));
    }

    pub fn time(&mut self) -> Expr {
        if let Clock::Given = self.clock {
            return ExprKind::Time.into();
        }
        syntax::name(self.round.get_or_insert_with(|| self.names.first_free(&["round", "tick"])))
    }

    pub fn machine(&mut self) -> Expr {
        let names = &mut self.names;
        syntax::name(self.machine.get_or_insert_with(|| names.first_free(&["memory", "state"])))
    }

    /// Abbreviates an expression that is used more than once.
    pub fn share(&mut self, body: Expr) -> Expr {
        let name = self.names.fresh(&format!("part_{}", self.abbreviations.len() + 1));
        self.abbreviations.push((name.clone(), body));
        syntax::name(&name)
    }

    /// A name for the present value of a variable, also where it is being chosen.
    pub fn present(&mut self, variable: &str) -> String {
        let is_it = |body: &Expr| matches!(&body.kind, ExprKind::Name(it) if it.text == variable);
        if let Some(known) = self.abbreviations.iter().find(|it| is_it(&it.1)) {
            return known.0.clone();
        }
        let name = self.names.fresh(&format!("{variable}_now"));
        self.abbreviations.insert(0, (name.clone(), syntax::name(variable)));
        name
    }

    pub fn read(&mut self, scribe: Scribe<'_>, summary: &Summary, is_current: bool) -> Expr {
        let (source, is_row) = (&summary.source, matches!(summary.kind, Kind::EverEach(_)));
        let stored = match is_row {
            true => summary.row(self.members(&summary.row(false)).1),
            false => summary.clone(),
        };
        let title = stored.source.title(scribe.at);
        let wish = match summary.kind {
            Kind::Ever | Kind::EverEach(true) => format!("had_{title}"),
            Kind::EverEach(false) => format!("missed_{title}"),
            Kind::Times => format!("{title}_times"),
            Kind::Last => format!("last_{title}"),
            Kind::Greatest => format!("greatest_{title}"),
            Kind::Least => format!("least_{title}"),
            Kind::At(0) => format!("first_{title}"),
            Kind::At(time) => format!("{title}_at_{time}"),
        };
        let names = &mut self.names;
        let Kept { name, current } = (self.kept.entry(stored))
            .or_insert_with(|| Kept { name: names.fresh(&wish), current: None });
        let whole = match is_current {
            true => {
                syntax::name(current.get_or_insert_with(|| names.fresh(&format!("{name}_now"))))
            }
            false => syntax::name(name),
        };
        if !is_row {
            return whole;
        }
        let flag = syntax::index(whole, scribe.index(source, source.open_dims()[0]));
        scribe.gathered(source, flag, &Sort::Bool)
    }

    /// The members of the family that observe what a summary needs, and whether some do not.
    fn members(&self, summary: &Summary) -> (Vec<Standpoint<'a>>, bool) {
        let all = self.instances.iter().flat_map(|instance| {
            let family = instance.layout.families[self.protocol].clone();
            family.map(|agent| Standpoint::of(&instance.layout, agent, &[]))
        });
        let needed = summary.event.iter().map(|it| &it.quantity).chain([&summary.source]);
        let (members, others): (Vec<_>, Vec<_>) =
            all.partition(|&at| needed.clone().all(|it| it.is_observed(at)));
        (members, !others.is_empty())
    }

    fn event(scribe: Scribe<'_>, event: &Event) -> Expr {
        let Event { quantity, is_equality, mark, is_asserted } = event;
        let value = scribe.expr(quantity, &quantity.variable(scribe.at).name);
        let [_, top] = scribe.bounds(quantity);
        let holds = match (mark, is_equality) {
            (Mark::Top, _) => syntax::binary(value, Operator::Eq, top),
            (Mark::Value(mark), true) => syntax::is(value, &quantity.scalar(scribe.at).sort, *mark),
            (Mark::Value(mark), false) => {
                syntax::binary(value, Operator::Lt, syntax::int(mark + 1))
            }
        };
        if *is_asserted { holds } else { syntax::not(holds) }
    }

    /// How far a count may get: the number of steps, as the program has it if it can.
    fn most_steps(&self, protocol: &Protocol) -> Expr {
        let ends = self.instances.iter().filter_map(|instance| instance.end);
        match (&protocol.program[..], self.clock) {
            ([only], Clock::Given)
                if let PhaseKind::Repeat(count, body) = &only.kind
                    && matches!(&body[..], [step] if matches!(step.kind, PhaseKind::Step(_))) =>
            {
                syntax::anew(count)
            }
            _ => syntax::int(ends.max().unwrap_or(0) as i64),
        }
    }

    /// A summary's variable, and what it becomes where a condition holds.
    fn declare(&mut self, summary: &Summary, name: &str, protocol: &Protocol) -> (Var, Expr, Expr) {
        let (members, is_partial) = self.members(summary);
        let (at, source, old) = (members[0], &summary.source, syntax::name(name));
        let scribe = Scribe { instance: self.instances[0], at, counter: self.counter };
        let root = &source.variable(at).name;
        let (value, [mut low, mut high]) = (scribe.expr(source, root), scribe.bounds(source));
        let (mut range, sort) = (source.scalar(at).range, summary.sort(at));
        if self.instances.len() == 1 && members.iter().any(|&it| source.scalar(it).range != range) {
            range = members.iter().fold(range, |all, &it| all.hull(source.scalar(it).range));
            [low, high] = [range.low, range.high].map(syntax::int);
        }
        low = syntax::plus(low, -i64::from(summary.starts_below));
        let mut counts = summary.event.iter().map(|it| Self::event(scribe, it)).collect::<Vec<_>>();
        let (mut ty, mut start) = (syntax::type_of(&sort, low.clone(), high.clone()), low);
        let extreme = |which, other| ExprKind::Extreme(which, vec![old.clone(), other]).into();
        let new = match summary.kind {
            Kind::Ever => {
                start = syntax::boolean(false);
                syntax::boolean(true)
            }
            Kind::EverEach(wanted) => {
                let dim = source.open_dims()[0];
                let mut binder = scribe.binder(
                    source,
                    dim,
                    source.indexes[dim] != Index::Each { skips_own: false },
                );
                let length = match &binder.domain.kind {
                    TypeKind::Named(of) => syntax::name(&of.text),
                    _ => scribe.length(source, dim),
                };
                let kind = TypeKind::Array(syntax::made_type(TypeKind::Bool).into(), length.into());
                (ty, start) = (Type { kind, ..ty }, syntax::boolean(false));
                let seen = syntax::is(scribe.element(source, root), &Sort::Bool, wanted.into());
                let seen = syntax::junction(true, binder.filter.take().into_iter().chain([seen]));
                let expr = syntax::junction(
                    false,
                    [syntax::index(old.clone(), syntax::name(self.counter)), seen],
                );
                ExprKind::Comprehension(Each { expr, binders: vec![binder] }.into()).into()
            }
            Kind::Times => {
                let enough = self.enough.get(summary).copied().flatten();
                let most = enough.map_or_else(|| self.most_steps(protocol), syntax::int);
                (ty, start) = (syntax::range(syntax::int(0), most.clone(), true), syntax::int(0));
                ExprKind::Extreme(Extreme::Min, vec![syntax::plus(old.clone(), 1), most]).into()
            }
            Kind::Last => value,
            Kind::Greatest => extreme(Extreme::Max, value),
            Kind::Least => {
                start = high;
                extreme(Extreme::Min, value)
            }
            Kind::At(time) => {
                counts.push(syntax::is(self.time(), &Sort::Int, time as i64));
                value
            }
        };
        if is_partial {
            let size = self.instances[0].layout.families[self.protocol].len() as i64;
            let indexes = Vec::from_iter(members.iter().map(|it| it.agent.index as i64));
            let all = Interval { low: 0, high: size - 1 };
            counts.insert(
                0,
                syntax::among(&scribe.own_index(), &Sort::Int, &syntax::runs(&indexes), all),
            );
        }
        (hidden(name, ty, start), syntax::junction(true, counts), new)
    }

    /// Adds it all to the protocol.
    pub fn install(mut self, protocol: &mut Protocol) {
        let mut updates = Block::new();
        for (summary, Kept { name, current }) in std::mem::take(&mut self.kept) {
            let (var, counts, new) = self.declare(&summary, &name, protocol);
            protocol.vars.push(var);
            let Some(current) = current else {
                let arm = (Condition::Test(counts), vec![next(&name, new)]);
                updates.push(syntax::statement(StatementKind::If(vec![arm], Block::new())));
                continue;
            };
            updates.push(next(&name, syntax::name(&current)));
            let value = match summary.kind {
                Kind::Ever => syntax::junction(false, [syntax::name(&name), counts]),
                _ => ExprKind::If(vec![(counts, new)], syntax::name(&name).into()).into(),
            };
            self.abbreviations.insert(0, (current, value));
        }
        if let Some(name) = &self.machine {
            let (var, value) = machine::declare(self.instances[0], self.protocol, name);
            protocol.vars.push(var);
            updates.push(next(name, value));
        }
        if let (Some(name), Clock::Counted { last, again }) = (&self.round, self.clock) {
            let ([last, again], now) = ([last, again].map(|it| it as i64), syntax::name(name));
            let (later, top) = (syntax::plus(now.clone(), 1), syntax::int(last));
            let value = match again {
                _ if again == last => {
                    ExprKind::Extreme(Extreme::Min, vec![later, top.clone()]).into()
                }
                0 => syntax::binary(later, Operator::Rem, syntax::int(last + 1)),
                _ => ExprKind::If(
                    vec![(syntax::is(now, &Sort::Int, last), syntax::int(again))],
                    later.into(),
                )
                .into(),
            };
            protocol.vars.push(hidden(
                name,
                syntax::range(syntax::int(0), top, true),
                syntax::int(0),
            ));
            updates.push(next(name, value));
        }
        add_to_steps(protocol, self.abbreviations, &updates);
    }
}

pub(super) fn hidden(name: &str, ty: Type, start: Expr) -> Var {
    Var { docs: Vec::new(), name: Name::made(name), ty, start: Some(start), hidden: true }
}

pub(super) fn next(name: &str, value: Expr) -> Statement {
    syntax::statement(StatementKind::Next(syntax::name(name), Assigned::Value(value)))
}

/// Ends every step with `updates`, and puts the abbreviations where all the program sees them.
pub(super) fn add_to_steps(
    protocol: &mut Protocol,
    abbreviations: Vec<(String, Expr)>,
    updates: &[Statement],
) {
    let (program, mut steps) = (&mut protocol.program, 0);
    syntax::steps(program, &mut |block| {
        block.extend_from_slice(updates);
        steps += 1;
    });
    let has_lets = walk::find_phase(program, |kind| matches!(kind, PhaseKind::Let(..))).is_some();
    if steps == 1 && !has_lets && !walk::branches(program) {
        let lets =
            abbreviations.iter().map(|(name, body)| syntax::abbreviation(name, body.clone()));
        syntax::steps(program, &mut |block| drop(block.splice(..0, lets.clone())));
    } else {
        let lets =
            abbreviations.into_iter().map(|(name, body)| PhaseKind::Let(Name::made(name), body));
        program.splice(..0, lets.map(syntax::phase));
    }
}
