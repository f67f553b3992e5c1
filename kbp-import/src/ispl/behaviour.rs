//! The `Protocol` and `Evolution` sections, as steps and as the transition.

use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{
    Assigned, Block, Expr, ExprKind, Name, Operator, Statement, StatementKind, System,
};
use kbp_model::walk;
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::{Agent, Declarations, ENVIRONMENT};
use super::scope::{Part, Reader, misplaced_action};
use super::syntax::{self, Model};
use crate::Result;
use crate::guards::branch;
use crate::names::{Names, Table, words};
use crate::nodes::{any, connect, emit, fault, forever, named, not, truth};
use crate::term::{Form, Term};
use crate::translate::{Common, Enums, Sort, Store, assignment, condition};

/// Evolution lines of which a tick takes one: all of an agent's, or all for one variable.
type Lines = Vec<(Expr, Block)>;

pub fn translate(
    model: &Model,
    declared: &mut Declarations,
    common: &mut Common,
    system: &mut System,
) -> Result<()> {
    let mut transition = Vec::new();
    for (at, (written, agent)) in model.agents.iter().zip(declared.agents.values()).enumerate() {
        let reader = Reader::new(declared, common, Part::Evolution(at));
        let mut evolution = evolution(written, agent, model.is_single_assignment, reader)?;
        if !agent.holds_its_variables {
            transition.push(
                evolution
                    .drain(..)
                    .flat_map(|lines| update(&common.enums, lines))
                    .collect::<Block>(),
            );
        }
        let reader = Reader::new(declared, common, Part::Protocol(at));
        let step = step(written, agent, evolution, may_do_nothing(model, written), reader)?;
        system.protocols[at].program = vec![forever(step, written.protocol.span)];
    }
    // The agents read the environment's variables, so those change last.
    let environment = usize::from(declared.agents.position(ENVIRONMENT).is_some());
    transition.rotate_left(environment);
    system.environment.transition = simultaneous(transition.concat(), &mut declared.names);
    Ok(())
}

fn evolution(
    written: &syntax::Agent,
    agent: &Agent,
    is_single: bool,
    mut reader: Reader<'_>,
) -> Result<Vec<Lines>> {
    let store: Store =
        if agent.holds_its_variables { StatementKind::Next } else { StatementKind::Assign };
    let (mut groups, mut positions) = (Vec::<Lines>::new(), FxHashMap::default());
    for line in &written.evolution {
        let (mut body, mut assigned) = (Block::new(), Table::default());
        for part in line.result.conjuncts() {
            let (name, source) = equation(part)?;
            let variable =
                agent.variables.require(name, &format!("variable of `{}`", written.name.text))?;
            if assigned.declare(name, ()).is_err() {
                return Err(Diagnostic::new(
                    name.span,
                    format!("this line assigns `{}` twice", name.text),
                )
                .help("remove one"));
            }
            if is_single && assigned.entries().len() > 1 {
                let mistake = Diagnostic::new(
                    part.span,
                    "under `SingleAssignment`, a line assigns one variable",
                );
                return Err(mistake.help("give this a line of its own"));
            }
            if let Sort::Int(Some(range)) = &variable.sort {
                let help = format!(
                    "widen the range `{} : {}..{}`, or add a condition to this line",
                    name.text, range.low, range.high
                );
                reader.common.remedies.push(
                    Diagnostic::new(part.span, "")
                        .related(variable.declaration, "declared here")
                        .help(help),
                );
            }
            let store = |value| store(named(&variable.name, name.span), Assigned::Value(value));
            body.extend(assignment(&mut reader, &variable.sort, source, part.span, store)?);
        }
        let key = assigned.names().next().filter(|_| is_single).map(String::from);
        let group = *positions.entry(key).or_insert_with(|| {
            groups.push(Lines::new());
            groups.len() - 1
        });
        groups[group].push((condition(&mut reader, &line.condition)?, body));
    }
    Ok(groups)
}

