//! `kbp explore`.

use kbp_explore::Explorer;

use crate::arguments::Explore;
use crate::commands::model;
use crate::failure::{Failure, Status};
use crate::input::is_dash;
use crate::watchdog::Watchdog;

pub fn explore(asked: &Explore, watchdog: &Watchdog) -> Result<Status, Failure> {
    // A limit stops one piece of work and shows on the page. The server goes on.
    watchdog.stand_down();
    let (common, watchdog) = (asked.common.clone(), watchdog.clone());
    if common.output.is_some() {
        return Err(Failure::input(
            "`explore` writes no file",
            "leave out `-o`; the page saves runs",
        ));
    }
    // A file is read at each save, and its mistakes show on the page. A pipe is read only once.
    let file = Some(common.file.clone()).filter(|file| !is_dash(file) && file.is_file());
    let read = move || model(&common, false, &watchdog).map(|(model, _)| model);
    let fixed = if file.is_some() { None } else { Some(read()?) };
    let load = move || fixed.clone().map_or_else(&read, Ok).map_err(|it| it.describe(false).1);
    let port = asked.port.unwrap_or(0);
    let explorer = Explorer::reading(file, load).port(port);
    let served = if asked.no_open { explorer.no_open() } else { explorer }.serve();
    served.map(|()| Status::Success).map_err(|error| {
        let message = format!("cannot listen on port {port} of 127.0.0.1: {error}");
        Failure::input(message, "give another `--port`, or none for any that is free")
    })
}
