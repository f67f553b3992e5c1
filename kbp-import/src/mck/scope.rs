//! What the names mean in each part of an MCK script.

use kbp_model::print::expression_text;
use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{Attitude, Expr, ExprKind, Fold, Name, Operator};

use super::declarations::{Agent, Declarations, Meaning, Role};
use crate::Result;
use crate::names::{Table, unknown};
use crate::nodes::{at, binary, connect, field, int, named, truth};
use crate::term::{Form, Members, Range, Term};
use crate::translate::{
    Common, Indexes, Interval, Scope, Sort, Value, condition, size, value, value_of,
};

/// What a quantifier or a `for` binds a name to.
#[derive(Clone)]
enum Bound {
    Agent(usize),
    Value(Box<Value>),
}

pub struct Reader<'a> {
    pub declared: &'a Declarations,
    pub common: &'a mut Common,
    /// The position of the agent whose protocol is being read.
    owner: Option<usize>,
    /// Whether its locals need its name before them.
    pub is_outside: bool,
    /// Whether this tick's actions can be tested.
    pub sees_actions: bool,
    /// The owner's defines.
    pub defines: Table<Meaning>,
    /// Inside `[[ … ]]`: the text of each place, and its new value.
    pub primed: Vec<(String, Expr)>,
    bound: Vec<(String, Bound)>,
    /// Whether anything read so far speaks of knowledge.
    pub has_seen_knowledge: bool,
    /// Whether anything read so far is of the environment.
    pub has_seen_shared: bool,
}

impl<'a> Reader<'a> {
    pub fn global(declared: &'a Declarations, common: &'a mut Common) -> Self {
        let (
            owner,
            is_outside,
            sees_actions,
            defines,
            primed,
            bound,
            has_seen_knowledge,
            has_seen_shared,
        ) = Default::default();
        Self {
            declared,
            common,
            owner,
            is_outside,
            sees_actions,
            defines,
            primed,
            bound,
            has_seen_knowledge,
            has_seen_shared,
        }
    }

    pub fn of_agent(declared: &'a Declarations, common: &'a mut Common, agent: usize) -> Self {
        Self { owner: Some(agent), ..Self::global(declared, common) }
    }

