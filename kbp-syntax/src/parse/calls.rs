//! Built-in functions, uses of a `def`, and what follows `Agent.`.

use kbp_model::source::Diagnostic;
use kbp_model::tree::{
    Attitude, Constructor, Expr, ExprKind, Extreme, Fold, Method, Modality, Name, Parts, Past,
    Sharing,
};

use super::{Parse, Parser, Reported, habits, iterators};
use crate::tokens::Kind;
use crate::wording::{
    METHODS, YIELDING, counted, did_you_mean, foreign_function, listed, mistake, usage,
};

const FOLDS: [Fold; 6] = [
    Fold::Forall,
    Fold::Exists,
    Fold::Count,
    Fold::Sum,
    Fold::Extreme(Extreme::Min),
    Fold::Extreme(Extreme::Max),
];

const VALUE_METHODS: [Method; 5] =
    [Method::IsSome, Method::IsNone, Method::Unwrap, Method::UnwrapOr, Method::Len];

fn attitude(name: &Name) -> Option<Attitude> {
    [
        Attitude::Knows,
        Attitude::Possible,
        Attitude::KnowsWhether,
        Attitude::KnowsValue,
        Attitude::Known,
    ]
    .into_iter()
    .find(|attitude| attitude.keyword() == name.text)
}

fn sharing(name: &Name) -> Option<Sharing> {
    [Sharing::Everyone, Sharing::Common, Sharing::Distributed]
        .into_iter()
        .find(|sharing| sharing.keyword() == name.text)
}

