// Where knowledge, time and actions may stand outside protocols.
kbp::kbp! {
    system misplaced {
        environment {
            var p: bool;
            var x: 0..3;
            init Robot.knows(p);
            init always(p);
            fair Robot.possible(p);
            transition {
                p = Robot.knows(p);
                p = Robot.mood;
            }
        }

        protocol Robot { var mood: bool; actions Halt; }
        protocol Node[i in 0..3] {}

        spec whose: knows(p);
        spec acts: Robot.does(Halt);
        spec unknown: Robt.knows(p);
        spec no_agent: p.knows(p);
        spec many: Node.knows(p);
        spec beyond: Node[3].knows(p);
        spec no_formula: Robot.knows(x);
        spec no_value: Robot.knows_value(Node);
        spec no_group: common(Robot, p);
        spec nor_this: everyone(x, p);
        spec no_fact: common(Node, x);
        spec no_future: next(x);
        spec pooled: distributed([Node[j] for j in 0..3 if x != j], p);
        spec later: common([Node[j] for j in 0..3 if next(p)], p);
        spec position: [Node[j] for j in 0..3 if x != j][0].knows(p);
    }

    system endless {
        protocol A { loop { step { if time > 3 {} } } }
    }

    system clockless {
        view observation;
        environment { var p: bool; }
        protocol A { step { if knows(p) {} } }
        spec s: time == 0;
    }
}

fn main() {}
