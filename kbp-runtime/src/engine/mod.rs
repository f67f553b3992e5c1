//! Boolean functions, on whichever BDD library was chosen.

mod backend;
mod care;
#[cfg(feature = "cudd")]
mod cudd;
mod diagram;
mod handles;
mod native;
mod oxidd;
mod reordering;
mod table;
mod word;

use std::ops::Not;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use care::{Care, Caring, Gates};
#[cfg(test)]
pub(crate) use diagram::Decision;
pub(crate) use diagram::{Diagram, Edge};
pub(crate) use word::Word;

use self::backend::Operation;
use self::table::{Store, Table};
use crate::ledger::Task;
use crate::limits::{Limit, Watch};

/// A BDD variable. Its number says nothing about its place in the order.
pub(crate) type Var = u32;

/// Making a node takes about as long as so many visits to pairs of nodes.
pub(crate) const VISITS_PER_NODE: usize = 4;

/// The BDD library that does the work. Answers do not depend on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// kbp's own. It is the quickest, starts no thread, and improves the variable order as it goes.
    #[default]
    Native,
    /// OxiDD, which is written in Rust. Each implementation keeps two of its threads, and a
    /// gibibyte of address space.
    Oxidd,
    /// CUDD, which is written in C and improves the variable order as it goes. It needs the `cudd`
    /// feature.
    #[cfg(feature = "cudd")]
    Cudd,
}

/// A boolean function of one [`Bdds`]. Equal functions are equal values. The default is true.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Bdd {
    /// `None` for a constant.
    position: Option<Arc<u32>>,
    negated: bool,
}

impl Bdd {
    pub const TRUE: Self = Self::constant(true);
    pub const FALSE: Self = Self::constant(false);

    pub const fn constant(value: bool) -> Self {
        Self { position: None, negated: !value }
    }

    pub fn value(&self) -> Option<bool> {
        self.position.is_none().then_some(!self.negated)
    }

    pub fn is_false(&self) -> bool {
        self.value() == Some(false)
    }

    pub fn is_true(&self) -> bool {
        self.value() == Some(true)
    }

    /// The function if `positive`, and otherwise its negation.
    pub fn signed(&self, positive: bool) -> Self {
        Self { position: self.position.clone(), negated: self.negated == positive }
    }
}

impl Not for &Bdd {
    type Output = Bdd;

    fn not(self) -> Bdd {
        self.signed(false)
    }
}

impl Not for Bdd {
    type Output = Self;

    fn not(self) -> Self {
        Self { negated: !self.negated, ..self }
    }
}

/// The functions over one set of variables. After any error, all of them are still good.
pub(crate) struct Bdds {
    store: Box<dyn Store>,
    pub watch: Watch,
    /// The memory limit, in bytes.
    pub memory: usize,
    /// The single variables that have been asked for, both ways round.
    functions_of_vars: FxHashMap<Var, Bdd>,
    vars_of_functions: FxHashMap<Bdd, Var>,
}

/// A stretch of work with an allowance of its own.
#[must_use]
pub(crate) struct Trial {
    /// The allowance that held before.
    outer: Option<u64>,
    until: u64,
}

type Built = Result<Bdd, Limit>;

impl Bdds {
    /// Functions over the variables `0..order.len()`, in at most about `memory` bytes.
    pub fn new(engine: Engine, order: &[Var], memory: usize, watch: Watch) -> Result<Self, Limit> {
        let store: Box<dyn Store> = match engine {
            Engine::Native => Box::new(native::Native::new(order, memory)),
            Engine::Oxidd => Box::new(Table::<oxidd::Oxidd>::new(order, memory)?),
            #[cfg(feature = "cudd")]
            Engine::Cudd => Box::new(Table::<cudd::Cudd>::new(order, memory)?),
        };
        let (functions_of_vars, vars_of_functions) = Default::default();
        Ok(Self { store, watch, memory, functions_of_vars, vars_of_functions })
    }

    /// The variables from the top down. Any operation may change it, but keeps primed variables together.
    pub fn order(&self) -> Vec<Var> {
        self.store.order()
    }

    /// The place of each variable in the order.
    pub fn levels(&self) -> Vec<usize> {
        let order = self.order();
        let mut levels = vec![0; order.len()];
        order.into_iter().enumerate().for_each(|(level, var)| levels[var as usize] = level);
        levels
    }

    /// Takes on an order that has new variables, and the old ones in their present order.
    pub fn extend(&mut self, order: &[Var]) -> Result<(), Limit> {
        self.store.extend(order)
    }

    /// The effort so far, counted in nodes made or their worth in visits, so that no clock
    /// disturbs it.
    pub fn work(&self) -> u64 {
        self.store.work()
    }

    /// Books the time from now on to a part of synthesis.
    pub fn turn_to(&self, task: Task) {
        self.watch.ledger.detail(task);
    }

    /// Makes operations stop once they have done so much more work.
    pub fn begin_trial(&mut self, allowance: u64) -> Trial {
        let (outer, until) = (self.watch.allowance, self.work().saturating_add(allowance));
        self.watch.allowance = Some(until.min(outer.unwrap_or(u64::MAX)));
        Trial { outer, until }
    }

    pub fn end_trial(&mut self, trial: Trial) {
        self.watch.allowance = trial.outer;
    }

