//! What evaluating an expression brings along besides its value.
//!
//! Arguments and abbreviations are substituted, not evaluated first. They are still evaluated only
//! once: their effects are put aside, and take place wherever the name is used.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::value::Value;
use super::{Shared, Unroller};
use crate::graph::NodeId;
use crate::instance::{Fault, FaultKind};
use crate::source::{Diagnostic, Span};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Effect {
    Fault(Fault),
    Mistake(Rc<Mistake>),
    /// These tokens are not static.
    Varies(Span),
    /// An outermost knowledge operator, as a position in the list of tests.
    Test(usize),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Mistake {
    pub diagnostic: Diagnostic,
    /// Whether it is no mistake inside a knowledge operator.
    pub only_outside_knowledge: bool,
    /// Whether the diagnostic has moved to the use of a definition.
    pub moved: bool,
}

/// A value whose effects have not taken place yet.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Deferred {
    pub value: Option<Value>,
    pub effects: Shared<Effect>,
}

impl Deferred {
    pub fn pure(value: Option<Value>) -> Self {
        Self { value, effects: Rc::default() }
    }
}

impl Unroller<'_> {
    /// Notes a mistake that counts if the expression at hand is used, and gives `None`.
    pub(super) fn refuse<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.push_mistake(diagnostic, false);
        None
    }

    /// Notes a mistake that an enclosing knowledge operator excuses.
    pub(super) fn refuse_outside_knowledge(&mut self, diagnostic: Diagnostic) {
        self.push_mistake(diagnostic, true);
    }

    fn push_mistake(&mut self, diagnostic: Diagnostic, only_outside_knowledge: bool) {
        let mistake = Mistake { diagnostic, only_outside_knowledge, moved: false };
        self.effects.push(Effect::Mistake(Rc::new(mistake)));
    }

    pub(super) fn fault(&mut self, kind: FaultKind, span: Span, when: NodeId) {
        if when != NodeId::FALSE {
            self.effects.push(Effect::Fault(Fault { kind, span, when, world: None }));
        }
    }

    /// Rewrites the condition of each fault since `mark`.
    pub(super) fn map_faults(&mut self, mark: usize, mut map: impl FnMut(&mut Self, &mut Fault)) {
        for at in mark..self.effects.len() {
            if let Effect::Fault(mut fault) = self.effects[at] {
                map(self, &mut fault);
                self.effects[at] = Effect::Fault(fault);
            }
        }
    }

    /// Runs `work`, whose faults count only where all of `guards` hold.
    ///
    /// The guards are joined in place, so that a long chain costs only linear time.
    pub(super) fn guarded<T>(
        &mut self,
        guards: &mut Vec<NodeId>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mark = self.effects.len();
        let result = work(self);
        self.map_faults(mark, |this, fault| {
            let guard = this.graph.and(guards.drain(..));
            guards.push(guard);
            fault.when = this.graph.and([guard, fault.when]);
        });
        result
    }

    /// Runs `work` and puts its effects aside, each kind at each place once.
    pub(super) fn defer(&mut self, work: impl FnOnce(&mut Self) -> Option<Value>) -> Deferred {
        #[derive(PartialEq, Eq, Hash)]
        enum Key {
            Fault(FaultKind, Span, Option<NodeId>),
            Mistake(Span, bool),
            Varies,
            Test(usize),
        }
        let mark = self.effects.len();
        let value = work(self);
        let mut effects = Vec::new();
        let mut positions = FxHashMap::default();
        for effect in self.effects.split_off(mark) {
            let key = match &effect {
                Effect::Fault(fault) => Key::Fault(fault.kind, fault.span, fault.world),
                Effect::Mistake(m) => Key::Mistake(m.diagnostic.span, m.only_outside_knowledge),
                Effect::Varies(_) => Key::Varies,
                Effect::Test(test) => Key::Test(*test),
            };
            let at = *positions.entry(key).or_insert(effects.len());
            match (effects.get_mut(at), effect) {
                (None, effect) => effects.push(effect),
                (Some(Effect::Fault(first)), Effect::Fault(again)) => {
                    first.when = self.graph.or([first.when, again.when]);
                }
                _ => {}
            }
        }
        Deferred { value, effects: effects.into() }
    }

    /// Uses a deferred value at `span`. What went wrong in the `body` of a definition is reported
    /// at the use, where it can be mended, and names the definition.
    pub(super) fn release(
        &mut self,
        deferred: &Deferred,
        span: Span,
        definition: Option<(&'static str, &str, Span)>,
    ) -> Option<Value> {
        self.charge(deferred.effects.len(), span)?;
        for effect in deferred.effects.iter() {
            self.effects.push(match (effect, definition) {
                (Effect::Varies(_), _) => Effect::Varies(span),
                (Effect::Mistake(mistake), Some((keyword, name, body)))
                    if body.contains(mistake.diagnostic.span) =>
                {
                    let mut mistake = Mistake::clone(mistake);
                    let diagnostic = &mut mistake.diagnostic;
                    if !std::mem::replace(&mut mistake.moved, true) {
                        diagnostic.message += &format!(" (through `{keyword} {name}`)");
                        diagnostic.related.push((diagnostic.span, format!("here in `{name}`")));
                    }
                    diagnostic.span = span;
                    Effect::Mistake(Rc::new(mistake))
                }
                _ => effect.clone(),
            });
        }
        deferred.value.clone()
    }

    /// Lets all pending effects take place, on the path where `reached` holds.
    pub(super) fn settle(&mut self, reached: NodeId) -> Vec<Fault> {
        self.settle_with_tests(reached, &mut Vec::new())
    }

    pub(super) fn settle_with_tests(
        &mut self,
        reached: NodeId,
        tests: &mut Vec<usize>,
    ) -> Vec<Fault> {
        let mut faults = Vec::new();
        for effect in std::mem::take(&mut self.effects) {
            match effect {
                Effect::Fault(fault) => {
                    faults.push(Fault { when: self.graph.and([reached, fault.when]), ..fault });
                }
                Effect::Mistake(mistake) => self.report(mistake.diagnostic.clone()),
                Effect::Test(test) => tests.push(test),
                Effect::Varies(_) => {}
            }
        }
        faults.retain(|fault| fault.when != NodeId::FALSE);
        faults
    }
}
