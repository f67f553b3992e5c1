//! Gossip in which each agent chooses whom to call. Calls that it knows to be of use spread every
//! secret, whichever it picks. Calls that only may be of use can be wasted turn after turn.

kbp::kbp! {
    /// Each agent starts with a secret. They take turns, and in a call the two share all that they
    /// have. Nobody else notices who is called.
    system gossip {
        param N = 4;
        param TURNS = 8;
        /// 1 if an agent calls only where it knows of a difference, and 0 if a chance is enough.
        param SURE = 1;
        view recall;

        environment {
            /// `has[a][s]`: agent a has the secret of s.
            var has: [[bool; N]; N] = [[a == s for s in 0..N] for a in 0..N];
            /// Whom each agent has just spoken to.
            var partner: [Option<0..N>; N] = None;

            transition {
                partner = [None; N];
                for a in 0..N {
                    if let Call(b) = Agent[a].action {
                        let pooled = [has[a][s] || has[b][s] for s in 0..N];
                        has[a] = pooled;
                        has[b] = pooled;
                        partner[a] = Some(b);
                        partner[b] = Some(a);
                    }
                }
            }
        }

        def worth_a_call(i, j) = if SURE == 1 {
            Agent[i].knows(has[j] != has[i])
        } else {
            Agent[i].possible(has[j] != has[i])
        };

        protocol Agent[i in 0..N] {
            observes has[i], partner[i];
            actions Call(0..N);

            repeat TURNS {
                step {
                    if time % N == i {
                        choose {
                            for j in 0..N { worth_a_call(i, j) => { emit Call(j); } }
                        }
                    }
                }
            }
        }

        def all_experts = forall(a in 0..N, forall(s in 0..N, has[a][s]));

        spec spreads: eventually(all_experts);
        /// An agent can have every secret without a word with some of the others.
        example hearsay: eventually(all_experts && !once(Agent[0].did(Call(1)) || Agent[1].did(Call(0))));
    }
}

use gossip::{Params, Partial};

/// The first times at which everyone has every secret: on some run, and on every run.
fn first_times(system: &gossip::System) -> Result<[Option<usize>; 2], kbp::Error> {
    let (mut on_some, mut on_all) = (None, None);
    for time in (0..=system.steps()).rev() {
        if system.check_formula(&format!("can(next({time}, all_experts))"))?.holds() {
            on_some = Some(time);
        }
        if system.check_formula(&format!("next({time}, all_experts)"))?.holds() {
            on_all = Some(time);
        }
    }
    Ok([on_some, on_all])
}

fn main() -> Result<(), kbp::Error> {
    let sure = gossip::model().synthesize()?;
    sure.assert_specs();
    println!("Four agents, who call only where they know of a difference:\n");
    println!("{}\n", sure.simulator().seed(1).start(Partial::new())?.run()?);
    let [at_best, at_worst] = first_times(&sure)?.map(Option::unwrap_or_default);
    println!("That takes {at_best} turns at best, and {at_worst} at worst.");
    assert_eq!((at_best, at_worst), (4, 8));

    let hopeful = gossip::model_with(Params { sure: 0, ..Params::default() }).synthesize()?;
    println!("\nIf the chance of a difference is enough:\n\n{}", hopeful.check_spec("spreads")?);
    assert_eq!(first_times(&hopeful)?, [Some(4), None]);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
