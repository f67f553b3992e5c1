//! Moves, going back, what an agent thinks possible, and pictures.

use std::collections::HashSet;

use kbp::untyped::{self, Action, Partial, Value};
use kbp::{Error, Moves, Simulation, System, View};

use crate::support::{assert_bad_argument, assert_impossible, every_way, mistake};
use crate::{election, muddy, robot};

fn started(text: &str) -> Simulation<untyped::System> {
    let system = untyped::model("test.kbp", text).synthesize().unwrap();
    system.simulator().start(Partial::new()).unwrap()
}

fn texts<S: System>(moves: Moves<S>) -> Vec<String> {
    moves.map(|each| each.to_string()).collect()
}

#[test]
fn moves_name_their_choices() {
    for system in every_way(robot::model()) {
        let simulation = system.simulator().start(robot::Partial::new()).unwrap();
        // Pushed to 1, the sensor reads 0 to 2. Left at 0, it reads 0 or 1.
        let expected = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1)];
        let expected =
            expected.map(|(arm, sensor)| format!("choose arm = {arm}, sensor = {sensor}"));
        assert_eq!(texts(simulation.moves().unwrap()), expected);
        let pushed = simulation.moves().unwrap().with("choose arm", 0).unwrap();
        assert_eq!(pushed.total(), 3);
        assert!(pushed.clone().all(|each| each.next.position == 1));
        assert_bad_argument(pushed.with("sensr", 0), "it has `choose arm`, `sensor`");
        assert_bad_argument(pushed.with("sensor", 9), "`sensor` is never 9");
    }
}

const LOSSY: &str = "system lossy {
    environment {
        var got: [0..3; 2] = 0;
        transition {
            if let Send(number) = Sender.action {
                for to in 0..2 {
                    let arrives: bool = any;
                    if arrives { got[to] = number; }
                }
            }
        }
    }
    protocol Sender {
        actions Send(1..3);
        repeat 2 { step { choose { true => {} true => { let n: 1..3 = any; emit Send(n); } } } }
    }
}";

#[test]
fn a_choice_that_is_not_reached_is_not_made() {
    let moves = texts(started(LOSSY).moves().unwrap());
    assert_eq!((moves.len(), moves[0].as_str()), (1 + 2 * 4, "Sender: choose arm = 0"));
    let last = moves.last().unwrap();
    assert_eq!(
        last,
        "Sender: choose arm = 1, Sender: n = 2, arrives (to = 0) = true, arrives (to = 1) = true → Sender: Send(2)"
    );
}

#[test]
fn billions_of_moves_are_listed_lazily() {
    let text =
        "system wide { environment { var bits: [bool; 40] = false; transition { bits = any; } }
        protocol Idle { step {} } }";
    let mut moves = started(text).moves().unwrap();
    assert_eq!(moves.total(), 1 << 40);
    let set = |found: Option<kbp::Move<untyped::System>>| -> Vec<String> {
        let choices = found.unwrap().choices.into_iter();
        choices.filter(|choice| choice.value == Value::Bool(true)).map(|it| it.name).collect()
    };
    assert_eq!(set(moves.nth(1 << 30)), ["bits[9]"]);
    assert_eq!(set(moves.next()), ["bits[9]", "bits[39]"]);
    assert!(moves.nth(usize::MAX).is_none() && moves.next().is_none());
}

#[test]
fn a_move_is_taken_and_taken_back() {
    for system in every_way(election::model()) {
        let mut simulation = system.simulator().start(election::Partial::new()).unwrap();
        let (start, moves) = (simulation.state(), simulation.moves().unwrap());
        let crash = moves.with("crashed[2]", true).unwrap().next().unwrap();
        assert_eq!(simulation.play(&crash).unwrap().actions, crash.actions);
        assert_eq!(simulation.state().crashed, [false, false, true]);
        assert_eq!(simulation.moves().unwrap().total(), 4, "a node crashes only once");
        assert_impossible(simulation.play(&crash), "no move from this point");

        let run = simulation.clone().finish().unwrap();
        let mut resumed = system.simulator().resume(&run, 6).unwrap();
        assert!(resumed.has_ended() && resumed.moves().unwrap().next().is_none());
        resumed.back_to(1).unwrap();
        assert_eq!(resumed.state(), crash.next);
        assert_bad_argument(resumed.back_to(2), "at time 1");
        assert_bad_argument(system.simulator().resume(&run, 7), "stops at time 6");

        simulation.back().unwrap();
        assert_eq!((simulation.time(), simulation.state()), (0, start));
        assert_impossible(simulation.back(), "before 0");
        simulation.play(&moves.clone().next().unwrap()).unwrap();
        assert_eq!(simulation.run().unwrap().state(1).unwrap().crashed, [false; 3]);
    }
}

