//! Rewrites each protocol so that its knowledge tests stand in its steps, each with a span of its
//! own, and so that no local name hides another.

use kbp_model::limits;
use kbp_model::print::expression_text;
use kbp_model::source::{Origin, Span};
use kbp_model::symbols::{self, Symbol};
use kbp_model::tree::{
    Assigned, Binder, Block, Def, Expr, ExprKind, Name, Phase, PhaseKind, Protocol, StatementKind,
    System,
};
use kbp_model::walk;
use rustc_hash::FxHashMap;

use super::{Names, syntax};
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
        sites: 0,
    };
    for protocol in &mut result.protocols {
        inliner.own = protocol
            .vars
            .iter()
            .map(|var| &var.name)
            .chain(protocol.family.as_ref().map(|family| &family.name))
            .map(|name| name.text.clone())
            .collect();
        inliner.phases(&mut protocol.program, &mut Scope::default(), &mut Block::new());
    }
    result.defs.extend(inliner.aliases);
    if inliner.written > limits::UNROLLED_SIZE { Err(Limit::Memory) } else { Ok(result) }
}

pub(super) fn has_sites(protocol: &Protocol) -> bool {
    let mut found = false;
    for (_, block) in syntax::steps(&protocol.program) {
        syntax::in_block(&mut block.clone(), &mut |expr| {
            syntax::sites(expr, &mut |_| found = true)
        });
    }
    found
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
    shared: Block,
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
    sites: u32,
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

    /// `outer` holds the abbreviations between the steps, of which each step gets a copy.
    fn phases(&mut self, phases: &mut [Phase], scope: &mut Scope, outer: &mut Block) {
        let mark = outer.len();
        self.scoped(scope, |this, scope| {
            for phase in phases {
                match &mut phase.kind {
                    PhaseKind::Let(name, body) => {
                        let mut copy = body.clone();
                        this.expr(body, scope, true);
                        outer.extend(this.sharing(|this| this.expr(&mut copy, scope, false)));
                        this.declare(name, scope);
                        outer.push(syntax::abbreviation(&name.text, copy));
                    }
                    PhaseKind::Step(block) => {
                        let shared = this.sharing(|this| this.block(block, scope));
                        block.splice(..0, outer.iter().cloned().chain(shared));
                        syntax::in_block(block, &mut |expr| {
                            syntax::sites(expr, &mut |site| {
                                this.sites += 1;
                                site.span = Span {
                                    origin: Origin::Formula,
                                    start: this.sites,
                                    end: this.sites,
                                };
                            })
                        });
                    }
                    PhaseKind::Repeat(count, body) => {
                        this.expr(count, scope, true);
                        this.phases(body, scope, outer);
                    }
                    PhaseKind::For(binder, body) => this.scoped(scope, |this, scope| {
                        this.binder(binder, scope, true);
                        this.phases(body, scope, outer);
                    }),
                    PhaseKind::Loop(body) => this.phases(body, scope, outer),
                    _ => unimplemented!("printing a program that branches"),
                }
            }
        });
        outer.truncate(mark);
    }

    /// Runs `work`, and gives the abbreviations that must come before what it has rewritten.
    fn sharing(&mut self, work: impl FnOnce(&mut Self)) -> Block {
        self.step.outer_locals = Some(self.locals.len());
        work(self);
        std::mem::take(&mut self.step).shared
    }

    fn block(&mut self, block: &mut Block, scope: &mut Scope) {
        self.scoped(scope, |this, scope| {
            for statement in block {
                match &mut statement.kind {
                    StatementKind::Let(name, ty, value) => {
                        ty.iter_mut().for_each(|ty| {
                            walk::in_type_mut(ty, &mut |bound| this.expr(bound, scope, true))
                        });
                        if let Assigned::Value(body) = value {
                            this.expr(body, scope, false);
                        }
                        this.declare(name, scope);
                        if let Assigned::Any(Some(condition)) = value {
                            this.expr(condition, scope, false);
                        }
                    }
                    StatementKind::If(arms, otherwise) => {
                        for (condition, body) in arms {
                            walk::in_condition_mut(condition, &mut |it| {
                                this.expr(it, scope, false)
                            });
                            this.block(body, scope);
                        }
                        this.block(otherwise, scope);
                    }
                    StatementKind::Choose(arms, otherwise) => {
                        for kbp_model::tree::Alternative { guard, body, .. } in arms {
                            this.expr(guard, scope, false);
                            this.block(body, scope);
                        }
                        this.block(otherwise, scope);
                    }
                    StatementKind::For(binder, body) => this.scoped(scope, |this, scope| {
                        this.binder(binder, scope, false);
                        this.block(body, scope);
                    }),
                    StatementKind::Next(place, Assigned::Any(Some(condition))) => {
                        this.expr(place, scope, false);
                        // Nothing may be moved out of a `where`, in which a name has its new value.
                        let outer_locals = this.step.outer_locals.take();
                        this.expr(condition, scope, false);
                        this.step.outer_locals = outer_locals;
                    }
                    _ => syntax::in_block(std::slice::from_mut(statement), &mut |expr| {
                        this.expr(expr, scope, false)
                    }),
                }
            }
        });
    }

    /// Inside a knowledge operator, or where all is static, defs stay as they are.
    fn expr(&mut self, expr: &mut Expr, scope: &mut Scope, is_inside: bool) {
        self.written += 1;
        let is_inside =
            is_inside || syntax::is_knowledge(expr) || self.written > limits::UNROLLED_SIZE;
        match &mut expr.kind {
            ExprKind::Fold(_, binder, body) => self.scoped(scope, |this, scope| {
                this.binder(binder, scope, is_inside);
                this.expr(body, scope, is_inside);
            }),
            ExprKind::Comprehension(each) => self.scoped(scope, |this, scope| {
                each.binders.iter_mut().for_each(|binder| this.binder(binder, scope, is_inside));
                this.expr(&mut each.expr, scope, is_inside);
            }),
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
                        meaning.clone()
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
        self.step.shared.push(syntax::abbreviation(&name, body));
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
            knows |= inner.0 || syntax::is_knowledge(part);
            size = size.saturating_add(if inner.0 { inner.1 } else { 1 });
            false
        });
        self.sizes.insert(position, (knows, size));
        (knows, size)
    }
}
