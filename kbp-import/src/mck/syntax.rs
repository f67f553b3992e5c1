//! The grammar of MCK.

use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{Fold, Modality, Name, Operator, Sharing, View};

use super::script::{
    Agent, Branch, Kind, Length, Protocol, Script, Spec, Start, Statement, Values, Variable,
};
use crate::Result;
use crate::lex::{self, Token};
use crate::term::{Form, Members, Range, STRATEGIES, Term};
use crate::tokens::Tokens;

const RESERVED: &[&str] = &[
    "True",
    "False",
    "Knows",
    "Forall",
    "Exists",
    "neg",
    "xor",
    "in",
    "begin",
    "end",
    "if",
    "fi",
    "then",
    "else",
    "do",
    "od",
    "for",
    "while",
    "skip",
    "break",
    "otherwise",
    "where",
    "observable",
    "type",
    "define",
    "init_cond",
    "agent",
    "transitions",
    "fairness",
    "protocol",
];

/// What later versions of MCK have, by the word that shows it.
const UNSUPPORTED: [(&str, &str); 5] = [
    ("template", "`template` variables"),
    ("require", "`require` clauses"),
    ("gfp", "`gfp` formulas"),
    ("Prob", "probabilities"),
    ("Prior", "probabilities"),
];

pub fn parse(tokens: &Tokens<'_>) -> Result<Script> {
    let parsed = tokens.finish(grammar::script(tokens), |before, found| match (before, found) {
        (_, "=") => "equality is written `==`, and an assignment `:=`",
        ("[", _) | (_, "[") => "branches are separated by `[]`, with no `;` before it",
        (_, "") => "close each `begin` with `end`, each `if` with `fi`, and each `do` with `od`",
        (_, "and" | "or") => r"the connectives are `neg`, `/\`, `\/`, `xor`, `=>` and `<=>`",
        _ => "look for a missing `;` or bracket just before this",
    });
    parsed.map_err(|mistake| tokens.list().iter().find_map(unsupported).unwrap_or(mistake))
}

fn unsupported(token: &Token<'_>) -> Option<Diagnostic> {
    let (_, what) = UNSUPPORTED.iter().find(|known| known.0 == token.text)?;
    let mistake = Diagnostic::new(token.span, format!("kbp does not support MCK's {what}"));
    Some(mistake.help(
        "remove it; a protocol can test `Knows Self p` directly, and `CK` is common knowledge",
    ))
}

/// The view and the algorithm of a word such as `spec_spr_xn`.
fn spec_heading(token: Token<'_>) -> Option<(View, &str)> {
    let rest = token.text.strip_prefix("spec_")?;
    let (view, algorithm) = rest.split_once('_').unwrap_or((rest, ""));
    let views = [("obs", View::Observation), ("clk", View::Clock), ("spr", View::Recall)];
    Some((views.iter().find(|known| known.0 == view)?.1, algorithm))
}

fn quoted(token: Token<'_>) -> Option<Name> {
    (token.kind == lex::Kind::Quoted)
        .then(|| Name { text: token.text.trim_matches('"').into(), span: token.span })
}

/// Adds one item to a script.
type Item = Box<dyn FnOnce(&mut Script)>;

fn item(add: impl FnOnce(&mut Script) + 'static) -> Item {
    Box::new(add)
}

