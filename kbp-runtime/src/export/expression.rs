//! Nodes of the graph as Rust expressions, with a `let` for each that is shared or long.
//!
//! Nothing here can overflow: once the inputs are in their types, every node is within its bounds,
//! whether or not its branch is taken.

use kbp_model::graph::{Graph, NodeId, Op};
use kbp_model::layout::{AgentId, Interval, Part, Scalar, Sort, Ty};
use kbp_model::tree::Extreme;
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{WIDTH, braced, chained, conditional};
use super::family::Family;
use super::term::{Binds, Term};
use super::types::scalar_type;
use super::values::{self, Cell, by_position, literal};

/// Longer chains of operators are split, since rustc recurses along them.
const MOST_OPERANDS: usize = 64;

pub(super) struct Writer<'a> {
    family: &'a Family<'a>,
    graph: &'a Graph,
    member: AgentId,
    /// What the code calls the agent.
    holder: &'a str,
    terms: FxHashMap<NodeId, Term>,
    /// The nodes that depend on values being tried for a choice, with that choice.
    tentative: FxHashMap<NodeId, usize>,
    /// The statements so far: of the function, and of the test of each choice.
    statements: FxHashMap<Option<usize>, Vec<String>>,
    /// The node whose statements are being written.
    current: NodeId,
    locals: usize,
}

impl<'a> Writer<'a> {
    /// Works out `roots`, each of which will be used as often as it is listed.
    pub fn new(family: &'a Family<'a>, member: AgentId, holder: &'a str, roots: &[NodeId]) -> Self {
        let graph = &family.instance.graph;
        let (terms, tentative, statements) = Default::default();
        let current = NodeId::FALSE;
        let mut writer = Self {
            family,
            graph,
            member,
            holder,
            terms,
            tentative,
            statements,
            current,
            locals: 0,
        };
        let (cone, uses) = uses(graph, roots);
        let roots: FxHashSet<_> = roots.iter().collect();
        for id in cone {
            writer.add(id, uses[&id], roots.contains(&id));
        }
        writer
    }

    /// The `let`s that the roots need.
    pub fn take_statements(&mut self) -> Vec<String> {
        self.statements.remove(&None).unwrap_or_default()
    }

    fn add(&mut self, id: NodeId, uses: usize, is_root: bool) {
        let node = &self.graph[id];
        let choice = match node.op {
            Op::Candidate(unknown) => Some(self.graph.unknowns[unknown].choice),
            Op::Choose(_) => None,
            _ => node.args.iter().find_map(|arg| self.tentative.get(arg).copied()),
        };
        self.tentative.extend(choice.map(|choice| (id, choice)));
        self.current = id;
        let term = self.term(id);
        let is_leaf = |id: &NodeId| self.graph[*id].args.is_empty();
        let needs_name = match node.op {
            Op::Choose(_) | Op::Chosen(_) => false,
            _ if is_leaf(&id) => false,
            // Without a declared type, a pick among literals would be an `i32`.
            Op::Ite if !term.is_bool => true,
            Op::Not | Op::Eq | Op::Less if node.args.iter().all(is_leaf) => false,
            _ => uses > 1 || !is_root && term.text.len() > WIDTH,
        };
        let term = if needs_name { self.named(&term) } else { term };
        self.terms.insert(id, term);
    }

    fn declare(&mut self, stem: &str, ty: &str, value: &str) -> String {
        self.locals += 1;
        let (name, scope) = (format!("{stem}{}", self.locals), self.tentative.get(&self.current));
        let statement = format!("let {name}: {ty} = {value};");
        self.statements.entry(scope.copied()).or_default().push(statement);
        name
    }

    fn named(&mut self, term: &Term) -> Term {
        match term.is_bool {
            true => Term::bool(self.declare("test", "bool", &term.text), Binds::Fully),
            false => Term::int(self.declare("value", "i64", &term.text), Binds::Fully),
        }
    }

    /// An operand that reads a slot, and the type that it has in Rust.
    fn place(&self, id: NodeId) -> Option<(String, Scalar)> {
        let Op::Slot(slot) = self.graph[id].op else { return None };
        let (whole, cell) = self.family.place(self.member, slot, self.holder);
        Some(whole.reader(self.family.names, cell))
    }