impl Parser<'_> {
    /// The parentheses after `name`.
    pub(super) fn call(&mut self, name: Name) -> Parse<ExprKind> {
        let has_binder = self.siblings(self.at + 1).nth(1).is_some_and(|token| token.is("in"));
        let fold = FOLDS.into_iter().find(|fold| fold.keyword() == name.text);
        match fold {
            Some(fold) if has_binder => return self.group("(", |parser| parser.fold(fold)),
            Some(Fold::Extreme(_)) => {}
            Some(_) => {
                let message = format!("`{}` needs a variable and its range", name.text);
                return Err(self.report(mistake(name.span, message, usage(&name.text))));
            }
            None if has_binder => return Err(self.unknown_fold(&name)),
            None => {}
        }
        let arguments = self.optional_list(Self::expr)?;
        let word = name.text.as_str();
        if YIELDING.iter().any(|known| known.0 == word) && self.declared.defs.contains(word) {
            return Ok(ExprKind::Call(name, arguments));
        }
        let pasts = [Past::Initially, Past::Previous, Past::Once, Past::Historically];
        if let Some(past) = pasts.into_iter().find(|past| past.keyword() == word) {
            return self.exactly(&name, arguments).map(|[it]| ExprKind::Past(past, it));
        }
        if let Some(modality) =
            [Modality::Can, Modality::Must].into_iter().find(|it| it.keyword() == word)
        {
            return self.exactly(&name, arguments).map(|[it]| ExprKind::Modal(modality, it));
        }
        if let Some(attitude) = attitude(&name) {
            let [formula] = self.exactly(&name, arguments)?;
            return Ok(ExprKind::Knows(attitude, None, formula));
        }
        if let Some(sharing) = sharing(&name) {
            let [group, formula] = self.exactly(&name, arguments)?;
            return Ok(ExprKind::Group(sharing, group, formula));
        }
        if let Some(Fold::Extreme(extreme)) = fold {
            if arguments.len() < 2 {
                return Err(self.wrong_count(&name, "2 or more arguments", arguments.len()));
            }
            return Ok(ExprKind::Extreme(extreme, arguments));
        }
        Ok(match (name.text.as_str(), arguments.len()) {
            ("always", _) => self.exactly(&name, arguments).map(|[it]| ExprKind::Always(it))?,
            ("eventually", _) => {
                self.exactly(&name, arguments).map(|[it]| ExprKind::Eventually(it))?
            }
            ("until", _) => self.exactly(&name, arguments).map(|[a, b]| ExprKind::Until(a, b))?,
            ("since", _) => self.exactly(&name, arguments).map(|[a, b]| ExprKind::Since(a, b))?,
            ("Some", _) => {
                let [value] = self.exactly(&name, arguments)?;
                ExprKind::Construct(Constructor::Some, Parts::Positional(vec![*value]))
            }
            ("next", 1) => self.exactly(&name, arguments).map(|[it]| ExprKind::Next(None, it))?,
            ("next", 2) => {
                self.exactly(&name, arguments).map(|[ticks, it]| ExprKind::Next(Some(ticks), it))?
            }
            ("next", found) => return Err(self.wrong_count(&name, "1 or 2 arguments", found)),
            _ => ExprKind::Call(name, arguments),
        })
    }

    fn exactly<const N: usize>(&mut self, name: &Name, given: Vec<Expr>) -> Parse<[Box<Expr>; N]> {
        match <[Expr; N]>::try_from(given) {
            Ok(arguments) => Ok(arguments.map(Box::new)),
            Err(given) => Err(self.wrong_count(name, &counted(N, "argument"), given.len())),
        }
    }

    fn wrong_count(&mut self, name: &Name, wanted: &str, found: usize) -> Reported {
        let message = format!("`{}` takes {wanted}, found {found}", name.text);
        self.report(mistake(self.since(name.span), message, usage(&name.text)))
    }

    fn unknown_fold(&mut self, name: &Name) -> Reported {
        let folds = FOLDS.map(Fold::keyword);
        let help = foreign_function(&name.text)
            .or_else(|| did_you_mean(&name.text, folds))
            .unwrap_or_else(|| format!("only {} do", listed(folds, "and")));
        self.refuse(name.span, &format!("`{}` does not range over a variable", name.text), &help)
    }

    fn fold(&mut self, fold: Fold) -> Parse<ExprKind> {
        let binder = self.binder()?;
        let keyword = fold.keyword();
        let filter = if self.is("where") { " if condition" } else { "" };
        self.expect_in(",", &format!("{keyword}({} in …{filter}, expression)", binder.name.text))?;
        if self.second().is("in") {
            let outer = if fold == Fold::Count { "sum" } else { keyword };
            let help = format!("nest them: `{outer}(i in 0..N, {keyword}(j in 0..N, …))`");
            let message = format!("`{keyword}` ranges over one variable");
            return Err(self.refuse(self.peek().span, &message, &help));
        }
        let body = self.expr()?;
        self.eat(",");
        Ok(ExprKind::Fold(fold, Box::new(binder), Box::new(body)))
    }

    /// What follows the dot after an agent or a value.
    pub(super) fn member(&mut self, agent: Expr) -> Parse<ExprKind> {
        if self.peek().kind == Kind::Literal {
            return self.numbered_fields(agent);
        }
        let agent = Box::new(agent);
        let name = self.name("a name after `.`")?;
        if !self.is("(") {
            return Ok(ExprKind::Field(agent, name));
        }
        if let Some(attitude) = attitude(&name) {
            let arguments = self.optional_list(Self::expr)?;
            let [formula] = self.exactly(&name, arguments)?;
            return Ok(ExprKind::Knows(attitude, Some(agent), formula));
        }
        if let Some(method) = VALUE_METHODS.into_iter().find(|it| it.keyword() == name.text) {
            let arguments = self.optional_list(Self::expr)?;
            if method == Method::UnwrapOr {
                let [default] = self.exactly(&name, arguments)?;
                return Ok(ExprKind::Method(method, agent, Some(default)));
            }
            return self.exactly(&name, arguments).map(|[]| ExprKind::Method(method, agent, None));
        }
        if iterators::METHODS.contains(&name.text.as_str()) {
            return Err(self.refuse_iterator(*agent, name));
        }
        if name.text != "does" && name.text != "did" {
            return Err(self.report(unknown_method(&name)));
        }
        self.group("(", |parser| {
            let action = parser.action_name()?;
            let payload = parser.is("(").then(|| parser.optional_list(Self::expr)).transpose()?;
            parser.eat(",");
            Ok(match name.text.as_str() {
                "does" => ExprKind::Does(agent, action, payload),
                _ => ExprKind::Did(agent, action, payload),
            })
        })
    }

    pub(super) fn action_name(&mut self) -> Parse<Name> {
        let name = self.name("the name of an action")?;
        if !self.eat("::") {
            return Ok(name);
        }
        let action = self.name("the name of an action")?;
        let help = format!("write `{}`", action.text);
        self.refuse(self.since(name.span), "an action is named without a path", &help);
        Ok(action)
    }
}

fn unknown_method(name: &Name) -> Diagnostic {
    let methods = METHODS.iter().copied();
    let others = VALUE_METHODS.map(Method::keyword);
    let help = (habits::method(&name.text).map(str::to_owned))
        .or_else(|| did_you_mean(&name.text, methods.clone().chain(others)))
        .or_else(|| usage(&name.text).or_else(|| foreign_function(&name.text)))
        .unwrap_or_else(|| {
            let (agents, values) = (listed(methods, "and"), listed(others, "and"));
            format!("an agent has {agents}; options and arrays have {values}")
        });
    Diagnostic::new(name.span, format!("there is no method `{}`", name.text)).help(help)
}
