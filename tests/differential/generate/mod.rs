//! Seeded random systems and formulas, as text. They are well formed, and mostly small.

mod branches;
mod choices;
mod constructs;
mod data;
mod formulas;
mod integers;
mod knowledge;
mod patterns;
mod protocols;
mod rng;
mod secret;
mod statements;
mod system;
mod time;
mod vocabulary;
mod writer;

use std::collections::BTreeSet;

pub use constructs::Construct;
pub use knowledge::{KnowledgeClaim, KnowledgeTest, Member};
pub use rng::Rng;
use writer::Writer;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Fit for the clock view and for recall.
    Bounded,
    /// Like `Bounded`, but with expressions and statements that may fault, in specs too.
    Faulty,
    /// Under the clock view; with a horizon, fit for recall too.
    Looping,
    /// Under the observation view, so its programs, which may loop, test no knowledge.
    Observation,
}

impl Mode {
    pub const ALL: [Self; 4] = [Self::Bounded, Self::Faulty, Self::Looping, Self::Observation];

    fn has_end(self) -> bool {
        matches!(self, Self::Bounded | Self::Faulty)
    }
}

/// The parts of the language that a system may use besides its core.
#[derive(Clone, Copy, Debug, Default)]
pub struct Additions {
    /// Options, tuples, structs, enums with fields, and patterns.
    pub data: bool,
    /// `known`, and free choices in steps.
    pub choosing: bool,
    pub branching: bool,
    /// The past, `until`, `can`, `must` and `example`.
    pub time: bool,
}

/// A system that is well formed for the value that it gives its param.
pub struct Generated {
    pub text: String,
    pub constructs: BTreeSet<Construct>,
    writer: Writer,
}

impl Generated {
    /// A further formula like the system's specs.
    pub fn formula(&self, seed: u64) -> String {
        self.writer_for(seed).spec()
    }

    /// A formula that does not fault, of the shape `A.knows(φ)` or `common(G, φ)`.
    pub fn knowledge_claim(&self, seed: u64) -> KnowledgeClaim {
        self.writer_for(seed).knowledge_claim()
    }

    pub fn knowledge_test(&self, seed: u64) -> KnowledgeTest {
        self.writer_for(seed).knowledge_test()
    }

    fn writer_for(&self, seed: u64) -> Writer {
        let mut writer = self.writer.clone();
        // Mixed with the system's own stream, so that one seed suits all systems.
        writer.rng = Rng::new(seed ^ (writer.rng.below(1 << 30) as u64) << 32);
        writer
    }
}

/// A system of scalars and arrays, whose programs do not branch.
pub fn generate(seed: u64, mode: Mode) -> Generated {
    generate_with(seed, mode, Additions::default())
}

/// A system with at least one of the [`Additions`].
pub fn generate_rich(seed: u64, mode: Mode) -> Generated {
    let drawn = Rng::new(seed).between(1, 15);
    let [data, choosing, branching, time] = [1, 2, 4, 8].map(|bit| drawn & bit != 0);
    generate_with(seed, mode, Additions { data, choosing, branching, time })
}

fn generate_with(seed: u64, mode: Mode, additions: Additions) -> Generated {
    let mut rng = Rng::new(seed ^ (mode as u64) << 56);
    let mut writer = Writer {
        members: rng.pick(&[2, 2, 2, 2, 3]),
        rng,
        mode,
        additions,
        used: BTreeSet::new(),
        environment: Vec::new(),
        protocols: Vec::new(),
        has_defs: false,
        branching: 1,
        knowledge_count: 0,
        temporal_count: 0,
    };
    Generated { text: writer.system(), constructs: writer.used.clone(), writer }
}
