//! Finds the columns of values, with their errors and their own times.

use rowave_curve::ValueKind;

use super::columns::{Columns, Scope};
use super::names::{self, Tiers, band_of};
use super::{Channel, Finder, Storage};
use crate::IoError;
use crate::error::{Result, refuse};

pub(super) struct Values {
    pub channels: Vec<Channel>,
    /// `None` if nothing says what they are.
    pub kind: Option<ValueKind>,
    pub are_limits: bool,
}

impl Finder<'_> {
    pub(super) fn values(&self, time: usize, scope: Scope) -> Result<Values> {
        let Columns { keys, headers, .. } = &self.columns;
        let (mut columns, mut kind) = self.value_columns(scope)?;
        let depth = self.columns.first_of(names::DIFFERENCE_DEPTH, scope).filter(|_| columns.is_empty());
        if let Some(depth) = depth {
            (columns, kind) = (vec![depth], Some(ValueKind::Magnitude));
        } else if columns.is_empty() {
            return Err(self.no_values(time));
        }
        let channel = |&value: &usize| {
            let band = self.band_name(value);
            let is_own =
                |key: &str| names::band_of_time(key).is_some_and(|own| own.eq_ignore_ascii_case(&band));
            let own_time = self
                .columns
                .select(scope, is_own)
                .first()
                .copied()
                .filter(|_| self.options.time_column.is_none());
            let time =
                if names::band_of_time(&keys[time]).is_some() { own_time.unwrap_or(time) } else { time };
            let rest = headers[time].name.strip_suffix(".jd1").map(|stem| format!("{stem}.jd2"));
            let time_rest = rest.and_then(|rest| headers.iter().position(|header| header.name == rest));
            let (error, error_of) = self.error(value, kind, columns.len() == 1, scope)?;
            // Fluxes stay in their own unit.
            let own = headers[value].multiple();
            let common = if kind == Some(ValueKind::Magnitude) { Some(1.0) } else { own };
            let of_error =
                error.filter(|_| error_of.is_none()).and_then(|error| headers[error].multiple()).or(own);
            let mut scales = [own, of_error]
                .map(|multiple| multiple.zip(common).map_or(1.0, |(multiple, common)| multiple / common));
            // An error has its value's factor, unless it has its own.
            let factor = headers[value].factor.unwrap_or(1.0);
            scales[0] *= factor;
            scales[1] *= error.and_then(|error| headers[error].factor).unwrap_or(if error_of.is_none() {
                factor
            } else {
                1.0
            });
            let is_whole = error.is_some_and(|error| headers[error].storage == Storage::Whole);
            let limit = self
                .columns
                .first_of(&[&format!("l{}", keys[value])], scope)
                .filter(|_| self.options.limit_column.is_none());
            Ok(Channel {
                scales,
                limit,
                band,
                time,
                time_rest,
                value,
                error: error.filter(|_| depth.is_none()),
                error_of,
                flags: Vec::new(),
                limit_marks: Vec::new(),
                has_plain_errors: scales[1] == 1.0 && !is_whole,
            })
        };
        let mut channels: Vec<Channel> = columns.iter().map(channel).collect::<Result<_>>()?;
        // Times such as `time_g` belong to one band.
        let has_own_time = |channel: &Channel| {
            names::band_of_time(&keys[channel.time])
                .is_some_and(|band| band.eq_ignore_ascii_case(&channel.band))
        };
        if channels.iter().any(has_own_time) {
            if let Some(lost) =
                channels.iter().find(|own| !has_own_time(own) && self.options.time_column.is_none())
            {
                refuse!(
                    "band `{}` has no time column, and others have their own. Name one with --time-column.",
                    lost.band
                );
            }
            channels.retain(has_own_time);
        } else if names::band_of_time(&keys[time]).is_some() && self.options.time_column.is_none() {
            return Err(self.columns.missing("time column", "time"));
        }
        Ok(Values { channels, kind, are_limits: depth.is_some() })
    }

    /// The value columns, and their kind if anything says what it is.
    fn value_columns(&self, scope: Scope) -> Result<(Vec<usize>, Option<ValueKind>)> {
        let (Columns { keys, headers, profile, .. }, wanted) = (&self.columns, self.options.values);
        let said_of = |column: usize| {
            let is_listed = self.columns.preferred("value", &|other| other == column).flatten().is_some();
            headers[column].kind().or_else(|| kind_of(&keys[column])).or(profile.values.filter(|_| is_listed))
        };
        if let Some(name) = &self.options.value_column {
            let elsewhere =
                self.columns.named(name, "value", &|_| true).ok().filter(|&column| !scope(column));
            if let Some(column) = elsewhere.filter(|&column| headers[column].nest.as_deref() == Some("")) {
                return Err(self.apertures(column));
            }
            let column = self.columns.named(name, "value", scope)?;
            return Ok((vec![column], wanted.or(said_of(column))));
        }
        let suits = |column: usize| {
            scope(column) && wanted.zip(said_of(column)).is_none_or(|(wanted, own)| wanted == own)
        };
        if let Some(Some(column)) = self.columns.preferred("value", &suits) {
            return Ok((vec![column], wanted.or(said_of(column))));
        }
        let of_kind = |kind: ValueKind| {
            let other = if kind == ValueKind::Flux { ValueKind::Magnitude } else { ValueKind::Flux };
            match self.named_like(kind, &|column| scope(column) && headers[column].kind() != Some(other))? {
                none if none.is_empty() => {
                    self.named_like(other, &|column| scope(column) && headers[column].kind() == Some(kind))
                }
                found => Ok(found),
            }
        };
        if let Some(kind) = wanted.or(profile.values) {
            let found = of_kind(kind)?;
            // The user's word on the kind comes before a unit.
            let found =
                if found.is_empty() && wanted.is_some() { self.named_like(kind, scope)? } else { found };
            if !found.is_empty() {
                return Ok((found, Some(kind)));
            }
        }
        if wanted.is_none() {
            match (of_kind(ValueKind::Magnitude)?, of_kind(ValueKind::Flux)?) {
                (mags, fluxes) if !mags.is_empty() && !fluxes.is_empty() => refuse!(
                    "it has both magnitudes ({}) and fluxes ({}). Choose with --values mag or --values flux.",
                    self.columns.list(mags),
                    self.columns.list(fluxes)
                ),
                (mags, _) if !mags.is_empty() => return Ok((mags, Some(ValueKind::Magnitude))),
                (_, fluxes) if !fluxes.is_empty() => return Ok((fluxes, Some(ValueKind::Flux))),
                _ => (),
            }
        }
        let column = self.columns.usual(names::VALUE, "value", scope)?.or_else(|| self.known_by_unit(scope));
        Ok((Vec::from_iter(column), wanted.or_else(|| headers[column?].kind())))
    }

    /// The one column that is named for this kind, or those of several bands side by side.
    fn named_like(&self, kind: ValueKind, scope: Scope) -> Result<Vec<usize>> {
        let tiers = if kind == ValueKind::Flux { names::FLUX } else { names::MAGNITUDE };
        Ok(match self.columns.usual(tiers, "value", scope)? {
            Some(column) => vec![column],
            None => self.columns.select(scope, |key| band_of(key, kind.name()).is_some()),
        })
    }

    /// The only column, errors and limits aside, whose unit is that of a brightness.
    fn known_by_unit(&self, scope: Scope) -> Option<usize> {
        let Columns { keys, headers, .. } = &self.columns;
        let is_wanted = |kind| self.options.values.is_none_or(|wanted| wanted == kind);
        let all = self.columns.select(
            &|column| scope(column) && headers[column].kind().is_some_and(is_wanted),
            |key| {
                !names::includes(names::ERROR, key)
                    && ![names::MAGNITUDE_LIMIT, names::DIFFERENCE_DEPTH].concat().contains(&key)
            },
        );
        let is_error = |column: usize| {
            all.iter().any(|&other| names::errors_of(&keys[other]).any(|name| name == keys[column]))
        };
        let mut values = all.iter().copied().filter(|&column| !is_error(column));
        values.next().filter(|_| values.next().is_none())
    }

    fn no_values(&self, time: usize) -> IoError {
        let headers = &self.columns.headers;
        let is_array = |column: usize| headers[time].nest.is_none() && headers[column].nest.is_some();
        match self.columns.select(&is_array, |key| kind_of(key).is_some()).first() {
            Some(&column) => self.apertures(column),
            None => {
                let what = self.options.values.map_or("magnitude or flux", ValueKind::name);
                self.columns.missing(&format!("{what} column"), "value")
            }
        }
    }

    fn apertures(&self, column: usize) -> IoError {
        IoError::cause(format!(
            "`{}` holds an array for each time, as for several apertures. Write one of them into a column of its own, \
             and name that with --value-column.",
            self.columns.list([column])
        ))
    }

    /// The band in a value column's name, if any, in the name's own letter case.
    fn band_name(&self, column: usize) -> String {
        let key = &self.columns.keys[column];
        let letters: String =
            self.columns.headers[column].leaf().chars().filter(char::is_ascii_alphanumeric).collect();
        let Some(band) = band_of(key, "mag").or(band_of(key, "flux")) else { return String::new() };
        let lower = letters.to_ascii_lowercase();
        let word = ["mag", "flux"]
            .into_iter()
            .find(|word| key.starts_with(word) && lower.starts_with(word))
            .map_or(0, str::len);
        lower[word..].find(band).map_or(band, |start| &letters[word + start..][..band.len()]).into()
    }

    /// The error's column, and that of the flux if a magnitude has only its flux's error.
    fn error(
        &self,
        value: usize,
        kind: Option<ValueKind>,
        is_alone: bool,
        scope: Scope,
    ) -> Result<(Option<usize>, Option<usize>)> {
        let key = self.columns.keys[value].as_str();
        let first_of = |stem: &str| {
            names::errors_of(stem).find_map(|name| self.columns.select(scope, |key| key == name).pop())
        };
        let usual = || {
            let stems: &[&str] = if kind == Some(ValueKind::Flux) { &["flux"] } else { &["mag", "m"] };
            match first_of(key).or_else(|| stems.iter().filter(|_| is_alone).find_map(|stem| first_of(stem)))
            {
                None if is_alone => self.columns.usual(names::ERROR, "error", scope),
                found => Ok(found),
            }
        };
        let error = self.columns.chosen(&self.options.error_column, "error", scope, usual)?;
        let flux = key.replace("mag", "flux");
        let may_borrow = error.is_none()
            && self.options.error_column.is_none()
            && self.columns.profile.errors_in_flux
            && kind == Some(ValueKind::Magnitude);
        Ok(match may_borrow.then(|| first_of(&flux).zip(self.columns.first_of(&[&flux], scope))).flatten() {
            Some((error, flux)) => (Some(error), Some(flux)),
            None => (error, None),
        })
    }
}

pub(super) fn kind_of(key: &str) -> Option<ValueKind> {
    let is = |word: &str, tiers: Tiers| {
        key.replace("image", "").replace("magnif", "").contains(word) || names::includes(tiers, key)
    };
    match (
        is("mag", names::MAGNITUDE),
        is("flux", names::FLUX) || key.ends_with("jy") || key.ends_with("rate"),
    ) {
        (true, false) => Some(ValueKind::Magnitude),
        (false, true) => Some(ValueKind::Flux),
        _ => None,
    }
}
