// Names that would be one in the generated Rust.
kbp::kbp! {
    system types {
        enum State { On, Off }
        enum RobotAction { Go }
        protocol Robot {}
        protocol System {}
    }

    system members {
        param N = 1;
        param n = 2;
        environment {
            var new: bool;
            var seen: [bool; 2];
            var seen_at: 0..9;
            var robot: bool;
            var robot_mood: bool;
        }
        protocol Robot { var mood: bool; }
        protocol Simulator {}
        protocol TcpLink {}
        protocol TCPLink {}
    }

    system again {}
    system again {}
}

fn main() {}
