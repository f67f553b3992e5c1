//! The behaviour of generated modules and of the public API.

mod agents;
mod checking;
mod data;
mod embedding;
mod endless;
mod faults;
mod generated;
mod known_answers;
mod language;
mod limits;
mod loops;
mod playing;
mod rules;
mod saved;
mod serialization;
mod simulator;
mod sizes;
mod support;

// The models are private systems, so only here can every module see them.
kbp::include!("../../models/dining.kbp");
kbp::include!("../../models/election.kbp");
kbp::include!("../../models/floodset.kbp");
kbp::include!("../../models/muddy.kbp");
kbp::include!("../../models/muddy_recall.kbp");
kbp::include!("../../models/robot.kbp");
kbp::include!("../../models/sum_product.kbp");
