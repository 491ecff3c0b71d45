//! SNANA's pairs of files: a PHOT table of all objects' rows, and a HEAD table that says which are whose.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

use rowave_curve::Position;

use super::cards::Cards;
use super::table::{Shape, Table};
use crate::binary::Element;
use crate::error::{IoError, Result, refuse};
use crate::text::bytes::{Stream, decompress};

/// The time of the row that ends each object.
const SEPARATOR: f64 = -777.0;

pub(super) const NO_HEAD: &str =
    "SNANA's HEAD file is not beside its PHOT file, so objects are numbered and not named";

/// Gives each row of a PHOT table its object.
pub(super) enum Objects {
    /// In order, and the number of the next row.
    Listed(VecDeque<Listed>, u64),
    /// The number of the current one.
    Counted(u64),
}

pub(super) struct Listed {
    /// Counted from 0.
    rows: Range<u64>,
    pub id: String,
    pub position: Option<Position>,
}

fn whole(cell: &[u8]) -> u64 {
    cell.iter().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

impl Objects {
    pub(super) fn listed_in(head: &Path) -> Result<Self> {
        let read = || {
            let mut stream = decompress(Box::new(File::open(head)?))?;
            while let Some(cards) = Cards::read(&mut stream)? {
                match Shape::of(&cards)? {
                    Some(shape) => return Self::list(&mut stream, &shape, cards.count("NAXIS2", None)?),
                    None => io::copy(&mut stream.by_ref().take(cards.data_bytes()?), &mut io::sink())?,
                };
            }
            refuse!("it has no table")
        };
        read().map_err(|error| IoError::cause(format!("its HEAD file, {}: {error}", head.display())))
    }

    fn list(stream: &mut Stream, shape: &Shape, rows: u64) -> Result<Self> {
        let find =
            |name: &str| shape.columns.iter().find(|column| column.header.name.eq_ignore_ascii_case(name));
        let (Some(id), Some(first), Some(last)) = (find("SNID"), find("PTROBS_MIN"), find("PTROBS_MAX"))
        else {
            refuse!("it lacks SNID, PTROBS_MIN or PTROBS_MAX");
        };
        let (mut objects, mut row) = (Vec::new(), vec![0; shape.row_bytes]);
        for _ in 0..rows {
            stream.read_exact(&mut row)?;
            let name = match id.decoder.element {
                Element::Integer(_) => whole(id.cell(&row)).to_string(),
                _ => String::from_utf8_lossy(id.cell(&row)).trim_matches([' ', '\0']).into(),
            };
            let angle = |names: &[&str]| {
                let column = names.iter().find_map(|name| find(name))?;
                match column.decoder.element {
                    Element::Double => Some(f64::from_be_bytes(*column.cell(&row).first_chunk()?)),
                    Element::Single => Some(f32::from_be_bytes(*column.cell(&row).first_chunk()?).into()),
                    _ => None,
                }
            };
            let position =
                angle(&["RA"]).zip(angle(&["DEC", "DECL"])).and_then(|(ra, dec)| Position::new(ra, dec));
            objects.push(Listed {
                rows: whole(first.cell(&row)).saturating_sub(1)..whole(last.cell(&row)),
                id: name,
                position,
            });
        }
        objects.retain(|object| !object.rows.is_empty());
        objects.sort_by_key(|object| object.rows.start);
        if objects.windows(2).any(|pair| pair[1].rows.start < pair[0].rows.end) {
            refuse!("the rows of two objects overlap");
        }
        Ok(Self::Listed(objects.into(), 0))
    }

    /// The runs of these rows, each with its object's id. Separators, and rows that are not listed, have none.
    pub(super) fn runs(&mut self, table: &Table, rows: &[u8]) -> Vec<(usize, Option<String>)> {
        let mut runs: Vec<(usize, Option<String>)> = Vec::new();
        let mut numbered = String::new();
        for row in rows.chunks_exact(table.shape.row_bytes) {
            let is_separator = is_separator(table, row);
            let id = match self {
                Self::Listed(objects, next) => {
                    *next += 1;
                    while objects.front().is_some_and(|object| object.rows.end < *next) {
                        objects.pop_front();
                    }
                    objects
                        .front()
                        .filter(|object| object.rows.start < *next)
                        .map(|object| object.id.as_str())
                }
                Self::Counted(number) => {
                    *number += u64::from(is_separator);
                    if is_separator || numbered.is_empty() {
                        numbered = format!("{}-{number}", table.layout.file_id);
                    }
                    Some(numbered.as_str())
                }
            };
            let id = id.filter(|_| !is_separator);
            match runs.last_mut().filter(|run| run.1.as_deref() == id) {
                Some(run) => run.0 += 1,
                None => runs.push((1, id.map(String::from))),
            }
        }
        runs
    }

    /// An error if objects are listed beyond the last row.
    pub(super) fn finish(&self) -> Result<()> {
        match self {
            Self::Listed(objects, rows) if objects.back().is_some_and(|object| object.rows.end > *rows) => {
                refuse!("its HEAD file lists rows beyond its {rows}, so the two are no pair")
            }
            _ => Ok(()),
        }
    }
}

pub(super) fn is_separator(table: &Table, row: &[u8]) -> bool {
    let cell = table.shape.columns.get(table.layout.time()).map(|time| time.cell(row));
    cell.is_some_and(|cell| cell == SEPARATOR.to_be_bytes() || cell == (SEPARATOR as f32).to_be_bytes())
}
