#![doc = include_str!("../README.md")]

mod commands;
mod flags;
mod pages;
mod paths;
mod plots;
mod terminal;

use std::ffi::OsString;
use std::io::ErrorKind;
use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};
use rowave_pipeline::io::IoError;

use crate::commands::{
    completions, convert, demo, detect, efficiency, fit, inject, inspect, plot, screen, simulate, study,
    train,
};
use crate::terminal::{Terminal, say};

/// Rows are often made on one thread and freed on another, which the system's allocator is slow at. Make this the
/// `#[global_allocator]` of a command, as `rowave` does.
pub use mimalloc::MiMalloc as Allocator;
pub use rowave_pipeline as pipeline;
pub use rowave_pipeline::Plugins;

/// For the Python package, and outside the promise of compatibility.
#[doc(hidden)]
pub use crate::pages::{Report, efficiency_page};

const AFTER_HELP: &str = "\
Examples:
  rowave demo
  rowave detect curves/ --out results.csv --report report.html
  rowave plot curves/ --id star42 --out curve.svg

Exit status: 0 success; 1 failure; 2 wrong usage; 3 some inputs could not be read, and the rest were finished.";

/// Finds isolated events (microlensing, flares, supernovae) among irregular, noisy light curves.
#[derive(Parser)]
#[command(name = "rowave", version, after_help = AFTER_HELP, max_term_width = 110, allow_negative_numbers = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Threads to use; results do not depend on it [default: all cores]
    #[arg(long, global = true, value_name = "N", help_heading = "General")]
    threads: Option<NonZeroUsize>,
    /// Print only errors and warnings
    #[arg(long, short, global = true, help_heading = "General")]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    Demo(demo::Demo),
    Detect(detect::Detect),
    Fit(fit::Fit),
    Screen(screen::Screen),
    Inspect(inspect::Inspect),
    Convert(convert::Convert),
    Plot(plot::Plot),
    Simulate(simulate::Simulate),
    Train(train::Train),
    Inject(inject::Inject),
    Efficiency(efficiency::EfficiencyCommand),
    Study(study::StudyCommand),
    Completions(completions::Completions),
}

/// How a command ended, if it did not fail.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Complete = 0,
    /// Some inputs could not be read.
    Partial = 3,
}

/// The whole command line.
fn command(plugins: &Plugins) -> clap::Command {
    flags::add_to(Cli::command(), plugins)
}

fn dispatch(matches: &ArgMatches, plugins: &Plugins) -> anyhow::Result<Outcome> {
    let (cli, options) = (Cli::from_arg_matches(matches)?, flags::options(matches, plugins)?);
    let has_input = match &cli.command {
        Command::Train(command) => command.has_input(),
        command => !matches!(command, Command::Simulate(_) | Command::Study(_)),
    };
    flags::task_of(matches).into_iter().try_for_each(|task| options.check(task, has_input))?;
    let threads = cli.threads.map_or(0, NonZeroUsize::get);
    // A program that has used rayon already has its pool.
    let is_new =
        rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global().is_ok();
    anyhow::ensure!(
        is_new || [0, rayon::current_num_threads()].contains(&threads),
        "--threads cannot be set, since this program has started its threads"
    );
    let terminal = Terminal::new(cli.quiet);
    match cli.command {
        Command::Detect(command) => command.run(options, &terminal),
        Command::Completions(command) => command.run(plugins),
        Command::Demo(command) => command.run(options, &terminal),
        Command::Fit(command) => command.run(options, &terminal),
        Command::Screen(command) => command.run(options, &terminal),
        Command::Inspect(command) => command.run(options),
        Command::Convert(command) => command.run(options, &terminal),
        Command::Plot(command) => command.run(options, &terminal),
        Command::Study(command) => command.run(options, &terminal),
        Command::Simulate(command) => command.run(options, &terminal),
        Command::Inject(command) => command.run(options, &terminal),
        Command::Efficiency(command) => command.run(options, &terminal),
        Command::Train(command) => command.run(options, &terminal),
    }
}

/// Whether whoever read our output has gone, as `head` does. That is no failure.
fn is_broken_pipe(error: &anyhow::Error) -> bool {
    let kind = match (error.downcast_ref(), error.downcast_ref::<IoError>()) {
        (Some(rowave_pipeline::Error::Io(error)), _) | (_, Some(error)) => Some(error.kind()),
        _ => error.downcast_ref().map(std::io::Error::kind),
    };
    kind == Some(ErrorKind::BrokenPipe)
}

/// Runs the command on the program's arguments. Its flags, models and parts can name the `plugins`.
pub fn run(plugins: &Plugins) -> ExitCode {
    run_with(std::env::args_os(), plugins).into()
}

/// The same on these `arguments`, of which the first is the program's name. Returns the exit status.
pub fn run_with(arguments: impl IntoIterator<Item = impl Into<OsString>>, plugins: &Plugins) -> u8 {
    let matches = match command(plugins).try_get_matches_from(arguments.into_iter().map(Into::into)) {
        Ok(matches) => matches,
        Err(usage) => {
            // If the stream is closed there is nobody to tell.
            drop(usage.print());
            return usage.exit_code() as u8;
        }
    };
    match dispatch(&matches, plugins) {
        Ok(outcome) => outcome as u8,
        Err(error) if is_broken_pipe(&error) => 0,
        Err(error) => {
            say(format_args!("error: {error:#}"));
            1
        }
    }
}