#[test]
fn an_action_steers_a_tick() {
    let (mut simulation, send) = (started(LOSSY), || Action::new("Send"));
    for wanted in [None, Some(send().with(1)), Some(send().with(2))] {
        let tick = simulation.clone().steer_action("Sender", wanted.clone()).unwrap();
        assert_eq!(tick.actions.get("Sender"), wanted.as_ref());
    }
    assert!(
        simulation.steer_action("Sender", Some(send())).unwrap().actions.get("Sender").is_some()
    );
    assert_bad_argument(simulation.steer_action("Sender", Some(send().with(0))), "not of its type");
    assert_bad_argument(
        simulation.steer_action("Sender", Some(Action::new("Go"))),
        "no action `Go`",
    );
    assert_bad_argument(simulation.steer_action("Nobody", None), "like `Sender`");

    let system = robot::model().synthesize().unwrap();
    let mut simulation = system.simulator().start(robot::Partial::new()).unwrap();
    let halt = simulation.steer_action("Robot", Some(Action::new("Halt")));
    assert_impossible(halt, "at time 0, `Robot` cannot do Halt");
}

#[test]
fn a_child_thinks_two_states_possible_until_it_knows() {
    for system in every_way(muddy::model()) {
        let start = muddy::Partial::new().muddy([true, true, false, false]);
        let run = system.simulator().start(start).unwrap().finish().unwrap();
        let [before, after] =
            [0, 1].map(|time| system.possibilities(&run, time, "Child[0]").unwrap());
        assert_eq!((before.count().to_u128(), after.count().to_u128()), (Some(2), Some(1)));
        let states: Vec<_> = before.states().collect();
        assert_eq!(Vec::from_iter(states.iter().map(|state| state.muddy[0])), [false, true]);
        assert_eq!(before.samples(3).take(40).collect::<HashSet<_>>(), HashSet::from_iter(states));
        assert_eq!(before.values("muddy_count", 9).unwrap(), [Value::Int(1), Value::Int(2)]);
        assert_eq!(before.values("muddy_count", 1).unwrap(), [Value::Int(1)]);
        assert_eq!(after.values("muddy", 9).unwrap(), [Value::from([true, true, false, false])]);
        assert_eq!(before.values("Child[1].knows(muddy[1])", 9).unwrap().len(), 2);

        assert!(mistake(before.values("mudy", 9)).message().contains("mudy"));
        assert!(matches!(before.values("1 / (muddy_count - 1)", 9), Err(Error::Fault(_))));
        assert_bad_argument(before.values("next(said_yes[1])", 9), "time to come");
        assert_bad_argument(system.possibilities(&run, 5, "Child[0]"), "stops at time 4");
    }
}

fn count(dot: &str, fragment: &str) -> usize {
    dot.lines().filter(|line| line.contains(fragment)).count()
}

#[test]
fn a_picture_shows_one_agent_or_what_is_near() {
    for system in every_way(muddy::model_with(muddy::Params { n: 12 })) {
        let start = muddy::Partial::new().muddy([true; 12]);
        let run = system.simulator().start(start).unwrap().run().unwrap();
        let sizes =
            |dot: String| (count(&dot, "muddy ="), count(&dot, " -- "), count(&dot, "peripheries"));
        let near = |doubts| system.picture(0).near(&run, doubts);
        assert_eq!(sizes(near(1).dot().unwrap()), (1 + 12, 12, 1));
        assert_eq!(sizes(near(2).dot().unwrap()), (1 + 12 + 66, 12 + 2 * 66, 1));
        assert_eq!(sizes(near(5).agent("Child[3]").dot().unwrap()), (2, 1, 1));
        assert!(matches!(near(3).dot(), Err(Error::TooManyWorlds { .. })));
    }
    let small = muddy::model_with(muddy::Params { n: 3 }).synthesize().unwrap();
    let dot = small.picture(0).agent("Child[1]").dot().unwrap();
    assert_eq!((count(&dot, "muddy ="), count(&dot, " -- "), count(&dot, "Child[1]")), (7, 3, 3));
    assert_bad_argument(small.picture(0).agent("Child").dot(), "no agent `Child`");
}

