//! Messages about places in a source text.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use kbp_model::source::{self, Origin, Source, Span};

/// A place in a source text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Position {
    /// The name of the file, or `<formula>`.
    pub file: String,
    /// The line, counted from 1.
    pub line: usize,
    /// The character in the line, counted from 1.
    pub column: usize,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// The texts that spans lie in.
#[derive(Clone)]
pub(super) struct Sources {
    pub system: Arc<Source>,
    pub formula: Option<Arc<Source>>,
}

impl Sources {
    pub fn of(system: &Arc<Source>) -> Self {
        Self { system: Arc::clone(system), formula: None }
    }

    fn containing(&self, span: Span) -> &Source {
        self.formula.as_ref().filter(|_| span.origin == Origin::Formula).unwrap_or(&self.system)
    }

    pub fn locate(&self, found: source::Diagnostic) -> Diagnostic {
        Diagnostic { found, sources: self.clone() }
    }
}

/// One mistake: where it is, the rule that it breaks, and how to mend it. It prints with its
/// source line, as the compiler's do.
#[derive(Clone)]
pub struct Diagnostic {
    found: source::Diagnostic,
    sources: Sources,
}

impl Diagnostic {
    /// What is wrong.
    #[must_use]
    pub fn message(&self) -> &str {
        &self.found.message
    }

    /// How to mend it.
    #[must_use]
    pub fn help(&self) -> Option<&str> {
        self.found.help.as_deref()
    }

    /// Where the offending tokens start.
    #[must_use]
    pub fn position(&self) -> Position {
        let source = self.sources.containing(self.found.span);
        let (line, column) = source.line_and_column(self.found.span.start);
        Position { file: source.name.clone(), line, column }
    }

    pub(super) fn render(&self, renderer: &Renderer) -> String {
        let found = &self.found;
        let snippet = |span: Span| {
            let source = self.sources.containing(span);
            Snippet::source(&source.text).line_start(source.first_line).path(&source.name)
        };
        let bytes = |span: Span| -> Range<usize> {
            let text = &self.sources.containing(span).text;
            text.floor_char_boundary(span.start as usize)
                ..text.floor_char_boundary(span.end as usize)
        };
        let (mut main, mut others) = (
            snippet(found.span).annotation(AnnotationKind::Primary.span(bytes(found.span))),
            Vec::new(),
        );
        for (span, label) in &found.related {
            let annotation = AnnotationKind::Context.span(bytes(*span)).label(label);
            if span.origin == found.span.origin {
                main = main.annotation(annotation);
            } else {
                others.push(snippet(*span).annotation(annotation));
            }
        }
        let help = found.help.iter().map(|help| Level::HELP.message(help));
        renderer.render(&[Level::ERROR
            .primary_title(&found.message)
            .element(main)
            .elements(others)
            .elements(help)])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(&Renderer::plain()))
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.position(), self.message())
    }
}
