//! Random models, with at most a few hundred states.

use fastrand::Rng;

use super::model::{Agent, Condition, Domain, Expr, Formula, Line, Model, Variable};

const PROPOSITIONS: usize = 3;

pub fn model(seed: u64) -> Model {
    let mut rng = Rng::with_seed(seed);
    let has_environment = rng.u8(..4) > 0;
    let names = ["Environment", "Ann", "Bob"];
    let names = &names[usize::from(!has_environment)..rng.usize(2..=3)];
    let (mut variables, fewest) = (Vec::new(), rng.i64(2..=3));
    for owner in 0..names.len() {
        for at in 0..rng.usize(1..=2) {
            let is_public = has_environment && owner == 0 && rng.u8(..3) == 0;
            variables.push(Variable {
                owner,
                name: format!("x{at}"),
                domain: domain(&mut rng, fewest),
                is_public,
            });
        }
    }
    let actions = names.iter().map(|_| rng.usize(1..=3)).collect();
    let (is_single, all) = (rng.bool(), (0..variables.len()).collect::<Vec<_>>());
    let mut maker = Maker { rng, variables, actions, has_environment, is_single };
    let agents: Vec<_> = names.iter().enumerate().map(|(at, name)| maker.agent(at, name)).collect();
    // MCMAS takes only equations here.
    let [a, b] = [(); 2].map(|()| {
        let variable = maker.pick(&all);
        Box::new(Condition::Compare(Expr::Variable(variable), "=", maker.constant(variable)))
    });
    let mut initial = Condition::Or(a, Box::new(Condition::Not(b)));
    for &variable in &all {
        if maker.rng.u8(..5) < 2 {
            let start = Condition::Compare(Expr::Variable(variable), "=", maker.constant(variable));
            initial = Condition::And(Box::new(initial), Box::new(start));
        }
    }
    let red: Vec<_> = (0..agents.len()).filter(|&at| agents[at].red.is_some()).collect();
    let ltl = ["!", "X", "F", "G"];
    Model {
        is_single_assignment: is_single,
        propositions: (0..PROPOSITIONS).map(|_| maker.condition(&all, &[], 1)).collect(),
        initial,
        group: maker.some(agents.len()),
        fairness: if maker.rng.u8(..4) == 0 { maker.some(2) } else { Vec::new() },
        formulas: (0..6)
            .map(|_| maker.formula(&["!", "AG", "AF", "AX", "EG", "EF", "EX"], &red, 3))
            .collect(),
        linear: vec![
            ("LTL", maker.formula(&ltl, &[], 3)),
            ("CTL*", Formula::Prefix("E", Box::new(maker.formula(&ltl, &[], 3)))),
        ],
        agents,
        variables: maker.variables,
    }
}

/// An enum has at least so many words. MCMAS refuses to compare two that differ.
fn domain(rng: &mut Rng, fewest: i64) -> Domain {
    let (low, mut words) = (rng.i64(-1..=1), (0..rng.i64(fewest..=3)).collect::<Vec<_>>());
    rng.shuffle(&mut words);
    [Domain::Boolean, Domain::Range(low, low + rng.i64(1..=2)), Domain::Words(words)]
        [rng.usize(..3)]
    .clone()
}

struct Maker {
    rng: Rng,
    variables: Vec<Variable>,
    /// How many each agent has.
    actions: Vec<usize>,
    has_environment: bool,
    is_single: bool,
}

impl Maker {
    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    /// At least one of the numbers below `count`.
    fn some(&mut self, count: usize) -> Vec<usize> {
        let sure = self.rng.usize(..count);
        (0..count).filter(|&at| at == sure || self.rng.u8(..3) == 0).collect()
    }

    fn agent(&mut self, at: usize, name: &str) -> Agent {
        let of = |owner| {
            (0..self.variables.len())
                .filter(|&it| self.variables[it].owner == owner)
                .collect::<Vec<_>>()
        };
        let (own, shared) =
            (of(at), if self.has_environment && at > 0 { of(0) } else { Vec::new() });
        let (public, mut lobsvars): (Vec<_>, Vec<_>) =
            shared.into_iter().partition(|&it| self.variables[it].is_public);
        lobsvars.retain(|_| self.rng.bool());
        let (seen, actions) = ([&own[..], &public, &lobsvars].concat(), self.actions[at]);
        let protocol: Vec<_> = (0..self.rng.u8(..3))
            .map(|_| (self.condition(&seen, &[], 1), self.some(actions)))
            .collect();
        let other = if protocol.is_empty() || self.rng.u8(..20) > 0 {
            self.some(actions)
        } else {
            Vec::new()
        };
        let actors =
            [Vec::new(), vec![at], (0..self.actions.len()).collect()][self.rng.usize(..3)].clone();
        let evolution = (0..self.rng.u8(1..=4)).map(|_| self.line(&own, &seen, &actors)).collect();
        let red = (self.rng.u8(..4) == 0).then(|| self.condition(&seen, &[], 0));
        Agent { name: name.into(), lobsvars, red, actions, protocol, other, evolution }
    }

