//! Each mistake gets one message, on the right tokens.

mod common;

use common::{around, diagnose, excerpt};

#[test]
fn each_mistake_in_the_table_gets_its_one_message() {
    let mut site = "";
    let mut failures = Vec::new();
    for line in include_str!("mistakes.txt").lines() {
        if line.is_empty() || line.starts_with("# ") {
            continue;
        }
        let Some((code, fragment)) = line.split_once(" ~~ ") else {
            site = line.trim_matches(['[', ']']);
            continue;
        };
        let marked = around(site, code);
        let wanted = (marked.find('«').unwrap(), marked.find('»').unwrap() - '«'.len_utf8());
        let errors = diagnose(&marked.replace(['«', '»'], ""));
        let texts: Vec<_> = (errors.iter())
            .map(|error| format!("{} / {}", error.message, error.help.as_deref().unwrap_or("")))
            .collect();
        println!("{code}\n    {}", texts.join("\n    "));
        let is_right = matches!(&errors[..], [error]
            if (error.span.start as usize, error.span.end as usize) == wanted
                && texts[0].contains(fragment));
        if !is_right {
            failures.push(format!("{line}\n    wanted {wanted:?}, got {errors:?}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn offenders(text: &str) -> Vec<&str> {
    diagnose(text).iter().map(|error| excerpt(text, error.span)).collect()
}

#[test]
fn independent_syntax_errors_come_at_once() {
    let text = "system a {
        param N = 4
        const M = ;
        environment {
            var x 0..3;
            transition {
                x = 1
                x = * 2;
                if x + { x := 1; } else { skip; }
                for j 0..N { x |= 1; }
            }
        }
        protocol P {
            observes x
            for t in 0..2 { step { emit; } }
        }
    }
    system b { spec s: a and b; }";
    let wanted = ["4", ";", "0", "1", "*", "{", ":=", "skip", "0", "|=", "x", ";", "and"];
    assert_eq!(offenders(text), wanted);
}

#[test]
fn all_stray_characters_come_at_once_and_none_from_comments() {
    let text = "system a { // ∧\r\n /// “¬”\r\n spec größe: ¬p ⇒\u{a0}q; }";
    assert_eq!(offenders(text), ["¬", "⇒", "\u{a0}"]);
    assert_eq!(offenders("system\u{a0}a {}"), ["\u{a0}"]);
    assert_eq!(offenders("system a {} // \u{a0}"), [""; 0]);
}

#[test]
fn related_places_are_shown() {
    let related = |text: &str| diagnose(text)[0].related[0].0.start as usize;
    let text = "system a { param N = 1; def N = 2; }";
    assert_eq!(related(text), text.find('N').unwrap());
    let text = "system a { def d = (1]; }";
    assert_eq!(related(text), text.find('(').unwrap());
    let text = "system a {\n    environment {\n        var x: bool;\n}";
    assert_eq!(related(text), text.rfind('{').unwrap());
}
