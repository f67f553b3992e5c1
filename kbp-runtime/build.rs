//! Completes the linking of CUDD: `cudd2-sys` builds the `epd` library that it needs, but leaves
//! it out.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // Set only with the `cudd` feature.
    if let Ok(directory) = std::env::var("DEP_CUDD_DIR") {
        println!("cargo::rustc-link-search=native={directory}/epd");
        println!("cargo::rustc-link-lib=epd");
    }
}
