kbp::kbp! {
    system expressions {
        spec a: x == 3u8;
        spec b: x == 2N;
        spec c: x == 1.5;
        spec d: x == "one";
        spec e: x == 99999999999999999999;
        spec f: xs.0;
        spec g: if p { q };
        spec h: forall(j in 0..N, k in 0..N, p);
        spec i: forall(p);
        spec j: foral(j in 0..N, p);
        spec k: always(p, q);
        spec l: min(x) == 1;
        spec m: next(1, 2, p);
        spec n: A.know(p);
        spec o: grid[1, 2];
        spec p: xs[0..2] == ys;
        spec q: x == _;
        spec r: x == ;
        spec s: f(a b);
        spec t: if let Send(v) = A.action { p } else { q };
        spec u: A.does(A::Halt);
    }

    system statements {
        environment {
            transition {
                emit Halt;
                next x = 1;
                step {}
                let y = any;
                x = 1 + any;
                x = any if x > 0;
                x + 1;
                choose { otherwise => {} p => {} }
                choose { p => x = 1, }
                if let Send(1) = A.action {}
                if let Send(v) = x {}
                if let Send(v) = A.action && v > 0 {}
                for j 0..N {}
            }
        }
        protocol A {
            step {
                if p { step {} }
                let y: bool = any;
            }
        }
    }
}

fn main() {}
