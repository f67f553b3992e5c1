//! A robot with a noisy sensor. What it knows, and so what it does, depends on what it remembers.

use kbp::View;

kbp::kbp! {
    /// A robot is pushed along a track and can only brake. Its sensor is off by at most one.
    /// It brakes once it knows that it is in the goal, positions 2 to 4.
    system robot {
        param STEPS = 8;
        view clock;

        environment {
            var position: 0..=7 = 0;
            var sensor: 0..=8;
            var halted: bool = false;
            init sensor <= 1;

            transition {
                halted = halted || Robot.does(Halt);
                choose {
                    !halted && position < 7 => { position = position + 1; }
                    true => {}
                }
                sensor = any where position - 1 <= sensor && sensor <= position + 1;
            }
        }

        def in_goal = 2 <= position && position <= 4;

        protocol Robot {
            observes sensor;
            actions Halt;

            repeat STEPS {
                step {
                    if knows(in_goal) {
                        emit Halt;
                    }
                }
            }
        }

        spec halts_in_goal: always(halted ==> in_goal);
        spec never_overshoots: always(position <= 4);
        /// Fails under perfect recall, where earlier readings count too.
        spec reading_suffices: always(Robot.knows(in_goal) <==> sensor >= 3);
    }
}

fn main() -> Result<(), kbp::Error> {
    let forgetful = robot::model().synthesize()?;
    println!("With only a clock and the present reading, the robot does this:\n");
    println!("{}\n", forgetful.program()?.protocol("Robot").unwrap_or_default());
    forgetful.assert_specs();

    let mut agent = forgetful.robot()?;
    for sensor in [0, 2, 1, 3] {
        let action = agent.act(&robot::RobotObservation { sensor })?;
        println!("it reads {sensor} and {}", if action.is_some() { "brakes" } else { "rolls on" });
        assert_eq!(action.is_some(), sensor == 3);
    }

    let remembering = robot::model().view(View::Recall).synthesize()?;
    let verdict = remembering.check_spec("reading_suffices")?;
    println!("\nIf it remembers earlier readings, it knows more:\n\n{verdict}");
    assert!(!verdict.holds());
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
