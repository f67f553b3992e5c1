//! Code that a `help:` suggests is accepted.

use super::model;
use crate::support::mistake;

/// A sound system with `code` put in at `site`.
fn around(site: &str, code: &str) -> String {
    let at = |here: &str| if site == here { code } else { "" };
    let spec = if site == "formula" { format!("spec tested: {code};") } else { String::new() };
    format!(
        "param N = 3; enum Vote {{ Yes, No }} struct Pair {{ a: bool, b: bool }} type Row = [0..2; Vote]; {}
        environment {{
            var x: 0..=3; var flag: bool; var xs: [0..=2; N]; var vote: Vote; var o: Option<bool>;
            var by: [bool; Vote]; var rows: [Row; 2];
            transition {{ {} }}
        }}
        protocol Node[i in 0..N] {{
            observes x; var own: 0..=3 = 0; var pair: (bool, bool) = (true, true); actions Send(0..N), Halt;
            step {{ {} }} {}
        }} {spec}",
        at("system"), at("transition"), at("step"), at("protocol"),
    )
}

/// Each line has a site, and code in which the part between `«` and `»` is to give way to a piece
/// of the help: the first in backquotes, or the one whose number follows. What stands in
/// for code there, such as `…`, becomes `1`, or `true` if the number is 0.
const CASES: &str = "
formula ~ «xs.iter().all(|v| v <= 2)»
formula ~ «xs.iter().any(|&v| v > 0)» || true
formula ~ «xs.iter().filter(|v| **v > x).count()» <= N
formula ~ «xs.iter().map(|v| 2 * v).filter(|v| *v > 1).filter(|v| *v < 4).sum()» >= 0
formula ~ «xs.iter().copied().max()» < 3
formula ~ forall(j in 0..N, «xs.iter().any(|v| v == xs[j])»)
formula ~ «by.iter().any(|v| *v)» || true
formula ~ «rows[1].iter().sum()» < 3
formula ~ «xs.contains(&x)» || true
formula ~ «Node.iter().all(|n| n.knows(x < 4))»
formula ~ «(0..N).all(|j| xs[j] < 3)»
formula ~ flag «and» true
formula ~ flag «->» true
formula ~ x «<>» 1
formula ~ x «mod» 2 == 0
formula ~ «not» flag
formula ~ x == «1u8»
formula ~ x == «2x»
formula ~ vote == «Yes»
formula ~ vote == Vote::«Yse»
formula ~ «flga»
formula ~ «own» == 0
formula ~ Node[0].«know»(flag)
formula ~ «Node[0].flag»
formula ~ «Node[0].Halt»
formula ~ «knows(flag)» ~ 0
formula ~ «x»
formula ~ 0 < «flag»
formula ~ o«»
formula ~ o«.is_some»
formula ~ xs«.len» == N
formula ~ Pair { a: flag, «c»: flag }.a ~ 2
formula ~ match vote { «Yes» => true, _ => false }
formula ~ 0 < match o { None => 1, Some(true) => 2, «» }
formula ~ 0 < match (vote, x) { (Vote::Yes, _) | (_, 0..3) => 1, «» } ~ 2
system ~ «const C: usize = 1;»
system ~ type T = «u8»;
system ~ type T = «N»;
system ~ type T = 0«...»3;
system ~ «» const C = LIMIT; ~ 1
transition ~ x «:=» 1;
transition ~ «let y = any;»
transition ~ if let «Node::Halt» = Node[0].action {}
transition ~ choose { flag => {} «_» => {} }
step ~ «own = 1;»
step ~ «pair.0 = true;» ~ 0
step ~ if «flag» {}
step ~ if «xs[0] == 1» {}
step ~ if «o».is_some() {}
step ~ if «Node[0].knows(flag)» {} ~ 0
step ~ if «common(Node, flag)» {} ~ 0
step ~ next own = «next(own)»;
protocol ~ «loop { }» ~ 1
protocol ~ loop { if x > 0 { step {} } «» } ~ 3
";

#[test]
fn code_that_a_help_suggests_is_accepted() {
    let mut failures = Vec::new();
    for line in CASES.trim().lines() {
        let parts: Vec<_> = line.split(" ~ ").collect();
        let (before, rest) = parts[1].split_once('«').unwrap();
        let (wrong, after) = rest.split_once('»').unwrap();
        let system = |middle: &str| {
            model(&format!("view clock; {}", around(parts[0], &format!("{before}{middle}{after}"))))
        };
        let found = mistake(system(wrong).synthesize());
        let help = found.help().unwrap_or_default();
        let number = parts.get(2).map_or(1, |number| number.parse().unwrap());
        let Some(piece) = help.split('`').nth(2 * number.max(1) - 1) else {
            failures.push(format!("{line}\n{found}"));
            continue;
        };
        let filler = if number == 0 { "true" } else { "1" };
        let stand_ins = [
            ("common(…", "common(Node, …"),
            ("…", filler),
            ("value", filler),
            ("Type", "bool"),
            ("[j]", "[0]"),
            ("if b ", "if flag "),
        ];
        let is_fold = piece.contains(" in ");
        let piece = stand_ins.iter().fold(piece.to_owned(), |piece, (word, code)| {
            if is_fold { piece } else { piece.replace(word, code) }
        });
        if let Err(error) = system(&piece).validate(&[], &[]) {
            failures.push(format!("{line}\n{found}\nled to\n{error}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}
