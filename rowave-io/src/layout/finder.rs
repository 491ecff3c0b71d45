//! Finds each role's column, by the user's word or by its usual names.

use rowave_curve::ValueKind;

use super::columns::{Columns, Scope};
use super::names::{self, Tiers, band_of};
use super::{Context, Header, Layout, Storage};
use crate::ReadOptions;
use crate::error::{Result, excerpt, refuse};
use crate::limits::MAX_COLUMNS;

pub(crate) struct Finder<'a> {
    pub(super) columns: Columns,
    pub(super) options: &'a ReadOptions,
    pub(super) context: &'a Context,
}

impl<'a> Finder<'a> {
    pub(crate) fn new(headers: &[Header], context: &'a Context) -> Self {
        Self { columns: Columns::new(headers, context), options: &context.options, context }
    }

    /// How many of the time and the value have a column, even an ambiguous one. Two makes a line a header.
    pub(crate) fn essentials(&self) -> usize {
        let Columns { keys, headers, own, .. } = &self.columns;
        let is_known = |tiers: Tiers| keys.iter().any(|key| names::includes(tiers, key));
        let is_named = |option: &Option<String>| {
            option.as_ref().is_some_and(|name| self.columns.matches(name).next().is_some())
        };
        let is_preferred = |role: &str| self.columns.preferred(role, &|_| true).flatten().is_some();
        let has_value = is_named(&self.options.value_column)
            || is_preferred("value")
            || [names::MAGNITUDE, names::FLUX, names::VALUE, &[names::DIFFERENCE_DEPTH]]
                .into_iter()
                .any(is_known)
            || ["mag", "flux"].iter().any(|word| keys.iter().any(|key| band_of(key, word).is_some()))
            || headers.iter().any(|header| header.kind().is_some());
        let is_time = |key: &String| names::includes(names::TIME, key) || names::band_of_time(key).is_some();
        let has_time = is_named(&self.options.time_column)
            || is_preferred("time")
            || keys[..*own].iter().any(is_time)
            || (has_value && is_known(names::TIME));
        usize::from(has_time) + usize::from(has_value)
    }

