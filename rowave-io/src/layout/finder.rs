//! Finds each role's column, by the user's word or by its usual names.

use rowave_curve::ValueKind;

use super::names::{self, Tiers, normalise};
use super::profiles::Profile;
use super::{Channel, Layout};
use crate::error::{Result, excerpt, refuse};
use crate::limits::MAX_COLUMNS;
use crate::{IoError, ReadOptions};

/// A column as a file declares it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Header {
    /// With its parent, as in `sources.mjd`, if it has one.
    pub name: String,
    /// For a list: the struct that holds it, or nothing. Lists of one nest run side by side.
    pub nest: Option<String>,
    pub is_single_precision: bool,
}

impl Header {
    pub(crate) fn plain(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    fn leaf(&self) -> &str {
        let within_nest = self.nest.as_ref().and_then(|nest| self.name.strip_prefix(nest)?.strip_prefix('.'));
        within_nest.unwrap_or(&self.name)
    }
}

pub(crate) struct Finder<'a> {
    headers: &'a [Header],
    keys: Vec<String>,
    profile: &'static Profile,
    options: &'a ReadOptions,
}

/// Says which columns may have a role.
type Scope<'a> = &'a dyn Fn(&Header) -> bool;

impl<'a> Finder<'a> {
    pub(crate) fn new(headers: &'a [Header], options: &'a ReadOptions) -> Self {
        let keys: Vec<String> = headers.iter().map(|header| normalise(header.leaf())).collect();
        Self { profile: Profile::of(&keys), keys, headers, options }
    }

    /// How many of the time and the value have a column, even an ambiguous one. Two makes a line a header.
    pub(crate) fn essentials(&self) -> usize {
        let is_known = |tiers: Tiers| self.keys.iter().any(|key| names::includes(tiers, key));
        let is_named =
            |option: &Option<String>| option.as_ref().is_some_and(|name| self.matches(name).next().is_some());
        let has_value = is_named(&self.options.value_column)
            || [names::MAGNITUDE, names::FLUX, names::VALUE].into_iter().any(is_known)
            || ["mag", "flux"].iter().any(|word| self.keys.iter().any(|key| band_of(key, word).is_some()));
        usize::from(is_named(&self.options.time_column) || is_known(names::TIME)) + usize::from(has_value)
    }

