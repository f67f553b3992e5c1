//! Systems that never end, under recall.

use kbp::untyped::{self, Partial, System};
use kbp::{Error, Model, Program, View};

use crate::rules::{assert_one_short_step, text};
use crate::support::{assert_bad_argument, on_each_engine};

/// A model with `loop` in place of its `repeat`.
fn looping(name: &str) -> Model<System> {
    let counts = ["repeat STEPS", "repeat ROUNDS", "repeat N"];
    let text = counts.iter().fold(text(name), |text, count| text.replace(count, "loop"));
    untyped::model(name, &text).view(View::Recall)
}

fn small(items: &str) -> Model<System> {
    untyped::model("small.kbp", &format!("system small {{ {items} }}"))
}

/// The declarations of a protocol's hidden variables.
fn memory(program: &Program, protocol: &str) -> Vec<String> {
    let text = program.protocol(protocol).unwrap();
    let kept = text.lines().filter_map(|line| line.trim().strip_prefix("hidden var "));
    kept.map(|rest| rest.split(" = ").next().unwrap().to_owned()).collect()
}

/// That a claim holds of a printed program for so many ticks, with histories as points.
#[track_caller]
fn assert_holds_when_cut(printed: Model<System>, ticks: usize, claim: &str) {
    let claim = format!("always(time < {ticks} ==> ({claim}))");
    let verdict = printed.steps(ticks).synthesize().unwrap().check_formula(&claim).unwrap();
    assert!(verdict.holds() && !verdict.is_vacuous(), "{verdict}");
}

fn printed(program: &Program) -> Model<System> {
    untyped::model("printed.kbp", &program.to_string())
}

fn holds(system: &System, formula: &str) -> bool {
    system.check_formula(formula).unwrap().holds()
}

const SEQUENCE_CLAIM: &str = "forall(k in 0..=L,
    (Receiver.does(Ask(k)) <==> k == min(j in 0..L, if Receiver.knows_whether(tape[j]) { L } else { j }))
    && (k < L ==> (Sender.does(Send(k, tape[k])) <==>
        k == min(j in 0..L, if Sender.knows(Receiver.knows_whether(tape[j])) { L } else { j }))))";

#[test]
fn the_sender_and_the_receiver_each_keep_one_position() {
    let system = looping("sequence").synthesize().unwrap();
    system.assert_specs();
    let program = system.program().unwrap();
    assert_eq!(memory(&program, "Sender"), ["last_request: 0..=L + 1"]);
    assert_eq!(memory(&program, "Receiver"), ["last_position: -1..=L + 1"]);
    assert_one_short_step(&program, "Sender", 230);
    assert_one_short_step(&program, "Receiver", 190);
    assert_holds_when_cut(printed(&program), 16, SEQUENCE_CLAIM);
}

#[test]
fn one_program_serves_all_time_and_several_sizes() {
    let program = looping("sequence").program_for([("L", 2..=3)]).unwrap();
    assert_holds_when_cut(printed(&program).param("L", 5), 11, SEQUENCE_CLAIM);
}

#[test]
fn the_robot_is_a_machine_of_two_states() {
    let program = looping("robot").synthesize().unwrap().program().unwrap();
    assert_eq!(memory(&program, "Robot"), ["had_sensor: bool"]);
    assert_one_short_step(&program, "Robot", 140);
    assert_holds_when_cut(printed(&program), 20, "Robot.does(Halt) <==> Robot.knows(in_goal)");
}

#[test]
fn specs_are_judged_under_recall_also_of_the_printed_program() {
    for system in on_each_engine(looping("robot")) {
        let again = printed(&system.program().unwrap()).synthesize().unwrap();
        for system in [&system, &again] {
            // The last holds under the clock view.
            let verdicts = system.check().unwrap();
            assert_eq!(Vec::from_iter(verdicts.iter().map(|it| it.holds())), [true, true, false]);
            assert!(holds(system, "always(Robot.knows(in_goal) <==> once(sensor >= 3))"));
            assert!(holds(system, "always(once(Robot.knows(in_goal)) ==> Robot.knows(in_goal))"));
            assert!(holds(system, "always(Robot.knows_value(initially(sensor)))"));
            assert!(holds(system, "always(Robot.knows(in_goal) ==> Robot.knows(always(in_goal)))"));
        }
    }
}

/// A wire shows the secret whenever `shown` is set.
const WIRE: &str = "environment {
    var secret: bool; var shown: bool = false; var wire: bool = false; FAIR
    transition { shown = any; wire = shown && secret; }
}
protocol A { observes shown, wire; actions Done; loop { step { if knows(secret) { emit Done; } } } }";

#[test]
fn a_spec_under_the_clock_view_has_no_use_of_the_memory() {
    let specs = "spec kept: always(A.knows(secret) ==> next(A.knows(secret)));
        spec lost under clock: always(A.knows(secret) <==> wire);
        spec acts under clock: always(A.does(Done) <==> once(wire));";
    small(&(WIRE.replace("FAIR", "") + specs)).synthesize().unwrap().assert_specs();
}

#[test]
fn knowledge_in_specs_ranges_over_the_fair_runs() {
    let comes = "eventually(A.knows_whether(secret))";
    assert!(!holds(&small(&WIRE.replace("FAIR", "")).synthesize().unwrap(), comes));
    assert!(holds(&small(&WIRE.replace("FAIR", "fair shown;")).synthesize().unwrap(), comes));
    let system = small(&WIRE.replace("FAIR", "fair wire;")).synthesize().unwrap();
    assert!(holds(&system, "always(A.knows(secret) && (A.does(Done) <==> once(wire)))"));
}