    pub(crate) fn layout(&self) -> Result<Layout> {
        let (Columns { headers, own, profile, .. }, options) = (&self.columns, self.options);
        if *own > MAX_COLUMNS {
            refuse!("it has {own} columns, and the limit is {MAX_COLUMNS}");
        }
        self.check_names(None)?;
        let time = self.time()?;
        let per_row = |column: usize| headers[column].nest.is_none();
        let beside_time = |column: usize| headers[column].nest == headers[time].nest;
        let in_reach = |column: usize| beside_time(column) || per_row(column);
        let mut values = self.values(time, &|column| column < *own && beside_time(column))?;
        // In memory a unit is astropy's, which knows a magnitude by name.
        let has_unit = self.context.is_in_memory && !headers[values.channels[0].value].unit.is_empty();
        values.kind = values.kind.or(has_unit.then_some(ValueKind::Flux)).or(self.context.settled_kind);

        let usual_band = || self.columns.usual(names::BAND, "band", &in_reach);
        let band = self.columns.chosen(&options.band_column, "band", &in_reach, usual_band)?;
        let names_its_band = values.channels.len() > 1
            || (band >= Some(*own) && options.band_column.is_none() && !values.channels[0].band.is_empty());
        let usual_field = || self.columns.usual(names::FIELD, "field", &per_row);
        let id = self.id(&per_row, !per_row(time), band.is_some_and(per_row))?;
        let coarse = |&column: &usize| match headers[column].storage {
            Storage::Single => Some(2.0_f64.powi(24)),
            Storage::Double => Some(2.0_f64.powi(53)),
            _ => None,
        };
        let mut layout = Layout {
            profile: profile.clone(),
            warnings: self.warn_of_nests(&id, time),
            id_suspects: Vec::new(),
            indexes: Vec::new(),
            position: None,
            kept: Vec::new(),
            clock_start: None,
            keys: self.columns.keys.clone(),
            own_keys: self.columns.own_keys.clone(),
            is_one_of_several: false,
            repeats_history: profile.repeats_history,
            coarse_ids: id.iter().find_map(coarse),
            id,
            file_id: self.context.file_id.clone(),
            band: band.filter(|_| !names_its_band),
            field: self.columns.chosen(&options.field_column, "field", &per_row, usual_field)?,
            segment: None,
            channels: values.channels,
            limit: None,
            depth: None,
            tag: None,
            masks: Vec::new(),
            label_flags: Vec::new(),
            has_only_limits: values.are_limits,
            zero_point: None,
            difference: None,
            time_zero: profile.time_zero.unwrap_or(0.0),
            time_unit: options
                .time_unit
                .or(profile.time_unit)
                .or(headers[time].time_unit())
                .unwrap_or_default(),
            is_time_unit_given: options.time_unit.or(profile.time_unit).is_some(),
            kind: values.kind.or(self.context.guessed_kind).unwrap_or(ValueKind::Magnitude),
            kind_is_assumed: values.kind.is_none(),
            single_precision_time: headers[time].storage == Storage::Single,
            other_times: self.other_times(time),
            names: headers.iter().map(|header| excerpt(header.name.as_bytes())).collect(),
            constants: self.context.folders.iter().map(|(_, value)| value.clone()).collect(),
            notes: Vec::new(),
        };
        self.add_extras(&mut layout, &in_reach)?;
        self.add_position(&mut layout, &in_reach)?;
        layout.id_suspects = self.id_suspects(&layout);
        let is_by_index = layout.id.iter().all(|&column| {
            self.may_be_index_of_objects(column) && !names::includes(names::ID, &self.columns.keys[column])
        });
        if is_by_index && options.id_column.is_none() && self.columns.preferred("id", &|_| true).is_none() {
            layout.indexes = (0..*own).filter(|&column| self.may_be_index_of_objects(column)).collect();
        }
        self.warn_of_unused(&mut layout, &in_reach);
        self.add_kept(&mut layout, &in_reach)?;
        self.check_names(Some(&layout))?;
        self.check_units(&layout)?;
        if let Some(twice) = layout.overused() {
            refuse!(
                "the column `{}` would have two roles. Name each with its --*-column flag.",
                layout.names[twice]
            );
        }
        Ok(layout)
    }

    fn may_be_index_of_objects(&self, column: usize) -> bool {
        let key = &self.columns.keys[column];
        self.columns.headers[column].is_index
            && !(names::includes(names::TIME, key)
                || names::includes(names::BAND, key)
                || names::is_of_exposures(key))
    }

    fn id_suspects(&self, layout: &Layout) -> Vec<usize> {
        let Columns { headers, keys, own, .. } = &self.columns;
        let is_wanted = layout.id.is_empty()
            && self.options.id_column.is_none()
            && self.columns.preferred("id", &|_| true).is_none();
        let is_suspect = |&column: &usize| {
            let (header, key) = (&headers[column], &keys[column]);
            header.nest.is_none()
                && (header.is_index || names::may_be_id(key))
                && !names::includes(names::TIME, key)
                && !layout.uses(column)
        };
        (0..*own).filter(|_| is_wanted).filter(is_suspect).collect()
    }

    /// Of a nested table without an id, and of further nests of light curves that nothing has chosen among.
    fn warn_of_nests(&self, id: &[usize], time: usize) -> Vec<String> {
        let (headers, mut warnings) = (&self.columns.headers, Vec::new());
        let Some(nest) = &headers[time].nest else { return warnings };
        if id.is_empty() && self.options.id_column.is_none() {
            warnings.push("no id column was found, so all rows make one object. If each row is an object, name its id with --id-column".into());
        }
        let is_chosen = self.options.time_column.is_some()
            || self.options.value_column.is_some()
            || self.preferred_nest().is_some();
        let is_other = |column: usize| {
            headers[column].nest.as_ref().is_some_and(|other| other != nest) && self.has_values_beside(column)
        };
        let others = self.columns.select(&is_other, |key| !is_chosen && names::includes(names::TIME, key));
        warnings.extend(others.first().map(|&other| unused_nest(&headers[other])));
        warnings
    }

