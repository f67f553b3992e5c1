//! The forms that a system's text comes in.

use std::fs;

use crate::{kbp, model, piped};

const CHECK: [&str; 4] = ["check", "-", "--json", "--count-states"];

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    let clean = kbp(&["check", "robot.kbp", "--json", "--count-states"]).result();
    let text = format!("// Gödel’s café\n{}", model("robot.kbp"));
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let with_comment = |comment: &[u8]| [comment, model("robot.kbp").as_bytes()].concat();
    let variants = [
        text.clone().into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        marked.clone().into_bytes(),
        utf16(&text, u16::to_le_bytes),
        utf16(&text, u16::to_be_bytes),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        with_comment(b"/// G\xf6del\x92s caf\xe9\x85\n"),
        with_comment(b"// \x95\x5c\x8e\xa6 \x81\x40\n"),
    ];
    for (at, bytes) in variants.iter().enumerate() {
        assert_eq!(piped(&CHECK, bytes).result(), clean, "variant {at}");
    }
}

#[test]
fn typographic_characters_get_what_to_type() {
    for (formula, typed) in
        [("true ∧ true", "`&&`"), ("¬true", "`!`"), ("1 ≤ 2", "`<=`"), ("2 − 1 == 1", "`-`")]
    {
        piped(&CHECK, format!("system s {{ spec p: {formula}; }}")).assert_stops(2, typed);
        kbp(&["check", "robot.kbp", "--formula", formula]).assert_stops(2, typed);
    }
    piped(&CHECK, b"system s { spec p: \xactrue; }").assert_stops(2, "`!`");
}

#[test]
fn what_is_no_system_is_refused() {
    piped(&CHECK, "").assert_stops(2, "system");
    piped(&CHECK, "\x1b[32msystem s {}\x1b[0m").assert_stops(2, "colour code");
    piped(&CHECK, b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0").assert_stops(2, "is not text");
}

#[test]
fn a_rust_file_gives_its_blocks() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("main.rs");
    let file = path.to_str().unwrap();
    let (robot, muddy) = (model("robot.kbp"), model("muddy.kbp"));
    let text =
        format!("use kbp::kbp;\nkbp! {{ {robot} }}\nfn main() {{ kbp::kbp! {{ {muddy} }} }}");
    fs::write(file, text).unwrap();
    assert_eq!(kbp(&["check", file, "--system", "muddy"]), kbp(&["check", "muddy.kbp"]));
    kbp(&["check", file]).assert_stops(2, "`robot`, `muddy`");
    fs::write(file, "fn main() {}").unwrap();
    kbp(&["check", file]).assert_stops(2, "has no `kbp!` block");
}
