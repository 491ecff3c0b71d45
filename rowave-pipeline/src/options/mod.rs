//! From the text of flags to the jobs that they describe.

mod detector;
mod injection;
mod screen;
mod simulation;
mod training;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use rowave_io::ReadOptions;

use crate::error::{Error, Result};
use crate::flags::{CadenceFlags, EfficiencyFlags, Flag, MethodFlags, ReadingFlags, Task};

/// Settings as they were given, under the names of the command's flags with underscores for hyphens. It is how
/// both front ends set up a job, and suits any program that reads its settings from a file. Each method takes
/// the options that concern it, in the types of their [`Flag`]s. One has no flag: `model_json` gives a model's
/// text in place of its file.
///
/// ```
/// let mut options = rowave_pipeline::Options::default();
/// options.set("preset", "paper")?.set("wavelet", "db4")?.set("fdr", 0.001)?;
/// assert_eq!(options.detector()?.settings().get("basis"), Some("db4"));
/// # Ok::<(), rowave_pipeline::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options(BTreeMap<&'static str, Vec<String>>);

impl Options {
    /// Sets one option. A wrong value is an error when the option is used.
    ///
    /// # Errors
    /// If no task has an option of this name.
    pub fn set(&mut self, name: &str, value: impl ToString) -> Result<&mut Self> {
        self.set_list(name, [value])
    }

    /// Sets an option that takes several values, such as `event_kinds`.
    ///
    /// # Errors
    /// If no task has an option of this name.
    pub fn set_list(
        &mut self,
        name: &str,
        values: impl IntoIterator<Item = impl ToString>,
    ) -> Result<&mut Self> {
        let tasks = || Task::ALL.iter().map(|(_, task)| *task);
        let Some(flag) = tasks().find_map(|task| task.flag(name)) else {
            let known =
                Vec::from_iter(tasks().flat_map(Task::flags).map(Flag::name).collect::<BTreeSet<_>>());
            return Err(Error::Setting(format!(
                "there is no option `{name}`; use one of: {}",
                known.join(", ")
            )));
        };
        self.0.insert(flag.name, values.into_iter().map(|value| value.to_string()).collect());
        self.0.retain(|_, values| !values.is_empty());
        Ok(self)
    }

    /// Whether the option of this name is set.
    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// Which columns to read.
    ///
    /// # Errors
    /// If an option of reading has a wrong value.
    pub fn read_options(&self) -> Result<ReadOptions> {
        let (flags, mut read) = (ReadingFlags::parse(&self.0)?, ReadOptions::default());
        read.values = flags.values;
        read.keep_flagged = flags.keep_flagged.unwrap_or(false);
        read.id_column = flags.id_column.map(|columns| columns.join(","));
        read.time_column = flags.time_column;
        read.value_column = flags.value_column;
        read.error_column = flags.error_column;
        read.band_column = flags.band_column;
        read.field_column = flags.field_column;
        read.segment_column = flags.segment_column;
        read.limit_column = flags.limit_column;
        read.flag_column = flags.flag_column.map(|columns| columns.join(","));
        read.zero_point_column = flags.zero_point_column;
        read.as_of = flags.as_of;
        read.encoding = flags.encoding;
        Ok(read)
    }

    /// The files and folders that the options name, which a job reads besides its inputs.
    ///
    /// # Errors
    /// If an option of the method or the cadence has a wrong value.
    pub fn files(&self) -> Result<Vec<PathBuf>> {
        let (method, cadence) = (MethodFlags::parse(&self.0)?, CadenceFlags::parse(&self.0)?);
        Ok(method
            .model
            .into_iter()
            .chain(method.basis_file)
            .chain(cadence.cadence_from.unwrap_or_default())
            .chain(EfficiencyFlags::parse(&self.0)?.results.unwrap_or_default())
            .collect())
    }
}
