//! Turns the pipeline's flags into clap's arguments, and back into options.

use anyhow::Result;
use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command};
use rowave_pipeline::{Arity, Flag, Options, Plugins, Task};

/// Flags that cannot stand together.
const CONFLICTS: [(&str, &[&str]); 2] = [
    ("basis_file", &["wavelet", "wavelet_filter", "grid_size"]),
    ("cadence_from", &["cadence", "points", "years", "season_days"]),
];

/// `rowave screen` takes the first stage's flags only to check them, so its short help leaves them out.
const OF_SCREEN: [&str; 11] = [
    "model",
    "date_veto_count",
    "fdr",
    "max_p",
    "procedure",
    "threshold",
    "veto_count",
    "per",
    "rows",
    "columns",
    "preset",
];

fn task(name: &str) -> Option<Task> {
    Task::ALL.iter().find(|(own, _)| *own == name).map(|(_, task)| *task)
}

pub fn task_of(matches: &ArgMatches) -> Option<Task> {
    task(matches.subcommand_name()?)
}

fn flags(task: Task) -> impl Iterator<Item = &'static Flag> {
    task.flags().filter(|flag| !flag.heading().is_empty())
}

/// Checks a single value as it is parsed, and tells help and completions of the choices.
#[derive(Clone)]
struct Checked(&'static Flag);

impl TypedValueParser for Checked {
    type Value = String;

    fn parse_ref(
        &self,
        command: &Command,
        arg: Option<&Arg>,
        value: &std::ffi::OsStr,
    ) -> Result<String, clap::Error> {
        let flag = self.0;
        let check = move |text: String| {
            flag.check(std::slice::from_ref(&text)).map(|()| text).map_err(|error| error.cause)
        };
        StringValueParser::new().try_map(check).parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let choices = self.0.choices();
        (!choices.is_empty()).then(|| Box::new(choices.iter().map(PossibleValue::new)) as _)
    }
}

fn argument(flag: &'static Flag, task: Task, plugins: &Plugins) -> Arg {
    let added = plugins.names_for(flag.name());
    let help = if added.is_empty() {
        flag.help().into()
    } else {
        format!("{} [plugins: {}]", flag.help(), added.join(", "))
    };
    let conflicts =
        CONFLICTS.iter().filter(|(name, _)| *name == flag.name()).flat_map(|(_, others)| others.iter());
    let arg = Arg::new(flag.name())
        .long(flag.name().replace('_', "-"))
        .visible_aliases(flag.alias())
        .help(help)
        .help_heading(flag.heading())
        .hide_short_help(
            (flag.is_advanced() && added.is_empty())
                || (task == Task::Screen && !OF_SCREEN.contains(&flag.name())),
        )
        .conflicts_with_all(conflicts);
    let with_values = arg.clone().value_names(flag.placeholder().split(' ')).allow_negative_numbers(true);
    match flag.arity() {
        Arity::Switch => arg.action(ArgAction::SetTrue),
        Arity::Two => with_values.num_args(2),
        Arity::List => with_values.action(ArgAction::Append).value_delimiter(','),
        Arity::Repeated => with_values.action(ArgAction::Append),
        // A list of numbers may begin with a minus.
        _ if flag.name() == "wavelet_filter" => with_values.allow_hyphen_values(true),
        _ => with_values.value_parser(Checked(flag)),
    }
}

/// Gives each command the flags of its task.
pub fn add_to(command: Command, plugins: &Plugins) -> Command {
    command.mut_subcommands(|command| match task(command.get_name()) {
        Some(task) => command.args(flags(task).map(|flag| argument(flag, task, plugins))),
        None => command,
    })
}

/// The options that the command was given.
pub fn options(matches: &ArgMatches, plugins: &Plugins) -> Result<Options> {
    let mut options = Options::with_plugins(plugins.clone());
    let Some((task, given)) = matches.subcommand().and_then(|(name, given)| Some((task(name)?, given)))
    else {
        return Ok(options);
    };
    for flag in flags(task) {
        match flag.arity() {
            Arity::Switch => options.set_list(flag.name(), given.get_flag(flag.name()).then_some(true))?,
            _ => {
                options.set_list(flag.name(), given.get_many::<String>(flag.name()).into_iter().flatten())?
            }
        };
    }
    Ok(options)
}
