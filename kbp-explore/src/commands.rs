//! What the page sends. Integers of the system travel as text, since JavaScript's would be rounded.

use serde::Deserialize;

/// Something that the person did.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Command {
    /// Nothing: the page only wants to be drawn.
    Look,
    Reload,
    Configure {
        params: Vec<(String, String)>,
        view: String,
    },
    Go(usize),
    Back,
    Forward,
    Random,
    PlayOn,
    /// The move at this position in the list.
    Take(usize),
    /// Changes the move that is being put together.
    Choose(Setting),
    TakeDraft,
    Restart,
    StartWith(Setting),
    StartWhere(String),
    Branch(usize),
    Watch(String),
    Unwatch(String),
    Explain {
        formula: String,
        time: usize,
    },
    /// Goes to the run of this doubt in the explanation.
    Follow(usize),
    /// Closes the explanation.
    Forget,
    OpenSpec(String),
    /// Goes to this world of a picture.
    Visit {
        agent: Option<String>,
        depth: usize,
        world: usize,
    },
    /// The text of a saved run.
    Load(String),
}

/// A value for one field of a form.
#[derive(Deserialize)]
pub struct Setting {
    pub name: String,
    pub value: String,
}

/// Something that may take long, and that the page asks for only when it shows it.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Question {
    Agents { first: usize, expression: Option<String> },
    Worlds { agent: Option<String>, depth: usize },
    Spec(String),
    Source,
    Program,
    SavedRun,
}
