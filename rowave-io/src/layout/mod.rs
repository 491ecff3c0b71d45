//! Which columns of a table hold what.

mod finder;
mod hive;
mod names;
mod profiles;

use rowave_curve::ValueKind;

pub(crate) use self::finder::{Finder, Header};
pub(crate) use self::hive::Partition;
use crate::number::Notation;

/// A column of values, with its errors.
#[derive(Clone, Debug)]
pub(crate) struct Channel {
    /// The band that the column's name gives, where bands stand side by side.
    pub band: String,
    pub value: usize,
    pub error: Option<usize>,
}

/// Columns, by their place in the table.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    /// The survey that was recognised, if any.
    pub survey: &'static str,
    /// Joined with dots. Without any, every row belongs to `file_id`.
    pub id: Vec<usize>,
    pub file_id: String,
    pub band: Option<usize>,
    pub field: Option<usize>,
    pub segment: Option<usize>,
    pub time: usize,
    pub limit: Option<usize>,
    pub channels: Vec<Channel>,
    /// Rows in which any of these is not zero are left out.
    pub flags: Vec<usize>,
    pub kind: ValueKind,
    /// Nothing in the file says whether the values are magnitudes or fluxes.
    pub kind_is_assumed: bool,
    /// Whether -99 is an ordinary value.
    pub literal: bool,
    pub single_precision_time: bool,
    /// The names of all columns.
    pub names: Vec<String>,
    /// What is doubtful about the choice.
    pub warnings: Vec<String>,
}

impl Layout {
    pub(crate) fn number_columns(&self) -> impl Iterator<Item = usize> {
        let values = self.channels.iter().flat_map(|channel| [Some(channel.value), channel.error]);
        [self.time].into_iter().chain(self.flags.iter().copied()).chain(values.flatten()).chain(self.limit)
    }

    pub(crate) fn text_columns(&self) -> impl Iterator<Item = usize> {
        self.id.iter().copied().chain(self.band).chain(self.field).chain(self.segment)
    }

    pub(crate) fn notation(&self, column: usize) -> Notation {
        match column {
            _ if column == self.time => Notation::Time,
            _ if self.flags.contains(&column) => Notation::Flag,
            _ if self.limit == Some(column) => Notation::Limit,
            _ => Notation::Number,
        }
    }

    /// The choice, in words for the summary.
    pub(crate) fn describe(&self) -> String {
        let list = |columns: &mut dyn Iterator<Item = usize>| {
            let names: Vec<&str> = columns.map(|column| self.names[column].as_str()).collect();
            Some(names.join(" + ")).filter(|list| !list.is_empty())
        };
        let kind = if self.kind == ValueKind::Flux { "flux" } else { "magnitude" };
        let doubt = if self.kind_is_assumed { " (assumed; set with --values)" } else { "" };
        let roles = [
            ("survey", Some(self.survey.into()).filter(|_| !self.survey.is_empty())),
            ("id", list(&mut self.id.iter().copied()).or(Some("the file's name".into()))),
            ("band", list(&mut self.band.into_iter())),
            ("field", list(&mut self.field.into_iter())),
            ("segment", list(&mut self.segment.into_iter())),
            ("time", list(&mut [self.time].into_iter())),
            (kind, list(&mut self.channels.iter().map(|channel| channel.value)).map(|names| names + doubt)),
            (
                "error",
                list(&mut self.channels.iter().filter_map(|channel| channel.error)).or(Some("none".into())),
            ),
            ("limit", list(&mut self.limit.into_iter())),
            ("flags", list(&mut self.flags.iter().copied())),
        ];
        roles
            .into_iter()
            .filter_map(|(role, names)| Some(format!("{role}: {}", names?)))
            .collect::<Vec<_>>()
            .join(", ")
    }
}