peg::parser! {
    grammar grammar<'t>() for Tokens<'t> {
        pub rule script() -> Script = items:entry()* {
            let mut script = Script::default();
            items.into_iter().for_each(|add| add(&mut script));
            script
        }

        rule entry() -> Item
            = quiet!{"KBP_semantics"} "=" view:("clk" { View::Clock } / "spr" { View::Recall })
              { item(move |script| script.semantics = Some(view)) }
            / quiet!{"type"} name:name() "=" "{" values:values() "}" { item(|script| script.types.push((name, values))) }
            / define:define() { item(|script| script.defines.push(define)) }
            / "init_cond" "=" condition:formula(true) { item(|script| script.initial.push(condition)) }
            / "agent" name:name() protocol:string() "(" arguments:(place() ** ",") ")"
              { item(|script| script.agents.push(Agent { name, protocol, arguments })) }
            / "transitions" body:block() { item(|script| script.transitions.push(body)) }
            / quiet!{"fairness"} "=" condition:formula(true) { item(|script| script.fairness.push(condition)) }
            / spec:spec() { item(|script| script.specs.push(spec)) }
            / protocol:protocol() { item(|script| script.protocols.push(protocol)) }
            / variable:variable() { item(|script| script.variables.push(variable)) }

        rule values() -> Values
            = low:integer() ".." high:integer() { Values::Range(low, high) }
            / words:(name() ++ ",") { Values::Words(words) }

        rule variable() -> Variable
            = from:position!() name:name() ":" observable:quiet!{"observable"}? element:type_name()
              lengths:(quiet!{"["} length:length() "]" { length })* span:since(from)
            { Variable { name, is_observable: observable.is_some(), element, lengths, span } }

        rule type_name() -> Name = !"template" name:quiet!{name()} { name } / expected!("a type")

        rule length() -> Length
            = count:number() { Length::Number(count) } / name:name() { Length::Type(name) } / { Length::Open }

        rule define() -> (Name, Term) = quiet!{"define"} name:name() "=" body:formula(true) { (name, body) }

        rule spec() -> Spec
            = from:position!() heading:(#{|input, at| input.take(at, spec_heading)} / expected!("a spec"))
              bound:(only(heading.1.contains("bmc")) bound:number() { Some(bound) } / only(!heading.1.contains("bmc")) quiet!{number()}? { None })
              "=" label:quiet!{string()}? formula:(only(heading.1 == "xn") formula:later() { formula } / only(heading.1 != "xn") formula:formula(true) { formula })
              span:since(from)
            { Spec { view: heading.0, bound, label: label.map(|label| label.text), formula, span } }

        // In an `_xn` spec, a leading `X` covers all the rest.
        rule later() -> Term
            = term(<quiet!{"X"} !operator() ticks:ticks() inner:nested(<later()>) { Form::Next(ticks, Box::new(inner)) }>)
            / !("X" !operator()) formula:formula(true) { formula }

        rule protocol() -> Protocol
            = "protocol" name:string() "(" parameters:(variable() ** ",") ")" locals:variable()* early:define()*
              start:start() late:define()* body:block()
            { Protocol { name, parameters, locals, defines: early.into_iter().chain(late).collect(), start, body } }

        rule start() -> Start
            = ("where" / "init_cond" "=") start:("all_init" { Start::FirstValues } / condition:formula(true) { Start::Where(condition) })
              { start }
            / { Start::Any }

        // Statements.

        rule block() -> Statement = spanned(<sequence()>)

        rule sequence() -> Kind = "begin" parts:(statement() ** ";") quiet!{";"}? "end" { Kind::Sequence(parts) }

        rule statement() -> Statement = nested(<spanned(<kind()>)>)

        rule kind() -> Kind
            = &quiet!{"begin"} kind:sequence() { kind }
            / quiet!{"skip"} { Kind::Skip }
            / quiet!{"if"} kind:conditional() { kind }
            / quiet!{"do"} branches:(branch() ++ separator()) exit:(separator() "break" "->" exit:statement() { Box::new(exit) })? "od"
              { Kind::Do(branches, exit) }
            / quiet!{"while"} guard:formula(true) "do" body:statement() { Kind::Do(vec![Branch { guard: Some(guard), body }], None) }
            / quiet!{"for"} variable:name() "in" range:range(&variable) "do" body:statement() { Kind::For(range, Box::new(body)) }
            / quiet!{"[" "["} places:(place() ++ ",") "|" condition:formula(true) "]" "]" { Kind::Relation(places, condition) }
            / quiet!{"<<"} kind:atomic() ">>" { kind }
            / &quiet!{name()} assignment:assignment() { Kind::Assign(assignment.0, assignment.1) }
            / expected!("a statement")

        rule conditional() -> Kind = guard:guard() kind:(
            "->" body:statement() rest:(separator() branch:branch() { branch })* "fi" { (body, rest) }
            / only(guard.is_some()) "then" body:statement() rest:("else" body:statement() { Branch { guard: None, body } })?
              { (body, rest.into_iter().collect()) }
        ) { Kind::If([Branch { guard, body: kind.0 }].into_iter().chain(kind.1).collect()) }

        rule separator() = quiet!{"[" "]"} / expected!("[]")

        rule branch() -> Branch = guard:guard() "->" body:statement() { Branch { guard, body } }

        rule guard() -> Option<Term> = quiet!{"otherwise"} { None } / guard:formula(true) { Some(guard) }

        rule atomic() -> Kind
            = action:name() &("|" / ">>") assignments:("|" list:(assignment() ** ",") { list })?
              { Kind::Act(Some(action).filter(|action| action.text != "nil"), assignments.unwrap_or_default()) }
            / target:place() kind:(
                "." "write" "(" value:formula(true) ")" { (true, value) }
                / ":=" source:place() "." "read" "(" ")" { (false, source) }
              ) { if kind.0 { Kind::Write(target, kind.1) } else { Kind::Act(None, vec![(target, kind.1)]) } }

        rule assignment() -> (Term, Term) = place:place() ":=" value:formula(true) { (place, value) }

        // Formulas, from the loosest operator to the tightest. Directly inside `A( )` or `E( )`,
        // `U` is looser than all of them; elsewhere it is `tight`.

        rule formula(tight: bool) -> Term = mixed(
            <quiet!{"=>" { Operator::Implies } / "<=>" { Operator::Iff }}>,
            <mixed(<quiet!{r"\/" { Operator::Or } / "xor" { Operator::Xor }}>, <mixed(<quiet!{r"/\" { Operator::And }}>, <until(tight)>)>)>
        )

        rule until(tight: bool) -> Term
            = first:prefixed() then:(only(tight) quiet!{"U"} then:nested(<until(true)>) { then })? { until(first, then) }

        rule prefixed() -> Term = term(<prefix()>) / comparison()

        rule prefix() -> Form = !(quiet!{[_]} operator()) form:(
            quiet!{"neg" / "not"} inner:inner() { Form::Not(inner) }
            / quiet!{"Knows"} agent:name() inner:inner() { Form::Knows(agent, inner) }
            / quiet!{"CK"} members:members() inner:inner() { Form::Group(Sharing::Common, members, inner) }
            / fold:quiet!{"Forall" { Fold::Forall } / "Exists" { Fold::Exists }} variable:name() ":" range:range(&variable) inner:inner()
              { Form::Quantified(fold, Box::new(range), inner) }
            / quiet!{"X"} ticks:ticks() inner:inner() { Form::Next(ticks, inner) }
            / quiet!{"G"} inner:inner() { Form::Always(inner) }
            / quiet!{"F"} inner:inner() { Form::Eventually(inner) }
            / modality:quiet!{"A" { Modality::Must } / "E" { Modality::Can }} path:path() { Form::Modal(modality, path) }
            / modality:quiet!{&("AX" / "AG" / "AF") { Modality::Must } / &("EX" / "EG" / "EF") { Modality::Can }} path:term(<branching()>)
              { Form::Modal(modality, Box::new(path)) }
            / quiet!{"<<"} "{" (name() ** ",") "}" ">>" inner() { Form::Undecidable(STRATEGIES) }
        ) { form }

        rule branching() -> Form
            = quiet!{"AX" / "EX"} ticks:ticks() inner:inner() { Form::Next(ticks, inner) }
            / quiet!{"AG" / "EG"} inner:inner() { Form::Always(inner) }
            / quiet!{"AF" / "EF"} inner:inner() { Form::Eventually(inner) }

        rule path() -> Box<Term>
            = path:bracketed(<first:formula(false) then:(quiet!{"U"} then:formula(true) { then })? { until(first, then) }>) { Box::new(path) }
            / !"(" path:inner() { path }

        rule inner() -> Box<Term> = inner:nested(<prefixed()>) { Box::new(inner) }

        rule ticks() -> i64 = quiet!{"^"} ticks:number() { ticks } / ticks:quiet!{number()} !operator() { ticks } / { 1 }

        // What shows that the token before is a value, and no operator or count.
        rule operator() = quiet!{ relation() {} / "+" / "-" / "in" / "." }

        rule members() -> Members = quiet!{"{"} names:(name() ++ ",") "}" { Members::Listed(names) } / { Members::All }

        rule range(variable: &Name) -> Range
            = ty:name() protocol:quiet!{"(" protocol:string()? ")" { protocol } / ":" protocol:string() { Some(protocol) }}?
            { Range { variable: variable.clone(), ty, protocol: protocol.flatten() } }

        rule comparison() -> Term = from:position!() left:sum() right:right_side()? span:since(from) {
            match right {
                Some(complete) => Term::new(complete(Box::new(left)), span),
                None => left,
            }
        }

        rule right_side() -> RightSide
            = operator:relation() right:sum() { right_side(move |left| Form::Chain(left, vec![(operator, right)])) }
            / quiet!{"in"} "{" first:sum() side:(
                ".." high:sum() { Ok(high) } / rest:("," member:sum() { member })* { Err(rest) }
              ) "}" {
                right_side(|left| match side {
                    Ok(high) => Form::InRange(left, Box::new(first), Box::new(high)),
                    Err(rest) => Form::InSet(left, [first].into_iter().chain(rest).collect()),
                })
              }

        rule relation() -> Operator = quiet!{
            "==" { Operator::Eq } / "/=" { Operator::Ne } / "<" { Operator::Lt }
            / "<=" { Operator::Le } / ">" { Operator::Gt } / ">=" { Operator::Ge }
        }

        rule sum() -> Term
            = first:operand() rest:(operator:quiet!{"+" { Operator::Add } / "-" { Operator::Sub }} term:operand() { (operator, term) })*
            { Term::chain(first, rest) }

        rule operand() -> Term
            = &quiet!{"("} term:bracketed(<formula(true)>) { term }
            / term(<quiet!{"True" { Form::Bool(true) } / "False" { Form::Bool(false) } / number:integer() { Form::Int(number) }}>)
            / &quiet!{name()} term:indexed(<reference()>) { term }
            / expected!("a value")

        rule reference() -> Form = word:name() member:(quiet!{"."} member:name() { member })? {
            match member {
                Some(member) => Form::Member(word, member),
                None => Form::Word(word),
            }
        }

        rule place() -> Term = indexed(<word:name() { Form::Word(word) }>)

        rule indexed(head: rule<Form>) -> Term
            = head:term(<head()>) suffixes:(from:position!() index:suffix() span:since(from) { (index, span) })* tokens:tokens() {?
                tokens.fold(head, suffixes, |base, (index, span)| match index {
                    Some(index) => (Form::Index(base, Box::new(index)), span),
                    None => (Form::Primed(base), span),
                })
            }

        rule suffix() -> Option<Term>
            = quiet!{"[" !"]"} index:nested(<sum()>) "]" { Some(index) } / quiet!{"'"} { None }

        // Small parts.

        rule mixed(operator: rule<Operator>, term: rule<Term>) -> Term
            = first:term() rest:(operator:operator() next:term() { (operator, next) })* tokens:tokens() {? tokens.mixed(first, rest) }

        rule name() -> Name = #{|input, at| input.name(at, RESERVED)} / expected!("a name")

        rule string() -> Name = #{|input, at| input.take(at, quoted)} / expected!("a string")

        rule number() -> i64 = #{|input, at| input.number(at)} / expected!("a number")

        rule integer() -> i64 = quiet!{"-"} number:number() { -number } / number()

        rule bracketed(inner: rule<Term>) -> Term
            = from:position!() "(" inner:nested(<inner()>) ")" span:since(from) { Term { span, ..inner } }

        rule term(form: rule<Form>) -> Term = from:position!() form:form() span:since(from) { Term::new(form, span) }

        rule spanned(kind: rule<Kind>) -> Statement = from:position!() kind:kind() span:since(from) { Statement { kind, span } }

        rule nested<T>(inner: rule<T>) -> T
            = #{|input, at| input.enter(at)} inner:inner()? inner:#{|input, at| input.leave(at, inner)} { inner }

        rule since(from: usize) -> Span = #{|input, at| input.since(from, at)}

        rule only(allowed: bool) = quiet!{ {? allowed.then_some(()).ok_or("") } }

        rule tokens() -> &'input Tokens<'t> = #{|input, at| peg::RuleResult::Matched(at, input)}
    }
}

/// Makes a comparison of its left side.
type RightSide = Box<dyn FnOnce(Box<Term>) -> Form>;

fn right_side(complete: impl FnOnce(Box<Term>) -> Form + 'static) -> RightSide {
    Box::new(complete)
}

fn until(first: Term, then: Option<Term>) -> Term {
    let Some(then) = then else { return first };
    let span = first.span.to(then.span);
    Term::new(Form::Until(Box::new(first), Box::new(then)), span)
}
