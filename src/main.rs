fn main() -> std::process::ExitCode {
    roc::run_command()
}
