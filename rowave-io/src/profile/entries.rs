//! The kinds of entry that a profile has, and what is said of a wrong one.

use rowave_curve::{TimeUnit, ValueKind};
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use toml::Value;

use crate::layout::{Header, normalise};
use crate::notation::{List, Rule};

/// A column's name as [`normalise`] leaves it, but with its `*`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(from = "String")]
pub(crate) struct Key(pub String);

impl From<String> for Key {
    fn from(name: String) -> Self {
        Self(name.split('*').map(normalise).collect::<Vec<_>>().join("*"))
    }
}

impl Key {
    /// Where a last `*` stands for any ending.
    pub(crate) fn covers(&self, key: &str) -> bool {
        self.0.strip_suffix('*').map_or(self.0 == key, |start| key.starts_with(start))
    }

    /// Where `*` stands for the band.
    pub(crate) fn in_band(&self, band: &str) -> String {
        self.0.replace('*', &band.to_lowercase())
    }
}

/// A key of `[columns]`.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Role(String);

impl Role {
    /// Messages write a role's name with blanks.
    pub(crate) fn is(&self, name: &str) -> bool {
        self.0.bytes().eq(name.bytes().map(|byte| if byte == b' ' { b'_' } else { byte }))
    }
}

impl TryFrom<String> for Role {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        const ALL: &str = "id, time, value, error, band, field, segment, limit, zero_point, ra, dec, id_parts, nest, sign, forced_flux";
        match ALL.split(", ").any(|role| role == name) {
            true => Ok(Self(name)),
            false => Err(format!(
                "[columns] has no role `{name}`. Flags have a section of their own; the roles are {ALL}"
            )),
        }
    }
}

/// One column that must be there, or a list of which the first that is there is taken.
#[derive(Debug, Deserialize)]
#[serde(try_from = "Value")]
pub(crate) struct Names {
    pub all: Vec<String>,
    pub is_required: bool,
}

impl TryFrom<Value> for Names {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        let all = match &value {
            Value::String(name) => Some(vec![name.clone()]),
            Value::Integer(number @ 1..) => Some(vec![number.to_string()]),
            Value::Array(names) => names.iter().map(|name| name.as_str().map(String::from)).collect(),
            _ => None,
        };
        let all = all.ok_or("a column is a name in quotes, a number from 1, or a list of names")?;
        Ok(Self { all, is_required: !value.is_array() })
    }
}

/// What a column's numbers count.
#[derive(Debug, Deserialize)]
#[serde(try_from = "Value")]
pub(crate) enum Unit {
    Named(String),
    /// Of the value's unit.
    Multiple(f64),
}

impl TryFrom<Value> for Unit {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let is_known = |unit: &str| {
            let header = Header { unit: unit.into(), ..Header::default() };
            header.kind().is_some() || header.time_unit().is_some() || header.degrees().is_some()
        };
        match (value.as_str(), number(&value)) {
            (Some(name), _) if is_known(name) => Ok(Self::Named(name.into())),
            (_, Some(factor)) if factor > 0.0 => Ok(Self::Multiple(factor)),
            _ => Err(format!(
                "{value} is no unit. Give one such as \"mmag\", \"uJy\", \"counts\", \"s\" or \"rad\", or a factor above 0"
            )),
        }
    }
}

/// A number or a word that a cell may hold.
#[derive(Debug, Deserialize)]
#[serde(try_from = "Value")]
pub(crate) enum Mark {
    Number(f64),
    Word(String),
}

impl TryFrom<Value> for Mark {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let text = value.as_str().map(String::from).or(value.as_bool().map(|truth| truth.to_string()));
        let written =
            text.as_ref().and_then(|text| text.parse().ok()).filter(|number: &f64| number.is_finite());
        number(&value)
            .or(written)
            .map(Self::Number)
            .or(text.map(Self::Word))
            .ok_or(format!("{value} is no number or word"))
    }
}

/// Which cells of a column mark their row.
#[derive(Debug, Deserialize)]
#[serde(try_from = "Value")]
pub(crate) struct Condition {
    pub rule: Rule,
    /// It holds only where this column is the value.
    pub with: Option<Key>,
}

impl TryFrom<Value> for Condition {
    type Error = &'static str;

    fn try_from(mut value: Value) -> Result<Self, Self::Error> {
        const FORMS: &str = "a rule is \"set\", \"unset\", \"empty\", { bits = 5 }, { any_of = [1, \"bad\"] }, \
            { none_of = [0] }, or { below = 0, above = 3 } with either or both";
        let with = value.as_table_mut().and_then(|table| table.remove("with"));
        let with =
            with.map(|name| name.as_str().map(|name| Key::from(name.to_owned())).ok_or(FORMS)).transpose()?;
        Ok(Self { rule: rule(&value).ok_or(FORMS)?, with })
    }
}

fn rule(value: &Value) -> Option<Rule> {
    let list = |marks: &Value| {
        let mut list = List::default();
        for mark in marks.as_array()? {
            match Mark::try_from(mark.clone()).ok()? {
                Mark::Number(number) => list.numbers.push(number),
                Mark::Word(word) => list.words.push(word),
            }
        }
        Some(list.into())
    };
    let Some(table) = value.as_table() else {
        return [("set", Rule::Set), ("unset", Rule::Unset), ("empty", Rule::Empty)]
            .into_iter()
            .find_map(|(name, rule)| (value.as_str() == Some(name)).then_some(rule));
    };
    let bound = |name: &str, otherwise: f64| table.get(name).map_or(Some(otherwise), number);
    match table.keys().map(String::as_str).collect::<Vec<_>>()[..] {
        ["rule"] => rule(&table["rule"]),
        ["bits"] => u32::try_from(table["bits"].as_integer()?).ok().map(Rule::Bits),
        ["any_of"] => list(&table["any_of"]).map(Rule::AnyOf),
        ["none_of"] => list(&table["none_of"]).map(Rule::NoneOf),
        ["above"] | ["below"] | ["above", "below"] | ["below", "above"] => {
            let (below, above) = (bound("below", f64::NEG_INFINITY)?, bound("above", f64::INFINITY)?);
            (below <= above).then_some(Rule::Outside { below, above })
        }
        _ => None,
    }
}

fn number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64)).filter(|number| number.is_finite())
}

fn checked<'de, D: Deserializer<'de>, T>(
    from: D,
    check: impl Fn(&Value) -> Option<T>,
    wanted: &str,
) -> Result<Option<T>, D::Error> {
    let value = Value::deserialize(from)?;
    check(&value).map(Some).ok_or_else(|| D::Error::custom(format!("{value} is not {wanted}")))
}

pub(super) fn value_kind<'de, D: Deserializer<'de>>(from: D) -> Result<Option<ValueKind>, D::Error> {
    let kind = |value: &Value| {
        [ValueKind::Magnitude, ValueKind::Flux].into_iter().find(|kind| value.as_str() == Some(kind.name()))
    };
    checked(from, kind, "\"mag\" or \"flux\"")
}

pub(super) fn time_unit<'de, D: Deserializer<'de>>(from: D) -> Result<Option<TimeUnit>, D::Error> {
    checked(from, |value| TimeUnit::named(value.as_str()?), "seconds, minutes, hours, days or years")
}

pub(super) fn finite<'de, D: Deserializer<'de>>(from: D) -> Result<Option<f64>, D::Error> {
    checked(from, number, "a finite number")
}

pub(super) fn positive<'de, D: Deserializer<'de>>(from: D) -> Result<Option<f64>, D::Error> {
    checked(from, |value| number(value).filter(|&number| number > 0.0), "a number above 0")
}
