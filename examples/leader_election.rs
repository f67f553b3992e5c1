//! Leader election on a ring, from Huang and van der Meyden's paper. The spec `by_hand` has the
//! conditions that they derived by hand, and `settles` their claim that two quiet ticks are enough.

kbp::kbp! {
    /// Nodes on a ring may crash at any time. Each tells the next the highest number that it still
    /// thinks could be the leader. The network passes a crashed node's inbox on in its place.
    system election {
        param N = 3;
        param STEPS = 6;
        view clock;

        /// Node i has number i + 1; 0 stands for nobody.
        type Number = 0..=N;

        def leader = max(j in 0..N, if crashed[j] { 0 } else { j + 1 });

        environment {
            var crashed: [bool; N] = false;
            var sender: [Number; N];
            var message: [Number; N] = 0;
            init forall(j in 0..N, sender[j] == j + 1);

            transition {
                let old_sender = sender;
                let old_message = message;
                for j in 0..N {
                    let right = (j + 1) % N;
                    if !crashed[j] {
                        crashed[j] = any;
                    }
                    if crashed[j] {
                        sender[right] = old_sender[j];
                        message[right] = old_message[j];
                    } else if let Send(number) = Node[j].action {
                        sender[right] = j + 1;
                        message[right] = number;
                    }
                }
            }
        }

        protocol Node[i in 0..N] {
            observes sender[i], message[i];
            reads crashed[i];
            hidden var presumed: Number = N;
            actions Send(Number);

            repeat STEPS {
                step {
                    let highest = max(m in Number, if possible(leader == m) { m } else { 0 });
                    if !crashed[i] && highest > 0 {
                        emit Send(highest);
                        next presumed = highest;
                    }
                }
            }
        }

        def crashes = count(j in 0..N, crashed[j]);
        /// The message in j's inbox was passed on by the top node, which must then have crashed.
        def passed_top(j) = sender[j] != N && sender[j] > j;

        spec never_too_low: always(forall(j in 0..N, !crashed[j] ==> Node[j].presumed >= leader));
        /// When a live node knows that the top node is not the leader.
        spec by_hand: always(time > 0 ==> forall(j in 0..N - 1, !crashed[j] ==>
            (Node[j].knows(leader != N) <==> Node[j].presumed < N
                || passed_top(j)
                || 0 < message[j] && message[j] < N
                || sender[j] == N && message[j] == 0)));
        /// N - 1 rounds without a crash are enough for every live node to find the leader.
        spec settles: always(forall(c in 0..=N,
            time + N - 1 <= STEPS && crashes == c && next(N - 1, crashes == c) ==>
                next(N - 1, forall(j in 0..N, !crashed[j] ==> Node[j].presumed == leader))));
    }
}

use election::Partial;

fn main() -> Result<(), kbp::Error> {
    let system = election::model().synthesize()?;
    println!("What each node does:\n");
    println!("{}\n", system.program()?.protocol("Node").unwrap_or_default());

    let mut simulation = system.simulator().start(Partial::new())?;
    simulation.steer(Partial::new().crashed([false, false, false]))?;
    for _ in 0..4 {
        simulation.steer(Partial::new().crashed([false, false, true]))?;
    }
    println!("The leader crashes, and the others find the next:\n\n{}\n", simulation.run()?);
    assert!(simulation.state().node[..2].iter().all(|node| node.presumed == 2));

    for verdict in system.check()? {
        println!("{verdict}");
        assert!(verdict.holds());
    }

    let hasty = system.check_formula(
        "always(time < STEPS && crashed == [false, false, true] && next(crashes == 1) \
         ==> next(Node[1].presumed == leader))",
    )?;
    println!("\nOne quiet tick is not enough:\n\n{hasty}");
    assert!(!hasty.holds());
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
