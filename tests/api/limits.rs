//! Time, memory, cancellation and progress.

use std::fmt::Debug;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use kbp::{Cancel, Error, Limit, Profile, Progress, Stage};

use crate::muddy;
use crate::support::ENGINES;

kbp::kbp! {
    /// The BDD of a product is large in every order of the variables.
    system factors {
        param LIMIT = 1000000;
        environment {
            var a: 0..LIMIT;
            var b: 0..LIMIT;
            var c: 0..LIMIT * LIMIT;
        }
        spec hard: a * b != c;
        spec easy: a < LIMIT;
    }
}

#[track_caller]
fn stop<T: Debug>(result: Result<T, Error>) -> (Limit, Progress) {
    match result {
        Err(Error::Limit { limit, progress, .. }) => (limit, progress),
        other => panic!("expected a limit, got {other:?}"),
    }
}

#[test]
fn no_time_is_too_little() {
    for &engine in ENGINES {
        let model = muddy::model().engine(engine).timeout(Duration::ZERO);
        let (limit, progress) = stop(model.synthesize());
        assert_eq!((limit, progress.stage, progress.ticks), (Limit::Time, Stage::Synthesis, 0));
        model.timeout(Duration::MAX).synthesize().unwrap().assert_specs();
    }
}

#[test]
fn after_running_out_of_memory_the_implementation_still_works() {
    for &engine in ENGINES {
        let system = factors::model().engine(engine).max_memory_mib(8).synthesize().unwrap();
        let (limit, progress) = stop(system.check_spec("hard"));
        assert_eq!((limit, progress.stage), (Limit::Memory, Stage::Checking));
        assert!(system.check_spec("easy").unwrap().holds());
    }
}

#[test]
fn a_cancel_stops_synthesis_midway_and_later_calls() {
    for &engine in ENGINES {
        let cancel = Cancel::new();
        let model = muddy::model().engine(engine).cancel_on(&cancel);
        let switch = cancel.clone();
        let interrupted = model.clone().on_progress(move |progress| {
            if progress.ticks == 2 {
                switch.cancel();
            }
        });
        let (limit, progress) = stop(interrupted.synthesize());
        assert_eq!((limit, progress.ticks, progress.end), (Limit::Cancelled, 2, Some(4)));

        cancel.reset();
        let system = model.synthesize().unwrap();
        cancel.cancel();
        assert_eq!(stop(system.check()).0, Limit::Cancelled);
        cancel.reset();
        system.assert_specs();
    }
}

#[test]
fn progress_is_reported_for_each_tick_and_stage() {
    let reports = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&reports);
    let model =
        muddy::model().on_progress(move |it| log.lock().unwrap().push((it.stage, it.ticks)));
    model.synthesize().unwrap().check().unwrap();
    let expected = (0..=4).map(|ticks| (Stage::Synthesis, ticks)).chain([(Stage::Checking, 4)]);
    assert_eq!(*reports.lock().unwrap(), expected.collect::<Vec<_>>());
}

#[cfg(target_os = "linux")]
#[test]
fn implementations_that_are_kept_hold_no_thread_and_little_address_space() {
    let model = kbp::untyped::model("small.kbp", "system small { environment { var x: bool; } }");
    let kept = Vec::from_iter((0..2000).map(|_| model.synthesize().unwrap()));
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let figure = |name| -> usize {
        let rest = status.lines().find_map(|line| line.strip_prefix(name)).unwrap();
        rest.split_whitespace().next().unwrap().parse().unwrap()
    };
    // The tests that run beside this one have threads and stacks too.
    let (threads, gibibytes) = (figure("Threads:"), figure("VmSize:") >> 20);
    assert!(threads < kept.len() / 4 && gibibytes < kept.len() / 4, "{status}");
}

#[test]
fn a_limit_tells_which_spec_was_being_checked() {
    let system = factors::model().max_memory_mib(8).synthesize().unwrap();
    let Err(Error::Limit { profile, .. }) = system.check_spec("hard") else { panic!() };
    let text = profile.to_string();
    assert!(text.contains("It was busy with the spec `hard`."), "{text}");
    assert!(text.contains("limits.rs:21:14"), "{text}");
    system.check_spec("easy").unwrap();
    assert_eq!(profile.to_string(), text, "it stays as it was at the limit");
}

#[test]
fn a_limit_tells_which_assignment_was_being_made() {
    let text = "system product {
        view clock;
        environment {
            var a: 0..1000000; var b: 0..1000000; var c: 0..1000000000000 = 0;
            transition { c = a * b; }
        }
        protocol Idle { step {} }
    }";
    let result = kbp::untyped::model("product.kbp", text).max_memory_mib(8).synthesize();
    let Err(Error::Limit { profile, .. }) = result else { panic!("{result:?}") };
    let text = profile.to_string();
    assert!(text.contains("assigning `c`") && text.contains("product.kbp:5:26"), "{text}");
}

#[test]
fn a_profile_has_the_size_of_each_layer() {
    let profile = Profile::new();
    assert_eq!(profile.to_string(), "");
    muddy::model().profile_in(&profile).synthesize().unwrap();
    let text = profile.to_string();
    let sizes = text.split_once("BDD nodes at each time from 0: ").unwrap().1;
    assert_eq!(sizes.split(", ").count(), 5, "{text}");
}
