//! The operations, each by Shannon expansion on the topmost variable of its operands.

use crate::nodes::{BOTTOM, Edge, Node};
use crate::{Manager, Stopped, Var};

type Built = Result<Edge, Stopped>;

/// The third part of a key is an edge for if-then-else, a set of variables with this bit for
/// quantification, and otherwise one of the tags below.
const QUANTIFIED: u32 = 1 << 31;
const AND: u32 = u32::MAX;
const XOR: u32 = u32::MAX - 1;
const RESTRICT: u32 = u32::MAX - 2;
const RENAME: u32 = u32::MAX - 3;
const MEET: u32 = u32::MAX - 4;

const VISITS_BETWEEN_LOOKS: u64 = 1 << 10;
/// Past this many, renamings are numbered afresh, so that their table stays small.
const MOST_RENAMINGS: usize = 1 << 10;

/// A variable to quantify: its level, and the conjunction of it and all those below it. That names
/// the rest of the set in the cache, so sets that end alike share results.
#[derive(Clone, Copy)]
struct Bound {
    level: u32,
    rest: Edge,
}

/// A manager at work.
pub struct Apply<'a> {
    manager: &'a mut Manager,
    goes_on: &'a dyn Fn(u64) -> bool,
    first_visit: u64,
}

impl<'a> Apply<'a> {
    pub(crate) fn new(manager: &'a mut Manager, goes_on: &'a dyn Fn(u64) -> bool) -> Self {
        Self { first_visit: manager.visits, manager, goes_on }
    }

    #[inline(always)]
    fn visit(&mut self) -> Result<(), Stopped> {
        self.manager.visits += 1;
        if self.manager.visits.is_multiple_of(VISITS_BETWEEN_LOOKS) { self.look() } else { Ok(()) }
    }

    #[cold]
    #[inline(never)]
    fn look(&mut self) -> Result<(), Stopped> {
        // An operation that visits much and makes little needs a cache too.
        let visits = (self.manager.visits - self.first_visit) as usize;
        self.manager.cache.provide(self.manager.node_count().max(visits) / 2);
        if (self.goes_on)(self.manager.work()) { Ok(()) } else { Err(Stopped::Interrupted) }
    }

    /// The topmost level of two edges, and their children there: both high, then both low.
    #[inline(always)]
    fn split(&self, f: Edge, g: Edge) -> (u32, [Edge; 2], [Edge; 2]) {
        let (left, right) = (self.manager.nodes.split(f), self.manager.nodes.split(g));
        let level = left.level.min(right.level);
        let (left, right) = (left.at(level, f), right.at(level, g));
        (level, [left[0], right[0]], [left[1], right[1]])
    }

    /// The conjunction of these literals, each variable once.
    ///
    /// # Errors
    ///
    /// As for every operation, [`Stopped`].
    pub fn literals(&mut self, literals: &[(Var, bool)]) -> Built {
        let levels = &self.manager.levels;
        let mut literals: Vec<_> =
            literals.iter().map(|&(var, value)| (levels[var as usize], value)).collect();
        literals.sort_unstable();
        literals.iter().rev().try_fold(Edge::TRUE, |rest, &(level, value)| {
            let [high, low] = if value { [rest, Edge::FALSE] } else { [Edge::FALSE, rest] };
            self.manager.nodes.make(level, high, low)
        })
    }

    /// `f && g`.
    #[inline(always)]
    pub fn and(&mut self, f: Edge, g: Edge) -> Built {
        let (f, g) = (f.min(g), f.max(g));
        match f {
            Edge::TRUE => Ok(g),
            _ if f == g => Ok(g),
            _ if f == Edge::FALSE || f == !g => Ok(Edge::FALSE),
            _ => self.and_nodes(f, g),
        }
    }

    fn and_nodes(&mut self, f: Edge, g: Edge) -> Built {
        // The nodes are read first, so that their loads overlap with the cache's.
        let (level, highs, lows) = self.split(f, g);
        let key = [f.0, g.0, AND];
        if let Some(known) = self.manager.cache.get(key) {
            return Ok(known);
        }
        self.visit()?;
        let (high, low) = (self.and(highs[0], highs[1])?, self.and(lows[0], lows[1])?);
        let result = self.decide(level, [high, low], [f, g], highs, lows)?;
        self.manager.cache.put(key, result);
        Ok(result)
    }

    /// The decision with these children. Often that is an operand, which needs no look-up.
    #[inline(always)]
    fn decide(
        &mut self,
        level: u32,
        [high, low]: [Edge; 2],
        operands: [Edge; 2],
        highs: [Edge; 2],
        lows: [Edge; 2],
    ) -> Built {
        match (high == highs[0] && low == lows[0], high == highs[1] && low == lows[1]) {
            (true, _) => Ok(operands[0]),
            (_, true) => Ok(operands[1]),
            _ => self.manager.nodes.make(level, high, low),
        }
    }

