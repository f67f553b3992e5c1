//! Files in the languages of MCMAS and MCK.

use std::fs;

use serde_json::{Value, json};

use crate::{kbp, model, piped};

const CROSSING: &str = "import/crossing.ispl";

fn verdicts(stdout: &str) -> Vec<bool> {
    let report: Value = serde_json::from_str(stdout).unwrap();
    report["specs"].as_array().unwrap().iter().map(|spec| spec["holds"] == true).collect()
}

#[test]
fn a_skipped_formula_is_listed_and_the_status_is_not_0() {
    let reason = "kbp does not decide formulas about strategies";
    let report = kbp(&["check", CROSSING, "--json"]);
    assert_eq!((report.status, verdicts(&report.stdout)), (1, vec![true, true, true, false]));
    assert_eq!(report.json()["skipped"], json!([{"name": "formula_5", "reason": reason}]));

    let some = kbp(&["check", CROSSING, "--spec", "formula_5", "--spec", "formula_1"]);
    let end = format!("formula_1: holds\nformula_5: skipped: {reason}\n  --> {CROSSING}:74:3\n");
    assert!(some.status == 4 && some.stdout.ends_with(&end), "{some:?}");
    let one = kbp(&["check", CROSSING, "--spec", "formula_1", "--json"]);
    assert_eq!((one.status, one.json().get("skipped")), (0, None));
}

#[test]
fn a_spec_of_our_own_that_cannot_be_decided_is_skipped_too() {
    let text = "system s { view clock; protocol A { loop { step {} } }
        spec far under recall: always(A.knows(A.x)); spec near under recall: next(A.knows(A.x)); }";
    let report =
        piped(&["check", "-", "--json"], text.replace("{ loop", "{ var x: bool = true; loop"));
    assert_eq!((report.status, verdicts(&report.stdout)), (4, vec![true]));
    assert!(report.stdout.contains(r#""skipped":[{"name":"far","reason":"#), "{report:?}");
}

#[test]
fn warnings_and_reasons_are_in_the_terms_of_the_file() {
    let text = model(CROSSING).replace("<trains> F", "CTL* E G east_inside or F");
    let outcome = piped(&["check", "-", "--format", "ispl"], text);
    let warning = "warning: formula_5 is read as `can(always(east_inside || eventually(";
    assert!(outcome.stderr.starts_with(warning), "{outcome:?}");

    let text = r#"x : Bool agent A "p" () spec_spr = G Knows A x protocol "p" () begin do True -> skip od end"#;
    let outcome = piped(&["check", "-", "--format", "mck"], text);
    assert!(outcome.status == 4 && outcome.stdout.contains("write `X k`"), "{outcome:?}");
}

#[test]
fn a_label_is_shown_with_its_spec() {
    let arguments = ["check", "import/election.mck", "--spec", "spec_1"];
    assert!(kbp(&arguments).result().ends_with("spec_1 \"never too low\": holds\n"));
    let report = kbp(&[&arguments[..], &["--json"]].concat()).json();
    assert_eq!(
        report["specs"],
        json!([{"name": "spec_1", "holds": true, "label": "never too low"}])
    );
}

#[test]
fn what_import_and_synth_print_gives_the_same_verdicts() {
    for file in [CROSSING, "import/election.mck"] {
        let wanted = verdicts(&kbp(&["check", file, "--json"]).stdout);
        for command in ["import", "synth"] {
            let printed = kbp(&[command, file]);
            assert_eq!(
                (printed.status, printed.stderr.contains("formula_5 is left out")),
                (0, file == CROSSING)
            );
            assert_eq!(verdicts(&piped(&["check", "-", "--json"], printed.stdout).stdout), wanted);
        }
    }
    let deep = format!("x : Bool spec_obs = {} x", "EX ".repeat(200));
    piped(&["import", "-", "--format", "mck"], deep).assert_stops(2, "<translation>");
    kbp(&["import", "robot.kbp"]).assert_stops(2, "--format ispl");
}

#[test]
fn the_other_commands_use_the_names_of_the_file() {
    let run = kbp(&["run", CROSSING, "--ticks", "0", "--json"]).json();
    assert_eq!(
        Vec::from_iter(run["state"].as_object().unwrap().keys()),
        ["Environment.east", "Environment.west", "East.place", "West.place"]
    );
    let formula = "Environment.east == west && East.knows(East.place == Place::waiting)";
    assert_eq!(kbp(&["explain", CROSSING, formula, "--json"]).json()["holds"], true);
    assert!(kbp(&["graph", "import/muddy.mck"]).result().contains("Child3"));
    assert!(kbp(&["export", "import/muddy.mck"]).result().contains("pub struct Child3"));
    assert!(kbp(&["export", CROSSING]).result().contains("pub struct East"));
}

#[test]
fn files_are_read_as_people_save_them() {
    let (folder, text) = (tempfile::tempdir().unwrap(), model(CROSSING));
    let saved = [
        ("dos.ISPL", [b"\xef\xbb\xbf", text.replace('\n', "\r\n").as_bytes(), b"\x1a"].concat()),
        ("mac.Ispl", [b"-- caf\xe9\r", text.replace('\n', "\r").as_bytes()].concat()),
        (
            "1 wide.ispl",
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ),
    ];
    for (name, bytes) in saved {
        let path = folder.path().join(name);
        fs::write(&path, &bytes).unwrap();
        for outcome in [
            kbp(&["check", path.to_str().unwrap(), "--json"]),
            piped(&["check", "-", "--format", "ispl", "--json"], &bytes),
        ] {
            assert_eq!(verdicts(&outcome.stdout), [true, true, true, false], "{name}");
        }
    }
    assert!(
        piped(&["import", "-", "--format", "mck"], b"-- caf\xe9\nx : Bool")
            .result()
            .starts_with("// café\n")
    );
}

#[test]
fn a_protocol_may_be_in_a_file_beside_the_script() {
    let (folder, text) = (tempfile::tempdir().unwrap(), model("import/election.mck"));
    let (script, protocol) = text.split_at(text.find("protocol \"elect\"").unwrap());
    let (path, beside) = (folder.path().join("ring.MCK"), folder.path().join("elect.txt"));
    fs::write(&path, script).unwrap();
    let check = || kbp(&["check", path.to_str().unwrap(), "--json"]);
    check().assert_stops(2, "put it in a file `elect`");
    fs::write(&beside, protocol).unwrap();
    assert_eq!(verdicts(&check().result()), [true; 3]);
    fs::write(&beside, protocol.replace("presumed: Leader", "presumed: Loader")).unwrap();
    check().assert_stops(2, "elect.txt:4:11");
}
