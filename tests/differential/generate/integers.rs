//! Integer expressions, each with bounds on its value, so that it can be kept within a type.

use super::constructs::Construct::*;
use super::vocabulary::{Scope, Term, Ty};
use super::writer::Writer;

/// No test follows a run for this long.
const LATEST_TIME: i64 = 1000;

impl Writer {
    pub fn integer(&mut self, scope: &Scope, depth: usize) -> Term {
        let temporal_before = self.temporal_count;
        let term = loop {
            let term = match depth {
                0 => self.integer_atom(scope),
                _ if self.dares(scope, 8) => self.risky_integer(scope),
                _ => self.compound_integer(scope, depth - 1),
            };
            if let Some(term) = term {
                break term;
            }
        };
        self.note_if(self.temporal_count > temporal_before, TimeInInteger);
        term
    }

    /// An integer that depends on the state.
    pub fn varying(&mut self, scope: &Scope) -> Option<Term> {
        let mut place = self.rng.pick_any(&scope.places)?;
        while let Ty::Array(element, length) = place.ty {
            place =
                Term::new(format!("{}[{}]", place.text, self.rng.between(0, length - 1)), *element);
        }
        let test = match place.ty {
            Ty::Int(..) => return Some(place),
            Ty::Bool => place.text,
            _ => format!("{} != {}", place.text, self.literal(&place.ty)),
        };
        let high = self.rng.between(1, 2);
        Some(Term::int(format!("(if {test} {{ {high} }} else {{ 0 }})"), 0, high))
    }

    pub fn static_within(&mut self, low: i64, high: i64, scope: &Scope) -> Term {
        let integers: Vec<_> = scope.statics.iter().filter(|s| s.ty.is_int()).cloned().collect();
        match self.rng.pick_any(&integers) {
            Some(term) if self.rng.percent(60) => self.fit(term, low, high),
            Some(term) if self.rng.percent(50) => {
                let neighbour = self.arithmetic(term, '+', Term::number(1));
                self.fit(neighbour, low, high)
            }
            _ => Term::number(self.rng.between(low, high)),
        }
    }

    /// Wraps or clamps `term` into a range.
    pub fn fit(&mut self, term: Term, low: i64, high: i64) -> Term {
        let (from, to) = term.bounds();
        if low <= from && to <= high {
            return term;
        }
        if from == to {
            return Term::number(low + from.rem_euclid(high - low + 1));
        }
        if self.rng.percent(30) {
            let [low_text, high_text] = [low, high].map(|bound| Term::number(bound).text);
            return Term::int(
                format!("min(max({}, {low_text}), {high_text})", term.text),
                low,
                high,
            );
        }
        let natural = if from < 0 { self.arithmetic(term, '-', Term::number(from)) } else { term };
        let wrapped = self.arithmetic(natural, '%', Term::number(high - low + 1));
        if low == 0 { wrapped } else { self.arithmetic(wrapped, '+', Term::number(low)) }
    }

    pub fn arithmetic(&mut self, left: Term, operator: char, right: Term) -> Term {
        let ((a, b), (c, d)) = (left.bounds(), right.bounds());
        let largest = a.abs().max(b.abs());
        let (low, high) = match operator {
            '+' => (a + c, b + d),
            '-' => (a - d, b - c),
            '*' => {
                let corners = [a * c, a * d, b * c, b * d];
                corners.into_iter().fold((a * c, a * c), |(low, high), x| (low.min(x), high.max(x)))
            }
            '/' if a >= 0 && c >= 0 => (0, b),
            '/' => (-largest, largest),
            _ => {
                let most = (c.abs().max(d.abs()) - 1).max(0);
                (a.clamp(-most, 0), b.clamp(0, most))
            }
        };
        Term::int(format!("({} {operator} {})", left.text, right.text), low, high)
    }

    fn integer_atom(&mut self, scope: &Scope) -> Option<Term> {
        match self.rng.below(20) {
            0..3 => Some(Term::number(self.rng.between(-2, 3))),
            3 => {
                let (construct, name, value) =
                    self.rng.pick(&[(Param, "N", self.members), (Const, "LAST", self.members - 1)]);
                self.note(construct);
                Some(Term::int(name, value, value))
            }
            4 => {
                self.note(Table);
                let entry = Ty::Int(-2, 3);
                let tables = [("TABLE", entry.clone().array(3)), ("GRID", entry.array(2).array(2))];
                let (name, ty) = self.rng.pick(&tables);
                Some(self.descend(Term::new(name, ty), scope, 0, &Ty::is_int, RunTimeIndexRead))
            }
            5 | 6 if scope.time => {
                self.note(Time);
                Some(Term::int("time", 0, LATEST_TIME))
            }
            7 if scope.sees_environment && self.has_defs => {
                self.note(Def);
                Some(Term::int("amount", -1, 2))
            }
            _ => self.read(scope, 0, &Ty::is_int).or_else(|| self.varying(scope)),
        }
    }

