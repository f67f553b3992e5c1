//! A small ISPL model as data, and its text.

use std::fmt::Write;

pub const WORDS: [&str; 3] = ["idle", "busy", "v0"];
pub const ACTIONS: [&str; 3] = ["idle", "go", "stop"];

/// A truth value is 0 or 1, and a word is its position in [`WORDS`].
pub type Value = i64;

#[derive(Clone, PartialEq)]
pub enum Domain {
    Boolean,
    Range(Value, Value),
    Words(Vec<Value>),
}

impl Domain {
    pub fn values(&self) -> Vec<Value> {
        match self {
            Self::Boolean => vec![0, 1],
            Self::Range(low, high) => (*low..=*high).collect(),
            Self::Words(words) => words.clone(),
        }
    }

    pub fn show(&self, value: Value) -> String {
        match self {
            Self::Boolean => (value == 1).to_string(),
            Self::Range(..) => value.to_string(),
            Self::Words(_) => WORDS[value as usize].into(),
        }
    }
}

pub struct Variable {
    pub owner: usize,
    pub name: String,
    pub domain: Domain,
    /// Whether it is among the environment's `Obsvars`.
    pub is_public: bool,
}

#[derive(Clone)]
pub enum Expr {
    Variable(usize),
    Constant(Value, String),
    Complement(Box<Expr>),
    Binary(Box<Expr>, char, Box<Expr>),
}

