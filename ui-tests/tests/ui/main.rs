//! Each file in `cases/` must fail to compile with the messages in its `.stderr`.
//! After changing a message, run this with `TRYBUILD=overwrite` and read the difference.

mod near_misses;

#[test]
fn mistakes_get_their_messages() {
    trybuild::TestCases::new().compile_fail("cases/*.rs");
}
