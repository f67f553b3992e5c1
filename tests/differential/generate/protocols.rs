//! Protocols: what their agents see and keep, and their programs.

use super::Mode;
use super::constructs::Construct::*;
use super::statements::{Rights, braced};
use super::vocabulary::{Knowledge, Protocol, Scope, Term, Ty};
use super::writer::Writer;

/// The shape of a program.
pub struct Plan {
    /// How many ticks come before the loop, if there is one.
    pub ticks: i64,
    pub loop_ticks: i64,
    /// By what factor the choices in one step may multiply the number of runs.
    pub branching: i64,
    /// Present if the agent acts on the secret.
    pub glimpse: Option<Term>,
}

impl Writer {
    /// Chooses the protocols' names, variables and actions, which all other parts refer to.
    pub fn cast(&mut self) {
        let casts: [&[_]; 6] = [
            &["Node"],
            &["Solo"],
            &["Node", "Solo"],
            &["Solo", "Node"],
            &["Solo", "Peer"],
            &["Solo", "Peer", "Extra"],
        ];
        for &name in self.rng.pick(&casts) {
            let indexes = (name == "Node").then_some((0, self.members - 1));
            let mut variables = vec![
                Term::new("memo", Ty::Bool),
                Term::new("tally", self.rng.pick(&[Ty::SMALL, Ty::SIGNED])),
                Term::new("notes", Ty::Bool.array(2)),
                Term::new("mood", Ty::Colour),
            ];
            self.rng.shuffle(&mut variables);
            if self.additions.data && self.rng.percent(50) {
                variables.insert(0, Term::new("kept", self.data_type()));
            }
            variables.truncate(self.rng.pick(&[0, 1, 1, 2]));
            let mut actions = vec![("Ping", vec![])];
            if self.rng.percent(70) {
                actions.push(("Send", vec![self.rng.pick(&[Ty::SMALL, Ty::SIGNED])]));
            }
            if self.rng.percent(25) {
                actions.push(("Pair", vec![Ty::Bool, Ty::Colour]));
            }
            if self.additions.data && self.rng.percent(50) {
                self.note(DataPayload);
                actions.push(("Post", vec![self.data_type()]));
            }
            self.protocols.push(Protocol { name, indexes, variables, actions });
        }
    }

    /// `starts` is the factor by which free start values may still multiply the initial states.
    pub fn protocol(&mut self, protocol: &Protocol, plan: &Plan, starts: &mut i64) -> String {
        let mut head = protocol.name.to_owned();
        let mut scope = Scope { me: Some(head.clone()), copies: 1, ..Scope::default() };
        self.note(if protocol.indexes.is_some() { Family } else { SingleAgent });
        if let Some((low, high)) = protocol.indexes {
            scope.me = Some(format!("{head}[i]"));
            scope.statics.push(Term::int("i", low, high));
            scope.copies = self.members as u32;
            head += "[i in 0..N]";
        }

        let mut lines = Vec::new();
        scope.places = protocol.variables.clone();
        self.branching = *starts;
        for variable in &protocol.variables {
            let hidden = self.rng.percent(40);
            self.note(if hidden { HiddenVariable } else { OwnVariable });
            let declaration = self.declaration(variable, &scope);
            lines.push(format!("{}{declaration}", if hidden { "hidden " } else { "" }));
        }
        *starts = self.branching;

        if let Some(glimpse) = &plan.glimpse {
            lines.push(format!("observes {};", glimpse.text));
            scope.places.push(glimpse.clone());
        }
        for variable in self.environment.clone() {
            // An agent who is to act on glimpses must not simply see the secret.
            let spoils = plan.glimpse.is_some() && ["secret", "glimpse"].contains(&&*variable.text);
            if !spoils && self.rng.percent(50) {
                lines.push(self.access(variable, protocol, &mut scope));
            }
        }
        let actions = protocol.actions.iter().map(|(name, payload)| {
            let types: Vec<_> = payload.iter().map(|ty| self.type_text(ty)).collect();
            if types.is_empty() {
                (*name).to_owned()
            } else {
                format!("{name}({})", types.join(", "))
            }
        });
        lines.push(format!("actions {};", actions.collect::<Vec<_>>().join(", ")));

        scope.time = self.mode.has_end();
        scope.risky = self.mode == Mode::Faulty;
        if self.mode != Mode::Observation {
            scope.knowledge = Knowledge::Own;
        }
        self.note_if(plan.ticks + plan.loop_ticks == 0, NoProgram);
        lines.extend(self.phases(plan.ticks, &mut scope, protocol, plan));
        if plan.loop_ticks > 0
            && self.additions.branching
            && self.rng.percent(70)
            && let Some(waiting) = self.waiting(&scope, protocol, plan)
        {
            lines.push(waiting);
            let ticks = self.rng.between(0, 1);
            lines.extend(self.phases(ticks, &mut scope, protocol, plan));
        } else if plan.loop_ticks > 0 {
            self.note(Loop);
            // Where phases may take no time at all, one step makes sure that a round does.
            let sure = self.additions.branching.then(|| self.step(&scope, protocol, plan));
            let ticks = plan.loop_ticks - i64::from(sure.is_some());
            let mut body = self.phases(ticks, &mut scope, protocol, plan);
            body.splice(..0, sure);
            lines.push(format!("loop {}", braced(&body)));
        }
        format!("protocol {head} {}", braced(&lines))
    }

