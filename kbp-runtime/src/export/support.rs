//! The items that all agents of a module share.

use super::names::Names;
use super::types::ATTRIBUTES;

pub(super) fn error(Names { error, .. }: &Names) -> String {
    format!(
        r#"/// Why an agent refuses.
{ATTRIBUTES}pub enum {error} {{
    /// The family has no member with this index.
    Index,
    /// A start value is outside its type, or breaks an `init`.
    Start,
    /// This field has a value outside its type, or a `None` or a `Some` in the wrong place.
    Observation(&'static str),
    /// The values given for this choice are not allowed.
    Choice(&'static str),
    /// The step faults, so no run of the system gives the agent these observations.
    Fault,
}}

impl ::core::fmt::Display for {error} {{
    fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {{
        match self {{
            Self::Index => f.write_str("the family has no member with this index"),
            Self::Start => f.write_str("a start value is outside its type, or breaks an `init`"),
            Self::Observation(name) => write!(f, "the observation of `{{name}}` does not fit its type"),
            Self::Choice(name) => write!(f, "this choice of `{{name}}` is not allowed"),
            Self::Fault => f.write_str("the step faults on observations that no run has"),
        }}
    }}
}}

impl ::core::error::Error for {error} {{}}"#
    )
}

pub(super) fn choice(Names { error, choice, result, chooser, .. }: &Names) -> String {
    format!(
        r#"/// A free choice, which the caller makes: of one scalar, or of all scalars of a value.
/// A boolean is 0 or 1. A variant of an enum, or an arm of a `choose`, is its position from 0.
/// After a variant come the fields of all variants, and those of the others stay at their least.
#[allow(dead_code)]
pub struct {choice}<'a> {{
    /// The place that `any` fills, as written, or `"choose arm"`, or `"choose j"` for `for j`.
    pub name: &'static str,
    /// A range that holds the type of each value.
    pub range: ::core::ops::RangeInclusive<i64>,
    /// One for each value, or one for all.
    ranges: &'a [::core::ops::RangeInclusive<i64>],
    count: usize,
    condition: &'a dyn ::core::ops::Fn(&[i64]) -> bool,
}}

#[allow(dead_code)]
impl {choice}<'_> {{
    /// The type of the value at this position.
    pub fn range_of(&self, position: usize) -> ::core::ops::RangeInclusive<i64> {{
        self.ranges[position % self.ranges.len()].clone()
    }}

    /// Whether the program allows these values.
    pub fn allows(&self, values: &[i64]) -> bool {{
        values.len() == self.count
            && values.iter().enumerate().all(|(at, value)| self.range_of(at).contains(value))
            && (self.condition)(values)
    }}

    fn ask<const LENGTH: usize>(
        choose: &mut {chooser},
        name: &'static str,
        ranges: &[::core::ops::RangeInclusive<i64>],
        condition: &dyn ::core::ops::Fn(&[i64]) -> bool,
    ) -> {result}<[i64; LENGTH], {error}> {{
        let low = ranges.iter().fold(i64::MAX, |low, range| low.min(*range.start()));
        let high = ranges.iter().fold(i64::MIN, |high, range| high.max(*range.end()));
        let choice = {choice} {{ name, range: low..=high, ranges, count: LENGTH, condition }};
        let mut values = ::core::array::from_fn(|at| *choice.range_of(at).start());
        choose(&choice, &mut values);
        if choice.allows(&values) {{ Ok(values) }} else {{ Err({error}::Choice(name)) }}
    }}
}}"#
    )
}
