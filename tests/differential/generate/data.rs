//! Options, tuples, structs and enums with fields: making them, and reading their parts.

use super::constructs::Construct::{self, *};
use super::vocabulary::{Knowledge, Scope, Term, Ty, Variant};
use super::writer::Writer;

impl Variant {
    /// A value or a pattern, from one for each field.
    pub fn written(&self, parts: &[String]) -> String {
        if self.is_named() {
            let named =
                self.fields.iter().zip(parts).map(|(field, part)| format!("{}: {part}", field.0));
            return format!("{} {{ {} }}", self.path, Vec::from_iter(named).join(", "));
        }
        if parts.is_empty() {
            self.path.into()
        } else {
            format!("{}({})", self.path, parts.join(", "))
        }
    }
}

impl Writer {
    pub fn data_type(&mut self) -> Ty {
        let bit = Ty::Int(0, 1);
        self.rng.pick(&[
            Ty::Bool.maybe(),
            Ty::SIGNED.maybe(),
            Ty::Int(1, 2).maybe(),
            Ty::Bool.maybe().maybe(),
            Ty::Bool.array(2).maybe(),
            Ty::Pair(Ty::Bool.into(), Ty::Bool.into()),
            Ty::Pair(Ty::SIGNED.into(), bit.clone().maybe().into()),
            Ty::Note,
            Ty::Packet,
            Ty::Packet,
            Ty::ByColour(Ty::Bool.into()),
            bit.maybe().array(2),
            Ty::Bool.maybe().array(2),
        ])
    }

    pub fn data_items(&mut self) -> Vec<String> {
        vec![
            "struct Note { urgent: bool, size: Option<1..=2> }".to_owned(),
            "enum Packet { Empty, Data(bool, 1..=2), Ack { bit: bool } }".to_owned(),
            format!("const SAMPLE = {};", self.made(&Ty::Note, Self::literal)),
        ]
    }

    /// A value of some variant, whose fields `part` writes.
    pub fn made(&mut self, ty: &Ty, mut part: impl FnMut(&mut Self, &Ty) -> String) -> String {
        let variant = self.rng.pick(&ty.variants());
        let parts = Vec::from_iter(variant.fields.iter().map(|field| part(self, &field.1)));
        let text = variant.written(&parts);
        // As in Rust, braces in a condition need brackets around them.
        if variant.is_named() { format!("({text})") } else { text }
    }

    pub fn data_value(&mut self, ty: &Ty, scope: &Scope, depth: usize) -> String {
        if *ty == Ty::Note && self.rng.percent(40) {
            self.note(StructUpdate);
            let base =
                self.read(scope, 0, &|ty| *ty == Ty::Note).map_or("SAMPLE".into(), |it| it.text);
            return format!("(Note {{ urgent: {}, ..{base} }})", self.formula(scope, depth));
        }
        if let Ty::Maybe(payload) = ty
            && self.rng.percent(30)
            && let Some(known) = self.known(scope, &|ty| ty == &**payload)
        {
            return known.text;
        }
        self.note(Construction);
        self.made(ty, |this, field| this.value(field, scope, depth))
    }

    /// `known(e)`, for an `e` whose type is wanted.
    pub fn known(&mut self, scope: &Scope, wanted: &dyn Fn(&Ty) -> bool) -> Option<Term> {
        (self.additions.choosing && scope.knowledge != Knowledge::None).then_some(())?;
        let inside = self.inside_knowledge(scope);
        let subject = self.read(&inside, 1, wanted)?;
        self.knowledge_count += 1;
        let is_own = scope.knowledge == Knowledge::Own;
        self.note(if is_own { KnownInStep } else { Known });
        let knower = if is_own { String::new() } else { format!("{}.", self.agent(scope)) };
        Some(Term::new(format!("{knower}known({})", subject.text), subject.ty.maybe()))
    }

    /// One step from data towards a part of it whose type is wanted.
    pub fn part_of(&mut self, whole: Term, scope: &Scope, wanted: &dyn Fn(&Ty) -> bool) -> Term {
        let text = whole.text;
        match whole.ty {
            Ty::ByColour(element) => {
                self.note(EnumIndex);
                Term::new(format!("{text}[{}]", self.value(&Ty::Colour, scope, 0)), *element)
            }
            Ty::Maybe(payload) => {
                let other = self.literal(&payload);
                let (construct, text): (Construct, _) = if self.dares(scope, 40) {
                    (RiskyUnwrap, self.delayed(&format!("{text}.unwrap()"), &other))
                } else if self.rng.percent(60) {
                    (UnwrapOr, format!("{text}.unwrap_or({other})"))
                } else {
                    (
                        Unwrap,
                        format!("(if {text}.is_some() {{ {text}.unwrap() }} else {{ {other} }})"),
                    )
                };
                self.note(construct);
                Term::new(text, *payload)
            }
            record => {
                self.note(FieldRead);
                let mut fields = record.fields();
                fields.retain(|field| field.1.offers(wanted));
                let (name, ty) = self.rng.pick(&fields);
                Term::new(format!("{text}.{name}"), ty)
            }
        }
    }

    /// A formula about some data.
    pub fn data_atom(&mut self, scope: &Scope) -> Option<String> {
        let subject = self.subject(scope)?;
        let text = &subject.text;
        Some(match (self.rng.below(4), &subject.ty) {
            (0, Ty::Maybe(_)) => {
                self.note(IsSome);
                format!("{text}.{}()", self.rng.pick(&["is_some", "is_none"]))
            }
            (0, Ty::Array(_, length)) if !text.contains(['[', '(']) => {
                self.note(Len);
                format!("({text}.len() == {})", self.rng.between(2, *length))
            }
            (0 | 1, ty) => {
                self.note_if(ty.is_data(), DataComparison);
                let operator = self.rng.pick(&["==", "!="]);
                format!("({text} {operator} {})", self.value(ty, &scope.safe(), 0))
            }
            _ => {
                self.note(Matches);
                format!(
                    "matches!({text}, {})",
                    self.guarded_pattern(&subject.ty, &mut scope.clone())
                )
            }
        })
    }
}
