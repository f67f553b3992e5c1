//! The behaviour of generated modules and of the public API.

mod agents;
mod checking;
mod faults;
mod generated;
mod known_answers;
mod limits;
mod loops;
mod serialization;
mod simulator;
mod sizes;
mod support;

// The models are private systems, so only here can every module see them.
include!("models.rs");
