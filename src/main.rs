//! The `ionsight` command.

fn main() -> std::process::ExitCode {
    ionsight::cli_main()
}
