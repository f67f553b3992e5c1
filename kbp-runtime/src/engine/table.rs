//! A BDD library behind the [`Store`] interface. Its manager is replaced when room runs out.
//!
//! A manager starts small, so a tiny system pays for no large cache and one operation can do only
//! a bounded amount of damage.

use super::backend::{Backend, Operation};
use super::handles::Handles;
use super::{Bdd, Diagram, VISITS_PER_NODE, Var};
use crate::limits::{Limit, Watch};

const FIRST_ROOM: usize = 1 << 16;
const GROWTH: usize = 4;
/// Every manager indexes its nodes with 31 bits.
const MOST_ROOM: usize = (1 << 31) - 2;

/// The functions of one engine.
pub(super) trait Store: Send {
    fn apply(&mut self, operation: &Operation<'_, &Bdd>, watch: &Watch) -> Result<Bdd, Limit>;
    fn attempt(
        &mut self,
        operands: [&Bdd; 2],
        vars: &[Var],
        visits: usize,
        watch: &Watch,
    ) -> Option<Bdd>;
    /// Whether some assignment satisfies both.
    fn meet(&mut self, [f, g]: [&Bdd; 2], watch: &Watch) -> Result<bool, Limit> {
        Ok(!self.apply(&Operation::And(f, g), watch)?.is_false())
    }
    fn export(&self, roots: &[&Bdd]) -> Result<Diagram, Limit>;
    fn order(&self) -> Vec<Var>;
    /// Takes on an order that has new variables, and the old ones in their present order.
    fn extend(&mut self, order: &[Var]) -> Result<(), Limit>;
    fn work(&self) -> u64;
    fn nodes(&self) -> usize;
}

pub(super) struct Table<B: Backend> {
    handles: Handles<B::Function>,
    /// `None` once a move has failed.
    backend: Option<B>,
    room: usize,
    most_room: usize,
    /// The work of which the manager has no trace left.
    past_work: u64,
}

impl<B: Backend> Table<B> {
    pub fn new(order: &[Var], memory: usize) -> Result<Self, Limit> {
        let most_room = (memory / B::BYTES_PER_NODE).min(MOST_ROOM);
        let room = FIRST_ROOM.max(4 * order.len()).min(most_room);
        if room < 2 * order.len() + 2 {
            return Err(Limit::Memory);
        }
        Ok(Self {
            handles: Handles::new(),
            backend: Some(B::new(order, room).ok_or(Limit::Memory)?),
            room,
            most_room,
            past_work: 0,
        })
    }

    fn function(&self, backend: &B, f: &Bdd) -> B::Function {
        match self.handles.function(f) {
            Some(plain) => backend.signed(plain, f.negated),
            None => backend.signed(&backend.truth(), f.negated),
        }
    }

    fn handle(&mut self, f: &B::Function) -> Option<Bdd> {
        let backend = self.backend.as_ref()?;
        let (node, negated) = backend.identity(f);
        if node == backend.identity(&backend.truth()).0 {
            return Some(Bdd { position: None, negated });
        }
        Some(self.handles.handle(node, negated, || backend.signed(f, negated)))
    }

    fn present_work(&self) -> u64 {
        self.nodes() as u64 + self.backend.as_ref().map_or(0, B::visits) / VISITS_PER_NODE as u64
    }

    fn collect(&mut self) {
        self.handles.sweep();
        let before = self.nodes();
        self.backend.iter_mut().for_each(B::collect);
        self.past_work += before.saturating_sub(self.nodes()) as u64;
    }

    fn reorder(&mut self, watch: &Watch) {
        let work = self.work();
        let roots: Vec<_> = self.handles.functions().into_iter().map(|root| &*root).collect();
        self.backend.take_if(|backend| backend.reorder(&roots, work, watch).is_none());
        self.past_work = work.saturating_sub(self.present_work());
    }

