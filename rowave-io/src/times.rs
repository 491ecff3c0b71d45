//! Chooses among several columns of times by what they hold.

use rowave_engine::{Chunk, Rows};

use crate::error::Result;
use crate::format::Format;
use crate::layout::Context;

/// A table whose first chunk has been parsed.
pub(crate) struct Opened {
    pub table: Box<dyn Format>,
    pub first: Option<Chunk>,
    /// What was done, for the summary.
    pub note: Option<String>,
    pub warnings: Vec<String>,
}

impl Opened {
    pub(crate) fn first_rows(&mut self) -> Result<Rows> {
        self.first.take().map_or_else(|| first_rows(&mut *self.table), Chunk::into_rows)
    }
}

/// How many points with a value there are, and how many of them have a time, unlike the one before.
fn count(rows: &Result<Rows>) -> (usize, usize) {
    let (mut points, mut timed) = (0, 0);
    for piece in rows.iter().flat_map(|rows| &rows.pieces) {
        let mut last = f64::NAN;
        for (&time, _) in piece.time.iter().zip(&piece.value).filter(|(_, value)| value.is_finite()) {
            points += 1;
            timed += usize::from(time.is_finite() && ![0.0, -99.0, last].contains(&time));
            last = time;
        }
    }
    (points, timed)
}

fn first_rows(table: &mut dyn Format) -> Result<Rows> {
    table.next_chunk()?.map_or(Ok(Rows::default()), Chunk::into_rows)
}

/// Opens a table with the time that its names suggest. If that column is partly empty, repeats itself or cannot be
/// read in the first chunk, another that does clearly better is taken.
pub(crate) fn open_with_best_time(
    context: &Context,
    open: impl Fn(&Context) -> Result<Box<dyn Format>>,
) -> Result<Opened> {
    let mut table = open(context)?;
    let Some(layout) = table.layout().filter(|layout| !layout.other_times.is_empty()).cloned() else {
        return Ok(Opened { table, first: None, note: None, warnings: Vec::new() });
    };
    let (mut rows, mut note, mut warning) = (first_rows(&mut *table), None, None);
    for column in &layout.other_times {
        let (points, timed) = count(&rows);
        if rows.is_ok() && 50 * timed >= 49 * points {
            break;
        }
        let mut other = context.clone();
        other.options.time_column = Some(layout.names[*column].clone());
        let Ok(mut rival) = open(&other) else { continue };
        let found = first_rows(&mut *rival);
        // An unreadable column may hold the times of day, without which a column of dates is not enough.
        let (others, least) = (count(&found), if rows.is_err() { 49 * count(&found).0 } else { 51 * timed });
        if 50 * others.1 > least {
            let (first, name) = (&layout.names[layout.time()], &layout.names[*column]);
            warning = rows.is_err().then(|| format!("`{first}` holds no times that can be read, so `{name}` alone was taken. Name another with --time-column"));
            (table, rows) = (rival, found);
            note = Some(format!("{} passed over, for want of usable times", layout.names[layout.time()]));
        }
    }
    Ok(Opened {
        table,
        first: Some(rows?).filter(|rows| !rows.is_empty()).map(Chunk::from),
        note,
        warnings: Vec::from_iter(warning),
    })
}
