//! Specs that name a view of their own.

use kbp::Error;

use super::system;

#[test]
fn each_spec_has_its_own_view_and_the_programs_keep_theirs() {
    for (view, blinks_late) in [("recall", true), ("clock", false)] {
        let system = system(&format!(
            "view {view};
            environment {{ var bit: bool; var shown: bool; init shown == bit; transition {{ shown = false; }} }}
            protocol A {{ observes shown; actions Blink; repeat 2 {{ step {{ if knows(bit) {{ emit Blink; }} }} }} }}
            def sure = A.knows_whether(bit);
            spec a under recall: next(sure);
            spec b under clock: next(sure);
            spec c under clock: sure;
            spec d under observation: sure;
            spec e under clock: bit ==> next(A.does(Blink)) && A.knows(bit);
            spec f under observation: bit ==> next(A.does(Blink)) && A.knows(bit);"
        ));
        let found = Vec::from_iter(system.check().unwrap().iter().map(kbp::Verdict::holds));
        assert_eq!(found, [true, false, true, false, blinks_late, blinks_late], "{view}");
    }
}

#[test]
fn recall_in_a_system_that_never_ends_looks_only_so_far() {
    let system = system(
        "view observation;
        environment { var bit: bool; var shown: bool; init shown == bit; transition { shown = false; } }
        protocol A { observes shown; loop { step {} } }
        spec near under recall: next(3, A.knows_whether(bit));
        spec far under recall: always(A.knows_whether(bit));",
    );
    assert!(system.check_spec("near").unwrap().holds());
    assert!(matches!(system.check_spec("far"), Err(Error::Undecidable { .. })));
}
