//! The muddy children: the program that "say yes if you know" stands for, a run of it, and why a
//! muddy child has to wait.

kbp::kbp! {
    /// Children see every forehead but their own, and answer together, again and again,
    /// whether they know if they are muddy.
    system muddy {
        param N = 4;
        view recall;

        environment {
            var muddy: [bool; N];
            var said_yes: [bool; N] = false;
            init exists(j in 0..N, muddy[j]);

            transition {
                for j in 0..N {
                    said_yes[j] = Child[j].does(SayYes);
                }
            }
        }

        protocol Child[i in 0..N] {
            observes said_yes;
            observes muddy[j] for j in 0..N if j != i;
            actions SayYes;

            repeat N {
                step {
                    if knows_whether(muddy[i]) {
                        emit SayYes;
                    }
                }
            }
        }

        def muddy_count = count(j in 0..N, muddy[j]);

        /// With k muddy children nobody says yes before round k, and then just the muddy ones do.
        spec first_yes: always(time <= muddy_count ==>
            forall(j in 0..N, said_yes[j] <==> time == muddy_count && muddy[j]));
        /// Fails under the clock view: once all have said yes, the last answers no longer tell who began.
        spec all_know_in_the_end: next(N, forall(j in 0..N, Child[j].knows_whether(muddy[j])));
    }
}

fn main() -> Result<(), kbp::Error> {
    let system = muddy::model().synthesize()?;
    println!("What each child does, with no word of knowledge:\n");
    println!("{}\n", system.program()?.protocol("Child").unwrap_or_default());

    let start = muddy::Partial::new().muddy([true, true, false, false]);
    let run = system.simulator().start(start)?.finish()?;
    println!("A run with two muddy children:\n\n{run}\n");

    let first_yes = run.ticks().find(|tick| tick.actions.child[0].is_some());
    assert_eq!(first_yes.map(|tick| tick.time), Some(1));
    println!("Why is child 0 silent at first?\n");
    println!("{}\n", system.explain(&run, 0, "Child[0].knows(muddy[0])")?);

    for verdict in system.check()? {
        println!("{verdict}");
        assert!(verdict.holds());
    }
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
