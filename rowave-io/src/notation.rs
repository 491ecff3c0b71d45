//! How the cells of each kind of column are written, and what flags mean.

use crate::number::{number, time, trim};

/// What a column of tags holds for a limit, and for a bad row. Its numbers mean neither.
pub(crate) const TAGGED_LIMIT: f64 = f64::MAX;
pub(crate) const TAGGED_BAD: f64 = f64::MIN;

const YES: &str = "true t yes y";
const NO: &str = "false f no n";
const BAD: &str = "bad b badquality reject rejected";
const GOOD: &str = "good g ok valid";
const LIMITS: &str = "> < limit upper upperlim upperlimit ul nondetection nondet";

/// Which cells of a column of flags leave their row out. A missing one never does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rule {
    /// All but zero, false and good.
    Set,
    /// Zero, false and bad.
    Unset,
    /// Those with any of these bits.
    Bits(u32),
    /// Those with any code but these. A cell may list several.
    Codes(&'static [f64]),
    /// This word, and `bad`.
    Word(&'static str),
}

impl Rule {
    #[inline]
    pub(crate) fn rejects(self, cell: f64) -> bool {
        match self {
            Self::Set => cell.abs() > 0.0,
            Self::Unset => cell == 0.0,
            Self::Bits(bits) => cell as i64 & i64::from(bits) != 0,
            Self::Codes(harmless) => !cell.is_nan() && !harmless.contains(&cell),
            Self::Word(_) => cell == TAGGED_BAD,
        }
    }

    /// What follows the column's name in the summary.
    pub(crate) fn describe(self) -> String {
        match self {
            Self::Set => String::new(),
            Self::Unset => " (where false)".into(),
            Self::Bits(bits) => format!(" (bit mask {bits})"),
            Self::Codes(harmless) => {
                format!(" (all but {})", harmless.iter().map(f64::to_string).collect::<Vec<_>>().join(" "))
            }
            Self::Word(word) => format!(" (where {})", word.to_uppercase()),
        }
    }

    fn parse(self, cell: &[u8], decimal_mark: u8) -> Option<f64> {
        let truth =
            |yes, no| (is_among(cell, yes) || is_among(cell, no)).then(|| f64::from(is_among(cell, yes)));
        match self {
            Self::Word(word) => {
                Some(if is_among(cell, word) || is_among(cell, "bad") { TAGGED_BAD } else { 0.0 })
            }
            Self::Codes(_) => {
                let codes: Vec<f64> =
                    cell.split(|&byte| byte == b',').map(|code| number(code, b'.')).collect::<Option<_>>()?;
                Some(codes.into_iter().find(|&code| self.rejects(code)).unwrap_or(0.0))
            }
            Self::Unset => number(cell, decimal_mark).or_else(|| truth(YES, NO)).or_else(|| truth(GOOD, BAD)),
            _ => number(cell, decimal_mark)
                .or_else(|| truth(YES, NO))
                .or_else(|| truth(BAD, GOOD))
                .or_else(|| hexadecimal(cell)),
        }
    }
}

/// How the cells of a column of numbers are written. A plain number is itself in all of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Notation {
    Number,
    /// A number, or an ISO date.
    Time,
    Flag(Rule),
    /// A number, or a word that marks a limit. Other words mark none.
    Limit,
    /// Words, of which some mark a limit and some a bad row.
    Tag,
    /// Above zero for a source that is brighter than its reference.
    Sign,
}

impl Notation {
    /// `None` if the cell is not of this notation.
    pub(crate) fn parse(self, cell: &[u8], decimal_mark: u8) -> Option<f64> {
        match self {
            Self::Time => time(cell, decimal_mark),
            Self::Number => number(cell, decimal_mark),
            Self::Flag(rule) => rule.parse(cell, decimal_mark),
            Self::Limit => number(cell, decimal_mark)
                .or_else(|| Some((is_among(cell, LIMITS) || is_among(cell, YES)).into())),
            Self::Tag if is_among(cell, LIMITS) => Some(TAGGED_LIMIT),
            Self::Tag => Some(if is_among(cell, "bad badquality") { TAGGED_BAD } else { 0.0 }),
            Self::Sign if is_among(cell, YES) || is_among(cell, "+") => Some(1.0),
            Self::Sign if is_among(cell, NO) || is_among(cell, "-") => Some(-1.0),
            Self::Sign => number(cell, decimal_mark),
        }
    }

    /// What a cell should be, for a message.
    pub(crate) fn expected(self) -> &'static str {
        match self {
            Self::Time => "a number or an ISO date",
            Self::Flag(_) => {
                "a flag: a number, true, false, good or bad. Choose the flags with --flag-column"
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
