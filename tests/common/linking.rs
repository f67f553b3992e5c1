//! Lets a test compile a program of its own against kbp.

use std::fs;
use std::path::{Path, PathBuf};

/// The build of kbp that this test was linked with: the last one before it.
fn library() -> PathBuf {
    let test = std::env::current_exe().unwrap();
    let age = |path: &Path| path.metadata().unwrap().modified().unwrap();
    let files = fs::read_dir(test.parent().unwrap()).unwrap().map(|entry| entry.unwrap().path());
    let builds = files.filter(|path| {
        let name = path.file_name().unwrap().to_string_lossy();
        name.starts_with("libkbp-") && name.ends_with(".rlib") && age(path) <= age(&test)
    });
    builds.max_by_key(|path| age(path)).expect("cargo has built the library")
}

/// The arguments with which rustc finds it.
pub fn arguments() -> [String; 2] {
    let library = library();
    [
        format!("--extern=kbp={}", library.display()),
        format!("-Ldependency={}", library.parent().unwrap().display()),
    ]
}