pub enum Condition {
    Compare(Expr, &'static str, Expr),
    /// An agent, and a position in [`ACTIONS`].
    Does(usize, usize),
    Not(Box<Condition>),
    And(Box<Condition>, Box<Condition>),
    Or(Box<Condition>, Box<Condition>),
}

pub enum Formula {
    Proposition(usize),
    Red(usize),
    /// `!`, `AG`, `EX` and so on.
    Prefix(&'static str, Box<Formula>),
    /// `and`, `or` or `->`; or `U`, in a linear formula.
    Infix(Box<Formula>, &'static str, Box<Formula>),
    /// `A` or `E`.
    Until(char, Box<Formula>, Box<Formula>),
    Knows(usize, Box<Formula>),
    /// `GK`, `GCK` or `DK`, of the one group.
    Group(&'static str, Box<Formula>),
}

pub struct Line {
    pub assignments: Vec<(usize, Expr)>,
    pub condition: Condition,
}

pub struct Agent {
    pub name: String,
    pub lobsvars: Vec<usize>,
    pub red: Option<Condition>,
    pub actions: usize,
    pub protocol: Vec<(Condition, Vec<usize>)>,
    pub other: Vec<usize>,
    pub evolution: Vec<Line>,
}

pub struct Model {
    pub is_single_assignment: bool,
    pub variables: Vec<Variable>,
    pub agents: Vec<Agent>,
    pub propositions: Vec<Condition>,
    pub initial: Condition,
    pub group: Vec<usize>,
    /// Positions of propositions.
    pub fairness: Vec<usize>,
    pub formulas: Vec<Formula>,
    /// Formulas of LTL or CTL*, with that word. They come last.
    pub linear: Vec<(&'static str, Formula)>,
}

fn set(items: impl IntoIterator<Item = impl ToString>) -> String {
    format!("{{{}}}", items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", "))
}

impl Model {
    pub fn observes(&self, agent: usize, variable: usize) -> bool {
        let Variable { owner, is_public, .. } = self.variables[variable];
        owner == agent || is_public || self.agents[agent].lobsvars.contains(&variable)
    }

    pub fn text(&self) -> String {
        let mut text =
            format!("Semantics = {};\n", if self.is_single_assignment { "SA" } else { "MA" });
        text.extend((0..self.agents.len()).map(|agent| self.agent(agent)));
        let mut section = |name: &str, lines: Vec<String>| {
            writeln!(
                text,
                "{name}\n{}end {name}",
                lines.iter().map(|line| format!("  {line};\n")).collect::<String>()
            )
            .unwrap();
        };
        let propositions = self.propositions.iter().enumerate();
        section(
            "Evaluation",
            propositions
                .map(|(at, body)| format!("p{at} if {}", self.condition(body, None, 0)))
                .collect(),
        );
        section("InitStates", vec![self.condition(&self.initial, None, 0)]);
        section(
            "Groups",
            vec![format!("g = {}", set(self.group.iter().map(|&agent| &self.agents[agent].name)))],
        );
        section("Fairness", self.fairness.iter().map(|at| format!("p{at}")).collect());
        let linear = self
            .linear
            .iter()
            .map(|(logic, formula)| format!("{logic} {}", self.formula(formula, 9)));
        section(
            "Formulae",
            self.formulas.iter().map(|formula| self.formula(formula, 0)).chain(linear).collect(),
        );
        text
    }

    fn agent(&self, at: usize) -> String {
        let (agent, mut text) = (&self.agents[at], format!("Agent {}\n", self.agents[at].name));
        if !agent.lobsvars.is_empty() {
            text += &format!(
                "Lobsvars = {};\n",
                set(agent.lobsvars.iter().map(|&at| &self.variables[at].name))
            );
        }
        let section = |name: &str, lines: Vec<String>| match lines.join(";\n  ") {
            lines if lines.is_empty() => lines,
            lines => format!("{name}:\n  {lines};\nend {name}\n"),
        };
        for (name, is_public) in [("Obsvars", true), ("Vars", false)] {
            let own = self
                .variables
                .iter()
                .filter(|variable| variable.owner == at && variable.is_public == is_public);
            let declare = |Variable { name, domain, .. }: &Variable| match domain {
                Domain::Boolean => format!("{name} : boolean"),
                Domain::Range(low, high) => format!("{name} : {low}..{high}"),
                Domain::Words(words) => {
                    format!("{name} : {}", set(words.iter().map(|&word| domain.show(word))))
                }
            };
            text += &section(name, own.map(declare).collect());
        }
        let condition = |condition| self.condition(condition, Some(at), 0);
        text += &section("RedStates", agent.red.iter().map(condition).collect());
        text += &format!("Actions = {};\n", set(&ACTIONS[..agent.actions]));
        let actions = |actions: &[usize]| set(actions.iter().map(|&action| ACTIONS[action]));
        let lines = agent
            .protocol
            .iter()
            .map(|line| format!("{} : {}", condition(&line.0), actions(&line.1)));
        let other = (!agent.other.is_empty()).then(|| format!("Other : {}", actions(&agent.other)));
        text += &section("Protocol", lines.chain(other).collect());
        let lines = agent.evolution.iter().map(|line| {
            let assign = |(variable, value): &(usize, Expr)| {
                format!("{} = {}", self.variables[*variable].name, self.expr(value, Some(at)))
            };
            format!(
                "{} if {}",
                line.assignments.iter().map(assign).collect::<Vec<_>>().join(" and "),
                condition(&line.condition)
            )
        });
        text + &section("Evolution", lines.collect()) + "end Agent\n"
    }

    fn expr(&self, expr: &Expr, within: Option<usize>) -> String {
        let operand = |expr: &Expr| match expr {
            Expr::Binary(..) | Expr::Complement(_) => format!("({})", self.expr(expr, within)),
            _ => self.expr(expr, within),
        };
        match expr {
            Expr::Variable(at) => match &self.variables[*at] {
                Variable { owner, name, .. } if Some(*owner) == within => name.clone(),
                Variable { owner, name, .. } => format!("{}.{name}", self.agents[*owner].name),
            },
            Expr::Constant(_, text) => text.clone(),
            Expr::Complement(inner) => format!("~{}", operand(inner)),
            Expr::Binary(left, operator, right) => {
                format!("{} {operator} {}", operand(left), operand(right))
            }
        }
    }

    /// It has brackets only if its operator is looser than `level`.
    fn condition(&self, condition: &Condition, within: Option<usize>, level: u8) -> String {
        let part = |condition, level| self.condition(condition, within, level);
        let (own, text) = match condition {
            Condition::Or(a, b) => (0, format!("{} or {}", part(a, 0), part(b, 0))),
            Condition::And(a, b) => (1, format!("{} and {}", part(a, 1), part(b, 1))),
            Condition::Not(inner) => (2, format!("!{}", part(inner, 2))),
            Condition::Compare(a, operator, b) => {
                (2, format!("{} {operator} {}", self.expr(a, within), self.expr(b, within)))
            }
            &Condition::Does(agent, action) if Some(agent) == within => {
                (2, format!("Action = {}", ACTIONS[action]))
            }
            &Condition::Does(agent, action) => {
                (2, format!("{}.Action = {}", self.agents[agent].name, ACTIONS[action]))
            }
        };
        if own < level { format!("({text})") } else { text }
    }

    fn formula(&self, formula: &Formula, level: u8) -> String {
        let (own, text) = match formula {
            Formula::Infix(a, "U", b) => {
                (0, format!("{} U {}", self.formula(a, 9), self.formula(b, 9)))
            }
            Formula::Infix(a, operator, b) => {
                let own = ["->", "or", "and"].iter().position(|known| known == operator).unwrap()
                    as u8
                    + 1;
                (own, format!("{} {operator} {}", self.formula(a, own + 1), self.formula(b, own)))
            }
            Formula::Prefix(operator, inner) => {
                (4, format!("{operator} {}", self.formula(inner, 4)))
            }
            Formula::Until(paths, a, b) => {
                (9, format!("{paths}({} U {})", self.formula(a, 9), self.formula(b, 9)))
            }
            Formula::Knows(agent, fact) => {
                (9, format!("K({}, {})", self.agents[*agent].name, self.formula(fact, 1)))
            }
            Formula::Group(operator, fact) => {
                (9, format!("{operator}(g, {})", self.formula(fact, 1)))
            }
            Formula::Proposition(at) => (9, format!("p{at}")),
            Formula::Red(agent) => (9, format!("{}.RedStates", self.agents[*agent].name)),
        };
        if own < level { format!("({text})") } else { text }
    }
}
