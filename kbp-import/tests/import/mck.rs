//! MCK scripts. The expected verdicts are the paper's, or follow from the few lines of each script.

use kbp_import::Format::Mck;
use kbp_runtime::{View, untyped};

use crate::{ELECTION, MUDDY, assert_has, complaint, model_of, printed, verdicts};

#[test]
fn figure_3_needs_recall() {
    let all_know = r"X 4 Forall x:Agent() (Knows x muddy[x] \/ Knows x neg muddy[x])";
    let with = |head: &str, view: &str| format!("{head}\n{MUDDY}\nspec_{view}_xn = {all_know}");
    assert_eq!(model_of(Mck, MUDDY).synthesize().unwrap().state_counts().unwrap(), [15; 5]);
    assert_eq!(verdicts(Mck, &with("", "spr")), "T");
    assert_eq!(verdicts(Mck, &with("KBP_semantics = clk", "clk")), "F");
    // The children act on what they recall, but one look at the last round tells them nothing.
    assert_eq!(verdicts(Mck, &with("", "clk")), "F");
}

#[test]
fn figure_4_gives_what_the_election_in_our_language_gives() {
    let ours = untyped::model("election.kbp", include_str!("../../../models/election.kbp"));
    // The bounds of the specs need no run past the programs' end, so both systems have six steps.
    for view in [View::Clock, View::Recall] {
        let script =
            if view == View::Clock { ELECTION.into() } else { ELECTION.replace("clk", "spr") };
        let counts = model_of(Mck, &script).synthesize().unwrap().state_counts().unwrap();
        assert_eq!(counts, ours.clone().view(view).synthesize().unwrap().state_counts().unwrap());
        assert_eq!(counts, [1, 8, 22, 43, 72, 100, 120]);
        assert_eq!(verdicts(Mck, &script), "TTT");
    }
    assert_eq!(verdicts(Mck, &ELECTION.replace("X 2", "X 1")), "TTF");
}

/// A bit that shows at time 1 only, and a clock that the agent does not see.
const GLIMPSE: &str = r#"
    type Time = {0..3}  now : Time  secret : Bool  shown : Bool
    init_cond = now == 0 /\ neg shown
    agent A "watch" (shown)
    transitions begin now := now + 1; shown := now == 1 /\ secret end
    spec_spr = X 2 (secret => Knows A secret)
    spec_clk = X 2 (secret => Knows A secret)
    spec_clk = X 2 Knows A now == 2
    spec_obs = X 2 Knows A now == 2
    spec_obs = AG (shown => Knows A secret)
    spec_clk = F G Knows A now == 3
    spec_spr = AG (shown => Knows A secret)
    spec_spr = F now == 3
    protocol "watch" (shown : observable Bool) begin skip end"#;

#[test]
fn each_spec_has_its_own_view_and_runs_never_end() {
    for body in ["skip", "do True -> skip od", "do neg shown -> skip od"] {
        assert_eq!(
            verdicts(Mck, &GLIMPSE.replace("begin skip end", &format!("begin {body} end"))),
            "TFTFTT-T",
            "{body}"
        );
    }
}

#[test]
fn programs_that_test_recall_give_only_a_first_part_of_each_run() {
    let with = |body: &str| GLIMPSE.replace("begin skip end", &format!("begin {body} end"));
    assert_eq!(verdicts(Mck, &with("if Knows Self secret -> <<Tell>> fi")), "TFTFT--T");
    assert_eq!(
        verdicts(Mck, &with("do Knows Self secret -> <<Tell>> [] otherwise -> skip od")),
        "TFT-----"
    );
    let clocked = "KBP_semantics = clk".to_owned()
        + &with("do Knows Self secret -> <<Tell>> [] otherwise -> skip od");
    assert_eq!(verdicts(Mck, &clocked), "TFTFTT-T");
}

/// An agent with a local `n`, which sees a clock that stops at 7.
pub fn program(body: &str, specs: &[&str]) -> String {
    let specs: String = specs.iter().map(|spec| format!("spec_obs = {spec}\n")).collect();
    format!(
        "type N = {{0..7}} now : N init_cond = now == 0 agent A \"p\" (now) transitions begin now := now + 1 end {specs}\
         protocol \"p\" (now : observable N) n : N where all_init begin {body} end"
    )
}

