// Items, values and names in places that are not theirs.
kbp::kbp! {
    system items {
        system inner {}
        let x = 1;
        emit Halt;
        42;
        enum E { 1 }
        def d(1) = 1;
        environment { spec s: true; var x; }
        protocol A { actions 1; step { 1; } }
        spec a: x.len();
        spec b: x where y;
    }

    system values {
        enum Vote { Yes, No }
        environment {
            var grid: [[bool; 2]; 2];
            var row: [0..3; 2];
            var vote: Vote;
            var a: 0..true;
            var b: [bool; true];
            transition {
                for j in 0..2 { j = 1; }
            }
        }
        protocol Node[i in 0..2] { step { next i = 1; } repeat true { step {} } }

        spec a: grid;
        spec b: row + 1 == 2;
        spec c: vote;
        spec d: vote < 1;
        spec e: Node[0];
        spec f: -true == 1;
        spec g: [1, true] == row;
        spec h: next(true, true);
    }

    system patterns {
        const ONE = 1;
        enum Vote { Yes, No }
        environment { transition { if let Cast(ONE, Yes) = Voter.action {} } }
        protocol Voter { actions Cast(0..2, Vote); }
    }

    system sizes {
        const LAST = count(member in 0..2, First.mood == First.mood);
        protocol Early[i in 0..[0, 1][if Late.knows(true) { 1 } else { 0 }]] {}
        protocol Late {}
        protocol First { var mood: bool; }
    }
}

fn main() {}