    pub fn truth(&self, id: NodeId) -> Term {
        match (&self.terms[&id], self.graph.value(id), self.place(id)) {
            (term, ..) if term.is_bool => term.clone(),
            (_, Some(value), _) => Term::bool((value != 0).to_string(), Binds::Fully),
            (.., Some(_)) if self.graph[id].range.contains(1) => self.equals(id, 1),
            _ => Term::comparison(&self.number(id).operand(Binds::Sum), ["==", "!="], "1"),
        }
    }

    fn number(&self, id: NodeId) -> Term {
        let term = &self.terms[&id];
        if term.is_bool { Term::call("from", &[&term.text]) } else { term.clone() }
    }

    /// The value that has these cells in the type `own`, in Rust's type for `room`.
    pub fn value(&self, room: &Ty, own: &Ty, cells: &[NodeId]) -> String {
        let own = Part { ty: own, offset: 0 };
        values::value(self.family.names, room, own, &|at, scalar| self.typed(cells[at], scalar))
    }

    /// A node as a value of a type that it lies in.
    fn typed(&self, id: NodeId, scalar: &Scalar) -> Cell {
        let names = self.family.names;
        let ty = scalar_type(names, scalar);
        Cell::Computed(match (self.graph.value(id), self.place(id), &scalar.sort) {
            (Some(value), ..) => return Cell::Known(value),
            (_, Some((place, own)), _) if scalar_type(names, &own) == ty => place,
            (.., Sort::Bool) => self.truth(id).text,
            (.., Sort::Enum(_)) => by_position(&self.number(id).text, scalar.range, |at| {
                literal(names, &scalar.sort, at)
            }),
            _ if ty == "i64" => self.number(id).text,
            _ => format!("{} as {ty}", self.number(id).operand(Binds::Prefix)),
        })
    }

    fn term(&mut self, id: NodeId) -> Term {
        let graph = self.graph;
        let args = &graph[id].args;
        let position =
            |unknown: usize| unknown - graph.choices[graph.unknowns[unknown].choice].unknowns.start;
        let text = |at: usize| self.number(args[at]).text;
        match graph[id].op {
            Op::Const(value) => Term::constant(value),
            Op::Slot(_) => self.slot(id),
            // Only a program that ends may use the time, and there the two are the same.
            Op::Time => Term::call("from", &[&format!("{}.position", self.holder)]),
            Op::Candidate(unknown) => {
                Term::int(format!("values[{}]", position(unknown)), Binds::Fully)
            }
            Op::Choose(choice) => self.choose(choice, args[0]),
            Op::Chosen(unknown) => {
                Term::int(format!("{}[{}]", text(0), position(unknown)), Binds::Fully)
            }
            Op::Not => self.truth(args[0]).negated(),
            Op::And | Op::Or => {
                let binds = if graph[id].op == Op::And { Binds::And } else { Binds::Or };
                let terms = args.iter().map(|&arg| self.truth(arg)).collect();
                self.chain(terms, |terms| Term::junction(binds, terms))
            }
            Op::Ite => self.pick(args[0], args[1], args[2]),
            Op::Eq => self.equality(args[0], args[1]),
            Op::Less if graph.value(args[0]).is_some() => self.order(args[1], [">", "<="], args[0]),
            Op::Less => self.order(args[0], ["<", ">="], args[1]),
            Op::Sum => self.sum(args),
            Op::Negate => {
                Term::int(format!("-{}", self.number(args[0]).operand(Binds::Fully)), Binds::Prefix)
            }
            Op::Mul => self.product(args[0], "*", args[1]),
            Op::Div => self.division(args[0], ["/", "checked_div"], args[1]),
            Op::Rem => self.division(args[0], ["%", "checked_rem"], args[1]),
            Op::Extreme(Extreme::Min) => Term::call("min", &[&text(0), &text(1)]),
            Op::Extreme(Extreme::Max) => Term::call("max", &[&text(0), &text(1)]),
            Op::Within(range) => {
                Term::call("clamp", &[&text(0), &range.low.to_string(), &range.high.to_string()])
            }
            ref other => unreachable!("{other:?} stands in no step of a standard program"),
        }
    }