/// The two sides of `x = value`.
fn equation(term: &Term) -> Result<(&Name, &Term)> {
    if let Some(action) = term.find(
        &|form| matches!(form, Form::Word(word) | Form::Member(_, word) if word.text == "Action"),
    ) {
        return Err(misplaced_action(action.span));
    }
    if let Form::Chain(left, rest) = &term.form
        && let (Form::Word(name), [(Operator::Eq, source)]) = (&left.form, &rest[..])
    {
        return Ok((name, source));
    }
    Err(Diagnostic::new(term.span, "expected an assignment to a variable of this agent")
        .help("write `x = value if condition;`, with `and` between assignments"))
}

fn update(enums: &Enums, lines: Lines) -> Block {
    // The lines' own statements have their comments.
    branch(enums, lines, Block::new(), Span::default())
}

/// Whether it can happen, and matter, that an agent takes none of its actions. MCMAS leaves the
/// bits of the action free if the environment's `Protocol` is empty, and some patterns may be spare.
fn may_do_nothing(model: &Model, agent: &syntax::Agent) -> bool {
    let is_free = agent.protocol.lines.is_empty() && agent.protocol.other.is_none();
    let count = words(&agent.actions).entries().len();
    let tests_it = |tester: &syntax::Agent| {
        let is_its_action = |form: &Form| match form {
            Form::Word(word) => word.text == "Action" && tester.name.text == ENVIRONMENT,
            Form::Member(of, word) => word.text == "Action" && of.text == ENVIRONMENT,
            _ => false,
        };
        tester.evolution.iter().any(|line| line.condition.find(&is_its_action).is_some())
    };
    agent.name.text == ENVIRONMENT
        && is_free
        && (count == 1 || !count.is_power_of_two())
        && model.agents.iter().any(tests_it)
}

/// Picks an allowed action, and then follows the `evolution`.
fn step(
    written: &syntax::Agent,
    agent: &Agent,
    evolution: Vec<Lines>,
    may_do_nothing: bool,
    mut reader: Reader<'_>,
) -> Result<Block> {
    let (protocol, what) = (&written.protocol, format!("action of `{}`", written.name.text));
    // For each action, where it is first allowed, and under which conditions.
    let mut allowed: Vec<(&Name, Span, Vec<Expr>)> = Vec::new();
    let mut positions = FxHashMap::default();
    for (line, actions) in &protocol.lines {
        let guard = condition(&mut reader, line)?;
        for name in actions {
            let action = agent.actions.require(name, &what)?;
            let at = *positions.entry(&action.text).or_insert_with(|| {
                allowed.push((action, name.span, Vec::new()));
                allowed.len() - 1
            });
            allowed[at].2.push(reader.common.copy(&guard)?);
        }
    }
    // An empty `Protocol` allows every action.
    let others = match &protocol.other {
        None if protocol.lines.is_empty() => &written.actions[..],
        other => other.as_deref().unwrap_or_default(),
    };
    let enums = &reader.common.enums;
    let tests_action =
        |guard: &Expr| walk::any(guard, &mut |part| matches!(part.kind, ExprKind::Does(..)));
    let (by_action, regardless): (Vec<_>, Vec<_>) =
        evolution.into_iter().partition(|lines| lines.iter().any(|line| tests_action(&line.0)));
    let act = |action: &Name, span| -> Block {
        let given = |lines: &Lines| {
            lines.iter().map(|(guard, body)| (given_action(guard, action), body.clone())).collect()
        };
        let updates = by_action.iter().flat_map(|lines| update(enums, given(lines)));
        [emit(action, Vec::new(), span)].into_iter().chain(updates).collect()
    };
    let mut fallback = Vec::new();
    for (name, _) in words(others).entries() {
        fallback
            .push((truth(true, name.span), act(agent.actions.require(name, &what)?, name.span)));
    }
    fallback.extend(may_do_nothing.then(|| (truth(true, protocol.span), Block::new())));
    let stuck = allowed
        .first()
        .filter(|_| fallback.is_empty())
        .map(|_| fault("allowed_action", protocol.span));
    let otherwise = branch(enums, fallback, stuck.into_iter().collect(), Span::default());
    let arms =
        allowed.into_iter().map(|(action, span, guards)| (any(guards, span), act(action, span)));
    let mut step = branch(enums, arms.collect(), otherwise, Span::default());
    step.extend(regardless.into_iter().flat_map(|lines| update(enums, lines)));
    if let Some(example) = agent.actions.names().last() {
        let mistake = Diagnostic::new(
            protocol.span,
            format!("`{}` has no allowed action", written.name.text),
        );
        reader.common.remedies.push(mistake.help(format!(
            "end its `Protocol` with a line for the other states, such as `Other : {{{example}}};`"
        )));
    }
    Ok(step)
}

