//! What an ISPL model means, by listing its states. It shares nothing with the importer.

use std::collections::HashMap;

use super::model::{Condition, Expr, Formula, Line, Model, Value};

#[derive(Debug, PartialEq)]
pub enum Outcome {
    Verdicts(Vec<bool>),
    /// An agent has no action, or a value is outside its type.
    Fault,
    NoInitialState,
    NoFairRun,
}

type State = Vec<Value>;
/// For each state, whether it is a member.
type Set = Vec<bool>;

pub fn outcome(model: &Model) -> Outcome {
    let mut states = product(model.variables.iter().map(|variable| variable.domain.values()));
    states.retain(|state| holds(&model.initial, state, &[]));
    let (starts, mut successors) = (states.len(), Vec::new());
    let mut numbers: HashMap<_, _> = states.iter().cloned().zip(0..).collect();
    while let Some(state) = states.get(successors.len()) {
        let Some(following) = following(model, state) else { return Outcome::Fault };
        let number = |next: State| {
            *numbers.entry(next.clone()).or_insert_with(|| {
                states.push(next);
                states.len() - 1
            })
        };
        successors.push(following.into_iter().map(number).collect());
    }
    let mut graph = Graph { model, fair: vec![true; states.len()], states, successors };
    graph.fair = graph.can_always(&graph.fair);
    let is_true = |formula| {
        graph.set(formula).iter().zip(&graph.fair).take(starts).all(|(holds, fair)| *holds || !fair)
    };
    match starts {
        0 => Outcome::NoInitialState,
        _ if !graph.fair.contains(&true) => Outcome::NoFairRun,
        _ => Outcome::Verdicts(model.formulas.iter().map(is_true).collect()),
    }
}

/// Every way to take one item from each list.
fn product<T: Clone>(lists: impl Iterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    lists.fold(vec![Vec::new()], |rows, list| {
        rows.iter()
            .flat_map(|row| {
                list.iter().map(move |item| [&row[..], std::slice::from_ref(item)].concat())
            })
            .collect()
    })
}

/// A quotient is not rounded.
fn number(expr: &Expr, state: &State) -> f64 {
    match expr {
        Expr::Variable(at) => state[*at] as f64,
        Expr::Constant(value, _) => *value as f64,
        Expr::Complement(inner) => 1.0 - number(inner, state),
        Expr::Binary(a, operator, b) => match (number(a, state), operator, number(b, state)) {
            (a, '+', b) => a + b,
            (a, '-', b) => a - b,
            (a, '*' | '&', b) => a * b,
            (a, '/', b) => a / b,
            (a, '|', b) => a.max(b),
            (a, _, b) => (a - b).abs(),
        },
    }
}

fn holds(condition: &Condition, state: &State, actions: &[usize]) -> bool {
    match condition {
        Condition::Compare(a, operator, b) => match (number(a, state), number(b, state)) {
            (a, b) if a < b => operator.contains('<'),
            (a, b) if a > b => operator.contains('>'),
            _ => operator.contains('='),
        },
        Condition::Does(agent, action) => actions[*agent] == *action,
        Condition::Not(inner) => !holds(inner, state, actions),
        Condition::And(a, b) => holds(a, state, actions) && holds(b, state, actions),
        Condition::Or(a, b) => holds(a, state, actions) || holds(b, state, actions),
    }
}

/// The states after one, unless there is a fault.
fn following(model: &Model, state: &State) -> Option<Vec<State>> {
    let allowed = model.agents.iter().map(|agent| {
        let lines = agent.protocol.iter().filter(|line| holds(&line.0, state, &[]));
        let actions: Vec<_> = lines.flat_map(|line| line.1.clone()).collect();
        if actions.is_empty() { agent.other.clone() } else { actions }
    });
    let mut all = Vec::new();
    for actions in product(allowed) {
        // The enabled lines of each agent, or of each variable.
        let mut rivals: HashMap<usize, Vec<&Line>> = HashMap::new();
        for (at, agent) in model.agents.iter().enumerate() {
            for line in
                agent.evolution.iter().filter(|line| holds(&line.condition, state, &actions))
            {
                rivals
                    .entry(if model.is_single_assignment { line.assignments[0].0 } else { at })
                    .or_default()
                    .push(line);
            }
        }
        for lines in product(rivals.into_values()) {
            let mut next = state.clone();
            for (variable, value) in lines.iter().flat_map(|line| &line.assignments) {
                let value = number(value, state) as Value;
                next[*variable] = model.variables[*variable]
                    .domain
                    .values()
                    .into_iter()
                    .find(|&it| it == value)?;
            }
            all.push(next);
        }
    }
    all.sort();
    all.dedup();
    Some(all).filter(|all| !all.is_empty())
}

