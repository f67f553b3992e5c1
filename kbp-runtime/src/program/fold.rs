//! Folds a row of steps back into `repeat`, `for` and `loop`.

use kbp_model::instance::Binding;
use kbp_model::layout::Sort;
use kbp_model::print::block_text;
use kbp_model::tree::{Binder, Block, Name, Phase, PhaseKind};

use super::syntax;

/// The longest row of steps that is looked for again right after itself.
const LONGEST_ROUND: usize = 16;

/// The step of one time.
pub(super) struct Unrolled {
    block: Block,
    text: String,
    /// The static variables that it uses and does not declare.
    free: Vec<Binding>,
}

impl Unrolled {
    pub fn new(mut block: Block, mut free: Vec<Binding>) -> Self {
        free.retain(|binding| syntax::mentions(&mut block, &binding.name));
        Self { text: block_text(&block), block, free }
    }

    /// If it has the text of an earlier step: how much each free variable has grown since.
    fn growth(&self, earlier: &Self) -> Option<Vec<i64>> {
        let each =
            self.free.iter().zip(&earlier.free).map(|(now, then)| {
                now.value.checked_sub(then.value).filter(|_| now.name == then.name)
            });
        (self.text == earlier.text && self.free.len() == earlier.free.len())
            .then(|| each.collect())?
    }

    /// The step, with a `let` for each free variable but `counter`, which those that grow follow.
    fn phase(&self, counter: Option<&Binding>, growth: &[i64]) -> Phase {
        let others = self
            .free
            .iter()
            .enumerate()
            .filter(|(_, binding)| counter.is_none_or(|counter| counter.name != binding.name));
        let lets = others.map(|(at, binding)| {
            let following = counter.filter(|_| growth[at] == 1).map(|counter| {
                syntax::plus(syntax::name(&counter.name), binding.value - counter.value)
            });
            syntax::abbreviation(
                &binding.name,
                following.unwrap_or_else(|| syntax::value(&binding.sort, binding.value)),
            )
        });
        syntax::phase(PhaseKind::Step(lets.chain(self.block.iter().cloned()).collect()))
    }
}

impl PartialEq for Unrolled {
    fn eq(&self, other: &Self) -> bool {
        self.growth(other).is_some_and(|growth| growth.iter().all(|&by| by == 0))
    }
}

pub(super) fn program(steps: &[Unrolled], loop_start: Option<usize>) -> Vec<Phase> {
    let Some(mut start) = loop_start else { return folded(steps) };
    let cycle = &steps[start..];
    let period = (1..cycle.len())
        .find(|&period| cycle.chunks(period).all(|round| *round == cycle[..period]))
        .unwrap_or(cycle.len());
    while start > 0 && steps[start - 1] == steps[start - 1 + period] {
        start -= 1;
    }
    let mut phases = folded(&steps[..start]);
    phases.push(syntax::phase(PhaseKind::Loop(folded(&steps[start..start + period]))));
    phases
}

fn folded(mut steps: &[Unrolled]) -> Vec<Phase> {
    let mut phases = Vec::new();
    while let [first, ..] = steps {
        let rounds = |length: usize| {
            steps.chunks(length).take_while(|round| **round == steps[..length]).count()
        };
        let lengths =
            (1..=LONGEST_ROUND.min(steps.len() / 2)).rev().map(|length| (length, rounds(length)));
        let repeated =
            lengths.filter(|pair| pair.1 > 1).max_by_key(|(length, rounds)| length * rounds);
        let (phase, covered) = match (repeated, counted(steps)) {
            (Some((length, rounds)), _) => (
                syntax::phase(PhaseKind::Repeat(
                    syntax::int(rounds as i64),
                    folded(&steps[..length]),
                )),
                length * rounds,
            ),
            (None, Some(counted)) => counted,
            (None, None) => (first.phase(None, &[]), 1),
        };
        phases.push(phase);
        steps = &steps[covered..];
    }
    phases
}

/// A `for` over the first steps, if they differ only in integers that grow by one; and their number.
fn counted(steps: &[Unrolled]) -> Option<(Phase, usize)> {
    let (first, growth) = (&steps[0], steps.get(1)?.growth(&steps[0])?);
    first
        .free
        .iter()
        .zip(&growth)
        .all(|(binding, &by)| by == 0 || by == 1 && matches!(binding.sort, Sort::Int))
        .then_some(())?;
    let counter = &first.free[growth.iter().position(|&by| by == 1)?];
    let count = 1 + steps
        .windows(2)
        .take_while(|pair| pair[1].growth(&pair[0]).as_ref() == Some(&growth))
        .count();
    let domain = syntax::range(
        syntax::int(counter.value),
        syntax::int(counter.value.checked_add(count as i64)?),
        false,
    );
    let binder = Binder { name: Name::made(&counter.name), domain, filter: None };
    Some((syntax::phase(PhaseKind::For(binder, vec![first.phase(Some(counter), &growth)])), count))
}
