fn main() -> std::process::ExitCode {
    cfglint::main()
}
