//! A CUDD manager and counted references to its nodes, behind a safe interface.
//!
//! The library is CUDD 2.5.1 from `cudd2-sys`, while the declarations of `cudd-sys` are those of
//! 3.0. Every function that is called here has the same signature in both.
//!
//! Left alone, CUDD collects and reorders in the middle of operations. Here it does either only
//! when told to, so its count of nodes measures work and no operation starts again unseen.

#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::{c_char, c_int, c_long, c_uint, c_void};
use std::marker::PhantomData;
use std::ptr::{self, NonNull};
use std::rc::Rc;
use std::sync::{Mutex, Once, PoisonError};

use cudd_sys::cudd::{self as c, Cudd_HookType, Cudd_ReorderingType};
use cudd_sys::{DdManager, DdNode};

use crate::limits::Watch;

/// CUDD's number for a variable, which stays the same when its level changes.
pub(super) type Index = u32;

// These are declared in `cuddInt.h` and `util.h`, which neither crate covers.
unsafe extern "C" {
    static mut MMoutOfMemory: Option<extern "C" fn(c_long)>;
    fn cuddGarbageCollect(manager: *mut DdManager, clear_cache: c_int) -> c_int;
    fn cuddBddRestrictRecur(
        manager: *mut DdManager,
        f: *mut DdNode,
        care: *mut DdNode,
    ) -> *mut DdNode;
}

/// `MTR_FIXED`: the variables of a group keep their order.
const FIXED_GROUP: c_uint = 4;

/// CUDD doubles its cache while at least so many percent of look-ups hit.
const LEAST_HIT_PERCENT: c_uint = 10;
/// Sifting gives up on a direction once the diagrams have grown by this factor.
const MOST_GROWTH: f64 = 1.1;
/// CUDD sizes some buffers by the memory that it is told to expect. This is no limit.
const EXPECTED_BYTES: usize = 1 << 18;
const FIRST_CACHE_ENTRIES: c_uint = 1 << 12;

pub(super) struct Manager {
    raw: *mut DdManager,
    /// Set if sifting has failed halfway, after which the nodes must not be followed.
    is_broken: Cell<bool>,
}

/// A counted reference to a function.
pub(in crate::engine) struct Function {
    /// The lowest bit says whether the node is complemented.
    edge: NonNull<DdNode>,
    manager: Rc<Manager>,
}

// SAFETY: CUDD keeps nothing for each thread. A manager and all its functions belong to one
// `Table`, which lets none of them out, so they change threads only together.
unsafe impl Send for Function {}

/// A node that a [`Function`] keeps alive, or its negation.
#[derive(Clone, Copy)]
pub(super) struct Node<'f> {
    edge: *mut DdNode,
    holder: PhantomData<&'f Function>,
}

/// What an operation may use.
#[derive(Clone, Copy)]
pub(super) struct Bounds<'w> {
    pub room: usize,
    pub watch: &'w Watch,
}

