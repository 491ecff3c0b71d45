//! The `rowave` command: finds isolated events among millions of light curves.
//!
//! It is a thin layer over `rowave-pipeline`, and adds the plots and reports. Start with `rowave demo`.

mod commands;
mod flags;
mod pages;
mod paths;
mod plots;
mod terminal;

use std::io::ErrorKind;
use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};
use rowave_pipeline::io::IoError;

use crate::commands::{
    completions, convert, demo, detect, efficiency, fit, inject, plot, screen, simulate, study, train,
};
use crate::terminal::{Terminal, say};

/// Rows are often made on one thread and freed on another, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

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
fn command() -> clap::Command {
    flags::add_to(Cli::command())
}

fn run(matches: &ArgMatches) -> anyhow::Result<Outcome> {
    let (cli, options) = (Cli::from_arg_matches(matches)?, flags::options(matches)?);
    let has_input = match &cli.command {
        Command::Train(command) => command.has_input(),
        command => !matches!(command, Command::Simulate(_) | Command::Study(_)),
    };
    flags::task_of(matches).into_iter().try_for_each(|task| options.check(task, has_input))?;
    let threads = cli.threads.map_or(0, NonZeroUsize::get);
    rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global()?;
    let terminal = Terminal::new(cli.quiet);
    match cli.command {
        Command::Detect(command) => command.run(options, &terminal),
        Command::Completions(command) => command.run(),
        Command::Demo(command) => command.run(options, &terminal),
        Command::Fit(command) => command.run(options, &terminal),
        Command::Screen(command) => command.run(options, &terminal),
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

fn main() -> ExitCode {
    match run(&command().get_matches()) {
        Ok(outcome) => ExitCode::from(outcome as u8),
        Err(error) if is_broken_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            say(format_args!("error: {error:#}"));
            ExitCode::FAILURE
        }
    }
}
