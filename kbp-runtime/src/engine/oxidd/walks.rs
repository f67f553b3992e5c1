//! The operations that OxiDD lacks, or has in a form that does not suit synthesis.
//!
//! Its quantifier visits both branches even where the first settles the answer, and its
//! substitution prepares every level on every call. These also notice a limit while they run.

use oxidd::bcdd::BCDDFunction;
use oxidd::{BooleanFunction, Function, HasLevel, InnerNode, LevelNo, Manager, Node};
use oxidd_core::LevelView;
use oxidd_core::util::{EdgeDropGuard, EdgeVecDropGuard, Own, Ref};
use oxidd_rules_bdd::complement_edge::EdgeTag;

use super::memo::{Key, Memo};
use crate::limits::Watch;

pub(super) type Bcdd<'id> = <BCDDFunction as Function>::Manager<'id>;
pub(super) type BcddEdge<'id> = <Bcdd<'id> as Manager>::Edge;

/// How many results are found between two looks at the watch.
const WATCH_INTERVAL: usize = 1 << 14;

/// A function that a [`Walk`] holds, or its negation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Made(u32);

impl Made {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

/// One operation: the results so far, which it keeps alive until it ends.
pub(super) struct Walk<'m, 'id: 'm> {
    pub manager: &'m Bcdd<'id>,
    held: EdgeVecDropGuard<'m, Bcdd<'id>>,
    results: &'m mut Memo,
    /// How many results it may hold, so that they cannot outgrow the memory limit.
    room: usize,
    /// How many pairs of nodes it has visited to quantify, and the bound if it is only an attempt.
    pub visits: usize,
    pub most_visits: Option<usize>,
    watch: &'m Watch,
}

fn is_negated(edge: Ref<'_, BcddEdge<'_>>) -> bool {
    edge.tag() == EdgeTag::Complemented
}

fn key(edge: Ref<'_, BcddEdge<'_>>) -> u32 {
    (edge.node_id() as u32) << 1 | u32::from(is_negated(edge))
}

type Split<'e, 'id> = (LevelNo, [Ref<'e, BcddEdge<'id>>; 2]);

/// The level of an edge, and where it leads if that is true and if it is false. A constant lies
/// below all levels and leads to itself.
#[inline]
fn split<'e, 'id>(manager: &'e Bcdd<'id>, edge: Ref<'e, BcddEdge<'id>>) -> Split<'e, 'id> {
    match manager.get_node(edge) {
        Node::Terminal(_) => (LevelNo::MAX, [edge; 2]),
        Node::Inner(node) => {
            let child = |side| node.child(side).with_tag(node.child(side).tag() ^ edge.tag());
            (node.level(), [child(0), child(1)])
        }
    }
}

/// Whether there may be several ways to a node. A result is worth noting only where ways meet.
#[inline]
fn is_shared<'id>(manager: &Bcdd<'id>, edge: Ref<'_, BcddEdge<'id>>) -> bool {
    matches!(manager.get_node(edge), Node::Inner(node) if node.ref_count() > 1)
}

impl<'m, 'id> Walk<'m, 'id> {
    pub fn new(
        manager: &'m Bcdd<'id>,
        results: &'m mut Memo,
        room: usize,
        watch: &'m Watch,
    ) -> Self {
        results.reset();
        let held = EdgeVecDropGuard::new(manager, vec![BCDDFunction::t_edge(manager)]);
        Self { manager, held, results, room, visits: 0, most_visits: None, watch }
    }

    pub fn function(&self, made: Made) -> BCDDFunction {
        BCDDFunction::from_edge_ref(self.manager, self.edge(made))
    }

    #[inline]
    fn edge(&self, made: Made) -> Ref<'_, BcddEdge<'id>> {
        let tag = if made.0 & 1 == 1 { EdgeTag::Complemented } else { EdgeTag::None };
        self.held[made.0 as usize / 2].borrowed().with_tag(tag)
    }

    #[inline]
    fn hold(&mut self, edge: Own<BcddEdge<'id>>) -> Made {
        let negated = is_negated(edge.borrowed());
        if edge.node_id() == self.held[0].node_id() {
            self.manager.drop_edge(edge);
            return Made::TRUE.negated_if(negated);
        }
        self.held.push(edge);
        Made(2 * (self.held.len() as u32 - 1)).negated_if(negated)
    }

    #[inline]
    fn keep(&mut self, edge: Ref<'_, BcddEdge<'id>>) -> Made {
        self.hold(self.manager.clone_edge(edge))
    }

    #[inline]
    fn note(&mut self, key: Key, made: Made) -> Option<Made> {
        let goes_on = !self.results.note(key, made).is_multiple_of(WATCH_INTERVAL)
            || self.watch.check().is_ok();
        goes_on.then_some(made)
    }

    /// The node at `level`, which lies above both children.
    #[inline]
    pub fn node(&mut self, level: LevelNo, high: Made, low: Made) -> Option<Made> {
        if self.edge(high) == self.edge(low) {
            return Some(high);
        }
        (self.held.len() <= self.room).then_some(())?;
        let negated = high.0 & 1 == 1;
        let own = |child: Made| self.manager.clone_edge(self.edge(child.negated_if(negated)));
        let children = [own(high), own(low)];
        let edge = self.manager.level(level).get_or_insert(InnerNode::new(level, children)).ok()?;
        Some(self.hold(edge).negated_if(negated))
    }

