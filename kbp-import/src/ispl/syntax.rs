//! The grammar of ISPL.

use kbp_model::source::Span;
use kbp_model::tree::{Modality, Name, Operator, Sharing};

use super::grouping::{self, Grouping, Infix, Operand, Prefix};
use crate::Result;
use crate::term::{Form, Members, STRATEGIES, Temporal, Term};
use crate::tokens::Tokens;

/// MCMAS also reserves its operators, such as `A` and `K`. We need not.
const RESERVED: &[&str] = &["end", "if", "and", "or", "true", "false", "Other"];
const OBLIGATIONS: &str = "kbp does not decide formulas about obligations";
const DYNAMIC_LOGIC: &str = "kbp does not decide formulas of dynamic logic";

pub struct Model {
    /// Whether each variable has evolution lines of its own.
    pub is_single_assignment: bool,
    pub agents: Vec<Agent>,
    pub propositions: Vec<(Name, Term)>,
    pub initial: Term,
    pub groups: Vec<(Name, Vec<Name>)>,
    pub fairness: Vec<Term>,
    pub formulas: Vec<Formula>,
}

pub struct Formula {
    pub term: Term,
    /// Under `CTL*`: how the usual precedence would group it.
    pub usual: Option<Term>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Logic {
    Ctl,
    Ltl,
    CtlStar(Grouping),
}

pub struct Agent {
    pub name: Name,
    /// The environment's variables that this agent alone is said to observe.
    pub lobsvars: Vec<Name>,
    /// The environment's variables that all observe.
    pub obsvars: Vec<Variable>,
    pub vars: Vec<Variable>,
    pub red: Option<Term>,
    pub actions: Vec<Name>,
    pub protocol: Protocol,
    pub evolution: Vec<Evolution>,
}

pub struct Variable {
    pub name: Name,
    pub domain: Domain,
    /// From the name to the end of the type.
    pub span: Span,
}

pub enum Domain {
    Boolean,
    Range(i64, i64),
    Words(Vec<Name>),
}

#[derive(Default)]
pub struct Protocol {
    /// The section's heading.
    pub span: Span,
    pub lines: Vec<(Term, Vec<Name>)>,
    pub other: Option<Vec<Name>>,
}

pub struct Evolution {
    /// It should be `x = value`, or several of those with `and`.
    pub result: Term,
    pub condition: Term,
}

pub fn parse(tokens: &Tokens<'_>) -> Result<Model> {
    tokens.finish(grammar::model(tokens), |before, found| match (before, found) {
        ("", _) => "an ISPL file starts with `Semantics` or `Agent`",
        ("=", "=") => "equality is written `=`",
        ("&", "&") | ("|", "|") | ("not", _) => "the connectives are `and`, `or` and `!`",
        ("/", "/" | "*") | (_, "/") => "a comment starts with `--`",
        ("G" | "F" | "X", _) | (_, "U") => "outside `A(p U q)` and `E(p U q)`, path operators need `LTL` or `CTL*` before the formula",
        (_, "") => "close each section with `end` and its name; the last section is `Formulae`",
        _ => "look for a missing `;` or bracket just before this, or a section out of its order",
    })
}

peg::parser! {
    grammar grammar<'t>() for Tokens<'t> {
        pub rule model() -> Model
            = single:semantics()? agents:agent()+
              propositions:section("Evaluation", <proposition()*>)?
              initial:section("InitStates", <terminated(<condition()>)>)
              groups:section("Groups", <group()*>)?
              fairness:section("Fairness", <terminated(<formula(Logic::Ctl)>)*>)?
              formulas:section("Formulae", <terminated(<claim()>)*>)?
            {
                Model {
                    is_single_assignment: single.unwrap_or(false),
                    agents,
                    propositions: propositions.unwrap_or_default(),
                    initial,
                    groups: groups.unwrap_or_default(),
                    fairness: fairness.unwrap_or_default(),
                    formulas: formulas.unwrap_or_default(),
                }
            }

        rule semantics() -> bool
            = "Semantics" "=" single:(("SingleAssignment" / "SA") { true } / ("MultiAssignment" / "MA") { false }) ";"
            { single }

        rule agent() -> Agent
            = "Agent" name:name()
              lobsvars:("Lobsvars" "=" names:set() ";" { names })?
              obsvars:section("Obsvars", <variable()*>)?
              vars:section("Vars", <variable()*>)?
              red:section("RedStates", <terminated(<condition()>)?>)?
              actions:("Actions" "=" names:set() ";" { names })?
              protocol:protocol()?
              evolution:section("Evolution", <evolution()*>)?
              "end" "Agent"
            {
                Agent {
                    name,
                    lobsvars: lobsvars.unwrap_or_default(),
                    obsvars: obsvars.unwrap_or_default(),
                    vars: vars.unwrap_or_default(),
                    red: red.flatten(),
                    actions: actions.unwrap_or_default(),
                    protocol: protocol.unwrap_or_default(),
                    evolution: evolution.unwrap_or_default(),
                }
            }

        rule variable() -> Variable
            = from:position!() name:name() ":" domain:domain() span:since(from) ";"
            { Variable { name, domain, span } }

        rule domain() -> Domain
            = "boolean" { Domain::Boolean }
            / low:integer() ".." high:integer() { Domain::Range(low, high) }
            / words:some() { Domain::Words(words) }

        rule protocol() -> Protocol
            = from:position!() "Protocol" span:since(from) ":"
              lines:(condition:condition() ":" actions:some() ";" { (condition, actions) })*
              other:("Other" ":" actions:some() ";" { actions })?
              "end" "Protocol"
            { Protocol { span, lines, other } }

        rule evolution() -> Evolution
            = result:condition() "if" condition:condition() ";" { Evolution { result, condition } }

        rule proposition() -> (Name, Term) = name:name() "if" body:condition() ";" { (name, body) }

        rule group() -> (Name, Vec<Name>) = name:name() "=" members:some() ";" { (name, members) }

        // Conditions and values, from the loosest operator to the tightest.

        rule condition() -> Term = joined("or", Operator::Or, <joined("and", Operator::And, <negation()>)>)

        rule negation() -> Term
            = term(<quiet!{"!"} inner:nested(<negation()>) { Form::Not(Box::new(inner)) }>)
            / left:bits() right:(operator:relation() right:bits() { (operator, right) })?
              { Term::chain(left, right.into_iter().collect()) }

        rule relation() -> Operator = quiet!{
            "=" { Operator::Eq } / ("<>" / "!=") { Operator::Ne } / "<" { Operator::Lt }
            / "<=" { Operator::Le } / ">" { Operator::Gt } / ">=" { Operator::Ge }
        }

        rule bits() -> Term
            = first:conjunction()
              rest:(operator:quiet!{"|" { Operator::Or } / "^" { Operator::Xor }} term:conjunction() { (operator, term) })*
              tokens:tokens() {? tokens.mixed(first, rest) }

        rule conjunction() -> Term = joined("&", Operator::And, <complement()>)

        rule complement() -> Term
            = term(<quiet!{"~"} inner:nested(<complement()>) { Form::Not(Box::new(inner)) }>) / sum()

        rule sum() -> Term
            = first:product()
              rest:(operator:quiet!{"+" { Operator::Add } / "-" { Operator::Sub }} term:product() { (operator, term) })*
            { Term::chain(first, rest) }

        rule product() -> Term
            = first:operand()
              rest:(operator:quiet!{"*" { Operator::Mul } / "/" { Operator::Div }} term:operand() { (operator, term) })*
            { Term::chain(first, rest) }

        rule operand() -> Term
            = bracketed(<condition()>)
            / term(<quiet!{"-"} inner:nested(<operand()>) { Form::Negate(Box::new(inner)) }>)
            / term(<number:quiet!{number()} { Form::Int(number) }>)
            / atom()

        rule atom() -> Term = term(<
            quiet!{"true"} { Form::Bool(true) }
            / quiet!{"false"} { Form::Bool(false) }
            / word:name() member:(quiet!{"."} member:name() { member })? {
                match member {
                    Some(member) => Form::Member(word, member),
                    None => Form::Word(word),
                }
            }
        >)

        // Formulas. Outside CTL, path operators may stand anywhere.

        rule claim() -> Formula
            = &quiet!{"CTL" "*"} usual:&starred(Grouping::Usual)? term:starred(Grouping::Mcmas) { Formula { term, usual } }
            / term:(
                from:position!() quiet!{"LTL"} inner:formula(Logic::Ltl) span:since(from) { Term { span, ..inner } }
                / term(<quiet!{"LDL" / "CDL" "*"} dynamic()+ { Form::Undecidable(DYNAMIC_LOGIC) }>)
                / formula(Logic::Ctl)
              ) { Formula { term, usual: None } }

        rule starred(grouping: Grouping) -> Term
            = from:position!() "CTL" "*" inner:formula(Logic::CtlStar(grouping)) span:since(from) { Term { span, ..inner } }

        // Inside brackets, dynamic logic has a `;` of its own.
        rule dynamic()
            = ("(" / "[" / "<") nested(<(dynamic() / ";")* { true }>) (")" / "]" / ">")
            / !("(" / "[" / "<" / ")" / "]" / ">" / ";" / "end") quiet!{[_]}

        rule formula(logic: Logic) -> Term
            = grouping:quiet!{ {? if let Logic::CtlStar(grouping) = logic { Ok(grouping) } else { Err("") } } }
              from:position!() first:run(logic) rest:(infix:infix() next:run(logic) { (infix, next) })* span:since(from) tokens:tokens()
              {? grouping::group(grouping, first, rest).map_or_else(|| tokens.overflow(span), Ok) }
            / only(!matches!(logic, Logic::CtlStar(_))) term:joined("->", Operator::Implies,
                <joined("or", Operator::Or, <joined("and", Operator::And, <until(logic)>)>)>) { term }

        rule run(logic: Logic) -> Operand
            = prefixes:(from:position!() prefix:path_prefix() span:since(from) { (prefix, span) })* term:prefixed(logic) { (prefixes, term) }

        // Before one of these tokens, a letter is a name.
        rule path_prefix() -> Prefix = quiet!{
            prefix:("!" { Prefix::Not } / modality:modality() { Prefix::Modal(modality) } / operator:temporal() { Prefix::Temporal(operator) })
            !("." / ";" / ")" / infix()) { prefix }
        }

        rule infix() -> Infix = quiet!{
            "and" { Infix::Connective(Operator::And) } / "or" { Infix::Connective(Operator::Or) }
            / "->" { Infix::Connective(Operator::Implies) } / "U" { Infix::Until }
        }

        rule until(logic: Logic) -> Term
            = first:prefixed(logic) rest:(only(logic != Logic::Ctl) quiet!{"U"} term:prefixed(logic) { term })* tokens:tokens() {?
                tokens.fold(first, rest, |first, then| {
                    let end = then.span;
                    (Form::Until(first, Box::new(then)), end)
                })
            }

        rule prefixed(logic: Logic) -> Term = term(<prefix(logic)>) / bracketed(<formula(logic)>) / atom()

        rule prefix(logic: Logic) -> Form
            = quiet!{"!"} inner:nested(<until(logic)>) { Form::Not(Box::new(inner)) }
            / from:position!() operator:branching() inner:inner(logic) span:since(from)
              { Term::branching(operator.0, operator.1(inner), span) }
            / only(logic != Logic::Ctl) operator:temporal() inner:inner(logic) { operator(inner) }
            / only(logic != Logic::Ctl) modality:modality() inner:inner(logic) { Form::Modal(modality, inner) }
            / only(logic == Logic::Ctl) modality:modality() path:term(<bracketed_until()>) { Form::Modal(modality, Box::new(path)) }
            / quiet!{"K"} known:known(logic) { Form::Knows(known.0, known.1) }
            / sharing:sharing() known:known(logic) { Form::Group(sharing, Members::Named(known.0), known.1) }
            / quiet!{"O"} known(logic) { Form::Undecidable(OBLIGATIONS) }
            / quiet!{"<"} name() ">" (temporal() inner(logic) {} / bracketed_until() {}) { Form::Undecidable(STRATEGIES) }

        rule inner(logic: Logic) -> Box<Term> = inner:nested(<prefixed(logic)>) { Box::new(inner) }

        rule bracketed_until() -> Form
            = "(" first:nested(<formula(Logic::Ctl)>) "U" then:nested(<formula(Logic::Ctl)>) ")"
            { Form::Until(Box::new(first), Box::new(then)) }

        rule known(logic: Logic) -> (Name, Box<Term>)
            = "(" who:name() "," fact:nested(<formula(logic)>) ")" { (who, Box::new(fact)) }

        rule modality() -> Modality = quiet!{ "A" { Modality::Must } / "E" { Modality::Can } }

        rule temporal() -> Temporal = quiet!{
            "G" { Form::Always as Temporal } / "F" { Form::Eventually as Temporal } / "X" { next as Temporal }
        }

        rule branching() -> (Modality, Temporal) = quiet!{
            "AG" { (Modality::Must, Form::Always as Temporal) }
            / "AF" { (Modality::Must, Form::Eventually as Temporal) }
            / "AX" { (Modality::Must, next as Temporal) }
            / "EG" { (Modality::Can, Form::Always as Temporal) }
            / "EF" { (Modality::Can, Form::Eventually as Temporal) }
            / "EX" { (Modality::Can, next as Temporal) }
        }

        rule sharing() -> Sharing = quiet!{
            "GK" { Sharing::Everyone } / "GCK" { Sharing::Common } / "DK" { Sharing::Distributed }
        }

        // Small parts.

        rule section<T>(heading: &'static str, body: rule<T>) -> T
            = word(heading) quiet!{":"}? body:body() "end" word(heading) { body }

        rule word(text: &'static str) = #{|input, at| input.literal(at, text)} / expected!(text)

        rule joined(text: &'static str, operator: Operator, term: rule<Term>) -> Term
            = first:term() rest:(#{|input, at| input.literal(at, text)} next:term() { next })*
            { Term::joined(operator, first, rest) }

        rule terminated<T>(item: rule<T>) -> T = item:item() ";" { item }

        rule set() -> Vec<Name> = "{" names:(name() ** ",") "}" { names }

        rule some() -> Vec<Name> = "{" names:(name() ++ ",") "}" { names }

        rule name() -> Name = #{|input, at| input.name(at, RESERVED)} / expected!("a name")

        rule number() -> i64 = #{|input, at| input.number(at)} / expected!("a number")

        rule integer() -> i64 = "-" number:number() { -number } / number()

        rule bracketed(inner: rule<Term>) -> Term
            = from:position!() "(" inner:nested(<inner()>) ")" span:since(from) { Term { span, ..inner } }

        rule term(form: rule<Form>) -> Term
            = from:position!() form:form() span:since(from) { Term::new(form, span) }

        rule nested<T>(inner: rule<T>) -> T
            = #{|input, at| input.enter(at)} inner:inner()? inner:#{|input, at| input.leave(at, inner)} { inner }

        rule since(from: usize) -> Span = #{|input, at| input.since(from, at)}

        rule only(allowed: bool) = quiet!{ {? allowed.then_some(()).ok_or("") } }

        rule tokens() -> &'input Tokens<'t> = #{|input, at| peg::RuleResult::Matched(at, input)}
    }
}

fn next(inner: Box<Term>) -> Form {
    Form::Next(1, inner)
}
