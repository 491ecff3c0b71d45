//! Which columns of a table hold what.

pub(crate) mod astropy;
mod check;
mod columns;
mod describe;
mod extras;
mod finder;
mod header;
pub(crate) mod hive;
mod names;
mod position;
mod rules;
mod unused;
mod values;

use std::sync::Arc;

use rowave_curve::{TimeUnit, ValueKind};

pub(crate) use self::finder::Finder;
#[cfg(feature = "parquet")]
pub(crate) use self::finder::unused_nest;
pub(crate) use self::header::{Context, Header, Storage};
pub(crate) use self::names::{FLAGS, is_time_or_date, normalise};
pub(crate) use self::position::{Coordinate, is_position_keyword};
use crate::notation::{Notation, Rule};
use crate::profile::Conventions;

/// A column by which rows are marked.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Flag {
    pub column: usize,
    pub rule: Rule,
}

/// A column of values, with the others that are its own.
#[derive(Clone, Debug)]
pub(crate) struct Channel {
    /// The band that the column's name gives, where bands stand side by side.
    pub band: String,
    pub time: usize,
    /// The second part of a time that is written in two.
    pub time_rest: Option<usize>,
    pub value: usize,
    pub error: Option<usize>,
    /// The flux, if the value is a magnitude and the error is that of this flux.
    pub error_of: Option<usize>,
    /// The factors that bring the value and the error to one unit.
    pub scales: [f64; 2],
    /// What marks its own value as a limit, as VizieR's `l_Vmag` does.
    pub limit: Option<usize>,
    /// What leaves a row out, and what makes a limit of it.
    pub flags: Vec<Flag>,
    pub limit_marks: Vec<Flag>,
    /// Whether its errors are in the unit of its values as they stand, so that nines in them can be marks.
    pub has_plain_errors: bool,
}

/// The columns that make a flux of the magnitude of a difference.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Difference {
    pub sign: Option<usize>,
    /// The magnitude of the nearest source in the reference image, and how far away that is.
    pub reference: Option<usize>,
    pub distance: Option<usize>,
    /// A forced flux in microjanskys and its error, which come first where a row has them.
    pub forced: Option<[usize; 2]>,
}

/// Columns, by their place in the table. Those of the folders follow the table's own.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub profile: Arc<Conventions>,
    /// Joined with dots. Without any, every row belongs to `file_id`.
    pub id: Vec<usize>,
    pub file_id: String,
    /// Without an id: the columns whose names might be those of one.
    pub id_suspects: Vec<usize>,
    /// Where no column is named like an id, the levels of a pandas index that might be it.
    pub indexes: Vec<usize>,
    /// The number from which ids have lost digits, if they are stored as floats.
    pub coarse_ids: Option<f64>,
    pub band: Option<usize>,
    pub field: Option<usize>,
    pub segment: Option<usize>,
    /// The right ascension and the declination.
    pub position: Option<[Coordinate; 2]>,
    /// The columns of which each object keeps its first value.
    pub kept: Vec<usize>,
    /// There is at least one.
    pub channels: Vec<Channel>,
    /// What marks the value as a limit, what gives the limit of a row without a value, and what says in words
    /// whether a row is a limit or bad.
    pub limit: Option<usize>,
    pub depth: Option<usize>,
    pub tag: Option<usize>,
    /// Each column that astropy has masked, with its mask.
    pub masks: Vec<(usize, usize)>,
    /// The rules on an id, band, field or segment, which drop whole runs of rows.
    pub label_flags: Vec<Flag>,
    /// Every value is a limit.
    pub has_only_limits: bool,
    pub zero_point: Option<usize>,
    pub difference: Option<Difference>,
    /// What is added to each time.
    pub time_zero: f64,
    /// If the times are those of a clock, the first. Far earlier ones are of the next day.
    pub clock_start: Option<f64>,
    pub time_unit: TimeUnit,
    #[cfg_attr(not(feature = "fits"), allow(dead_code))]
    pub is_time_unit_given: bool,
    /// What the value columns hold.
    pub kind: ValueKind,
    /// Nothing in the file says whether the values are magnitudes or fluxes.
    pub kind_is_assumed: bool,
    pub single_precision_time: bool,
    /// Further columns that could be the time, the likeliest first.
    pub other_times: Vec<usize>,
    /// The names of all columns.
    pub names: Vec<String>,
    /// The names as they were compared, after a profile's renaming and before it.
    pub keys: Vec<String>,
    pub own_keys: Vec<String>,
    /// An exposure may be listed again, and with other rounding.
    pub repeats_history: bool,
    /// It is that of one part of an alert.
    pub is_one_of_several: bool,
    /// The values of the folders' columns, and of the header's keywords that are read.
    pub constants: Vec<String>,
    /// What is doubtful about the choice.
    pub warnings: Vec<String>,
    /// What the format does to the data, for the summary.
    pub notes: Vec<String>,
}

impl Layout {
    /// The number of the table's own columns.
    pub(crate) fn width(&self) -> usize {
        self.names.len() - self.constants.len()
    }

    /// The first channel's time.
    pub(crate) fn time(&self) -> usize {
        self.channels[0].time
    }

    /// What the curves hold.
    pub(crate) fn curve_kind(&self) -> ValueKind {
        if self.difference.is_some() { ValueKind::Flux } else { self.kind }
    }

    /// Whether -99 is an ordinary value of the curves.
    pub(crate) fn is_literal(&self) -> bool {
        self.curve_kind() == ValueKind::Flux
            && (self.profile.literal || self.zero_point.is_some() || self.difference.is_some())
    }

