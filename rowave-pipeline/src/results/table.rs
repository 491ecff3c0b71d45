//! The columns that one run's results and parts have.

use rowave_io::{Cell, ColumnType, Schema};

use crate::error::{Error, Result};
use crate::measure::{FITTED, class_feature_names};
use crate::results::columns::{COLUMNS, Content, event, explanation};
use crate::settings::FITS;
use crate::{BandMeasurement, Detection, Settings};

pub(crate) const SETTINGS_KEY: &str = "rowave.settings";

/// One column of a run.
#[derive(Clone)]
pub struct Column {
    name: String,
    kind: ColumnType,
    pub(super) content: Content,
    /// Its place among the features, the coefficients or the like.
    place: usize,
}

impl Column {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it holds.
    pub fn kind(&self) -> ColumnType {
        self.kind
    }

    /// Whether it is null in every row that has no event.
    pub(crate) fn needs_event(&self) -> bool {
        use Content::*;
        matches!(
            self.content,
            OfEvent(..) | Fitted | Probabilities | Parameters | ClassFeatures | Features(..)
        )
    }

    #[cfg(feature = "parquet")]
    pub(crate) fn has_brief_events(&self) -> bool {
        matches!(self.content, Content::Brief)
    }

    /// Its cell in a row of the results.
    #[inline]
    pub fn cell<'a>(&self, detection: &'a Detection) -> Cell<'a> {
        if let Content::Verdict(cell) = self.content {
            cell(detection)
        } else {
            self.measured(&detection.measurement)
        }
    }

    /// Its cell before the global stage, which is null if that stage decides it.
    #[inline]
    pub fn measured<'a>(&self, measurement: &'a BandMeasurement) -> Cell<'a> {
        if let Content::Field(cell, _) | Content::OfEvent(cell, _) | Content::Internal(cell, _) = self.content
        {
            return cell(measurement);
        }
        if let Content::Kept = self.content {
            return measurement
                .kept
                .get(self.place)
                .filter(|cell| !cell.is_empty())
                .map_or(Cell::Null, |cell| Cell::Text(cell));
        }
        let fitted = measurement.explanation();
        let listed = |values: Option<&Vec<f64>>| values?.get(self.place).copied();
        let number = match self.content {
            Content::Field(..)
            | Content::OfEvent(..)
            | Content::Internal(..)
            | Content::Verdict(_)
            | Content::Kept
            | Content::Brief => None,
            Content::Fitted => fitted.and_then(|own| *own.numbers.get(self.place)?),
            Content::Probabilities => listed(fitted.map(|own| &own.probabilities)),
            Content::Parameters => listed(fitted.map(|own| &own.parameters)),
            Content::ClassFeatures => listed(fitted.map(|own| &own.features)),
            Content::Features(..) => measurement.features().and_then(|all| all.get(self.place).copied()),
            Content::Coefficients => measurement.coefficients.get(self.place).copied(),
        };
        match number {
            Some(number) if self.kind == ColumnType::Integer => Cell::Integer(number as i64),
            Some(number) if self.kind == ColumnType::Boolean => Cell::Boolean(number != 0.0),
            number => number.map_or(Cell::Null, Cell::Float),
        }
    }

    /// Puts back a stored cell that is not null. `None` if it makes no sense.
    #[cfg_attr(not(feature = "parquet"), allow(dead_code))]
    pub(crate) fn restore(&self, measurement: &mut BandMeasurement, cell: Cell) -> Option<()> {
        fn set<T: Clone>(values: &mut Vec<T>, place: usize, value: T, unknown: T) {
            values.resize(values.len().max(place + 1), unknown);
            values[place] = value;
        }
        let number = || {
            cell.float()
                .or(cell.integer().map(|whole| whole as f64))
                .or(matches!(cell, Cell::Boolean(_)).then(|| f64::from(cell == Cell::Boolean(true))))
        };
        match self.content {
            Content::Field(_, restore) | Content::OfEvent(_, restore) | Content::Internal(_, restore) => {
                return restore(measurement, cell);
            }
            Content::Verdict(_) | Content::Brief => (),
            Content::Kept => set(&mut measurement.kept, self.place, cell.text()?.into(), String::new()),
            Content::Fitted => set(&mut explanation(measurement).numbers, self.place, number(), None),
            Content::Probabilities => {
                set(&mut explanation(measurement).probabilities, self.place, number()?, f64::NAN)
            }
            Content::Parameters => {
                set(&mut explanation(measurement).parameters, self.place, number()?, f64::NAN)
            }
            Content::ClassFeatures => {
                set(&mut explanation(measurement).features, self.place, number()?, f64::NAN)
            }
            Content::Features(..) => set(&mut event(measurement).features, self.place, number()?, f64::NAN),
            Content::Coefficients => set(&mut measurement.coefficients, self.place, number()?, f64::NAN),
        }
        Some(())
    }
}

