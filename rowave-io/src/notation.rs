//! How the cells of each kind of column are written, and what flags mean.

use std::sync::Arc;

use crate::number::{clock, number, time, trim};

/// What a column of tags holds for a limit, and for a bad row. Its numbers mean neither.
pub(crate) const TAGGED_LIMIT: f64 = f64::MAX;
pub(crate) const TAGGED_BAD: f64 = f64::MIN;

const YES: &str = "true t yes y";
const NO: &str = "false f no n";
const BAD: &str = "bad b badquality reject rejected";
const GOOD: &str = "good g ok valid";
const LIMITS: &str = "> < limit upper upperlim upperlimit ul nondetection nondet";

/// What a word that is on a [`List`] is read as, and any other word.
const LISTED_WORD: f64 = f64::MAX;
const OTHER_WORD: f64 = f64::MIN;

#[derive(Debug, Default, PartialEq)]
pub(crate) struct List {
    pub numbers: Vec<f64>,
    pub words: Vec<String>,
}

impl List {
    fn has(&self, cell: f64) -> bool {
        cell == LISTED_WORD || self.numbers.iter().any(|&mark| is_mark(cell, mark))
    }

    fn describe(&self) -> String {
        self.numbers
            .iter()
            .map(f64::to_string)
            .chain(self.words.iter().cloned())
            .collect::<Vec<_>>()
            .join(" ")
    }
}

/// Whether `cell` is `mark`, stored in 64 bits or in 32.
pub(crate) fn is_mark(cell: f64, mark: f64) -> bool {
    cell == mark || cell == f64::from(mark as f32)
}

/// Which cells of a column of flags mark their row. A missing one does only for [`Empty`](Self::Empty).
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Rule {
    /// All but zero, false and good.
    Set,
    /// Zero, false and bad.
    Unset,
    Empty,
    /// Those with any of these bits.
    Bits(u32),
    /// A cell may list several codes, with commas between them.
    AnyOf(Arc<List>),
    NoneOf(Arc<List>),
    Outside {
        below: f64,
        above: f64,
    },
}

impl Rule {
    #[inline]
    pub(crate) fn rejects(&self, cell: f64) -> bool {
        match self {
            Self::Set => cell.abs() > 0.0,
            Self::Unset => cell == 0.0,
            Self::Empty => cell.is_nan(),
            Self::Bits(bits) => cell as i64 & i64::from(*bits) != 0,
            Self::AnyOf(list) => list.has(cell),
            Self::NoneOf(list) => !cell.is_nan() && !list.has(cell),
            Self::Outside { below, above } => cell < *below || cell > *above,
        }
    }

    /// For the cell of a column of text.
    pub(crate) fn rejects_text(&self, cell: &[u8]) -> bool {
        self.rejects(self.parse(cell, b'.').unwrap_or(f64::NAN))
    }

    /// What follows the column's name in the summary.
    pub(crate) fn describe(&self) -> String {
        match self {
            Self::Set => String::new(),
            Self::Unset => " (where false)".into(),
            Self::Empty => " (where empty)".into(),
            Self::Bits(bits) => format!(" (bit mask {bits})"),
            Self::AnyOf(list) => format!(" (where {})", list.describe()),
            Self::NoneOf(list) => format!(" (all but {})", list.describe()),
            Self::Outside { below, above } => format!(" (outside {below} to {above})"),
        }
    }

    fn parse(&self, cell: &[u8], decimal_mark: u8) -> Option<f64> {
        let truth =
            |yes, no| (is_among(cell, yes) || is_among(cell, no)).then(|| f64::from(is_among(cell, yes)));
        match self {
            Self::AnyOf(list) | Self::NoneOf(list) => {
                let code = |code: &[u8]| match trim(code) {
                    word if list.words.iter().any(|own| word.eq_ignore_ascii_case(own.as_bytes())) => {
                        LISTED_WORD
                    }
                    // Fortran would take WISE's `0D00` for a number.
                    word if word.iter().any(|byte| b"dD".contains(byte)) && word[0].is_ascii_digit() => {
                        OTHER_WORD
                    }
                    other => number(other, decimal_mark).unwrap_or(OTHER_WORD),
                };
                let mut codes = cell.split(|&byte| byte == b',' && decimal_mark != b',').map(code);
                codes.clone().find(|&code| self.rejects(code)).or(codes.next())
            }
            Self::Empty => number(cell, decimal_mark).or(Some(0.0)),
            Self::Outside { .. } => number(cell, decimal_mark),
            Self::Unset => number(cell, decimal_mark).or_else(|| truth(YES, NO)).or_else(|| truth(GOOD, BAD)),
            Self::Set | Self::Bits(_) => number(cell, decimal_mark)
                .or_else(|| truth(YES, NO))
                .or_else(|| truth(BAD, GOOD))
                .or_else(|| hexadecimal(cell)),
        }
    }
}

/// How the cells of a column of numbers are written. A plain number is itself in all of them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Notation {
    Number,
    /// A number, or an ISO date.
    Time,
    /// A time of day, as a share of that day.
    Clock,
    Flag(Rule),
    /// A number, or a word that marks a limit. Other words mark none.
    Limit,
    /// Words, of which some mark a limit and some a bad row.
    Tag,
    /// Above zero for a source that is brighter than its reference, or a word that marks a limit.
    Sign,
}

impl Notation {
    /// `None` if the cell is not of this notation.
    pub(crate) fn parse(&self, cell: &[u8], decimal_mark: u8) -> Option<f64> {
        match self {
            Self::Time => time(cell, decimal_mark),
            Self::Clock => clock(cell).or(number(cell, decimal_mark).filter(|missing| missing.is_nan())),
            Self::Number => number(cell, decimal_mark),
            Self::Flag(rule) => rule.parse(cell, decimal_mark),
            Self::Limit => number(cell, decimal_mark)
                .or_else(|| Some((is_among(cell, LIMITS) || is_among(cell, YES)).into())),
            Self::Tag if is_among(cell, LIMITS) => Some(TAGGED_LIMIT),
            Self::Tag => Some(if is_among(cell, "bad badquality") { TAGGED_BAD } else { 0.0 }),
            Self::Sign if is_among(cell, YES) || is_among(cell, "+ positive") => Some(1.0),
            Self::Sign if is_among(cell, NO) || is_among(cell, "- negative") => Some(-1.0),
            Self::Sign if is_among(cell, LIMITS) => Some(TAGGED_LIMIT),
            Self::Sign => number(cell, decimal_mark),
        }
    }

    /// What a cell should be, for a message.
    pub(crate) fn expected(&self) -> &'static str {
        match self {
            Self::Time => "a number or an ISO date",
            Self::Clock => "a time of day",
            Self::Flag(Rule::Outside { .. }) => "a number",
            Self::Flag(_) => {
                "a flag: a number, true, false, good or bad. Choose the flags with --flag-column, or list the bad words in a --profile"
            }
            Self::Sign => "a sign: t, f, 1, 0 or -1",
            _ => "a number",
        }
    }
}

/// Whether the cell is one of these words, in any letter case, and whatever parts it within.
fn is_among(cell: &[u8], words: &str) -> bool {
    let cell = trim(cell);
    let letters =
        || cell.iter().filter(|byte| cell.len() == 1 || !b" _-".contains(byte)).map(u8::to_ascii_lowercase);
    words.split(' ').any(|word| letters().eq(word.bytes()))
}

fn hexadecimal(cell: &[u8]) -> Option<f64> {
    Some(u64::from_str_radix(str::from_utf8(trim(cell)).ok()?.strip_prefix("0x")?, 16).ok()? as f64)
}
