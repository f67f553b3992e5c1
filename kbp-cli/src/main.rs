//! The `kbp` command.
fn main() {}