#[test]
fn a_guard_takes_no_tick_and_an_if_with_no_true_guard_takes_one() {
    let cases = [
        ("if now == 1 -> n := 5 fi; n := n + 1", "X A.n == 0 /\\ X 2 G A.n == 1"),
        ("do now < 2 -> n := n + 1 od; n := 7", "X 2 A.n == 2 /\\ X 3 G A.n == 7"),
        ("do now == 1 -> n := 1 od", "G A.n == 0"),
        (
            "do now < 2 -> skip [] break -> n := 3 od; n := n + 1",
            "X 2 A.n == 0 /\\ X 3 A.n == 3 /\\ X 4 G A.n == 4",
        ),
        ("while n < 4 do begin n := n + 1; n := n + 2 end", "X 3 A.n == 4 /\\ X 4 G A.n == 6"),
        (
            "if now == 0 -> begin n := 1; n := 2 end [] otherwise -> n := 3 fi; n := 4",
            "X 2 A.n == 2 /\\ X 3 A.n == 4",
        ),
        (
            "if now == 1 then n := 1 else n := 2; for k in N do n := k",
            "X A.n == 2 /\\ X 5 A.n == 3",
        ),
        ("if now == 1 -> n := 1 [] otherwise -> n := 2 [] now == 3 -> n := 3 fi", "X A.n == 2"),
        ("do now < 3 -> do now < 3 -> n := n + 1 od od; n := 0", "X 3 A.n == 3 /\\ X 4 G A.n == 0"),
        ("do True -> n := n + 1 od; n := 0", "F G A.n == 7"),
    ];
    for (body, claim) in cases {
        assert_eq!(
            verdicts(Mck, &program(body, &[claim, &format!("neg ({claim})")])),
            "TF",
            "{body}"
        );
    }
}

#[test]
fn a_free_choice_between_long_branches_is_made_in_its_first_tick() {
    let body =
        "skip; if True -> begin n := 1; n := 2 end [] True -> do now < 4 -> n := 5 od fi; n := 7";
    let specs = [
        r"AX (EX A.n == 1 /\ EX A.n == 5)",
        "G (A.n == 1 => X A.n == 2 /\\ X 2 A.n == 7)",
        "G (A.n == 5 => A.n == 5 U (A.n == 7 /\\ now == 5))",
        "X 2 A.n == 1",
    ];
    assert_eq!(verdicts(Mck, &program(body, &specs)), "TTTF");
    let finite = "if True -> begin n := 1; n := 2 end [] True -> n := 5 fi; n := n + 1";
    assert_eq!(verdicts(Mck, &program(finite, &["X 3 G A.n in {3, 6}", "EX EX A.n == 6"])), "TT");
    assert_has(
        &complaint(Mck, &program("do True -> do now < 2 -> skip od od", &[])),
        &["for ever within one tick", "at time 2"],
    );
}

#[test]
fn sums_stop_at_the_ends_of_their_type() {
    let specs = ["X A.n == 0", "X 2 A.n == 1", "X 3 A.n == 7", "X 4 A.n == 6", "X 9 now + 1 == 7"];
    assert_eq!(
        verdicts(Mck, &program("n := n - 1; n := n - 1 + 1; n := n + 9; n := n + 1 - 1", &specs)),
        "TTTTT"
    );
}

#[test]
fn a_read_sees_the_old_value_and_any_of_several_writes_may_win() {
    let script = r#"
        type V = {0..2}  wire : V  slots : V[2]
        init_cond = wire == 0 /\ slots[0] == 0 /\ slots[1] == 0
        agent A "p" (wire, slots)  agent B "p" (wire, slots)  agent C "q" (wire)
        spec_obs = EX wire == 1 /\ EX wire == 2 /\ AX wire > 0
        spec_obs = X C.got == 0 /\ X 2 C.got == wire
        spec_obs = X 2 (slots[0] == 1 /\ slots[1] == 2)
        spec_spr = X 2 Knows C wire == 1 \/ X 2 Knows C wire == 2
        spec_spr = X 2 (Knows A wire == 1 \/ Knows A wire == 2)
        protocol "p" (wire : V, slots : V[]) begin << wire.write(self + 1) >>; << slots[self].write(self + 1) >> end
        protocol "q" (wire : V) got : observable V begin << got := wire.read() >>; << got := wire.read() >> end"#;
    assert_eq!(verdicts(Mck, script), "TTTTF");
}

#[test]
fn a_write_may_have_an_index_that_varies() {
    let script = r#"
        type Row = {1..2}  type Side = {Left, Right}  grid : Bool[Row][Side]
        init_cond = Forall r:Row (Forall s:Side (neg grid[r][s]))
        agent A "p" (grid)
        spec_obs = X Forall r:Row (Forall s:Side (grid[r][s] <=> r == A.row /\ s == A.side))
        spec_obs = X grid[1][Left]
        protocol "p" (grid : Bool[][]) row : Row  side : Side begin << grid[row][side].write(True) >> end"#;
    assert_eq!(verdicts(Mck, script), "TF");
    let wide = script
        .replace("row : Row", "row : Wide")
        .replace("type Side", "type Wide = {1..3} type Side");
    assert_has(&complaint(Mck, &wide), &["outside its array", "model:7:"]);
}

#[test]
fn a_spec_may_use_the_defines_of_a_protocol() {
    let script = r#"
        type N = {0..3}  bit : Bool  agent A "p" (bit)  agent B "p" (bit)
        spec_obs = Forall x:Agent() (neg x.high /\ X 2 x.high)
        spec_clk = A.sure <=> bit
        spec_obs = X B.high
        protocol "p" (seen : observable Bool) n : N
        define more = n + 1  define high = more > 2  define sure = Knows Self seen
        where all_init begin n := more; n := more end"#;
    assert_eq!(verdicts(Mck, script), "TTF");
}

