//! Leader election on real threads. Each node is an exported agent, with no BDDs and no kbp behind
//! it, and the ring is made of channels. The leader crashes, and the others find its successor.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use election::{Node, NodeAction, NodeObservation};

/// Made by `kbp export models/election.kbp -o examples/exported/election.rs`.
mod election {
    include!("exported/election.rs");
}

const CRASH_TIME: usize = 1;

#[derive(Clone, Copy)]
struct Packet {
    sender: u8,
    message: u8,
}

/// Runs one node to the end of its program, and gives the leader that it presumes if it is alive.
/// Every node sends one packet a tick and waits for one, which keeps the ring in step.
fn serve(
    mut node: Node,
    crash_time: Option<usize>,
    from_left: &Receiver<Packet>,
    to_right: &Sender<Packet>,
) -> Result<Option<u8>, election::Error> {
    let number = node.index() as u8 + 1;
    let (mut inbox, mut crashed, mut time) = (Packet { sender: number, message: 0 }, false, 0);
    while !node.has_ended() {
        let Packet { sender, message } = inbox;
        let action = node.act(&NodeObservation { sender, message, crashed })?;
        if crash_time == Some(time) {
            println!("time {time}: node {number} crashes");
            crashed = true;
        }
        let outgoing = match action {
            Some(NodeAction::Send(message)) if !crashed => Packet { sender: number, message },
            // The network passes a crashed node's inbox on in its place.
            _ => inbox,
        };
        to_right.send(outgoing).expect("the right neighbour waits for this tick's packet");
        inbox = from_left.recv().expect("the left neighbour sends every tick");
        time += 1;
    }
    Ok((!crashed).then_some(node.variables().presumed))
}

fn main() -> Result<(), election::Error> {
    let (mut senders, receivers): (Vec<_>, Vec<_>) = (0..Node::COUNT).map(|_| channel()).unzip();
    senders.rotate_left(1);

    let mut threads = Vec::new();
    for (index, (from_left, to_right)) in receivers.into_iter().zip(senders).enumerate() {
        let node = Node::new(index)?;
        let crash_time = (index == Node::COUNT - 1).then_some(CRASH_TIME);
        threads.push(thread::spawn(move || serve(node, crash_time, &from_left, &to_right)));
    }
    let results = threads.into_iter().map(|thread| thread.join().expect("no node panics"));
    let leaders = results.collect::<Result<Vec<_>, _>>()?;

    for (number, leader) in (1..).zip(&leaders) {
        match leader {
            Some(leader) => println!("node {number} presumes that node {leader} leads"),
            None => println!("node {number} is down"),
        }
    }
    assert_eq!(leaders, [Some(2), Some(2), None]);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
