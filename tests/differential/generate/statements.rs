//! The statements of transitions and of steps.

use super::constructs::Construct::*;
use super::vocabulary::{Scope, Term, Ty};
use super::writer::Writer;

/// What the statements still to come on a path may do.
#[derive(Clone, Default)]
pub struct Rights {
    /// In a step, `next` uses a variable up.
    pub targets: Vec<Term>,
    /// Used up by `emit`.
    pub actions: Vec<(&'static str, Vec<Ty>)>,
}

impl Rights {
    /// Keeps what another branch has left too.
    pub fn meet(&mut self, branch: &Self) {
        self.targets.retain(|kept| branch.targets.iter().any(|left| left.text == kept.text));
        self.actions.truncate(branch.actions.len());
    }
}

pub fn braced(lines: &[String]) -> String {
    let body: String = lines.iter().flat_map(|l| l.lines()).map(|l| format!("    {l}\n")).collect();
    if body.is_empty() { "{}".to_owned() } else { format!("{{\n{body}}}") }
}

impl Writer {
    pub fn statements(
        &mut self,
        count: usize,
        scope: &Scope,
        rights: &mut Rights,
        depth: usize,
    ) -> Vec<String> {
        let mut scope = scope.clone();
        let mut lines = Vec::new();
        for _ in 0..count {
            if rights.targets.is_empty() && rights.actions.is_empty() {
                break;
            }
            if self.rng.percent(if self.additions.choosing { 30 } else { 15 }) {
                lines.push(self.binding(&mut scope));
            }
            lines.extend((0..10).find_map(|_| self.statement(&scope, rights, depth)));
        }
        lines
    }

    /// `let name = …;`, untyped.
    pub fn abbreviation(&mut self, scope: &mut Scope) -> String {
        let value = match self.rng.below(3) {
            0 => Some(Term::new(self.formula(scope, 2), Ty::Bool)),
            1 => self.read(&scope.safe(), 1, &|_| true),
            _ => None,
        };
        let value = value.unwrap_or_else(|| self.integer(scope, 1));
        let name = scope.fresh_name();
        scope.locals.push(Term::new(&name, value.ty));
        format!("let {name} = {};", value.text)
    }

    fn statement(&mut self, scope: &Scope, rights: &mut Rights, depth: usize) -> Option<String> {
        if depth > 0 && (self.additions.data || self.additions.choosing) && self.rng.percent(25) {
            return self.match_statement(scope, rights, depth - 1);
        }
        match self.rng.below(if depth == 0 { 5 } else { 12 }) {
            0..3 if !rights.actions.is_empty() => Some(self.emit(scope, rights)),
            0..5 => self.assignment(scope, rights),
            5..9 => Some(self.conditional(scope, rights, depth - 1)),
            9 | 10 => Some(self.choice(scope, rights, depth - 1)),
            _ => self.repetition(scope, rights, depth - 1),
        }
    }

    /// A `match`, or an `if let` on data.
    fn match_statement(
        &mut self,
        scope: &Scope,
        rights: &mut Rights,
        depth: usize,
    ) -> Option<String> {
        let before = rights.clone();
        let (subject, heads) = if scope.actions && self.rng.percent(40) {
            self.action_heads(scope)
        } else {
            let subject = self.subject(scope)?;
            if self.rng.percent(40) {
                self.note(IfLetData);
                let mut inner = scope.clone();
                let condition = self.let_condition(&subject, &mut inner);
                return Some(format!(
                    "if {condition} {}",
                    self.branch(&inner, &before, rights, depth)
                ));
            }
            (subject.text, self.heads(&subject.ty, scope))
        };
        self.note(MatchStatement);
        let arm =
            |(head, scope)| format!("{head} => {}", self.branch(&scope, &before, rights, depth));
        Some(format!("match {subject} {}", braced(&Vec::from_iter(heads.into_iter().map(arm)))))
    }

    /// One of several blocks that start with the rights `before`.
    pub fn branch(
        &mut self,
        scope: &Scope,
        before: &Rights,
        after: &mut Rights,
        depth: usize,
    ) -> String {
        let mut rights = before.clone();
        let count = self.rng.pick(&[1, 1, 1, 2]);
        let lines = self.statements(count, scope, &mut rights, depth);
        after.meet(&rights);
        braced(&lines)
    }

    fn binding(&mut self, scope: &mut Scope) -> String {
        let in_step = scope.me.is_some();
        if self.additions.data
            && self.rng.percent(30)
            && let Some(line) = self.destructuring(scope)
        {
            return line;
        }
        let may_choose = !in_step || self.additions.choosing;
        if self.rng.percent(if may_choose { 40 } else { 80 }) {
            self.note(if in_step { StepLet } else { Let });
            return self.abbreviation(scope);
        }
        let ty = self.rng.pick(&[Ty::Bool, Ty::Bool, Ty::SIGNED, Ty::Colour]);
        let ty = if self.additions.data && self.rng.percent(30) { self.data_type() } else { ty };
        let local = Term::new(scope.fresh_name(), ty);
        let value = if may_choose && self.afford(2, scope) {
            self.note_if(in_step, StepLetAny);
            scope.has_held_value = true;
            let value = self.any(&local, scope);
            self.note(if value == "any" { LetAny } else { LetAnyWhere });
            value
        } else {
            self.note(TypedLet);
            self.assigned(&local.ty, scope, RiskyValue)
        };
        let line = format!("let {}: {} = {value};", local.text, self.type_text(&local.ty));
        scope.locals.push(local);
        line
    }

