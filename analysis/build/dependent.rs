//! The build script of each package that depends on this one: Cargo passes no linker arguments on.

mod link;

fn main() {
    println!("cargo::rerun-if-env-changed=DEP_CFGLINT_Z3_FOLDER");
    match std::env::var_os("DEP_CFGLINT_Z3_FOLDER") {
        Some(folder) => link::against(folder.as_ref()),
        None => println!("cargo::error=this package must depend on cfglint-analysis directly"),
    }
}
