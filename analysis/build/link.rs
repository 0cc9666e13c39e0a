//! Links a package's programs so that they find Z3 wherever they are run from.

use std::env;
use std::path::Path;

pub fn system() -> String {
    env::var("CARGO_CFG_TARGET_OS").unwrap_or_default()
}

pub fn against(folder: &Path) {
    // A package's own folders are searched first, so before the system's, which z3-sys may add.
    println!("cargo::rustc-link-search=native={}", folder.display());
    let beside_the_program = match system().as_str() {
        "windows" => return,
        "macos" => "@loader_path",
        _ => "$ORIGIN",
    };
    for place in [beside_the_program, &folder.to_string_lossy()] {
        // `-Wl,` would split a path at its commas.
        for argument in ["-Xlinker", "-rpath", "-Xlinker", place] {
            println!("cargo::rustc-link-arg={argument}");
        }
    }
}
