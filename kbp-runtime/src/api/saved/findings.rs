//! Verdicts, explanations and doubts.

use std::sync::Arc;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::values::Entries;
use crate::api::explanation::{Decisive, Wording};
use crate::api::{Doubt, Explanation, Run, System, Verdict};

/// Implements both traits for a type, by way of a struct that has its keys.
macro_rules! by_keys {
    ($ty:ident, $keys:ident) => {
        impl<T: System> Serialize for $ty<T> {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                $keys::of(self).serialize(to)
            }
        }

        impl<'de, T: System> Deserialize<'de> for $ty<T> {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                $keys::<T>::deserialize(from)?.restored().map_err(D::Error::custom)
            }
        }
    };
}

by_keys!(Verdict, VerdictKeys);
by_keys!(Explanation, ExplanationKeys);
by_keys!(Doubt, DoubtKeys);

/// Whatever is not so is left out, as in `{"name": "safe", "holds": true}`.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Verdict", bound = "")]
struct VerdictKeys<T: System> {
    name: String,
    holds: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    vacuous: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    only_fair_runs: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    counterexample: Option<Explanation<T>>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_example: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    example: Option<Explanation<T>>,
}

impl<T: System> VerdictKeys<T> {
    fn of(verdict: &Verdict<T>) -> Self {
        Self {
            name: verdict.name().into(),
            holds: verdict.holds(),
            vacuous: verdict.is_vacuous(),
            only_fair_runs: verdict.ignores_runs,
            counterexample: verdict.counterexample().cloned(),
            is_example: verdict.is_example(),
            example: verdict.witness().cloned(),
        }
    }

    fn restored(self) -> Result<Verdict<T>, &'static str> {
        let Self { name, holds, vacuous, only_fair_runs, counterexample, is_example, example } =
            self;
        let is_misplaced = if is_example { counterexample.is_some() } else { example.is_some() };
        let verdict = Verdict {
            name,
            counterexample,
            is_example,
            witness: example,
            is_vacuous: vacuous,
            ignores_runs: only_fair_runs,
        };
        (verdict.holds() == holds && !is_misplaced).then_some(verdict).ok_or(
            "a spec has a counterexample just if it fails, and an example a run just if it holds",
        )
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Explanation", bound = "")]
struct ExplanationKeys<T: System> {
    holds: bool,
    subformula: String,
    time: usize,
    bindings: Entries<String>,
    run: Run<T>,
    doubts: Vec<Doubt<T>>,
    #[serde(default)]
    text: Option<String>,
}

impl<T: System> ExplanationKeys<T> {
    fn of(explanation: &Explanation<T>) -> Self {
        let Decisive { holds, subformula, time, bindings } = explanation.decisive.clone();
        let (run, doubts) = (explanation.run().clone(), explanation.doubts().to_vec());
        let text = Some(explanation.to_string());
        Self { holds, subformula, time, bindings: Entries(bindings), run, doubts, text }
    }

    fn restored(self) -> Result<Explanation<T>, &'static str> {
        let Self { holds, subformula, time, bindings: Entries(bindings), run, doubts, text } = self;
        let text = text.unwrap_or_else(|| {
            let doubts = doubts.iter().map(|Doubt { agents, run, time }| {
                format!("\n\n{} cannot rule out this run at time {time}:\n\n{run}", agents.join(" and "))
            });
            let doubts: String = doubts.collect();
            format!("The formula is {holds}, which `{subformula}` decides at time {time}.\n\n{run}{doubts}")
        });
        let decisive = Decisive { holds, subformula, time, bindings };
        Ok(Explanation { decisive, wording: Wording::Written(Arc::from(text)), run, doubts })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Doubt", bound = "")]
struct DoubtKeys<T: System> {
    agents: Vec<String>,
    time: usize,
    run: Run<T>,
}

impl<T: System> DoubtKeys<T> {
    fn of(doubt: &Doubt<T>) -> Self {
        let Doubt { agents, run, time } = doubt.clone();
        Self { agents, time, run }
    }

    fn restored(self) -> Result<Doubt<T>, &'static str> {
        let Self { agents, time, run } = self;
        Ok(Doubt { agents, run, time })
    }
}
