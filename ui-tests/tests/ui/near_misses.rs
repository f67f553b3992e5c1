//! Sound systems that come close to a mistake. Each must compile, and its specs hold.

kbp::kbp! {
    system guards {
        param N = 3;
        def anyone = exists(j in 0..N, muddy[j]);
        def first(a, b) = a;

        environment {
            var muddy: [bool; N];
            var row: [bool; 4];
            var half: 0..2;
            var crashed: bool;
        }

        protocol Child[i in 0..N] {
            observes half, row[0], row[2], muddy[j] for j in 0..N if j != i;
            reads crashed;
            hidden var note: bool = false;
            step { if knows(muddy[i]) || possible(anyone) {} }
            step { if muddy[(i + 1) % N] || exists(j in 0..N if j != i, muddy[j]) {} }
            step { if exists(j in 0..N, j != i && muddy[j]) {} }
            step { for j in 0..N { if j != i { if muddy[j] {} } } }
            step { if i > 0 && muddy[i - 1] {} }
            step { if row[2 * half] || crashed || note || Child[i].note || time > 1 {} }
            step { if Child[i].knows(Child[0].knows(anyone) || common(Child, anyone)) {} }
            step { if knows(Child[(i + 1) % N].note) || first(true, muddy[i]) {} }
            step {
                let mine = muddy[i];
                next note = knows(mine);
            }
        }

        spec never_learns: always(!Child[0].note);
    }

    system paths {
        environment { var unused: 0..1; }

        protocol Robot {
            var xs: [0..3; 2] = 0;
            actions Go, Halt, Never;
            step { if xs[0] == 0 { emit Go; } else { emit Halt; } }
            step { choose { true => { emit Go; } true => { emit Halt; } } }
            step { for j in 0..2 { if j == 1 { emit Go; } } }
            step { for j in 0..2 { next xs[j] = j + 1; } }
            repeat 0 { step {} }
        }

        spec set: next(4, Robot.xs == [1, 2]);
    }

    system oddities {
        const LATER = EARLIER + 1;
        const EARLIER = 1;

        environment {
            var x: -1..=1;
            var none: [bool; 0];
            var count: 5..=5;
            transition { if x != 0 { x = 1 / x; } }
        }

        spec constant: 1 < LATER && x < 100 && (x<-1) == false;
        spec empty: forall(j in 0..0, false) && count(j in 0..0, true) == 0;
        spec named_like_a_function: count == 5;
    }

    system names {
        param N = 1;
        param _N = 2;
        const State = 1;
        type System = 0..2;
        enum Robots { State, Params }

        environment {
            var robot: bool;
            var seen: bool;
            var seen_at: System;
            var steps: bool;
            var model: bool;
        }

        protocol Robot {}
        protocol New { var new: bool; }

        spec N: _N == N + State;
    }
}

#[test]
fn near_misses_are_sound() -> Result<(), kbp::Error> {
    guards::model().synthesize()?.assert_specs();
    paths::model().synthesize()?.assert_specs();
    oddities::model().synthesize()?.assert_specs();
    names::model().synthesize()?.assert_specs();
    Ok(())
}
