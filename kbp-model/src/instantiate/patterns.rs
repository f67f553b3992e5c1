//! What a pattern asks of a value, and which of its parts it names.

use super::Unroller;
use super::coverage::{Cell, Demand, numbered};
use super::value::{Form, Value};
use crate::layout::Interval;
use crate::print::pattern_text;
use crate::source::{Diagnostic, Span};
use crate::tree::{Constructor, Expr, Fields, Name, Parts, Pattern, PatternKind};

/// Names, and the parts of a value that they stand for.
pub(super) type Bound<'s> = Vec<(&'s Name, Value)>;

/// One way in which a pattern can match. It has several where `|` offers a name several values.
#[derive(Clone)]
pub(super) struct Way<'s> {
    pub demand: Demand,
    pub bound: Bound<'s>,
}

/// A part of the value that is matched, with its number as a [`Cell`] has it.
type Site<'v> = (&'v Value, usize);

fn only<'s>(demand: Demand) -> Vec<Way<'s>> {
    vec![Way { demand, bound: Bound::new() }]
}

fn is_rest(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Binding(_, Some(inner)) => matches!(inner.kind, PatternKind::Rest),
        kind => matches!(kind, PatternKind::Rest),
    }
}

impl<'s> Unroller<'s> {
    /// The ways in which a pattern matches, in the order in which they are tried.
    pub(super) fn ways(&mut self, pattern: &'s Pattern, site: Site<'_>) -> Option<Vec<Way<'s>>> {
        let (value, span) = (site.0, pattern.span);
        self.charge(1, span)?;
        Some(match &pattern.kind {
            PatternKind::Wild | PatternKind::Rest => only(Demand::NOTHING),
            PatternKind::Binding(name, inner) => {
                let mut ways = match inner {
                    Some(inner) => self.ways(inner, site)?,
                    None => only(Demand::NOTHING),
                };
                ways.iter_mut().for_each(|way| way.bound.push((name, value.clone())));
                ways
            }
            PatternKind::Value(expr) => {
                let wanted = self.static_value(expr, "a pattern")?;
                self.charge(wanted.size(), span)?;
                self.same_shape(&wanted, value, "the pattern and the value", span)?;
                only(self.demand_equal(&wanted, site)?)
            }
            PatternKind::Range { low, high, inclusive } => {
                let range = self.pattern_range(low.as_ref(), high.as_ref(), *inclusive)?;
                only(self.demand_within(site, range)?)
            }
            PatternKind::Or(cases) => {
                let mut ways = Vec::new();
                for case in cases {
                    ways.extend(self.ways(case, site)?);
                }
                if ways.iter().any(|way| !way.bound.is_empty()) {
                    return Some(ways);
                }
                only(Demand::Any(ways.into_iter().map(|way| way.demand).collect()))
            }
            PatternKind::Array(items) => {
                let (length, named) = (value.elements()?.len(), items.len());
                let named = named - usize::from(items.iter().any(is_rest));
                if named > length || items.len() == named && named < length {
                    let text = pattern_text(pattern);
                    let message = format!("`{text}` does not fit an array of length {length}");
                    let help = "give a pattern for each element, or `..` for any number of them";
                    return self.refuse(Diagnostic::new(span, message).help(help));
                }
                self.ways_in_order(items, site, span)?
            }
            PatternKind::Construct(constructor, parts) => {
                self.ways_constructed(constructor, parts, site, span)?
            }
        })
    }

    fn pattern_range(
        &mut self,
        low: Option<&'s Expr>,
        high: Option<&'s Expr>,
        inclusive: bool,
    ) -> Option<Interval> {
        let low = low.map_or(Some(i64::MIN), |low| self.static_int(low, "a bound"))?;
        let Some(high) = high else { return Some(Interval { low, high: i64::MAX }) };
        Some(match self.static_int(high, "a bound")?.checked_sub((!inclusive).into()) {
            Some(high) => Interval { low, high },
            None => Interval { low: 1, high: 0 },
        })
    }

    fn demand_within(&self, (value, number): Site<'_>, range: Interval) -> Option<Demand> {
        Some(Demand::Within(Cell::of(value, number, &self.graph)?, range))
    }

    fn demand_is(&self, site: Site<'_>, value: i64) -> Option<Demand> {
        self.demand_within(site, Interval { low: value, high: value })
    }

    /// That a value be equal to a static one.
    fn demand_equal(&self, wanted: &Value, site: Site<'_>) -> Option<Demand> {
        if let Some(node) = wanted.node() {
            return self.demand_is(site, self.graph.value(node)?);
        }
        let mut pairs: Vec<_> = wanted.parts().iter().zip(numbered(site.0, site.1)).collect();
        if let Some((tag, _)) = wanted.variants() {
            pairs = vec![pairs[0], pairs[1 + self.graph.value(tag)? as usize]];
        }
        let demands = pairs.into_iter().map(|(wanted, site)| self.demand_equal(wanted, site));
        Some(Demand::All(demands.collect::<Option<_>>()?))
    }

    fn ways_constructed(
        &mut self,
        constructor: &Constructor,
        parts: &'s Parts<Pattern>,
        site: Site<'_>,
        span: Span,
    ) -> Option<Vec<Way<'s>>> {
        let (variant, of) = match (constructor, site.0.form()) {
            (Constructor::Tuple, _) => return self.ways_of_fields(parts, None, site, span),
            (Constructor::Struct(_), Some(Form::Struct(of))) => {
                return self.ways_of_fields(parts, Some(&of.fields), site, span);
            }
            (Constructor::None, _) => (0, None),
            (Constructor::Some, _) => (1, None),
            (Constructor::Variant(of, variant), _) => {
                self.variant_named(of, variant).map(|(of, variant)| (variant, Some(of)))?
            }
            (Constructor::Action(name), Some(&Form::Action(agent))) => {
                (1 + self.action_named(agent, name)?, None)
            }
            _ => return None,
        };
        let sites = numbered(site.0, site.1);
        let is_variant = self.demand_is(*sites.first().unwrap_or(&site), variant as i64)?;
        let Some(&fields) = sites.get(1 + variant).filter(|fields| *fields.0 != Value::Absent)
        else {
            return Some(only(is_variant));
        };
        let declared = of.as_ref().map(|of| &of.variants[variant].fields);
        let ways = self.ways_of_fields(parts, declared, fields, span)?;
        self.ways_of_both(only(is_variant), &ways, span)
    }

    fn ways_of_fields(
        &mut self,
        parts: &'s Parts<Pattern>,
        declared: Option<&Fields>,
        site: Site<'_>,
        span: Span,
    ) -> Option<Vec<Way<'s>>> {
        let named = match parts {
            Parts::Positional(items) => return self.ways_in_order(items, site, span),
            Parts::Named(named, _) => named,
        };
        let (sites, mut all) = (numbered(site.0, site.1), only(Demand::NOTHING));
        for (field, pattern) in named {
            let ways = self.ways(pattern, *sites.get(declared?.position(&field.text)?)?)?;
            all = self.ways_of_both(all, &ways, span)?;
        }
        Some(all)
    }

    /// Matches a list of patterns, one of which may be `..`, with the parts of a value.
    fn ways_in_order(
        &mut self,
        items: &'s [Pattern],
        site: Site<'_>,
        span: Span,
    ) -> Option<Vec<Way<'s>>> {
        let (mut sites, mut all) = (numbered(site.0, site.1).into_iter(), only(Demand::NOTHING));
        self.charge(sites.len() / 16, span)?;
        for (at, item) in items.iter().enumerate() {
            let ways = if is_rest(item) {
                let skipped = sites.len().checked_sub(items.len() - at - 1)?;
                let rest = sites.by_ref().take(skipped).map(|site| site.0.clone());
                self.ways(item, (&Value::compound(Form::Array(None), rest.collect()), 0))?
            } else {
                self.ways(item, sites.next()?)?
            };
            all = self.ways_of_both(all, &ways, span)?;
        }
        Some(all)
    }

    fn ways_of_both(
        &mut self,
        first: Vec<Way<'s>>,
        second: &[Way<'s>],
        span: Span,
    ) -> Option<Vec<Way<'s>>> {
        self.charge(first.len().saturating_mul(second.len()) - 1, span)?;
        let both = |mut a: Way<'s>, b: &Way<'s>| {
            match &mut a.demand {
                Demand::All(all) => all.push(b.demand.clone()),
                _ => a.demand = Demand::All(vec![a.demand, b.demand.clone()]),
            }
            a.bound.extend(b.bound.iter().cloned());
            a
        };
        let pairs =
            first.into_iter().flat_map(|a| std::iter::repeat_n(a, second.len()).zip(second));
        Some(pairs.map(|(a, b)| both(a, b)).collect())
    }
}
