//! One agent, run alone.

use kbp::{Agent, Error, Model, Protocol, System, View};

use crate::support::{assert_bad_argument, assert_impossible, every_way};
use crate::{dining, election, floodset, muddy, muddy_recall, robot, sum_product};

/// Feeds each agent of a protocol its part of some simulated runs. `expected` gives its action in
/// a tick, and its variables then.
fn acts_as_simulated<S: System, P: Protocol<System = S> + PartialEq + std::fmt::Debug>(
    model: Model<S>,
    count: usize,
    agent: impl Fn(&S, usize) -> Result<Agent<P>, Error>,
    expected: impl Fn(&kbp::Tick<S>, usize) -> (Option<P::Action>, P),
) {
    for system in every_way(model) {
        for (seed, index) in (0..8).flat_map(|seed| (0..count).map(move |index| (seed, index))) {
            let mut agent = agent(&system, index).unwrap().seed(seed);
            for tick in system.simulator().seed(seed).start(S::Partial::default()).unwrap() {
                let variables = agent.variables();
                let action = agent.act(&agent.observe(&tick.state).unwrap()).unwrap();
                assert_eq!((action, variables), expected(&tick, index), "{agent:?}, seed {seed}");
            }
        }
    }
}

#[test]
fn alone_they_act_as_in_the_simulator() {
    acts_as_simulated(muddy::model(), 4, muddy::System::child, |tick, at| {
        (tick.actions.child[at], muddy::Child {})
    });
    acts_as_simulated(muddy_recall::model(), 4, muddy_recall::System::child, |tick, at| {
        (tick.actions.child[at], muddy_recall::Child {})
    });
    acts_as_simulated(dining::model(), 4, dining::System::diner, |tick, at| {
        (tick.actions.diner[at], dining::Diner {})
    });
    acts_as_simulated(election::model(), 3, election::System::node, |tick, at| {
        (tick.actions.node[at], tick.state.node[at].clone())
    });
    acts_as_simulated(floodset::model(), 3, floodset::System::node, |tick, at| {
        (None, tick.state.node[at].clone())
    });
    let robot = |system: &robot::System, _| system.robot();
    acts_as_simulated(robot::model(), 1, robot, |tick, _| (tick.actions.robot, robot::Robot {}));
    let sam = |system: &sum_product::System, _| system.sam();
    acts_as_simulated(sum_product::model(), 1, sam, |tick, _| {
        (tick.actions.sam, sum_product::Sam {})
    });
}

fn sees(muddy: [Option<bool>; 4], said_yes: [bool; 4]) -> muddy::ChildObservation {
    muddy::ChildObservation { muddy: muddy.into(), said_yes: said_yes.into() }
}

const ONE_OTHER: [Option<bool>; 4] = [None, Some(true), Some(false), Some(false)];

#[test]
fn an_agent_works_on_another_thread_after_its_system_is_gone() {
    let mut child = muddy::model().synthesize().unwrap().child(0).unwrap();
    let answers = move || [(); 2].map(|()| child.act(&sees(ONE_OTHER, [false; 4])).unwrap());
    let answers = std::thread::spawn(answers).join().unwrap();
    assert_eq!(answers, [None, Some(muddy::ChildAction::SayYes)]);
}

#[test]
fn an_observation_that_no_run_gives_is_reported() {
    for system in every_way(muddy::model()) {
        let mut child = system.child(0).unwrap();
        assert_impossible(child.act(&sees(ONE_OTHER, [true; 4])), "at time 0");
        assert_eq!(child.time(), 0);
        assert_eq!(child.act(&sees(ONE_OTHER, [false; 4])).unwrap(), None);

        // Foreheads never change, but it takes memory to notice.
        let changed = child.act(&sees([None, Some(true), Some(true), Some(true)], [false; 4]));
        match system.view() {
            View::Recall => assert_impossible(changed, "after what it has seen before"),
            _ => assert_eq!(changed.unwrap(), None),
        }
    }
}

#[test]
fn an_observation_of_the_wrong_shape_is_refused() {
    let system = muddy::model().synthesize().unwrap();
    let mut child = system.child(0).unwrap();
    assert_bad_argument(child.act(&sees([Some(true); 4], [false; 4])), "does not see `muddy[0]`");
    assert_bad_argument(child.act(&sees([None; 4], [false; 4])), "sees `muddy[1]`");
    let short = muddy::ChildObservation { muddy: ONE_OTHER.into(), said_yes: vec![] };
    assert_bad_argument(child.act(&short), "has 4 elements");
    assert_bad_argument(system.child(4), "no agent number 4");
}

#[test]
fn what_it_reads_steers_its_code() {
    for system in every_way(election::model()) {
        let second_action = |crashed| {
            let mut node = system.node(1).unwrap();
            let seen =
                |sender, message, crashed| election::NodeObservation { sender, message, crashed };
            node.act(&seen(2, 0, false)).unwrap();
            node.act(&seen(1, 3, crashed)).unwrap()
        };
        assert_eq!(second_action(false), Some(election::NodeAction::Send(3)));
        assert_eq!(second_action(true), None);
    }
}

#[test]
fn under_the_clock_view_it_notices_the_time_and_on_request_the_past() {
    let system = robot::model().view(View::Clock).synthesize().unwrap();
    let feed = |mut agent: Agent<robot::Robot>, readings: &[u8]| {
        let mut act = |&sensor| agent.act(&robot::RobotObservation { sensor });
        readings.iter().try_for_each(|sensor| act(sensor).map(drop))
    };
    let robot = || system.robot().unwrap();
    // In two ticks it gets no further than position 2.
    assert_impossible(feed(robot(), &[1, 2, 4]), "sensor = 4 at time 2");
    // Some run reads 0 at time 3, but none does after a reading of 3.
    feed(robot(), &[1, 2, 3, 0]).unwrap();
    assert_impossible(feed(robot().remembering(), &[1, 2, 3, 0]), "after what it has seen before");
    feed(robot().remembering(), &[1, 2, 3, 1]).unwrap();
}
