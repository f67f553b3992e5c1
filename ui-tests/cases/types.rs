kbp::kbp! {
    system expressions {
        param N = 3;
        param SWITCH = true;
        enum Vote { Yes, No }
        type Small = 0..3;
        def twice(v) = v + v;

        environment { var x: Small; var flag: bool; var flags: [bool; N]; }
        protocol Robot { var mood: bool; }
        protocol Rover { var mood: Small; }

        spec a: x;
        spec b: x == flag;
        spec c: Robot == Rover;
        spec d: flags < [true; N];
        spec e: 2 ^ flag;
        spec f: !x == 3;
        spec g: x[0];
        spec h: flags[flag];
        spec i: if flag { true } else { 1 };
        spec j: forall(v in Robot, flag);
        spec k: forall(v in [bool; 2], flag);
        spec l: twice(flag) == 2;
        spec m: twice == 2;
        spec n: flags(1);
        spec o: Vote == Small;
        spec p: [Robot, Rover][0].mood;
        spec q: sum(j in 0..N, flags[j]) == 1;
    }

    system statements {
        param N = 3;
        environment {
            var x: 0..9;
            var y: N;
            var flags: [bool; N] = 0;
            transition {
                let old = x;
                old = 2;
                N = 2;
                flags = false;
                Node[0].own = 2;
                x = any where x;
                if let Send(a, b) = Node[0].action {}
            }
        }

        protocol Voter[v in bool] {}
        protocol Node[i in 0..N] {
            observes x + 1, own, N;
            var own: 0..9;
            actions Send(0..9), Tell([bool; 2]);
            step { next x = 1; }
            step { next Node[0].own = 1; }
            step { emit Send; }
            step { emit Send(true); }
        }
    }
}

fn main() {}
