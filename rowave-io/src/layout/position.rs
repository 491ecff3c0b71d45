//! Finds the columns that describe a whole object: its position, and those that the user keeps.

use super::columns::Scope;
use super::{Finder, Header, Layout, Storage, normalise};
use crate::error::{Result, refuse};

/// The names of a right ascension and of its declination, the preferred first. In a header, `RA` may be only where the
/// telescope pointed.
#[rustfmt::skip]
const PAIRS: [[&str; 2]; 27] = [
    ["raobj", "decobj"], ["objra", "objdec"], ["ratarg", "dectarg"], ["targra", "targdec"], ["objctra", "objctdec"],
    ["ticra", "ticdec"], ["ra", "dec"], ["ra", "decl"], ["ra", "de"], ["ra", "declination"], ["radeg", "decdeg"],
    ["radeg", "dedeg"], ["raicrs", "deicrs"], ["raicrs", "decicrs"], ["raj2000", "dej2000"], ["raj2000", "decj2000"],
    ["ra2000", "dec2000"], ["rightascension", "declination"], ["coordra", "coorddec"], ["meanra", "meandec"],
    ["ramean", "decmean"], ["wavgra", "wavgdec"], ["alphaj2000", "deltaj2000"], ["rahms", "decdms"],
    ["skycoordra", "skycoorddec"], ["diaobjectra", "diaobjectdec"], ["cenra", "cendec"],
];

pub(crate) fn is_position_keyword(name: &str) -> bool {
    PAIRS.as_flattened().contains(&&*normalise(name))
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Coordinate {
    pub column: usize,
    /// It is stored as floats. Otherwise it is text, which may be sexagesimal.
    pub is_number: bool,
    /// The degrees that a plain number counts.
    pub unit: f64,
}

impl Finder<'_> {
    pub(super) fn add_position(&self, layout: &mut Layout, scope: Scope) -> Result<()> {
        let (columns, options) = (&self.columns, self.options);
        let named = [(&options.ra_column, "ra"), (&options.dec_column, "dec")];
        if named.iter().any(|(name, _)| name.as_deref() == Some("none")) {
            return Ok(());
        }
        let mut given = [None; 2];
        for (given, (name, role)) in given.iter_mut().zip(named) {
            *given = match name {
                Some(name) => Some(self.column_or_keyword(layout, name, role, scope)?),
                None => columns.preferred(role, scope).flatten(),
            };
        }
        // An object's own position comes before that of its first detection.
        let per_row = |column: usize| scope(column) && columns.headers[column].nest.is_none();
        let in_table = [&per_row as Scope, scope].into_iter().find_map(|scope| {
            let spare = |name: &str| {
                columns.first_of(&[name], &|column| {
                    scope(column) && (!layout.uses(column) || layout.has_rule(column))
                })
            };
            PAIRS.iter().find_map(|[ra, dec]| {
                Some([given[0].or_else(|| spare(ra))?, given[1].or_else(|| spare(dec))?])
            })
        });
        let keyword = |name: &str| self.context.keywords.iter().find(|(own, _)| normalise(own) == name);
        let in_header = || PAIRS.iter().find_map(|[ra, dec]| Some([keyword(ra)?, keyword(dec)?]));
        let both = match in_table {
            None if given != [None; 2] => {
                refuse!("only one coordinate was found. Name both, with --ra-column and --dec-column.")
            }
            None => in_header().map(|both| both.map(|keyword| add_constant(layout, keyword))),
            found => found,
        };
        let coordinate = |column: usize| {
            let header = columns.headers.get(column);
            let is_number = layout.has_rule(column)
                || header.is_some_and(|own| {
                    matches!(own.storage, Storage::Single | Storage::Double | Storage::Whole)
                });
            Coordinate { column, is_number, unit: header.and_then(Header::degrees).unwrap_or(1.0) }
        };
        layout.position = both.map(|both| both.map(coordinate));
        Ok(())
    }

    pub(super) fn add_kept(&self, layout: &mut Layout, scope: Scope) -> Result<()> {
        for name in &self.options.keep_columns {
            let column = self.column_or_keyword(layout, name, "keep", scope)?;
            layout.kept.push(column);
        }
        Ok(())
    }

    fn column_or_keyword(&self, layout: &mut Layout, name: &str, role: &str, scope: Scope) -> Result<usize> {
        self.columns.named(name, role, scope).or_else(|missing| {
            let keyword = self.context.keywords.iter().find(|(own, _)| own.eq_ignore_ascii_case(name));
            keyword.map(|keyword| add_constant(layout, keyword)).ok_or(missing)
        })
    }
}

/// Makes a keyword a column that has one value, and returns its place.
fn add_constant(layout: &mut Layout, (name, value): &(String, String)) -> usize {
    layout.names.push(name.clone());
    layout.constants.push(value.clone());
    layout.names.len() - 1
}
