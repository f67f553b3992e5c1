//! The sizes past which a system is refused, and the stack that those sizes need.

use std::cell::Cell;
use std::sync::OnceLock;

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

/// How much the process may map, where `ulimit -v` or `ulimit -d` has limited that.
#[must_use]
pub fn address_space() -> Option<usize> {
    static BYTES: OnceLock<Option<usize>> = OnceLock::new();
    *BYTES.get_or_init(|| {
        let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
        let soft_limit = |name| {
            let values = limits.lines().find_map(|line| line.strip_prefix(name))?;
            values.split_whitespace().next()?.parse().ok()
        };
        ["Max address space", "Max data size"].into_iter().filter_map(soft_limit).min()
    })
}

/// Runs recursive work on a stack that is deep enough for any system within the limits.
///
/// The stack takes at most a quarter of the [`address_space`].
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    thread_local!(static IS_DEEP: Cell<bool> = const { Cell::new(false) });
    if IS_DEEP.get() {
        return work();
    }
    let bytes = address_space().map_or(DEEP_STACK_BYTES, |all| DEEP_STACK_BYTES.min(all / 4));
    let mut work = Some(work);
    let mut run = || work.take().map(|work| work());
    // A machine with little memory refuses to promise so much.
    let result = [bytes, bytes / 4, bytes / 16].into_iter().find_map(|bytes| {
        std::thread::scope(|scope| {
            let builder = std::thread::Builder::new().name("kbp".into()).stack_size(bytes);
            let run = || {
                IS_DEEP.set(true);
                run()
            };
            let thread = builder.spawn_scoped(scope, run).ok()?;
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    });
    // Where no thread can be had, the caller's stack still serves ordinary systems.
    result.or_else(run).expect("the work runs exactly once")
}
