//! Each way to end.

use crate::{HUGE, Outcome, command, kbp, piped};

#[test]
fn verdicts_decide_between_0_and_1() {
    let holds = kbp(&["check", "muddy.kbp"]);
    assert_eq!(holds.status, 0);
    assert!(holds.result().ends_with("first_yes: holds\nall_know_in_the_end: holds\n"));
    let fails = kbp(&["check", "muddy.kbp", "--view", "clock"]);
    assert_eq!(fails.status, 1);
    assert!(fails.result().contains("all_know_in_the_end: fails"));
}

#[test]
fn bad_arguments_give_2() {
    for (flag, message) in [
        ("--set=N", "such as `N=4`"),
        ("--set=N=four", "`four`"),
        ("--set=M=4", "`M`"),
        ("--view=perfect", "recall"),
        ("--timeout=-1", "above 0"),
        ("--timeout=NaN", "above 0"),
        ("--max-memory=2G", "no unit"),
        ("--system=other", "`muddy`"),
    ] {
        kbp(&["check", "muddy.kbp", flag]).assert_stops(2, message);
    }
    kbp(&["check", "missing.kbp"]).assert_stops(2, "cannot read missing.kbp");
    kbp(&["check", "."]).assert_stops(2, "cannot read .");
    kbp(&["run", "muddy.kbp", "--start", "said_yes[0]"]).assert_stops(2, "no initial state");
}

#[test]
fn mistakes_and_faults_give_2_and_show_the_line() {
    let mistake = piped(&["synth", "-"], "system s {\n    spec lost: nowhere;\n}");
    mistake.assert_stops(2, "<stdin>:2:16");
    mistake.assert_stops(2, "spec lost: nowhere;");
    let overflow = "system s {
        environment { var x: 0..2 = 0; transition { x = x + 1; } }
        protocol P { repeat 3 { step {} } }
    }";
    piped(&["check", "-", "--json"], overflow).assert_stops(2, "the value 2 is outside its type");
}

#[test]
fn mistakes_in_arguments_are_found_before_synthesis() {
    for (arguments, message) in [
        (&["check", "--spec", "setles"][..], "`settles`"),
        (&["check", "--formula", "crashed[30]"], "<formula>"),
        (&["run", "--start", "crushed[0]"], "crushed"),
        (&["graph", "--time", "91"], "from 0 to 90"),
        (&["synth", "-o", "missing/program.kbp"], "folder does not exist"),
    ] {
        kbp(&[arguments, &HUGE, &["--timeout", "60"]].concat()).assert_stops(2, message);
    }
}

#[test]
fn the_cudd_engine_works_or_says_how_to_get_it() {
    let outcome = kbp(&["check", "muddy.kbp", "--count-states", "--engine", "cudd"]);
    if cfg!(feature = "cudd") {
        assert_eq!(outcome, kbp(&["check", "muddy.kbp", "--count-states"]));
    } else {
        outcome.assert_stops(2, "cargo install kbp-cli --features cudd");
    }
}

#[test]
fn limits_give_3() {
    let huge = |flag| kbp(&[&["check", "--json", flag], &HUGE[..]].concat());
    huge("--timeout=0.3").assert_stops(3, "reached the time limit while");
    huge("--max-memory=4").assert_stops(3, "reached the memory limit while");
    kbp(&["graph", "sum_product.kbp"]).assert_stops(3, "too many for a picture");
}

#[test]
fn the_time_limit_covers_a_wait_for_input() {
    let (reader, _writer) = std::io::pipe().unwrap();
    let outcome = Outcome::of(command(&["check", "-", "--timeout=0.1"]).stdin(reader), "");
    outcome.assert_stops(3, "time limit while reading the system");
}

#[cfg(target_os = "linux")]
#[test]
fn a_gibibyte_of_address_space_is_enough_and_less_than_the_work_needs_is_a_limit() {
    let within = |mebibytes: usize, arguments: &[&str], input: &str| {
        let mut shell = std::process::Command::new("sh");
        let script = format!("ulimit -v {} && exec \"$@\"", mebibytes << 10);
        shell.args(["-c", &script, "sh", env!("CARGO_BIN_EXE_kbp"), "check"]);
        Outcome::of(crate::in_models(&mut shell, arguments), input)
    };
    let defs: String = (1..2000).map(|at| format!("def d{at} = !d{};", at - 1)).collect();
    let deep = format!("system s {{ def d0 = false; {defs} spec deep: d1999; }}");
    // A stack of a gibibyte would just fit in the second, and leave no room for the rest.
    for mebibytes in [1024, 1200] {
        assert_eq!(within(mebibytes, &["muddy.kbp"], ""), kbp(&["check", "muddy.kbp"]));
        assert!(within(mebibytes, &["-"], &deep).result().ends_with("deep: holds\n"));
    }
    within(1024, &["muddy.kbp", "--engine=oxidd"], "").assert_stops(3, "memory limit");
    let product = "system s {
        environment { var a: 0..1000000; var b: 0..1000000; var c: 0..1000000000000; }
        spec hard: a * b != c;
    }";
    within(300, &["-", "--json"], product).assert_stops(3, "memory limit");
}

#[test]
fn a_profile_goes_to_standard_error_and_leaves_the_result_alone() {
    let run = |flags: &[&str]| {
        let arguments = [&["check", "-", "--json"], flags].concat();
        let model = concat!(env!("CARGO_MANIFEST_DIR"), "/../models/election.kbp");
        command(&arguments).stdin(std::fs::File::open(model).unwrap()).output().unwrap()
    };
    let (plain, profiled) = (run(&[]), run(&["--profile"]));
    assert!(plain.status.success() && plain.stderr.is_empty());
    assert_eq!((profiled.status, profiled.stdout), (plain.status, plain.stdout));
    let table = String::from_utf8(profiled.stderr).unwrap();
    assert!(table.contains("of work went:") && table.contains("BDD nodes at each time"), "{table}");
}
