//! What is known of a table before its rows are read.

use rowave_curve::{TimeUnit, ValueKind};

use crate::ReadOptions;

/// A column as a file declares it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Header {
    /// With its parent, as in `sources.mjd`, if it has one.
    pub name: String,
    /// For a list: the struct that holds it, or nothing. Lists of one nest run side by side.
    pub nest: Option<String>,
    /// The bytes at the start of its name that only name its parent.
    pub prefix: usize,
    pub storage: Storage,
    pub unit: String,
    /// What a profile says that its numbers are to be multiplied by.
    pub factor: Option<f64>,
    /// It is the index of a pandas frame.
    pub is_index: bool,
}

/// How a column's cells are stored, as far as that matters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Storage {
    Single,
    Double,
    Whole,
    Text,
    #[default]
    Other,
}

impl Header {
    pub(crate) fn plain(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub(crate) fn leaf(&self) -> &str {
        &self.name[self.prefix..]
    }

    /// Its unit in lower case: the declared one, or else that in its name's brackets.
    pub(super) fn unit(&self) -> String {
        let in_brackets = || self.leaf().split_once(['(', '[']).map_or("", |(_, unit)| unit);
        if self.unit.is_empty() { in_brackets() } else { &self.unit }.to_lowercase()
    }

    /// The same, without the closing bracket.
    pub(super) fn bare_unit(&self) -> String {
        self.unit().trim_matches([')', ']', ' ']).into()
    }

    /// Its unit as a multiple of a magnitude or a jansky, if it is one.
    pub(super) fn multiple(&self) -> Option<f64> {
        let unit = self.bare_unit();
        // As in astropy's `mag(AB)`.
        let unit = unit.split('(').next().unwrap_or(&unit);
        match unit.strip_suffix("jy").or(unit.strip_suffix("mag"))? {
            "" => Some(1.0),
            "m" | "milli" => Some(1e-3),
            "u" | "µ" | "μ" | "micro" => Some(1e-6),
            "n" => Some(1e-9),
            _ => None,
        }
    }

    /// Its unit, or the end of a name like `time_s`, if that is one of time and could not be a band or a minimum.
    pub(crate) fn time_unit(&self) -> Option<TimeUnit> {
        let last_word = || {
            TimeUnit::named(
                self.name
                    .rsplit_once('_')
                    .filter(|(_, word)| word.len() > 3 || ["s", "sec", "hr"].contains(word))?
                    .1,
            )
        };
        TimeUnit::named(self.unit().trim_matches([')', ']'])).or_else(last_word)
    }

    /// The degrees in its unit, if that is one of angles.
    pub(crate) fn degrees(&self) -> Option<f64> {
        match self.bare_unit().as_str() {
            "deg" | "degree" | "degrees" | "°" => Some(1.0),
            "h" | "hr" | "hour" | "hours" | "hourangle" => Some(15.0),
            "rad" | "radian" | "radians" => Some(1.0_f64.to_degrees()),
            _ => None,
        }
    }

    /// What its unit says that it holds.
    pub(crate) fn kind(&self) -> Option<ValueKind> {
        const FLUXES: &str = "e electron electrons ct cts count counts adu dn ph photon photons erg w nmgy mgy ppm ppt percent";
        let unit = self.unit();
        let words = || unit.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
        let is_flux = |word: &str| {
            word.ends_with("jy")
                || word.contains("magg")
                || word.ends_with("jansky")
                || FLUXES.split(' ').any(|own| own == word)
        };
        if words().any(|word| word.ends_with("mag") || word.starts_with("magnitude") || word == "mags") {
            Some(ValueKind::Magnitude)
        } else {
            (words().any(is_flux) || unit == "%").then_some(ValueKind::Flux)
        }
    }
}

/// What a table's reader is told from outside.
#[derive(Clone, Debug, Default)]
pub(crate) struct Context {
    /// The id of rows that have none.
    pub file_id: String,
    /// The names and values of the columns that its folders stand for.
    pub folders: Vec<(String, String)>,
    /// A FITS file's `TELESCOP`, in lower case.
    pub telescope: String,
    /// The keywords of its header that give the position or are asked for, with their values.
    pub keywords: Vec<(String, String)>,
    /// What its first rows suggest that the values are.
    pub guessed_kind: Option<ValueKind>,
    /// Its times are MJDs, and were given in days from this one.
    pub mjd_zero: Option<f64>,
    pub is_in_memory: bool,
    /// What was guessed for the whole of which this table is a partition.
    pub settled_kind: Option<ValueKind>,
    pub options: ReadOptions,
}

impl Context {
    /// Takes a keyword of the header, if it could be read. A later one comes first.
    pub(crate) fn offer(&mut self, name: &str, value: &str) {
        let options = &self.options;
        let mut named = options.keep_columns.iter().chain(&options.ra_column).chain(&options.dec_column);
        if !value.is_empty()
            && (super::is_position_keyword(name) || named.any(|own| own.eq_ignore_ascii_case(name)))
        {
            self.keywords.insert(0, (name.into(), value.into()));
        }
    }
}
