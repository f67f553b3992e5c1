//! The dining cryptographers: an ordinary protocol whose whole purpose is a fact about knowledge.

kbp::kbp! {
    /// Diners learn whether one of them paid, and nothing about which one. Neighbours share a coin;
    /// each says whether their two coins differ, and the payer says the opposite.
    system dining {
        param N = 4;
        view clock;

        environment {
            var paid: [bool; N];
            var coin: [bool; N];
            var said_differ: [bool; N] = false;
            init count(j in 0..N, paid[j]) <= 1;

            transition {
                for j in 0..N {
                    said_differ[j] = Diner[j].does(SayDiffer);
                }
            }
        }

        protocol Diner[i in 0..N] {
            observes paid[i], coin[i], coin[(i + 1) % N], said_differ;
            actions SayDiffer;

            step {
                if coin[i] ^ coin[(i + 1) % N] ^ paid[i] {
                    emit SayDiffer;
                }
            }
        }

        def a_diner_paid = exists(j in 0..N, paid[j]);

        spec all_learn: next(forall(i in 0..N, Diner[i].knows_whether(a_diner_paid)));
        spec anonymous: next(!paid[0] ==> forall(j in 1..N, !Diner[0].knows(paid[j])));
    }
}

fn main() -> Result<(), kbp::Error> {
    let system = dining::model().synthesize()?;
    let start = dining::Partial::new().paid([false, false, true, false]);
    let run = system.simulator().seed(1).start(start)?.finish()?;
    println!("Diner 2 has paid:\n\n{run}\n");

    println!("{}\n", system.explain(&run, 1, "Diner[0].knows(paid[2])")?);
    assert!(system.holds(&run, 1, "common(Diner, a_diner_paid)")?);
    println!("Yet it is common knowledge that some diner paid.");
    assert!(system.holds(&run, 1, "distributed([Diner[1], Diner[3]], paid[2])")?);
    println!("And the payer's two neighbours would find out, if they pooled what they saw.\n");

    let banquet = dining::model_with(dining::Params { n: 100 }).synthesize()?;
    println!("A table of 100 has {} states:", banquet.state_counts()?[1]);
    for verdict in banquet.check()? {
        println!("{verdict}");
        assert!(verdict.holds());
    }
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
