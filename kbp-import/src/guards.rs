//! Guarded commands. Both languages take any one arm whose guard holds, which is our `choose`. But
//! mostly the guards exclude each other, and then an `if` is easier to read and cheaper to check.
//!
//! The proofs here split on the values of variables, and treat what they do not understand as an
//! unknown boolean. They may give up, and the `choose` that then stays is right too.

use kbp_model::print::expression_text;
use kbp_model::source::Span;
use kbp_model::tree::{
    Alternative, Block, Condition, Expr, ExprKind, Operator, Statement, StatementKind,
};
use rustc_hash::FxHashMap;

use crate::translate::Enums;

/// How much work a proof may take, for each operator in its guards.
const EFFORT: usize = 400;
/// How many cases may be open at once.
const MOST_SPLITS: usize = 2000;

/// The statements that take any one arm whose guard holds, and with none, `otherwise`.
pub fn branch(
    enums: &Enums,
    mut arms: Vec<(Expr, Block)>,
    mut otherwise: Block,
    span: Span,
) -> Block {
    arms.retain(|arm| !matches!(arm.0.kind, ExprKind::Bool(false)));
    let mut proof = Proof::new(enums, arms.iter().map(|arm| &arm.0));
    let is_total = proof.is_total();
    if !proof.is_exclusive() {
        let arms =
            arms.into_iter().map(|(guard, body)| Alternative { binders: Vec::new(), guard, body });
        let otherwise = if is_total { Block::new() } else { otherwise };
        return vec![Statement { kind: StatementKind::Choose(arms.collect(), otherwise), span }];
    }
    if is_total {
        let has_idle_arm = arms.iter().any(|arm| arm.1.is_empty());
        otherwise = arms.pop_if(|_| !has_idle_arm).map(|last| last.1).unwrap_or_default();
    }
    arms.retain(|arm| !(arm.1.is_empty() && otherwise.is_empty()));
    if arms.is_empty() { otherwise } else { vec![first_of(arms, otherwise, span)] }
}

/// An `else if` chain.
pub fn first_of(arms: Vec<(Expr, Block)>, otherwise: Block, span: Span) -> Statement {
    let arms = arms.into_iter().map(|(guard, body)| (Condition::Test(guard), body));
    Statement { kind: StatementKind::If(arms.collect(), otherwise), span }
}

/// The least and the greatest value.
type Bounds = (i64, i64);

enum Formula {
    /// The unknown of this number lies within these bounds.
    Within(usize, Bounds),
    Not(Box<Formula>),
    All(Vec<Formula>),
}

/// The truth of a formula in the present case, or an atom that leaves it open.
type Truth = Result<bool, (usize, Bounds)>;

pub struct Proof {
    guards: Vec<Formula>,
    /// What each unknown can be.
    domains: Vec<Bounds>,
    size: usize,
}

impl Proof {
    pub fn new<'a>(enums: &Enums, guards: impl Iterator<Item = &'a Expr>) -> Self {
        let mut reader = Reader {
            enums,
            unknowns: FxHashMap::default(),
            actions: FxHashMap::default(),
            domains: Vec::new(),
            size: 0,
        };
        let guards = guards.map(|guard| reader.formula(guard)).collect();
        Self { guards, domains: reader.domains, size: reader.size }
    }

    /// Whether no two guards can hold together.
    pub fn is_exclusive(&mut self) -> bool {
        self.always(|holding, open| match holding {
            2.. => Some(false),
            _ => (holding + open < 2).then_some(true),
        })
    }

    /// Whether some guard always holds.
    pub fn is_total(&mut self) -> bool {
        self.always(|holding, open| (holding > 0 || open == 0).then_some(holding > 0))
    }

    /// `settles` judges a case by how many guards hold in it, and how many are still open.
    fn always(&mut self, settles: fn(usize, usize) -> Option<bool>) -> bool {
        let mut search = Search { domains: &mut self.domains, fuel: self.size * EFFORT, settles };
        search.holds(&self.guards.iter().collect::<Vec<_>>(), 0, 0)
    }
}

struct Search<'a> {
    domains: &'a mut [Bounds],
    fuel: usize,
    settles: fn(usize, usize) -> Option<bool>,
}

