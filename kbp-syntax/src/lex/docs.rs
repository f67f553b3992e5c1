//! Doc comments, which are lexed as `#[doc = "…"]`.

use std::mem::take;

use kbp_model::tree::Docs;

use super::flatten::Piece;
use crate::tokens::Kind;

/// Moves each doc comment to the token after it, or for `//!` to the bracket before it.
pub(super) fn attach(pieces: Vec<Piece>) -> Vec<Piece> {
    let (mut kept, mut waiting) = (Vec::<Piece>::with_capacity(pieces.len()), Docs::new());
    for mut piece in pieces {
        piece.lexeme.docs = take(&mut waiting);
        kept.push(piece);
        let Some((start, lines)) = last_comment(&kept) else { continue };
        let is_inner = kept[start + 1].text() == "!";
        waiting = take(&mut kept[start].lexeme.docs);
        kept.truncate(start);
        match kept.last_mut() {
            _ if !is_inner => waiting.extend(lines),
            Some(open) if open.lexeme.kind == Kind::Open => open.lexeme.docs.extend(lines),
            _ => {}
        }
    }
    kept
}

/// If the pieces end in a doc comment: where it starts, and its lines without the space after `///`.
fn last_comment(pieces: &[Piece]) -> Option<(usize, Docs)> {
    let (before, tail) = pieces.split_last_chunk::<5>()?;
    let ["[", "doc", "=", literal, "]"] = tail.each_ref().map(Piece::text) else { return None };
    let start = before.len().checked_sub(1 + usize::from(before.last()?.text() == "!"))?;
    (pieces[start].text() == "#").then_some(())?;
    let text = syn::parse_str::<syn::LitStr>(literal).ok()?.value();
    let tidy = |line: &str| line.strip_prefix(' ').unwrap_or(line).trim_end_matches('\r').into();
    Some((start, text.split('\n').map(tidy).collect()))
}
