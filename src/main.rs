//! The `cdnopt` command.

fn main() -> std::process::ExitCode {
    cdnopt::cli::main()
}
