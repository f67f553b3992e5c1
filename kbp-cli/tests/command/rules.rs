//! `kbp synth --for`.

use crate::{kbp, model, piped};

#[test]
fn the_readme_shows_what_floodset_prints() {
    let arguments = ["synth", "floodset.kbp", "--for", "N=3..=5", "--for", "T=1..3"];
    let program = kbp(&arguments).result();
    let readme = model("../README.md");
    let (_, shown) = readme.split_once("--for N=3..=5 --for T=1..=2\n").unwrap();
    for line in shown.lines().take_while(|&line| line != "```").filter(|&line| line != "…") {
        assert!(program.lines().any(|printed| printed.trim() == line.trim()), "{line}\n{program}");
    }
    piped(&["check", "-", "--set", "N=4", "--set", "T=3"], program).result();
}

#[test]
fn no_rule_is_status_3_and_bad_sizes_are_status_2() {
    let primes = "system primes { param N = 4; environment { var x: 2..=N; }
        protocol A { actions Go; step { if possible(x < N && N % x == 0) { emit Go; } } } }";
    piped(&["synth", "-", "--for", "N=3,4"], primes).assert_stops(3, "no one rule for `possible(");
    let mistakes = [
        (&["--for", "N"][..], "N=3..=5"),
        (&["--for", "N=3.."], "N=3..=5"),
        (&["--for", "N=5..=3"], "no values"),
        (&["--for", "N=3..=4", "--set", "N=3"], "both"),
    ];
    for (arguments, fragment) in mistakes {
        piped(&[&["synth", "-"], arguments].concat(), primes).assert_stops(2, fragment);
    }
}

#[test]
fn a_loop_under_recall_is_printed_checked_and_run_or_is_status_3() {
    let system = model("sequence.kbp").replace("repeat ROUNDS", "loop");
    let program = piped(&["synth", "-"], &system).result();
    assert!(program.contains("under the recall view, proved for all time"), "{program}");
    for text in [&system, &program] {
        assert!(piped(&["check", "-"], text).result().contains("never_common: holds"));
        assert!(piped(&["run", "-"], text).result().contains("Sender: Send(0, "));
        assert!(piped(&["export", "-"], text).result().contains("pub struct Sender {"));
    }
    let wide = "system wide { environment { var x: 0..2000000; var y: bool; }
        protocol A { observes x; actions Go; loop { step { if knows(y) { emit Go; } } } } }";
    piped(&["synth", "-"], wide).assert_stops(3, "no finite implementation of `wide`");
}

#[test]
fn imported_models_are_printed_and_exported() {
    for (file, specs) in
        [("import/crossing.ispl", 4), ("import/election.mck", 3), ("import/muddy.mck", 0)]
    {
        let verdicts = |output: &str| {
            let ends = output.lines().filter_map(|line| line.rsplit(' ').next());
            Vec::from_iter(ends.filter(|&end| end == "holds" || end == "fails").map(str::to_owned))
        };
        let (program, own) =
            (kbp(&["synth", file]).stdout, verdicts(&kbp(&["check", file]).stdout));
        assert_eq!(own.len(), specs);
        assert_eq!(verdicts(&piped(&["check", "-"], program).result()), own, "{file}");
        assert!(kbp(&["export", file]).result().contains("pub fn act("));
    }
}