    #[inline(always)]
    fn or(&mut self, f: Edge, g: Edge) -> Built {
        Ok(!self.and(!f, !g)?)
    }

    /// `f != g`.
    pub fn xor(&mut self, f: Edge, g: Edge) -> Built {
        let negated = f.is_negated() != g.is_negated();
        let (f, g) = (f.plain().min(g.plain()), f.plain().max(g.plain()));
        if f == g || f == Edge::TRUE {
            return Ok(if f == g { Edge::FALSE } else { !g }.negated_if(negated));
        }
        let (level, highs, lows) = self.split(f, g);
        let key = [f.0, g.0, XOR];
        if let Some(known) = self.manager.cache.get(key) {
            return Ok(known.negated_if(negated));
        }
        self.visit()?;
        let (high, low) = (self.xor(highs[0], highs[1])?, self.xor(lows[0], lows[1])?);
        let result = self.manager.nodes.make(level, high, low)?;
        self.manager.cache.put(key, result);
        Ok(result.negated_if(negated))
    }

    /// `if f { g } else { h }`.
    pub fn ite(&mut self, f: Edge, g: Edge, h: Edge) -> Built {
        let (f, g, h) = if f.is_negated() { (!f, h, g) } else { (f, g, h) };
        match () {
            () if f == Edge::TRUE || g == h => return Ok(g),
            () if g == Edge::TRUE || g == f => return self.or(f, h),
            () if g == Edge::FALSE || g == !f => return self.and(!f, h),
            () if h == Edge::FALSE || h == f => return self.and(f, g),
            () if h == Edge::TRUE || h == !f => return self.or(!f, g),
            () => {}
        }
        let negated = g.is_negated();
        let operands = [f, g.negated_if(negated), h.negated_if(negated)];
        let nodes = operands.map(|edge| self.manager.nodes.split(edge));
        let key = operands.map(|edge| edge.0);
        if let Some(known) = self.manager.cache.get(key) {
            return Ok(known.negated_if(negated));
        }
        self.visit()?;
        let level = nodes[0].level.min(nodes[1].level).min(nodes[2].level);
        let [f, g, h] = [0, 1, 2].map(|at| nodes[at].at(level, operands[at]));
        let (high, low) = (self.ite(f[0], g[0], h[0])?, self.ite(f[1], g[1], h[1])?);
        let result = self.manager.nodes.make(level, high, low)?;
        self.manager.cache.put(key, result);
        Ok(result.negated_if(negated))
    }

    /// Whether some assignment satisfies both. It makes no node.
    pub fn meet(&mut self, f: Edge, g: Edge) -> Result<bool, Stopped> {
        let (f, g) = (f.min(g), f.max(g));
        if f.node() == 0 || f.node() == g.node() {
            return Ok(f != Edge::FALSE && g != Edge::FALSE && f != !g);
        }
        let (_, highs, lows) = self.split(f, g);
        let key = [f.0, g.0, MEET];
        if let Some(known) = self.manager.cache.get(key) {
            return Ok(known == Edge::TRUE);
        }
        self.visit()?;
        let meets = self.meet(highs[0], highs[1])? || self.meet(lows[0], lows[1])?;
        self.manager.cache.put(key, Edge::FALSE.negated_if(meets));
        Ok(meets)
    }

    /// `f && g`, with `vars` quantified existentially.
    pub fn and_exists(&mut self, f: Edge, g: Edge, vars: &[Var]) -> Built {
        let top = self.manager.nodes.level(f).min(self.manager.nodes.level(g));
        let levels = vars.iter().map(|&var| self.manager.levels[var as usize]);
        let levels = levels.filter(|&level| level >= top);
        let mut bound: Vec<_> = levels.map(|level| Bound { level, rest: Edge::TRUE }).collect();
        bound.sort_unstable_by_key(|var| var.level);
        bound.dedup_by_key(|var| var.level);
        let mut rest = Edge::TRUE;
        for var in bound.iter_mut().rev() {
            rest = self.manager.nodes.make(var.level, rest, Edge::FALSE)?;
            var.rest = rest;
        }
        self.product(f, g, &bound)
    }

    #[inline(always)]
    fn product(&mut self, f: Edge, g: Edge, bound: &[Bound]) -> Built {
        let (f, g) = (f.min(g), f.max(g));
        if g.node() == 0 || f == Edge::FALSE || f == !g {
            return Ok(Edge::FALSE.negated_if(g == Edge::TRUE));
        }
        self.product_of_nodes(if f == g { Edge::TRUE } else { f }, g, bound)
    }

