fn main() -> std::process::ExitCode {
    quadray::run_command_line()
}
