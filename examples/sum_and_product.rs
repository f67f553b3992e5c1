//! Freudenthal's puzzle, in which four remarks about ignorance give away two numbers.

kbp::kbp! {
    /// Two numbers with 1 < x < y and x + y <= MAX. Sam is told their sum and Pat their product.
    /// Pat: "I don't know them." Sam: "I knew that." Pat: "Now I do." Sam: "So do I."
    system sum_product {
        param MAX = 100;
        view recall;

        environment {
            var x: 2..=MAX;
            var y: 2..=MAX;
            var total: 0..=MAX;
            var product: 0..=MAX * MAX / 4;
            /// Whether the dialogue has gone as told so far.
            var as_told: bool = true;
            init x < y && total == x + y && product == x * y;

            transition {
                as_told = as_told && (Sam.does(Confirm) || Pat.does(Confirm));
            }
        }

        protocol Sam {
            observes total, as_told;
            actions Confirm;

            step { if knows(!Pat.knows_value(x)) { emit Confirm; } }
            step {}
            step { if knows_value(x) { emit Confirm; } }
        }

        protocol Pat {
            observes product, as_told;
            actions Confirm;

            step {}
            step { if knows_value(x) { emit Confirm; } }
        }

        spec four_and_thirteen: next(3, as_told <==> x == 4 && y == 13);
    }
}

use sum_product::Partial;

fn main() -> Result<(), kbp::Error> {
    let system = sum_product::model().synthesize()?;
    println!("There are {} pairs of numbers at first.\n", system.state_counts()?[0]);

    // A counterexample to "nobody can talk like that" solves the puzzle.
    let verdict = system.check_formula("next(3, !as_told)")?;
    let dialogue = verdict.counterexample().expect("the puzzle has a solution").run();
    println!("The dialogue can go as told:\n\n{dialogue}\n");
    assert_eq!(dialogue.state(0).map(|state| (state.x, state.y)), Some((4, 13)));

    let verdict = system.check_spec("four_and_thirteen")?;
    println!("And in no other way. {verdict}\n");
    assert!(verdict.holds());

    let near_miss = system.simulator().start(Partial::new().x(2).y(9))?.finish()?;
    println!("With 2 and 9, Sam cannot make the last remark:\n");
    println!("{}", system.explain(&near_miss, 2, "Sam.knows_value(x)")?);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
