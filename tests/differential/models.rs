//! The example models.

pub const NAMES: [&str; 7] =
    ["dining", "election", "floodset", "muddy", "muddy_recall", "robot", "sum_product"];

pub fn model(name: &str) -> &'static str {
    match name {
        "dining" => include_str!("../../models/dining.kbp"),
        "election" => include_str!("../../models/election.kbp"),
        "floodset" => include_str!("../../models/floodset.kbp"),
        "muddy" => include_str!("../../models/muddy.kbp"),
        "muddy_recall" => include_str!("../../models/muddy_recall.kbp"),
        "robot" => include_str!("../../models/robot.kbp"),
        "sum_product" => include_str!("../../models/sum_product.kbp"),
        _ => panic!("there is no model {name}"),
    }
}

/// The model with `loop` in place of its `repeat`, and without its specs.
pub fn looping(name: &str) -> String {
    let text = model(name).replace("repeat STEPS", "loop");
    format!("{}}}", &text[..text.find("spec ").unwrap()])
}
