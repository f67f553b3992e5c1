//! Files in the languages of MCK and MCMAS, and `kbp import`.

use std::path::Path;

use kbp_import::{Claim, Format, Imported, Options};
use kbp_model::source::Source;
use kbp_runtime::untyped::{self, System};
use kbp_runtime::{Error, Model};

use crate::arguments::{Common, FormatName};
use crate::failure::{Failure, tell};
use crate::input::{self, Input};
use crate::output::Output;

/// The language of the file, unless it is ours.
fn format(common: &Common) -> Option<Format> {
    let ends_in =
        |wanted| common.file.extension().is_some_and(|it| it.eq_ignore_ascii_case(wanted));
    match common.format {
        Some(FormatName::Kbp) => None,
        Some(FormatName::Ispl) => Some(Format::Ispl),
        Some(FormatName::Mck) => Some(Format::Mck),
        None if ends_in("ispl") => Some(Format::Ispl),
        None => ends_in("mck").then_some(Format::Mck),
    }
}

/// The system that the input translates to, if it is in another language.
pub fn translate(
    common: &Common,
    input: &Input,
    is_for_printing: bool,
) -> Result<Option<Imported>, Failure> {
    let Some(format) = format(common) else { return Ok(None) };
    let options =
        Options { view: common.view.map(Into::into), horizon: common.steps, is_for_printing };
    let folder = common.file.parent().unwrap_or(Path::new(""));
    let beside = |name: &str| {
        let path =
            Some(folder.join(name)).filter(|path| path.is_file() && !input::is_dash(path))?;
        input::read(&path).ok().map(|input| Source::new(input.name, input.text))
    };
    let imported =
        kbp_import::import(format, Source::new(&input.name, &input.text), options, &beside);
    imported.map(Some).map_err(|refusal| Error::in_files(refusal.files, *refusal.mistake).into())
}

/// `kbp import`.
pub fn print(
    imported: Option<&Imported>,
    model: &Model<System>,
    output: &mut Output<'_>,
) -> Result<(), Failure> {
    let Some(imported) = imported else {
        let help = "give a .ispl or .mck file, or name the language with `--format ispl` or `--format mck`";
        return Err(Failure::input("`kbp import` reads the languages of MCMAS and MCK", help));
    };
    model.validate(&[], &[])?;
    // Its operators may nest deeper than the file's do.
    let text = imported.text();
    untyped::model("<translation>", &text).validate(&[], &[])?;
    output.line(text.trim_end())
}

/// Whether the file has a formula of this name that its translation lacks.
pub fn skips(imported: Option<&Imported>, name: &str) -> bool {
    imported
        .iter()
        .flat_map(|it| &it.claims)
        .any(|claim| claim.name == name && claim.skipped.is_some())
}

/// Says which formulas may be read otherwise than was meant, and which a printed system lacks.
pub fn warn(imported: &Imported, is_printed: bool) {
    for Claim { name, skipped, warning, .. } in &imported.claims {
        let left_out =
            skipped.iter().filter(|_| is_printed).map(|why| format!("is left out: {why}"));
        left_out.chain(warning.clone()).for_each(|text| tell(&format!("warning: {name} {text}\n")));
    }
}
