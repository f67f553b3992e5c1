//! Plays a system in the browser. Use it through the `explore` feature of the
//! [kbp](https://docs.rs/kbp) crate, or as `kbp explore`.
//!
//! The page is the plain files in `page/`. It only draws: a session on this side keeps the runs.

mod activity;
mod branches;
mod commands;
mod host;
mod http;
mod panels;
mod play;
mod session;
mod shown;

use std::io::{self, Write};
use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};
use std::{env, fmt, fs};

use kbp_runtime::{Implementation, Model, System, inspect, untyped};

/// Reads the system afresh, or says why it cannot.
type Loader = Box<dyn FnMut() -> Result<Model<untyped::System>, String> + Send>;

/// Opens a system in the browser.
///
/// ```no_run
/// # use kbp_explore::Explore;
/// # let model = kbp_runtime::untyped::model("", "");
/// model.explorer().port(8080).no_open().serve()?;
/// # Ok::<(), std::io::Error>(())
/// ```
pub trait Explore {
    /// The explorer, to change its settings before it [serves](Explorer::serve).
    fn explorer(&self) -> Explorer;

    /// Prints the page's address, opens it, and serves it until the process ends.
    ///
    /// # Errors
    ///
    /// If it cannot listen on 127.0.0.1.
    fn explore(&self) -> io::Result<()> {
        self.explorer().serve()
    }
}

impl<S: System> Explore for Model<S> {
    fn explorer(&self) -> Explorer {
        let model = inspect::untyped(self);
        let file = find_source(inspect::file_name(&model));
        let (path, read) = (file.clone(), |path: &PathBuf| fs::read_to_string(path).ok());
        // The file counts only once it is edited: until then, what was compiled is the system.
        let original = path.as_ref().and_then(read);
        let mut is_edited = false;
        Explorer::reading(file, move || {
            let text = path.as_ref().and_then(read);
            is_edited |= text != original;
            Ok(match text.filter(|_| is_edited) {
                Some(text) => inspect::with_text(&model, &text),
                None => model.clone(),
            })
        })
    }
}

impl<S: System> Explore for Implementation<S> {
    fn explorer(&self) -> Explorer {
        inspect::model_of(self).explorer()
    }
}

/// The compiler names a file from the root of the workspace, which may lie above the package.
fn find_source(name: &str) -> Option<PathBuf> {
    let package = env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from).unwrap_or_default();
    let folders = package.ancestors().chain([Path::new("")]);
    folders.map(|folder| folder.join(name)).find(|path| path.is_file())
}

/// The server of the page, before it starts.
#[must_use = "an explorer does nothing until it serves"]
pub struct Explorer {
    loader: Loader,
    file: Option<PathBuf>,
    port: u16,
    opens_browser: bool,
}

impl Explorer {
    /// For the command: an explorer that calls `load` at first, and whenever `file` is saved.
    #[doc(hidden)]
    pub fn reading(
        file: Option<PathBuf>,
        load: impl FnMut() -> Result<Model<untyped::System>, String> + Send + 'static,
    ) -> Self {
        Self { loader: Box::new(load), file, port: 0, opens_browser: true }
    }

    /// Listens on this port. By default, and for 0, it takes any that is free.
    pub fn port(self, port: u16) -> Self {
        Self { port, ..self }
    }

    /// Only prints the address, and leaves opening it to you.
    pub fn no_open(self) -> Self {
        Self { opens_browser: false, ..self }
    }

    /// Prints the page's address, opens it, and serves it until the process ends.
    ///
    /// # Errors
    ///
    /// If it cannot listen on that port of 127.0.0.1.
    pub fn serve(self) -> io::Result<()> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, self.port))?;
        let address = format!("http://{}/", listener.local_addr()?);
        let host = host::Host::start(self.loader, self.file)?;
        // The page works even where nobody reads these.
        let _ = writeln!(io::stdout(), "{address}");
        if self.opens_browser && open::that_detached(&address).is_err() {
            let _ =
                writeln!(io::stderr(), "No browser could be started; open that address in one.");
        }
        http::serve(listener, host)
    }
}

impl fmt::Debug for Explorer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Explorer")
            .field("file", &self.file)
            .field("port", &self.port)
            .finish_non_exhaustive()
    }
}
