//! The constructs of the language, so that a test can tell that the generator reaches them all.

macro_rules! constructs {
    ($($name:ident)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Construct {
            $($name,)*
        }

        impl Construct {
            pub const ALL: &[Self] = &[$(Self::$name,)*];
        }
    };
}

impl Construct {
    /// Whether only faulty systems have it.
    pub fn is_risky(self) -> bool {
        self >= Self::RiskyValue
    }

    /// Whether only systems with additions have it.
    pub fn is_added(self) -> bool {
        (Self::OptionType..Self::RiskyValue).contains(&self) || self >= Self::RiskyUnwrap
    }
}

constructs! {
    // Items and types
    Param Const Table Alias Enum NegativeRange NestedArray Horizon
    Def DefWithArguments DefWithLazyArgument DefWithKnowledge DefWithTime AgentAsArgument
    // The environment
    StartValue FilledStart Init Fair FairForEach
    Assign AssignArray RunTimeIndexWritten Any AnyWhere Let TypedLet LetAny LetAnyWhere
    If ElseIf IfLet For ForWithFilter Choose Otherwise Does DoesPayload DoesAnyPayload
    // Protocols
    SingleAgent Family Observes ObservesElement ObservesWithFilter Reads
    OwnVariable HiddenVariable OwnVariableWithoutStart ProtocolInit
    NoProgram UnequalPrograms Repeat ForOverSteps ForOverStepsWithFilter LetBetweenSteps Loop
    Emit EmitPayload NextValue NextArray NextAtRunTimeIndex NextAny NextAnyWhere
    StepLet StepIf StepFor StepChoose StepOtherwise KnowledgeInPayload KnowledgeInNext
    // Expressions
    Not And Or Xor Implies Iff Comparison ArrayComparison EnumComparison IfExpression
    Negate Add Subtract Multiply Divide Remainder NegativeDividend NegativeDivisor RunTimeDivisor
    Min Max Time AgentVariable RunTimeIndexRead ArrayLiteral ArrayFill ArrayComprehension
    Forall Exists Count Sum MinFold MaxFold FoldFilter EmptyDomain
    // Knowledge and time
    Knows Possible KnowsWhether KnowsValue BareKnowledge NestedKnowledge
    Everyone Common Distributed FamilyGroup ListedGroup VaryingGroup GroupInProgram
    Next NextTicks Always Eventually TimeUnderKnowledge KnowledgeUnderTime TimeInInteger
    // Data
    OptionType TupleType StructType EnumWithFields ArrayByEnum DataPayload DataDomain FilledWithData
    Construction StructUpdate FieldRead FieldWritten FieldObserved EnumIndex DataComparison
    IsSome Unwrap UnwrapOr Len CompoundAssignment
    // Patterns
    MatchExpression MatchStatement MatchAction MatchWithoutWildcard Matches IfLetData IfLetExpression
    Destructuring LiteralPattern RangePattern OrPattern OrPatternThatBinds NamedPattern RestPattern
    ArrayPattern NestedPattern PatternGuard
    // Knowing a value, and choosing
    Known KnownInStep StepLetAny EmitAny ChooseFor KnowledgeOfChoice KnowledgeNearHeldValue
    // Programs that branch
    IfOverSteps ElseOverSteps MatchOverSteps BindingOverSteps KnowledgeOverSteps StaticTestOverSteps
    While BreakLoop BreakRepeat BreakFor
    // The past and the future
    Initially Previous Once Historically Since PastValue Did DidPayload DoesInSpec
    NestedPast PastInProgram PastInFair PastUnderKnowledge KnowledgeUnderPast PastUnderTime
    Until Can Must ComputationTree Example
    // What may fault
    RiskyValue RiskyPayload RiskyIndex RiskyDivision RiskyAnyWhere RiskyExtreme RiskyInit
    RiskyUnwrap RiskyField
}
