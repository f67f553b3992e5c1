kbp::kbp! {
    system unknown {
        enum Vote { Yes, No }
        def outside = lights[i];

        environment {
            var flag: bool;
            var lights: [bool; 3];
            var a: Bool;
            var b: u8;
            var c: Vot;
            transition {
                flag = Robot.does(Hatl);
                flag = Robot.does(Jump);
                flag = does(Halt);
                flag = Halt;
            }
        }

        protocol Robot { var mood: bool; var copy: bool = mood; actions Halt; }
        protocol Node[i in 0..3] {
            observes lights[j], lights[j] for j in 0..3;
            step { emit Go; }
        }

        spec a: flga;
        spec b: nothing_like_it;
        spec c: Yes == Vote::Yse;
        spec d: flag::Yes;
        spec e: mood;
        spec f: Robot.moood;
        spec g: Robot.flag;
        spec h: Robot.Halt;
        spec i: Robot.action == 1;
        spec j: Robot::Halt;
        spec k: [Robot, Node[0]][0].mood;
    }

    system twice {
        param N = 1;
        const N = 2;
        enum E { A, A }
        enum Nothing {}
        def d(a, a) = a;
        def count(a) = a;
        environment { var x: bool; }
        protocol P { observes x; var x: bool; actions Go, Go; }
        spec s: true;
        spec s: true;
    }

    system cycles {
        def a = b;
        def b = a + 1;
        def down(n) = down(n - 1);
        type T = [T; 2];
        environment { var t: T; }
    }
}

fn main() {}