    /// An `observes` or a `reads` of all or part of a variable, which joins the scope.
    fn access(&mut self, variable: Term, protocol: &Protocol, scope: &mut Scope) -> String {
        let (construct, keyword) =
            if self.rng.percent(25) { (Reads, "reads") } else { (Observes, "observes") };
        self.note(construct);
        let name = variable.text.clone();
        if let Some((field, ty)) = self.rng.pick_any(&variable.ty.fields())
            && self.rng.percent(60)
        {
            self.note(FieldObserved);
            scope.places.push(Term::new(format!("{name}.{field}"), ty));
            return format!("{keyword} {name}.{field};");
        }
        let (element, length) = match &variable.ty {
            Ty::Array(element, length) if self.rng.percent(65) => ((**element).clone(), *length),
            _ => {
                scope.places.push(variable);
                return format!("{keyword} {name};");
            }
        };
        let own = match protocol.indexes {
            Some(_) if length == self.members => "i".to_owned(),
            Some(_) => format!("i % {length}"),
            None => self.rng.between(0, length - 1).to_string(),
        };
        if self.rng.percent(50) {
            self.note_if(construct == Observes, ObservesElement);
            scope.places.push(Term::new(format!("{name}[{own}]"), element));
            return format!("{keyword} {name}[{own}];");
        }
        self.note_if(construct == Observes, ObservesWithFilter);
        scope.places.push(Term::new(format!("{name}[({own} + 1) % {length}]"), element));
        format!("{keyword} {name}[j] for j in 0..{length} if j != {own};")
    }

    /// Phases that take just so many ticks, or if they branch, at most so many.
    pub fn phases(
        &mut self,
        mut ticks: i64,
        scope: &mut Scope,
        protocol: &Protocol,
        plan: &Plan,
    ) -> Vec<String> {
        let mut lines = Vec::new();
        while ticks > 0 {
            if self.rng.percent(12) {
                self.note(LetBetweenSteps);
                lines.push(self.abbreviation(scope));
            }
            let rounds = self.rng.between(1, ticks);
            if self.additions.branching
                && self.rng.percent(if scope.is_in_fork { 15 } else { 55 })
                && let Some(fork) =
                    self.fork(rounds, &Scope { is_in_fork: true, ..scope.clone() }, protocol, plan)
            {
                lines.push(fork);
                ticks -= rounds;
                continue;
            }
            if rounds == 1 && self.rng.percent(90) {
                lines.push(self.step(scope, protocol, plan));
                ticks -= 1;
                continue;
            }
            let each = self.rng.between(1, ticks / rounds);
            ticks -= rounds * each;
            let mut inner = scope.clone();
            let head = if self.rng.percent(50) {
                self.note(Repeat);
                format!(
                    "repeat {}",
                    if rounds == self.members { "N".to_owned() } else { rounds.to_string() }
                )
            } else {
                let filtered = self.rng.percent(30);
                self.note(if filtered { ForOverStepsWithFilter } else { ForOverSteps });
                let binder = self.binder_over(Ty::Int(0, rounds - i64::from(!filtered)), scope);
                inner = Scope { copies: scope.copies, ..binder.scope };
                let filter = format!(" if {} != 1", binder.variable.text);
                format!("for {}{}", binder.text, if filtered { &filter } else { "" })
            };
            lines
                .push(format!("{head} {}", braced(&self.phases(each, &mut inner, protocol, plan))));
        }
        lines
    }

    pub fn step(&mut self, scope: &Scope, protocol: &Protocol, plan: &Plan) -> String {
        self.branching = plan.branching;
        let mut rights =
            Rights { targets: protocol.variables.clone(), actions: protocol.actions.clone() };
        let mut lines = Vec::new();
        if let Some(glimpse) = plan.glimpse.as_ref().filter(|_| self.rng.percent(90)) {
            let test = self.secret_test(scope, glimpse);
            rights.actions.retain(|(name, _)| *name != "Ping");
            let otherwise = braced(&self.statements(1, scope, &mut rights, 1));
            rights.actions.clear();
            lines.push(format!("if {test} {{ emit Ping; }} else {otherwise}"));
        }
        let count = self.rng.pick(&[0, 1, 1, 2, 2, 2]);
        lines.extend(self.statements(count, scope, &mut rights, 2));
        format!("step {}", braced(&lines))
    }
}
