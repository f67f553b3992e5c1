//! A whole system: its items, its environment, and how much choice each part may have.

use super::Mode;
use super::constructs::Construct::*;
use super::protocols::Plan;
use super::secret::Secret;
use super::statements::{Rights, braced};
use super::vocabulary::{Scope, Term, Ty};
use super::writer::Writer;

const SPECS: usize = 4;

impl Writer {
    pub fn system(&mut self) -> String {
        self.cast();
        let targets = self.choose_variables();
        self.environment = targets.clone();
        let has_secret = self.rng.percent(if self.mode == Mode::Bounded { 85 } else { 40 });
        let secret = has_secret.then(|| self.secret());
        self.environment.extend(secret.iter().flat_map(|secret| secret.variables.clone()));

        let mut items = self.constants();
        if self.additions.data {
            items.extend(self.data_items());
        }
        items.extend(self.defs());
        items.extend(self.view_and_horizon());

        // The secret brings choices of its own, so the rest gets fewer.
        let mut starts = if has_secret { 4 } else { 12 };
        let mut per_tick = if has_secret { 4 } else { 8 };
        let chooser = self
            .rng
            .percent(if self.additions.choosing { 100 } else { 50 })
            .then(|| self.rng.below(self.protocols.len()));
        let ticks = self.rng.between(2, if self.members > 2 { 3 } else { 4 });
        for (number, protocol) in self.protocols.clone().iter().enumerate() {
            let mut plan = self.plan(number == 0, ticks);
            plan.glimpse = secret.as_ref().filter(|_| number == 0).map(|s| s.glimpse.clone());
            if chooser == Some(number) {
                plan.branching = 2_i64.pow(protocol.agents().len().min(2) as u32);
                per_tick /= 2;
            }
            items.push(self.protocol(protocol, &plan, &mut starts));
        }
        items.push(self.environment_item(targets, secret, starts, per_tick));
        self.rng.shuffle(&mut items);
        items.extend((0..SPECS).map(|number| format!("spec claim_{number}: {};", self.spec())));
        if self.additions.time {
            self.note(Example);
            items.push(format!("example shown: {}({});", self.rng.pick(&["", "!"]), self.spec()));
        }
        format!("system random {}\n", braced(&items))
    }

    /// `var …;`, with an `init` if it has no start value.
    pub fn declaration(&mut self, variable: &Term, scope: &Scope) -> String {
        let Term { text: name, ty } = variable;
        let in_protocol = scope.me.is_some();
        let head = format!("var {name}: {}", self.type_text(ty));
        if self.rng.percent(if in_protocol { 40 } else { 70 }) {
            if self.rng.percent(50) && self.afford(ty.value_count(), scope) {
                self.note_if(in_protocol, OwnVariableWithoutStart);
                return format!("{head};");
            }
            if self.afford(2, scope) {
                self.note(if in_protocol { ProtocolInit } else { Init });
                let other = match ty.value_count() {
                    ..=3 => self.formula(scope, 1),
                    _ => format!("{name} == {}", self.value(ty, scope, 0)),
                };
                // Each `init` can be met through its own variable alone, so all can be met at once.
                return format!("{head};\ninit {name} == {} || {other};", self.literal(ty));
            }
        }
        let fills = ty.is_array() && self.rng.percent(if ty.scalar().is_data() { 90 } else { 50 });
        self.note(if fills { FilledStart } else { StartValue });
        self.note_if(fills && ty.scalar().is_data(), FilledWithData);
        let start = match *ty {
            Ty::Int(low, high) => self.static_within(low, high, scope).text,
            _ => self.literal(if fills { ty.scalar() } else { ty }),
        };
        format!("{head} = {start};")
    }

    fn choose_variables(&mut self) -> Vec<Term> {
        let number = self.rng.pick(&[Ty::SMALL, Ty::SIGNED, Ty::Int(-2, 1), Ty::Int(1, 3)]);
        let mut variables = vec![
            Term::new("flag", Ty::Bool),
            Term::new("drift", Ty::SIGNED),
            Term::new("shade", Ty::Colour),
            Term::new("bits", Ty::Bool.array(self.members)),
            Term::new("marks", self.rng.pick(&[Ty::SMALL, Ty::SIGNED, Ty::Colour]).array(2)),
            Term::new("cells", Ty::Bool.array(2).array(2)),
        ];
        self.rng.shuffle(&mut variables);
        if self.additions.data {
            variables.insert(0, Term::new("parcel", self.data_type()));
        }
        variables.truncate(self.rng.pick(&[1, 2, 2]));
        variables.push(Term::new("level", number));
        variables
    }

    fn constants(&mut self) -> Vec<String> {
        let entry = Ty::Int(-2, 3);
        vec![
            format!("param N = {};", self.members),
            "const LAST = N - 1;".to_owned(),
            format!("const TABLE = {};", self.literal(&entry.clone().array(3))),
            format!("const GRID = {};", self.literal(&entry.array(2).array(2))),
            "type Small = 0..=2;".to_owned(),
            "type Signed = -1..2;".to_owned(),
            "enum Colour { Red, Green, Blue }".to_owned(),
        ]
    }

