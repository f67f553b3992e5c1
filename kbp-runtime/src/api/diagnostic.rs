//! Messages about places in a source text.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use kbp_model::foreign::Files;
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
    pub files: Arc<Files>,
    /// As in [`kbp_model::foreign::Foreign`].
    remedies: Arc<[source::Diagnostic]>,
    formula: Option<Arc<Source>>,
}

impl Sources {
    pub fn new(files: Files, remedies: Vec<source::Diagnostic>) -> Self {
        Self { files: Arc::new(files), remedies: remedies.into(), formula: None }
    }

    /// The same, and a formula that is given as text.
    pub fn with_formula(&self, text: &str) -> (Self, Arc<Source>) {
        let formula = Arc::new(Source::new("<formula>", text));
        (Self { formula: Some(Arc::clone(&formula)), ..self.clone() }, formula)
    }

    /// The text that a span lies in, and the span within it.
    fn containing(&self, span: Span) -> (&Source, Span) {
        match &self.formula {
            Some(formula) if span.origin == Origin::Formula => (formula, span),
            _ => self.files.locate(span),
        }
    }

    pub fn position(&self, span: Span) -> Position {
        let (source, span) = self.containing(span);
        let (line, column) = source.line_and_column(span.start);
        Position { file: source.name.clone(), line, column }
    }

    /// A fault, in the terms of the language that the system was written in.
    pub fn locate_fault(&self, usual: source::Diagnostic) -> Diagnostic {
        self.locate(match self.remedies.iter().find(|remedy| remedy.span == usual.span).cloned() {
            Some(own) if own.message.is_empty() => {
                source::Diagnostic { message: usual.message, ..own }
            }
            own => own.unwrap_or(usual),
        })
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
        self.sources.position(self.found.span)
    }

    pub(super) fn render(&self, renderer: &Renderer) -> String {
        let found = &self.found;
        let snippet = |span: Span| {
            let source = self.sources.containing(span).0;
            Snippet::source(&source.text).line_start(source.first_line).path(&source.name)
        };
        let bytes = |span: Span| -> Range<usize> {
            let (Source { text, .. }, span) = self.sources.containing(span);
            text.floor_char_boundary(span.start as usize)
                ..text.floor_char_boundary(span.end as usize)
        };
        let (mut main, mut others) = (
            snippet(found.span).annotation(AnnotationKind::Primary.span(bytes(found.span))),
            Vec::new(),
        );
        for (span, label) in &found.related {
            let annotation = AnnotationKind::Context.span(bytes(*span)).label(label);
            if std::ptr::eq(self.sources.containing(*span).0, self.sources.containing(found.span).0)
            {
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
