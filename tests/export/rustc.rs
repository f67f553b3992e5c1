//! Compiles and runs exported code, as a user's build would.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;

pub struct Folder(PathBuf);

impl Folder {
    pub fn new(name: &str) -> Self {
        let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("export").join(name);
        fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.0.join(name), text).unwrap();
    }

    fn output(&self, command: &mut Command) -> String {
        let output = command.current_dir(&self.0).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "in {}:\n{errors}", self.0.display());
        String::from_utf8(output.stdout).unwrap()
    }

    fn rustc(&self, edition: &str, arguments: &[&str]) {
        let rustc = std::env::var_os("RUSTC").unwrap_or("rustc".into());
        self.output(
            Command::new(rustc)
                .env("OUT_DIR", &self.0)
                .args(["--edition", edition])
                .args(arguments),
        );
    }

    /// Builds the crate `agents`, with warnings denied and overflow checked.
    pub fn library(&self, edition: &str, root: &str) {
        self.write("agents.rs", root);
        self.rustc(edition, &["--crate-type=lib", "-Dwarnings", "-Coverflow-checks", "agents.rs"]);
    }

    /// Builds a program that uses kbp, with warnings denied, and gives what it prints.
    pub fn run_with_kbp(&self, program: &str) -> String {
        self.write("program.rs", program);
        let [library, dependencies] = crate::linking::arguments();
        self.rustc("2024", &[&library, &dependencies, "-Dwarnings", "program.rs"]);
        self.output(&mut Command::new(self.0.join("program")))
    }

    /// Builds a program that uses that crate, and gives what it prints.
    pub fn run(&self, program: &str, input: &str) -> String {
        self.write("program.rs", program);
        self.write("input.txt", input);
        self.rustc("2024", &["--extern", "agents=libagents.rlib", "program.rs"]);
        let input = File::open(self.0.join("input.txt")).unwrap();
        self.output(Command::new(self.0.join("program")).stdin(input))
    }
}