    fn line(&mut self, own: &[usize], seen: &[usize], actors: &[usize]) -> Line {
        let mut targets = self.some(own.len());
        targets.drain(..if self.is_single { targets.len() - 1 } else { 0 });
        let (mut condition, mut assignments) = (self.condition(seen, actors, 1), Vec::new());
        for target in targets.into_iter().map(|at| own[at]) {
            let value = self.value(target, seen);
            // Most values are kept within the range, so that most models have no fault.
            if let Domain::Range(low, high) = self.variables[target].domain
                && !matches!(value, Expr::Constant(..) | Expr::Variable(_))
                && self.rng.u8(..10) > 0
            {
                for (operator, bound) in [(">=", low), ("<=", high)] {
                    let fits = Condition::Compare(
                        value.clone(),
                        operator,
                        Expr::Constant(bound, bound.to_string()),
                    );
                    condition = Condition::And(Box::new(condition), Box::new(fits));
                }
            }
            assignments.push((target, value));
        }
        Line { assignments, condition }
    }

    fn constant(&mut self, like: usize) -> Expr {
        let domain = self.variables[like].domain.clone();
        let value = self.pick(&domain.values());
        Expr::Constant(value, domain.show(value))
    }

    /// A value of the same kind as a variable.
    fn value(&mut self, like: usize, seen: &[usize]) -> Expr {
        let kind = |at: usize| std::mem::discriminant(&self.variables[at].domain);
        let alike: Vec<_> = seen.iter().copied().filter(|&at| kind(at) == kind(like)).collect();
        let [a, b] = [(); 2].map(|()| Box::new(Expr::Variable(self.pick(&alike))));
        match (self.rng.u8(..6), &self.variables[like].domain) {
            (0, _) => *a,
            (1, Domain::Boolean) => Expr::Complement(a),
            (2, Domain::Boolean) => Expr::Binary(a, self.pick(&['&', '|', '^']), b),
            (1, Domain::Range(..)) => {
                Expr::Binary(a, self.pick(&['+', '-']), Box::new(Expr::Constant(1, "1".into())))
            }
            (2, Domain::Range(..)) => Expr::Binary(a, self.pick(&['+', '-', '*']), b),
            _ => self.constant(like),
        }
    }

    fn condition(&mut self, seen: &[usize], actors: &[usize], depth: u8) -> Condition {
        let form = self.rng.u8(..6);
        let mut part = |depth| Box::new(self.condition(seen, actors, depth));
        match (form, depth) {
            (0, _) => Condition::Not(part(depth)),
            (1, 1..) => Condition::And(part(depth - 1), part(depth - 1)),
            (2, 1..) => Condition::Or(part(depth - 1), part(depth - 1)),
            _ if !actors.is_empty() && self.rng.bool() => {
                let agent = self.pick(actors);
                Condition::Does(agent, self.rng.usize(..self.actions[agent]))
            }
            _ => self.comparison(seen),
        }
    }

    fn comparison(&mut self, seen: &[usize]) -> Condition {
        let variable = self.pick(seen);
        let (mut left, mut right) = (Expr::Variable(variable), self.value(variable, seen));
        // MCMAS refuses most comparisons that have operators on bits.
        if matches!(right, Expr::Complement(_) | Expr::Binary(_, '&' | '|' | '^', _))
            && self.rng.u8(..8) > 0
        {
            right = self.constant(variable);
        }
        let is_number = matches!(self.variables[variable].domain, Domain::Range(..));
        if is_number && self.rng.u8(..8) == 0 {
            left = Expr::Binary(Box::new(left), '/', Box::new(Expr::Constant(2, "2".into())));
        }
        Condition::Compare(
            left,
            self.pick(&["=", "=", "<>", "<", "<=", ">", ">="][..if is_number { 7 } else { 3 }]),
            right,
        )
    }

    /// It is linear if `X` is among its `prefixes`.
    fn formula(&mut self, prefixes: &[&'static str], red: &[usize], depth: u8) -> Formula {
        let form = if depth == 0 { 0 } else { self.rng.u8(1..10) };
        let (prefix, infix) = (self.pick(prefixes), self.pick(&["and", "or", "->"]));
        let (paths, group) = (self.pick(&['A', 'E']), self.pick(&["GK", "GCK", "DK"]));
        let agent = self.rng.usize(..self.actions.len());
        let mut part = || {
            let depth = self.rng.u8(..depth);
            Box::new(self.formula(prefixes, red, depth))
        };
        match form {
            0 if red.contains(&agent) => Formula::Red(agent),
            0 => Formula::Proposition(self.rng.usize(..PROPOSITIONS)),
            1..=4 => Formula::Prefix(prefix, part()),
            5 | 6 => Formula::Infix(part(), infix, part()),
            7 if prefixes.contains(&"X") => Formula::Infix(part(), "U", part()),
            7 => Formula::Until(paths, part(), part()),
            8 => Formula::Knows(agent, part()),
            _ => Formula::Group(group, part()),
        }
    }
}
