//! Chooses the Z3 library: the one that the user names, the system's, or that of a wheel on PyPI.

mod link;
mod wheel;

use std::env;
use std::path::{Path, PathBuf};

const VARIABLE: &str = "CFGLINT_Z3_DIR";

/// The oldest Z3 that the bindings of z3-sys describe. `.cargo/config.toml` has it too.
const OLDEST: &str = "5.3.0";

fn main() {
    println!("cargo::rerun-if-env-changed={VARIABLE}");
    match choose() {
        Ok(folder) => {
            // If the library is deleted, the next build gets it again.
            println!("cargo::rerun-if-changed={}", folder.join(library()).display());
            println!("cargo::metadata=folder={}", folder.display());
            link::against(&folder);
        }
        Err(problem) => {
            println!("cargo::error=cfglint needs the Z3 library, version {OLDEST} or later.");
            problem.lines().for_each(|line| println!("cargo::error={line}"));
            println!(
                "cargo::error=To use a copy of your own, set {VARIABLE} to the folder that holds {}.",
                library()
            );
        }
    }
}

fn choose() -> Result<PathBuf, String> {
    match env::var_os(VARIABLE).filter(|named| !named.is_empty()).map(PathBuf::from) {
        Some(named) if named.is_relative() => Err(format!("{VARIABLE} must be an absolute path.")),
        Some(named) if !has_library(&named) => Err(format!("It is not in {}.", named.display())),
        Some(named) => Ok(named),
        None => of_the_system().map_or_else(wheel::folder, Ok),
    }
}

fn of_the_system() -> Option<PathBuf> {
    pkg_config::Config::new().cargo_metadata(false).atleast_version(OLDEST).probe("z3").ok()?;
    let folder = PathBuf::from(pkg_config::get_variable("z3", "libdir").ok()?);
    has_library(&folder).then_some(folder)
}

/// The file that the linker looks for.
fn library() -> &'static str {
    match link::system().as_str() {
        "macos" => "libz3.dylib",
        "windows" => "libz3.lib",
        _ => "libz3.so",
    }
}

fn has_library(folder: &Path) -> bool {
    folder.join(library()).is_file()
}
