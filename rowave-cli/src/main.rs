//! The `rowave` command.

#[global_allocator]
static ALLOCATOR: rowave_cli::Allocator = rowave_cli::Allocator;

fn main() -> std::process::ExitCode {
    rowave_cli::run(&rowave_cli::Plugins::default())
}
