//! The engine, through its public API, against the reference.

mod additions;
mod agents;
mod cases;
mod endless;
mod explanations;
mod faults;
mod moves;
mod prefixes;
mod programs;
mod reductions;
mod simulation;
mod synthesis;
mod translate;
mod verdicts;
