//! Exported agents compile on their own, and act as the simulator's do.

mod compare;
#[path = "../common/linking.rs"]
mod linking;
mod record;
mod rustc;

use std::fs;
use std::path::{Path, PathBuf};

use kbp::{Error, View, untyped};

use crate::compare::Comparison;
use crate::rustc::Folder;

const RUNS: u64 = 1000;

/// The models that get fewer runs, with smaller params where the declared ones are slow.
const SMALLER: &[(&str, &[(&str, i64)])] = &[
    ("byzantine", &[]),
    ("eventual", &[("N", 3)]),
    ("gossip", &[("N", 3), ("CALLS", 3)]),
    ("hands", &[]),
    ("muddy_silence", &[("N", 3)]),
    ("omissions", &[]),
    ("receiving", &[]),
    ("sequence", &[("L", 2), ("ROUNDS", 4)]),
    ("waste", &[("N", 3), ("T", 1)]),
];

fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

fn export(text: &str) -> String {
    untyped::model("system.kbp", text).synthesize().unwrap().export().unwrap()
}

fn compare_models(view: View) {
    let mut comparison = Comparison::new(&view.to_string());
    let files = fs::read_dir(path("models")).unwrap().map(|entry| entry.unwrap().path());
    for file in files.filter(|file| file.extension().is_some_and(|it| it == "kbp")) {
        let name = file.file_stem().unwrap().to_str().unwrap();
        let text = fs::read_to_string(&file).unwrap();
        let smaller = SMALLER.iter().find(|entry| entry.0 == name);
        let params = smaller.map_or(&[][..], |entry| entry.1).iter();
        let model = untyped::model(name, &text).view(view);
        let model = params.fold(model, |model, &(param, value)| model.param(param, value));
        let runs = if smaller.is_some() { RUNS / 5 } else { RUNS };
        comparison.add(name, &text, &model.synthesize().unwrap(), runs);
    }
    comparison.assert_agreement();
}

#[test]
fn models_act_as_simulated_under_the_clock_view() {
    compare_models(View::Clock);
}

#[test]
fn models_act_as_simulated_under_recall() {
    compare_models(View::Recall);
}

#[test]
fn loops_choices_and_odd_names_act_as_simulated() {
    let looping = include_str!("systems/looping.kbp");
    let mut comparison = Comparison::new("constructs");
    for (name, text) in [
        ("looping", looping),
        ("choices", include_str!("systems/choices.kbp")),
        ("names", include_str!("systems/names.kbp")),
    ] {
        comparison.add(name, text, &untyped::model(name, text).synthesize().unwrap(), RUNS);
    }
    let cut = untyped::model("cut", looping).view(View::Recall).steps(7).synthesize().unwrap();
    comparison.add("cut", looping, &cut, RUNS);
    let is_exhausted = |outcomes| comparison.input().contains(&format!("\t{outcomes}\t"));
    assert!((2..10).any(is_exhausted), "no choice has shown all its outcomes");
    comparison.assert_agreement();
}

#[test]
fn loops_under_recall_act_as_simulated() {
    let mut comparison = Comparison::new("endless");
    for (name, text) in [
        ("looping", include_str!("systems/looping.kbp").to_owned()),
        ("robot", include_str!("../../models/robot.kbp").replace("repeat STEPS", "loop")),
        ("sequence", include_str!("../../models/sequence.kbp").replace("repeat ROUNDS", "loop")),
    ] {
        let system = untyped::model(name, &text).view(View::Recall).synthesize().unwrap();
        comparison.add(name, &text, &system, RUNS / 5);
    }
    comparison.assert_agreement();
}

#[test]
fn data_and_branches_act_as_simulated() {
    let mut comparison = Comparison::new("data");
    let text = include_str!("systems/data.kbp");
    comparison.add("data", text, &untyped::model("data", text).synthesize().unwrap(), RUNS / 4);
    comparison.assert_agreement();
}

#[test]
fn data_converts_to_the_types_of_the_macro_and_is_checked() {
    let (folder, text) = (Folder::new("converting"), include_str!("systems/data.kbp"));
    let system = untyped::model("data.kbp", text).synthesize().unwrap();
    folder.write("data.kbp", text);
    folder.write("converting.rs", &system.export_with_conversions("crate::data").unwrap());
    folder.run_with_kbp(include_str!("programs/data.rs"));

    for path in ["", "data; fn f() {}", "crate::", "1st"] {
        assert!(matches!(system.export_with_conversions(path), Err(Error::Argument { .. })));
    }
}

#[test]
fn a_tuple_may_be_as_long_as_rust_derives_for() {
    let export = |fields: usize| {
        let text = format!("system s {{ protocol P {{ var x: ({}); }} }}", "bool,".repeat(fields));
        untyped::model("s.kbp", &text).synthesize().unwrap().export()
    };
    Folder::new("tuple").library("2024", &export(12).unwrap());
    assert!(export(13).unwrap_err().to_string().contains("use a struct"));
}

#[test]
fn bad_input_is_an_error_value() {
    let folder = Folder::new("edges");
    folder.library("2018", &export(include_str!("systems/edges.kbp")));
    folder.run(include_str!("programs/edges.rs"), "");
}

#[test]
fn an_unused_private_module_gives_no_warning() {
    let folder = Folder::new("private");
    folder.write("exported.rs", &export(include_str!("systems/choices.kbp")));
    folder.library("2021", "#![no_std]\n#![forbid(unsafe_code)]\nmod exported;");
}

#[test]
fn code_does_not_grow_with_equal_steps_or_members() {
    let lines = |size: usize| {
        let text = format!(
            "system s {{ view clock; protocol P[i in 0..{size} / 10] {{
                actions A, B;
                repeat {size} {{ step {{ emit A; }} step {{ emit B; }} }}
            }} }}"
        );
        export(&text).lines().count()
    };
    assert_eq!(lines(20), lines(200));
}

#[test]
fn the_example_has_a_fresh_export() {
    let read = |file| fs::read_to_string(path(file)).unwrap().replace("\r\n", "\n");
    assert!(
        read("examples/exported/election.rs") == export(&read("models/election.kbp")),
        "run `cargo run -p kbp-cli -- export models/election.kbp -o examples/exported/election.rs`"
    );
}

/// The program at this position among those of the manual that need an export.
fn manual_program(position: usize) -> String {
    let manual = fs::read_to_string(path("docs/export.md")).unwrap();
    manual.split("```rust,ignore").nth(position + 1).unwrap().split("```").next().unwrap().into()
}

#[test]
fn the_manual_uses_an_export_rightly() {
    let folder = Folder::new("manual");
    folder.write("robot.rs", &export(&fs::read_to_string(path("models/robot.kbp")).unwrap()));
    folder.library("2024", "");
    assert_eq!(folder.run(&manual_program(0), ""), "halts at reading 3\n");
}

#[test]
fn the_manual_converts_rightly() {
    let (folder, text) = (Folder::new("meeting"), include_str!("../../models/election.kbp"));
    let system = untyped::model("election.kbp", text).synthesize().unwrap();
    folder.write("election.kbp", text);
    folder.write("agents.rs", &system.export_with_conversions("crate::election").unwrap());
    folder.run_with_kbp(&manual_program(1));
}
