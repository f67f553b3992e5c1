//! `--replay`, and the flags of `graph`.

use std::fs;

use crate::{ENDLESS, Outcome, kbp, piped};

const THREE: [&str; 3] = ["muddy.kbp", "--set=N=3", "--view=clock"];

fn on_three(command: &str, flags: &[&str], input: &str) -> Outcome {
    piped(&[&[command], &THREE[..], flags].concat(), input)
}

#[test]
fn what_each_command_saves_is_printed_again() {
    let (table, ticks) =
        (on_three("run", &["--seed=4"], ""), on_three("run", &["--seed=4", "--json"], ""));
    assert_eq!(on_three("run", &["--replay=-"], &ticks.stdout), table);
    assert_eq!(on_three("run", &["--replay=-", "--json"], &ticks.stdout), ticks);
    let why = on_three("explain", &["Child[0].knows(muddy[0])", "--seed=4", "--json"], "");
    assert_eq!(on_three("run", &["--replay=-"], &why.stdout), table);
    assert_eq!(
        on_three("explain", &["Child[0].knows(muddy[0])", "--replay=-", "--json"], &ticks.stdout),
        why
    );

    let report = on_three("check", &["--json"], "").json();
    let again = on_three("run", &["--replay=-", "--json"], &report.to_string()).result();
    let again: Vec<serde_json::Value> = again.lines().map(|it| it.parse().unwrap()).collect();
    assert_eq!(report["specs"][1]["counterexample"]["run"]["ticks"], serde_json::json!(again));
    // Under recall the children go on saying yes.
    let recall = piped(&["run", "muddy.kbp", "--replay=-"], report.to_string());
    recall.assert_stops(2, "at time 0, `muddy` cannot be");
    recall.assert_stops(2, "saved with N = 3 and the clock view");
}

/// The files were written by version 0.1.0, and have no version of their own.
#[test]
fn runs_of_the_first_release_are_read() {
    let cases = [
        ("election.kbp", "run.jsonl", "Node[0]: Send(3)"),
        ("muddy.kbp", "explain.json", "muddy = [true, true, false, false]"),
        ("robot.kbp", "check.json", "position = 2"),
    ];
    for (model, file, fragment) in cases {
        let path = format!("{}/tests/saved/{file}", env!("CARGO_MANIFEST_DIR"));
        let table = kbp(&["run", model, "--view=recall", "--replay", &path]).result();
        assert!(table.contains(fragment), "{table}");
    }
    let explanation = include_str!("../saved/explain.json");
    let explanation: kbp_runtime::Explanation<kbp_runtime::untyped::System> =
        serde_json::from_str(explanation).unwrap();
    assert!(explanation.to_string().contains("Child[0] cannot rule out"), "{explanation}");
}

#[test]
fn a_wrong_run_is_refused_and_no_file_is_lost() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved.jsonl");
    let saved = piped(&["run", "-", "--json", "--ticks=5"], ENDLESS).result();
    let replay = |text: &[u8], flags: &[&str]| {
        fs::write(&path, text).unwrap();
        piped(&[&["run", "-", "--replay", path.to_str().unwrap()], flags].concat(), ENDLESS)
    };
    let wrong =
        saved.replace(r#"{"time":3,"state":{"count":0}"#, r#"{"time":3,"state":{"count":2}"#);
    replay(wrong.as_bytes(), &[]).assert_stops(2, "at time 3, ");
    // As Windows PowerShell's `>` writes it.
    let wide: Vec<_> =
        format!("\u{feff}{saved}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(replay(&wide, &["--json"]).result(), saved);
    replay(saved.as_bytes(), &["-o", path.to_str().unwrap()])
        .assert_stops(2, "it is the saved run");
    assert_eq!(fs::read_to_string(&path).unwrap(), saved);
    replay(saved.as_bytes(), &["--seed=1"]).assert_stops(2, "cannot be used with");
    piped(&["run", "-", "--replay=-"], ENDLESS).assert_stops(2, "standard input");
    piped(&["run", "muddy.kbp", "--replay=-"], r#"{"specs": []}"#)
        .assert_stops(2, "counterexample");
}

#[test]
fn a_graph_may_be_of_one_agent_or_near_a_run() {
    let edges = |flags: &[&str]| on_three("graph", flags, "").result().matches(" -- ").count();
    assert_eq!((edges(&[]), edges(&["--agent=Child[0]"])), (9, 3));
    assert_eq!(edges(&["--near", "--start=muddy_count == 3"]), 3);
    assert_eq!(edges(&["--near=1", "--start=muddy_count == 1"]), 2);
    on_three("graph", &["--seed=1"], "").assert_stops(2, "--near");
}
