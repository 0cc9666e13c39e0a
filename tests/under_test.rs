//! The `cfglint` program again, since Cargo builds only a package's own binaries for its tests.

fn main() -> std::process::ExitCode {
    cfglint::main()
}
