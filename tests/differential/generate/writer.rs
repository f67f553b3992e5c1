//! The state of the generator, and the pieces that all kinds of expression share.

use std::collections::BTreeSet;

use super::constructs::Construct::{self, *};
use super::rng::Rng;
use super::vocabulary::{COLOURS, Knowledge, Protocol, Scope, Term, Ty};
use super::{Additions, Mode};

#[derive(Clone)]
pub struct Writer {
    pub rng: Rng,
    pub mode: Mode,
    pub additions: Additions,
    pub used: BTreeSet<Construct>,
    /// The value of the param `N`.
    pub members: i64,
    pub environment: Vec<Term>,
    pub protocols: Vec<Protocol>,
    /// False while the defs themselves are written, which keeps them free of cycles.
    pub has_defs: bool,
    /// By what factor the part being written may still multiply the number of runs.
    pub branching: i64,
    /// How many knowledge operators and temporal ones have been written.
    pub knowledge_count: usize,
    pub temporal_count: usize,
}

/// `name in domain`, and the scope within it.
pub struct Binder {
    pub text: String,
    pub variable: Term,
    pub scope: Scope,
}

impl Writer {
    pub fn note(&mut self, construct: Construct) {
        self.used.insert(construct);
    }

    pub fn note_if(&mut self, condition: bool, construct: Construct) {
        if condition {
            self.note(construct);
        }
    }

    /// Whether a choice among `ways` is affordable. If so, it is paid for.
    pub fn afford(&mut self, ways: i64, scope: &Scope) -> bool {
        let cost = ways.saturating_pow(scope.copies.max(1));
        let affordable = cost <= self.branching;
        if affordable {
            self.branching /= cost;
        }
        affordable
    }

    /// Whether to write something that may fault.
    pub fn dares(&mut self, scope: &Scope, chance: usize) -> bool {
        scope.risky && self.rng.percent(chance)
    }

    /// `risky`, but mostly only from some time on: otherwise nearly all faults come at time 0.
    pub fn delayed(&mut self, risky: &str, harmless: &str) -> String {
        match self.rng.pick(&[0, 1, 1, 1, 2, 2]) {
            0 => format!("({risky})"),
            time => format!("(if time < {time} {{ {harmless} }} else {{ {risky} }})"),
        }
    }

    pub fn environment_scope(&self) -> Scope {
        let places = self.environment.clone();
        Scope { places, sees_environment: true, copies: 1, ..Scope::default() }
    }

    pub fn spec_scope(&self) -> Scope {
        Scope {
            knowledge: Knowledge::Anyones,
            temporal: true,
            past: self.additions.time,
            time: self.mode.has_end(),
            risky: self.mode == Mode::Faulty,
            ..self.environment_scope()
        }
    }

    pub fn type_text(&mut self, ty: &Ty) -> String {
        self.note_if(matches!(ty, Ty::Int(..0, _)), NegativeRange);
        match *ty {
            Ty::Bool => "bool".to_owned(),
            Ty::Colour => {
                self.note(Enum);
                "Colour".to_owned()
            }
            Ty::Int(..) if [Ty::SMALL, Ty::SIGNED].contains(ty) && self.rng.percent(60) => {
                self.note(Alias);
                if *ty == Ty::SMALL { "Small" } else { "Signed" }.to_owned()
            }
            Ty::Int(0, high) if high + 1 == self.members => "0..N".to_owned(),
            Ty::Int(low, high) if self.rng.percent(50) => format!("{low}..{}", high + 1),
            Ty::Int(low, high) => format!("{low}..={high}"),
            Ty::Array(ref element, length) => {
                self.note_if(element.is_array(), NestedArray);
                let length =
                    if length == self.members { "N".to_owned() } else { length.to_string() };
                format!("[{}; {length}]", self.type_text(element))
            }
            Ty::ByColour(ref element) => {
                self.note(ArrayByEnum);
                format!("[{}; Colour]", self.type_text(element))
            }
            Ty::Maybe(ref payload) => {
                self.note(OptionType);
                format!("Option<{}>", self.type_text(payload))
            }
            Ty::Pair(ref a, ref b) => {
                self.note(TupleType);
                format!("({}, {})", self.type_text(a), self.type_text(b))
            }
            Ty::Note => {
                self.note(StructType);
                "Note".to_owned()
            }
            Ty::Packet => {
                self.note(EnumWithFields);
                "Packet".to_owned()
            }
        }
    }

    pub fn literal(&mut self, ty: &Ty) -> String {
        match ty {
            Ty::Bool => self.rng.percent(50).to_string(),
            Ty::Int(low, high) => Term::number(self.rng.between(*low, *high)).text,
            Ty::Colour => self.rng.pick(&COLOURS).to_owned(),
            Ty::Array(element, length) => {
                let elements: Vec<_> = (0..*length).map(|_| self.literal(element)).collect();
                format!("[{}]", elements.join(", "))
            }
            Ty::ByColour(element) => self.literal(&element.clone().array(3)),
            _ => self.made(ty, Self::literal),
        }
    }

    pub fn binder_over(&mut self, ty: Ty, scope: &Scope) -> Binder {
        let mut scope = scope.clone();
        let variable = Term::new(scope.fresh_name(), ty);
        scope.copies *= variable.ty.value_count() as u32;
        scope.statics.push(variable.clone());
        Binder {
            text: format!("{} in {}", variable.text, self.type_text(&variable.ty)),
            variable,
            scope,
        }
    }

