//! Reads the input languages of two other model checkers, MCK and MCMAS, as kbp systems.
//!
//! Each front end parses its text, resolves names, and builds a [`kbp_model::tree::System`] whose
//! spans lie in that text. `docs/import.md` says what each construct becomes.
//!
//! This crate is internal to the `kbp` command and has no stable interface.

mod comments;
mod guards;
mod ispl;
mod lex;
mod mck;
mod names;
mod nodes;
mod starts;
mod term;
mod tokens;
mod translate;

use kbp_model::foreign::{Files, Foreign};
use kbp_model::limits::with_deep_stack;
use kbp_model::source::{Diagnostic, Source, Span};
use kbp_model::tree::{System, View};

use self::comments::Comments;

type Result<T> = std::result::Result<T, Diagnostic>;

/// A language that can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// The language of MCMAS.
    Ispl,
    /// The language of MCK.
    Mck,
}

/// What the translation is for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// The view for the protocols' knowledge, in place of the one that the file implies.
    pub view: Option<View>,
    /// The number of ticks to cut every program to.
    pub horizon: Option<usize>,
    /// Whether the system will be printed as code. If not, it may keep a name such as
    /// `Sender.bit`, which is no identifier.
    pub is_for_printing: bool,
}

/// A formula of the file.
#[derive(Clone, Debug)]
pub struct Claim {
    /// The name of its spec.
    pub name: String,
    /// What the file calls it.
    pub label: Option<String>,
    /// Where it stands.
    pub span: Span,
    /// Why the system has no spec for it, if it has none.
    pub skipped: Option<String>,
    /// The reason to give, in the terms of the file, should its spec prove undecidable.
    pub if_undecidable: Option<&'static str>,
    /// What its author may not expect. It goes on from the name.
    pub warning: Option<String>,
}

impl Claim {
    fn new(name: String, span: Span) -> Self {
        Self { name, label: None, span, skipped: None, if_undecidable: None, warning: None }
    }
}

/// A file as a kbp system.
#[derive(Clone, Debug)]
pub struct Imported {
    /// The system, with the texts that it is from.
    pub foreign: Foreign,
    /// Every formula, in the order of the file.
    pub claims: Vec<Claim>,
    comments: Comments,
}

impl Imported {
    /// The system in kbp's language, with the comments of the file.
    pub fn text(&self) -> String {
        with_deep_stack(|| comments::text_with_comments(self))
    }
}

/// Why a file cannot be read.
#[derive(Clone, Debug)]
pub struct Refusal {
    /// The texts that were read.
    pub files: Files,
    /// The first mistake.
    pub mistake: Box<Diagnostic>,
}

/// Finds the file of this name beside the one being read.
pub type Beside<'a> = &'a (dyn Fn(&str) -> Option<Source> + Sync);

/// What a front end makes.
struct Translation {
    system: System,
    remedies: Vec<Diagnostic>,
    claims: Vec<Claim>,
    comments: Comments,
}

/// Reads a file. An MCK script may keep protocols in other files, which `beside` finds.
///
/// # Errors
///
/// The first mistake of syntax, names or types.
pub fn import(
    format: Format,
    source: Source,
    options: Options,
    beside: Beside<'_>,
) -> std::result::Result<Imported, Refusal> {
    let mut files = Files::from(source);
    let translation = with_deep_stack(|| match format {
        Format::Ispl => ispl::read(&files, options),
        Format::Mck => mck::read(&mut files, options, beside),
    });
    match translation {
        Ok(Translation { mut system, remedies, claims, comments }) => {
            let horizon = options.horizon.map(|ticks| i64::try_from(ticks).unwrap_or(i64::MAX));
            system.horizon =
                horizon.map(|ticks| nodes::int(ticks, Span::default())).or(system.horizon);
            Ok(Imported {
                foreign: Foreign { files, system: system.into(), remedies },
                claims,
                comments,
            })
        }
        Err(mistake) => Err(Refusal { files, mistake: Box::new(mistake) }),
    }
}
