//! Making data, and taking it apart by fields, methods and patterns, all as in Rust.

use kbp_model::tree::{
    Constructor, Expr, Fields, Matching, Method, Name, Parts, Pattern, PatternKind, System,
};

use super::expression::{Context, Eval, all, both, certain};
use super::findings::FaultKind;
use super::scope::Scope;
use super::value::{Maker, Ty, Value};

/// The fields of a struct or a variant, as declared.
pub fn declared(system: &System, maker: Maker) -> Option<&Fields> {
    match maker {
        Maker::Struct(number) => Some(&system.structs[number].fields),
        Maker::Variant(number, variant) => Some(&system.enums[number].variants[variant].fields),
        Maker::Tuple | Maker::None | Maker::Some => None,
    }
}

/// Where the field of this name stands.
pub fn field(system: &System, maker: Maker, name: &Name) -> usize {
    let by_name = declared(system, maker).and_then(|fields| fields.position(&name.text));
    by_name.or_else(|| name.text.parse().ok()).expect("a field")
}

impl<'a> Context<'_, 'a> {
    pub fn variant(&self, name: &Name, variant: &Name) -> Maker {
        let enums = &self.model.system.enums;
        let number = enums.iter().position(|known| known.name.text == name.text).expect("an enum");
        Maker::Variant(number, enums[number].position(&variant.text).expect("a variant"))
    }

    fn maker(&self, constructor: &Constructor) -> Maker {
        match constructor {
            Constructor::Tuple => Maker::Tuple,
            Constructor::Some => Maker::Some,
            Constructor::None => Maker::None,
            Constructor::Struct(name) => {
                let mut structs = self.model.system.structs.iter();
                Maker::Struct(structs.position(|it| it.name.text == name.text).expect("a struct"))
            }
            Constructor::Variant(name, variant) => self.variant(name, variant),
            Constructor::Action(_) => panic!("an action is no data"),
        }
    }

    pub fn construct(
        &self,
        constructor: &Constructor,
        parts: &'a Parts<Expr>,
        scope: &Scope<'a>,
    ) -> Eval<'a, Value> {
        let maker = self.maker(constructor);
        let (named, base) = match parts {
            Parts::Positional(parts) => return Ok(Value::Data(maker, self.values(parts, scope)?)),
            Parts::Named(named, base) => (named, base),
        };
        let given = all(named.iter().map(|(_, expr)| self.value(expr, scope)));
        let (given, base) = both(given, base.as_ref().map(|it| self.value(it, scope)).transpose())?;
        let mut fields = base.map_or_else(|| given.clone(), Value::into_elements);
        for ((name, _), value) in named.iter().zip(given) {
            fields[field(self.model.system, maker, name)] = value;
        }
        Ok(Value::Data(maker, fields))
    }

    pub fn method(
        &self,
        method: Method,
        subject: &'a Expr,
        argument: Option<&'a Expr>,
        scope: &Scope<'a>,
    ) -> Eval<'a, Value> {
        if method == Method::Len
            && let Some(Ty::Array(_, length)) = self.place(subject, scope)?.map(|place| place.ty)
        {
            return Ok(Value::Int(*length as i64));
        }
        let argument = argument.map(|argument| self.value(argument, scope)).transpose();
        let (subject, argument) = both(self.value(subject, scope), argument)?;
        let mut parts = subject.into_elements();
        Ok(match method {
            Method::Len => Value::Int(parts.len() as i64),
            Method::IsSome => Value::Bool(!parts.is_empty()),
            Method::IsNone => Value::Bool(parts.is_empty()),
            Method::Unwrap | Method::UnwrapOr => {
                parts.pop().or(argument).ok_or(FaultKind::UnwrapOfNone)?
            }
        })
    }

    /// The scope with the names that a pattern binds, if it fits its subject.
    pub fn matching(&self, test: &'a Matching, scope: &Scope<'a>) -> Eval<'a, Option<Scope<'a>>> {
        self.arm(&self.value(&test.subject, scope)?, &test.pattern, test.guard.as_ref(), scope)
    }

    /// The guard is tried on each way in which the pattern fits.
    pub fn arm(
        &self,
        value: &Value,
        pattern: &'a Pattern,
        guard: Option<&'a Expr>,
        scope: &Scope<'a>,
    ) -> Eval<'a, Option<Scope<'a>>> {
        for scope in self.fits(value, pattern, scope) {
            if guard.map_or(Ok(true), |guard| self.test(guard, &scope))? {
                return Ok(Some(scope));
            }
        }
        Ok(None)
    }

    /// A scope for each way in which a pattern fits a value, in order.
    fn fits(&self, value: &Value, pattern: &'a Pattern, scope: &Scope<'a>) -> Vec<Scope<'a>> {
        let fixed = |expr| certain(self.value(expr, scope));
        let plain = |fits: bool| Vec::from_iter(fits.then(|| scope.clone()));
        match (&pattern.kind, value) {
            (PatternKind::Wild | PatternKind::Rest, _) => plain(true),
            (PatternKind::Binding(name, inner), _) => {
                let ways = inner.as_ref().map_or(plain(true), |it| self.fits(value, it, scope));
                ways.iter().map(|scope| scope.bind_value(name, value.clone())).collect()
            }
            (PatternKind::Value(expr), _) => plain(fixed(expr) == *value),
            (PatternKind::Range { low, high, inclusive }, _) => {
                let is_below = |high| *value < high || *inclusive && *value == high;
                let is_above = low.as_ref().is_none_or(|low| fixed(low) <= *value);
                plain(is_above && high.as_ref().map(fixed).is_none_or(is_below))
            }
            (PatternKind::Or(options), _) => {
                options.iter().flat_map(|option| self.fits(value, option, scope)).collect()
            }
            (PatternKind::Array(patterns), Value::Array(values)) => {
                self.all_fit(in_a_row(values, patterns), scope)
            }
            (
                PatternKind::Construct(Constructor::Action(name), Parts::Positional(patterns)),
                Value::Action(action),
            ) => match action.as_ref().filter(|action| action.name == name.text) {
                Some(action) => self.all_fit(in_a_row(&action.payload, patterns), scope),
                None => Vec::new(),
            },
            (PatternKind::Construct(constructor, parts), Value::Data(maker, values)) => match parts
            {
                _ if self.maker(constructor) != *maker => Vec::new(),
                Parts::Positional(patterns) => self.all_fit(in_a_row(values, patterns), scope),
                Parts::Named(patterns, _) => {
                    let value_of = |name| &values[field(self.model.system, *maker, name)];
                    self.all_fit(
                        patterns.iter().map(|it| (value_of(&it.0), &it.1)).collect(),
                        scope,
                    )
                }
            },
            _ => panic!("{pattern:?} is no pattern for {value:?}"),
        }
    }

    fn all_fit(&self, pairs: Vec<(&Value, &'a Pattern)>, scope: &Scope<'a>) -> Vec<Scope<'a>> {
        pairs.into_iter().fold(vec![scope.clone()], |ways, (value, pattern)| {
            ways.iter().flat_map(|scope| self.fits(value, pattern, scope)).collect()
        })
    }
}

