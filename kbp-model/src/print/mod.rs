//! Writes a system back as text that means the same. Doc comments are left out.

mod expressions;
mod wrap;

pub use expressions::{expression_text, pattern_text, type_text};

use self::expressions::{applied, at_least, binder_text, commas, each_text, guarded_text, name};
use self::wrap::{INDENT, filled, wrapped};
use crate::source::Span;
use crate::tree::{
    Alternative, Arm, Assigned, Binder, Condition, Environment, Expr, Field, Fields, Matching,
    Name, Operator, Phase, PhaseKind, Protocol, Statement, StatementKind, System, Type, Var,
};

/// A whole system.
pub fn system_text(system: &System) -> String {
    system_text_with_marks(system).0
}

/// The same, and for each declaration and statement its span and the offset of its first line.
pub fn system_text_with_marks(system: &System) -> (String, Vec<(Span, usize)>) {
    let mut page = Page::default();
    let head = format!("{} system {}", system.visibility, name(&system.name));
    page.braces(head.trim_start(), |page| page.system(system));
    (page.text, page.marks)
}

/// One protocol, as it stands in a system.
pub fn protocol_text(protocol: &Protocol) -> String {
    let mut page = Page::default();
    page.protocol(protocol);
    page.text
}

/// Some statements, for comparing them.
pub fn block_text(block: &[Statement]) -> String {
    let mut page = Page::default();
    page.block(block);
    page.text
}

#[derive(Default)]
struct Page {
    text: String,
    depth: usize,
    marks: Vec<(Span, usize)>,
}

impl Page {
    fn line(&mut self, line: &str) {
        self.text.extend([&INDENT.repeat(self.depth), line, "\n"]);
    }

    /// A line that is broken after its commas where it is too long.
    fn list(&mut self, line: &str) {
        self.line(&filled(line, self.depth));
    }

    /// Notes what the next line is printed for.
    fn mark(&mut self, span: Span) {
        self.marks.push((span, self.text.len()));
    }

    fn gap(&mut self) {
        if !(self.text.is_empty() || self.text.ends_with("{\n") || self.text.ends_with("\n\n")) {
            self.text.push('\n');
        }
    }

    /// `lead` and an expression.
    fn led(&self, lead: &str, expr: &Expr) -> String {
        format!("{lead}{}", wrapped(expr, self.depth, self.depth * INDENT.len() + lead.len()))
    }

    fn sentence(&mut self, lead: &str, expr: &Expr) {
        self.line(&(self.led(lead, expr) + ";"));
    }

    fn braces(&mut self, head: &str, body: impl FnOnce(&mut Self)) {
        if head == "else" || head.starts_with("else if ") {
            self.text.pop();
            self.text.extend([" ", head, " {\n"]);
        } else {
            self.line(&format!("{head} {{"));
        }
        let start = self.text.len();
        self.depth += 1;
        body(self);
        self.depth -= 1;
        let is_empty = self.text.len() == start;
        self.text.truncate(self.text.trim_end().len());
        if is_empty {
            self.text.push_str("}\n");
        } else {
            self.text.push('\n');
            self.line("}");
        }
    }

    fn system(&mut self, system: &System) {
        for (keyword, constants) in [("param", &system.params), ("const", &system.consts)] {
            for constant in constants {
                let lead = format!("{keyword} {} = ", typed(&constant.name, constant.ty.as_ref()));
                self.sentence(&lead, &constant.value);
            }
        }
        if let Some((view, _)) = system.view {
            self.line(&format!("view {view};"));
        }
        if let Some(horizon) = &system.horizon {
            self.sentence("horizon ", horizon);
        }
        self.gap();
        for alias in &system.aliases {
            self.mark(alias.name.span);
            self.line(&format!("type {} = {};", name(&alias.name), type_text(&alias.ty)));
        }
        for declared in &system.enums {
            self.mark(declared.name.span);
            let variants = commas(&declared.variants, |variant| {
                let mark = if variant.is_default { "#[default] " } else { "" };
                format!("{mark}{}", with_fields(&variant.name, &variant.fields))
            });
            self.derives(&declared.derives);
            self.list(&format!("enum {} {{ {variants} }}", name(&declared.name)));
        }
        for declared in &system.structs {
            let end = if declared.fields.are_named { "" } else { ";" };
            self.derives(&declared.derives);
            self.line(&format!("struct {}{end}", with_fields(&declared.name, &declared.fields)));
        }
        self.gap();
        self.braces("environment", |page| page.environment(&system.environment));
        for protocol in &system.protocols {
            self.gap();
            self.protocol(protocol);
        }
        self.gap();
        for def in &system.defs {
            self.mark(def.name.span);
            self.sentence(&format!("def {} = ", applied(&def.name, &def.params, name)), &def.body);
        }
        self.gap();
        for spec in &system.specs {
            self.mark(spec.name.span);
            let keyword = if spec.is_example { "example" } else { "spec" };
            let view = spec.view.map_or(String::new(), |(view, _)| format!(" under {view}"));
            self.sentence(&format!("{keyword} {}{view}: ", name(&spec.name)), &spec.formula);
        }
    }