    fn slot(&self, id: NodeId) -> Term {
        let (place, scalar) = self.place(id).expect("the node is a slot");
        match scalar.sort {
            Sort::Bool => Term::bool(place, Binds::Fully),
            Sort::Enum(_) => Term::int(format!("{place} as i64"), Binds::Barely),
            Sort::Int | Sort::Ordinal(_) => Term::call("from", &[&place]),
        }
    }

    /// Asks the caller, on the path where the choice is made.
    fn choose(&mut self, choice: usize, allowed: NodeId) -> Term {
        let declared = &self.graph.choices[choice];
        let (count, reached) = (declared.unknowns.len(), declared.reached);
        let mut ranges: Vec<_> =
            self.graph.unknowns[declared.unknowns.clone()].iter().map(|it| it.range).collect();
        if ranges.iter().all(|range| *range == ranges[0]) {
            ranges = vec![ranges.first().copied().unwrap_or(Interval::BOOL)];
        }
        let listed =
            |show: fn(&Interval) -> String| ranges.iter().map(show).collect::<Vec<_>>().join(", ");
        let lows = listed(|range| range.low.to_string());
        let unused =
            if ranges.len() == 1 { format!("[{lows}; {count}]") } else { format!("[{lows}]") };
        let mut test = self.statements.remove(&Some(choice)).unwrap_or_default();
        test.push(self.truth(allowed).text);
        let test = if test.len() > 1 { braced("", test) } else { test.concat() };
        let (ty, name, ranges) =
            (&self.family.names.choice, &declared.subject, listed(Interval::to_string));
        // The caller has already settled a choice that has no name: see `arms`.
        let mut value = match name.is_empty() {
            true => format!(
                "({ranges}).map(|arm: i64| [arm]).find(|values| {test}).unwrap_or({unused})"
            ),
            false => format!("{ty}::ask(choose, {name:?}, &[{ranges}], &|values| {test})?"),
        };
        if reached != NodeId::TRUE {
            value = conditional(&[(self.truth(reached).text, value)], &unused);
        }
        Term::int(self.declare("choice", &format!("[i64; {count}]"), &value), Binds::Fully)
    }

    fn chain(&mut self, mut terms: Vec<Term>, join: impl Fn(&[Term]) -> Term) -> Term {
        while terms.len() > MOST_OPERANDS {
            terms = terms.chunks(MOST_OPERANDS).map(|part| self.named(&join(part))).collect();
        }
        join(&terms)
    }

    fn pick(&self, test: NodeId, then: NodeId, otherwise: NodeId) -> Term {
        let is_bool = |id| self.terms[&id].is_bool || id == NodeId::FALSE || id == NodeId::TRUE;
        let test = self.truth(test);
        if !is_bool(then) || !is_bool(otherwise) {
            let arm = (test.text, self.number(then).text);
            return Term::int(conditional(&[arm], &self.number(otherwise).text), Binds::Barely);
        }
        let (yes, no) = (self.truth(then), self.truth(otherwise));
        match (then, otherwise) {
            (NodeId::TRUE, _) => Term::junction(Binds::Or, &[test, no]),
            (NodeId::FALSE, _) => Term::junction(Binds::And, &[test.negated(), no]),
            (_, NodeId::TRUE) => Term::junction(Binds::Or, &[test.negated(), yes]),
            (_, NodeId::FALSE) => Term::junction(Binds::And, &[test, yes]),
            _ => Term::bool(conditional(&[(test.text, yes.text)], &no.text), Binds::Barely),
        }
    }

    /// Compares a slot with a value of its type, as the user would.
    fn equals(&self, slot: NodeId, value: i64) -> Term {
        let (place, scalar) = self.place(slot).expect("the node is a slot");
        Term::comparison(&place, ["==", "!="], &literal(self.family.names, &scalar.sort, value))
    }

