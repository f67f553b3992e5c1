//! Expressions about agents: their variables, actions and knowledge.

use std::rc::Rc;

use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{Attitude, Expr, ExprKind, Name, Sharing};

use super::Checker;
use super::ty::{Base, Compound, Ty};
use crate::wording::{counted, mistake};

impl<'a> Checker<'a> {
    /// The protocols that one agent might follow; none if that is unknown.
    pub(super) fn agent(&mut self, expr: &'a Expr) -> Rc<[usize]> {
        let found = self.expr(expr);
        self.protocols_of(found, expr)
    }

    fn protocols_of(&mut self, found: Ty, expr: &Expr) -> Rc<[usize]> {
        let error = match (found, &expr.kind) {
            (Ty::UNKNOWN, _) => return Rc::default(),
            (Ty { base: Base::Agent(set), rank: 0 }, _) => return self.agent_sets.protocols(set),
            (Ty { base: Base::Agent(_), .. }, ExprKind::Name(Name { text, .. })) => {
                Diagnostic::new(
                    expr.span,
                    format!("`{text}` is many agents, but one is needed here"),
                )
                .help(format!("pick one with `{text}[j]`, or ask `everyone({text}, formula)`"))
            }
            _ => {
                let message = format!("expected an agent, but this is {}", self.describe(found));
                let help =
                    "an agent is a protocol's name, or a member of a family such as `Node[j]`";
                Diagnostic::new(expr.span, message).help(help)
            }
        };
        self.report(error);
        Rc::default()
    }

    /// A field of a value, or a variable of an agent.
    pub(super) fn field(&mut self, whole: &'a Expr, name: &Name) -> Ty {
        let found = self.expr(whole);
        if let Some(ty) = self.data_field(found, name) {
            return ty;
        }
        let mut common = Ty::UNKNOWN;
        for &at in self.protocols_of(found, whole).iter() {
            let Some(&ty) = self.members[at].vars.get(name.text.as_str()) else {
                return self.unknown_field(at, name);
            };
            let Some(both) = self.unify(common, ty) else {
                return self.differs_by_protocol(name);
            };
            common = both;
        }
        common
    }

    fn differs_by_protocol(&mut self, name: &Name) -> Ty {
        let message = format!(
            "`{}` has different types in the protocols that this agent may follow",
            name.text
        );
        self.report(Diagnostic::new(name.span, message).help("treat each protocol on its own"))
    }

    /// The payload types of an action that all of `protocols` declare.
    pub(super) fn payload(&mut self, protocols: &[usize], action: &Name) -> Option<Vec<Ty>> {
        let mut common: Option<Vec<Ty>> = None;
        for &at in protocols {
            let Some(types) = self.members[at].actions.get(action.text.as_str()) else {
                self.unknown_action(at, action);
                return None;
            };
            if common.get_or_insert_with(|| types.clone()) != types {
                self.differs_by_protocol(action);
                return None;
            }
        }
        common
    }

    /// Like [`Self::payload`], with exactly one type for each of `given` values or bindings.
    pub(super) fn payload_of_size(
        &mut self,
        protocols: &[usize],
        action: &Name,
        given: usize,
    ) -> Vec<Ty> {
        match self.payload(protocols, action) {
            Some(types) if types.len() == given => return types,
            Some(types) => {
                let wanted = counted(types.len(), "value");
                let message = format!("`{}` carries {wanted}, found {given}", action.text);
                let declared = self.action_span(protocols[0], action);
                self.report(
                    Diagnostic::new(action.span, message)
                        .help("give as many as the action declares")
                        .related(declared, "the action is declared here"),
                );
            }
            None => {}
        }
        vec![Ty::UNKNOWN; given]
    }

    fn action_span(&self, protocol: usize, name: &Name) -> Span {
        let mut actions = self.system.protocols[protocol].actions.iter();
        actions.find(|action| action.name.text == name.text).map_or(name.span, |it| it.name.span)
    }

    pub(super) fn action(&mut self, protocols: &[usize], action: &Name, values: &'a [Expr]) {
        let subject = format!("the payload of `{}`", action.text);
        for (value, ty) in values.iter().zip(self.payload_of_size(protocols, action, values.len()))
        {
            self.typed(value, ty, &subject);
        }
    }

    pub(super) fn does(
        &mut self,
        agent: &'a Expr,
        action: &Name,
        values: Option<&'a [Expr]>,
    ) -> Ty {
        let protocols = self.agent(agent);
        match values {
            Some(values) => self.action(&protocols, action, values),
            None => {
                for &at in protocols.iter() {
                    self.payload(&[at], action);
                }
            }
        }
        Ty::BOOL
    }

    pub(super) fn knows(
        &mut self,
        attitude: Attitude,
        agent: Option<&'a Expr>,
        argument: &'a Expr,
        span: Span,
    ) -> Ty {
        if let Some(agent) = agent {
            self.agent(agent);
        }
        if !matches!(attitude, Attitude::KnowsValue | Attitude::Known) {
            let keyword = attitude.keyword();
            let help = format!(
                "to ask whether the value is known, write `knows_value(…)`; \
                 or compare it, as in `{keyword}(x == 3)`"
            );
            return self.modal_argument(keyword, argument, &help);
        }
        let found = self.plain_value(attitude.keyword(), argument);
        if attitude == Attitude::Known {
            self.compound(Compound::Option(found), span)
        } else {
            Ty::BOOL
        }
    }

    /// The argument of an operator that takes a value of any type.
    pub(super) fn plain_value(&mut self, keyword: &str, argument: &'a Expr) -> Ty {
        let found = self.expr(argument);
        if !found.has_agents() {
            return found;
        }
        let message = format!("`{keyword}` takes a value, but this is {}", self.describe(found));
        let help = format!("name a variable, as in `{keyword}(Agent.variable)`");
        self.report(Diagnostic::new(argument.span, message).help(help))
    }

    pub(super) fn group(&mut self, sharing: Sharing, group: &'a Expr, formula: &'a Expr) -> Ty {
        let keyword = sharing.keyword();
        let found = self.expr(group);
        if !matches!(
            found,
            Ty { base: Base::Agent(_), rank: 1 } | Ty { base: Base::Unknown, rank: 0 | 1 }
        ) {
            let help = match found {
                Ty { base: Base::Agent(_), rank: 0 } => {
                    "write `Agent.knows(formula)`, or put it in a list: `[Agent]`"
                }
                _ => {
                    "a group is a family, a list `[Alice, Bob]`, or `[Node[j] for j in 0..N if …]`"
                }
            };
            let message = format!(
                "`{keyword}` needs a group of agents, but this is {}",
                self.describe(found)
            );
            self.report(Diagnostic::new(group.span, message).help(help));
        }
        self.modal_argument(
            keyword,
            formula,
            &format!("compare it, as in `{keyword}(group, x == 3)`"),
        )
    }

    /// The formula under a knowledge or temporal operator. `help` is for a value in its place.
    pub(super) fn modal_argument(&mut self, keyword: &str, formula: &'a Expr, help: &str) -> Ty {
        let found = self.expr(formula);
        if self.unify(found, Ty::BOOL).is_none() {
            let message =
                format!("`{keyword}` takes a formula, but this is {}", self.describe(found));
            let help = match found.has_agents() {
                true => self.conversion(found, Ty::BOOL),
                false => Some(help.to_owned()),
            };
            self.report(mistake(formula.span, message, help));
        }
        Ty::BOOL
    }
}