    fn emit(&mut self, scope: &Scope, rights: &mut Rights) -> String {
        let (action, payload) = self.rng.pick(&std::mem::take(&mut rights.actions));
        if payload.is_empty() {
            self.note(Emit);
            return format!("emit {action};");
        }
        self.note(EmitPayload);
        let before = self.knowledge_count;
        let value = |ty: &Ty| {
            if self.additions.choosing && self.rng.percent(40) && self.afford(2, scope) {
                self.note(EmitAny);
                return "any".to_owned();
            }
            self.assigned(ty, scope, RiskyPayload)
        };
        let values: Vec<_> = payload.iter().map(value).collect();
        self.note_if(self.knowledge_count > before, KnowledgeInPayload);
        format!("emit {action}({});", values.join(", "))
    }

    fn assignment(&mut self, scope: &Scope, rights: &mut Rights) -> Option<String> {
        let in_step = scope.me.is_some();
        let variable = self.rng.pick_any(&rights.targets)?;
        if in_step {
            rights.targets.retain(|target| target.text != variable.text);
        }
        let (whole, row) = (self.rng.percent(25), self.rng.percent(25));
        let wanted = |ty: &Ty| match ty {
            Ty::Array(element, _) => whole || row && !element.is_array(),
            _ => true,
        };
        let at_run_time = if in_step { NextAtRunTimeIndex } else { RunTimeIndexWritten };
        let mut place = self.descend(variable, scope, 1, &wanted, at_run_time);
        if (!place.ty.fields().is_empty() || matches!(place.ty, Ty::ByColour(_))) && !whole {
            self.note(FieldWritten);
            place = self.part_of(place, scope, &|_| true);
        }
        if let (Ty::Int(low, high), true) = (&place.ty, self.additions.data && !in_step)
            && self.rng.percent(40)
        {
            self.note(CompoundAssignment);
            let (name, value) = (&place.text, self.value(&place.ty, scope, 0));
            return Some(match self.rng.below(3) {
                0 => format!("if {name} < {high} {{ {name} += 1; }} else {{ {name} = {low}; }}"),
                1 if low + high == 0 => format!("{name} *= 1 - 2;"),
                _ => format!("{name} -= {name} - {value};"),
            });
        }
        Some(self.assignment_to(&place, scope))
    }

    fn assignment_to(&mut self, place: &Term, scope: &Scope) -> String {
        let in_step = scope.me.is_some();
        let noted = |in_transition, next| if in_step { next } else { in_transition };
        // In a `where`, an index that reads the variable itself would name another element.
        let is_stable =
            place.text.split(['[', '.']).next().is_some_and(|v| place.text.matches(v).count() == 1);
        let value = if is_stable && self.rng.percent(40) && self.afford(2, scope) {
            let value = self.any(place, scope);
            self.note(if value == "any" {
                noted(Any, NextAny)
            } else {
                noted(AnyWhere, NextAnyWhere)
            });
            value
        } else {
            self.note(noted(Assign, NextValue));
            self.note_if(place.ty.is_array(), noted(AssignArray, NextArray));
            let before = self.knowledge_count;
            let value = self.assigned(&place.ty, scope, RiskyValue);
            self.note_if(self.knowledge_count > before, KnowledgeInNext);
            value
        };
        format!("{}{} = {value};", if in_step { "next " } else { "" }, place.text)
    }

    fn assigned(&mut self, ty: &Ty, scope: &Scope, risk: super::Construct) -> String {
        if ty.is_int()
            && self.dares(scope, if risk == RiskyPayload { 30 } else { 15 })
            && let Some(varying) = self.varying(scope)
        {
            self.note(risk);
            let harmless = self.literal(ty);
            return self.delayed(&format!("{} + 1", varying.text), &harmless);
        }
        if matches!(ty, Ty::Maybe(payload) if payload.is_int())
            && self.dares(scope, 30)
            && let Some(varying) = self.varying(scope)
        {
            self.note(RiskyField);
            return self.delayed(&format!("Some({} + 1)", varying.text), "None");
        }
        let depth = self.rng.pick(&[0, 1, 1, 2]);
        self.value(ty, scope, depth)
    }

