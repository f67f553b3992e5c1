//! For the explorer: the knowledge tests of a step as they are written, and their answers.

use std::sync::Arc;

use kbp_model::graph::NodeId;
use kbp_model::instance::{Binding, Step, Test};
use kbp_model::instantiate::{Examiner, instantiate_with_tests};
use kbp_model::layout::AgentId;
use kbp_model::source::Source;
use rustc_hash::FxHashMap;

use super::session::Session;
use super::untyped::System;
use super::validate::read_formula;
use super::{Error, Run};
use crate::error::{Failure, Result};
use crate::limits::Stage;
use crate::structure::{Runs, Structure};
use crate::traces::Reader;

/// One test of one agent.
#[derive(Clone, Debug)]
pub struct KnowledgeTest {
    /// The test, with values in place of indexes, such as `knows(muddy[2])`.
    pub text: String,
    /// A formula that means the same outside the protocol, if there is one.
    pub formula: Option<String>,
    node: NodeId,
    reached: NodeId,
}

/// The tests of a system, found when first needed.
#[derive(Default)]
pub struct KnowledgeTests {
    steps: Option<Vec<Step>>,
    described: FxHashMap<usize, Vec<KnowledgeTest>>,
}

impl KnowledgeTests {
    /// The first `most` tests of the step that an agent takes at a time of a run, and whether each
    /// holds. It must be given the same system each time.
    ///
    /// # Errors
    ///
    /// At a limit.
    pub fn at(
        &mut self,
        system: &System,
        run: &Run<System>,
        time: usize,
        agent: AgentId,
        most: usize,
    ) -> Result<Vec<(KnowledgeTest, bool)>, Error> {
        let (session, mut answers) = (&*system.session, Vec::new());
        let trace = run.within(session)?;
        let Some(step) = session.instance.step_at(agent, time) else { return Ok(answers) };
        session.work(Stage::Simulation, |structure| {
            let tests = self.of_step(session, structure, agent, step)?;
            structure.confine(Runs::All);
            let mut reader = Reader::new(&trace);
            for test in tests {
                if answers.len() < most
                    && reader.truth(structure, test.reached, time)? == Some(true)
                {
                    let holds = reader.truth(structure, test.node, time)?;
                    answers.extend(holds.map(|holds| (test.clone(), holds)));
                }
            }
            Ok(answers)
        })
    }

    fn of_step(
        &mut self,
        session: &Session,
        structure: &mut Structure,
        agent: AgentId,
        step: usize,
    ) -> Result<&[KnowledgeTest]> {
        let instance = Arc::clone(&structure.instance);
        let steps = match &mut self.steps {
            Some(steps) => steps,
            missing => {
                let graph = structure.graph.clone();
                let again = instantiate_with_tests(&instance.system, &instance.settings(), graph);
                let again = again.map_err(Failure::Invalid)?;
                structure.graph = again.graph;
                missing.insert(again.steps)
            }
        };
        Ok(self.described.entry(step).or_insert_with(|| {
            let describe = |test| describe(session, structure, agent, &steps[step], test);
            steps[step].tests.iter().map(describe).collect()
        }))
    }
}

/// A def's parameters are not among a test's bindings, so several readings are tried. One is right
/// if it comes to the test's own node.
fn describe(
    session: &Session,
    structure: &mut Structure,
    agent: AgentId,
    step: &Step,
    test: &Test,
) -> KnowledgeTest {
    let (instance, written) = (&*session.instance, session.sources.files.text(test.site));
    let suffix = if test.known.is_some() { ".is_some()" } else { "" };
    let texts = [test.bindings.clone(), [&step.bindings[..], &test.bindings].concat()]
        .map(|bindings| filled_in(written, &bindings) + suffix);
    let own = format!("{}.", instance.layout.agents[agent].name);
    let mut readings =
        texts.iter().flat_map(|text| [(text, own.clone() + text), (text, text.clone())]);
    let found = readings.find(|(_, formula)| {
        let expr = read_formula(&instance.system, &Source::new("", formula));
        let read =
            expr.and_then(|expr| Examiner::new(instance).formula(&mut structure.graph, &expr));
        read.is_ok_and(|read| read.node == test.node)
    });
    let (text, formula) = found.map_or((&texts[0], None), |(text, formula)| (text, Some(formula)));
    KnowledgeTest { text: text.clone(), formula, node: test.node, reached: test.reached }
}

/// Some code on one line, with the value of each bound name in its place.
fn filled_in(code: &str, bindings: &[Binding]) -> String {
    let lines = code.lines().flat_map(|line| line.split("//").next());
    let code = lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let (mut text, mut rest) = (String::new(), &code[..]);
    while let Some(first) = rest.chars().next() {
        let length = rest.find(|it| !is_word(it)).unwrap_or(rest.len()).max(first.len_utf8());
        let is_member = text.ends_with('.') && !text.ends_with("..") || text.ends_with("::");
        let (word, after) = rest.split_at(length);
        match bindings.iter().rfind(|binding| binding.name == word && !is_member) {
            Some(binding) => text += &binding.sort.show(binding.value),
            None => text += word,
        }
        rest = after;
    }
    let held = bindings.iter().filter(|binding| !binding.name.chars().all(is_word));
    held.fold(text, |text, it| format!("{text}, for {} = {}", it.name, it.sort.show(it.value)))
}