/// An operation of CUDD's.
pub(super) enum Call<'a> {
    And(&'a Function, &'a Function),
    Xor(&'a Function, &'a Function),
    Ite(&'a Function, &'a Function, &'a Function),
    /// The third is the conjunction of the variables to quantify.
    AndExists(&'a Function, &'a Function, &'a Function),
    /// For each variable, the one that takes its place.
    Permute(&'a Function, &'a [Index]),
    Restrict(&'a Function, &'a Function),
}

/// Replaces a handler that ends the process.
extern "C" fn ignore_lack_of_memory(_: c_long) {}

extern "C" fn refuse_collection(_: *mut DdManager, _: *const c_char, _: *mut c_void) -> c_int {
    0
}

/// CUDD asks this before it allocates more nodes, and now and then while it uses those it has.
extern "C" fn must_stop(context: *const c_void) -> c_int {
    // SAFETY: `Manager::call` registers this type, and unregisters it before it goes away.
    let (manager, bounds) = unsafe { *context.cast::<(&Manager, Bounds<'_>)>() };
    c_int::from(manager.nodes() >= bounds.room || bounds.watch.check().is_err())
}

impl Manager {
    /// A manager whose variables are in the order of their indices, each with `buckets` to start.
    pub fn new(vars: usize, buckets: usize) -> Option<Rc<Self>> {
        static SILENCE: Once = Once::new();
        // SAFETY: no manager exists yet. Afterwards CUDD swaps this handler for another around
        // some allocations, unguarded, but both return, so it does not matter which a thread sees.
        SILENCE.call_once(|| unsafe { MMoutOfMemory = Some(ignore_lack_of_memory) });
        let (vars, buckets) = (vars.try_into().ok()?, buckets.try_into().ok()?);
        // SAFETY: any sizes are allowed, and the manager is used only if there is one.
        let raw = unsafe {
            let raw =
                NonNull::new(c::Cudd_Init(vars, 0, buckets, FIRST_CACHE_ENTRIES, EXPECTED_BYTES))?
                    .as_ptr();
            c::Cudd_DisableGarbageCollection(raw);
            c::Cudd_SetMinHit(raw, LEAST_HIT_PERCENT);
            c::Cudd_SetSiftMaxVar(raw, c_int::MAX);
            c::Cudd_SetSiftMaxSwap(raw, c_int::MAX);
            c::Cudd_SetMaxGrowth(raw, MOST_GROWTH);
            raw
        };
        let manager = Self { raw, is_broken: Cell::new(false) };
        manager.allow_collection(false);
        Some(Rc::new(manager))
    }

    /// Even with collection disabled, CUDD collects when it outgrows the expected memory.
    fn allow_collection(&self, is_allowed: bool) {
        let change = if is_allowed { c::Cudd_RemoveHook } else { c::Cudd_AddHook };
        // SAFETY: the manager is alive, and the hook does nothing.
        unsafe { change(self.raw, refuse_collection, Cudd_HookType::CUDD_PRE_GC_HOOK) };
    }

    pub fn limit_cache(&self, entries: usize) {
        // SAFETY: the manager is alive. Zero would mean a share of the machine's memory.
        unsafe { c::Cudd_SetMaxCacheHard(self.raw, entries.clamp(1, 1 << 29) as c_uint) };
    }

    /// How many nodes take up room, dead or alive.
    pub fn nodes(&self) -> usize {
        // SAFETY: this reads a field of a live manager.
        unsafe { c::Cudd_ReadKeys(self.raw) as usize }
    }

    /// How often operations have looked into the cache.
    pub fn visits(&self) -> u64 {
        // SAFETY: this reads fields of a live manager.
        unsafe { c::Cudd_ReadCacheLookUps(self.raw) as u64 }
    }

    pub fn vars(&self) -> usize {
        // SAFETY: this reads a field of a live manager.
        unsafe { c::Cudd_ReadSize(self.raw) as usize }
    }

    pub fn level(&self, index: Index) -> c_int {
        // SAFETY: the manager is alive, and CUDD checks the index.
        unsafe { c::Cudd_ReadPerm(self.raw, index as c_int) }
    }

    /// The variables from the top down.
    pub fn order(&self) -> impl Iterator<Item = Index> {
        // SAFETY: the manager is alive, and CUDD checks the level.
        (0..self.vars())
            .map(|level| unsafe { c::Cudd_ReadInvPerm(self.raw, level as c_int) } as Index)
    }

    /// # Safety
    ///
    /// `edge` is null, or a result of this manager since which nothing has been collected.
    unsafe fn hold(self: &Rc<Self>, edge: *mut DdNode) -> Option<Function> {
        let edge = NonNull::new(edge)?;
        // SAFETY: the caller vouches for the node.
        unsafe { c::Cudd_Ref(edge.as_ptr()) };
        Some(Function { edge, manager: Rc::clone(self) })
    }

    pub fn truth(self: &Rc<Self>) -> Option<Function> {
        // SAFETY: a manager keeps its constants alive.
        unsafe { self.hold(c::Cudd_ReadOne(self.raw)) }
    }

    /// A variable. If it is new, it is added at the bottom, after any that are missing before it.
    pub fn var(self: &Rc<Self>, index: Index) -> Option<Function> {
        // SAFETY: CUDD checks the index, and a manager keeps its variables alive.
        unsafe { self.hold(c::Cudd_bddIthVar(self.raw, index as c_int)) }
    }

    /// Gives `None` if the operation oversteps its bounds.
    pub fn call(self: &Rc<Self>, call: Call<'_>, bounds: Bounds<'_>) -> Option<Function> {
        let raw = self.raw;
        let edge = |f: &Function| {
            assert!(Rc::ptr_eq(&f.manager, self), "a function stays with its manager");
            f.edge.as_ptr()
        };
        let context: (&Self, Bounds<'_>) = (self, bounds);
        // SAFETY: the operands are this manager's and are held throughout, and the callback is
        // gone before its context is. A permutation is only read, once for each variable. The
        // recursive restriction needs its wrapper only for automatic reordering, which is off.
        unsafe {
            c::Cudd_RegisterTerminationCallback(
                raw,
                must_stop,
                ptr::from_ref(&context).cast_mut().cast(),
            );
            let result = match call {
                Call::And(f, g) => c::Cudd_bddAnd(raw, edge(f), edge(g)),
                Call::Xor(f, g) => c::Cudd_bddXor(raw, edge(f), edge(g)),
                Call::Ite(f, g, h) => c::Cudd_bddIte(raw, edge(f), edge(g), edge(h)),
                Call::AndExists(f, g, cube) => {
                    c::Cudd_bddAndAbstract(raw, edge(f), edge(g), edge(cube))
                }
                Call::Permute(f, targets) => {
                    assert_eq!(targets.len(), self.vars());
                    c::Cudd_bddPermute(raw, edge(f), targets.as_ptr().cast_mut().cast())
                }
                // The wrapper also walks both operands in full on every call.
                Call::Restrict(f, care) => cuddBddRestrictRecur(raw, edge(f), edge(care)),
            };
            c::Cudd_UnregisterTerminationCallback(raw);
            self.hold(result)
        }
    }

    pub fn collect(&self) {
        self.allow_collection(true);
        // SAFETY: no operation is under way, and the cache is cleared of the nodes that go.
        unsafe { cuddGarbageCollect(self.raw, 1) };
        self.allow_collection(false);
    }

    /// Moves each pair whose upper variable is among `movers` to its best place. `pairs` holds
    /// all variables from the top down. After `None`, the manager is good only for dropping.
    pub fn sift(&self, pairs: &[[Index; 2]], movers: &[Index]) -> Option<()> {
        /// Sifting keeps its state in static variables.
        static SIFTING: Mutex<()> = Mutex::new(());
        assert!(self.order().eq(pairs.as_flattened().iter().copied()));
        let _turn = SIFTING.lock().unwrap_or_else(PoisonError::into_inner);
        self.allow_collection(true);
        // SAFETY: the variables exist, no operation is under way, and no other thread is sifting.
        // Nodes are rewritten in place, so every function keeps its address and its meaning.
        let is_sound = unsafe {
            // CUDD searches its groups from the top, so each new one is made the first.
            let is_grouped = pairs.iter().rev().all(|&[upper, lower]| {
                let bind =
                    if movers.contains(&upper) { c::Cudd_bddUnbindVar } else { c::Cudd_bddBindVar };
                bind(self.raw, upper as c_int);
                bind(self.raw, lower as c_int);
                !c::Cudd_MakeTreeNode(self.raw, upper, 2, FIXED_GROUP).is_null()
            });
            let is_sound = !is_grouped
                || c::Cudd_ReduceHeap(self.raw, Cudd_ReorderingType::CUDD_REORDER_SIFT, 0) == 1;
            c::Cudd_FreeTree(self.raw);
            is_sound
        };
        self.allow_collection(false);
        self.is_broken.set(!is_sound);
        is_sound.then_some(())
    }

    /// How many nodes have references beyond the manager's own.
    pub fn referenced(&self) -> c_int {
        // SAFETY: the manager is alive, and its tables are walked only if they are whole.
        if self.is_broken.get() { 0 } else { unsafe { c::Cudd_CheckZeroRef(self.raw) } }
    }
}

impl Drop for Manager {
    fn drop(&mut self) {
        #[cfg(test)]
        super::tests::LEFT_OVER.with_borrow_mut(|counts| counts.push(self.referenced()));
        debug_assert_eq!(self.referenced(), 0, "CUDD has references that nothing holds");
        // SAFETY: every function shares in the manager, so none is left.
        unsafe { c::Cudd_Quit(self.raw) };
    }
}

impl Function {
    pub(super) fn manager(&self) -> &Rc<Manager> {
        &self.manager
    }

    pub(super) fn node(&self) -> Node<'_> {
        Node { edge: self.edge.as_ptr(), holder: PhantomData }
    }

    /// Another reference to the function, or one to its negation.
    pub(super) fn signed(&self, negated: bool) -> Self {
        let edge = self.edge.as_ptr().map_addr(|address| address ^ usize::from(negated));
        // SAFETY: `self` keeps the node alive.
        unsafe { self.manager.hold(edge) }.expect("a node is not null")
    }
}

impl Drop for Function {
    fn drop(&mut self) {
        if !self.manager.is_broken.get() {
            // SAFETY: this gives back the one reference that `hold` took.
            unsafe { c::Cudd_IterDerefBdd(self.manager.raw, self.edge.as_ptr()) };
        }
    }
}

impl Node<'_> {
    /// The node's address, and whether the edge to it is complemented.
    pub fn identity(self) -> (usize, bool) {
        (self.edge.addr() & !1, self.edge.addr() & 1 == 1)
    }

    /// Unless it is constant: its variable, and where the plain node leads if that is true and if
    /// it is false.
    pub fn split(self) -> Option<(Index, [Self; 2])> {
        let node = self.edge.with_addr(self.identity().0).cast::<cudd2_sys::DdNode>();
        // SAFETY: the holder keeps the node alive, and all but constants have children. In 2.5.1
        // the accessors are macros, so the fields are read as `cudd2-sys` lays them out.
        let (index, children) = unsafe {
            let index =
                Some((*node).index).filter(|&index| index != cudd2_sys::CUDD_CONST_INDEX)?;
            (index, (*node).type_.kids)
        };
        Some((index, [children.T, children.E].map(|child| Self { edge: child.cast(), ..self })))
    }
}