    pub fn and_exists(
        &mut self,
        f: Ref<'_, BcddEdge<'id>>,
        g: Ref<'_, BcddEdge<'id>>,
        quantified: &[bool],
    ) -> Option<Made> {
        let (f, g) = if key(f) < key(g) { (f, g) } else { (g, f) };
        let ((f_level, f_children), (g_level, g_children)) =
            (split(self.manager, f), split(self.manager, g));
        let is_false = |level, edge| level == LevelNo::MAX && is_negated(edge);
        if key(f) ^ key(g) == 1 || is_false(f_level, f) || is_false(g_level, g) {
            return Some(Made::FALSE);
        }
        let level = f_level.min(g_level);
        let is_trivial = f == g || f_level.max(g_level) == LevelNo::MAX;
        let is_quantified = match quantified.get(level as usize) {
            // OxiDD caches a plain conjunction, but cannot give up early.
            None if self.most_visits.is_none() || is_trivial => {
                return Some(self.hold(BCDDFunction::and_edge(self.manager, f, g).ok()?));
            }
            mark => mark == Some(&true),
        };
        let is_shared = |edge_level, edge| edge_level == level && is_shared(self.manager, edge);
        let may_recur = is_shared(f_level, f) || is_shared(g_level, g);
        if may_recur && let Some(made) = self.results.get([key(f), key(g)]) {
            return Some(made);
        }
        self.visits += 1;
        if self.most_visits.is_some_and(|most| self.visits > most) {
            return None;
        }
        let f_children = if f_level == level { f_children } else { [f; 2] };
        let g_children = if g_level == level { g_children } else { [g; 2] };
        let high = self.and_exists(f_children[0], g_children[0], quantified)?;
        let made = if is_quantified && high == Made::TRUE {
            high
        } else {
            match self.and_exists(f_children[1], g_children[1], quantified)? {
                low if !is_quantified => self.node(level, high, low)?,
                low if high == Made::FALSE || low == Made::TRUE => low,
                low if low == Made::FALSE || low == high => high,
                low => self.hold(
                    BCDDFunction::or_edge(self.manager, self.edge(high), self.edge(low)).ok()?,
                ),
            }
        };
        if may_recur { self.note([key(f), key(g)], made) } else { Some(made) }
    }

    /// Moves each level to the one that `levels` gives for it.
    pub fn rename(&mut self, f: Ref<'_, BcddEdge<'id>>, levels: &[LevelNo]) -> Option<Made> {
        let plain = f.with_tag(EdgeTag::None);
        let (level, children) = split(self.manager, plain);
        let Some(&target) = levels.get(level as usize) else { return Some(self.keep(f)) };
        if let Some(made) = self.results.get([key(plain), 0]) {
            return Some(made.negated_if(is_negated(f)));
        }
        let (high, low) = (self.rename(children[0], levels)?, self.rename(children[1], levels)?);
        let made =
            if [high, low].iter().all(|&child| target < split(self.manager, self.edge(child)).0) {
                self.node(target, high, low)?
            } else {
                let var = self.node(target, Made::TRUE, Made::FALSE)?;
                self.hold(
                    BCDDFunction::ite_edge(
                        self.manager,
                        self.edge(var),
                        self.edge(high),
                        self.edge(low),
                    )
                    .ok()?,
                )
            };
        Some(self.note([key(plain), 0], made)?.negated_if(is_negated(f)))
    }

    /// Coudert and Madre's restriction of `f` to a care set that is not empty.
    pub fn restrict(
        &mut self,
        f: Ref<'_, BcddEdge<'id>>,
        care: Ref<'_, BcddEdge<'id>>,
    ) -> Option<Made> {
        let ((level, children), (care_level, cares)) =
            (split(self.manager, f), split(self.manager, care));
        if level == LevelNo::MAX || care_level == LevelNo::MAX {
            return Some(self.keep(f));
        }
        if f.node_id() == care.node_id() {
            return Some(Made::TRUE.negated_if(f != care));
        }
        if let Some(made) = self.results.get([key(f), key(care)]) {
            return Some(made);
        }
        let cares = if care_level <= level { cares } else { [care; 2] };
        let made = if care_level < level {
            let either = BCDDFunction::or_edge(self.manager, cares[0], cares[1]).ok()?;
            let either = EdgeDropGuard::new(self.manager, either);
            // Held to the end, since its number is a key among the results.
            self.keep(either.borrowed());
            self.restrict(f, either.borrowed())?
        } else if let Some(dead) = cares.iter().position(|&side| side == self.edge(Made::FALSE)) {
            self.restrict(children[1 - dead], cares[1 - dead])?
        } else {
            let (high, low) =
                (self.restrict(children[0], cares[0])?, self.restrict(children[1], cares[1])?);
            self.node(level, high, low)?
        };
        self.note([key(f), key(care)], made)
    }
}