impl Settings {
    /// The columns of the results of a run with these settings, in their order.
    pub fn columns(&self) -> Vec<Column> {
        self.columns_where(|content| {
            !matches!(content, Content::Internal(..) | Content::ClassFeatures | Content::Brief)
        })
    }

    #[cfg(feature = "parquet")]
    pub(crate) fn part_columns(&self) -> Vec<Column> {
        self.columns_where(|content| !matches!(content, Content::Verdict(_)))
    }

    /// Makes sure that no feature, parameter of a shape or class takes the name of another column.
    pub(crate) fn check_columns(&self) -> Result<()> {
        let columns = self.columns_where(|content| !matches!(content, Content::Coefficients | Content::Kept));
        let clashes = |(place, column): &(usize, &Column)| {
            column.name.starts_with("beta_")
                || columns[..*place].iter().any(|earlier| earlier.name == column.name)
        };
        match columns.iter().enumerate().find(clashes) {
            Some((_, Column { name, .. })) => Err(Error::Setting(format!(
                "the column of a feature, a shape's parameter or a class cannot be called `{name}`: each column needs its own name"
            ))),
            None => Ok(()),
        }
    }

    fn columns_where(&self, is_wanted: fn(&Content) -> bool) -> Vec<Column> {
        let mut columns = Vec::new();
        for &(name, kind, content) in COLUMNS.iter().filter(|column| is_wanted(&column.2)) {
            let column = |(place, name): (usize, String)| Column { name, kind, content, place };
            let each = |names: Vec<&str>| {
                names.iter().map(|own| format!("{name}{own}")).enumerate().map(column).collect::<Vec<_>>()
            };
            match content {
                Content::Probabilities => columns.extend(each(self.classes().collect())),
                Content::Parameters => columns.extend(each(self.list(FITS).collect())),
                Content::ClassFeatures => columns.extend(each(class_feature_names().collect())),
                Content::Fitted => {
                    columns.extend(FITTED.iter().enumerate().map(|(place, &(name, kind, _))| Column {
                        name: name.into(),
                        kind,
                        content,
                        place,
                    }))
                }
                Content::Features(first, end) => columns
                    .extend(self.features().map(String::from).enumerate().take(end).skip(first).map(column)),
                Content::Kept => {
                    // Results and parts must give it one name, though they differ in their columns.
                    let mut taken: Vec<String> = self
                        .columns_where(|content| !matches!(content, Content::Kept))
                        .into_iter()
                        .map(|own| own.name)
                        .collect();
                    for (place, own) in self.kept().enumerate() {
                        let mut own = own.to_owned();
                        while taken.iter().any(|other| other.eq_ignore_ascii_case(&own)) {
                            own.insert_str(0, name);
                        }
                        taken.push(own.clone());
                        columns.push(column((place, own)));
                    }
                }
                Content::Coefficients => columns.extend(
                    (0..self.coefficients()).map(|place| (place, format!("{name}{place}"))).map(column),
                ),
                _ => columns.push(column((0, name.into()))),
            }
        }
        columns
    }
}

/// A table of these columns, which records the version and the settings.
pub(crate) fn schema(columns: &[Column], settings: &Settings) -> Schema {
    columns
        .iter()
        .fold(Schema::default(), |schema, column| schema.with(column.kind, [&column.name]))
        .seldom_repeating("id")
        .with_metadata("rowave.version", env!("CARGO_PKG_VERSION"))
        .with_metadata(SETTINGS_KEY, settings.to_string())
}