struct Graph<'m> {
    model: &'m Model,
    states: Vec<State>,
    successors: Vec<Vec<usize>>,
    /// The states from which a fair run goes on. No other counts.
    fair: Set,
}

fn not(set: &Set) -> Set {
    set.iter().map(|member| !member).collect()
}

fn and(a: &Set, b: &Set) -> Set {
    a.iter().zip(b).map(|(a, b)| *a && *b).collect()
}

fn or(a: &Set, b: &Set) -> Set {
    not(&and(&not(a), &not(b)))
}

fn fixed_point(start: Set, step: impl Fn(&Set) -> Set) -> Set {
    let next = step(&start);
    if next == start { start } else { fixed_point(next, step) }
}

impl Graph<'_> {
    fn satisfying(&self, condition: &Condition) -> Set {
        self.states.iter().map(|state| holds(condition, state, &[])).collect()
    }

    fn can_next(&self, set: &Set) -> Set {
        self.successors
            .iter()
            .map(|all| all.iter().any(|&next| set[next] && self.fair[next]))
            .collect()
    }

    fn can_until(&self, first: &Set, then: &Set) -> Set {
        fixed_point(and(then, &self.fair), |set| or(set, &and(first, &self.can_next(set))))
    }

    fn can_always(&self, set: &Set) -> Set {
        fixed_point(set.clone(), |set| {
            let goals =
                self.model.fairness.iter().map(|&at| self.satisfying(&self.model.propositions[at]));
            goals.fold(and(set, &self.can_next(set)), |all, goal| {
                and(&all, &self.can_until(set, &and(set, &goal)))
            })
        })
    }

    /// Where these agents, with their observations pooled, know of a set.
    fn known(&self, agents: &[usize], set: &Set) -> Set {
        let is_seen =
            |&variable: &usize| agents.iter().any(|&agent| self.model.observes(agent, variable));
        let seen: Vec<_> = (0..self.model.variables.len()).filter(is_seen).collect();
        let doubts =
            || (0..set.len()).filter(|&at| self.fair[at] && !set[at]).map(|at| &self.states[at]);
        self.states
            .iter()
            .map(|state| !doubts().any(|other| seen.iter().all(|&at| state[at] == other[at])))
            .collect()
    }

    fn set(&self, formula: &Formula) -> Set {
        let (model, all) = (self.model, vec![true; self.states.len()]);
        let everyone = |set: &Set| {
            model
                .group
                .iter()
                .fold(all.clone(), |all, &agent| and(&all, &self.known(&[agent], set)))
        };
        match formula {
            Formula::Proposition(at) => self.satisfying(&model.propositions[*at]),
            Formula::Red(agent) => self.satisfying(model.agents[*agent].red.as_ref().unwrap()),
            Formula::Prefix(operator, inner) => match (*operator, self.set(inner)) {
                ("EX", set) => self.can_next(&set),
                ("EF", set) => self.can_until(&all, &set),
                ("EG", set) => self.can_always(&set),
                ("AX", set) => not(&self.can_next(&not(&set))),
                ("AG", set) => not(&self.can_until(&all, &not(&set))),
                ("AF", set) => not(&self.can_always(&not(&set))),
                (_, set) => not(&set),
            },
            Formula::Infix(a, "and", b) => and(&self.set(a), &self.set(b)),
            Formula::Infix(a, "or", b) => or(&self.set(a), &self.set(b)),
            Formula::Infix(a, _, b) => or(&not(&self.set(a)), &self.set(b)),
            Formula::Until('E', a, b) => self.can_until(&self.set(a), &self.set(b)),
            Formula::Until(_, a, b) => {
                let waiting = not(&self.set(b));
                not(&or(
                    &self.can_until(&waiting, &and(&waiting, &not(&self.set(a)))),
                    &self.can_always(&waiting),
                ))
            }
            Formula::Knows(agent, fact) => self.known(&[*agent], &self.set(fact)),
            Formula::Group("DK", fact) => self.known(&model.group, &self.set(fact)),
            Formula::Group("GK", fact) => everyone(&self.set(fact)),
            Formula::Group(_, fact) => {
                let fact = self.set(fact);
                fixed_point(all.clone(), |set| everyone(&and(&fact, set)))
            }
        }
    }
}
