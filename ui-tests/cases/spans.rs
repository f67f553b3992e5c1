// The compiler's own messages about generated items lead into the system.
kbp::kbp! {
    system door {
        enum Lock { Open, Shut }
        environment { var lock: Lock; }
        protocol Guard[i in 0..2] {}
    }
}

fn main() {
    match door::Lock::Open {
        door::Lock::Open => {}
    }
}

fn guard(system: &door::System) -> bool {
    system.guard().is_ok()
}
