//! Searches for a cheap formula that fits some labelled examples.
//!
//! It starts from a decision list. A rule of the list is a conjunction of literals, and labels the
//! examples that it covers, of those that no earlier rule has. Then each part of the formula is
//! searched for anew, on just the examples that the other parts leave to it.

/// How many unfinished rules are extended at each length, in a quick and in a thorough search.
const BEAMS: [usize; 2] = [3, 8];
const LONGEST_RULE: usize = 4;
/// How many rules a thorough search tries in each of the first places of a list.
const BRANCHING: [usize; 3] = [4, 2, 2];

/// A set of examples. Those that are labelled true come first, in words of their own.
pub(super) type Bits = Vec<u64>;

/// A comparison, as the search sees it.
pub(super) struct Atom {
    pub holds: Bits,
    pub cost: u32,
}

#[derive(Clone)]
pub(super) enum Shape {
    /// An atom, and whether it is asserted or denied.
    Literal(usize, bool),
    /// A conjunction if the flag is set, and otherwise a disjunction; with no parts, a constant.
    Junction(bool, Vec<Shape>),
}

impl Shape {
    fn junction(is_conjunction: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Self::Junction(kind, inner) if kind == is_conjunction => flat.extend(inner),
                Self::Junction(_, ref inner) if inner.is_empty() => return part,
                part => flat.push(part),
            }
        }
        if flat.len() == 1 { flat.swap_remove(0) } else { Self::Junction(is_conjunction, flat) }
    }
}

#[derive(Clone)]
struct Rule {
    literals: Vec<(usize, bool)>,
    label: bool,
    covered: Bits,
    cost: u32,
}

pub(super) struct Search<'a> {
    /// Of equally good ones, the earlier is taken.
    pub atoms: &'a [Atom],
    pub all: &'a [u64],
    /// How many words hold the examples that are labelled true.
    pub true_words: usize,
    /// How many more words may be looked at.
    pub effort: &'a mut u64,
}

fn shared(a: &[u64], b: &[u64]) -> u32 {
    a.iter().zip(b).map(|(a, b)| (a & b).count_ones()).sum()
}

