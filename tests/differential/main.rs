//! An independent check of the engine: a plain interpreter, and random systems to run on both.
//!
//! To search further than the tests do, set `PROPTEST_CASES`, and perhaps `PROPTEST_RNG_SEED`.

mod compare;
mod generate;
mod models;
mod parsing;
mod reference;
mod regressions;
mod selftest;