    fn preferred_nest(&self) -> Option<&String> {
        let has =
            |nest: &&String| self.columns.headers.iter().any(|header| header.nest.as_ref() == Some(nest));
        self.columns.profile.names("nest").iter().find(has)
    }

    fn has_values_beside(&self, column: usize) -> bool {
        let headers = &self.columns.headers;
        let is_value = |key: &str| super::values::kind_of(key).is_some() && !key.contains("lim");
        !self.columns.select(&|other| headers[other].nest == headers[column].nest, is_value).is_empty()
    }

    /// A list comes before a plain column, which in a nested table describes the whole object, and that before a
    /// folder's name.
    fn time(&self) -> Result<usize> {
        let Columns { headers, own, .. } = &self.columns;
        if let Some(name) = &self.options.time_column {
            return self.columns.named(name, "time", &|_| true);
        }
        let value = self
            .options
            .value_column
            .as_ref()
            .and_then(|name| self.columns.named(name, "value", &|_| true).ok());
        let is_beside = |column: usize| {
            column < *own && value.is_some_and(|value| headers[column].nest == headers[value].nest)
        };
        let is_listed = |column: usize| headers[column].nest.is_some();
        if let Some(Some(time)) = self.columns.preferred("time", &|_| true) {
            return Ok(time);
        }
        let nest = self.preferred_nest();
        let is_preferred = |column: usize| nest.is_some() && headers[column].nest.as_ref() == nest;
        let has_values = |column: usize| is_listed(column) && self.has_values_beside(column);
        for scope in
            [&is_beside as Scope, &is_preferred, &has_values, &is_listed, &|column| column < *own, &|_| true]
        {
            let of_band =
                || self.columns.select(scope, |key| names::band_of_time(key).is_some()).first().copied();
            if let Some(time) = self.columns.usual(names::TIME, "time", scope)?.or_else(of_band) {
                return Ok(time);
            }
        }
        Err(self.columns.missing("time column", "time"))
    }

    fn other_times(&self, time: usize) -> Vec<usize> {
        let Columns { headers, own, .. } = &self.columns;
        let is_other = |column: usize| {
            self.options.time_column.is_none()
                && column != time
                && column < *own
                && headers[column].nest == headers[time].nest
        };
        names::TIME
            .iter()
            .flat_map(|tier| self.columns.select(&is_other, |key| tier.contains(&key)))
            .collect()
    }

    fn id(&self, scope: Scope, is_nested: bool, has_rows_of_bands: bool) -> Result<Vec<usize>> {
        let Columns { headers, profile, .. } = &self.columns;
        match &self.options.id_column {
            Some(list) if self.columns.matches(list).next().is_none() && list.contains(',') => {
                list.split(',').map(|name| self.columns.named(name.trim(), "id", scope)).collect()
            }
            option => {
                let parts = || {
                    profile
                        .names("id_parts")
                        .iter()
                        .map(|name| self.columns.keyed(&names::normalise(name), scope))
                        .collect::<Option<Vec<_>>>()
                };
                // An index of numbers mostly counts the rows, which are objects only in a nested table.
                let is_telling = |&column: &usize| {
                    headers[column].is_index
                        && (headers[column].storage == Storage::Text || (is_nested && !has_rows_of_bands))
                };
                let index = || {
                    (0..headers.len()).filter(|&column| self.may_be_index_of_objects(column)).find(is_telling)
                };
                match self
                    .columns
                    .chosen(option, "id", scope, || self.columns.usual(names::ID, "id", scope))?
                {
                    None if option.is_none() && self.columns.preferred("id", scope).is_none() => Ok(parts()
                        .filter(|parts| !parts.is_empty())
                        .unwrap_or_else(|| Vec::from_iter(index()))),
                    column => Ok(Vec::from_iter(column)),
                }
            }
        }
    }
}

/// The warning for a nest of light curves that is not read, given its `time`.
pub(crate) fn unused_nest(time: &Header) -> String {
    let nest = time.nest.as_deref().unwrap_or_default();
    format!(
        "`{nest}` holds light curves too, and is not used. To read it instead, pass --time-column {}",
        time.name
    )
}
