//! Settles by a table's first rows what its names leave open: whether the values are magnitudes, and which column is the id.

mod ids;

use rowave_curve::ValueKind;
use rowave_engine::Chunk;

use self::ids::IdChoice;
use crate::error::Result;
use crate::format::Format;
use crate::layout::{Context, Layout};
use crate::times::{Opened, open_with_best_time};

type Open<'a> = &'a dyn Fn(&Context) -> Result<Box<dyn Format>>;

pub(crate) fn open_probed(context: &Context, open: Open) -> Result<Opened> {
    let mut opened = open_with_best_time(context, open)?;
    let is_open = |layout: &&Layout| {
        layout.kind_is_assumed || !(layout.id_suspects.is_empty() && layout.indexes.is_empty())
    };
    let Some(layout) = opened.table.layout().filter(is_open).cloned() else { return Ok(opened) };
    let rows = opened.first_rows()?;
    let values = || rows.pieces.iter().flat_map(|piece| &piece.value).copied();
    let guess =
        Some(ValueKind::guess(values())).filter(|_| layout.kind_is_assumed && values().next().is_some());
    let id = if layout.id.is_empty() && opened.table.names_objects() {
        IdChoice::default()
    } else {
        IdChoice::of(context, open, &layout, &rows)
    };
    if guess == Some(ValueKind::Flux) || id.column.is_some() {
        let mut settled = Context { guessed_kind: guess, ..context.clone() };
        settled.options.id_column = id.column.or(settled.options.id_column);
        opened = open_with_best_time(&settled, open)?;
    } else {
        opened.first = Some(rows).filter(|rows| !rows.is_empty()).map(Chunk::from);
    }
    opened.warnings.extend(
        guess.map(|kind| guess_warning(&format!("`{}`", layout.names[layout.channels[0].value]), kind)),
    );
    opened.warnings.extend(id.warning);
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
