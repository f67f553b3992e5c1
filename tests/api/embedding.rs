//! Systems that other macros write, and names that Unicode spells in two ways.

use kbp::{System, untyped};

fn assert_all_hold<S: System>(model: &kbp::Model<S>) {
    let system = model.synthesize().unwrap();
    assert!(!system.check().unwrap().is_empty());
    system.assert_specs();
}

/// rustc says what each expression is worth, and kbp has to agree.
#[test]
#[allow(clippy::all, reason = "the odd expressions are the point")]
#[rustfmt::skip]
fn expression_fragments_keep_their_grouping() {
    macro_rules! agree {
        ($($e:expr),*) => {$({
            kbp::kbp! {
                system grouped {
                    environment {
                        var after: -99..99 = 2 * $e;
                        var before: -99..99 = $e * 2;
                        var negated: -99..99 = 1-$e;
                        var bound: -99..=$e % 50 + 50 = -$e;
                        var less: bool = 1<$e;
                    }
                }
            }
            let system = grouped::model().synthesize().unwrap();
            let state = system.simulator().start(grouped::Partial::new()).unwrap().next();
            let (after, before, negated, bound, less) = (2 * $e, $e * 2, 1 - $e, -$e, 1 < $e);
            assert_eq!(state.unwrap().state, grouped::State { after, before, negated, bound, less });
        })*};
    }
    agree!(
        if true { 1 } else { 2 } + 3,
        if 1 == 2 { 1 } else if false { 2 } else { 3 } - if true { 7 } else { 0 },
        1--2,
        -3,
        7 / 2,
        [4, 5][1]-1
    );
}

#[test]
fn fragments_of_every_kind_make_a_system() {
    macro_rules! forward {
        ($e:expr; $($rest:tt)*) => { written! { $e && true; $($rest)* } };
    }
    macro_rules! written {
        (
            $never:expr; #[$doc:meta] $vis:vis $name:ident, $item:item, $ty:ty, $path:path,
            $low:literal, $range:expr, $block:block, $($s:stmt);*
        ) => {
            kbp::kbp! {
                #[$doc]
                $vis system $name {
                    $item
                    environment {
                        var x: bool = false;
                        var y: $range = $low;
                        var z: $low..=1 = 0;
                        var modes: $ty = $path;
                        transition { $($s;)* $($s)* $($s;)* if x $block }
                    }
                    protocol Clock { step {} }
                    spec grouped: !$never;
                    spec ran: next(x && y == 2 && z == 1 && modes[1] == $path);
                }
            }
        };
    }
    forward! {
        true || true;
        /// A system.
        pub(crate) kinds, enum Mode { Off, On }, [Mode; 2], Mode::On, -1, -1..3, { z=1; },
        x=!x; let step=-1; if x == x { y = y - step; }
    }
    let verdicts = kinds::model().synthesize().unwrap().check().unwrap();
    assert_eq!(verdicts.iter().map(kbp::Verdict::holds).collect::<Vec<_>>(), [false, true]);
}

#[test]
fn an_accent_may_be_composed_or_not() {
    let text = "system s { environment { var caf\u{e9}: bool = true; } spec ok: cafe\u{301}; }";
    assert_all_hold(&untyped::model("s.kbp", text));
}