    fn defs(&mut self) -> Vec<String> {
        // A def may go unused, so what its body holds does not count as covered.
        let used = self.used.clone();
        let world = self.environment_scope();
        let locals = vec![Term::new("p", Ty::Bool), Term::int("a", -1, 2)];
        let arguments = Scope { locals, ..Scope::default() };
        let link = self.rng.pick(&["&&", "||", "^"]);
        let defs = vec![
            format!("def fact = {};", self.formula(&world, 1)),
            format!("def amount = {};", self.value(&Ty::Int(-1, 2), &world, 1)),
            format!("def blend(p, a) = (p ^ (a > 0)) {link} {};", self.formula(&arguments, 2)),
            "def provided(p, a) = if p { a } else { 0 };".to_owned(),
            format!("def sure(who, p) = who.knows(p {link} {});", self.formula(&world, 0)),
            format!("def informed(who) = who.knows_whether({});", self.formula(&world, 1)),
            "def soon(p) = p || next(p);".to_owned(),
        ];
        self.used = used;
        self.has_defs = true;
        defs
    }

    fn view_and_horizon(&mut self) -> Vec<String> {
        let view = match self.mode {
            Mode::Looping => Some("clock"),
            Mode::Observation => Some("observation"),
            Mode::Bounded | Mode::Faulty => self.rng.pick(&[Some("clock"), Some("recall"), None]),
        };
        let mut items = Vec::from_iter(view.map(|view| format!("view {view};")));
        if self.mode.has_end() && self.rng.percent(8) {
            self.note(Horizon);
            items.push("horizon 2;".to_owned());
        }
        items
    }

    /// The first protocol has the longest program, or else is sure to loop.
    fn plan(&mut self, is_first: bool, longest: i64) -> Plan {
        let mut plan = Plan { ticks: longest, loop_ticks: 0, branching: 1, glimpse: None };
        if !is_first {
            plan.ticks = self.rng.pick(&[0, 1, longest - 1, longest, longest]);
        }
        let loops = match self.mode {
            Mode::Looping => is_first || self.rng.percent(60),
            Mode::Observation => self.rng.percent(70),
            Mode::Bounded | Mode::Faulty => false,
        };
        if loops {
            plan.ticks = self.rng.pick(&[0, 0, 1, 2]);
            plan.loop_ticks = self.rng.pick(&[1, 1, 1, 2, 2, 3]);
        }
        self.note_if(self.mode.has_end() && (1..longest).contains(&plan.ticks), UnequalPrograms);
        plan
    }

    fn environment_item(
        &mut self,
        targets: Vec<Term>,
        secret: Option<Secret>,
        starts: i64,
        per_tick: i64,
    ) -> String {
        let scope = self.environment_scope();
        self.branching = starts;
        let mut lines: Vec<_> =
            targets.iter().map(|target| self.declaration(target, &scope)).collect();
        if self.mode == Mode::Faulty && self.rng.percent(10) {
            self.note(RiskyInit);
            lines.push(format!("init {};", self.formula(&scope, 0)));
        }

        self.branching = per_tick;
        let risky = self.mode == Mode::Faulty;
        let acting = Scope { actions: true, time: self.mode.has_end(), risky, ..scope.clone() };
        let count = self.rng.pick(&[2, 3, 3, 4]);
        let mut transition =
            self.statements(count, &acting, &mut Rights { targets, actions: vec![] }, 2);
        if let Some(secret) = secret {
            lines.extend(secret.declarations);
            let at = self.rng.pick(&[0, transition.len()]);
            transition.splice(at..at, secret.transition);
        }

        let chance = if self.mode.has_end() { 5 } else { 45 };
        for _ in 0..2 {
            if self.rng.percent(chance) {
                let scope = Scope { past: self.additions.time, is_fair: true, ..scope.clone() };
                lines.push(self.fairness(&scope));
            }
        }
        lines.push(format!("transition {}", braced(&transition)));
        format!("environment {}", braced(&lines))
    }

    /// Mostly a disjunction, which is less likely to leave no fair run.
    fn fairness(&mut self, scope: &Scope) -> String {
        let binder = self.rng.percent(25).then(|| self.binder_over(Ty::Int(0, 1), scope));
        self.note(if binder.is_some() { FairForEach } else { Fair });
        let scope = binder.as_ref().map_or(scope, |binder| &binder.scope);
        let count = self.rng.pick(&[1, 2, 2, 3, 3, 3]);
        let options: Vec<_> = (0..count).map(|_| self.formula(scope, 0)).collect();
        let each = binder.as_ref().map_or(String::new(), |binder| format!(" for {}", binder.text));
        format!("fair {}{each};", options.join(" || "))
    }
}
