//! The reference's ways of deciding formulas, against their definitions, on random systems.

use super::verdict;
use crate::generate::{Mode, generate};
use crate::parsing;
use crate::reference::{Options, Truth, Verdict, build};

fn small() -> Options {
    Options { max_points: 120, ..Options::default() }
}

#[test]
fn knowledge_is_truth_on_all_runs_that_look_alike() {
    let mut compared = 0;
    for seed in 0..100 {
        let generated = generate(seed, Mode::Bounded);
        let system = parsing::system(&generated.text);
        let Some(mut runs) = build(&system, &small()).runs() else { continue };
        let Some(whole_runs) = runs.whole_runs(40) else { continue };
        let claim =
            (0..).map(|seed| generated.knowledge_claim(seed)).find(|c| c.group.is_none()).unwrap();
        let [outer, inner] = [&claim.text, &claim.inner].map(|text| parsing::formula(text));
        let time = seed as usize % runs.steps();
        let here = whole_runs.first().unwrap();
        let knows = whole_runs.iter().all(|there| {
            !runs.look_alike(&[&claim.members[0].agent], (here, time), (there, time))
                || runs.truth(&inner, there, time) == Ok(Truth::True)
        });
        let expected = if knows { Truth::True } else { Truth::False };
        assert_eq!(
            runs.truth(&outer, here, time),
            Ok(expected),
            "{}{}",
            generated.text,
            claim.text
        );
        compared += 1;
    }
    assert!(compared >= 10, "only {compared} systems were small enough");
}

#[test]
fn endless_systems_obey_the_fixpoint_laws() {
    let mut compared = 0;
    for seed in 0..24 {
        let generated = generate(seed, [Mode::Looping, Mode::Observation][seed as usize % 2]);
        let system = parsing::system(&generated.text);
        let runs = build(&system, &small()).runs();
        let Some(mut runs) = runs.filter(|runs| runs.has_fair_run()) else { continue };
        let claim =
            (0..).map(|seed| generated.knowledge_claim(seed)).find(|c| c.group.is_some()).unwrap();
        let (common, p) = (&claim.text, &claim.inner);
        let by_member = claim.members.iter().map(|member| {
            let (agent, is_in) = (&member.agent, &member.condition);
            format!("({is_in} ==> {agent}.knows({is_in} ==> {p} && {common}))")
        });
        for law in [
            format!("always({p}) <==> {p} && next(always({p}))"),
            format!("always({p} ==> next({p})) ==> {p} ==> always({p})"),
            format!("eventually({p}) <==> !always(!{p})"),
            format!("{common} <==> {}", by_member.collect::<Vec<_>>().join(" && ")),
        ] {
            let found = verdict(&mut runs, &format!("always({law})"));
            assert_eq!(found, Verdict::Holds, "{}{law}", generated.text);
        }
        compared += 1;
    }
    assert!(compared >= 8, "only {compared} systems were small enough");
}
