//! From the engine's values to the reference's printed terms, and back.

use kbp::untyped::{Actions, Partial, System, Value, Variables};
use kbp_model::print::expression_text;
use kbp_model::tree::{Constructor, Expr, ExprKind, Parts};

use crate::parsing;
use crate::reference::{JointAction, Run, State};

pub fn state(variables: &Variables) -> State {
    let mut state = State::new();
    variables.iter().for_each(|(name, value)| flatten(name.to_owned(), value, &mut state));
    state
}

fn flatten(place: String, value: &Value, state: &mut State) {
    let mut part = |selector: String, part| flatten(format!("{place}{selector}"), part, state);
    match value {
        Value::Array(parts) => (0..).zip(parts).for_each(|(at, it)| part(format!("[{at}]"), it)),
        Value::Tuple(parts) => (0..).zip(parts).for_each(|(at, it)| part(format!(".{at}"), it)),
        Value::Record { name, fields } if !name.contains("::") => {
            fields.iter().for_each(|(name, it)| part(format!(".{name}"), it));
        }
        atom => drop(state.insert(place, atom.to_string())),
    }
}

pub fn joint_action(actions: &Actions) -> JointAction {
    actions.iter().map(|(agent, action)| (agent.to_owned(), action.to_string())).collect()
}

pub fn run(run: &kbp::Run<System>) -> Run {
    let (mut states, mut actions): (Vec<_>, Vec<_>) =
        run.ticks().map(|tick| (state(&tick.state), joint_action(&tick.actions))).unzip();
    actions.pop();
    if let Some(start) = run.cycle_start() {
        let last = states.pop();
        assert_eq!(last.as_ref(), states.get(start), "the cycle does not close:\n{run}");
    }
    Run { states, actions, loops_to: run.cycle_start() }
}

pub fn partial(pins: &State) -> Partial {
    let pin = |partial: Partial, (place, text): (&String, &String)| {
        partial.set(place, value(&parsing::formula(text)))
    };
    pins.iter().fold(Partial::new(), pin)
}

fn value(literal: &Expr) -> Value {
    let text = expression_text(literal);
    let (constructor, parts) = match &literal.kind {
        ExprKind::Bool(truth) => return Value::Bool(*truth),
        ExprKind::List(elements) => return Value::Array(elements.iter().map(value).collect()),
        ExprKind::Construct(constructor, parts) => (constructor, parts),
        _ => return text.parse().map_or(Value::Variant(text), Value::Int),
    };
    let fields: Vec<_> = match parts {
        Parts::Positional(parts) => {
            (0..).zip(parts).map(|(at, it)| (format!("{at}"), value(it))).collect()
        }
        Parts::Named(parts, _) => {
            parts.iter().map(|it| (it.0.text.clone(), value(&it.1))).collect()
        }
    };
    let mut values = fields.iter().map(|field| field.1.clone());
    match constructor {
        Constructor::Tuple => Value::Tuple(values.collect()),
        Constructor::Some | Constructor::None => Value::Option(values.next().map(Box::new)),
        Constructor::Variant(of, name) => {
            Value::Record { name: format!("{}::{}", of.text, name.text), fields }
        }
        Constructor::Struct(name) | Constructor::Action(name) => {
            Value::Record { name: name.text.clone(), fields }
        }
    }
}

pub fn fits(state: &State, pins: &State) -> bool {
    pins.iter().all(|(place, value)| state[place] == *value)
}
