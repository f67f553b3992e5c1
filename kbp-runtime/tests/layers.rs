//! The runtime's modules depend one way only: each uses just those that `lib.rs` declares before it.

use std::fs;
use std::path::{Path, PathBuf};

/// The source files of a module, but for those that hold only tests.
fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) if path.ends_with("tests.rs") => Vec::new(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

/// The first name of each path that starts at the crate's root, outside comments and tests.
fn used(source: &str) -> Vec<String> {
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    let code = lines.collect::<Vec<_>>().join(" ");
    let name = |path: &str| {
        path.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect()
    };
    let starts = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(group) => group.split(';').next().unwrap_or_default().split(',').map(name).collect(),
        None => vec![name(rest)],
    });
    starts.filter(|name: &String| !name.is_empty()).collect()
}

#[test]
fn each_module_uses_only_those_before_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let library = fs::read_to_string(root.join("lib.rs")).unwrap();
    let modules: Vec<_> =
        library.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    assert_eq!(modules.last(), Some(&"api"));
    let mut breaches = Vec::new();
    // The last may use anything, also what the crate's root exports.
    for (at, module) in modules[..modules.len() - 1].iter().enumerate() {
        for file in files(&root.join(module)) {
            let mut names = used(&fs::read_to_string(&file).unwrap());
            names.retain(|name| !modules[..=at].contains(&name.as_str()));
            breaches.extend(names.iter().map(|name| format!("{} uses {name}", file.display())));
        }
    }
    assert!(breaches.is_empty(), "{}", breaches.join("\n"));
}

#[test]
fn uses_are_found_in_every_form() {
    let source = "use crate::{check, logic};\n// crate::api\nfn f() { crate::engine::g() }";
    assert_eq!(used(source), ["check", "logic", "engine"]);
}
