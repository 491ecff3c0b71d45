use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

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
        self.get("features").unwrap_or_default().split_terminator(',')
    }

    pub(crate) fn set(&mut self, name: &str, value: impl ToString) {
        self.0.insert(name.into(), value.to_string());
    }

    pub(crate) fn parse<T: FromStr>(&self, name: &str) -> Option<T> {
        self.get(name)?.parse().ok()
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
