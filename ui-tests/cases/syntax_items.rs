kbp::kbp! {
    param N = 3;
}

kbp::kbp! {}

kbp::kbp! {
    sytem misspelled {}
    pub(all) system visible {}
    #[derive(Debug)]
    system attributed {}
    system fn {}

    system top {
        parma M = 1;
        const A: usize = 1;
        const B 1;
        var y: bool;
        view clok;
        view recall;
        def time = 1;
        def typed(a: bool) = a;
        type bool = 0..2;
        type Set = { A, B };
        enum Message { Data(bool) }
        spec always(true);
        param LAST = 1
    }

    system variables {
        environment {
            hidden var a: bool;
            var b: bool = any;
            var match: bool;
            c: bool;
            var d: 0..;
            var e: 0...3;
            var f: 3;
            a = true;
            observes a;
            transition {}
            transition {}
        }
    }

    system programs {
        protocol A(i) {}
        protocol B[3] {}
        protocol C[i in 0..3 if i > 0] {}
        protocol D {
            observe x;
            emit Halt;
            if p { step {} }
            repeat { step {} }
            repeat 2 { loop { step {} } }
            let y: bool = true;
        }
        protocol E { loop { let y = 1; } }
        protocol F {
            loop { step {} }
            step {}
        }
    }
}

fn main() {}
