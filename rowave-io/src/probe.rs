//! Settles by a table's first rows what its names leave open: whether the values are magnitudes, and whether a column
//! might be the id.

use std::collections::HashSet;

use rowave_curve::ValueKind;
use rowave_engine::{Chunk, Piece, Rows};

use crate::error::Result;
use crate::format::Format;
use crate::layout::{Context, Layout};
use crate::times::{Opened, open_with_best_time};

type Open<'a> = &'a dyn Fn(&Context) -> Result<Box<dyn Format>>;

/// No more columns than this are tried as the id, since each trial reads the table's first rows again.
const SUSPECTS: usize = 6;

pub(crate) fn open_probed(context: &Context, open: Open) -> Result<Opened> {
    let mut opened = open_with_best_time(context, open)?;
    let is_open = |layout: &&Layout| layout.kind_is_assumed || !layout.id_suspects.is_empty();
    let Some(layout) = opened.table.layout().filter(is_open).cloned() else { return Ok(opened) };
    let rows = opened.first_rows()?;
    let values = || rows.pieces.iter().flat_map(|piece| &piece.value).copied();
    let guess =
        Some(ValueKind::guess(values())).filter(|_| layout.kind_is_assumed && values().next().is_some());
    let is_one_curve = rows.pieces.iter().all(|piece| piece.time.is_sorted_by(|a, b| a < b));
    let is_unnamed = |column: usize| ["", "indexlevel0"].contains(&&*layout.keys[column]);
    // What counts the rows of one curve is an index.
    let suspects = layout
        .id_suspects
        .iter()
        .filter(|&&column| !(is_one_curve && is_unnamed(column) && !context.is_in_memory));
    let trials: Vec<Trial> = suspects
        .take(SUSPECTS)
        .filter(|_| !opened.table.names_objects())
        .filter_map(|&column| Trial::of(context, open, column))
        .collect();
    let index = trials.iter().find(|trial| {
        layout.indexes.contains(&trial.column)
            && trial.is_grouped(&rows)
            && (trial.objects > 1 || context.is_in_memory || !is_unnamed(trial.column))
    });
    let id = trials
        .iter()
        .find(|trial| index.is_none() && trial.may_tell_objects_apart())
        .map(|trial| &trial.column);
    if guess == Some(ValueKind::Flux) || index.is_some() {
        let mut settled = Context { guessed_kind: guess, ..context.clone() };
        index.into_iter().for_each(|index| settled.options.id_column = Some((index.column + 1).to_string()));
        opened = open_with_best_time(&settled, open)?;
    } else {
        opened.first = Some(rows).filter(|rows| !rows.is_empty()).map(Chunk::from);
    }
    opened.warnings.extend(
        guess.map(|kind| guess_warning(&format!("`{}`", layout.names[layout.channels[0].value]), kind)),
    );
    opened.warnings.extend(id.map(|&column| {
        format!(
            "no id column was found, so all rows make one object. If `{}` tells objects apart, pass --id-column {}",
            layout.names[column],
            layout.reference_to(column)
        )
    }));
    Ok(opened)
}

/// What is to be said where the kind of `what` has been [guessed](ValueKind::guess).
fn guess_warning(what: &str, kind: ValueKind) -> String {
    let (kinds, other) = if kind == ValueKind::Flux { ("fluxes", "mag") } else { ("magnitudes", "flux") };
    format!(
        "nothing says what {what} holds, so {kinds} were assumed from its values. If that is wrong, events are upside down: \
         pass --values {other}; if not, --values {}",
        kind.name()
    )
}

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
    fn of(context: &Context, open: Open, column: usize) -> Option<Self> {
        let mut trial = context.clone();
        trial.options.id_column = Some((column + 1).to_string());
        let mut opened = open_with_best_time(&trial, open).ok()?;
        let pieces = opened.first_rows().ok()?.pieces;
        let objects = pieces.iter().map(|piece| &*piece.id).collect::<HashSet<_>>().len();
        let cells: u64 = pieces
            .iter()
            .map(|piece| (piece.time.len() + piece.limits.len()) as u64 + piece.dropped.total())
            .sum();
        let rows_per_object = cells as f64 / (objects * opened.table.layout()?.channels.len()) as f64;
        let is_long = opened.table.next_chunk().is_ok_and(|chunk| chunk.is_some());
        Some(Self { column, pieces, objects, rows_per_object, is_long })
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
        /// Fewer might be the exposures of one visit.
        const FEWEST_ROWS: f64 = 8.0;
        let keeps_order = |whole: &Piece| {
            let times =
                self.pieces.iter().filter(|piece| piece.band == whole.band).flat_map(|piece| &piece.time);
            times.map(|time| time.to_bits()).eq(whole.time.iter().map(|time| time.to_bits()))
        };
        self.rows_per_object >= FEWEST_ROWS && as_one.pieces.iter().all(keeps_order)
    }
}
