//! Where an agent stands in its program, and which step it takes from there.

use std::slice;

use kbp_model::tree::{Block, Condition, Phase, PhaseKind};

use super::data::bound;
use super::expression::{Context, Eval, certain};
use super::scope::{Binding, Scope};
use super::value::Value;

/// Something that an agent has still to do.
#[derive(Clone)]
enum Task<'a> {
    Phases(&'a [Phase], Scope<'a>),
    /// A `loop` or a `while`, to come back to.
    Again(&'a Phase, Scope<'a>),
    /// The rounds of a `repeat` or a `for` that are left, the next one last.
    Rounds(&'a [Phase], Vec<Scope<'a>>),
}

impl PartialEq for Task<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Phases(a, x), Self::Phases(b, y)) => std::ptr::eq(*a, *b) && x == y,
            (Self::Again(a, x), Self::Again(b, y)) => std::ptr::eq(*a, *b) && x == y,
            (Self::Rounds(a, x), Self::Rounds(b, y)) => std::ptr::eq(*a, *b) && x == y,
            _ => false,
        }
    }
}

/// The default is that of an agent who is through.
#[derive(Clone, Default, PartialEq)]
pub struct Position<'a> {
    /// The most urgent last.
    tasks: Vec<Task<'a>>,
    /// How many steps the horizon still allows.
    ticks_left: Option<usize>,
}

/// What a position comes to first.
enum Ahead<'a> {
    Nothing,
    Step(&'a Block, Scope<'a>),
    Test(&'a Phase, Scope<'a>),
}

/// The phases that a test leads to, and their scope.
type Branch<'a> = (&'a [Phase], Scope<'a>);

impl<'a> Position<'a> {
    pub fn start(
        statics: Context<'_, 'a>,
        program: &'a [Phase],
        scope: &Scope<'a>,
        horizon: Option<usize>,
    ) -> Self {
        let tasks = vec![Task::Phases(program, scope.clone())];
        Self { tasks, ticks_left: horizon }.resting(statics)
    }

    /// The step that the agent takes in this state, if any, and where it stands after that.
    pub fn take_step(
        mut self,
        context: Context<'_, 'a>,
    ) -> Eval<'a, (Option<(&'a Block, Scope<'a>)>, Self)> {
        loop {
            match self.ahead(context) {
                Ahead::Nothing => return Ok((None, Self::default())),
                Ahead::Step(block, scope) => {
                    self.ticks_left = self.ticks_left.map(|left| left - 1);
                    return Ok((Some((block, scope)), self.resting(context)));
                }
                Ahead::Test(phase, scope) => {
                    let branch = taken(context, phase, &scope)?;
                    self.enter(phase, scope, branch);
                }
            }
        }
    }

    /// The most steps on any path from here, in a program with no `loop` or `while`.
    pub fn longest(mut self, statics: Context<'_, 'a>) -> usize {
        let mut steps = 0;
        loop {
            match self.ahead(statics) {
                Ahead::Nothing => return steps,
                Ahead::Step(..) => steps += 1,
                Ahead::Test(phase, scope) => {
                    let length = |branch| {
                        let mut inside = self.clone();
                        inside.enter(phase, scope.clone(), Some(branch));
                        inside.longest(statics)
                    };
                    let ways = conceivable(statics, phase, &scope);
                    return steps + ways.into_iter().map(length).max().unwrap_or(0);
                }
            }
        }
    }

    /// The same position, right before its next step or test, so that equal ones look equal.
    fn resting(mut self, context: Context<'_, 'a>) -> Self {
        if self.ticks_left == Some(0) || self.settle(context).is_none() {
            Self::default()
        } else {
            self
        }
    }

    /// Takes the next step or test off the tasks.
    fn ahead(&mut self, context: Context<'_, 'a>) -> Ahead<'a> {
        let Some((phases, scope)) = self.settle(context) else { return Ahead::Nothing };
        self.tasks.pop();
        self.tasks.push(Task::Phases(&phases[1..], scope.clone()));
        match &phases[0].kind {
            PhaseKind::Step(block) => Ahead::Step(block, scope),
            _ => Ahead::Test(&phases[0], scope),
        }
    }

    /// Goes on until the most urgent task is phases that begin with a step or a test.
    fn settle(&mut self, context: Context<'_, 'a>) -> Option<Branch<'a>> {
        loop {
            let (phases, scope) = match self.tasks.pop()? {
                Task::Phases([], _) => continue,
                Task::Phases(phases, scope) => (phases, scope),
                Task::Again(phase, scope) => (slice::from_ref(phase), scope),
                Task::Rounds(body, mut scopes) => {
                    if let Some(scope) = scopes.pop() {
                        self.tasks.extend([Task::Rounds(body, scopes), Task::Phases(body, scope)]);
                    }
                    continue;
                }
            };
            let (first, rest) = (&phases[0], &phases[1..]);
            // With nothing after it, a loop is the same in its first round as in later ones.
            let after = (!rest.is_empty()).then(|| Task::Phases(rest, scope.clone()));
            match &first.kind {
                PhaseKind::Step(_) | PhaseKind::If(..) | PhaseKind::Match(..) => {
                    self.tasks.push(Task::Phases(phases, scope.clone()));
                    return Some((phases, scope));
                }
                PhaseKind::While(..) => {
                    let alone = slice::from_ref(first);
                    self.tasks
                        .extend(after.into_iter().chain([Task::Phases(alone, scope.clone())]));
                    return Some((alone, scope));
                }
                PhaseKind::Let(name, expr) => {
                    let meaning = Binding::Deferred(scope.close(expr), None);
                    self.tasks.push(Task::Phases(rest, scope.bind(name, meaning)));
                }
                PhaseKind::Repeat(count, body) => {
                    let rounds = vec![scope.clone(); context.size(count, &scope)];
                    self.tasks.extend(after.into_iter().chain([Task::Rounds(body, rounds)]));
                }
                PhaseKind::For(binder, body) => {
                    let mut rounds = certain(context.instances(slice::from_ref(binder), &scope));
                    rounds.reverse();
                    self.tasks.extend(after.into_iter().chain([Task::Rounds(body, rounds)]));
                }
                PhaseKind::Loop(body) => {
                    self.tasks.extend(after);
                    self.enter(first, scope.clone(), Some((body, scope)));
                }
                PhaseKind::Break => while let Some(Task::Phases(..)) = self.tasks.pop() {},
            }
        }
    }

    fn enter(&mut self, phase: &'a Phase, scope: Scope<'a>, branch: Option<Branch<'a>>) {
        let Some((body, inner)) = branch else { return };
        self.tasks.retain(|task| !matches!(task, Task::Phases([], _)));
        if matches!(phase.kind, PhaseKind::Loop(_) | PhaseKind::While(..)) {
            self.tasks.push(Task::Again(phase, scope));
        }
        self.tasks.push(Task::Phases(body, inner));
    }
}

