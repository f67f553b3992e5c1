//! Damaged files give a system or a message, and never a panic.

use fastrand::Rng;
use kbp_import::{Format, Options};
use kbp_runtime::Model;
use kbp_runtime::untyped::{self, System};

use crate::{CROSSING, ELECTION, MUDDY, random, read};

const SPARES: &str = r#"( ) [ ] [] { } ; , . .. : - -1 0 9223372036854775807 é \0 " ' -- {- -} / * ^ ! ~ X U A E K G LTL CTL* LDL
    Action Environment Other Self self Agent Bool CK do od begin end otherwise break << >> [[ ]] | in for while define time any"#;

fn pieces(text: &str) -> Vec<&str> {
    let is_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    let joined = |&a: &u8, &b: &u8| {
        is_word(a) && is_word(b)
            || b.is_ascii_whitespace()
            || b"=>-\\".contains(&b) && !a.is_ascii_whitespace()
    };
    text.as_bytes().chunk_by(joined).map(|piece| str::from_utf8(piece).unwrap()).collect()
}

fn damaged(text: &str, rng: &mut Rng) -> String {
    let (mut pieces, spares) = (pieces(text), SPARES.split_whitespace().collect::<Vec<_>>());
    for _ in 0..[1, 1, 1, 2][rng.usize(..4)] {
        let (at, other) = (rng.usize(..pieces.len()), pieces[rng.usize(..pieces.len())]);
        // A piece that starts like this one is the most likely to get past the parser.
        let kind = |piece: &str| {
            piece.chars().next().map(|c| (c.is_uppercase(), c.is_lowercase(), c.is_numeric()))
        };
        let alike = rng
            .choice(
                pieces.iter().filter(|piece| kind(piece) == kind(pieces[at])).collect::<Vec<_>>(),
            )
            .copied();
        match rng.u8(..12) {
            0 => pieces.truncate(at + 1),
            1 => pieces[at] = "",
            2 => pieces.insert(at, other),
            3 | 4 => drop(pieces.splice(at..at, [" ", spares[rng.usize(..spares.len())], " "])),
            5 | 6 => pieces[at] = spares[rng.usize(..spares.len())],
            _ => drop(pieces.splice(at..=at, [alike.unwrap_or(other), " "])),
        }
    }
    pieces.concat()
}

const MANY_CONSTRUCTS: &str = r#"
    type N = {0..3} type S = {On, Off} n : N row : S[N] flag : Bool[Agent]
    define full = n == 3
    init_cond = n == 0 /\ Forall k:N (row[k] in {Off})
    agent A "p" (n, flag) agent B "p" (n, flag)
    transitions begin [[ n | n' >= n ]]; for k in N do if A.Go then row[k] := On else row[n] := row[k + 1] end
    fairness = full
    spec_spr_bmc 3 = "label" AG (full => CK {A, B} A.m < 2) spec_clk = E (neg full U X^2 Knows B flag[A])
    protocol "p" (n : observable N, flag : Bool[]) m : N define big = m > n where all_init
    begin do big -> begin << flag[self].write(big xor True) >>; << m := n.read() >> end [] m < 2 -> << Go | m := m + 1 >>
    [] break -> skip od; while m > 0 do m := m - 1 end"#;

#[test]
fn whatever_is_accepted_prints_as_a_system_that_is_accepted() {
    let mut accepted = [0, 0];
    for seed in random::seeds(2000) {
        let (format, text) = match seed % 8 {
            0 => (Format::Ispl, CROSSING.into()),
            1..=3 => (Format::Ispl, random::text(seed)),
            4 => (Format::Mck, [MUDDY, ELECTION][seed as usize / 8 % 2].into()),
            _ => (Format::Mck, MANY_CONSTRUCTS.into()),
        };
        let text: String = damaged(&text, &mut Rng::with_seed(seed));
        let options = Options { is_for_printing: true, ..Options::default() };
        let valid = read(format, &text, options).and_then(|imported| {
            Model::<System>::from_tree(imported.foreign.clone())
                .validate(&[], &[])
                .map(|_| imported.text())
        });
        match valid {
            Ok(ours) => {
                let reread = untyped::model("printed.kbp", &ours).validate(&[], &[]);
                assert!(reread.is_ok(), "seed {seed}: {reread:?}\n{text}\n{ours}");
                accepted[usize::from(format == Format::Mck)] += 1;
            }
            Err(error) => {
                assert!(error.to_string().contains("--> model:"), "seed {seed}: {error}\n{text}")
            }
        }
    }
    assert!(accepted.iter().all(|&count| count > 50), "{accepted:?}");
}