/// Each pattern with its value, where a `..` takes up the values that are left over.
fn in_a_row<'v, 'a>(values: &'v [Value], patterns: &'a [Pattern]) -> Vec<(&'v Value, &'a Pattern)> {
    let rest = patterns.iter().position(|pattern| matches!(pattern.kind, PatternKind::Rest));
    let (front, back) =
        rest.map_or((patterns, &[][..]), |at| (&patterns[..at], &patterns[at + 1..]));
    values.iter().zip(front).chain(values[values.len() - back.len()..].iter().zip(back)).collect()
}

/// The names that a pattern binds.
pub fn bound(pattern: &Pattern) -> Vec<&Name> {
    match &pattern.kind {
        PatternKind::Binding(name, inner) => {
            inner.iter().flat_map(|inner| bound(inner)).chain([name]).collect()
        }
        PatternKind::Or(parts)
        | PatternKind::Array(parts)
        | PatternKind::Construct(_, Parts::Positional(parts)) => {
            parts.iter().flat_map(bound).collect()
        }
        PatternKind::Construct(_, Parts::Named(parts, _)) => {
            parts.iter().flat_map(|part| bound(&part.1)).collect()
        }
        PatternKind::Wild
        | PatternKind::Rest
        | PatternKind::Value(_)
        | PatternKind::Range { .. } => Vec::new(),
    }
}