#[test]
fn transitions_run_in_order_and_take_relations_and_loops() {
    let script = r#"
        {- Levels {- from 1 -} index an array. -}
        type Level = {1..3}  type Side = {Left, Right}  type Turn = {Right, Back}
        a : Level  b : Level  seen : Bool[Side][Level]  side : Side  turn : Turn
        define low = a < b
        init_cond = a == 1 /\ b == 2 /\ side == Left /\ Forall s:Side (neg Exists k:Level (seen[s][k]))
        transitions begin
            for k in Level do if a == k -> seen[side][k] := True fi;
            [[ a, b | a' == b /\ b' == a ]];
            [[ side | side' /= side ]];
            if low -> turn := Back [] otherwise -> turn := Right fi
        end
        spec_obs = X (a == 2 /\ b == 1 /\ turn == Right /\ seen[Left][1] /\ neg seen[Left][a])
        spec_obs = X 2 (seen[Right][2] /\ turn == Back /\ side < Right) /\ G neg seen[Right][3]
        spec_obs = X G (low xor side == turn)
        spec_obs = G low"#;
    assert_eq!(verdicts(Mck, script), "TTTF");
}

#[test]
fn operators_bind_as_the_manual_says() {
    let specs = [
        "X now == 0 => False",
        "neg now == 1 /\\ X^2 now == 2",
        "A (now < 2 /\\ True U now == 2)",
        "now == 0 => now < 2 U now == 2",
        "False => True => False",
        "AX^3 now in {3..4}",
        "X 1 - 1 == 0",
    ];
    assert_eq!(verdicts(Mck, &program("skip", &specs)), "TTTTTTT");
    assert_eq!(
        verdicts(
            Mck,
            &program("skip", &["X now == 1 => now == 0"]).replace("spec_obs", "spec_spr_xn")
        ),
        "F"
    );
}

#[test]
fn a_bmc_spec_holds_unless_so_many_states_refute_it() {
    let bounded = |bound: u8, spec| {
        verdicts(
            Mck,
            &program("skip", &[spec]).replace("spec_obs", &format!("spec_spr_bmc {bound}")),
        )
    };
    for spec in
        ["G now < 3", "AG (now == 2 => AX now == 2)", "neg F now == 3", "X 3 Knows A now == 0"]
    {
        assert_eq!([bounded(3, spec), bounded(4, spec)], ["T", "F"], "{spec}");
    }
    assert_eq!(bounded(4, "F now == 9"), "-");
}

#[test]
fn fairness_confines_specs_under_every_view() {
    let script = r#"
        done : Bool  init_cond = neg done  agent A "p" ()
        transitions begin if True -> done := True [] True -> skip fi end
        fairness = done
        spec_obs = AF done  spec_clk = Knows A F done  spec_spr = X Knows A done  spec_obs = << {A} >> X done
        protocol "p" () begin skip end"#;
    assert_eq!(verdicts(Mck, script), "TTF-");
    assert_eq!(verdicts(Mck, &script.replace("fairness = done", "")), "FFF-");
}

#[test]
fn the_printed_system_keeps_names_labels_and_comments() {
    let parts = [
        "// Leader election on a ring",
        "// Each agent's inbox.\n        var sender: [LeaderNum; Agent]",
        "// never too low\n    spec spec_1",
        "hidden var presumed: LeaderNum = 3;",
        "protocol A2 {",
        "emit Send3;",
    ];
    assert_has(&printed(Mck, ELECTION), &parts);
    assert_has(&printed(Mck, &program("do now < 2 -> <<Wait>> od", &[])), &["while now < 2 {"]);
}

#[test]
fn a_mistake_names_its_place_and_its_remedy() {
    let cases = [
        (
            "leader : LeaderNum",
            "leader : template LeaderNum",
            ["does not support MCK's `template` variables", "model:13:10"],
        ),
        ("G Forall", "gfp _X Forall", ["does not support MCK's `gfp`", "`CK`"]),
        ("leader := 0", "leader = 0", ["model:30:10", "an assignment `:=`"]),
        ("leader := 0", "leader := 4", ["4 is outside the type {0..3}", "widen"]),
        ("A2.Send1", "A2.Send4", ["`Send4` is no variable or action of `A2`", "did you mean"]),
        ("(crashed[A1], ", "(", ["`A1` has 3 arguments", "the protocol"]),
        (
            "(crashed[A1], ",
            "(leader, ",
            ["expected a truth value, found a number", "the parameter"],
        ),
        ("A1 \"elect\"", "A1 \"../elect\"", ["is no protocol of this script", "model:22:10"]),
        ("presumed := 3", "message := 3", ["assigns only its local variables", ".write("]),
        ("(neg crashed)", "(leader == 1)", ["`A1` does not observe `leader`", "model:"]),
    ];
    for (old, new, parts) in cases {
        assert_has(&complaint(Mck, &ELECTION.replacen(old, new, 1)), &parts);
    }
    assert_has(&complaint(Mck, ""), &["no variable and no agent"]);
}
