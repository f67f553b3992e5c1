//! Rewrites each protocol so that its knowledge tests stand in its program, and so that no local
//! name hides another.

use kbp_model::limits;
use kbp_model::print::expression_text;
use kbp_model::symbols::{self, Symbol};
use kbp_model::tree::{
    Arm, Assigned, Binder, Block, Condition, Def, Expr, ExprKind, Matching, Name, Pattern,
    PatternKind, Phase, PhaseKind, StatementKind, System,
};
use kbp_model::walk;
use rustc_hash::FxHashMap;

use super::names::Names;
use super::{sites, syntax};
use crate::limits::Limit;

/// A def that expands to more than this is shared through a `let` where it can be.
const MOST_COPIED: usize = 200;

pub(super) fn inlined(system: &System, names: &mut Names) -> Result<System, Limit> {
    let mut result = system.clone();
    let (symbols, sizes, aliases) = (symbols::table(system), FxHashMap::default(), Vec::new());
    let mut inliner = Inliner {
        system,
        symbols,
        names,
        sizes,
        aliases,
        own: Vec::new(),
        locals: Vec::new(),
        step: StepState::default(),
        written: 0,
    };
    for protocol in &mut result.protocols {
        if let Some(family) = protocol.family.as_mut().filter(|it| it.name.text == "_") {
            family.name.text = inliner.names.first_free(&["i", "me"]);
        }
        inliner.own = protocol
            .vars
            .iter()
            .map(|var| &var.name)
            .chain(protocol.family.as_ref().map(|family| &family.name))
            .map(|name| name.text.clone())
            .collect();
        inliner.phases(&mut protocol.program, &mut Scope::default());
    }
    result.defs.extend(inliner.aliases);
    if inliner.written > limits::UNROLLED_SIZE { Err(Limit::Memory) } else { Ok(result) }
}

/// What the names of a piece of text stand for in the result.
#[derive(Default)]
struct Scope {
    meanings: Vec<(String, Expr)>,
    is_def: bool,
}

#[derive(Default)]
struct StepState {
    /// How many locals there are outside the step.
    outer_locals: Option<usize>,
    shared: Vec<(String, Expr)>,
    shared_names: FxHashMap<String, String>,
}

struct Inliner<'s> {
    system: &'s System,
    symbols: FxHashMap<&'s str, Symbol>,
    names: &'s mut Names,
    /// For each def: whether it has knowledge, and its size once expanded.
    sizes: FxHashMap<usize, (bool, usize)>,
    /// Defs through which a def's body reaches top-level names that the protocol hides.
    aliases: Vec<Def>,
    own: Vec<String>,
    /// The locals of the result that are in scope.
    locals: Vec<String>,
    step: StepState,
    written: usize,
}