    /// The layout of a table whose rows, if they have no id, belong to `file_id`.
    pub(crate) fn layout(&self, file_id: &str) -> Result<Layout> {
        if self.headers.len() > MAX_COLUMNS {
            refuse!("it has {} columns, and the limit is {MAX_COLUMNS}", self.headers.len());
        }
        let time = self.time()?;
        let nest = &self.headers[time].nest;
        let (beside_time, per_row) = (|h: &Header| h.nest == *nest, |h: &Header| h.nest.is_none());
        let (mut channels, kind) = self.channels(&beside_time)?;
        // Times such as `time_g` belong to one band.
        let band_of_time =
            ["time", "mjd", "hjd", "jd"].iter().find_map(|word| band_of(&self.keys[time], word));
        if let Some(own) = channels.iter().find(|channel| band_of_time == Some(&channel.band.to_lowercase()))
        {
            channels = vec![own.clone()];
        }

        let in_reach = |header: &Header| beside_time(header) || per_row(header);
        let band = match self.optional(&self.options.band_column, names::BAND, "band", &in_reach)? {
            _ if channels.len() > 1 => None,
            None if self.options.band_column.is_none() => self.first_of(self.profile.band, &in_reach),
            band => band,
        };
        let id = self.id(&per_row)?;
        let mut layout = Layout {
            survey: self.profile.name,
            segment: None,
            limit: None,
            warnings: self.warn_of_missing_id(&id, time),
            id,
            file_id: file_id.into(),
            band,
            field: self.optional(&self.options.field_column, names::FIELD, "field", &per_row)?,
            time,
            flags: self.flags(time, &channels, &beside_time),
            kind: kind.unwrap_or(ValueKind::Magnitude),
            kind_is_assumed: kind.is_none(),
            literal: self.profile.literal && kind == Some(ValueKind::Flux),
            single_precision_time: self.headers[time].is_single_precision,
            names: self.headers.iter().map(|header| excerpt(header.name.as_bytes())).collect(),
            channels,
        };
        let segments = [self.profile.segment, names::SEGMENT].concat();
        layout.segment =
            self.spare(&self.options.segment_column, &segments, "segment", &layout, &in_reach)?;
        let in_magnitudes = [self.profile.limit, names::MAGNITUDE_LIMIT].concat();
        let limits =
            [names::LIMIT, if kind == Some(ValueKind::Flux) { &[] } else { &in_magnitudes }].concat();
        layout.limit = self.spare(&self.options.limit_column, &limits, "limit", &layout, &beside_time)?;

        let mut numbers: Vec<usize> = layout.number_columns().collect();
        numbers.sort_unstable();
        let repeated = numbers.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0]);
        if let Some(twice) = repeated.or(layout.text_columns().find(|column| numbers.contains(column))) {
            refuse!(
                "the column `{}` would have two roles. Name each with its --*-column flag.",
                layout.names[twice]
            );
        }
        Ok(layout)
    }

    /// The column of the first of `names` that the table has.
    fn first_of(&self, names: &[&str], scope: Scope) -> Option<usize> {
        names.iter().find_map(|name| self.select(scope, |key| key == *name).first().copied())
    }

    /// The column that the user names, or else the first of `names` that has no other role.
    fn spare(
        &self,
        option: &Option<String>,
        names: &[&str],
        role: &str,
        layout: &Layout,
        scope: Scope,
    ) -> Result<Option<usize>> {
        if option.is_some() {
            return self.optional(option, &[], role, scope);
        }
        let is_spare = |column: &usize| {
            !layout.number_columns().chain(layout.text_columns()).any(|used| used == *column)
        };
        Ok(names.iter().find_map(|name| self.first_of(&[name], scope).filter(is_spare)))
    }

    /// The survey's quality column, and the masks that astropy writes as `flux.mask`.
    fn flags(&self, time: usize, channels: &[Channel], scope: Scope) -> Vec<usize> {
        let masked = match channels {
            [only] => [Some(time), Some(only.value), only.error],
            _ => [Some(time), None, None],
        };
        let is_mask = |key: &str| {
            masked.iter().flatten().any(|&column| key.strip_suffix("mask") == Some(&self.keys[column]))
        };
        self.first_of(self.profile.quality, scope)
            .filter(|_| !self.options.keep_flagged)
            .into_iter()
            .chain(self.select(scope, is_mask))
            .collect()
    }

    fn warn_of_missing_id(&self, id: &[usize], time: usize) -> Vec<String> {
        let suspects = self.select(&|header| header.nest.is_none(), names::may_be_id);
        let remedy = match &self.headers[time].nest {
            _ if !id.is_empty() || self.options.id_column.is_some() => return Vec::new(),
            _ if !suspects.is_empty() => format!(
                "If `{}` tells objects apart, pass --id-column {}",
                self.list([suspects[0]]),
                suspects[0] + 1
            ),
            Some(_) => "If each row is an object, name its id with --id-column".into(),
            None => return Vec::new(),
        };
        vec![format!("no id column was found, so all rows make one object. {remedy}")]
    }

    /// A list comes before a plain column, which in a nested table describes the whole object.
    fn time(&self) -> Result<usize> {
        if let Some(name) = &self.options.time_column {
            return self.named(name, "time", &|_| true);
        }
        let value = self
            .options
            .value_column
            .as_ref()
            .map(|name| self.named(name, "value", &|_| true))
            .and_then(Result::ok);
        let found = match value {
            Some(value) => {
                self.usual(names::TIME, "time", &|header| header.nest == self.headers[value].nest)?
            }
            None => match self.usual(names::TIME, "time", &|header| header.nest.is_some())? {
                None => self.usual(names::TIME, "time", &|_| true)?,
                listed => listed,
            },
        };
        found.ok_or_else(|| self.missing("time column", "time"))
    }

    fn id(&self, scope: Scope) -> Result<Vec<usize>> {
        match &self.options.id_column {
            Some(list) if self.matches(list).next().is_none() && list.contains(',') => {
                list.split(',').map(|name| self.named(name.trim(), "id", scope)).collect()
            }
            option => {
                let parts = self.profile.id_parts.iter().map(|names| self.first_of(names, scope));
                match self.optional(option, names::ID, "id", scope)? {
                    None if option.is_none() => Ok(parts.collect::<Option<_>>().unwrap_or_default()),
                    column => Ok(Vec::from_iter(column)),
                }
            }
        }
    }

    /// The value columns, and their kind if anything says what it is.
    fn channels(&self, scope: Scope) -> Result<(Vec<Channel>, Option<ValueKind>)> {
        let wanted = self.options.values;
        let (columns, kind) = if let Some(name) = &self.options.value_column {
            let column = self.named(name, "value", scope)?;
            (vec![column], wanted.or_else(|| kind_of(&self.keys[column])))
        } else {
            let is_usable = |header: &Header| {
                scope(header) && !self.profile.false_values.contains(&&*normalise(header.leaf()))
            };
            let of_kind = |kind| match wanted {
                Some(other) if other != kind => Ok(Vec::new()),
                _ => self.values(kind, &is_usable),
            };
            match (of_kind(ValueKind::Magnitude)?, of_kind(ValueKind::Flux)?) {
                (mags, fluxes) if !mags.is_empty() && !fluxes.is_empty() => refuse!(
                    "it has both magnitudes ({}) and fluxes ({}). Choose with --values mag or --values flux.",
                    self.list(mags),
                    self.list(fluxes)
                ),
                (mags, _) if !mags.is_empty() => (mags, Some(ValueKind::Magnitude)),
                (_, fluxes) if !fluxes.is_empty() => (fluxes, Some(ValueKind::Flux)),
                _ => {
                    let what = wanted
                        .map_or("magnitude or flux column".into(), |kind| format!("{} column", kind.name()));
                    (
                        vec![
                            self.usual(names::VALUE, "value", scope)?
                                .ok_or_else(|| self.missing(&what, "value"))?,
                        ],
                        wanted,
                    )
                }
            }
        };
        let channel = |&value: &usize| {
            let band = self.band_name(value);
            Ok(Channel { band, value, error: self.error(value, kind, columns.len() == 1, scope)? })
        };
        Ok((columns.iter().map(channel).collect::<Result<_>>()?, kind))
    }

    /// The one column of this kind, or those of several bands side by side.
    fn values(&self, kind: ValueKind, scope: Scope) -> Result<Vec<usize>> {
        let tiers = if kind == ValueKind::Flux { names::FLUX } else { names::MAGNITUDE };
        Ok(match self.usual(tiers, "value", scope)? {
            Some(column) => vec![column],
            None => self.select(scope, |key| band_of(key, kind.name()).is_some()),
        })
    }

    /// The band in a value column's name, if any, in the name's own letter case.
    fn band_name(&self, column: usize) -> String {
        let key = &self.keys[column];
        let letters = self.headers[column].leaf().chars().filter(|c| c.is_alphanumeric());
        let length = band_of(key, "mag").or(band_of(key, "flux")).map_or(0, str::len);
        let start = if key.starts_with("mag") || key.starts_with("flux") { key.len() - length } else { 0 };
        letters.skip(start).take(length).collect()
    }

    fn error(
        &self,
        value: usize,
        kind: Option<ValueKind>,
        is_alone: bool,
        scope: Scope,
    ) -> Result<Option<usize>> {
        if self.options.error_column.is_some() {
            return self.optional(&self.options.error_column, &[], "error", scope);
        }
        let first_of =
            |stem: &str| names::errors_of(stem).find_map(|name| self.select(scope, |key| key == name).pop());
        let stems: &[&str] = match kind {
            _ if !is_alone => return Ok(first_of(&self.keys[value])),
            Some(ValueKind::Flux) => &["flux"],
            _ => &["mag", "m"],
        };
        match [self.keys[value].as_str()].iter().chain(stems).find_map(|stem| first_of(stem)) {
            None => self.usual(names::ERROR, "error", scope),
            found => Ok(found),
        }
    }

    fn optional(
        &self,
        option: &Option<String>,
        tiers: Tiers,
        role: &str,
        scope: Scope,
    ) -> Result<Option<usize>> {
        match option.as_deref() {
            Some("none") => Ok(None),
            Some(name) => self.named(name, role, scope).map(Some),
            None => self.usual(tiers, role, scope),
        }
    }

    fn usual(&self, tiers: Tiers, role: &str, scope: Scope) -> Result<Option<usize>> {
        let best = tiers
            .iter()
            .map(|tier| self.select(scope, |key| tier.contains(&key)))
            .find(|found| !found.is_empty());
        best.map(|columns| self.only(columns, role)).transpose()
    }

    fn named(&self, name: &str, role: &str, scope: Scope) -> Result<usize> {
        let in_scope = |&column: &usize| self.headers.get(column).is_some_and(scope);
        let mut columns: Vec<usize> = self.matches(name).filter(in_scope).collect();
        if columns.iter().any(|&column| self.headers[column].name == name) {
            columns.retain(|&column| self.headers[column].name == name);
        }
        if columns.is_empty() {
            columns
                .extend(name.parse::<usize>().ok().and_then(|number| number.checked_sub(1)).filter(in_scope));
        }
        if columns.is_empty() {
            return Err(self.missing(&format!("column `{name}` for the {role}"), role));
        }
        self.only(columns, role)
    }

    fn matches(&self, name: &str) -> impl Iterator<Item = usize> {
        let (lower, key) = (name.to_lowercase(), normalise(name));
        (0..self.keys.len())
            .filter(move |&i| self.headers[i].name.to_lowercase() == lower || self.keys[i] == key)
    }

    fn select(&self, scope: Scope, is_wanted: impl Fn(&str) -> bool) -> Vec<usize> {
        (0..self.keys.len()).filter(|&i| is_wanted(&self.keys[i]) && scope(&self.headers[i])).collect()
    }

    fn only(&self, columns: Vec<usize>, role: &str) -> Result<usize> {
        match columns[..] {
            [column] => Ok(column),
            _ => refuse!(
                "several columns could be the {role} ({}). Name one with --{role}-column.",
                self.list(columns)
            ),
        }
    }

    fn missing(&self, what: &str, role: &str) -> IoError {
        let all = self.list(0..self.headers.len());
        IoError::cause(format!("no {what} (it has: {all}). Name one with --{role}-column."))
    }

    fn list(&self, columns: impl IntoIterator<Item = usize>) -> String {
        const LONGEST: usize = 40;
        let name = |(n, i): (usize, usize)| {
            if n < LONGEST { excerpt(self.headers[i].name.as_bytes()) } else { "…".into() }
        };
        columns.into_iter().take(LONGEST + 1).enumerate().map(name).collect::<Vec<_>>().join(", ")
    }
}

fn band_of<'k>(key: &'k str, word: &str) -> Option<&'k str> {
    key.strip_prefix(word).or(key.strip_suffix(word)).filter(|band| names::BANDS.contains(band))
}

fn kind_of(key: &str) -> Option<ValueKind> {
    let is = |word: &str, tiers: Tiers| key.contains(word) || names::includes(tiers, key);
    match (is("mag", names::MAGNITUDE), is("flux", names::FLUX)) {
        (true, false) => Some(ValueKind::Magnitude),
        (false, true) => Some(ValueKind::Flux),
        _ => None,
    }
}
