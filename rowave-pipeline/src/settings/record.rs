use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};

/// The start of the name of each option of reading.
pub(crate) const READING: &str = "read.";
/// The names of the classes, and the columns of the shapes' parameters. Parts of format 1 have neither.
pub(crate) const CLASSES: &str = "classes";
pub(crate) const FITS: &str = "fits";
/// The input's columns that are copied into the results, one on each line.
pub(crate) const KEPT: &str = "read.keep_column";
const KEEP_FLAGGED: &str = "read.keep_flagged";

/// The flag that decides a setting, for messages.
pub(crate) fn flag_of(setting: &str) -> String {
    let name = match setting.strip_prefix(READING).unwrap_or(setting) {
        "basis" => "wavelet",
        "use_errors" => "errors",
        other => other,
    };
    format!("--{}", name.replace('_', "-"))
}

/// Everything that a run's results depend on, by name. Parquet outputs record it as JSON.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings(pub(crate) BTreeMap<String, String>);

impl Settings {
    /// The value of one setting.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    /// All names and values, in alphabetical order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> + Clone {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The names of the features, in the order of [`Measurement::features`](crate::Measurement::features).
    pub fn features(&self) -> impl Iterator<Item = &str> {
        self.list("features")
    }

    /// The names of the classes, each of which has a column of its probability.
    pub fn classes(&self) -> impl Iterator<Item = &str> {
        self.list(CLASSES)
    }

    /// The names of the input's columns that are [kept](crate::BandMeasurement::kept).
    pub fn kept(&self) -> impl Iterator<Item = &str> {
        self.get(KEPT).unwrap_or_default().split_terminator('\n')
    }

    pub(crate) fn list(&self, name: &str) -> impl Iterator<Item = &str> + use<'_> {
        self.get(name).unwrap_or_default().split_terminator(',')
    }

    pub(crate) fn set(&mut self, name: &str, value: impl ToString) {
        self.0.insert(name.into(), value.to_string());
    }

    /// Records names that make columns.
    pub(crate) fn set_list(&mut self, name: &str, all: &[impl AsRef<str>]) -> Result<()> {
        let all: Vec<&str> = all.iter().map(AsRef::as_ref).collect();
        if let Some(unfit) = all.iter().find(|own| own.is_empty() || own.contains(',')) {
            return Err(Error::Setting(format!(
                "a column cannot be called `{unfit}`: each needs its own name, without a comma"
            )));
        }
        self.set(name, all.join(","));
        Ok(())
    }

    pub(crate) fn parse<T: FromStr>(&self, name: &str) -> Option<T> {
        self.get(name)?.parse().ok()
    }

    /// Records the options with which the inputs were read.
    pub(crate) fn record_reading(&mut self, options: Vec<(String, String)>) {
        self.0.entry(KEEP_FLAGGED.into()).or_insert("false".into());
        self.0.extend(options.into_iter().map(|(name, value)| (format!("{READING}{name}"), value)));
    }

    /// Whether they say how the inputs were read. Those of format 1 do not.
    pub(crate) fn has_reading(&self) -> bool {
        self.0.contains_key(KEEP_FLAGGED)
    }

    /// Each setting that differs in `other`, with its value here and there. The preset comes first, since it
    /// explains the rest.
    pub(crate) fn differences<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = (&'a str, &'a str, &'a str)> {
        let mut names: Vec<&str> = self.iter().chain(other.iter()).map(|(name, _)| name).collect();
        names.sort_unstable_by_key(|&name| (name != "preset", name));
        names.dedup();
        let values = names
            .into_iter()
            .map(|name| (name, self.get(name).unwrap_or("unset"), other.get(name).unwrap_or("unset")));
        values.filter(|(_, here, there)| here != there)
    }

    /// The number of coefficients that are kept.
    pub(crate) fn coefficients(&self) -> usize {
        self.parse("coefficients").unwrap_or(0)
    }
}

impl fmt::Display for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", serde_json::json!(self.0))
    }
}