impl Search<'_> {
    fn holds(&mut self, guards: &[&Formula], mut holding: usize, splits: usize) -> bool {
        let (mut open, mut split) = (Vec::new(), None);
        for &guard in guards {
            match self.truth(guard) {
                Ok(truth) => holding += usize::from(truth),
                Err(atom) => {
                    open.push(guard);
                    split = split.or(Some(atom));
                }
            }
        }
        if let Some(verdict) = (self.settles)(holding, open.len()) {
            return verdict;
        }
        let Some((unknown, (low, high))) = split.filter(|_| self.fuel > 0 && splits < MOST_SPLITS)
        else {
            return false;
        };
        let whole = self.domains[unknown];
        let cases = [
            Some((low.max(whole.0), high.min(whole.1))),
            (whole.0 < low).then(|| (whole.0, low - 1)),
            (high < whole.1).then(|| (high + 1, whole.1)),
        ];
        let holds = cases.into_iter().flatten().all(|case| {
            self.domains[unknown] = case;
            self.holds(&open, holding, splits + 1)
        });
        self.domains[unknown] = whole;
        holds
    }

    fn truth(&mut self, formula: &Formula) -> Truth {
        self.fuel = self.fuel.saturating_sub(1);
        match formula {
            &Formula::Within(unknown, (low, high)) => match self.domains[unknown] {
                (least, most) if low <= least && most <= high => Ok(true),
                (least, most) if most < low || high < least => Ok(false),
                _ => Err((unknown, (low, high))),
            },
            Formula::Not(inner) => self.truth(inner).map(|truth| !truth),
            Formula::All(terms) => {
                let mut outcome = Ok(true);
                for term in terms {
                    match self.truth(term) {
                        Ok(false) => return Ok(false),
                        truth => outcome = outcome.and(truth),
                    }
                }
                outcome
            }
        }
    }
}

/// Makes formulas of guards. Two expressions with the same text are the same unknown.
struct Reader<'a> {
    enums: &'a Enums,
    unknowns: FxHashMap<String, usize>,
    actions: FxHashMap<String, i64>,
    domains: Vec<Bounds>,
    size: usize,
}

impl Reader<'_> {
    const ANY: Bounds = (i64::MIN, i64::MAX);

    fn formula(&mut self, expr: &Expr) -> Formula {
        self.size += 1;
        let not = |formula| Formula::Not(Box::new(formula));
        match &expr.kind {
            ExprKind::Bool(true) => Formula::All(Vec::new()),
            ExprKind::Bool(false) => not(Formula::All(Vec::new())),
            ExprKind::Not(inner) => not(self.formula(inner)),
            ExprKind::Does(agent, action, None) => {
                let count = self.actions.len() as i64;
                let number = *self.actions.entry(action.text.clone()).or_insert(count);
                self.within(expression_text(agent) + ".action", Self::ANY, (number, number))
            }
            ExprKind::Chain(first, rest) => {
                let terms = [&**first].into_iter().chain(rest.iter().map(|link| &link.1));
                match &rest[..] {
                    [(Operator::And, _), ..] => {
                        Formula::All(terms.map(|term| self.formula(term)).collect())
                    }
                    [(Operator::Or, _), ..] => {
                        not(Formula::All(terms.map(|term| not(self.formula(term))).collect()))
                    }
                    [(Operator::Ne, right)] => not(self.comparison(first, Operator::Eq, right)),
                    [(Operator::Gt, right)] => not(self.comparison(first, Operator::Le, right)),
                    [(Operator::Lt, right)] => not(self.comparison(first, Operator::Ge, right)),
                    [(operator, right)] => self.comparison(first, *operator, right),
                    _ => self.opaque(expression_text(expr)),
                }
            }
            _ => self.opaque(expression_text(expr)),
        }
    }

    fn comparison(&mut self, left: &Expr, operator: Operator, right: &Expr) -> Formula {
        let (left, constant) = (
            expression_text(left),
            match &right.kind {
                ExprKind::Int(value) => Some((*value, Self::ANY)),
                ExprKind::Variant(of, variant) => {
                    self.enums.ordinal(of, variant).map(|(at, count)| (at, (0, count - 1)))
                }
                _ => None,
            },
        );
        match (operator, constant) {
            (Operator::Eq, Some((value, domain))) => self.within(left, domain, (value, value)),
            (Operator::Le, Some((value, domain))) => self.within(left, domain, (i64::MIN, value)),
            (Operator::Ge, Some((value, domain))) => self.within(left, domain, (value, i64::MAX)),
            _ => {
                self.opaque(format!("({left}) {} ({})", operator.symbol(), expression_text(right)))
            }
        }
    }

    fn opaque(&mut self, text: String) -> Formula {
        self.within(text, (0, 1), (1, 1))
    }

    fn within(&mut self, text: String, domain: Bounds, bounds: Bounds) -> Formula {
        let unknown = *self.unknowns.entry(text).or_insert_with(|| {
            self.domains.push(domain);
            self.domains.len() - 1
        });
        Formula::Within(unknown, bounds)
    }
}
