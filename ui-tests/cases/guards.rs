// What an agent may use outside a knowledge operator.
kbp::kbp! {
    system places {
        param N = 3;
        def anyone = exists(j in 0..N, muddy[j]);
        def second = anyone;
        def is_set(flag) = flag;

        environment {
            var muddy: [bool; N];
            var lit: [bool; N];
            var secret: 0..N;
            var pointer: 0..N;
        }

        protocol Child[i in 0..N] {
            observes pointer, muddy[j] for j in 0..N if j != i;
            step { if muddy[i] {} }
            step { if secret == 1 {} }
            step { if muddy[pointer] {} }
            step { if muddy == [true; N] {} }
            step { if second {} }
            step { if is_set(muddy[i]) {} }
            step {
                let mine = muddy[i];
                if mine {}
            }
        }

        protocol Lamp[i in 0..N] {
            observes lit[i], lit[(i + 1) % N];
            step { if lit[0] {} }
        }

        protocol Robot {
            observes lit[0];
            var guess: 0..N;
            actions Tell(0..N);
            init guess == secret;
            step { if lit[N - 1] {} }
            step { next guess = secret; }
            step { emit Tell(secret); }
        }
    }

    system others {
        environment { var p: bool; }

        protocol Alice { var mood: bool; actions Wave; }

        protocol Node[i in 0..3] {
            var own: 0..3;
            step { if Alice.mood {} }
            step { if Node[(i + 1) % 3].own == 1 {} }
            step { if Alice.knows(p) {} }
            step { if Node[0].knows(p) {} }
            step { if Node[(i + 1) % 3].knows(p) {} }
            step { if common(Node, p) {} }
            step { if knows(eventually(p)) {} }
            step { if next(p) {} }
            step { if knows(Alice.does(Wave)) {} }
            step { if knows(Node[i + 1].knows(p)) {} }
            step { if knows(Node[own].knows(p)) {} }
            step { if knows((if p { Node[0] } else { Node[1] }).knows(p)) {} }
            step { next own = any where knows(own == 1); }
        }
    }
}

fn main() {}
