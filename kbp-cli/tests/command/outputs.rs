//! Output files and pipes.

use std::fs::{self, File};

use tempfile::TempDir;

use crate::{ENDLESS, Outcome, command, kbp, model, piped};

/// A folder, and in it a file with this text.
fn file_with(text: &str) -> (TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("file").to_str().unwrap().to_owned();
    fs::write(&file, text).unwrap();
    (folder, file)
}

#[track_caller]
fn assert_only_file(folder: &TempDir, text: &str) {
    assert_eq!(fs::read_dir(folder).unwrap().count(), 1);
    assert_eq!(fs::read_to_string(folder.path().join("file")).unwrap(), text);
}

#[test]
fn a_file_gets_what_standard_output_would() {
    let (folder, file) = file_with(&"old ".repeat(10_000));
    for name in ["check", "synth", "export", "run", "graph"] {
        let arguments = [name, "muddy.kbp", "--view=clock"];
        let (plain, filed) = (kbp(&arguments), kbp(&[&arguments[..], &["-o", &file]].concat()));
        assert_eq!(filed.status, plain.status);
        assert_eq!(filed.result(), "");
        assert_only_file(&folder, &plain.result());
    }
}

#[test]
fn a_failure_leaves_the_file_alone() {
    let (folder, file) = file_with("old");
    piped(&["synth", "-", "-o", &file], "system").assert_stops(2, "<stdin>");
    assert_only_file(&folder, "old");
    let for_ever = ["run", "-", "--json", "--ticks=999999999999", "--timeout=0.3", "-o", &file];
    piped(&for_ever, ENDLESS).assert_stops(3, "time limit");
    assert_only_file(&folder, "old");
}

#[test]
fn the_input_is_never_replaced() {
    let (folder, file) = file_with(&model("robot.kbp"));
    let roundabout = folder.path().join(".").join("file");
    kbp(&["synth", &file, "-o", roundabout.to_str().unwrap()]).assert_stops(2, "it is the input");
    let mut redirected = command(&["synth", "-", "-o", &file]);
    Outcome::of(redirected.stdin(File::open(&file).unwrap()), "")
        .assert_stops(2, "it is the input");
    assert_only_file(&folder, &model("robot.kbp"));
}

#[cfg(unix)]
#[test]
fn links_and_permissions_stay() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let (folder, file) = file_with("old");
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    let program = kbp(&["synth", "robot.kbp"]).result();
    for target in ["file", "new"] {
        let link = folder.path().join(format!("to-{target}"));
        symlink(target, &link).unwrap();
        kbp(&["synth", "robot.kbp", "-o", link.to_str().unwrap()]).result();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(folder.path().join(target)).unwrap(), program);
    }
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(unix)]
#[test]
fn dev_stdout_is_standard_output() {
    let arguments = ["synth", "robot.kbp", "-o", "/dev/stdout"];
    let program = kbp(&arguments[..2]).result();
    assert_eq!(kbp(&arguments).result(), program);

    let (folder, file) = file_with("old\n");
    let appending = File::options().append(true).open(file).unwrap();
    Outcome::of(command(&arguments).stdout(appending), "").result();
    assert_only_file(&folder, &format!("old\n{program}"));
}

#[test]
fn a_closed_pipe_changes_no_status() {
    for (arguments, status) in [
        (&["run", "-", "--json", "--ticks=999999999999"][..], 0),
        (&["check", "-", "--formula=false"], 1),
    ] {
        let (_, writer) = std::io::pipe().unwrap();
        let outcome = Outcome::of(command(arguments).stdout(writer), ENDLESS);
        assert_eq!((outcome.status, outcome.stderr.as_str()), (status, ""));
    }
}
