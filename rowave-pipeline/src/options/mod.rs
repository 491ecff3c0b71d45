//! Settings by name, as the command line and Python give them.

mod detector;
mod simulation;
mod training;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::str::FromStr;

use rowave_curve::ValueKind;
use rowave_io::ReadOptions;

use crate::Error;
use crate::error::{Result, by_name};

const INPUT_NAMES: &str =
    "values id_column time_column value_column error_column band_column field_column encoding keep_flagged";

/// Settings as text, under the names of the command's flags with underscores for hyphens. It is how both
/// front ends set up a job, and suits any program that reads its settings from a file. Each method uses the
/// options that concern it. One has no flag: `model_json` gives a model's text in place of its file.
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
    /// Sets one option. An unknown name is an error here, and a wrong value when the option is used.
    pub fn set(&mut self, name: &str, value: impl ToString) -> Result<&mut Self> {
        self.set_list(name, [value])
    }

    /// Sets an option that takes several values, such as `event_kinds`.
    pub fn set_list(
        &mut self,
        name: &str,
        values: impl IntoIterator<Item = impl ToString>,
    ) -> Result<&mut Self> {
        let name = if name == "tau" { "prior_precision" } else { name };
        let groups =
            [INPUT_NAMES, detector::NAMES, simulation::SURVEY_NAMES, simulation::NAMES, training::NAMES];
        let name = by_name("option", name, groups.into_iter().flat_map(str::split_whitespace), |name| {
            name.to_string()
        })?;
        self.0.insert(name, values.into_iter().map(|value| value.to_string()).collect());
        self.0.retain(|_, values| !values.is_empty());
        Ok(self)
    }

    /// Which columns to read.
    pub fn read_options(&self) -> Result<ReadOptions> {
        let mut read = ReadOptions::default();
        read.values =
            self.choice("values", [ValueKind::Magnitude, ValueKind::Flux].map(|kind| (kind.name(), kind)))?;
        read.keep_flagged = self.value("keep_flagged")?.unwrap_or(false);
        read.id_column = self.0.get("id_column").map(|columns| columns.join(","));
        read.time_column = self.value("time_column")?;
        read.value_column = self.value("value_column")?;
        read.error_column = self.value("error_column")?;
        read.band_column = self.value("band_column")?;
        read.field_column = self.value("field_column")?;
        read.encoding = self.value("encoding")?;
        Ok(read)
    }

    fn list(&self, name: &str) -> &[String] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }

    fn text(&self, name: &str) -> Option<&str> {
        self.list(name).first().map(String::as_str)
    }

    fn values<T: FromStr<Err: Display>, const N: usize>(&self, name: &str) -> Result<Option<[T; N]>> {
        let parse = |text: &String| {
            text.parse().map_err(|why| Error::Setting(format!("{name} cannot be `{text}`: {why}")))
        };
        let values = self.list(name).iter().map(parse).collect::<Result<Vec<T>>>()?;
        match values.len() {
            0 => Ok(None),
            count => values
                .try_into()
                .map(Some)
                .map_err(|_| Error::Setting(format!("{name} has {count} values, and takes {N}"))),
        }
    }

    fn value<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>> {
        Ok(self.values(name)?.map(|[value]| value))
    }

    fn choice<T>(
        &self,
        name: &str,
        choices: impl IntoIterator<Item = (&'static str, T)>,
    ) -> Result<Option<T>> {
        let choose = |text: String| Ok(by_name(name, &text, choices, |(name, _)| name.to_string())?.1);
        self.value(name)?.map(choose).transpose()
    }
}
