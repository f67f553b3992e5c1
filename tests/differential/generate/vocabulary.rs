//! What a system declares, and which of it may be used where.

/// The variants of the one enum, `Colour`.
pub const COLOURS: [&str; 3] = ["Colour::Red", "Colour::Green", "Colour::Blue"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ty {
    Bool,
    /// Both bounds are included. For an expression, bounds on its value.
    Int(i64, i64),
    Colour,
    Array(Box<Ty>, i64),
    /// `[T; Colour]`.
    ByColour(Box<Ty>),
    /// `Option<T>`.
    Maybe(Box<Ty>),
    Pair(Box<Ty>, Box<Ty>),
    /// The one struct.
    Note,
    /// The one enum with fields.
    Packet,
}

/// One way to make a value.
#[derive(Clone)]
pub struct Variant {
    pub path: &'static str,
    pub fields: Vec<(&'static str, Ty)>,
}

impl Variant {
    pub fn is_named(&self) -> bool {
        self.fields.first().is_some_and(|field| field.0 != "0")
    }
}

impl Ty {
    pub const SMALL: Self = Self::Int(0, 2);
    pub const SIGNED: Self = Self::Int(-1, 1);

    pub fn array(self, length: i64) -> Self {
        Self::Array(Box::new(self), length)
    }

    pub fn maybe(self) -> Self {
        Self::Maybe(Box::new(self))
    }

    /// Whether it is neither a scalar nor an array that integers index.
    pub fn is_data(&self) -> bool {
        !matches!(self, Self::Bool | Self::Int(..) | Self::Colour | Self::Array(..))
    }

    pub fn variants(&self) -> Vec<Variant> {
        let of = |path, fields: &[_]| Variant { path, fields: fields.to_vec() };
        let size = Self::Int(1, 2);
        match self {
            Self::Maybe(payload) => {
                vec![of("None", &[]), of("Some", &[("0", Self::clone(payload))])]
            }
            Self::Pair(a, b) => vec![of("", &[("0", Self::clone(a)), ("1", Self::clone(b))])],
            Self::Note => vec![of("Note", &[("urgent", Self::Bool), ("size", size.maybe())])],
            Self::Packet => vec![
                of("Packet::Empty", &[]),
                of("Packet::Data", &[("0", Self::Bool), ("1", size)]),
                of("Packet::Ack", &[("bit", Self::Bool)]),
            ],
            _ => Vec::new(),
        }
    }

    /// Those of a struct or a tuple.
    pub fn fields(&self) -> Vec<(&'static str, Self)> {
        if let [only] = &self.variants()[..] { only.fields.clone() } else { Vec::new() }
    }

    pub fn is_int(&self) -> bool {
        matches!(self, Self::Int(..))
    }

    pub fn is_array(&self) -> bool {
        matches!(self, Self::Array(..))
    }

    pub fn value_count(&self) -> i64 {
        match self {
            Self::Bool => 2,
            Self::Int(low, high) => high - low + 1,
            Self::Colour => 3,
            Self::Array(element, length) => element.value_count().pow(*length as u32),
            Self::ByColour(element) => element.value_count().pow(3),
            _ => {
                let count =
                    |it: &Variant| it.fields.iter().map(|it| it.1.value_count()).product::<i64>();
                self.variants().iter().map(count).sum()
            }
        }
    }

    pub fn scalar(&self) -> &Self {
        match self {
            Self::Array(element, _) => element.scalar(),
            scalar => scalar,
        }
    }

    /// Whether this type, or that of its parts at some depth, is wanted.
    pub fn offers(&self, wanted: &dyn Fn(&Self) -> bool) -> bool {
        wanted(self)
            || match self {
                Self::Array(part, _) | Self::ByColour(part) | Self::Maybe(part) => {
                    part.offers(wanted)
                }
                _ => self.fields().iter().any(|field| field.1.offers(wanted)),
            }
    }

    /// Whether every value of `other` is one of this type.
    pub fn includes(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Int(low, high), Self::Int(from, to)) => low <= from && to <= high,
            (Self::Array(a, length), Self::Array(b, other)) => length == other && a.includes(b),
            _ => self == other,
        }
    }
}

/// An expression that can stand as an operand without further brackets.
#[derive(Clone, Debug)]
pub struct Term {
    pub text: String,
    pub ty: Ty,
}

impl Term {
    pub fn new(text: impl Into<String>, ty: Ty) -> Self {
        Self { text: text.into(), ty }
    }

    pub fn int(text: impl Into<String>, low: i64, high: i64) -> Self {
        Self::new(text, Ty::Int(low, high))
    }

    pub fn number(value: i64) -> Self {
        Self::int(if value < 0 { format!("({value})") } else { value.to_string() }, value, value)
    }

    pub fn bounds(&self) -> (i64, i64) {
        let Ty::Int(low, high) = self.ty else { panic!("{} is not an integer", self.text) };
        (low, high)
    }
}

#[derive(Clone)]
pub struct Protocol {
    pub name: &'static str,
    /// The lowest and the highest index of a family.
    pub indexes: Option<(i64, i64)>,
    pub variables: Vec<Term>,
    pub actions: Vec<(&'static str, Vec<Ty>)>,
}

impl Protocol {
    pub fn agents(&self) -> Vec<String> {
        match self.indexes {
            Some((low, high)) => (low..=high).map(|at| format!("{}[{at}]", self.name)).collect(),
            None => vec![self.name.to_owned()],
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Knowledge {
    #[default]
    None,
    /// In a step, outside knowledge operators.
    Own,
    Anyones,
}

/// What an expression may use at some place in the text.
#[derive(Clone, Default)]
pub struct Scope {
    /// Variables, and parts of them; all elements of an array here may be used.
    pub places: Vec<Term>,
    /// What `let`, `if let` and the params of a def have named.
    pub locals: Vec<Term>,
    pub statics: Vec<Term>,
    /// How the agent whose protocol this is calls itself.
    pub me: Option<String>,
    pub sees_environment: bool,
    pub actions: bool,
    pub knowledge: Knowledge,
    pub temporal: bool,
    pub past: bool,
    pub time: bool,
    /// Whether faults may be provoked. Not where the language leaves open what is evaluated.
    pub risky: bool,
    pub under_knowledge: bool,
    pub under_time: bool,
    pub under_past: bool,
    pub is_fair: bool,
    pub is_in_fork: bool,
    /// Whether some local is a value that was chosen or matched.
    pub has_held_value: bool,
    /// How many times in one tick a statement here may run.
    pub copies: u32,
    /// Numbers the local names, so that those in a def clash with those around its uses.
    pub names: usize,
}

impl Scope {
    pub fn fresh_name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    pub fn safe(&self) -> Self {
        Self { risky: false, ..self.clone() }
    }

    /// For what speaks of the present state alone.
    pub fn plain(&self) -> Self {
        Self { knowledge: Knowledge::None, temporal: false, past: false, ..self.safe() }
    }
}
