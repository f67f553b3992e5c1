//! An independent check of the engine: a plain interpreter, and random systems to run on both.
#![allow(dead_code, unused_imports, reason = "parts serve only the comparison with the engine")]

mod generate;
mod parsing;
mod reference;
mod selftest;
