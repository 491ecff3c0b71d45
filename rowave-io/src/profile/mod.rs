//! A survey's conventions, in TOML. Users' profiles and the built-in ones have the same form.

pub(crate) mod built_in;
mod entries;
mod print;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use rowave_curve::{TimeUnit, ValueKind};
use serde::Deserialize;
use toml::de::{DeTable, DeValue};
use xxhash_rust::xxh3::xxh3_64;

pub(crate) use self::entries::{Condition, Key, Mark, Names, Role, Unit};
use self::entries::{finite, positive, time_unit, value_kind};
use crate::ReadOptions;
use crate::error::{IoError, Result};

/// How one survey's tables are to be read. It takes the place of the built-in surveys, and any other of the
/// [`ReadOptions`] comes before it.
///
/// ```
/// use rowave_io::{Profile, ReadOptions};
///
/// let mut options = ReadOptions::default();
/// options.profile = Some(Profile::parse("missing = [29.999]\n[columns]\ntime = 'epoch'")?);
/// assert_eq!(Profile::parse("name = 'mine'\nvalues = 'lumens'").unwrap_err().line(), Some(2));
/// # Ok::<(), rowave_io::IoError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Profile(pub(crate) Arc<Conventions>);

impl Profile {
    /// From the text of a profile.
    ///
    /// # Errors
    /// If it is none, with the line.
    pub fn parse(text: &str) -> Result<Self> {
        let mut own = Conventions::parse(text.trim_start_matches('\u{feff}'))?;
        if own.name.is_empty() {
            own.name = "as the profile has it".into();
        }
        Ok(Self(own.into()))
    }

    /// From a file.
    ///
    /// # Errors
    /// If that cannot be read, or is no profile.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let text = std::fs::read_to_string(&path).map_err(|error| IoError::system(&path, error))?;
        Self::parse(&text).map_err(|error| error.in_file(&path))
    }

    /// Its name and a hash of its text, by which a run records it.
    pub(crate) fn fingerprint(&self) -> String {
        format!("{} ({:016x})", self.0.name, xxh3_64(self.0.text.as_bytes()))
    }
}

impl PartialEq for Profile {
    fn eq(&self, other: &Self) -> bool {
        self.0.text == other.0.text
    }
}

impl Eq for Profile {}

/// What a profile says. `docs/profiles.md` describes each key.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Conventions {
    pub name: String,
    signs: Vec<Vec<Key>>,
    whole: Vec<Key>,
    telescope: String,
    #[serde(deserialize_with = "value_kind")]
    pub values: Option<ValueKind>,
    #[serde(deserialize_with = "time_unit")]
    pub time_unit: Option<TimeUnit>,
    #[serde(deserialize_with = "finite")]
    pub time_zero: Option<f64>,
    #[serde(deserialize_with = "finite")]
    zero_point: Option<f64>,
    #[serde(deserialize_with = "positive")]
    pub usual_error: Option<f64>,
    encoding: Option<String>,
    pub missing: Vec<Mark>,
    pub null_id: String,
    pub ignore: Vec<Key>,
    pub literal: bool,
    pub errors_in_flux: bool,
    pub repeats_history: bool,
    pub empty_bins: bool,
    columns: BTreeMap<Role, Names>,
    pub rename: BTreeMap<Key, Key>,
    pub units: BTreeMap<Key, Unit>,
    pub flags: BTreeMap<Key, Condition>,
    pub limits: BTreeMap<Key, Condition>,
    #[serde(skip)]
    text: String,
}

impl Conventions {
    fn parse(text: &str) -> Result<Self> {
        let located = |error: toml::de::Error| {
            let line = line_at(text, error.span().map_or(0, |span| span.start));
            IoError::cause(error.message().trim().replace("unknown field", "a profile has no key"))
                .at_line(line)
        };
        Ok(Self { text: text.into(), ..toml::from_str(text).map_err(located)? })
    }

    /// Whether it is for every table that it is given, so that each column that it names must be there.
    pub(crate) fn is_strict(&self) -> bool {
        self.signs.is_empty()
    }

    /// Whether a table with these `keys` is its survey's. `is_whole` says whether a column holds whole numbers.
    pub(crate) fn matches(&self, keys: &[String], is_whole: impl Fn(usize) -> bool) -> bool {
        let place = |name: &Key| keys.iter().position(|key| *key == name.0);
        (self.is_strict() || self.signs.iter().any(|names| names.iter().all(|name| place(name).is_some())))
            && self.whole.iter().all(|name| place(name).is_some_and(&is_whole))
    }

    /// The columns that may have a role, the preferred first.
    pub(crate) fn names(&self, role: &str) -> &[String] {
        self.columns.iter().find(|(own, _)| own.is(role)).map_or(&[], |(_, names)| &names.all)
    }

    /// That to which fluxes are brought, where each row has its own.
    pub(crate) fn common_zero_point(&self) -> f64 {
        self.zero_point.unwrap_or(25.0)
    }

    /// `line 7 of the profile`, for the entry of a section whose key `is_wanted`.
    pub(crate) fn place_of(&self, section: &str, is_wanted: impl Fn(&str) -> bool) -> Option<String> {
        let document = DeTable::parse(&self.text).ok()?;
        let DeValue::Table(entries) = document.get_ref().get(section)?.get_ref() else { return None };
        let key = entries.keys().find(|key| is_wanted(key.get_ref()))?;
        Some(format!("line {} of the profile", line_at(&self.text, key.span().start)))
    }
}

fn line_at(text: &str, place: usize) -> u64 {
    1 + text.bytes().take(place).filter(|&byte| byte == b'\n').count() as u64
}

impl ReadOptions {
    /// With what a strict profile says in the place of each that is not given.
    pub(crate) fn with_profile_applied(&self) -> Self {
        let mut all = self.clone();
        let Some(Profile(own)) = &self.profile else { return all };
        all.encoding = all.encoding.or(own.encoding.clone());
        if own.is_strict() {
            all.values = all.values.or(own.values);
            for (role, option) in all.columns_mut() {
                let required = own.columns.iter().find(|(own, names)| own.is(role) && names.is_required);
                *option = option.take().or(required.and_then(|(_, names)| names.all.first().cloned()));
            }
        }
        all
    }
}
