//! What a curve takes from its first row that has it: the position, the field, and the cells that the user keeps.

use rowave_curve::Position;
use rowave_engine::Piece;

use crate::angle::degrees;
use crate::grouper::{decode, set_text};
use crate::layout::{Coordinate, Layout};

const NO_POSITION: &str = "some coordinates are no position on the sky, in degrees or sexagesimal, and were left out. \
    Name other columns with --ra-column and --dec-column, or pass --ra-column none";

pub(crate) struct Firsts<'a> {
    layout: &'a Layout,
    /// For each kept column, whether another role has it read as numbers.
    is_number: Vec<bool>,
    has_warned: bool,
}

impl<'a> Firsts<'a> {
    pub(crate) fn new(layout: &'a Layout) -> Self {
        let is_number = |kept: &usize| layout.numbers().iter().any(|role| role.0 == *kept);
        Self { layout, is_number: layout.kept.iter().map(is_number).collect(), has_warned: false }
    }

    /// Gives `piece` what it lacks, from a run of rows.
    #[inline]
    pub(crate) fn fill<'t, 'n>(
        &mut self,
        piece: &mut Piece,
        text: impl Fn(usize) -> &'t [u8],
        numbers: impl Fn(usize) -> Option<&'n [f64]>,
        warnings: &mut Vec<String>,
    ) {
        let first = |column: usize| numbers(column)?.iter().copied().find(|number| number.is_finite());
        if let (None, Some([ra, dec])) = (piece.position, self.layout.position) {
            let angle = |Coordinate { column, is_number, unit }, whole: f64, row: usize| match is_number {
                true => Some(
                    numbers(column).and_then(|cells| cells.get(row)).map_or(f64::NAN, |cell| cell * unit),
                ),
                false => degrees(text(column), unit, whole),
            };
            let rows =
                |own: Coordinate| numbers(own.column).filter(|_| own.is_number).map_or(1, <[f64]>::len);
            piece.position = (0..rows(ra).max(rows(dec))).find_map(|row| {
                let both = angle(ra, 15.0, row).zip(angle(dec, 1.0, row));
                let position = both.and_then(|(ra, dec)| Position::new(ra, dec));
                if position.is_none()
                    && !both.is_some_and(is_missing)
                    && !std::mem::replace(&mut self.has_warned, true)
                {
                    warnings.push(NO_POSITION.into());
                }
                position
            });
        }
        if let Some(column) = self.layout.field.filter(|_| piece.field.is_empty()) {
            set_text(&mut piece.field, text(column), warnings);
        }
        piece.kept.resize(self.is_number.len(), String::new());
        for ((cell, &column), &is_number) in piece.kept.iter_mut().zip(&self.layout.kept).zip(&self.is_number)
        {
            if cell.is_empty() && is_number {
                cell.extend(first(column).map(|number| number.to_string()));
            } else if cell.is_empty() && !is_nan(text(column)) {
                *cell = decode(text(column), warnings);
            }
        }
    }
}

/// Marks such as -99 and -999 say that there is no position.
fn is_missing((ra, dec): (f64, f64)) -> bool {
    !(ra > -99.0 && ra.is_finite() && dec.is_finite()) || (dec <= -99.0 && ra < 360.0)
}

/// Other marks of a missing number, such as `none` and `?`, may mean something as words.
pub(crate) fn is_nan(cell: &[u8]) -> bool {
    cell.eq_ignore_ascii_case(b"nan") || cell.eq_ignore_ascii_case(b"null")
}