    fn agent_at(&self, position: usize) -> &'a Agent {
        &self.declared.agents.entries()[position].1
    }

    fn binding(&self, text: &str) -> Option<&Bound> {
        self.bound.iter().rev().find(|bound| bound.0 == text).map(|bound| &bound.1)
    }

    fn meaning(&self, text: &str) -> Option<&Meaning> {
        let own = self.owner.and_then(|owner| self.agent_at(owner).members.get(text));
        own.or(self.defines.get(text)).or(self.declared.globals.get(text))
    }

    /// The position of the agent that a word names.
    fn agent_named(&self, text: &str) -> Option<usize> {
        match self.binding(text) {
            Some(Bound::Agent(position)) => Some(*position),
            Some(Bound::Value(_)) => None,
            None if text == "Self" || text == "self" => self.owner,
            None => self.declared.agents.position(text),
        }
    }

    fn require_agent(&self, name: &Name) -> Result<usize> {
        self.agent_named(&name.text)
            .ok_or_else(|| unknown(name, "agent", self.declared.agents.names()))
    }

    /// A variable that has this role, or an element of one.
    pub fn place(&mut self, term: &Term, role: Role) -> Result<Value> {
        let mut root = term;
        while let Form::Index(base, _) = &root.form {
            root = base;
        }
        let found = value(self, term, None)?;
        let is_right = |word: &Name| {
            self.binding(&word.text).is_none()
                && self.meaning(&word.text).is_some_and(|it| it.role == role)
        };
        let (message, help) = match (&root.form, role, self.owner) {
            (Form::Word(word), ..) if is_right(word) => return Ok(found),
            (_, Role::Local, _) => (
                "a protocol assigns only its local variables",
                "change a parameter with `<< x.write(value) >>`",
            ),
            (_, _, Some(_)) => {
                ("only a parameter can be written", "assign a local variable with `:=`")
            }
            _ => ("expected a variable of the environment", "declare one, as in `x : Bool`"),
        };
        Err(Diagnostic::new(term.span, message).help(help))
    }

    /// What `read` gives for each value in a range.
    pub fn for_each<T>(
        &mut self,
        range: &Range,
        mut read: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut results = Vec::new();
        for bound in self.values(range)? {
            self.bound.push((range.variable.text.clone(), bound));
            results.push(read(self)?);
            self.bound.pop();
        }
        Ok(results)
    }

    fn values(&mut self, Range { ty, protocol, .. }: &Range) -> Result<Vec<Bound>> {
        let (agents, span) = (&self.declared.agents, ty.span);
        if self.declared.is_agent_type(ty) {
            self.common.charge(agents.entries().len(), span)?;
            let runs_it = |&at: &usize| {
                protocol.as_ref().is_none_or(|protocol| protocol.text == self.agent_at(at).protocol)
            };
            let chosen: Vec<_> =
                (0..agents.entries().len()).filter(runs_it).map(Bound::Agent).collect();
            return match protocol {
                Some(name) if chosen.is_empty() => Err(unknown(
                    name,
                    "protocol that an agent runs",
                    agents.values().map(|it| it.protocol.as_str()),
                )),
                _ => Ok(chosen),
            };
        }
        if let Some(protocol) = protocol {
            return Err(Diagnostic::new(
                protocol.span,
                "only `Agent` takes the name of a protocol",
            )
            .help("remove it"));
        }
        let sort = self.declared.named_sort(ty, self.common)?;
        let values: Vec<_> = match sort {
            Sort::Int(Some(Interval { low, high, .. })) => {
                self.common
                    .charge(usize::try_from(high.abs_diff(low)).unwrap_or(usize::MAX), span)?;
                (low..=high).map(|number| int(number, span)).collect()
            }
            Sort::Enum(of) => (0..self.common.enums.words(of).entries().len())
                .map(|at| self.common.enums.nth(of, at, span))
                .collect(),
            _ => vec![truth(false, span), truth(true, span)],
        };
        self.common.charge(values.len(), span)?;
        Ok(values
            .into_iter()
            .map(|expr| Bound::Value(Box::new(Value::new(expr, sort.clone()))))
            .collect())
    }

    fn word(&mut self, word: &Name, span: Span, expected: Option<&Sort>) -> Result<Value> {
        if let Some(Bound::Value(value)) = self.binding(&word.text) {
            return Ok(value.at(span));
        }
        let is_bound = self.binding(&word.text).is_some();
        if let Some(meaning) = self.meaning(&word.text).filter(|_| !is_bound).cloned() {
            self.common.charge(size(&meaning.value.expr) - 1, span)?;
            return Ok(self.used(&meaning, self.owner.filter(|_| self.is_outside), span));
        }
        let enums = &self.common.enums;
        let constant = |of| Some(Value::new(enums.variant(of, &word.text, span)?, Sort::Enum(of)));
        let found = match expected {
            _ if is_bound => None,
            Some(&Sort::Enum(of)) => constant(of),
            Some(Sort::Int(_)) => None,
            _ => enums.first_with(&word.text).and_then(constant),
        };
        match (found, self.agent_named(&word.text), expected) {
            (Some(value), ..) => Ok(value),
            (_, Some(agent), Some(Sort::Int(_))) => {
                Ok(Value::new(int(agent as i64, span), Sort::Int(None)))
            }
            (_, Some(agent), _) => {
                let of = self.declared.agent_enum(self.common);
                Ok(Value::new(self.common.enums.nth(of, agent, span), Sort::Enum(of)))
            }
            (.., Some(&Sort::Enum(of))) if word.text.starts_with(char::is_uppercase) => {
                Err(unknown(word, "value of this type", enums.words(of).names()))
            }
            _ => {
                let own =
                    self.owner.into_iter().flat_map(|owner| self.agent_at(owner).members.names());
                Err(unknown(
                    word,
                    "variable, or define before this",
                    own.chain(self.defines.names()).chain(self.declared.globals.names()),
                ))
            }
        }
    }

    /// A local is written with the name of the agent `of`, if there is one.
    fn used(&mut self, meaning: &Meaning, of: Option<usize>, span: Span) -> Value {
        self.has_seen_knowledge |= meaning.role == Role::Define { has_knowledge: true };
        self.has_seen_shared |= meaning.role != Role::Local || of.is_some();
        let mut value = meaning.value.at(span);
        if let (Role::Local, Some(agent), ExprKind::Name(name)) =
            (meaning.role, of, &value.expr.kind)
        {
            value.expr = field(named(&self.agent_at(agent).name, span), name, span);
        }
        value
    }

    fn member(&mut self, of: &Name, name: &Name, span: Span) -> Result<Value> {
        let position = self.require_agent(of)?;
        let agent = self.agent_at(position);
        if let Some(meaning) = agent.members.get(&name.text) {
            return Ok(self.used(
                meaning,
                Some(position).filter(|_| self.is_outside || self.owner != Some(position)),
                span,
            ));
        }
        let define = agent.defines.iter().position(|define| define.0.text == name.text);
        if let Some(define) = define.filter(|_| self.owner.is_none()) {
            let meaning = self.written_out(position, define)?;
            return Ok(self.used(&meaning, None, span));
        }
        let Some(action) = agent.actions.get(&name.text) else {
            return Err(unknown(
                name,
                &format!("variable or action of `{}`", of.text),
                agent.members.names().chain(agent.actions.names()),
            ));
        };
        if !self.sees_actions {
            let mistake = Diagnostic::new(span, "an action can be tested only in `transitions`");
            return Err(mistake.help(format!(
                "keep it in a variable there, as in `did := {}.{}`",
                of.text, name.text
            )));
        }
        let kind =
            ExprKind::Does(Box::new(named(&agent.name, of.span)), at(action, name.span), None);
        Ok(Value::new(Expr { kind, span }, Sort::Bool))
    }

    /// A define of an agent's protocol, which has no name outside that.
    fn written_out(&mut self, agent: usize, define: usize) -> Result<Meaning> {
        let defines = &self.agent_at(agent).defines;
        let mut reader = Reader::of_agent(self.declared, self.common, agent);
        reader.is_outside = true;
        for (name, body) in &defines[..=define] {
            let value = value(&mut reader, body, None)?;
            let role = reader.role_of_define();
            reader.defines.declare(name, Meaning { value, role })?;
        }
        Ok(reader.defines.entries()[define].1.clone())
    }

    /// The role of the define that has just been read.
    pub fn role_of_define(&mut self) -> Role {
        Role::Define { has_knowledge: std::mem::take(&mut self.has_seen_knowledge) }
    }

    fn element(&mut self, base: &Term, index: &Term, span: Span) -> Result<Value> {
        let array = value(self, base, None)?;
        let Sort::Array(element, indexes) = array.sort else {
            let message =
                format!("expected an array, found {}", self.common.enums.describe(&array.sort));
            return Err(Diagnostic::new(base.span, message).help("remove the index"));
        };
        let index = match (indexes, &index.form) {
            (Indexes::Enum(of), &Form::Int(number))
                if (0..self.common.enums.words(of).entries().len() as i64).contains(&number) =>
            {
                self.common.enums.nth(of, number as usize, index.span)
            }
            (Indexes::Enum(of), _) => value_of(self, index, &Sort::Enum(of))?.expr,
            (Indexes::Numbers { first, .. }, _) => {
                match value_of(self, index, &Sort::Int(None))?.expr {
                    Expr { kind: ExprKind::Int(number), span } => {
                        int(number.saturating_sub(first), span)
                    }
                    number if first == 0 => number,
                    number => binary(number, Operator::Sub, int(first, index.span), index.span),
                }
            }
        };
        Ok(Value::new(
            Expr { kind: ExprKind::Index(Box::new(array.expr), Box::new(index)), span },
            *element,
        ))
    }

    fn new_value(&mut self, place: &Term, span: Span) -> Result<Value> {
        let old = value(self, place, None)?;
        let text = expression_text(&old.expr);
        match self.primed.iter().find(|primed| primed.0 == text) {
            Some((_, new)) => Ok(Value { expr: new.clone(), ..old }.at(span)),
            None => Err(Diagnostic::new(span, "this has no new value here")
                .help("list it before the `|` of `[[ … | … ]]`")),
        }
    }

    fn knowledge(&mut self, form: &Form, span: Span) -> Result<ExprKind> {
        self.has_seen_knowledge = true;
        Ok(match form {
            Form::Knows(who, fact) => {
                let agent = Some(self.require_agent(who)?)
                    .filter(|&agent| self.is_outside || self.owner != Some(agent));
                let agent =
                    agent.map(|agent| Box::new(named(&self.agent_at(agent).name, who.span)));
                ExprKind::Knows(Attitude::Knows, agent, Box::new(condition(self, fact)?))
            }
            Form::Group(sharing, members, fact) => {
                let mut members: Vec<_> = match members {
                    Members::Listed(names) => {
                        names.iter().map(|name| self.require_agent(name)).collect::<Result<_>>()?
                    }
                    _ => (0..self.declared.agents.entries().len()).collect(),
                };
                members.sort_unstable();
                members.dedup();
                self.common.charge(members.len(), span)?;
                let members = ExprKind::List(
                    members
                        .into_iter()
                        .map(|agent| named(&self.agent_at(agent).name, span))
                        .collect(),
                );
                ExprKind::Group(
                    *sharing,
                    Box::new(Expr { kind: members, span }),
                    Box::new(condition(self, fact)?),
                )
            }
            _ => unreachable!("`translate` has seen to the other forms"),
        })
    }
}

impl Scope for Reader<'_> {
    const IS_MCK: bool = true;

    fn common(&mut self) -> &mut Common {
        self.common
    }

    fn resolve(&mut self, term: &Term, expected: Option<&Sort>) -> Result<Value> {
        let span = term.span;
        let kind = match &term.form {
            Form::Word(word) => return self.word(word, span, expected),
            Form::Member(of, name) => return self.member(of, name, span),
            Form::Index(base, index) => return self.element(base, index, span),
            Form::Primed(place) => return self.new_value(place, span),
            Form::Quantified(fold, range, body) => {
                let operator = if *fold == Fold::Forall { Operator::And } else { Operator::Or };
                connect(operator, self.for_each(range, |this| condition(this, body))?, span).kind
            }
            form => self.knowledge(form, span)?,
        };
        Ok(Value::new(Expr { kind, span }, Sort::Bool))
    }

    fn is_constant(&self, term: &Term) -> bool {
        let Form::Word(word) = &term.form else { return false };
        match self.binding(&word.text) {
            Some(bound) => matches!(bound, Bound::Agent(_)),
            None => self.meaning(&word.text).is_none(),
        }
    }
}
