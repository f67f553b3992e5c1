//! Prints a translation, and puts each comment of the file above what it stood by.

use std::collections::BTreeMap;

use kbp_model::print::system_text_with_marks;
use kbp_model::source::Span;

use crate::lex::{Comment, Place};
use crate::{Claim, Imported};

#[derive(Clone, Debug, Default)]
pub struct Comments {
    pub list: Vec<Comment>,
    /// Places that nothing is printed for, each with the place whose line takes its comments.
    pub stand_ins: Vec<(Span, Span)>,
}

pub fn text_with_comments(imported: &Imported) -> String {
    let (text, marks) = system_text_with_marks(&imported.foreign.system);
    // For each place in the file, the first line that was printed for it.
    let mut lines = BTreeMap::new();
    for (span, offset) in marks.into_iter().filter(|mark| mark.0 != Span::default()) {
        lines.entry(span.start).or_insert(offset);
    }
    for (place, stand_in) in &imported.comments.stand_ins {
        if let Some(&offset) = lines.get(&stand_in.start) {
            lines.entry(place.start).or_insert(offset);
        }
    }
    let last_line = text.trim_end().rfind('\n').map_or(0, |at| at + 1);
    let from = |start: u32| lines.range(start..).next().map_or(last_line, |line| *line.1);
    // Each note has the line that it goes above, and its own place, which orders those of one line.
    let mut notes: Vec<(usize, u32, String)> = Vec::new();
    for comment in &imported.comments.list {
        let (line, start) = match comment.place {
            Place::Top => (0, 0),
            Place::Alone(start) => (from(start), start),
            Place::After(code) => {
                let near = lines
                    .range(code.start..code.end)
                    .next()
                    .or(lines.range(..code.start).next_back());
                let is_skipped = |claim: &Claim| {
                    claim.skipped.is_some() && claim.span.contains(Span { end: code.start, ..code })
                };
                let near = near.filter(|_| !imported.claims.iter().any(is_skipped));
                (near.map_or_else(|| from(code.end), |line| *line.1), code.end)
            }
        };
        notes.push((line, start, comment.text.clone()));
    }
    for Claim { name, label, span, skipped, .. } in &imported.claims {
        let left_out = skipped.as_ref().map(|reason| {
            format!(
                "{name} is left out, since {reason}:\n    {}",
                imported.foreign.files.text(*span)
            )
        });
        notes.extend(
            label
                .clone()
                .into_iter()
                .chain(left_out)
                .map(|note| (from(span.start), span.start, note)),
        );
    }
    notes.sort_by_key(|note| (note.0, note.1));

    let (mut page, mut done) = (String::new(), 0);
    for (line, _, note) in notes {
        page += &text[done..line];
        done = line;
        let indent = if line == last_line {
            4
        } else {
            text[line..].bytes().take_while(|&byte| byte == b' ').count()
        };
        for part in note.split(['\n', '\r']) {
            // After a space, no text can make a doc comment of it.
            let part = part
                .strip_prefix(' ')
                .unwrap_or(part)
                .replace(|c: char| c.is_control() && c != '\t', " ");
            page += format!("{:indent$}// {part}", "").trim_end();
            page.push('\n');
        }
    }
    page + &text[done..]
}
