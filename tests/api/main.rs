//! The behaviour of generated modules and of the public API.

include!("models.rs");

#[test]
fn smoke() {
    muddy::model().synthesize().unwrap().assert_specs();
    election::model().synthesize().unwrap().assert_specs();
}
