//! Knowledge operators and groups.

use super::constructs::Construct::*;
use super::vocabulary::{Knowledge, Scope, Term, Ty};
use super::writer::Writer;

/// An agent that may be in a group, and a formula that says when it is.
#[derive(Clone, Debug)]
pub struct Member {
    pub agent: String,
    pub condition: String,
}

/// `A.knows(φ)` or `common(G, φ)`, with its parts.
#[derive(Clone, Debug)]
pub struct KnowledgeClaim {
    pub text: String,
    /// G, for `common(G, φ)`.
    pub group: Option<String>,
    /// Just A, for `A.knows(φ)`.
    pub members: Vec<Member>,
    /// φ.
    pub inner: String,
}

/// A test that may stand in any step of the protocol whose program is the longest, and in a spec
/// under `forall(i in 0..N, …)`.
pub struct KnowledgeTest {
    pub protocol: &'static str,
    pub agent: String,
    pub text: String,
}

impl Writer {
    pub fn knowledge(&mut self, scope: &Scope, depth: usize) -> String {
        self.knowledge_count += 1;
        self.note_if(scope.under_knowledge, NestedKnowledge);
        self.note_if(scope.under_time, KnowledgeUnderTime);
        self.note_if(scope.under_past, KnowledgeUnderPast);
        self.note_if(scope.has_held_value, KnowledgeNearHeldValue);
        let inside = self.inside_knowledge(scope);
        if scope.knowledge == Knowledge::Anyones && self.rng.percent(35) {
            return self.group_knowledge(&inside, depth);
        }
        let agent = match &scope.me {
            Some(me) if scope.knowledge == Knowledge::Own => me.clone(),
            _ => self.agent(scope),
        };
        if self.rng.percent(15) {
            self.note(DefWithKnowledge);
            self.note(AgentAsArgument);
            return match self.rng.percent(50) {
                true => format!("sure({agent}, {})", self.formula(&inside, depth)),
                false => format!("informed({agent})"),
            };
        }
        let (construct, keyword) = self.rng.pick(&[
            (Knows, "knows"),
            (Knows, "knows"),
            (Possible, "possible"),
            (KnowsWhether, "knows_whether"),
            (KnowsValue, "knows_value"),
        ]);
        self.note(construct);
        let claim = match construct {
            KnowsValue => {
                match self.rng.percent(50).then(|| self.read(&inside, depth, &|_| true)) {
                    Some(Some(term)) => term.text,
                    _ => self.integer(&inside, depth).text,
                }
            }
            _ => self.formula(&inside, depth),
        };
        if scope.me.as_ref() == Some(&agent) && self.rng.percent(80) {
            self.note(BareKnowledge);
            return format!("{keyword}({claim})");
        }
        format!("{agent}.{keyword}({claim})")
    }

    pub fn knowledge_claim(&mut self) -> KnowledgeClaim {
        let inside = self.inside_knowledge(&self.spec_scope().safe());
        let depth = self.rng.below(3);
        let inner = self.formula(&inside, depth);
        let (text, group, members) = if self.rng.percent(40) {
            let (group, members) = self.group(&inside, true);
            (format!("common({group}, {inner})"), Some(group), members)
        } else {
            let agent = self.agent(&inside);
            (format!("{agent}.knows({inner})"), None, fixed(vec![agent]))
        };
        KnowledgeClaim { text, group, members, inner }
    }

    pub fn knowledge_test(&mut self) -> KnowledgeTest {
        let lead = self.protocols[0].clone();
        let mut inside =
            self.inside_knowledge(&Scope { temporal: false, ..self.spec_scope().safe() });
        inside.statics.extend(lead.indexes.map(|(low, high)| Term::int("i", low, high)));
        let agent = format!("{}{}", lead.name, lead.indexes.map_or("", |_| "[i]"));
        let keyword = self.rng.pick(&["knows", "possible", "knows_whether"]);
        let depth = self.rng.below(3);
        let text = format!("{agent}.{keyword}({})", self.formula(&inside, depth));
        KnowledgeTest { protocol: lead.name, agent, text }
    }

    pub fn agent(&mut self, scope: &Scope) -> String {
        let protocol = self.rng.pick(&self.protocols);
        self.member(&protocol, scope)
    }

    pub fn inside_knowledge(&self, scope: &Scope) -> Scope {
        let mut inside = scope.clone();
        if !inside.sees_environment {
            inside.places.extend(self.environment.iter().cloned());
        }
        Scope {
            sees_environment: true,
            knowledge: Knowledge::Anyones,
            under_knowledge: true,
            past: self.additions.time,
            ..inside
        }
    }

    fn group_knowledge(&mut self, inside: &Scope, depth: usize) -> String {
        let operators = [(Everyone, "everyone"), (Common, "common"), (Distributed, "distributed")];
        let (construct, keyword) = self.rng.pick(&operators);
        self.note(construct);
        self.note_if(inside.me.is_some(), GroupInProgram);
        let (group, _) = self.group(inside, construct != Distributed);
        format!("{keyword}({group}, {})", self.formula(&inside.safe(), depth))
    }

    fn group(&mut self, scope: &Scope, may_vary: bool) -> (String, Vec<Member>) {
        let family = self.protocols.iter().find_map(|p| Some((p.clone(), p.indexes?)));
        let Some((family, (low, high))) = family.filter(|_| self.rng.percent(75)) else {
            self.note(ListedGroup);
            let mut agents: Vec<_> = self.protocols.iter().flat_map(|p| p.agents()).collect();
            self.rng.shuffle(&mut agents);
            agents.truncate(self.rng.pick(&[1, 2, 2, 2, 3]));
            return (format!("[{}]", agents.join(", ")), fixed(agents));
        };
        if self.rng.percent(35) {
            self.note(FamilyGroup);
            return (family.name.to_owned(), fixed(family.agents()));
        }
        let binder = self.binder_over(Ty::Int(low, high), scope);
        let index = &binder.variable.text;
        let filter = if may_vary {
            self.note(VaryingGroup);
            let other = self.literal(&binder.variable.ty);
            let link = self.rng.pick(&["||", "^", "==>"]);
            format!("({index} == {other}) {link} {}", self.formula(&binder.scope.plain(), 0))
        } else {
            format!("{index} != {}", self.rng.between(low, high + 1))
        };
        let member = |(agent, at)| Member {
            agent,
            condition: format!("forall({index} in {at}..={at}, {filter})"),
        };
        let members = family.agents().into_iter().zip(low..).map(member).collect();
        (format!("[{}[{index}] for {} if {filter}]", family.name, binder.text), members)
    }
}

fn fixed(agents: Vec<String>) -> Vec<Member> {
    agents.into_iter().map(|agent| Member { agent, condition: "true".to_owned() }).collect()
}
