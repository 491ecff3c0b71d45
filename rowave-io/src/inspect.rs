//! Shows how a file is read.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use rowave_engine::{Reader, Rows};

use crate::error::{IoError, Result};
use crate::files::FileReader;
use crate::inputs::Input;
use crate::{Inputs, ReadOptions};

/// How the first table among `inputs` is read: a [`Profile`](crate::Profile) that reads it so, under comments that
/// say what its first rows hold, which columns are not used, and what is doubtful.
///
/// # Errors
/// If there is no table, or its first rows cannot be read.
pub fn inspect(inputs: &Inputs, options: &ReadOptions) -> Result<String> {
    let mut outcome = Err(IoError::not_found("there is no input"));
    for input in &inputs.files {
        outcome = of_file(input, options, inputs.len()).map_err(|error| error.in_file(&input.path));
        if outcome.is_ok() || !input.may_be_other {
            break;
        }
    }
    outcome
}

/// What the first rows of a table settle, as the metadata that make other tables in memory be read alike, and what they
/// give to be said.
///
/// # Errors
/// If they cannot be read.
#[doc(hidden)]
pub fn settle(inputs: &Inputs, options: &ReadOptions) -> Result<(BTreeMap<String, String>, Vec<String>)> {
    let Some(input) = inputs.files.first() else { return Ok(Default::default()) };
    let mut reader = FileReader::open(input, options)?;
    let Some(layout) = reader.layout().cloned() else { return Ok(Default::default()) };
    let rows = reader.next_chunk()?.map_or(Ok(Rows::default()), |chunk| chunk.into_rows())?;
    let id = layout.id.iter().map(|&column| layout.reference_to(column)).reduce(|a, b| a + "," + &b);
    let notes =
        [("rowave.id_column", id.unwrap_or("none".into())), ("rowave.guessed", layout.kind.name().into())];
    Ok((notes.map(|(key, value)| (key.into(), value)).into(), rows.warnings))
}

fn of_file(input: &Input, options: &ReadOptions, files: usize) -> Result<String> {
    let mut reader = FileReader::open(input, options)?;
    let layout = reader.layout().cloned().ok_or_else(|| IoError::cause("it is empty"))?;
    let rows = reader.next_chunk()?.map_or(Ok(Rows::default()), |chunk| chunk.into_rows())?;
    let others = if files > 1 { format!(", the first of {files} files") } else { String::new() };
    let mut lines = vec![format!(
        "How rowave reads {}{others}. Change what is wrong, and pass it with --profile.",
        input.path.display()
    )];
    lines.push(String::new());
    lines.extend(reader.describe().iter().flat_map(|text| text.split("; ")).map(String::from));
    lines.extend(contents(&rows, reader.next_chunk()?.is_none()));
    let unused: Vec<&str> = (0..layout.width())
        .filter(|&column| !layout.uses(column))
        .map(|column| &*layout.names[column])
        .collect();
    lines.extend((!unused.is_empty()).then(|| format!("not used: {}", unused.join(", "))));
    lines.extend(
        rows.warnings
            .iter()
            .collect::<BTreeSet<_>>()
            .into_iter()
            .map(|warning| format!("warning: {warning}")),
    );
    let mut text = String::new();
    for line in lines {
        // A name must not end its comment.
        _ = writeln!(text, "{}", format!("# {}", line.replace(char::is_control, " ")).trim_end());
    }
    Ok(text + "\n" + &layout.to_profile(&options.with_profile_applied()))
}

fn contents(rows: &Rows, is_all: bool) -> Vec<String> {
    const SHOWN: usize = 3;
    let count = |of: fn(&rowave_engine::Piece) -> usize| rows.pieces.iter().map(of).sum::<usize>();
    let mut lines = vec![format!(
        "{}: objects {}, points {}, limits {}, flagged rows {}",
        if is_all { "in all" } else { "at its start" },
        rows.pieces.iter().map(|piece| &piece.id).collect::<BTreeSet<_>>().len(),
        count(|piece| piece.time.len()),
        count(|piece| piece.limits.len()),
        count(|piece| piece.dropped.flagged as usize),
    )];
    if let Some(piece) = rows.pieces.iter().find(|piece| !piece.time.is_empty()) {
        let band = if piece.band.is_empty() { String::new() } else { format!(" in band {}", piece.band) };
        let place =
            piece.position.map_or(String::new(), |at| format!(", at {:.6} {:+.6}", at.ra(), at.dec()));
        lines.push(format!("the first points of {}{band}{place}:", piece.id));
        lines.extend(piece.time.iter().zip(&piece.value).enumerate().take(SHOWN).map(
            |(row, (time, value))| {
                let error = piece.error.get(row).map_or(String::new(), |error| format!(" ± {error}"));
                format!("  time {time}, {} {value}{error}", piece.kind.name())
            },
        ));
    }
    lines
}