    fn derives(&mut self, paths: &[Name]) {
        if !paths.is_empty() {
            self.line(&format!("#[derive({})]", commas(paths, |path| path.text.clone())));
        }
    }

    fn variables(&mut self, vars: &[Var], inits: &[Expr]) {
        for var in vars {
            self.mark(var.name.span);
            let hidden = if var.hidden { "hidden " } else { "" };
            let head = format!("{hidden}var {}: {}", name(&var.name), type_text(&var.ty));
            match &var.start {
                Some(start) => self.sentence(&(head + " = "), start),
                None => self.line(&(head + ";")),
            }
        }
        for init in inits {
            self.mark(init.span);
            self.sentence("init ", init);
        }
    }

    fn environment(&mut self, environment: &Environment) {
        self.variables(&environment.vars, &environment.inits);
        for each in &environment.fair {
            self.mark(each.expr.span);
            self.line(&format!("fair {};", each_text(each)));
        }
        if !environment.transition.is_empty() {
            self.gap();
            self.braces("transition", |page| page.block(&environment.transition));
        }
    }

    fn protocol(&mut self, protocol: &Protocol) {
        self.mark(protocol.name.span);
        let family = protocol
            .family
            .as_ref()
            .map_or(String::new(), |binder| format!("[{}]", binder_text(binder)));
        self.braces(&format!("protocol {}{family}", name(&protocol.name)), |page| {
            for (keyword, entries) in [("observes", &protocol.observes), ("reads", &protocol.reads)]
            {
                for line in entries.chunk_by(|a, b| a.binders.is_empty() && b.binders.is_empty()) {
                    page.list(&format!("{keyword} {};", commas(line, each_text)));
                }
            }
            page.variables(&protocol.vars, &protocol.inits);
            if !protocol.actions.is_empty() {
                let actions = commas(&protocol.actions, |action| {
                    applied(&action.name, &action.payload, type_text)
                });
                page.list(&format!("actions {actions};"));
            }
            page.gap();
            page.phases(&protocol.program);
        });
    }

    fn phases(&mut self, phases: &[Phase]) {
        for phase in phases {
            self.mark(phase.span);
            match &phase.kind {
                PhaseKind::Step(block) => self.braces("step", |page| page.block(block)),
                PhaseKind::Repeat(count, body) => {
                    self.braces(&self.led("repeat ", count), |page| page.phases(body))
                }
                PhaseKind::For(binder, body) => {
                    self.braces(&format!("for {}", binder_text(binder)), |page| page.phases(body))
                }
                PhaseKind::Loop(body) => self.braces("loop", |page| page.phases(body)),
                PhaseKind::While(condition, body) => {
                    self.braces(&self.condition("while ", condition), |page| page.phases(body))
                }
                PhaseKind::If(arms, otherwise) => self.if_chain(arms, otherwise, Self::phases),
                PhaseKind::Match(subject, arms) => self.match_arms(subject, arms, Self::phases),
                PhaseKind::Break => self.line("break;"),
                PhaseKind::Let(named, body) => {
                    self.sentence(&format!("let {} = ", name(named)), body)
                }
            }
        }
    }