    pub fn binder(&mut self, scope: &Scope) -> Binder {
        if self.additions.data && self.rng.percent(15) {
            self.note(DataDomain);
            return self.binder_over(Ty::Bool.maybe(), scope);
        }
        let members = Ty::Int(0, self.members - 1);
        let ty = self.rng.pick(&[members.clone(), members, Ty::Int(-1, 0), Ty::SMALL, Ty::Colour]);
        self.binder_over(ty, scope)
    }

    /// An expression whose value is of type `ty`.
    pub fn value(&mut self, ty: &Ty, scope: &Scope, depth: usize) -> String {
        if self.additions.data
            && depth > 0
            && self.rng.percent(15)
            && let Some(text) =
                self.match_expression(scope, |this, it| this.value(ty, it, depth - 1))
        {
            return text;
        }
        match *ty {
            Ty::Bool => self.formula(scope, depth),
            Ty::Int(low, high) => {
                let term = self.integer(scope, depth);
                self.fit(term, low, high).text
            }
            _ if depth > 0 && self.rng.percent(15) => {
                self.note(IfExpression);
                let condition = self.formula(scope, depth - 1);
                let [a, b] = [(); 2].map(|()| self.value(ty, scope, depth - 1));
                format!("(if {condition} {{ {a} }} else {{ {b} }})")
            }
            _ => match self.rng.percent(60).then(|| self.read(scope, depth, &|t| ty.includes(t))) {
                Some(Some(term)) => term.text,
                _ => self.construct(ty, &scope.safe(), depth.saturating_sub(1)),
            },
        }
    }

    /// A variable, a local or an element of one, whose type is wanted.
    pub fn read(
        &mut self,
        scope: &Scope,
        depth: usize,
        wanted: &dyn Fn(&Ty) -> bool,
    ) -> Option<Term> {
        if scope.past && self.rng.percent(8) {
            return self.earlier_value(scope, wanted);
        }
        // Locals are listed twice, since there are few and they should not go unused.
        let mut terms = [&scope.places[..], &scope.locals, &scope.locals, &scope.statics].concat();
        if scope.knowledge == Knowledge::Anyones {
            let protocol = self.rng.pick(&self.protocols);
            let agent = self.member(&protocol, scope);
            let of_agent = |v: &Term| Term::new(format!("{agent}.{}", v.text), v.ty.clone());
            terms.extend(protocol.variables.iter().map(of_agent));
        }
        terms.retain(|term| term.ty.offers(wanted));
        let term = self.rng.pick_any(&terms)?;
        self.note_if(term.text.contains('.'), AgentVariable);
        Some(self.descend(term, scope, depth, wanted, RunTimeIndexRead))
    }

    /// Goes into `term` until its type is wanted, and notes `at_run_time` if an index varies.
    pub fn descend(
        &mut self,
        mut term: Term,
        scope: &Scope,
        depth: usize,
        wanted: &dyn Fn(&Ty) -> bool,
        at_run_time: Construct,
    ) -> Term {
        while !wanted(&term.ty) {
            let Ty::Array(element, length) = term.ty else {
                term = self.part_of(term, scope, wanted);
                continue;
            };
            let index = match self.rng.percent(35).then(|| self.varying(scope)).flatten() {
                Some(index) if self.dares(scope, 20) => {
                    self.note(RiskyIndex);
                    Term::new(self.delayed(&index.text, "0"), index.ty)
                }
                Some(mut index) => {
                    self.note(at_run_time);
                    if depth > 1 {
                        let offset = self.integer(scope, depth - 2);
                        index = self.arithmetic(index, '+', offset);
                    }
                    self.fit(index, 0, length - 1)
                }
                None => self.static_within(0, length - 1, scope),
            };
            term = Term::new(format!("{}[{}]", term.text, index.text), *element);
        }
        term
    }

    /// One of a protocol's agents.
    pub fn member(&mut self, protocol: &Protocol, scope: &Scope) -> String {
        match protocol.indexes {
            Some((low, high)) => {
                format!("{}[{}]", protocol.name, self.static_within(low, high, scope).text)
            }
            None => protocol.name.to_owned(),
        }
    }

    /// A value that is no boolean or integer, spelled out.
    fn construct(&mut self, ty: &Ty, scope: &Scope, depth: usize) -> String {
        let (element, length) = match ty {
            Ty::Array(element, length) => (element, length),
            Ty::ByColour(element) => {
                let binder = self.binder_over(Ty::Colour, scope);
                return format!(
                    "[{} for {}]",
                    self.value(element, &binder.scope, depth),
                    binder.text
                );
            }
            Ty::Colour => return self.literal(ty),
            _ => return self.data_value(ty, scope, depth),
        };
        match self.rng.below(3) {
            0 => {
                self.note(ArrayFill);
                format!("[{}; {length}]", self.value(element, scope, depth))
            }
            1 => {
                self.note(ArrayComprehension);
                let filtered = self.rng.percent(30);
                let binder = self.binder_over(Ty::Int(0, length - i64::from(!filtered)), scope);
                let filter = format!(" if {} != 1", binder.variable.text);
                let filter = if filtered { &filter } else { "" };
                format!(
                    "[{} for {}{filter}]",
                    self.value(element, &binder.scope, depth),
                    binder.text
                )
            }
            _ => {
                self.note(ArrayLiteral);
                let elements: Vec<_> =
                    (0..*length).map(|_| self.value(element, scope, depth)).collect();
                format!("[{}]", elements.join(", "))
            }
        }
    }
}