#[test]
fn a_class_is_drawn_as_a_hub_up_to_the_limit_on_worlds() {
    let graph = |worlds: usize| {
        let text = format!(
            "system blind {{ environment {{ var x: 0..{worlds}; }} protocol A {{ step {{}} }} }}"
        );
        untyped::model("", &text).view(View::Clock).synthesize().unwrap().graph(0)
    };
    let dot = graph(128).unwrap();
    assert_eq!((count(&dot, "c0 -- w"), count(&dot, " -- "), count(&dot, "\"A\"")), (128, 128, 1));
    assert!(matches!(graph(129), Err(Error::TooManyWorlds { .. })));
}

/// Graphviz refuses a quoted string of 16 KiB. The browser tests give it this very system.
#[test]
fn a_long_label_is_in_short_strings() {
    let text = "system long { environment { var a: [bool; 2400] = false; var b: bool; } protocol A { step {} } }";
    let dot = untyped::model("", text).synthesize().unwrap().graph(0).unwrap();
    assert!(dot.split('"').all(|piece| piece.len() < 8000));
    let joined = dot.replace("\" + \"", "").replace("\\n", " ");
    assert!(joined.contains(&format!("a = {:?}", [false; 2400])));
}

/// The guesser looks until it knows the card, and only its place in its program says that it is done.
const GUESSING: &str = "system guessing {
    view clock;
    enum Hint { Silence, AtLeast(0..3) }
    struct Table { card: 0..3, hint: Hint }
    environment {
        var table: Table;
        init table.hint == Hint::Silence;
        transition {
            let shown: Option<0..3> = any where shown.unwrap_or(0) <= table.card;
            if let Some(least) = shown { table.hint = Hint::AtLeast(least); }
        }
    }
    protocol Guesser {
        observes table.hint;
        actions Guess(0..3), Wave((bool, bool));
        while known(table.card).is_none() { step { emit Wave(any); } }
        step { if let Some(card) = known(table.card) { emit Guess(card); } }
    }
}";

#[test]
fn data_and_programs_that_branch_are_played_saved_and_run_alone() {
    let system = untyped::model("", GUESSING).synthesize().unwrap();
    let mut simulation = system.simulator().start(Partial::new().set("table.card", 2)).unwrap();
    let moves = simulation.moves().unwrap();
    assert_eq!(moves.total(), 4 * 4);
    let told = moves.with("shown", Some(2)).unwrap().next().unwrap();
    let expected = "Guesser: Wave.0 = false, Guesser: Wave.1 = false, shown = Some(2) → Guesser: Wave((false, false))";
    assert_eq!(told.to_string(), expected);
    simulation.play(&told).unwrap();
    let guess = "shown = None → Guesser: Guess(2)";
    assert_eq!(simulation.moves().unwrap().next().unwrap().to_string(), guess);
    let run = simulation.run_until(4).unwrap();

    let hint = serde_json::json!({"$name": "Hint::AtLeast", "0": 2});
    let state = serde_json::json!({"table": {"$name": "Table", "card": 2, "hint": hint}});
    let saved = serde_json::to_value(&run).unwrap();
    assert_eq!(saved["ticks"][1]["state"], state);
    assert_eq!(
        saved["ticks"][0]["actions"]["Guesser"]["payload"][0],
        serde_json::json!({"0": false, "1": false})
    );
    assert_eq!(system.read_run(&saved.to_string()).unwrap(), run);
    assert!(run.to_string().contains("table.hint = Hint::AtLeast(2)"), "{run}");

    let possible = system.possibilities(&run, 0, "Guesser").unwrap();
    assert_eq!(possible.count(), 3);
    assert_eq!(
        possible.values("table", 1).unwrap()[0].to_string(),
        "Table { card: 0, hint: Hint::Silence }"
    );
    let mut alone = system.agent("Guesser").unwrap().remembering();
    let mut act = |tick: kbp::Tick<_>| alone.act(&alone.observe(&tick.state).unwrap()).unwrap();
    let names: Vec<_> = run.ticks().map(|tick| act(tick).map(|action| action.name)).collect();
    assert_eq!(names, [Some("Wave".into()), Some("Guess".into()), None, None, None]);
}
