// The notations of MCK, of logic, and of other languages.
kbp::kbp! {
    system formulas {
        spec a: Knows Self p;
        spec b: neg p;
        spec c: p and q;
        spec d: p | q;
        spec e: p -> q;
        spec f: p <=> q;
        spec g: x = 3;
        spec h: x /= 3;
        spec i: 0 < x <= 3;
        spec j: x in 0..3;
        spec k: forall j in 0..3: p;
        spec l: ~p;
        spec m: p <== q;
        spec n: 2 ** 3 == 8;
        spec o: p ? q : r;
        spec p: x as u8 == 1;
        spec q: p until q;
        spec r: self.x;
        spec s: match x {};
        spec t: exists(j in 0..3 where j > 0, p);
        spec u: x == 0..3;
    }

    system statements {
        environment {
            transition {
                x := 1;
                x += 1;
                skip;
                while p { x = 1; }
                return;
                switch x {}
                if p then { x = 1; }
                if p {} elif q {}
                begin
                let mut y = 1;
                choose { p -> { x = 1; } }
                choose { p => {} else => {} }
            }
        }
        protocol A {
            step { own = 1; }
        }
    }

    system items {
        fn f() {}
        agent A {}
        env {}
        init_cond = p;
        invariant p;
        struct S {}
        pub const M = 1;
        spec_spr_xn = p;
        # a remark
        protocol B { observable x; }
    }

    system functions {
        environment { var p: bool; }
        spec a: not(p);
        spec b: AG(p);
        spec c: abs(1) == 1;
        spec d: True;
    }
}

fn main() {}
