//! Which step each member of a family takes at each position of its program.

use rustc_hash::FxHashMap;

use super::code::{grouped, pattern};
use super::family::Family;
use super::step;

/// The longest round of a `repeat` that is looked for.
const LONGEST_ROUND: usize = 64;

/// A program as positions in [`Schedule::bodies`], with `None` for a step that does nothing.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Calls {
    steps: Vec<Option<usize>>,
    loop_start: Option<usize>,
    /// The `branch` of an agent that is through a program that branches.
    through: Option<i64>,
}

pub(super) struct Schedule {
    /// The code of each distinct step.
    pub bodies: Vec<String>,
    /// Each distinct program, with the members that have it.
    programs: Vec<(Calls, Vec<usize>)>,
    is_indexed: bool,
}

impl Schedule {
    pub fn new(family: &Family<'_>) -> Self {
        let (mut bodies, mut by_text, mut by_step) =
            (Vec::new(), FxHashMap::default(), FxHashMap::default());
        let mut function = |member, step: usize| {
            *by_step.entry(step).or_insert_with(|| {
                let body = step::body(family, member, &family.instance.steps[step])?;
                Some(*by_text.entry(body).or_insert_with_key(|body| {
                    bodies.push(body.clone());
                    bodies.len() - 1
                }))
            })
        };
        let programs = grouped(family.members.clone().map(|member| {
            let program = &family.instance.programs[member];
            let steps = program.steps.iter().map(|&step| function(member, step)).collect();
            let layout = &family.instance.layout;
            let through = layout.agents[member].position.map(|slot| layout.slots[slot].range.high);
            Calls { steps, loop_start: program.loop_start, through }
        }));
        Self { bodies, programs, is_indexed: family.is_indexed() }
    }

    /// What the patterns are matched against.
    pub fn subject(&self) -> &'static str {
        if self.is_uniform() { "self.position" } else { "(self.index, self.position)" }
    }

    fn is_uniform(&self) -> bool {
        !self.is_indexed || self.programs.len() == 1
    }

    fn key(&self, members: &[usize], positions: &str) -> String {
        if self.is_uniform() {
            positions.into()
        } else {
            format!("({}, {positions})", pattern(members))
        }
    }

    /// Patterns, some with guards, each with the position of the body that it calls for.
    pub fn calls(&self) -> Vec<(String, usize)> {
        let mut calls = Vec::new();
        for (Calls { steps, .. }, members) in &self.programs {
            let (mut singles, mut at) = (vec![None; steps.len()], 0);
            while at < steps.len() {
                let Some((period, length)) = rounds(&steps[at..]) else {
                    singles[at] = steps[at];
                    at += 1;
                    continue;
                };
                let key = self.key(members, &format!("{at}..={}", at + length - 1));
                calls.extend((at..at + period).filter_map(|first| {
                    let guard = format!("self.position % {period} == {}", first % period);
                    Some((format!("{key} if {guard}"), steps[first]?))
                }));
                at += length;
            }
            calls.extend(grouped(singles).into_iter().filter_map(|(body, positions)| {
                Some((self.key(members, &pattern(&positions)), body?))
            }));
        }
        calls
    }

    /// A test that an agent's program has ended, if that of any member can.
    pub fn has_ended(&self) -> Option<String> {
        let ending = self.programs.iter().filter(|program| program.0.loop_start.is_none());
        let ends: Vec<_> = ending
            .map(|(calls, members)| self.key(members, &calls.steps.len().to_string()))
            .collect();
        let is_over = (!ends.is_empty())
            .then(|| format!("matches!({}, {})", self.subject(), ends.join(" | ")));
        let branching = self.programs.iter();
        let ends: Vec<_> = branching
            .filter_map(|(calls, members)| Some(self.key(members, &calls.through?.to_string())))
            .collect();
        let subject = self.subject().replace("position", "branch");
        let is_through =
            (!ends.is_empty()).then(|| format!("matches!({subject}, {})", ends.join(" | ")));
        [is_over, is_through].into_iter().flatten().reduce(|a, b| format!("{a} || {b}"))
    }

    /// A pattern for the last step of each loop, with the position that follows it.
    pub fn jumps(&self) -> Vec<(String, usize)> {
        let jumps = self.programs.iter().filter_map(|(calls, members)| {
            let start = calls.loop_start?;
            Some((self.key(members, &(calls.steps.len() - 1).to_string()), start))
        });
        jumps.collect()
    }
}

/// If `steps` begin with several rounds of differing steps: the length of one, and of all.
fn rounds(steps: &[Option<usize>]) -> Option<(usize, usize)> {
    const FEWEST: usize = 4;
    let length =
        |period| period + steps.iter().zip(&steps[period..]).take_while(|(a, b)| a == b).count();
    let varies_from = steps.iter().take(LONGEST_ROUND).position(|step| *step != steps[0])? + 1;
    (varies_from..=LONGEST_ROUND.min(steps.len() / FEWEST))
        .map(|period| (period, length(period)))
        .find(|&(period, length)| length >= FEWEST * period)
}
