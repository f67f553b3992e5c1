//! The standard program.

use crate::worlds::{Answer, Worlds};

#[derive(Clone, Debug)]
pub(crate) struct Standard {
    pub text: String,
}

impl Standard {
    pub fn protocol(&self, _: &str) -> Option<String> {
        None
    }
}

pub(crate) fn standard(worlds: &mut Worlds) -> Answer<Standard> {
    Ok(Standard { text: kbp_model::print::system_text(&worlds.instance.system) })
}