impl Search<'_> {
    pub fn cost(&self, shape: &Shape) -> u32 {
        match shape {
            Shape::Literal(atom, _) => self.atoms[*atom].cost,
            Shape::Junction(_, parts) => parts.iter().map(|part| self.cost(part)).sum(),
        }
    }

    /// A greedy list that costs at most `budget`.
    pub fn quick(&mut self, budget: u32) -> Option<Shape> {
        self.list(self.all, budget, BEAMS[0], &[])
    }

    /// A formula that fits as `start` does, and is often cheaper.
    pub fn polished(&mut self, start: Shape) -> Shape {
        let mut best = start;
        loop {
            let (before, better) = (self.cost(&best), self.improved(best.clone(), self.all));
            if self.cost(&better) == before {
                return best;
            }
            best = better;
        }
    }

    /// The same, after a wider search for the list.
    pub fn thorough(&mut self, start: Shape) -> Shape {
        let Some(less) = self.cost(&start).checked_sub(1) else { return start };
        let wider = self.list(self.all, less, BEAMS[1], &BRANCHING).map(|it| self.polished(it));
        let start = self.polished(start);
        wider.filter(|wider| self.cost(wider) < self.cost(&start)).unwrap_or(start)
    }

    /// How many of some examples are labelled false, and how many true.
    fn classes(&self, examples: &[u64], among: &[u64]) -> [u32; 2] {
        let (examples, among) =
            (examples.split_at(self.true_words), among.split_at(self.true_words));
        [shared(examples.1, among.1), shared(examples.0, among.0)]
    }

    fn narrowed(&self, examples: &[u64], (atom, is_asserted): (usize, bool)) -> Bits {
        let flip = if is_asserted { 0 } else { u64::MAX };
        examples.iter().zip(&self.atoms[atom].holds).map(|(a, b)| a & (b ^ flip)).collect()
    }

    /// The examples among these where a formula has the value given.
    fn having(&self, shape: &Shape, value: bool, among: &[u64]) -> Bits {
        match shape {
            Shape::Literal(atom, is_asserted) => {
                self.narrowed(among, (*atom, *is_asserted == value))
            }
            Shape::Junction(kind, parts) => {
                let all =
                    parts.iter().fold(among.to_vec(), |left, it| self.having(it, *kind, &left));
                if *kind == value {
                    all
                } else {
                    among.iter().zip(all).map(|(a, b)| a & !b).collect()
                }
            }
        }
    }

    /// A formula that is no dearer, and labels the examples in `care` rightly, as `shape` does.
    fn improved(&mut self, shape: Shape, care: &[u64]) -> Shape {
        let Some(less) = self.cost(&shape).checked_sub(1) else { return shape };
        if let Some(cheaper) = self.list(care, less, BEAMS[0], &[]) {
            return cheaper;
        }
        let Shape::Junction(kind, mut parts) = shape else { return shape };
        let left_to = |this: &Self, parts: &[Shape], chosen: [usize; 2]| {
            let others = parts.iter().enumerate().filter(|(at, _)| !chosen.contains(at));
            others.fold(care.to_vec(), |left, (_, other)| this.having(other, kind, &left))
        };
        for at in 0..parts.len() {
            let care = left_to(self, &parts, [at, at]);
            parts[at] = self.improved(parts[at].clone(), &care);
        }
        let count = if parts.len() > 2 { parts.len() } else { 0 };
        for [a, b] in (0..count).flat_map(|b| (0..b).map(move |a| [a, b])) {
            let less = (self.cost(&parts[a]) + self.cost(&parts[b])).checked_sub(1);
            let care = left_to(self, &parts, [a, b]);
            if let Some(both) = less.and_then(|less| self.list(&care, less, BEAMS[0], &[])) {
                (parts[a], parts[b]) = (both, Shape::Junction(kind, Vec::new()));
            }
        }
        Shape::junction(kind, parts)
    }

    fn list(
        &mut self,
        open: &[u64],
        mut budget: u32,
        beam: usize,
        branching: &[usize],
    ) -> Option<Shape> {
        if let Some(absent) = self.classes(open, open).iter().position(|&count| count == 0) {
            return Some(Shape::Junction(absent == 0, Vec::new()));
        }
        let mut rules = [true, false].map(|label| self.rules(open, label, budget, beam)).concat();
        rules.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut best = None;
        for (_, rule) in rules.into_iter().take(*branching.first().unwrap_or(&1)) {
            let Some(left) = budget.checked_sub(rule.cost) else { continue };
            let rest: Bits = open.iter().zip(&rule.covered).map(|(a, b)| a & !b).collect();
            let later = branching.get(1..).unwrap_or_default();
            let beam = if later.is_empty() { BEAMS[0] } else { beam };
            if let Some(rest) = self.list(&rest, left, beam, later) {
                let literals = rule.literals.iter();
                let literals =
                    literals.map(|&(atom, sign)| Shape::Literal(atom, sign == rule.label));
                let list =
                    Shape::junction(!rule.label, [Shape::junction(rule.label, literals), rest]);
                budget = self.cost(&list).saturating_sub(1);
                best = Some(list);
            }
        }
        best
    }

    /// For each length, the best rule that covers only open examples with this label; and its score.
    fn rules(&mut self, open: &[u64], label: bool, budget: u32, width: usize) -> Vec<(f64, Rule)> {
        let (wanted, unwanted) = (usize::from(label), usize::from(!label));
        let total = self.classes(open, open)[wanted];
        // A rule that covers its whole class ends the list, which is worth a lot.
        let score = |good: u32, cost: u32| {
            f64::from(if good == total { 2 * good } else { good })
                / f64::from(total)
                / f64::from(cost)
        };
        let cheapest = self.atoms.first().map_or(u32::MAX, |atom| atom.cost);
        let (mut found, mut most) = (Vec::new(), 0);
        let mut beam = vec![Rule { literals: Vec::new(), label, covered: open.to_vec(), cost: 0 }];
        for _ in 0..LONGEST_RULE {
            let (mut best, mut extensions) = (None::<(f64, usize, (usize, bool), u32)>, Vec::new());
            for (from, rule) in beam.iter().enumerate() {
                let affordable = self.atoms.partition_point(|it| rule.cost + it.cost <= budget);
                *self.effort = self.effort.saturating_sub((affordable * (open.len() + 4)) as u64);
                if *self.effort == 0 {
                    return Vec::new();
                }
                let before = self.classes(&rule.covered, &rule.covered);
                for (at, atom) in self.atoms[..affordable].iter().enumerate() {
                    let (inside, cost) =
                        (self.classes(&rule.covered, &atom.holds), rule.cost + atom.cost);
                    let outside = [before[0] - inside[0], before[1] - inside[1]];
                    for (counts, literal) in [(inside, (at, true)), (outside, (at, false))] {
                        let (good, bad) = (counts[wanted], counts[unwanted]);
                        if good <= most || bad == before[unwanted] {
                            continue;
                        }
                        if bad == 0 && best.is_none_or(|best| score(good, cost) > best.0) {
                            best = Some((score(good, cost), from, literal, good));
                        } else if bad > 0 && cost + cheapest <= budget {
                            let promise = f64::from(good).powi(2) / f64::from(good + bad);
                            extensions.push((promise / f64::from(cost + 20), from, literal));
                        }
                    }
                }
            }
            let extended = |from: usize, literal: (usize, bool)| {
                let Rule { literals, covered, cost, .. } = &beam[from];
                let (covered, cost) =
                    (self.narrowed(covered, literal), cost + self.atoms[literal.0].cost);
                Rule { literals: [&literals[..], &[literal]].concat(), label, covered, cost }
            };
            if let Some((score, from, literal, good)) = best {
                found.push((score, extended(from, literal)));
                most = good;
            }
            if most == total {
                break;
            }
            type Extension = (f64, usize, (usize, bool));
            let better = |a: &Extension, b: &Extension| {
                b.0.total_cmp(&a.0).then((a.1, a.2).cmp(&(b.1, b.2)))
            };
            if extensions.len() > 4 * width {
                extensions.select_nth_unstable_by(4 * width, better);
                extensions.truncate(4 * width);
            }
            extensions.sort_unstable_by(better);
            let mut next: Vec<Rule> = Vec::new();
            for (_, from, literal) in extensions {
                let rule = extended(from, literal);
                if next.len() < width && next.iter().all(|other| other.covered != rule.covered) {
                    next.push(rule);
                }
            }
            beam = next;
        }
        found
    }
}
