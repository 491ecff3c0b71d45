//! Where no column is named like an id, tries those that might be one.

use std::collections::HashSet;

use rowave_engine::{Piece, Rows};

use super::Open;
use crate::layout::{Context, Layout};
use crate::times::open_with_best_time;

/// No more columns than this are tried as the id, since each trial reads the table's first rows again.
const SUSPECTS: usize = 6;
/// An index whose values have fewer rows each might group the exposures of one visit.
const FEWEST_ROWS: f64 = 8.0;

#[derive(Default)]
pub(super) struct IdChoice {
    /// What `--id-column` is to be, if the layout's id is not right.
    pub column: Option<String>,
    pub warning: Option<String>,
}

impl IdChoice {
    /// `rows` are the first, as `layout` reads them.
    pub(super) fn of(context: &Context, open: Open, layout: &Layout, rows: &Rows) -> Self {
        let trial = |columns: &[usize]| Trial::of(context, open, columns);
        match layout.id[..] {
            [] => Self::among_suspects(context.is_in_memory, layout, rows, &trial),
            [index] if layout.indexes.contains(&index) => match trial(&[index]) {
                Some(own) if context.is_in_memory && own.has_one_row_each() => {
                    Self { column: Some("none".into()), warning: None }
                }
                Some(own) => Self { column: None, warning: own.doubt(layout, &trial) },
                None => Self::default(),
            },
            _ => Self::default(),
        }
    }

    fn among_suspects(is_in_memory: bool, layout: &Layout, as_one: &Rows, trial: Try) -> Self {
        let is_one_curve = as_one.pieces.iter().all(|piece| piece.time.is_sorted_by(|a, b| a < b));
        let is_unnamed = |column: usize| ["", "indexlevel0"].contains(&&*layout.keys[column]);
        // What has no name and runs beside the rows of one curve only counts them.
        let suspects = layout
            .id_suspects
            .iter()
            .filter(|&&column| !(is_one_curve && is_unnamed(column) && !is_in_memory));
        let trials: Vec<Trial> = suspects.take(SUSPECTS).filter_map(|&column| trial(&[column])).collect();
        let is_id = |own: &&Trial| {
            let is_plausible = match own.objects {
                1 => is_in_memory || !is_unnamed(own.column),
                _ => !own.follow_in_time(),
            };
            layout.indexes.contains(&own.column) && own.is_grouped(as_one) && is_plausible
        };
        if let Some(index) = trials.iter().find(is_id) {
            return Self {
                column: Some((index.column + 1).to_string()),
                warning: index.doubt(layout, trial),
            };
        }
        let advice = |own: &Trial| {
            format!(
                "no id column was found, so all rows make one object. If `{}` tells objects apart, pass --id-column {}",
                layout.names[own.column],
                layout.reference_to(own.column)
            )
        };
        Self { column: None, warning: trials.iter().find(|own| own.may_tell_objects_apart()).map(advice) }
    }
}

type Try<'a> = &'a dyn Fn(&[usize]) -> Option<Trial>;

/// The first rows, with a column taken for the id.
struct Trial {
    column: usize,
    pieces: Vec<Piece>,
    objects: usize,
    rows_per_object: f64,
    /// More rows follow.
    is_long: bool,
}

impl Trial {
    fn of(context: &Context, open: Open, columns: &[usize]) -> Option<Self> {
        let mut trial = context.clone();
        trial.options.id_column =
            Some(columns.iter().map(|column| (column + 1).to_string()).collect::<Vec<_>>().join(","));
        let mut opened = open_with_best_time(&trial, open).ok()?;
        let pieces = opened.first_rows().ok()?.pieces;
        let objects = pieces.iter().map(|piece| &*piece.id).collect::<HashSet<_>>().len();
        let cells: u64 = pieces
            .iter()
            .map(|piece| (piece.time.len() + piece.limits.len()) as u64 + piece.dropped.total())
            .sum();
        let rows_per_object = cells as f64 / (objects * opened.table.layout()?.channels.len()) as f64;
        let is_long = opened.table.next_chunk().is_ok_and(|chunk| chunk.is_some());
        Some(Self { column: *columns.last()?, pieces, objects, rows_per_object, is_long })
    }

    /// As an index of file names or dates has. A file's may instead be a night's objects.
    fn has_one_row_each(&self) -> bool {
        !self.is_long && self.objects > 1 && self.rows_per_object <= 1.0
    }

    /// Whether each object ends before the next begins, as the seasons of one star do.
    fn follow_in_time(&self) -> bool {
        let objects = self.pieces.chunk_by(|a, b| a.id == b.id).map(|own| {
            let times = || own.iter().flat_map(|piece| &piece.time).copied();
            [times().fold(f64::INFINITY, f64::min), times().fold(f64::NEG_INFINITY, f64::max)]
        });
        self.objects > 1
            && self.rows_per_object >= FEWEST_ROWS
            && objects.flatten().is_sorted_by(|a, b| a < b)
    }

    /// What speaks against this index as the id.
    fn doubt(&self, layout: &Layout, trial: Try) -> Option<String> {
        let (name, own) = (&layout.names[self.column], layout.reference_to(self.column));
        let others = layout.indexes.iter().filter(|&&other| other != self.column).take(SUSPECTS);
        let divides = |both: &Self| both.objects > self.objects && both.rows_per_object >= FEWEST_ROWS;
        match others.filter_map(|&other| trial(&[self.column, other])).find(divides) {
            Some(both) => Some(format!(
                "the index `{name}` was taken for the id. If `{}` tells objects apart too, pass --id-column {own},{}",
                layout.names[both.column],
                layout.reference_to(both.column)
            )),
            None => self.follow_in_time().then(|| {
                format!("the index `{name}` was taken for the id, though its objects follow one another in time. If they are one, pass --id-column none")
            }),
        }
    }

    /// It does not if it is constant, or has a value for each row. The start of a long table cannot show either.
    fn may_tell_objects_apart(&self) -> bool {
        let numbers: Option<Vec<u64>> = self.pieces.iter().map(|piece| piece.id.parse().ok()).collect();
        if self.rows_per_object >= 2.0 {
            self.is_long || self.objects > 1
        } else {
            self.is_long && !numbers.is_some_and(|all| all.is_sorted())
        }
    }

    /// Whether each value's rows stand together, as an id's do. Those of frames that were concatenated never do.
    fn is_grouped(&self, as_one: &Rows) -> bool {
        let keeps_order = |whole: &Piece| {
            let times =
                self.pieces.iter().filter(|piece| piece.band == whole.band).flat_map(|piece| &piece.time);
            times.map(|time| time.to_bits()).eq(whole.time.iter().map(|time| time.to_bits()))
        };
        self.rows_per_object >= FEWEST_ROWS && as_one.pieces.iter().all(keeps_order)
    }
}