#[test]
fn a_run_that_is_in_doubt_has_looked_the_same_all_along() {
    let system = looping("robot").synthesize().unwrap();
    for seed in 0..10 {
        let run = system.simulator().seed(seed).start(Partial::new()).unwrap();
        let run = run.run_until(12).unwrap();
        let readings = |run: &kbp::Run<System>| {
            Vec::from_iter((0..=12).map(|it| run.state(it).unwrap().get("sensor").cloned()))
        };
        let explanation = system.explain(&run, 12, "Robot.knows_value(previous(position))");
        for doubt in explanation.unwrap().doubts() {
            assert_eq!((doubt.time(), readings(doubt.run())), (12, readings(&run)));
        }
    }
    assert_bad_argument(system.graph(2), "set a horizon");
}

#[test]
fn children_who_hear_only_broadcasts_come_to_common_knowledge() {
    let system = looping("muddy_recall").synthesize().unwrap();
    system.assert_specs();
    let muddy = "count(j in 0..N, muddy[j])";
    assert!(holds(&system, &format!("next(2, {muddy} > 2 <==> common(Child, {muddy} > 2))")));
    assert!(!holds(&system, &format!("next({muddy} > 2 ==> common(Child, {muddy} > 2))")));
    assert!(holds(&system, "always(muddy[0] ==> distributed([Child[0], Child[1]], muddy[0]))"));
}

#[test]
fn where_no_summary_serves_the_machine_is_written_out() {
    // The digits that were seen, read as a number, leave this remainder.
    let system = small(
        "environment { var digit: 0..3; var rest: 0..5 = 0;
            transition { rest = (3 * rest + digit) % 5; digit = any; } }
        protocol A[i in 0..2] { observes digit; actions Go;
            loop { step { if knows(rest == i) { emit Go; } } } }
        spec right: always(forall(j in 0..2, A[j].does(Go) <==> rest == j));",
    );
    let system = system.synthesize().unwrap();
    system.assert_specs();
    let program = system.program().unwrap();
    assert_eq!(memory(&program, "A"), ["memory: 0..=4"], "{program}");
    printed(&program).synthesize().unwrap().assert_specs();
}

#[test]
fn an_agent_alone_acts_as_in_a_long_run() {
    let system = looping("sequence").synthesize().unwrap();
    let run = system.simulator().seed(3).start(Partial::new()).unwrap().run_until(60).unwrap();
    for name in ["Sender", "Receiver"] {
        let mut agent = system.agent(name).unwrap();
        for tick in run.ticks().take(60) {
            let action = agent.act(&agent.observe(&tick.state).unwrap()).unwrap();
            assert_eq!(action.as_ref(), tick.actions.get(name), "at time {}", tick.time);
        }
    }
}

#[test]
fn a_fault_counts_only_if_agents_who_recall_reach_it() {
    // One who forgets would ask twice.
    let items = "environment {
        var secret: bool; var answer: Option<bool> = None; var asked: 0..=MOST = 0;
        transition { answer = None; if A.does(Ask) { asked += 1; answer = Some(secret); } }
    }
    protocol A { observes answer; actions Ask;
        loop { step { if !knows_whether(secret) { emit Ask; } } } }";
    let once = small(&items.replace("MOST", "1"));
    assert!(holds(&once.synthesize().unwrap(), "next(always(asked == 1))"));
    assert!(matches!(once.view(View::Clock).synthesize(), Err(Error::Fault(_))));
    assert!(matches!(small(&items.replace("MOST", "0")).synthesize(), Err(Error::Fault(_))));
}

#[test]
fn past_its_limit_the_search_says_so_and_guesses_nothing() {
    let watcher = |values: u64, test: &str| {
        small(&format!(
            "environment {{ var x: 0..{values}; var y: bool; }}
            protocol A {{ observes x; actions Go; loop {{ step {{ if {test} {{ emit Go; }} }} }} }}"
        ))
        .synthesize()
    };
    assert!(watcher(2000, "knows(y)").is_ok());
    let result = watcher(2_000_000, "knows(y)");
    let Err(Error::NoRule { message, .. }) = result else { panic!("{result:?}") };
    assert!(message.contains("no finite implementation") && message.contains("horizon"));
    let verdict = watcher(2_000_000, "x > 3").unwrap().check_formula("always(!A.knows(y))");
    assert!(matches!(verdict, Err(Error::Undecidable { .. })), "{verdict:?}");
}

#[test]
fn a_count_is_found_although_it_matters_only_late() {
    let system = small(
        "environment { var x: bool; var y: 0..=16 = 0;
            transition { if x { y = min(y + 1, 16); } x = any; } }
        protocol A { observes x; actions Go; loop { step { if knows(y == 16) { emit Go; } } } }",
    );
    let program = system.synthesize().unwrap().program().unwrap();
    assert_eq!(memory(&program, "A"), ["x_times: 0..=16"], "{program}");
    assert_holds_when_cut(printed(&program), 24, "A.does(Go) <==> y == 16");
}

#[test]
fn a_profile_has_the_work_on_memory() {
    let profile = kbp::Profile::new();
    looping("sequence").profile_in(&profile).synthesize().unwrap();
    assert!(profile.to_string().contains("looking for finite memory"), "{profile}");
}