    fn assigned(&mut self, head: &str, value: &Assigned) {
        match value {
            Assigned::Value(value) => self.sentence(&format!("{head} = "), value),
            Assigned::Any(Some(condition)) => {
                self.sentence(&format!("{head} = any where "), condition)
            }
            Assigned::Any(None) => self.line(&format!("{head} = any;")),
        }
    }

    fn block(&mut self, block: &[Statement]) {
        for statement in block {
            self.mark(statement.span);
            match &statement.kind {
                StatementKind::Assign(place, value) => {
                    self.assigned(&expression_text(place), value)
                }
                StatementKind::Next(place, value) => {
                    self.assigned(&format!("next {}", expression_text(place)), value)
                }
                StatementKind::Emit(action, payload) => {
                    self.line(&format!("emit {};", applied(action, payload, expression_text)));
                }
                StatementKind::Let(named, ty, value) => {
                    self.assigned(&format!("let {}", typed(named, ty.as_ref())), value);
                }
                StatementKind::Destructure(pattern, value) => {
                    self.sentence(&format!("let {} = ", pattern_text(pattern)), value)
                }
                StatementKind::If(arms, otherwise) => self.if_chain(arms, otherwise, Self::block),
                StatementKind::Match(subject, arms) => self.match_arms(subject, arms, Self::block),
                StatementKind::For(binder, body) => {
                    self.braces(&format!("for {}", binder_text(binder)), |page| page.block(body))
                }
                StatementKind::Choose(arms, otherwise) => self.braces("choose", |page| {
                    arms.iter().for_each(|arm| page.alternative(&arm.binders, arm));
                    if !otherwise.is_empty() {
                        page.braces("otherwise =>", |page| page.block(otherwise));
                    }
                }),
            }
        }
    }

    fn alternative(&mut self, binders: &[Binder], arm: &Alternative) {
        if let [binder, inner @ ..] = binders {
            let head = format!("for {}", binder_text(binder));
            return self.braces(&head, |page| page.alternative(inner, arm));
        }
        // In brackets, a guard cannot be taken for a keyword or join the line before.
        let text = self.led("", &arm.guard);
        let is_clear = !["else", "otherwise", "if"].iter().any(|word| text.starts_with(word));
        let head = if is_clear { format!("{text} =>") } else { format!("({text}) =>") };
        self.braces(&head, |page| page.block(&arm.body));
    }

    fn if_chain<T>(
        &mut self,
        arms: &[(Condition, Vec<T>)],
        otherwise: &[T],
        write: fn(&mut Self, &[T]),
    ) {
        for (at, (condition, body)) in arms.iter().enumerate() {
            let head = self.condition(if at == 0 { "if " } else { "else if " }, condition);
            self.braces(&head, |page| write(page, body));
        }
        if !otherwise.is_empty() {
            self.braces("else", |page| write(page, otherwise));
        }
    }

    fn match_arms<T>(&mut self, subject: &Expr, arms: &[Arm<Vec<T>>], write: fn(&mut Self, &[T])) {
        self.braces(&self.led("match ", subject), |page| {
            for arm in arms {
                let head = guarded_text(&arm.pattern, arm.guard.as_ref()) + " =>";
                page.braces(&head, |page| write(page, &arm.body));
            }
        });
    }

    fn condition(&self, lead: &str, condition: &Condition) -> String {
        let Matching { subject, pattern, guard } = match condition {
            Condition::Test(test) => return self.led(lead, test),
            Condition::Let(matching) => &**matching,
        };
        let level = Operator::And.precedence();
        let guard =
            guard.as_ref().map_or(String::new(), |it| format!(" && {}", at_least(level, it)));
        format!("{lead}let {} = {}{guard}", pattern_text(pattern), at_least(level + 1, subject))
    }
}

/// `x: T`, or just `x`.
fn typed(named: &Name, ty: Option<&Type>) -> String {
    name(named) + &ty.map_or(String::new(), |ty| format!(": {}", type_text(ty)))
}

/// A struct or a variant as it is declared.
fn with_fields(head: &Name, fields: &Fields) -> String {
    let named = |field: &Field| typed(&field.name, Some(&field.ty));
    match fields.are_named {
        true => format!("{} {{ {} }}", name(head), commas(&fields.list, named)),
        false => applied(head, &fields.list, |field| type_text(&field.ty)),
    }
}
