//! Reads the text of a system, however an editor has saved it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::failure::Failure;

const MOST_MEBIBYTES: u64 = 128;

pub struct Input {
    /// What messages call it.
    pub name: String,
    pub text: String,
}

/// Whether a path stands for standard input or standard output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether two paths lead to one ordinary file.
pub fn is_same_file(path: &Path, other: &Path) -> bool {
    path.is_file() && other.is_file() && same_file::is_same_file(path, other).unwrap_or(false)
}

/// Any text. `help` says what it should have been, if it cannot be read.
pub fn read_text(path: &Path, help: &str) -> Result<Input, Failure> {
    let name = if is_dash(path) { "<stdin>".into() } else { path.display().to_string() };
    let unreadable = |why| Failure::input(format!("cannot read {name}: {why}"), help);
    let bytes = bytes(path).map_err(unreadable)?;
    let text = decode(&bytes).replace("\r\n", "\n").replace('\r', "\n");
    if text.contains('\0') {
        let message = format!("{name} is not text in UTF-8, UTF-16 or a code page");
        return Err(Failure::input(message, "save it as plain text, in UTF-8"));
    }
    Ok(Input { name, text })
}

pub fn read(path: &Path) -> Result<Input, Failure> {
    let help =
        "give a .kbp, .ispl or .mck file, a .rs file with `kbp!` blocks, or `-` for standard input";
    let Input { name, text } = read_text(path, help)?;
    let mut after_kbp = text.split("kbp").skip(1);
    if path.extension().is_some_and(|extension| extension == "rs")
        && !after_kbp.any(|rest| rest.trim_start().starts_with('!'))
    {
        let help = "write a system as `kbp! { system name { … } }`, or in a .kbp file";
        return Err(Failure::input(format!("{name} has no `kbp!` block"), help));
    }
    Ok(Input { name, text })
}

fn bytes(path: &Path) -> io::Result<Vec<u8>> {
    let source: Box<dyn Read> =
        if is_dash(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let (mut bytes, most) = (Vec::new(), MOST_MEBIBYTES << 20);
    if source.take(most + 1).read_to_end(&mut bytes)? as u64 > most {
        return Err(io::Error::other(format!("it is larger than {MOST_MEBIBYTES} MiB")));
    }
    Ok(bytes)
}

fn decode(bytes: &[u8]) -> String {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    let bytes = &bytes[mark..];
    if encoding != UTF_8 {
        return encoding.decode_without_bom_handling(bytes).0.into_owned();
    }
    // A wrong guess at the code page can only misspell comments and names, since the rest is ASCII.
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

/// In UTF-16 one byte of each ASCII character is zero, and other text has no zeros.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let zeros = |first| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if (even + odd) * 16 <= bytes.len() => UTF_8,
        (even, odd) if even > odd => UTF_16BE,
        _ => UTF_16LE,
    }
}
