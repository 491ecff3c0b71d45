//! Settles by a table's first rows what its names leave open: whether the values are magnitudes, and whether a column
//! might be the id.

use std::collections::HashSet;

use rowave_curve::ValueKind;
use rowave_engine::{Chunk, Rows};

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
    // What counts the rows of one curve is an index.
    let suspects = layout
        .id_suspects
        .iter()
        .filter(|&&column| !(is_one_curve && ["", "indexlevel0"].contains(&&*layout.keys[column])));
    let id = suspects
        .take(SUSPECTS)
        .find(|&&column| !opened.table.names_objects() && may_tell_objects_apart(context, open, column));
    if guess == Some(ValueKind::Flux) {
        opened = open_with_best_time(&Context { guessed_kind: guess, ..context.clone() }, open)?;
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
#[doc(hidden)]
pub fn guess_warning(what: &str, kind: ValueKind) -> String {
    let (kinds, other) = if kind == ValueKind::Flux { ("fluxes", "mag") } else { ("magnitudes", "flux") };
    format!(
        "nothing says what {what} holds, so {kinds} were assumed from its values. If that is wrong, events are upside down: \
         pass --values {other}; if not, --values {}",
        kind.name()
    )
}

/// It does not if it is constant, or has a value for each row. The start of a long table cannot show either.
fn may_tell_objects_apart(context: &Context, open: Open, column: usize) -> bool {
    let mut trial = context.clone();
    trial.options.id_column = Some((column + 1).to_string());
    let Ok(mut opened) = open_with_best_time(&trial, open) else { return false };
    let Ok(Rows { pieces, .. }) = opened.first_rows() else { return false };
    let ids: HashSet<&str> = pieces.iter().map(|piece| &*piece.id).collect();
    let rows: u64 = pieces
        .iter()
        .map(|piece| (piece.time.len() + piece.limits.len()) as u64 + piece.dropped.total())
        .sum();
    let channels = opened.table.layout().map_or(1, |layout| layout.channels.len());
    let numbers: Option<Vec<u64>> = pieces.iter().map(|piece| piece.id.parse().ok()).collect();
    let counts_rows = numbers.is_some_and(|all| ids.len() > 1 && all.is_sorted());
    let is_long = opened.table.next_chunk().is_ok_and(|chunk| chunk.is_some());
    if 2 * (ids.len() * channels) as u64 > rows { is_long && !counts_rows } else { is_long || ids.len() > 1 }
}
