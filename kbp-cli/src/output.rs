//! Where results go: standard output, or a file that is replaced whole or not at all.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;
use tempfile::NamedTempFile;

use crate::failure::Failure;
use crate::input::is_dash;
use crate::watchdog::Watchdog;

enum Sink {
    /// Standard output, a device or a pipe.
    Stream(Box<dyn Write>),
    /// The draft is made at the first line, so that an interrupted synthesis leaves nothing.
    File { target: PathBuf, draft: Option<BufWriter<NamedTempFile>> },
    /// A stream whose reader has left.
    Closed,
}

pub struct Output<'a> {
    name: String,
    sink: Sink,
    watchdog: &'a Watchdog,
}

impl<'a> Output<'a> {
    /// Fails at once if the result could not be written, or would take the place of `input`.
    pub fn open(
        path: Option<&Path>,
        input: &Path,
        watchdog: &'a Watchdog,
    ) -> Result<Self, Failure> {
        let Some(path) = path.filter(|path| !is_dash(path)) else {
            let sink = Sink::Stream(Box::new(io::stdout()));
            return Ok(Self { name: "standard output".into(), sink, watchdog });
        };
        let name = path.display().to_string();
        let sink = sink(path, input).map_err(|error| unwritable(&name, &error))?;
        Ok(Self { name, sink, watchdog })
    }

    /// Whether nobody reads any more.
    pub fn is_closed(&self) -> bool {
        matches!(self.sink, Sink::Closed)
    }

    pub fn line(&mut self, text: impl Display) -> Result<(), Failure> {
        match self.write(format!("{text}\n").as_bytes()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.sink = Sink::Closed,
            written => written.map_err(|error| unwritable(&self.name, &error))?,
        }
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match &mut self.sink {
            Sink::Stream(stream) => {
                self.watchdog.hide_progress();
                stream.write_all(bytes)
            }
            Sink::File { draft: Some(draft), .. } => draft.write_all(bytes),
            Sink::File { target, draft } => {
                let file = self.watchdog.adopt(|| draft_of(target))?;
                draft.insert(BufWriter::new(file)).write_all(bytes)
            }
            Sink::Closed => Ok(()),
        }
    }

    /// Puts the file in its place.
    pub fn finish(mut self) -> Result<(), Failure> {
        let finished = self.write(&[]).and_then(|()| {
            let Sink::File { target, draft: Some(draft) } = self.sink else { return Ok(()) };
            let draft = draft.into_inner()?;
            draft.as_file().sync_all()?;
            self.watchdog.stand_down();
            draft.persist(target).map(drop).map_err(|failed| failed.error)
        });
        finished.map_err(|error| unwritable(&self.name, &error))
    }
}

fn unwritable(name: &str, error: &io::Error) -> Failure {
    Failure::input(format!("cannot write {name}: {error}"), "name another file with `-o`")
}

fn sink(path: &Path, input: &Path) -> io::Result<Sink> {
    match fs::metadata(path) {
        Ok(found) if found.is_file() => {
            let file = Handle::from_file(File::options().append(true).open(path)?)?;
            let is = |other: io::Result<Handle>| other.is_ok_and(|other| other == file);
            if is_dash(input) && is(Handle::stdin())
                || input.is_file() && is(Handle::from_path(input))
            {
                return Err(io::Error::other("it is the input"));
            }
            // Such as /dev/stdout: the shell has opened that file, perhaps to append to it.
            if is(Handle::stdout()) {
                return Ok(Sink::Stream(Box::new(io::stdout())));
            } else if is(Handle::stderr()) {
                return Ok(Sink::Stream(Box::new(io::stderr())));
            }
        }
        Ok(_) => return Ok(Sink::Stream(Box::new(File::options().write(true).open(path)?))),
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        Err(_) => {}
    }
    // A link stays a link, even to a file that is not there yet. A circle of them failed above.
    let mut target = path.to_owned();
    while let Ok(next) = fs::read_link(&target) {
        target = folder_of(&target).join(next);
    }
    if target.to_string_lossy().ends_with(std::path::is_separator) || !folder_of(&target).is_dir() {
        return Err(io::Error::other("its folder does not exist"));
    }
    draft_of(&target)?;
    Ok(Sink::File { target, draft: None })
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// An empty file beside `target`, with its permissions, or those of any new file.
fn draft_of(target: &Path) -> io::Result<NamedTempFile> {
    let create = |path: &Path| File::create_new(path);
    let draft = tempfile::Builder::new().prefix(".kbp-").make_in(folder_of(target), create)?;
    if let Ok(old) = fs::metadata(target) {
        draft.as_file().set_permissions(old.permissions())?;
    }
    Ok(draft)
}