    /// The columns whose numbers a rule takes as they are.
    fn plain_numbers(&self, channel: &Channel) -> [Option<usize>; 8] {
        let [ra, dec] = self.numbers_of_position();
        [
            Some(channel.time),
            channel.time_rest,
            Some(channel.value),
            channel.error,
            channel.error_of,
            self.zero_point,
            ra,
            dec,
        ]
    }

    fn numbers_of_position(&self) -> [Option<usize>; 2] {
        self.position.map_or([None; 2], |both| both.map(|axis| axis.is_number.then_some(axis.column)))
    }

    fn has_rule(&self, column: usize) -> bool {
        self.channels
            .iter()
            .flat_map(|own| own.flags.iter().chain(&own.limit_marks))
            .any(|flag| flag.column == column)
    }

    fn is_label(&self, column: usize) -> bool {
        self.all_texts().any(|own| own == column)
    }

    /// Each column of numbers, with how it is written. One that several channels share comes several times.
    fn roles(&self) -> impl Iterator<Item = (usize, Notation)> {
        let of_channel = |channel: &'_ Channel| {
            let numbers = [Some(channel.value), channel.time_rest, channel.error, channel.error_of];
            let flags: Vec<_> = channel
                .flags
                .iter()
                .chain(&channel.limit_marks)
                .filter(|flag| !self.plain_numbers(channel).contains(&Some(flag.column)))
                .map(|flag| (flag.column, Notation::Flag(flag.rule.clone())))
                .collect();
            [(channel.time, if self.clock_start.is_some() { Notation::Clock } else { Notation::Time })]
                .into_iter()
                .chain(numbers.into_iter().flatten().map(|column| (column, Notation::Number)))
                .chain(flags)
                .chain(channel.limit.map(|column| (column, Notation::Limit)))
        };
        let [sign, reference, distance] =
            self.difference.map_or([None; 3], |own| [own.sign, own.reference, own.distance]);
        let [forced, forced_error] =
            self.difference.and_then(|own| own.forced).map_or([None; 2], |both| both.map(Some));
        let [ra, dec] = self.numbers_of_position();
        let shared = [
            (forced, Notation::Number),
            (forced_error, Notation::Number),
            (ra, Notation::Number),
            (dec, Notation::Number),
            (self.limit, Notation::Limit),
            (self.depth, Notation::Limit),
            (self.tag, Notation::Tag),
            (self.zero_point, Notation::Number),
            (sign, Notation::Sign),
            (reference, Notation::Number),
            (distance, Notation::Number),
        ];
        self.channels
            .iter()
            .flat_map(of_channel)
            .chain(shared.into_iter().filter_map(|(column, notation)| Some((column?, notation))))
            .chain(self.masks.iter().map(|mask| (mask.1, Notation::Flag(Rule::Set))))
    }

    /// The columns of numbers, each once, of the table and of the folders.
    pub(crate) fn all_numbers(&self) -> Vec<(usize, Notation)> {
        let mut all: Vec<_> = self.roles().collect();
        all.sort_by_key(|role| role.0);
        all.dedup_by_key(|role| role.0);
        all
    }

    /// The table's own columns of numbers, each once.
    pub(crate) fn numbers(&self) -> Vec<(usize, Notation)> {
        self.all_numbers().into_iter().filter(|role| role.0 < self.width()).collect()
    }

    fn all_texts(&self) -> impl Iterator<Item = usize> {
        self.id.iter().copied().chain(self.band).chain(self.field).chain(self.segment)
    }

    /// The table's own columns of text, each once.
    pub(crate) fn texts(&self) -> Vec<usize> {
        let mut all: Vec<usize> = self.all_texts().filter(|&column| column < self.width()).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// The table's own columns of which only the first text of each curve is wanted, each once.
    pub(crate) fn firsts(&self) -> Vec<usize> {
        let mut all: Vec<usize> =
            self.all_firsts().filter(|&column| column < self.width() && !self.has_role(column)).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    fn all_firsts(&self) -> impl Iterator<Item = usize> {
        self.position.iter().flatten().map(|axis| axis.column).chain(self.kept.iter().copied())
    }

    fn has_role(&self, column: usize) -> bool {
        self.roles().map(|role| role.0).chain(self.all_texts()).any(|used| used == column)
    }

    pub(crate) fn uses(&self, column: usize) -> bool {
        self.has_role(column) || self.all_firsts().any(|used| used == column)
    }

    /// What a flag or a profile can call a column: its name, or its number if that would not do.
    pub(crate) fn reference_to(&self, column: usize) -> String {
        let name = &self.names[column];
        let is_numbered = name.is_empty()
            || name.ends_with('…')
            || name == "none"
            || *name == format!("column {}", column + 1);
        let is_repeated = self.names[..self.width()].iter().filter(|other| *other == name).count() > 1;
        if is_numbered || is_repeated { (column + 1).to_string() } else { name.clone() }
    }

    /// A column that has two roles which cannot go together.
    fn overused(&self) -> Option<usize> {
        let values = || self.channels.iter().flat_map(|own| [Some(own.value), own.error]).flatten();
        let clashes = |&(column, ref notation): &(usize, Notation)| {
            self.roles().any(|other| other.0 == column && other.1 != *notation)
                || self.is_label(column)
                || values().filter(|&value| value == column).count()
                    + usize::from(self.zero_point == Some(column))
                    > 1
        };
        self.roles().find(clashes).map(|role| role.0)
    }
}
