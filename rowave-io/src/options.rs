use rowave_curve::{TimeUnit, ValueKind};

use crate::Profile;

/// Which columns to read. Whatever is left as `None` is found by its usual names.
///
/// A column is named as in the file, in any letter case, or by its number, counted from 1. For the id,
/// error, band, field, segment, limit, flag, zero point and position, the name `none` says that there is no such column.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The object's id. Several columns, separated by commas, are joined with dots.
    pub id_column: Option<String>,
    /// The time.
    pub time_column: Option<String>,
    /// The magnitude or flux.
    pub value_column: Option<String>,
    /// The value's error.
    pub error_column: Option<String>,
    /// The band.
    pub band_column: Option<String>,
    /// The field, for the field veto.
    pub field_column: Option<String>,
    /// The telescope, camera, sector or other set of points that has its own zero point.
    pub segment_column: Option<String>,
    /// What marks a row's value as an upper limit, or gives the limit of a row that has no value.
    pub limit_column: Option<String>,
    /// What marks a bad row, in place of the survey's own flags. Several columns are separated by commas.
    pub flag_column: Option<String>,
    /// Each row's zero point, which rescales a flux or is added to a magnitude.
    pub zero_point_column: Option<String>,
    /// The right ascension: degrees, or hours if it is sexagesimal.
    pub ra_column: Option<String>,
    /// The declination.
    pub dec_column: Option<String>,
    /// The columns of which each object [keeps](rowave_curve::Object::kept) its first value.
    pub keep_columns: Vec<String>,
    /// The survey's conventions, in place of those that are built in.
    pub profile: Option<Profile>,
    /// Whether the values are magnitudes or fluxes. It also chooses where a file has both.
    pub values: Option<ValueKind>,
    /// What the times count, whatever the file says.
    pub time_unit: Option<TimeUnit>,
    /// The code page of text files that are not Unicode, such as `windows-1251` or `shift_jis`.
    pub encoding: Option<String>,
    /// The last time that is read: a number, or an ISO date.
    pub as_of: Option<String>,
    /// Keeps the rows that a survey's quality column flags.
    pub keep_flagged: bool,
}

impl ReadOptions {
    /// Each role that one column has, with its option.
    pub(crate) fn columns_mut(&mut self) -> [(&'static str, &mut Option<String>); 11] {
        [
            ("id", &mut self.id_column),
            ("time", &mut self.time_column),
            ("value", &mut self.value_column),
            ("error", &mut self.error_column),
            ("band", &mut self.band_column),
            ("field", &mut self.field_column),
            ("segment", &mut self.segment_column),
            ("limit", &mut self.limit_column),
            ("zero_point", &mut self.zero_point_column),
            ("ra", &mut self.ra_column),
            ("dec", &mut self.dec_column),
        ]
    }

    /// The name and value of each option that is set.
    pub(crate) fn given(&self) -> Vec<(String, String)> {
        let text = |option: &Option<String>| option.clone();
        let all = [
            ("id_column", text(&self.id_column)),
            ("time_column", text(&self.time_column)),
            ("value_column", text(&self.value_column)),
            ("error_column", text(&self.error_column)),
            ("band_column", text(&self.band_column)),
            ("field_column", text(&self.field_column)),
            ("segment_column", text(&self.segment_column)),
            ("limit_column", text(&self.limit_column)),
            ("flag_column", text(&self.flag_column)),
            ("zero_point_column", text(&self.zero_point_column)),
            ("ra_column", text(&self.ra_column)),
            ("dec_column", text(&self.dec_column)),
            ("keep_column", Some(self.keep_columns.join("\n")).filter(|_| !self.keep_columns.is_empty())),
            ("profile", self.profile.as_ref().map(Profile::fingerprint)),
            ("values", self.values.map(|kind| kind.name().into())),
            ("time_unit", self.time_unit.map(|unit| unit.name().into())),
            ("encoding", text(&self.encoding)),
            ("as_of", text(&self.as_of)),
            ("keep_flagged", self.keep_flagged.then(|| "true".into())),
        ];
        all.into_iter().filter_map(|(name, value)| Some((name.into(), value?))).collect()
    }
}