    fn grow(&mut self) -> Result<(), Limit> {
        let room = self.room.saturating_mul(GROWTH).min(self.most_room);
        if room == self.room {
            return Err(Limit::Memory);
        }
        self.room = room;
        if self.backend.as_mut().is_some_and(|backend| backend.enlarge(room)) {
            return Ok(());
        }
        self.relocate(&self.order()).ok_or(Limit::Memory)
    }

    fn relocate(&mut self, order: &[Var]) -> Option<()> {
        self.handles.sweep();
        let (work, old) = (self.work(), self.backend.take()?);
        self.handles
            .replace(|functions| {
                let diagram = old.export(&functions);
                drop(functions);
                drop(old);
                self.backend.insert(B::new(order, self.room)?).import(&diagram)
            })
            .or_else(|| self.backend.take().and(None))?;
        let backend = self.backend.as_ref()?;
        self.handles.renumber(|function| backend.identity(function).0);
        self.past_work = work.saturating_sub(self.present_work());
        Some(())
    }

    /// Collects before the manager is so full that it would do so behind our back.
    fn make_room(&mut self, watch: &Watch) {
        let nodes = self.nodes();
        // At the limit, collecting early would repeat for every operation and free nothing.
        if nodes > self.room / 4 * 3 && self.room < self.most_room {
            self.collect();
            if self.nodes() > self.room / 8 * 3 {
                self.grow().ok();
            }
            self.reorder(watch);
        }
    }
}

impl<B: Backend> Store for Table<B> {
    fn apply(&mut self, operation: &Operation<'_, &Bdd>, watch: &Watch) -> Result<Bdd, Limit> {
        watch.check()?;
        self.make_room(watch);
        let mut is_collected = false;
        loop {
            let backend = self.backend.as_ref().ok_or(Limit::Memory)?;
            let operation = operation.map(|f| self.function(backend, f));
            if let Some(result) =
                self.backend.as_mut().and_then(|backend| backend.apply(operation, watch))
            {
                return self.handle(&result).ok_or(Limit::Memory);
            }
            self.collect();
            watch.check()?;
            watch.check_work(self.work())?;
            if let Err(limit) = self.grow()
                && std::mem::replace(&mut is_collected, true)
            {
                return Err(limit);
            }
            self.reorder(watch);
        }
    }

    fn attempt(
        &mut self,
        operands: [&Bdd; 2],
        vars: &[Var],
        visits: usize,
        watch: &Watch,
    ) -> Option<Bdd> {
        self.make_room(watch);
        // Most visits make no node.
        while self.room < visits && self.grow().is_ok() {}
        let backend = self.backend.as_ref()?;
        let operands = operands.map(|f| self.function(backend, f));
        let result = self.backend.as_mut()?.attempt(operands, vars, visits, watch)?;
        self.handle(&result)
    }

    fn export(&self, roots: &[&Bdd]) -> Result<Diagram, Limit> {
        let backend = self.backend.as_ref().ok_or(Limit::Memory)?;
        Ok(backend.export(&roots.iter().map(|f| self.function(backend, f)).collect::<Vec<_>>()))
    }

    fn order(&self) -> Vec<Var> {
        self.backend.as_ref().map(B::order).unwrap_or_default()
    }

    fn extend(&mut self, order: &[Var]) -> Result<(), Limit> {
        let old = self.order();
        let is_appended = order.starts_with(&old) && order[old.len()..].is_sorted();
        let needed = 2 * (order.len() + self.nodes());
        if 2 * order.len() > self.most_room {
            return Err(Limit::Memory);
        }
        if is_appended && needed <= self.room {
            return self
                .backend
                .as_mut()
                .and_then(|backend| backend.append(order.len() - old.len()))
                .ok_or(Limit::Memory);
        }
        self.room = self.room.max(needed).min(self.most_room);
        self.relocate(order).ok_or(Limit::Memory)
    }

    fn work(&self) -> u64 {
        self.past_work + self.present_work()
    }

    fn nodes(&self) -> usize {
        self.backend.as_ref().map_or(0, B::nodes)
    }
}