    /// Ends a trial that a limit has stopped, and passes that on unless it was the trial's own.
    pub fn break_off(&mut self, trial: Trial, limit: Limit) -> Result<(), Limit> {
        let is_own = limit == Limit::Memory && self.work() > trial.until;
        self.end_trial(trial);
        if is_own { self.watch.check_work(self.work()) } else { Err(limit) }
    }

    /// How many nodes take up memory.
    pub fn nodes(&self) -> usize {
        self.store.nodes()
    }

    pub fn export(&self, roots: &[&Bdd]) -> Result<Diagram, Limit> {
        self.store.export(roots)
    }

    /// How many nodes a function has.
    pub fn size(&self, f: &Bdd) -> Result<usize, Limit> {
        Ok(self.export(&[f])?.nodes.len())
    }

    fn apply(&mut self, operation: &Operation<'_, &Bdd>) -> Built {
        self.watch.check_work(self.store.work())?;
        self.store.apply(operation, &self.watch)
    }

    pub fn literals(&mut self, literals: &[(Var, bool)]) -> Built {
        self.apply(&Operation::Literals(literals))
    }

    pub fn var(&mut self, var: Var) -> Built {
        if let Some(function) = self.functions_of_vars.get(&var) {
            return Ok(function.clone());
        }
        let function = self.literals(&[(var, true)])?;
        self.functions_of_vars.insert(var, function.clone());
        self.vars_of_functions.insert(function.clone(), var);
        Ok(function)
    }

    /// The variable that a function is, or is the negation of.
    pub fn literal(&self, f: &Bdd) -> Option<Var> {
        self.vars_of_functions.get(f).or_else(|| self.vars_of_functions.get(&!f)).copied()
    }

    pub fn and(&mut self, f: &Bdd, g: &Bdd) -> Built {
        match (f.value(), g.value()) {
            (Some(false), _) | (_, Some(true)) => Ok(f.clone()),
            (_, Some(false)) | (Some(true), _) => Ok(g.clone()),
            _ if f.position == g.position => Ok(if f == g { f.clone() } else { Bdd::FALSE }),
            _ => self.apply(&Operation::And(f, g)),
        }
    }

    pub fn or(&mut self, f: &Bdd, g: &Bdd) -> Built {
        Ok(!self.and(&!f, &!g)?)
    }

    pub fn iff(&mut self, f: &Bdd, g: &Bdd) -> Built {
        match (f.value(), g.value()) {
            (Some(f), _) => Ok(g.signed(f)),
            (_, Some(g)) => Ok(f.signed(g)),
            _ if f.position == g.position => Ok(Bdd::constant(f == g)),
            _ => Ok(!self.apply(&Operation::Xor(f, g))?),
        }
    }

    pub fn ite(&mut self, test: &Bdd, then: &Bdd, otherwise: &Bdd) -> Built {
        match (test.value(), then.value(), otherwise.value()) {
            (Some(test), ..) => Ok(if test { then } else { otherwise }.clone()),
            _ if then == otherwise => Ok(then.clone()),
            (_, Some(then), Some(_)) => Ok(test.signed(then)),
            _ => self.apply(&Operation::Ite(test, then, otherwise)),
        }
    }

    pub fn all(&mut self, terms: Vec<Bdd>) -> Built {
        Gates::all(self, terms)
    }

    pub fn any(&mut self, terms: Vec<Bdd>) -> Built {
        Ok(!self.all(terms.into_iter().map(Not::not).collect())?)
    }

    pub fn and_exists(&mut self, f: &Bdd, g: &Bdd, vars: &[Var]) -> Built {
        if vars.is_empty() || f.is_false() || g.is_false() || f.is_true() && g.is_true() {
            return self.and(f, g);
        }
        self.apply(&Operation::AndExists(f, g, vars))
    }

    /// [`and_exists`](Self::and_exists), unless that takes more than about so many visits.
    pub fn attempt(
        &mut self,
        f: &Bdd,
        g: &Bdd,
        vars: &[Var],
        visits: usize,
    ) -> Result<Option<Bdd>, Limit> {
        self.watch.check_work(self.store.work())?;
        let result = self.store.attempt([f, g], vars, visits, &self.watch);
        self.watch.check().map(|()| result)
    }

    pub fn exists(&mut self, f: &Bdd, vars: &[Var]) -> Built {
        self.and_exists(f, &Bdd::TRUE, vars)
    }

    /// Whether some assignment satisfies both.
    pub fn intersect(&mut self, f: &Bdd, g: &Bdd) -> Result<bool, Limit> {
        match (f.value(), g.value()) {
            (None, None) => self.store.meet([f, g], &self.watch),
            _ => Ok(!f.is_false() && !g.is_false()),
        }
    }

    /// Replaces each first variable by the second, which `f` does not depend on.
    pub fn rename(&mut self, f: &Bdd, pairs: &[(Var, Var)]) -> Built {
        if pairs.is_empty() || f.value().is_some() {
            return Ok(f.clone());
        }
        self.apply(&Operation::Rename(f, pairs))
    }

    /// A function that equals `f` wherever `care` holds, is usually smaller, and depends on no
    /// other variables.
    pub fn restrict(&mut self, f: &Bdd, care: &Bdd) -> Built {
        if f.value().is_some() || care.value().is_some() {
            return Ok(f.clone());
        }
        self.apply(&Operation::Restrict(f, care))
    }
}

#[cfg(test)]
mod tests;
