//! The public types. They turn typed values into rows of integers and back, and hold no logic.

mod agent;
pub mod codec;
mod data;
mod diagnostic;
mod error;
mod explanation;
mod implementation;
pub mod inspect;
mod knowledge_tests;
mod model;
mod moves;
mod pins;
mod profile;
mod run;
mod saved;
mod session;
mod simulator;
mod sizes;
mod spread;
pub mod untyped;
mod validate;
mod verdict;
mod worlds;

use std::fmt::Debug;

pub use agent::Agent;
pub use diagnostic::{Diagnostic, Position};
pub use error::{Error, Fault};
pub use explanation::{Doubt, Explanation};
pub use implementation::{Count, Implementation, Program};
pub use model::Model;
pub use moves::{Choice, Move, Moves};
pub use profile::Profile;
pub use run::{Run, Tick};
pub use simulator::{Simulation, Simulator};
pub use verdict::Verdict;
pub use worlds::{Picture, Possibilities};

use self::codec::{ActionReader, InputReader, Pins, StateReader};
use crate::value::Value;

/// A synthesized system, such as the `muddy::System` that `kbp!` generates. It dereferences to
/// its [`Implementation`].
///
/// Name this trait to write code for any system. Only kbp implements it.
pub trait System:
    Sized + std::ops::Deref<Target = Implementation<Self>> + Send + Sync + 'static
{
    /// The value of every variable.
    type State: Clone + Debug + Eq + Send + Sync;
    /// What every agent does in one tick.
    type Actions: Clone + Debug + Eq + Send + Sync;
    /// Values for some variables.
    type Partial: Clone + Debug + Default + Send + Sync;

    #[doc(hidden)]
    fn __wrap(implementation: Implementation<Self>) -> Self;
    /// Its model under the default params, unless it is untyped.
    #[doc(hidden)]
    fn __model() -> Option<Model<Self>> {
        None
    }
    #[doc(hidden)]
    fn __state(reader: &StateReader<'_>) -> Self::State;
    #[doc(hidden)]
    fn __actions(reader: &ActionReader<'_>) -> Self::Actions;
    #[doc(hidden)]
    fn __pins(partial: Self::Partial) -> Pins;
    /// The environment's variables, each pinned whole.
    #[doc(hidden)]
    fn __environment(state: &Self::State) -> Pins;
}

/// A protocol, such as the `muddy::Child` that `kbp!` generates. A value of it holds one agent's
/// own variables.
///
/// Name this trait to write code for any protocol. Only kbp implements it.
pub trait Protocol: Sized + 'static {
    /// The system that it is part of.
    type System: System;
    /// What an agent observes and reads at one time.
    type Observation: Clone + Debug + Eq + Send + Sync;
    /// What an agent can do.
    type Action: Clone + Debug + Eq + Send + Sync;

    /// The variables of the agent at this position among all agents.
    #[doc(hidden)]
    fn __read(reader: &StateReader<'_>, agent: usize) -> Self;
    /// Its variables, as declared.
    #[doc(hidden)]
    fn __write(&self) -> Vec<Value>;
    #[doc(hidden)]
    fn __action(reader: &ActionReader<'_>, agent: usize) -> Option<Self::Action>;
    #[doc(hidden)]
    fn __observation(reader: &InputReader<'_>) -> Self::Observation;
    /// The fields of an observation, in the order of `inputs_of`.
    #[doc(hidden)]
    fn __inputs(observation: &Self::Observation) -> Vec<Value>;
}
