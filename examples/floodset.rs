//! Simultaneous agreement despite crashes. The program says only "decide once it is common belief",
//! and synthesis finds how many rounds that takes.

kbp::kbp! {
    /// Simultaneous agreement with at most T crashes. Every round each node sends all the values it
    /// has seen; one that crashes reaches only some of the others. A node decides as soon as it
    /// believes that the live nodes have common belief that some node voted for a value.
    system floodset {
        param N = 3;
        param T = 1;
        param V = 2;
        view clock;

        type Value = 0..V;

        environment {
            var vote: [Value; N];
            var seen: [[bool; V]; N];
            var crashed: [bool; N] = false;
            init forall(j in 0..N, forall(v in Value, seen[j][v] <==> vote[j] == v));

            transition {
                let sent = seen;
                for from in 0..N {
                    if !crashed[from] {
                        if count(j in 0..N, crashed[j]) < T {
                            crashed[from] = any;
                        }
                        for to in 0..N {
                            let arrives: bool = any where arrives || crashed[from];
                            for v in Value {
                                seen[to][v] = seen[to][v] || arrives && sent[from][v];
                            }
                        }
                    }
                }
            }
        }

        def agreed(v) = common([Node[j] for j in 0..N if !crashed[j]], exists(j in 0..N, vote[j] == v));
        def ready(i, v) = Node[i].knows(!crashed[i] ==> agreed(v));

        protocol Node[i in 0..N] {
            observes seen[i];
            /// V stands for "not yet".
            hidden var decision: 0..=V = V;

            repeat T + 2 {
                step {
                    if decision == V {
                        next decision = min(v in Value, if ready(i, v) { v } else { V });
                    }
                }
            }
        }

        spec agreement: always(forall(a in 0..N, forall(b in 0..N,
            !crashed[a] && !crashed[b] ==> Node[a].decision == Node[b].decision)));
        spec validity: always(forall(a in 0..N,
            !crashed[a] && Node[a].decision < V ==> exists(j in 0..N, vote[j] == Node[a].decision)));
        /// The textbook protocol waits T + 1 rounds; when T >= N - 1, N - 1 rounds are enough.
        spec earliest: always(forall(a in 0..N,
            !crashed[a] ==> (exists(v in Value, ready(a, v)) <==> time >= min(T + 1, N - 1))));
    }
}

/// The first time at which node 0, if it is alive, can decide on some run.
fn rounds_needed(system: &floodset::System) -> Result<Option<i64>, kbp::Error> {
    for time in (0..).take(system.steps()) {
        let waits = format!("next({time}, crashed[0] || !exists(v in Value, ready(0, v)))");
        if !system.check_formula(&waits)?.holds() {
            return Ok(Some(time));
        }
    }
    Ok(None)
}

fn main() -> Result<(), kbp::Error> {
    let system = floodset::model().synthesize()?;
    println!("Three nodes, of which one may crash:\n");
    println!("{}\n", system.program()?.protocol("Node").unwrap_or_default());

    println!("nodes  crashes  rounds found  textbook's rounds");
    for n in 2..=5 {
        for t in 1..n {
            let system = floodset::model_with(floodset::Params { n, t, v: 2 }).synthesize()?;
            system.assert_specs();
            let rounds = rounds_needed(&system)?.expect("every node decides in the end");
            println!("{n:5}  {t:7}  {rounds:12}  {:17}", t + 1);
            assert_eq!(rounds, (t + 1).min(n - 1));
        }
    }
    println!("\nThat is min(T + 1, N - 1): if all but one may crash, a round is saved.");
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
