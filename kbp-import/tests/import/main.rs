//! Both importers, from text to verdicts.

mod fuzz;
mod ispl;
mod limits;
mod mck;
mod programs;
mod random;

use kbp_import::{Format, Imported, Options};
use kbp_model::source::Source;
use kbp_runtime::untyped::{self, System};
use kbp_runtime::{Error, Model};

const CROSSING: &str = include_str!("../../../models/import/crossing.ispl");
const ELECTION: &str = include_str!("../../../models/import/election.mck");
const MUDDY: &str = include_str!("../../../models/import/muddy.mck");

fn read(format: Format, text: &str, options: Options) -> Result<Imported, Error> {
    let imported = kbp_import::import(format, Source::new("model", text), options, &|_| None);
    imported.map_err(|refusal| Error::in_files(refusal.files, *refusal.mistake))
}

#[track_caller]
fn model_of(format: Format, text: &str) -> Model<System> {
    Model::from_tree(read(format, text, Options::default()).unwrap().foreign)
}

#[track_caller]
fn printed(format: Format, text: &str) -> String {
    read(format, text, Options { is_for_printing: true, ..Options::default() }).unwrap().text()
}

/// A letter for each formula: `T`, `F`, or `-` if it is skipped. The printed system must agree.
#[track_caller]
fn verdicts(format: Format, text: &str) -> String {
    let (claims, ours) =
        (read(format, text, Options::default()).unwrap().claims, printed(format, text));
    let [direct, reread] =
        [model_of(format, text), untyped::model("printed.kbp", &ours)].map(|model| {
            let system = model.synthesize().unwrap_or_else(|error| panic!("{error}\n{ours}"));
            let letters = claims.iter().map(|claim| match system.check_spec(&claim.name) {
                Ok(verdict) => ['F', 'T'][usize::from(verdict.holds())],
                Err(Error::Undecidable { .. }) => '-',
                Err(Error::Argument { .. }) if claim.skipped.is_some() => '-',
                Err(error) => panic!("{error}\n{ours}"),
            });
            letters.collect::<String>()
        });
    assert_eq!(direct, reread, "{ours}");
    direct
}

/// The mistake in a model, or the fault that it reaches, as the user sees it.
#[track_caller]
fn complaint(format: Format, text: &str) -> String {
    let system = read(format, text, Options::default())
        .and_then(|it| Model::<System>::from_tree(it.foreign).synthesize());
    system.and_then(|system| system.check()).expect_err(text).to_string()
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in:\n{text}"));
}
