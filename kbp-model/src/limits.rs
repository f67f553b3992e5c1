//! The sizes past which a system is refused, and the stack that those sizes need.

/// How deep brackets, blocks and operators may nest in the text.
pub const NESTING: usize = 256;
/// How deep expressions may nest once definitions are substituted.
pub const EXPANDED_NESTING: usize = 4096;
/// How many operations, elements and steps a system may unroll to.
pub const UNROLLED_SIZE: usize = 4_000_000;
/// How many bits the state may have.
pub const STATE_BITS: usize = 100_000;
/// How many agents a system may have.
pub const AGENTS: usize = 10_000;
/// How many steps a program may have, and how far `next` may look.
pub const STEPS: usize = 1_000_000;
/// How many fields a tuple may have in generated Rust, which derives no traits for longer ones.
pub const RUST_TUPLE: usize = 12;

/// Only the pages that are touched cost memory.
const DEEP_STACK_BYTES: usize = if usize::BITS > 32 { 1 << 30 } else { 1 << 27 };

/// Runs recursive work on a stack that is deep enough for any system within the limits.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut work = Some(work);
    let mut run = || work.take().map(|work| work());
    let result = std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().name("kbp".into());
        let thread = builder.stack_size(DEEP_STACK_BYTES).spawn_scoped(scope, &mut run).ok()?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    // Where no thread can be had, the caller's stack still serves ordinary systems.
    result.or_else(run).expect("the work runs exactly once")
}
