//! Names for the columns of a table that has none.

use std::collections::HashSet;

use super::cells::Cells;
use crate::error::{Result, refuse};
use crate::layout::{Context, Finder, Header, Layout};
use crate::number::{is_data, number};

/// MACHO's bulk dump, by column number.
const MACHO: [(usize, &str); 8] = [
    (2, "field"),
    (3, "tile"),
    (4, "seq"),
    (5, "mjd"),
    (10, "rmag"),
    (11, "rerr"),
    (25, "bmag"),
    (26, "berr"),
];

/// Recognises the table by its structure, unless the options number the time and the value.
pub(super) fn layout(rows: &[Cells], context: &Context) -> Result<Layout> {
    // pandas numbers the columns that have no names.
    let labels = rows[0].iter().filter(|cell| !cell.is_empty());
    if rows.len() > 1
        && labels.zip(0..).all(|(cell, number)| **cell == *number.to_string().as_bytes())
        && rows[1].iter().any(|cell| cell.contains(&b'.'))
    {
        refuse!(
            "its first row is 0, 1, …, which may be a header or data. Give the columns names, such as time and mag."
        );
    }
    let filled = |row: &Cells| row.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    let width = rows.iter().map(filled).max().unwrap_or(0).min(rows[0].len());
    let mut headers: Vec<Header> =
        (1..=width).map(|number| Header::plain(format!("column {number}"))).collect();
    let options = &context.options;
    if options.time_column.is_none() || options.value_column.is_none() {
        let Some(roles) = roles(rows, width) else {
            refuse!(
                "it has {width} columns and no header. Number them, as in --time-column 1 --value-column 2."
            );
        };
        roles.into_iter().for_each(|(number, name)| headers[number - 1].name = name.into());
    }
    let mut layout = Finder::new(&headers, context).layout()?;
    layout.names.splice(..width, (1..=width).map(|number| format!("column {number}")));
    Ok(layout)
}

fn roles(rows: &[Cells], width: usize) -> Option<Vec<(usize, &'static str)>> {
    let column = |index: usize| rows.iter().filter_map(move |row| row.get(index));
    let mostly = |index: usize, holds: fn(f64) -> bool| {
        let values = || column(index).filter_map(|cell| number(cell, b'.').or(number(cell, b',')));
        10 * values()
            .filter(|&value| holds(value) || value.is_nan() || (99.0..100.0).contains(&value.abs()))
            .count()
            >= 9 * column(index).count()
    };
    let are_magnitudes =
        |index| mostly(index, |m| m.abs() < 30.0) && mostly(index + 1, |error| (0.0..10.0).contains(&error));
    let has_names = column(0).all(|cell| !is_data(cell));
    // Whole numbers are likelier ids or an index than times if they repeat, or if the next column could be times.
    let distinct = column(0).collect::<HashSet<_>>().len();
    let next: Vec<f64> = column(1).filter_map(|cell| number(cell, b'.')).collect();
    let precedes_times =
        next.len() > 1 && next.is_sorted() && next.iter().any(|time| time.fract() != 0.0 && *time > 100.0);
    let are_whole = column(0).all(|cell| cell.iter().all(u8::is_ascii_digit));
    let may_be_ids = width > 2 && are_whole && (4 * distinct <= 3 * rows.len() || precedes_times);

    let names: &[&str] = match width {
        26..=39 if rows[0].len() >= 39 && rows[0][0].is_empty() => return Some(MACHO.into()),
        3 | 4 if has_names => &["id", "time", "value", "error"],
        _ if may_be_ids || has_names => return None,
        2 | 3 => &["time", "value", "error"],
        // OGLE adds the seeing and the sky. KMTNet has a difference flux first.
        5 if are_magnitudes(1) => &["time", "mag", "error"],
        5 | 8 if are_magnitudes(3) && !are_magnitudes(1) && mostly(3, |mag| mag > 9.0) => {
            &["time", "difference", "its uncertainty", "mag", "error"]
        }
        _ => return None,
    };
    // Two bands side by side, as in EROS-2, without the header that would say so.
    let has_second_band = width == 5
        && are_magnitudes(1)
        && are_magnitudes(3)
        && mostly(4, |error| error < 1.0 || error == 9.999);
    (!has_second_band).then(|| (1..=width).zip(names.iter().copied()).collect())
}
