use rowave_curve::ValueKind;

/// Which columns to read. Whatever is left as `None` is found by its usual names.
///
/// A column is named as in the file, in any letter case, or by its number, counted from 1. For the id,
/// error, band and field, the name `none` says that there is no such column.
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
    /// The band. Each band of an object is a curve of its own.
    pub band_column: Option<String>,
    /// The field, for the field veto.
    pub field_column: Option<String>,
    /// Whether the values are magnitudes or fluxes. It also chooses where a file has both.
    pub values: Option<ValueKind>,
    /// The code page of text files that are not Unicode, such as `windows-1251` or `shift_jis`.
    pub encoding: Option<String>,
    /// Keeps the rows that a survey's quality column flags.
    pub keep_flagged: bool,
}
