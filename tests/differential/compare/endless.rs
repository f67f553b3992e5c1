//! Finite implementations of systems that never end, against recall that is cut at a horizon.

use kbp::untyped::{self, Partial};
use kbp::{Error, View};
use kbp_model::print::system_text;
use kbp_model::tree::{Expr, ExprKind, System};
use kbp_model::walk;

use super::cases::{Case, Pair, Setting, about, for_cases};
use super::{explanations, programs, translate};
use crate::generate::{Mode, Rng};
use crate::parsing;
use crate::reference::{Options, Truth, build};

const ENDLESS: Setting = Setting::new(Mode::Looping, View::Recall);

/// At least as many ticks as a formula looks ahead, unless there is no bound.
fn lookahead(system: &System, expr: &Expr) -> Option<usize> {
    let own = match &expr.kind {
        ExprKind::Always(_) | ExprKind::Eventually(_) | ExprKind::Until(..) => return None,
        ExprKind::Next(None, _) | ExprKind::Does(..) => 1,
        ExprKind::Next(Some(ticks), _) => match ticks.kind {
            ExprKind::Int(ticks) => ticks.try_into().ok()?,
            _ => return None,
        },
        ExprKind::Name(name) | ExprKind::Call(name, _) => {
            let def = system.defs.iter().find(|def| def.name.text == name.text);
            def.map_or(Some(0), |def| lookahead(system, &def.body))?
        }
        _ => 0,
    };
    let mut inner = Some(0);
    walk::children(expr, &mut |child| {
        inner = inner.zip(lookahead(system, child)).map(|(a, b)| a.max(b));
    });
    Some(own + inner?)
}

fn same_truth(pair: &mut Pair, text: &str, horizon: usize) {
    let formula = parsing::formula(text);
    let Some(last) = lookahead(pair.tree, &formula).and_then(|it| horizon.checked_sub(it)) else {
        return;
    };
    let (seed, time) = (pair.fresh_seed(), last - pair.rng.below(last / 2 + 1));
    let simulation = pair.system.simulator().seed(seed).start(Partial::new()).unwrap();
    let run = simulation.run_until(horizon).unwrap();
    let Ok(expected @ (Truth::True | Truth::False)) =
        pair.runs.truth(&formula, &translate::run(&run), time)
    else {
        return;
    };
    about(&format!("{text} at time {time} of\n{run}"), || {
        let explanation = match pair.system.explain(&run, time, text) {
            Err(Error::Undecidable { .. }) => return pair.tally.note("undecidable"),
            found => found.unwrap(),
        };
        assert_eq!(explanation.holds(), expected == Truth::True, "{explanation}");
        about(&explanation.to_string(), || explanations::is_sound(pair, &explanation));
        pair.tally.note(if explanation.holds() { "true" } else { "false" });
    });
}

fn agrees_with_the_cut(case: &Case) {
    // A horizon leaves `fair` without effect.
    let mut tree = case.tree.clone();
    tree.environment.fair.clear();
    let cut = |horizon| Options { horizon: Some(horizon), ..case.setting.options() };
    let longest = [7, 5, 3].into_iter().find_map(|it| Some((it, build(&tree, &cut(it)).runs()?)));
    let Some((horizon, runs)) = longest else { return };
    let system = match case.setting.model(&system_text(&tree), case.engine).synthesize() {
        Err(Error::NoRule { .. }) => return case.tally.note("none found"),
        Err(Error::Fault(fault)) if fault.run().last_time() >= horizon => return,
        found => found.unwrap(),
    };
    let Some(cycle) = system.cycle() else { return };
    let counts = system.state_counts().unwrap();
    for time in 0..=horizon {
        let folded =
            time.checked_sub(cycle.start).map_or(time, |past| cycle.start + past % cycle.period);
        assert_eq!(counts[folded], runs.state_count(time) as u128, "at time {time}");
    }

    let text = system.program().unwrap().to_string();
    about(&text, || {
        let printed = parsing::system(&text);
        programs::assert_tests_no_knowledge(&printed);
        let options = Options { view: Some(View::Clock), max_points: 5000, ..cut(horizon) };
        if let Some(printed_runs) = build(&printed, &options).runs() {
            assert_eq!(programs::difference(&runs, &printed_runs), None);
        }
        let again = untyped::model("printed.kbp", &text).synthesize().unwrap();
        assert!(again.view() == View::Recall && again.cycle().is_some());
        let variables = |of: &System| of.protocols.iter().map(|it| it.vars.len()).sum::<usize>();
        case.tally.note(if variables(&printed) > variables(&tree) { "memory" } else { "plain" });
    });
    system.export().unwrap();

    let mut pair = Pair { tree: &tree, runs, system, rng: Rng::new(case.seed), tally: case.tally };
    for _ in 0..3 {
        let seed = pair.fresh_seed();
        same_truth(&mut pair, &case.generated.knowledge_claim(seed).text, horizon);
        same_truth(&mut pair, &case.generated.formula(seed), horizon);
    }
}

#[test]
fn finite_implementations_agree_with_recall_cut_at_a_horizon() {
    const SETTINGS: &[Setting] = &[ENDLESS, ENDLESS.rich()];
    let tally = for_cases(SETTINGS, 30, 30, agrees_with_the_cut);
    tally.expect(&[("memory", 8), ("plain", 8), ("true", 40), ("false", 40), ("doubt", 4)]);
}
