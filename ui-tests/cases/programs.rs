// Programs that branch, and what a step may say of time.
kbp::kbp! {
    system looping {
        view clock;
        environment { var ready: bool; var secret: bool; }

        protocol Idle {
            observes ready;
            loop { if ready { step {} } }
        }

        protocol Peeking {
            while !secret { step {} }
        }
    }

    system breaking {
        protocol Lost {
            step { break; }
            break;
        }
    }

    system timing {
        environment { var alarm: bool; }

        protocol Guard {
            observes alarm;
            var c: 0..3 = 0;
            actions Run;
            step { if once(alarm) { emit Run; } }
            step { if Guard.did(Run) {} }
            step { if can(alarm) {} }
            step { if knows(until(alarm, !alarm)) {} }
            step { next c = next(c); }
        }

        spec backwards: once(eventually(alarm));
    }
}

fn main() {}
