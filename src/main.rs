//! The `banksmith` command.

fn main() -> std::process::ExitCode {
    banksmith::command_line()
}