    fn product_of_nodes(&mut self, f: Edge, g: Edge, mut bound: &[Bound]) -> Built {
        let (level, highs, lows) = self.split(f, g);
        if bound.get(8).is_some_and(|far| far.level < level) {
            bound = &bound[bound.partition_point(|var| var.level < level)..];
        }
        let next = loop {
            match bound.split_first() {
                None => return self.and(f, g),
                Some((next, rest)) if next.level < level => bound = rest,
                Some((next, _)) => break *next,
            }
        };
        let key = [f.0, g.0, QUANTIFIED | next.rest.0];
        if let Some(known) = self.manager.cache.get(key) {
            return Ok(known);
        }
        self.visit()?;
        let result = if next.level == level {
            match self.product(highs[0], highs[1], &bound[1..])? {
                Edge::TRUE => Edge::TRUE,
                high => {
                    let low = self.product(lows[0], lows[1], &bound[1..])?;
                    self.or(high, low)?
                }
            }
        } else {
            let high = self.product(highs[0], highs[1], bound)?;
            let low = self.product(lows[0], lows[1], bound)?;
            self.decide(level, [high, low], [f, g], highs, lows)?
        };
        self.manager.cache.put(key, result);
        Ok(result)
    }

    /// `f` with each first variable replaced by the second, all at once.
    pub fn rename(&mut self, f: Edge, pairs: &[(Var, Var)]) -> Built {
        let Manager { renamings, cache, levels, .. } = &mut *self.manager;
        let number = renamings.get(pairs).copied().unwrap_or_else(|| {
            if renamings.len() >= MOST_RENAMINGS {
                renamings.clear();
                cache.clear();
            }
            let number = renamings.len() as u32;
            *renamings.entry(pairs.into()).or_insert(number)
        });
        let level = |var: Var| levels[var as usize];
        let lowest = pairs.iter().map(|pair| level(pair.0)).max().unwrap_or(0);
        let mut targets: Vec<u32> = (0..=lowest).collect();
        pairs.iter().for_each(|&(from, to)| targets[level(from) as usize] = level(to));
        self.moved(f, &targets, number)
    }

    fn moved(&mut self, f: Edge, targets: &[u32], renaming: u32) -> Built {
        let node = self.manager.nodes.split(f.plain());
        let Some(&target) = targets.get(node.level as usize) else { return Ok(f) };
        let key = [f.plain().0, renaming, RENAME];
        if let Some(known) = self.manager.cache.get(key) {
            return Ok(known.negated_if(f.is_negated()));
        }
        self.visit()?;
        let high = self.moved(node.high, targets, renaming)?;
        let low = self.moved(node.low, targets, renaming)?;
        let nodes = &mut self.manager.nodes;
        let result = if target < nodes.level(high).min(nodes.level(low)) {
            nodes.make(target, high, low)?
        } else {
            let var = nodes.make(target, Edge::TRUE, Edge::FALSE)?;
            self.ite(var, high, low)?
        };
        self.manager.cache.put(key, result);
        Ok(result.negated_if(f.is_negated()))
    }

    /// Coudert and Madre's restriction: a function that equals `f` wherever `care` holds, is usually
    /// smaller, and depends on no other variables.
    pub fn restrict(&mut self, f: Edge, care: Edge) -> Built {
        let (node, cares) = (self.manager.nodes.split(f.plain()), self.manager.nodes.split(care));
        if node.level == BOTTOM || cares.level == BOTTOM {
            return Ok(f);
        }
        if f.node() == care.node() {
            return Ok(Edge::TRUE.negated_if(f != care));
        }
        let key = [f.plain().0, care.0, RESTRICT];
        if let Some(known) = self.manager.cache.get(key) {
            return Ok(known.negated_if(f.is_negated()));
        }
        self.visit()?;
        let result = if cares.level < node.level {
            let either = self.or(cares.high, cares.low)?;
            self.restrict(f.plain(), either)?
        } else {
            match cares.at(node.level, care) {
                [Edge::FALSE, low] => self.restrict(node.low, low)?,
                [high, Edge::FALSE] => self.restrict(node.high, high)?,
                [high, low] => {
                    let (high, low) =
                        (self.restrict(node.high, high)?, self.restrict(node.low, low)?);
                    self.manager.nodes.make(node.level, high, low)?
                }
            }
        };
        self.manager.cache.put(key, result);
        Ok(result.negated_if(f.is_negated()))
    }
}

impl Node {
    /// Where `edge`, which splits into this, leads if the variable at `level` is true, and false.
    #[inline(always)]
    fn at(self, level: u32, edge: Edge) -> [Edge; 2] {
        if self.level == level { [self.high, self.low] } else { [edge; 2] }
    }
}
