//! Searches for a short decision list that fits some labelled examples.
//!
//! A rule is a conjunction of literals. It labels the examples that it covers, of those that no
//! earlier rule has. Such lists include the disjunctive and the conjunctive normal forms.

/// How many unfinished rules are extended at each length.
const BEAM: usize = 12;
const LONGEST_RULE: usize = 4;
/// How many rules are tried in each of the first places of a list; in later places, just one.
const BRANCHING: [usize; 3] = [4, 3, 2];

/// A set of examples.
pub(super) type Bits = Vec<u64>;

#[derive(Clone)]
pub(super) struct Rule {
    pub literals: Vec<usize>,
    pub label: bool,
}

#[derive(Clone)]
pub(super) struct List {
    pub rules: Vec<Rule>,
    pub otherwise: bool,
}

pub(super) struct Search<'a> {
    /// Where each literal holds. Of equally good ones, the earlier is taken.
    pub literals: &'a [Bits],
    /// The examples that are labelled false, and those labelled true.
    pub classes: [Bits; 2],
    /// Counts the words that have been looked at.
    pub effort: &'a mut u64,
}

fn both(a: &[u64], b: &[u64]) -> Bits {
    a.iter().zip(b).map(|(a, b)| a & b).collect()
}

fn shared(a: &[u64], b: &[u64]) -> u32 {
    a.iter().zip(b).map(|(a, b)| (a & b).count_ones()).sum()
}

impl Search<'_> {
    /// A list of at most `budget` literals.
    pub fn shortest(&mut self, budget: usize) -> Option<List> {
        let all: Bits = self.classes[0].iter().zip(&self.classes[1]).map(|(a, b)| a | b).collect();
        let length = |list: &List| list.rules.iter().map(|rule| rule.literals.len()).sum::<usize>();
        // A greedy list that is far too long shows that a wider search would be in vain.
        let greedy = self.solve(&all, 2 * budget + 2, &[])?;
        let better = length(&greedy)
            .checked_sub(1)
            .filter(|&less| less > 0)
            .and_then(|less| self.solve(&all, less.min(budget), &BRANCHING));
        better.or(Some(greedy)).filter(|list| length(list) <= budget)
    }

    fn solve(&mut self, open: &[u64], mut budget: usize, branching: &[usize]) -> Option<List> {
        if let Some(absent) = self.classes.iter().position(|class| shared(class, open) == 0) {
            return Some(List { rules: Vec::new(), otherwise: absent == 0 });
        }
        let mut candidates = [true, false].map(|label| self.rules(open, label, budget)).concat();
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut best = None;
        for (_, rule) in candidates.into_iter().take(*branching.first().unwrap_or(&1)) {
            let Some(left) = budget.checked_sub(rule.literals.len()) else { continue };
            let covered = rule
                .literals
                .iter()
                .fold(open.to_vec(), |covered, &literal| both(&covered, &self.literals[literal]));
            let rest: Bits =
                open.iter().zip(covered).map(|(open, covered)| open & !covered).collect();
            if let Some(mut list) = self.solve(&rest, left, branching.get(1..).unwrap_or_default())
            {
                list.rules.insert(0, rule);
                budget = list.rules.iter().map(|rule| rule.literals.len()).sum::<usize>() - 1;
                best = Some(list);
            }
        }
        best
    }

    /// For each length, the rule that covers most open examples with this label and no others; with
    /// a score.
    fn rules(&mut self, open: &[u64], label: bool, budget: usize) -> Vec<(f64, Rule)> {
        let [wanted, unwanted] =
            [label, !label].map(|label| both(open, &self.classes[usize::from(label)]));
        let total = shared(&wanted, &wanted);
        let (mut found, mut most) = (Vec::new(), 0);
        let mut beam = vec![(Vec::new(), wanted, unwanted)];
        for length in 1..=budget.min(LONGEST_RULE) {
            let (mut best, mut extensions) = (None, Vec::new());
            for (at, (literals, wanted, unwanted)) in beam.iter().enumerate() {
                *self.effort += (self.literals.len() * (open.len() + 4)) as u64;
                let before = shared(unwanted, unwanted);
                for (literal, bits) in self.literals.iter().enumerate() {
                    let good = shared(wanted, bits);
                    match (good > most).then(|| shared(unwanted, bits)) {
                        Some(0) => {
                            (most, best) = (good, Some([&literals[..], &[literal]].concat()))
                        }
                        Some(bad) if bad < before => extensions.push((
                            f64::from(good).powi(2) / f64::from(good + bad),
                            at,
                            literal,
                        )),
                        _ => {}
                    }
                }
            }
            // A rule that covers its whole class ends the list, which is worth a lot.
            let score = f64::from(if most == total { 2 * most } else { most })
                / f64::from(total)
                / length as f64;
            found.extend(best.map(|literals| (score, Rule { literals, label })));
            let better = |a: &(f64, usize, usize), b: &(f64, usize, usize)| {
                b.0.total_cmp(&a.0).then((a.1, a.2).cmp(&(b.1, b.2)))
            };
            if extensions.len() > 4 * BEAM {
                extensions.select_nth_unstable_by(4 * BEAM, better);
                extensions.truncate(4 * BEAM);
            }
            extensions.sort_unstable_by(better);
            let mut next: Vec<(Vec<usize>, Bits, Bits)> = Vec::new();
            for (_, at, literal) in extensions {
                let (literals, wanted, unwanted) = &beam[at];
                let [wanted, unwanted] =
                    [wanted, unwanted].map(|examples| both(examples, &self.literals[literal]));
                if next.len() < BEAM
                    && !next.iter().any(|other| (&other.1, &other.2) == (&wanted, &unwanted))
                {
                    next.push(([&literals[..], &[literal]].concat(), wanted, unwanted));
                }
            }
            beam = next;
        }
        found
    }
}
