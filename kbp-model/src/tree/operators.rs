//! The operators and built-in functions, and how each is spelled.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Iff,
    Implies,
    Or,
    And,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Xor,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Iff => "<==>",
            Self::Implies => "==>",
            Self::Or => "||",
            Self::And => "&&",
            Self::Eq => "==",
            Self::Ne => "!=",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
            Self::Xor => "^",
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Rem => "%",
        }
    }

    /// From 0, the loosest, to 7, the tightest.
    pub fn precedence(self) -> u8 {
        match self {
            Self::Iff => 0,
            Self::Implies => 1,
            Self::Or => 2,
            Self::And => 3,
            Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge => 4,
            Self::Xor => 5,
            Self::Add | Self::Sub => 6,
            Self::Mul | Self::Div | Self::Rem => 7,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Extreme {
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    Forall,
    Exists,
    Count,
    Sum,
    Extreme(Extreme),
}

impl Fold {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Forall => "forall",
            Self::Exists => "exists",
            Self::Count => "count",
            Self::Sum => "sum",
            Self::Extreme(Extreme::Min) => "min",
            Self::Extreme(Extreme::Max) => "max",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attitude {
    Knows,
    Possible,
    KnowsWhether,
    KnowsValue,
    /// `Some` of the value if it is known, and otherwise `None`.
    Known,
}

impl Attitude {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Knows => "knows",
            Self::Possible => "possible",
            Self::KnowsWhether => "knows_whether",
            Self::KnowsValue => "knows_value",
            Self::Known => "known",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    Everyone,
    Common,
    Distributed,
}

impl Sharing {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Everyone => "everyone",
            Self::Common => "common",
            Self::Distributed => "distributed",
        }
    }
}

/// `can(φ)` or `must(φ)`: on some, or every, run that is the same as this one up to now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modality {
    Can,
    Must,
}

impl Modality {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Can => "can",
            Self::Must => "must",
        }
    }
}

/// An operator of the past that takes one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Past {
    Initially,
    Previous,
    Once,
    Historically,
}

impl Past {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Initially => "initially",
            Self::Previous => "previous",
            Self::Once => "once",
            Self::Historically => "historically",
        }
    }
}

/// A method of a value. Only `unwrap_or` has an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    IsSome,
    IsNone,
    Unwrap,
    UnwrapOr,
    Len,
}

impl Method {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::IsSome => "is_some",
            Self::IsNone => "is_none",
            Self::Unwrap => "unwrap",
            Self::UnwrapOr => "unwrap_or",
            Self::Len => "len",
        }
    }
}