impl Inliner<'_> {
    fn scoped(&mut self, scope: &mut Scope, work: impl FnOnce(&mut Self, &mut Scope)) {
        let marks = (scope.meanings.len(), self.locals.len());
        work(self, scope);
        scope.meanings.truncate(marks.0);
        self.locals.truncate(marks.1);
    }

    fn declare(&mut self, name: &mut Name, scope: &mut Scope) {
        let written = name.text.clone();
        if written != "_"
            && (self.symbols.contains_key(&*written)
                || self.own.contains(&written)
                || self.locals.contains(&written))
        {
            name.text = self.names.fresh(&written);
        }
        self.locals.push(name.text.clone());
        scope.meanings.push((written, syntax::name(&name.text)));
    }

    fn binder(&mut self, binder: &mut Binder, scope: &mut Scope, is_inside: bool) {
        walk::in_type_mut(&mut binder.domain, &mut |bound| self.expr(bound, scope, true));
        self.declare(&mut binder.name, scope);
        binder.filter.iter_mut().for_each(|filter| self.expr(filter, scope, is_inside));
    }

    fn pattern(&mut self, pattern: &mut Pattern, scope: &mut Scope) {
        fn rename(pattern: &mut Pattern, from: &str, to: &str) {
            if let PatternKind::Binding(name, _) = &mut pattern.kind
                && name.text == from
            {
                name.text = to.into();
            }
            walk::subpatterns_mut(pattern, &mut |inner| rename(inner, from, to));
        }
        walk::in_pattern_mut(pattern, &mut |value| self.expr(value, scope, true));
        for written in Vec::from_iter(walk::bound_names(pattern).into_iter().cloned()) {
            let mut name = written.clone();
            self.declare(&mut name, scope);
            rename(pattern, &written.text, &name.text);
        }
    }

    fn matching(&mut self, matching: &mut Matching, scope: &mut Scope, is_inside: bool) {
        self.expr(&mut matching.subject, scope, is_inside);
        self.pattern(&mut matching.pattern, scope);
        matching.guard.iter_mut().for_each(|guard| self.expr(guard, scope, is_inside));
    }

    fn arms<T>(
        &mut self,
        arms: &mut [Arm<T>],
        scope: &mut Scope,
        is_inside: bool,
        body: impl Fn(&mut Self, &mut T, &mut Scope),
    ) {
        for arm in arms {
            self.scoped(scope, |this, scope| {
                this.pattern(&mut arm.pattern, scope);
                arm.guard.iter_mut().for_each(|guard| this.expr(guard, scope, is_inside));
                body(this, &mut arm.body, scope);
            });
        }
    }

    /// Runs `body` where the names that a condition binds are in scope.
    fn guarded(
        &mut self,
        condition: &mut Condition,
        scope: &mut Scope,
        body: impl FnOnce(&mut Self, &mut Scope),
    ) {
        self.scoped(scope, |this, scope| {
            match condition {
                Condition::Test(test) => this.expr(test, scope, false),
                Condition::Let(matching) => this.matching(matching, scope, false),
            }
            body(this, scope);
        });
    }

    fn phases(&mut self, phases: &mut Vec<Phase>, scope: &mut Scope) {
        self.scoped(scope, |this, scope| {
            for mut phase in std::mem::take(phases) {
                let outer = std::mem::take(&mut this.step);
                this.step.outer_locals = Some(this.locals.len());
                this.phase(&mut phase.kind, scope);
                let shared = std::mem::replace(&mut this.step, outer).shared.into_iter();
                if let PhaseKind::Step(block) = &mut phase.kind {
                    block.splice(..0, shared.map(|(name, body)| syntax::abbreviation(&name, body)));
                } else {
                    phases.extend(
                        shared.map(|(name, body)| {
                            syntax::phase(PhaseKind::Let(Name::made(name), body))
                        }),
                    );
                }
                phases.push(phase);
            }
        });
    }

    fn phase(&mut self, phase: &mut PhaseKind, scope: &mut Scope) {
        match phase {
            PhaseKind::Break => {}
            PhaseKind::Let(name, body) => {
                self.expr(body, scope, false);
                self.declare(name, scope);
            }
            PhaseKind::Step(block) => self.block(block, scope),
            PhaseKind::Repeat(count, body) => {
                self.expr(count, scope, true);
                self.phases(body, scope);
            }
            PhaseKind::For(binder, body) => self.scoped(scope, |this, scope| {
                this.binder(binder, scope, true);
                this.phases(body, scope);
            }),
            PhaseKind::Loop(body) => self.phases(body, scope),
            PhaseKind::While(condition, body) => {
                self.guarded(condition, scope, |this, scope| this.phases(body, scope))
            }
            PhaseKind::If(arms, otherwise) => {
                for (condition, body) in arms {
                    self.guarded(condition, scope, |this, scope| this.phases(body, scope));
                }
                self.phases(otherwise, scope);
            }
            PhaseKind::Match(subject, arms) => {
                self.expr(subject, scope, false);
                self.arms(arms, scope, false, Self::phases);
            }
        }
    }

    fn block(&mut self, block: &mut Block, scope: &mut Scope) {
        self.scoped(scope, |this, scope| {
            block.iter_mut().for_each(|statement| this.statement(&mut statement.kind, scope));
        });
    }

    fn statement(&mut self, statement: &mut StatementKind, scope: &mut Scope) {
        match statement {
            StatementKind::Let(name, ty, value) => {
                if let Some(ty) = ty {
                    walk::in_type_mut(ty, &mut |bound| self.expr(bound, scope, true));
                }
                if let Assigned::Value(body) = value {
                    self.expr(body, scope, false);
                }
                self.declare(name, scope);
                if let Assigned::Any(Some(condition)) = value {
                    self.expr(condition, scope, false);
                }
            }
            StatementKind::Destructure(pattern, value) => {
                self.expr(value, scope, false);
                self.pattern(pattern, scope);
            }
            StatementKind::Match(subject, arms) => {
                self.expr(subject, scope, false);
                self.arms(arms, scope, false, Self::block);
            }
            StatementKind::If(arms, otherwise) => {
                for (condition, body) in arms {
                    self.guarded(condition, scope, |this, scope| this.block(body, scope));
                }
                self.block(otherwise, scope);
            }
            StatementKind::Choose(arms, otherwise) => {
                for arm in arms {
                    self.scoped(scope, |this, scope| {
                        arm.binders.iter_mut().for_each(|binder| this.binder(binder, scope, false));
                        this.expr(&mut arm.guard, scope, false);
                        this.block(&mut arm.body, scope);
                    });
                }
                self.block(otherwise, scope);
            }
            StatementKind::For(binder, body) => self.scoped(scope, |this, scope| {
                this.binder(binder, scope, false);
                this.block(body, scope);
            }),
            StatementKind::Next(place, value) | StatementKind::Assign(place, value) => {
                self.expr(place, scope, false);
                match value {
                    Assigned::Value(value) => self.expr(value, scope, false),
                    Assigned::Any(condition) => {
                        // Nothing may be moved out of a `where`, in which a name has its new value.
                        let outer_locals = self.step.outer_locals.take();
                        condition.iter_mut().for_each(|it| self.expr(it, scope, false));
                        self.step.outer_locals = outer_locals;
                    }
                }
            }
            StatementKind::Emit(_, payload) => {
                payload.iter_mut().for_each(|it| self.expr(it, scope, false))
            }
        }
    }

    /// Inside a knowledge operator, or where all is static, defs stay as they are.
    fn expr(&mut self, expr: &mut Expr, scope: &mut Scope, is_inside: bool) {
        self.written += 1;
        let is_inside =
            is_inside || sites::is_knowledge(expr) || self.written > limits::UNROLLED_SIZE;
        match &mut expr.kind {
            ExprKind::Fold(_, binder, body) => self.scoped(scope, |this, scope| {
                this.binder(binder, scope, is_inside);
                this.expr(body, scope, is_inside);
            }),
            ExprKind::Comprehension(each) => self.scoped(scope, |this, scope| {
                each.binders.iter_mut().for_each(|binder| this.binder(binder, scope, is_inside));
                this.expr(&mut each.expr, scope, is_inside);
            }),
            ExprKind::Match(subject, arms) => {
                self.expr(subject, scope, is_inside);
                self.arms(arms, scope, is_inside, |this, body, scope| {
                    this.expr(body, scope, is_inside)
                });
            }
            ExprKind::Matches(matching) => {
                self.scoped(scope, |this, scope| this.matching(matching, scope, is_inside))
            }
            ExprKind::Name(name) => {
                let is_hidden = self.own.contains(&name.text);
                if let Some((_, meaning)) =
                    scope.meanings.iter().rfind(|meaning| meaning.0 == name.text)
                {
                    walk::any(meaning, &mut |_| {
                        self.written += 1;
                        false
                    });
                    *expr = if self.written > limits::UNROLLED_SIZE {
                        syntax::int(0)
                    } else {
                        Expr { span: expr.span, ..meaning.clone() }
                    };
                } else if let Some(def) = self
                    .knowing_def(&name.text)
                    .filter(|_| !is_inside && (scope.is_def || !is_hidden))
                {
                    *expr = self.expand(def, Vec::new());
                } else if scope.is_def && is_hidden {
                    let alias = Def {
                        name: Name::made(self.names.fresh(&name.text)),
                        params: Vec::new(),
                        body: syntax::name(&name.text),
                    };
                    name.clone_from(&alias.name);
                    self.aliases.push(alias);
                }
            }
            ExprKind::Call(name, args) => {
                args.iter_mut().for_each(|arg| self.expr(arg, scope, is_inside));
                // A def with no knowledge of its own uses its arguments outside knowledge only.
                if let Some(def) = self.knowing_def(&name.text).filter(|_| !is_inside) {
                    *expr = self.expand(def, std::mem::take(args));
                }
            }
            _ => walk::children_mut(expr, &mut |child| self.expr(child, scope, is_inside)),
        }
    }

    fn expand(&mut self, position: usize, args: Vec<Expr>) -> Expr {
        let def = &self.system.defs[position];
        let inner = self.step.outer_locals.map(|outer| &self.locals[outer..]);
        let is_closed = inner.is_some_and(|inner| {
            !args.iter().any(|arg| inner.iter().any(|local| walk::mentions(arg, local)))
        });
        let key = (is_closed && self.size(position).1 > MOST_COPIED)
            .then(|| expression_text(&ExprKind::Call(def.name.clone(), args.clone()).into()));
        if let Some(name) = key.as_ref().and_then(|key| self.step.shared_names.get(key)) {
            return syntax::name(name);
        }
        let (mut body, meanings) =
            (def.body.clone(), def.params.iter().map(|param| param.text.clone()).zip(args));
        self.expr(&mut body, &mut Scope { meanings: meanings.collect(), is_def: true }, false);
        let Some(key) = key else { return body };
        let name = self.names.fresh(&def.name.text);
        self.step.shared.push((name.clone(), body));
        syntax::name(self.step.shared_names.entry(key).or_insert(name))
    }

    fn knowing_def(&mut self, name: &str) -> Option<usize> {
        let &Symbol::Def(position) = self.symbols.get(name)? else { return None };
        self.size(position).0.then_some(position)
    }

    fn size(&mut self, position: usize) -> (bool, usize) {
        if let Some(&size) = self.sizes.get(&position) {
            return size;
        }
        // A local may share its name with a def, even with this one.
        self.sizes.insert(position, (false, 1));
        let (mut knows, mut size) = (false, 0_usize);
        walk::any(&self.system.defs[position].body, &mut |part| {
            let used = match &part.kind {
                ExprKind::Name(name) | ExprKind::Call(name, _) => {
                    self.symbols.get(name.text.as_str()).copied()
                }
                _ => None,
            };
            let inner =
                if let Some(Symbol::Def(used)) = used { self.size(used) } else { (false, 1) };
            knows |= inner.0 || sites::is_knowledge(part);
            size = size.saturating_add(if inner.0 { inner.1 } else { 1 });
            false
        });
        self.sizes.insert(position, (knows, size));
        (knows, size)
    }
}
