//! This crate has no dependency called `kbp`, and the macros work all the same.

/// As a crate that builds on kbp would pass it on.
mod facade {
    pub use renamed::{include as read, kbp as systems};
}

facade::systems! {
    system kbp {
        enum Side { Heads, Tails }
        environment { var coin: Side; }
    }
}

facade::read!("../../models/robot.kbp");

#[test]
fn the_macros_find_their_crate() {
    assert_eq!(kbp::model().synthesize().unwrap().state_counts().unwrap(), [2]);
    assert_eq!(robot::model().synthesize().unwrap().name(), "robot");
}
