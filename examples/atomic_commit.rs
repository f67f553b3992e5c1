//! Atomic commit over a network that loses messages. Synthesis finds how many rounds each number of
//! losses costs, and why sites that all know the outcome still cannot act on it together.

kbp::kbp! {
    /// Sites vote on a transaction, and a coordinator announces the outcome. Everyone repeats their
    /// message every round, since up to LOSSES messages vanish.
    system commit {
        param N = 2;
        param LOSSES = 1;
        param ROUNDS = 4;
        view clock;

        enum Word { Commit, Abort }
        def unanimous = forall(j in 0..N, willing[j]);

        environment {
            var willing: [bool; N];
            /// What the coordinator has heard from each site.
            var tally: [Option<Word>; N] = None;
            /// What each site has heard from the coordinator.
            var order: [Option<Word>; N] = None;
            var lost: 0..=LOSSES = 0;

            transition {
                for j in 0..N {
                    if let Vote(word) = Site[j].action {
                        choose {
                            lost < LOSSES => { lost += 1; }
                            true => { tally[j] = Some(word); }
                        }
                    }
                    if let Announce(word) = Coordinator.action {
                        choose {
                            lost < LOSSES => { lost += 1; }
                            true => { order[j] = Some(word); }
                        }
                    }
                }
            }
        }

        protocol Coordinator {
            observes tally;
            actions Announce(Word);

            repeat ROUNDS {
                step {
                    if knows(unanimous) {
                        emit Announce(Word::Commit);
                    } else if knows(!unanimous) {
                        emit Announce(Word::Abort);
                    }
                }
            }
        }

        protocol Site[i in 0..N] {
            observes willing[i], order[i];
            hidden var outcome: Option<Word> = None;
            actions Vote(Word);

            repeat ROUNDS {
                step {
                    emit Vote(if willing[i] { Word::Commit } else { Word::Abort });
                    if knows(unanimous) {
                        next outcome = Some(Word::Commit);
                    } else if knows(!unanimous) {
                        next outcome = Some(Word::Abort);
                    }
                }
            }
        }

        spec atomic: always(forall(a in 0..N, forall(b in 0..N,
            Site[a].outcome == Some(Word::Commit) ==> Site[b].outcome != Some(Word::Abort))));
        spec valid: always(forall(j in 0..N, Site[j].outcome == Some(Word::Commit) ==> unanimous));
        spec terminates: eventually(forall(j in 0..N, Site[j].outcome.is_some()));
    }
}

use commit::{Params, Partial};

/// The fewest rounds in which every site decides, whichever messages are lost.
fn rounds_needed(losses: i64) -> Result<i64, kbp::Error> {
    let mut rounds = 1;
    loop {
        let system = commit::model_with(Params { n: 3, losses, rounds }).synthesize()?;
        assert!(system.check_spec("atomic")?.holds() && system.check_spec("valid")?.holds());
        if system.check_spec("terminates")?.holds() {
            return Ok(rounds);
        }
        rounds += 1;
    }
}

fn main() -> Result<(), kbp::Error> {
    let system = commit::model().synthesize()?;
    system.assert_specs();
    let program = system.program()?;
    for name in ["Coordinator", "Site"] {
        println!("{}\n", program.protocol(name).unwrap_or_default());
    }

    println!("losses  rounds needed");
    for losses in 0..=4 {
        let rounds = rounds_needed(losses)?;
        println!("{losses:6}  {rounds:13}");
        // One to vote, one to announce, one to decide, and each loss can waste another.
        assert_eq!(rounds, losses + 3);
    }

    let mut simulation = system.simulator().start(Partial::new().willing([true, true]))?;
    for _ in 0..3 {
        simulation.steer(Partial::new().lost(0))?;
    }
    let run = simulation.run()?;
    assert!(system.holds(&run, 2, "everyone(Site, unanimous)")?);
    println!("\nNothing is lost, and at time 2 all sites know the outcome. To act at one moment,");
    println!("though, they need common knowledge, which the mere chance of a loss denies them:\n");
    println!("{}", system.explain(&run, 2, "common(Site, unanimous)")?);
    assert!(!system.holds(&run, 2, "common(Site, unanimous)")?);
    assert!(system.holds(&run, 3, "common(Site, unanimous)")?);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