    /// `any`, with a `where` that leaves few values, and some unless it is meant to fault.
    fn any(&mut self, place: &Term, scope: &Scope) -> String {
        if self.additions.choosing
            && self.rng.percent(60)
            && let Some(informed) = self.informed_any(place, scope)
        {
            return informed;
        }
        if place.ty.value_count() <= if place.ty.is_data() { 7 } else { 3 } && self.rng.percent(50)
        {
            return "any".to_owned();
        }
        let mut plain = scope.plain();
        if scope.me.is_some() && !self.additions.choosing {
            plain.locals.clear();
        }
        let (name, literal) = (&place.text, self.literal(&place.ty));
        if self.dares(scope, 40) {
            self.note(RiskyAnyWhere);
            let condition = self.formula(&plain, 0);
            return format!(
                "any where {name} != {literal} && {}",
                self.delayed(&condition, "true")
            );
        }
        if scope.me.is_some() && self.rng.percent(60) {
            let test = self.guard(&Scope { locals: Vec::new(), ..scope.clone() });
            if name.split(['[', '.']).next().is_some_and(|variable| !test.contains(variable)) {
                return format!("any where ({test}) ^ ({name} == {literal})");
            }
        }
        let other = match self.rng.percent(50) && !place.ty.is_array() {
            true => self.formula(&plain, 1),
            false => format!("{name} == {}", self.value(&place.ty, &plain, 0)),
        };
        format!("any where {other} || {name} == {literal}")
    }

    fn conditional(&mut self, scope: &Scope, rights: &mut Rights, depth: usize) -> String {
        self.note(if scope.me.is_some() { StepIf } else { If });
        let before = rights.clone();
        let mut parts = Vec::new();
        for arm in 0..self.rng.pick(&[1, 1, 1, 2]) {
            self.note_if(arm > 0, ElseIf);
            let mut inner = scope.clone();
            let pattern = (scope.actions && self.rng.percent(50)).then(|| self.pattern(&mut inner));
            let condition = pattern.flatten().unwrap_or_else(|| self.guard(scope));
            parts.push(format!("if {condition} {}", self.branch(&inner, &before, rights, depth)));
        }
        if self.rng.percent(50) {
            parts.push(self.branch(scope, &before, rights, depth));
        }
        parts.join(" else ")
    }

    pub fn guard(&mut self, scope: &Scope) -> String {
        let depth = self.rng.pick(&[0, 1, 1, 2]);
        self.formula(scope, depth)
    }

    /// The condition of an `if let`, whose bindings join the scope.
    fn pattern(&mut self, scope: &mut Scope) -> Option<String> {
        let protocol = self.rng.pick(&self.protocols);
        let (action, payload) = self.rng.pick_any(&protocol.actions)?;
        let agent = self.member(&protocol, scope);
        self.note(IfLet);
        let mut names = Vec::new();
        for ty in payload {
            names.push(if self.rng.percent(15) { "_".to_owned() } else { scope.fresh_name() });
            let name = names.last().filter(|name| *name != "_");
            scope.locals.extend(name.map(|name| Term::new(name, ty)));
        }
        let payload =
            if names.is_empty() { String::new() } else { format!("({})", names.join(", ")) };
        Some(format!("let {action}{payload} = {agent}.action"))
    }

    fn choice(&mut self, scope: &Scope, rights: &mut Rights, depth: usize) -> String {
        if self.additions.choosing && self.rng.percent(50) && self.afford(2, scope) {
            return self.choice_of_each(scope, rights, depth);
        }
        let in_step = scope.me.is_some();
        let guards = if self.afford(2, scope) {
            self.note(if in_step { StepChoose } else { Choose });
            let second = if self.rng.percent(40) { "true".to_owned() } else { self.guard(scope) };
            [self.guard(scope), second]
        } else {
            let first = self.formula(scope, 0);
            [format!("!{first} && {}", self.guard(scope)), first]
        };
        let before = rights.clone();
        let comma = self.rng.pick(&["", ","]);
        let arm =
            |guard| format!("{guard} => {}{comma}", self.branch(scope, &before, rights, depth));
        let mut arms = Vec::from(guards.map(arm));
        if self.rng.percent(50) {
            self.note(if in_step { StepOtherwise } else { Otherwise });
            arms.push(format!("otherwise => {}", self.branch(scope, &before, rights, depth)));
        }
        format!("choose {}", braced(&arms))
    }

    fn repetition(&mut self, scope: &Scope, rights: &mut Rights, depth: usize) -> Option<String> {
        let (mut binder, body);
        if scope.me.is_some() {
            // Each round assigns its own element, so no place gets a second `next`.
            let array = rights.targets.remove(rights.targets.iter().position(|t| t.ty.is_array())?);
            let Ty::Array(element, length) = array.ty else { unreachable!("it is an array") };
            self.note(StepFor);
            binder = self.binder_over(Ty::Int(0, length - 1), scope);
            let place = Term::new(format!("{}[{}]", array.text, binder.variable.text), *element);
            body = braced(&[self.assignment_to(&place, &binder.scope)]);
        } else {
            self.note(For);
            binder = self.binder(scope);
            body = self.branch(&binder.scope, &rights.clone(), rights, depth);
        }
        if self.rng.percent(35) {
            self.note(ForWithFilter);
            binder.text += &format!(" if {}", self.formula(&binder.scope, 0));
        }
        Some(format!("for {} {body}", binder.text))
    }
}