/// What a guard comes to once the agent's own action is known.
fn given_action(guard: &Expr, action: &Name) -> Expr {
    match &guard.kind {
        ExprKind::Does(_, tested, _) => truth(tested.text == action.text, guard.span),
        ExprKind::Not(inner) => not(given_action(inner, action), guard.span),
        ExprKind::Chain(first, rest) if matches!(rest[0].0, Operator::And | Operator::Or) => {
            let terms = [&**first].into_iter().chain(rest.iter().map(|link| &link.1));
            connect(rest[0].0, terms.map(|term| given_action(term, action)), guard.span)
        }
        _ => {
            let mut guard = guard.clone();
            walk::children_mut(&mut guard, &mut |child| *child = given_action(child, action));
            guard
        }
    }
}

/// In ISPL every line reads the old state, but each of our statements sees what the last one did.
/// So a variable that is read after it may have changed is read from a copy, made at the top.
fn simultaneous(mut block: Block, names: &mut Names) -> Block {
    let mut copies = Copies {
        names,
        by_variable: FxHashMap::default(),
        lets: Block::new(),
        changed: FxHashSet::default(),
    };
    copies.block(&mut block);
    copies.lets.extend(block);
    copies.lets
}

struct Copies<'a> {
    names: &'a mut Names,
    by_variable: FxHashMap<String, Name>,
    lets: Block,
    /// The variables that may have changed by this point.
    changed: FxHashSet<String>,
}

impl Copies<'_> {
    /// Gives the variables that the block is the first to change.
    fn block(&mut self, block: &mut Block) -> Vec<String> {
        let mut first_changed = Vec::new();
        for statement in block {
            let changed = match &mut statement.kind {
                StatementKind::Assign(
                    Expr { kind: ExprKind::Name(name), .. },
                    Assigned::Value(value),
                ) => {
                    self.read(value);
                    vec![name.text.clone()]
                }
                StatementKind::If(arms, otherwise) => {
                    let arms = arms.iter_mut().filter_map(|(test, body)| match test {
                        kbp_model::tree::Condition::Test(guard) => Some((guard, body)),
                        kbp_model::tree::Condition::Let(_) => None,
                    });
                    self.arms(arms, otherwise)
                }
                StatementKind::Choose(arms, otherwise) => {
                    self.arms(arms.iter_mut().map(|arm| (&mut arm.guard, &mut arm.body)), otherwise)
                }
                _ => Vec::new(),
            };
            first_changed
                .extend(changed.into_iter().filter(|name| self.changed.insert(name.clone())));
        }
        first_changed
    }

    /// No arm sees what another does.
    fn arms<'b>(
        &mut self,
        arms: impl Iterator<Item = (&'b mut Expr, &'b mut Block)>,
        otherwise: &'b mut Block,
    ) -> Vec<String> {
        let mut changed = Vec::new();
        for (guard, body) in
            arms.map(|(guard, body)| (Some(guard), body)).chain([(None, otherwise)])
        {
            guard.into_iter().for_each(|guard| self.read(guard));
            for name in self.block(body) {
                self.changed.remove(&name);
                changed.push(name);
            }
        }
        changed
    }

    fn read(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Name(name) if self.changed.contains(&name.text) => {
                let copy = self.by_variable.entry(name.text.clone()).or_insert_with(|| {
                    let copy = self
                        .names
                        .fresh(&format!("old_{}", name.text.replace('.', "_")), name.span);
                    let kind = StatementKind::Let(
                        copy.clone(),
                        None,
                        Assigned::Value(named(name, name.span)),
                    );
                    self.lets.push(Statement { kind, span: Span::default() });
                    copy
                });
                name.text.clone_from(&copy.text);
            }
            _ => walk::children_mut(expr, &mut |child| self.read(child)),
        }
    }
}
