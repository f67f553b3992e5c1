//! Source text, places in it, and messages about those places.

/// The text that a system or a formula was read from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    /// A file name, or a stand-in such as `<formula>`.
    pub name: String,
    /// The text, in which spans are byte offsets.
    pub text: String,
    /// The number that the text's first line has in its file.
    pub first_line: usize,
}

impl Source {
    /// A whole file or string.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into(), first_line: 1 }
    }

    /// The line and the column, both counted from 1, of a byte offset.
    pub fn line_and_column(&self, offset: u32) -> (usize, usize) {
        let before = &self.text[..self.text.floor_char_boundary(offset as usize)];
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        (self.first_line + before.matches('\n').count(), before[line_start..].chars().count() + 1)
    }
}

/// Which of two texts a span lies in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Origin {
    /// The text of the system.
    #[default]
    System,
    /// A formula given at run time.
    Formula,
}

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The text that the range lies in.
    pub origin: Origin,
    /// The first byte.
    pub start: u32,
    /// The byte after the last.
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of a later one.
    #[must_use]
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end.max(self.end), ..self }
    }

    /// Whether `inner` lies within this span.
    pub fn contains(self, inner: Self) -> bool {
        self.origin == inner.origin && self.start <= inner.start && inner.end <= self.end
    }
}

/// One mistake: where it is, the rule that it breaks, and how to mend it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    /// The offending tokens.
    pub span: Span,
    /// What is wrong: lower case, with no full stop.
    pub message: String,
    /// How to mend it.
    pub help: Option<String>,
    /// Other places that take part, such as the first of two declarations.
    pub related: Vec<(Span, String)>,
}

impl Diagnostic {
    /// A mistake at `span`.
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), help: None, related: Vec::new() }
    }

    /// Adds the remedy.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Adds another place that takes part.
    #[must_use]
    pub fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }
}