/// Whether a program has a `loop` or a `while`.
pub fn is_endless(phases: &[Phase]) -> bool {
    phases.iter().any(|phase| match &phase.kind {
        PhaseKind::Loop(_) | PhaseKind::While(..) => true,
        PhaseKind::Repeat(_, body) | PhaseKind::For(_, body) => is_endless(body),
        PhaseKind::If(arms, otherwise) => {
            arms.iter().any(|arm| is_endless(&arm.1)) || is_endless(otherwise)
        }
        PhaseKind::Match(_, arms) => arms.iter().any(|arm| is_endless(&arm.body)),
        PhaseKind::Step(_) | PhaseKind::Break | PhaseKind::Let(..) => false,
    })
}

/// Where a test leads in this state; `None` out of a `while`.
fn taken<'a>(
    context: Context<'_, 'a>,
    phase: &'a Phase,
    scope: &Scope<'a>,
) -> Eval<'a, Option<Branch<'a>>> {
    match &phase.kind {
        PhaseKind::While(condition, body) => {
            Ok(context.condition(condition, scope)?.map(|scope| (&body[..], scope)))
        }
        PhaseKind::If(arms, otherwise) => {
            for (condition, body) in arms {
                if let Some(scope) = context.condition(condition, scope)? {
                    return Ok(Some((body, scope)));
                }
            }
            Ok(Some((otherwise, scope.clone())))
        }
        PhaseKind::Match(subject, arms) => {
            context.first_arm(subject, arms, scope).map(|(body, scope)| Some((&body[..], scope)))
        }
        _ => unreachable!("nothing else is a test"),
    }
}

/// The branches that are paths of the program: all, unless the params decide the test.
fn conceivable<'a>(
    statics: Context<'_, 'a>,
    phase: &'a Phase,
    scope: &Scope<'a>,
) -> Vec<Branch<'a>> {
    let unknown = |pattern| {
        bound(pattern).into_iter().fold(scope.clone(), |it, name| it.bind_value(name, Value::Unset))
    };
    match (&phase.kind, taken(statics, phase, scope)) {
        (_, Ok(branch)) => Vec::from_iter(branch),
        (PhaseKind::Match(_, arms), _) => {
            arms.iter().map(|arm| (&arm.body[..], unknown(&arm.pattern))).collect()
        }
        (PhaseKind::If(arms, otherwise), _) => {
            let mut ways = Vec::new();
            for (condition, body) in arms {
                match (statics.condition(condition, scope), condition) {
                    (Ok(None), _) => {}
                    (Ok(Some(scope)), _) => return [ways, vec![(&body[..], scope)]].concat(),
                    (Err(_), Condition::Test(_)) => ways.push((&body[..], scope.clone())),
                    (Err(_), Condition::Let(test)) => ways.push((body, unknown(&test.pattern))),
                }
            }
            [ways, vec![(&otherwise[..], scope.clone())]].concat()
        }
        _ => unreachable!("a program with a `while` has no length"),
    }
}
