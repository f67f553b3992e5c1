// Code that goes on to use a mistaken system gets no errors of its own.
kbp::kbp! {
    pub system unparsed {
        enum Vote { Yes, No }
        environment { var vote: Vote }
        protocol Voter { actions Cast(Vote); }
    }

    pub system untyped {
        environment { var x: Missing; }
    }

    pub system unobserved {
        param N = 2;
        environment { var x: [0..9; N]; }
        protocol Robot { actions Halt; step { if x[0] > 0 { emit Halt; } } }
    }
}

use unparsed::*;
use untyped::{Partial as Start, State as World};

fn main() -> Result<(), kbp::Error> {
    let system = model().synthesize()?;
    let _: Option<VoterAction> = system.voter()?.act(&VoterObservation {})?;
    let _ = (Vote::Yes, unparsed::Params::default());

    let _: World = untyped::model().synthesize()?.simulator().start(Start::new().x(1))?.state();

    let system = unobserved::model_with(unobserved::Params { n: 3 }).synthesize()?;
    let state = system.simulator().start(unobserved::Partial::new())?.state();
    let _: Vec<u8> = state.x;
    Ok(())
}
