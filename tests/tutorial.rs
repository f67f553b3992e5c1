//! Follows the tutorial to the letter: makes each edit that it asks for, and builds and runs the
//! result.

#[path = "common/linking.rs"]
mod linking;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

const TUTORIAL: &str = include_str!("../docs/tutorial.md");

fn blocks(language: &str) -> Vec<String> {
    let text = TUTORIAL.replace('\r', "");
    let fence = format!("```{language}\n");
    text.split(&fence).skip(1).map(|rest| rest.split("```").next().unwrap().into()).collect()
}

fn words(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_has(text: &str, excerpt: &str) {
    assert!(words(text).contains(&words(excerpt)), "expected\n{excerpt}\nin\n{text}");
}

#[track_caller]
fn edited(program: &str, instruction: &str, (old, times): (&str, usize), new: &str) -> String {
    assert_has(TUTORIAL, instruction);
    assert_eq!(program.matches(old).count(), times);
    program.replace(old, new)
}

fn build(name: &str, program: &str) -> (PathBuf, Output) {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::write(path.with_extension("rs"), program).unwrap();
    let output = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()))
        .args(["--edition=2024", "-Dwarnings", "--out-dir", env!("CARGO_TARGET_TMPDIR")])
        .args(linking::arguments())
        .arg(path.with_extension("rs"))
        .output();
    (path, output.unwrap())
}

/// Whether each program succeeds, and all that it prints. They are linked as one, to save time.
fn run<const N: usize>(programs: [&str; N]) -> [(bool, String); N] {
    let modules = programs.iter().enumerate().map(|(at, program)| {
        format!("mod stage{at} {{ {} }}\n", program.replace("fn main", "pub fn main"))
    });
    let mains = (0..N).map(|at| format!("stage{at}::main,"));
    let (modules, mains) = (String::from_iter(modules), String::from_iter(mains));
    let main = format!("[{mains}][std::env::args().count() - 1]().unwrap()");
    let (path, built) = build("tutorial", &format!("{modules} fn main() {{ {main} }}"));
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    std::array::from_fn(|at| {
        let output = Command::new(&path).args(vec!["next"; at]).output().unwrap();
        (
            output.status.success(),
            String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        )
    })
}

#[test]
fn each_edit_does_what_the_tutorial_says() {
    let [first, second, endless] = blocks("rust").try_into().unwrap();
    let [refusal, program, failure, explanation] = blocks("text").try_into().unwrap();

    let instruction = "Try `if tired` in the standby, in place of `if knows(tired)`";
    let peeking = edited(&first, instruction, ("if knows(tired)", 1), "if tired");
    assert_has(&String::from_utf8(build("peeking", &peeking).1.stderr).unwrap(), &refusal);

    let fixed =
        edited(&second, "Change both `repeat 2` to `repeat 3`", ("repeat 2", 2), "repeat 3");
    let unfair = edited(&endless, "Remove the `fair` line", ("fair link_up;", 1), "");
    let outcomes = run([&first, &second, &fixed, &endless, &unfair]);
    let successes = outcomes.each_ref().map(|outcome| outcome.0);
    assert_eq!(successes, [true, true, true, true, false], "{outcomes:#?}");
    let [first, second, fixed, _, unfair] = outcomes.map(|outcome| outcome.1);

    for (printed, excerpts) in [
        (first, [&*program, "no_coup: holds", &failure]),
        (second, ["no_gap: holds", "retires: fails", &explanation]),
        (fixed, ["no_gap: holds", "retires: holds", "next retired = true;"]),
        (unfair, ["panicked", "retires: fails", "link_up = false"]),
    ] {
        excerpts.iter().for_each(|excerpt| assert_has(&printed, excerpt));
    }
}
