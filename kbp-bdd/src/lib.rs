//! Reduced ordered binary decision diagrams with complement edges, for one thread.
//!
//! This crate is internal to [kbp](https://docs.rs/kbp) and has no stable interface.
//!
//! Nodes lie in one row, each after its children, and are not counted: the caller keeps the edges
//! that it needs, and hands them to [`Manager::collect`]. Tables start small and grow in the middle
//! of an operation, so no work is done twice for lack of room.

mod apply;
mod cache;
mod inspect;
mod manager;
mod nodes;
mod sift;
#[cfg(test)]
mod tests;

pub use self::apply::Apply;
pub use self::manager::Manager;
pub use self::nodes::Edge;

/// A variable. Its number says nothing about its place in the order.
pub type Var = u32;

/// Why an operation has no result. The manager stays usable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stopped {
    /// The tables would outgrow the memory limit, or the system has no more to give.
    Full,
    /// The caller said to stop.
    Interrupted,
}

/// A row of so many copies of a value, if the system has the memory.
fn filled<T: Clone>(length: usize, value: T) -> Result<Vec<T>, Stopped> {
    let mut row = Vec::new();
    row.try_reserve_exact(length).map_err(|_| Stopped::Full)?;
    row.resize(length, value);
    Ok(row)
}

/// Mixes three numbers so that all high bits depend on each.
#[inline(always)]
fn hash(a: u32, b: u32, c: u32) -> u64 {
    let mixed = (u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 29).wrapping_add(u64::from(c)).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}