    fn equality(&self, a: NodeId, b: NodeId) -> Term {
        let (a, b) = if self.graph.value(a).is_some() { (b, a) } else { (a, b) };
        match (self.place(a), self.graph.value(b)) {
            (Some(_), Some(value)) => self.equals(a, value),
            _ if self.terms[&a].is_bool && self.terms[&b].is_bool => {
                let [a, b] = [a, b].map(|id| self.truth(id).operand(Binds::Sum));
                Term::comparison(&a, ["==", "!="], &b)
            }
            _ => self.order(a, ["==", "!="], b),
        }
    }

    fn order(&self, a: NodeId, operators: [&str; 2], b: NodeId) -> Term {
        let left = match self.place(a) {
            // A constant outside the slot's type would have settled the comparison.
            Some((place, Scalar { sort: Sort::Int, .. })) if self.graph.value(b).is_some() => place,
            _ => self.number(a).operand(Binds::Sum),
        };
        Term::comparison(&left, operators, &self.number(b).operand(Binds::Sum))
    }

    fn sum(&mut self, args: &[NodeId]) -> Term {
        let size = |&arg: &NodeId| {
            let range = self.graph[arg].range;
            u128::from(range.low.unsigned_abs().max(range.high.unsigned_abs()))
        };
        let parts_fit = args.iter().map(size).sum::<u128>() <= i64::MAX as u128;
        let mut args = args.to_vec();
        args.sort_by_key(|&arg| self.graph.value(arg).is_some());
        let terms = args.iter().map(|&arg| self.number(arg)).collect();
        self.chain(terms, |terms| {
            if !parts_fit {
                let add = |a: Term, b: Term| Term::call("wrapping_add", &[&a.text, &b.text]);
                return terms.iter().cloned().reduce(add).unwrap_or(Term::constant(0));
            }
            let operands: Vec<_> = terms.iter().map(|term| term.operand(Binds::Product)).collect();
            Term::int(chained(&operands, "+").replace("+ -", "- "), Binds::Sum)
        })
    }

    fn product(&self, a: NodeId, operator: &str, b: NodeId) -> Term {
        let (a, b) =
            (self.number(a).operand(Binds::Product), self.number(b).operand(Binds::Prefix));
        Term::int(format!("{a} {operator} {b}"), Binds::Product)
    }

    fn division(&self, a: NodeId, [operator, checked]: [&str; 2], b: NodeId) -> Term {
        if self.graph[b].range.low > 0 {
            return self.product(a, operator, b);
        }
        let call = Term::call(checked, &[&self.number(a).text, &self.number(b).text]);
        Term::int(format!("{}.unwrap_or(0)", call.text), Binds::Fully)
    }
}

/// The nodes that `roots` need, arguments first, and how often each is used.
fn uses(graph: &Graph, roots: &[NodeId]) -> (Vec<NodeId>, FxHashMap<NodeId, usize>) {
    let (mut pending, mut uses) = (roots.to_vec(), FxHashMap::default());
    while let Some(id) = pending.pop() {
        if *uses.entry(id).and_modify(|count| *count += 1).or_insert(1) == 1 {
            pending.extend(&graph[id].args);
            if let Op::Choose(choice) = graph[id].op {
                pending.push(graph.choices[choice].reached);
            }
        }
    }
    let (mut cone, mut ordered) = (Vec::from_iter(uses.keys().copied()), Vec::new());
    cone.sort_unstable();
    put_in_order(graph, cone, &mut FxHashSet::default(), &mut ordered);
    (ordered, uses)
}

/// Where a value was held fixed, the test that leads to a choice is a later node than the choice.
fn put_in_order(
    graph: &Graph,
    cone: Vec<NodeId>,
    seen: &mut FxHashSet<NodeId>,
    ordered: &mut Vec<NodeId>,
) {
    for id in cone {
        if seen.insert(id) {
            if let Op::Choose(choice) = graph[id].op
                && !seen.contains(&graph.choices[choice].reached)
            {
                let before = graph.cone([graph.choices[choice].reached], |_| true);
                put_in_order(graph, before, seen, ordered);
            }
            ordered.push(id);
        }
    }
}
