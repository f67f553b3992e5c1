//! A system that was not parsed from our language, but built as a tree.

use std::sync::Arc;

use crate::source::{Diagnostic, Source, Span};
use crate::tree::{Expr, ExprKind, Name, System};
use crate::walk;

/// A tree, and the texts that its spans lie in.
#[derive(Clone, Debug)]
pub struct Foreign {
    /// The texts.
    pub files: Files,
    /// The system. It is checked like one that was parsed.
    pub system: Arc<System>,
    /// What to say of a fault at just this span. An empty message keeps the usual one.
    pub remedies: Vec<Diagnostic>,
}

/// A tree may call a variable of the environment `Sender.bit`, as its source did. In a formula that
/// was parsed, this makes each such field that variable.
pub fn join_dotted_names(system: &System, expr: &mut Expr) {
    if let ExprKind::Field(base, field) = &expr.kind
        && let ExprKind::Name(owner) = &base.kind
        && let text = format!("{}.{}", owner.text, field.text)
        && system.environment.vars.iter().any(|var| var.name.text == text)
    {
        expr.kind = ExprKind::Name(Name { text, span: expr.span });
    }
    walk::children_mut(expr, &mut |child| join_dotted_names(system, child));
}

/// One or more texts that share a range of offsets: each starts after the one before.
#[derive(Clone, Debug)]
pub struct Files(Vec<(u32, Arc<Source>)>);

impl From<Source> for Files {
    fn from(main: Source) -> Self {
        Self(vec![(0, Arc::new(main))])
    }
}

impl Files {
    /// The first text.
    pub fn main(&self) -> &Arc<Source> {
        &self.0[0].1
    }

    /// Adds a text and gives the offset of its first byte, unless the offsets have run out.
    pub fn add(&mut self, source: Arc<Source>) -> Option<u32> {
        let (base, last) = self.0.last()?;
        let base = *base as usize + last.text.len() + 1;
        u32::try_from(base + source.text.len()).ok()?;
        self.0.push((base as u32, source));
        Some(base as u32)
    }

    /// The text that a span starts in, and the span counted from the start of that text.
    pub fn locate(&self, span: Span) -> (&Source, Span) {
        let (base, source) = &self.0[self.0.partition_point(|file| file.0 <= span.start) - 1];
        (source, Span { start: span.start - base, end: span.end.saturating_sub(*base), ..span })
    }

    /// What stands at a span.
    pub fn text(&self, span: Span) -> &str {
        let (source, span) = self.locate(span);
        source.text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }
}