    fn compound_integer(&mut self, scope: &Scope, depth: usize) -> Option<Term> {
        Some(match self.rng.below(16) {
            0..3 => self.integer_atom(scope)?,
            3 => self.read(scope, depth + 1, &Ty::is_int)?,
            4..7 => self.sum_or_product(scope, depth),
            7 | 8 => self.quotient(scope, depth)?,
            9 => {
                self.note(Negate);
                let operand = self.integer(scope, depth);
                let (low, high) = operand.bounds();
                Term::int(format!("(-{})", operand.text), -high, -low)
            }
            10 => {
                let (construct, name) = self.rng.pick(&[(Min, "min"), (Max, "max")]);
                self.note(construct);
                let count = self.rng.pick(&[2, 2, 3]);
                let operands: Vec<_> = (0..count).map(|_| self.integer(scope, depth)).collect();
                let texts: Vec<_> = operands.iter().map(|operand| &*operand.text).collect();
                one_of(format!("{name}({})", texts.join(", ")), &operands)
            }
            11 | 12 => {
                self.note(IfExpression);
                let mut values = Vec::new();
                let mut text = String::new();
                for _ in 0..self.rng.pick(&[1, 1, 1, 2]) {
                    let (condition, value) = (self.formula(scope, depth), self.integer(scope, 0));
                    text += &format!("if {condition} {{ {} }} else ", value.text);
                    values.push(value);
                }
                values.push(self.integer(scope, depth));
                one_of(format!("({text}{{ {} }})", values[values.len() - 1].text), &values)
            }
            _ => self.integer_fold(scope, depth),
        })
    }

    fn sum_or_product(&mut self, scope: &Scope, depth: usize) -> Term {
        let (construct, operator) = self.rng.pick(&[(Add, '+'), (Subtract, '-'), (Multiply, '*')]);
        self.note(construct);
        let mut left = self.integer(scope, depth);
        let mut right = self.integer(scope, depth);
        if operator == '*' {
            // Products of products would soon outgrow what a test can afford.
            right = self.fit(right, -3, 3);
        } else if self.rng.percent(30) {
            // Without its brackets this makes a chain of three.
            left = self.arithmetic(left, '-', right);
            left.text = left.text[1..left.text.len() - 1].to_owned();
            right = self.integer(scope, 0);
        }
        self.arithmetic(left, operator, right)
    }

    fn quotient(&mut self, scope: &Scope, depth: usize) -> Option<Term> {
        let (construct, operator) = self.rng.pick(&[(Divide, '/'), (Remainder, '%')]);
        let varies = self.rng.percent(40);
        let fixed = Term::number(self.rng.pick(&[-3, -2, 2, 3]));
        let divisor = if varies { self.varying(scope)? } else { fixed };
        let dividend = self.integer(scope, depth);
        self.note(construct);
        self.note_if(varies, RunTimeDivisor);
        self.note_if(dividend.bounds().0 < 0, NegativeDividend);
        self.note_if(divisor.bounds().0 < 0, NegativeDivisor);
        let guard = format!("{} != 0", divisor.text);
        let quotient = self.arithmetic(dividend, operator, divisor);
        if !varies {
            return Some(quotient);
        }
        let text = if self.has_defs && self.rng.percent(50) {
            self.note(DefWithLazyArgument);
            format!("provided({guard}, {})", quotient.text)
        } else {
            format!("(if {guard} {{ {} }} else {{ 0 }})", quotient.text)
        };
        Some(one_of(text, &[quotient, Term::number(0)]))
    }

    fn integer_fold(&mut self, scope: &Scope, depth: usize) -> Term {
        let folds =
            [(Count, "count"), (Count, "count"), (Sum, "sum"), (MinFold, "min"), (MaxFold, "max")];
        let (fold, keyword) = self.rng.pick(&folds);
        self.note(fold);
        let binder = self.binder(scope);
        let size = binder.variable.ty.value_count();
        let mut head = binder.text;
        if self.rng.percent(35) {
            self.note(FoldFilter);
            head += &format!(" if {}", self.formula(&binder.scope, 0));
            if matches!(fold, MinFold | MaxFold) {
                head += &format!(
                    " || {} == {}",
                    binder.variable.text,
                    self.literal(&binder.variable.ty)
                );
            }
        }
        let body = match fold {
            Count => Term::int(self.formula(&binder.scope, depth), 0, 1),
            _ => self.integer(&binder.scope, depth),
        };
        let (low, high) = body.bounds();
        let text = format!("{keyword}({head}, {})", body.text);
        match fold {
            Count | Sum => Term::int(text, low.min(0) * size, high.max(0) * size),
            _ => Term::int(text, low, high),
        }
    }

    fn risky_integer(&mut self, scope: &Scope) -> Option<Term> {
        let varying = self.varying(scope)?;
        let (low, high) = varying.bounds();
        let critical = Term::number(self.rng.between(low, high));
        Some(if self.rng.percent(50) {
            self.note(RiskyDivision);
            let difference = self.arithmetic(varying, '-', critical);
            let divisor =
                one_of(self.delayed(&difference.text, "1"), &[difference, Term::number(1)]);
            let operator = self.rng.pick(&['/', '%']);
            self.arithmetic(Term::number(3), operator, divisor)
        } else {
            self.note(RiskyExtreme);
            let binder = self.binder_over(Ty::Int(0, 1), scope);
            let filter = self.delayed(&format!("{} != {}", varying.text, critical.text), "true");
            Term::int(format!("max({} if {filter}, {})", binder.text, binder.variable.text), 0, 1)
        })
    }
}

/// An expression whose value is that of one of `values`.
fn one_of(text: String, values: &[Term]) -> Term {
    let bounds = values.iter().map(Term::bounds);
    let (low, high) = bounds.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).expect("some value");
    Term::int(text, low, high)
}
