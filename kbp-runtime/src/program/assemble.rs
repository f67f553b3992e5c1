//! Puts conditions in place of a system's tests.

use kbp_model::instance::{Binding, Instance};
use kbp_model::tree::{Attitude, Constructor, ExprKind, Parts, System};

use super::cases::Case;
use super::condition::Condition;
use super::memory::{Clock, Memory};
use super::names::Names;
use super::quantity::{Scribe, Standpoint};
use super::sites::{self, Site, SiteId};
use super::term::Term;
use super::write::Pen;
use super::{simplify, syntax};

/// A system whose sites have their conditions.
pub(super) struct Draft<'a> {
    pub system: &'a System,
    pub sites: &'a [Site],
    pub names: &'a Names,
    /// The system as written, at each size.
    pub instances: &'a [&'a Instance],
    pub cases: &'a [Case],
    /// A site in code that nothing uses has none.
    pub conditions: &'a [Option<Condition>],
}

impl Draft<'_> {
    pub fn assemble(&self, clock: Clock) -> System {
        let mut system = self.system.clone();
        for (position, protocol) in system.protocols.iter_mut().enumerate() {
            let mut names = self.names.clone();
            let counter = names.for_counting(self.system, protocol);
            let mut memory = Memory::new(self.instances, position, names, &counter, clock);
            sites::each(protocol, &mut |site| {
                let id = SiteId::of(site.span);
                let cases = self.cases.iter().filter(|case| case.site == id);
                let Some((condition, first)) =
                    self.conditions[id.0].as_ref().zip(cases.clone().next())
                else {
                    *site = match site.kind {
                        ExprKind::Knows(Attitude::Known, ..) => {
                            ExprKind::Construct(Constructor::None, Parts::Positional(Vec::new()))
                                .into()
                        }
                        _ => syntax::boolean(false),
                    };
                    return;
                };
                for comparison in condition.comparisons() {
                    if let [Term::Kept { summary, .. }] = &comparison.left[..] {
                        let is_bound = comparison.right.is_empty()
                            && comparison.relation != super::condition::Relation::Even;
                        memory.compare(summary, is_bound.then_some(comparison.offset));
                    }
                }
                let mut statics: Vec<Binding> = Vec::new();
                for binding in cases.flat_map(|case| &case.statics) {
                    statics.extend(
                        statics.iter().all(|it| it.name != binding.name).then(|| binding.clone()),
                    );
                }
                let instance = self.instances[first.size];
                let at = Standpoint::of(&instance.layout, first.agent, &statics);
                let mut pen = Pen {
                    memory: &mut memory,
                    scribe: Scribe { instance, at, counter: &counter },
                    chosen: self.sites[id.0].chosen.as_deref(),
                    is_one_size: self.instances.len() == 1,
                };
                *site = pen.condition(condition);
            });
            memory.install(protocol);
            simplify::protocol(protocol);
        }
        system
    }
}
