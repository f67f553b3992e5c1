// Structs, enums with fields, options, and patterns.
kbp::kbp! {
    system coverage {
        enum Packet { Empty, Data(bool, 0..3), Ack { bit: bool } }

        environment {
            var wire: Packet;
            var heard: Option<0..3>;
            var x: 0..3;
            transition {
                match wire {
                    Packet::Empty | Packet::Ack { .. } => {}
                    Packet::Data(_, 0..2) => x = 1,
                }
                match Sender.action { Send(v) => x = v }
                let Some(v) = heard;
            }
        }

        protocol Sender { actions Send(0..3); }
    }

    system values {
        enum Phase { Ask, Wait }
        enum Packet { Empty, Data(bool, 0..3) }
        struct Message { from: 0..3, value: Option<bool> }

        environment {
            var m: Message;
            var wire: Packet;
            var seen: [bool; Phase];
            var by_packet: [bool; Packet];
        }

        spec lacking: m == Message { from: 1 };
        spec misspelt: m.form == 1;
        spec wrapped: m.value == true;
        spec bare: wire == Packet::Data;
        spec numbered: seen[0];
        spec one_sided: match wire { Packet::Data(b, _) | Packet::Empty => b };
        spec unreached: forall(j in 0..3, match m.from { j => true, _ => false });
        spec other_type: matches!(m.from, Some(_));
    }

    system outside {
        environment {
            var xs: [bool; LIMIT];
            var colour: Colour;
        }
    }

    system iterators {
        environment { var xs: [0..3; 4]; }

        spec all: xs.iter().all(|x| *x > 0);
        spec some: xs.iter().filter(|&&x| x == 2).count() > 1;
    }
}

fn main() {}
