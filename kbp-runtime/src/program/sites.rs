//! The places in a program where it tests knowledge.

use kbp_model::print::expression_text;
use kbp_model::source::{Origin, Span};
use kbp_model::tree::{Assigned, Attitude, Expr, ExprKind, Fold, Protocol, StatementKind, System};
use kbp_model::walk;

use super::syntax;

/// A site's position in the list of all. Its operator carries it as a span, for the instance's
/// tests to report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct SiteId(pub usize);

impl SiteId {
    pub fn of(span: Span) -> Self {
        Self(span.start as usize - 1)
    }

    fn span(self) -> Span {
        Span { origin: Origin::Formula, start: self.0 as u32 + 1, end: self.0 as u32 + 1 }
    }
}

pub(super) struct Site {
    pub protocol: usize,
    pub text: String,
    /// If it stands in the `where` of a `next`: the variable, whose name means its new value there.
    pub chosen: Option<String>,
}

pub(super) fn is_knowledge(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Knows(..) | ExprKind::Group(..))
}

fn in_expr(expr: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) {
    match is_knowledge(expr) {
        true => visit(expr),
        false => walk::children_mut(expr, &mut |child| in_expr(child, visit)),
    }
}

/// Visits the outermost knowledge operators of a protocol.
pub(super) fn each(protocol: &mut Protocol, visit: &mut dyn FnMut(&mut Expr)) {
    walk::in_phases_mut(&mut protocol.program, &mut |expr| in_expr(expr, visit));
}

/// Gives each site of a system its [`SiteId`].
pub(super) fn number(system: &mut System) -> Vec<Site> {
    let mut sites = Vec::new();
    for (position, protocol) in system.protocols.iter_mut().enumerate() {
        each(protocol, &mut |site| {
            site.span = SiteId(sites.len()).span();
            sites.push(Site { protocol: position, text: text(site), chosen: None });
        });
        syntax::statements(&mut protocol.program, &mut |statement| {
            if let StatementKind::Next(place, Assigned::Any(Some(condition))) = &mut statement.kind
            {
                let mut root = &*place;
                while let ExprKind::Index(whole, _) | ExprKind::Field(whole, _) = &root.kind {
                    root = whole;
                }
                if let ExprKind::Name(variable) = &root.kind {
                    in_expr(condition, &mut |site| {
                        sites[SiteId::of(site.span).0].chosen = Some(variable.text.clone());
                    });
                }
            }
        });
    }
    sites
}

/// A site as the user wrote it, without what [`join`] put round it.
fn text(site: &Expr) -> String {
    match &site.kind {
        ExprKind::Knows(_, None, fact) if fact.span == Span::default() => expression_text(fact),
        _ => expression_text(site),
    }
}

/// Makes one site of a formula that is all the agent's own knowledge. The whole often has a short
/// condition where its parts have none. An agent knows such a formula just if it is true.
pub(super) fn join(protocol: &mut Protocol) {
    let own = syntax::name(&protocol.name.text);
    let own = (protocol.family.iter())
        .fold(own, |it, family| syntax::index(it, syntax::name(&family.name.text)));
    fn visit(expr: &mut Expr, own: &str) {
        match &expr.kind {
            ExprKind::Knows(..)
            | ExprKind::Group(..)
            | ExprKind::Past(..)
            | ExprKind::Since(..) => {}
            ExprKind::Chain(..) | ExprKind::Fold(..) if is_subjective(expr, own) => {
                let fact = Expr::from(std::mem::replace(&mut expr.kind, ExprKind::Time));
                expr.kind = ExprKind::Knows(Attitude::Knows, None, fact.into());
            }
            _ => walk::children_mut(expr, &mut |child| visit(child, own)),
        }
    }
    let own = expression_text(&own);
    walk::in_phases_mut(&mut protocol.program, &mut |expr| visit(expr, &own));
}

fn is_subjective(expr: &Expr, own: &str) -> bool {
    match &expr.kind {
        ExprKind::Knows(attitude, agent, _) => {
            *attitude != Attitude::Known && agent.iter().all(|it| expression_text(it) == own)
        }
        ExprKind::Not(operand) => is_subjective(operand, own),
        ExprKind::Chain(first, rest) => {
            is_subjective(first, own) && rest.iter().all(|link| is_subjective(&link.1, own))
        }
        ExprKind::Fold(Fold::Forall | Fold::Exists, binder, body) => {
            let is_range = matches!(binder.domain.kind, kbp_model::tree::TypeKind::Range { .. });
            is_range && binder.filter.is_none() && is_subjective(body, own)
        }
        _ => false,
    }
}
