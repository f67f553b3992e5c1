//! The `kbp` command, as its users run it.

mod explorer;
mod imports;
mod inputs;
mod models;
mod outputs;
mod replays;
mod rules;
mod runs;
mod statuses;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

/// A counter that one agent watches for ever.
const ENDLESS: &str = "system endless {
    view clock;
    environment {
        var count: 0..3 = 0;
        transition { count = (count + 1) % 3; }
    }
    protocol Watcher {
        observes count;
        actions Say(0..3);
        loop { step { if knows(count > 0) { emit Say(count); } } }
    }
    spec returns: always(eventually(count == 0));
}";

/// No machine finishes this.
const HUGE: [&str; 5] = ["election.kbp", "--set", "N=30", "--set", "STEPS=90"];

fn models() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../models")
}

fn model(name: &str) -> String {
    std::fs::read_to_string(models().join(name)).unwrap().replace("\r\n", "\n")
}

/// The command, in the folder of the models.
fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_kbp"));
    in_models(&mut command, arguments);
    command
}

fn in_models<'c>(command: &'c mut Command, arguments: &[&str]) -> &'c mut Command {
    command.current_dir(models()).args(arguments);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped())
}

#[derive(Debug, PartialEq)]
struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Outcome {
    fn of(command: &mut Command, input: impl AsRef<[u8]>) -> Self {
        let mut child = command.spawn().unwrap();
        // The command may well stop before it has read everything.
        let _ = child.stdin.take().map(|mut stdin| stdin.write_all(input.as_ref()));
        let output = child.wait_with_output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Self { status: output.status.code().unwrap(), stdout, stderr }
    }

    /// Its result, if it gave one and had nothing else to say.
    #[track_caller]
    fn result(self) -> String {
        assert!(self.status < 2 && self.stderr.is_empty(), "{self:?}");
        self.stdout
    }

    #[track_caller]
    fn json(self) -> Value {
        serde_json::from_str(&self.result()).unwrap()
    }

    #[track_caller]
    fn assert_stops(&self, status: i32, message: &str) {
        assert_eq!((self.status, self.stdout.as_str()), (status, ""), "{}", self.stderr);
        assert!(
            self.stderr.starts_with("error") && self.stderr.contains(message),
            "{}",
            self.stderr
        );
        assert!(!self.stderr.contains('\x1b'), "colour or progress off a terminal");
    }
}

fn kbp(arguments: &[&str]) -> Outcome {
    piped(arguments, "")
}

fn piped(arguments: &[&str], input: impl AsRef<[u8]>) -> Outcome {
    Outcome::of(&mut command(arguments), input)
}
