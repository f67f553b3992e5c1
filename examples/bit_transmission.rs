//! Bit transmission over a lossy channel: send until you know that the receiver knows. The programs
//! need not end, so the specs speak of infinite runs.

kbp::kbp! {
    /// Each direction of the channel may drop any message, but not all from some time on.
    system transmission {
        view clock;

        environment {
            var bit: bool;
            var inbox: Option<bool> = None;
            var acknowledged: bool = false;
            var forth_works: bool = false;
            var back_works: bool = false;
            fair forth_works;
            fair back_works;

            transition {
                forth_works = any;
                back_works = any;
                if let Send(value) = Sender.action && forth_works {
                    inbox = Some(value);
                }
                if Receiver.does(Acknowledge) && back_works {
                    acknowledged = true;
                }
            }
        }

        def delivered = Receiver.knows_whether(bit);

        protocol Sender {
            observes bit, acknowledged;
            actions Send(bool);

            while !knows(delivered) {
                step { emit Send(bit); }
            }
        }

        protocol Receiver {
            observes inbox;
            actions Acknowledge;

            loop {
                step { if knows_whether(bit) { emit Acknowledge; } }
            }
        }

        spec never_wrong: always(inbox != Some(!bit));
        spec never_stops_early: always(Sender.knows(delivered) ==> inbox.is_some());
        spec arrives: eventually(delivered);
        spec sender_stops: eventually(always(Sender.knows(delivered)));
    }
}

fn main() -> Result<(), kbp::Error> {
    let system = transmission::model().synthesize()?;
    let program = system.program()?;
    for name in ["Sender", "Receiver"] {
        println!("{}\n", program.protocol(name).unwrap_or_default());
    }

    let start = transmission::Partial::new().bit(true);
    println!("A run:\n\n{}\n", system.simulator().seed(3).start(start)?.run_until(6)?);

    for verdict in system.check()? {
        println!("{verdict}");
        assert!(verdict.holds() && !verdict.is_vacuous());
    }

    let verdict = system.check_formula("eventually(Receiver.knows(Sender.knows(delivered)))")?;
    println!("\nThe receiver never learns that it may stop:\n\n{verdict}");
    assert!(verdict.counterexample().is_some_and(|example| example.run().cycle_start().is_some()));
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
