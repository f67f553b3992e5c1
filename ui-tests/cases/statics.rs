// Mistakes that show once the params are filled in.
kbp::kbp! {
    system values {
        param N = 3;
        const RATIO = 1 / (N - 3);
        const LEAST = min(j in 0..0, j);

        environment {
            var x: 0..9;
            var empty: N..N;
            var negative: [bool; 2 - N];
            var varying: [bool; x];
            var high: 0..N = N;
            var short: [bool; N] = [true, false];
            var flags: [bool; N];
            transition {
                for j in 0..N { flags[j] = flags[j + 1]; }
                flags = [true, false];
            }
        }

        protocol Nobody[i in 0..N - 3] {}
        protocol Shifted[i in 1..=N] {}
        protocol Node[i in 0..N] {
            observes flags[i + 1], flags[x];
            repeat x { step {} }
        }

        spec a: [j for j in 0..N if flags[j]] == [0];
        spec b: [[1], [1, 2]][0][0] == 1;
        spec c: next(-1, true);
    }

    system paths {
        view clock;
        protocol Robot {
            var x: 0..9;
            actions Go, Halt;
            step {
                emit Go;
                if x > 0 { emit Halt; }
            }
            step {
                next x = 1;
                next x = 2;
            }
            step { for j in 0..2 { next x = j; } }
            loop { repeat 0 { step {} } }
        }
    }

    system sizes {
        protocol A[i in 0..count(j in 0..1, B.knows(true))] {}
        protocol B {}
    }
}

fn main() {}
