kbp::kbp! {
    system elements { environment { var x: [bool; 1000000000000]; } }
    system bits { environment { var x: [0..256; 20000]; } }
    system agents { protocol A[i in 0..20000] {} }
    system steps { protocol A { repeat 2000000 { step {} } } }
    system lookahead { spec s: next(2000000, true); }
    system unrolled { spec s: forall(j in 0..1000000000, j >= 0); }
    system width {
        environment { var x: 0..10000000000; }
        spec s: x * x > 0;
    }
    system dimensions {
        def d0(v) = [v];
        def d1(v) = d0(d0(v));
        def d2(v) = d1(d1(v));
        def d3(v) = d2(d2(v));
        def d4(v) = d3(d3(v));
        def d5(v) = d4(d4(v));
        def d6(v) = d5(d5(v));
        def d7(v) = d6(d6(v));
        def d8(v) = d7(d7(v));
        def d9(v) = d8(d8(v));
    }
}

// Doubles the `!`s once for each `x`.
macro_rules! nested {
    ([] $($not:tt)*) => {
        kbp::kbp! { system nesting { spec s: $($not)* $($not)* $($not)* true; } }
        kbp::kbp! { system substituted {
            def d0 = true;
            def d1 = $($not)* d0; def d2 = $($not)* d1; def d3 = $($not)* d2;
            def d4 = $($not)* d3; def d5 = $($not)* d4; def d6 = $($not)* d5;
            def d7 = $($not)* d6; def d8 = $($not)* d7; def d9 = $($not)* d8;
            def d10 = $($not)* d9; def d11 = $($not)* d10; def d12 = $($not)* d11;
            def d13 = $($not)* d12; def d14 = $($not)* d13; def d15 = $($not)* d14;
            def d16 = $($not)* d15; def d17 = $($not)* d16; def d18 = $($not)* d17;
            def d19 = $($not)* d18; def d20 = $($not)* d19; def d21 = $($not)* d20;
            def d22 = $($not)* d21; def d23 = $($not)* d22; def d24 = $($not)* d23;
            def d25 = $($not)* d24; def d26 = $($not)* d25; def d27 = $($not)* d26;
            def d28 = $($not)* d27; def d29 = $($not)* d28; def d30 = $($not)* d29;
            def d31 = $($not)* d30; def d32 = $($not)* d31; def d33 = $($not)* d32;
            spec s: d33;
        } }
    };
    ([x $($more:tt)*] $($not:tt)*) => { nested! { [$($more)*] $($not)* $($not)* } };
}

nested! { [x x x x x x x] ! }

fn main() {}
