//! The time after which rows are not read.

use crate::error::{Result, refuse};
use crate::number::{number, time};

const MJD_ZERO: f64 = 2_400_000.5;

/// A time as it was given, and as a Julian date if it is one, an MJD or a date.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cutoff {
    given: f64,
    julian: Option<f64>,
    is_date: bool,
    /// It is known both in its own system and as a Julian date.
    suits_all: bool,
}

impl Cutoff {
    /// A number that is no Julian date or MJD counts from `mjd_zero`, if the times once did.
    pub(crate) fn parse(text: &str, mjd_zero: Option<f64>) -> Result<Self> {
        // The Python package gives a mission's time with the MJD from which it counts. Files have it without.
        let (text, own_zero) =
            text.split_once(" from ").map_or((text, None), |(text, zero)| (text, zero.parse().ok()));
        let Some(given) = time(text.as_bytes(), b'.').filter(|time| time.is_finite()) else {
            refuse!("--as-of needs a number or an ISO date, not `{text}`");
        };
        // A date without a time of day includes that day.
        let is_date = number(text.as_bytes(), b'.').is_none();
        let given = if is_date && text.trim().len() == "2020-01-31".len() {
            (given + 1.0).next_down()
        } else {
            given
        };
        /// In days. The sum is rounded otherwise than the time of the row that is meant.
        const ROUNDING: f64 = 1e-9;
        let modified = own_zero
            .or(mjd_zero)
            .filter(|_| !is_date && given < 15_000.0)
            .map(|zero| zero + given + ROUNDING);
        let given = modified.filter(|_| mjd_zero.is_some()).unwrap_or(given);
        let julian = match given {
            2.4e6..2.5e6 => Some(given),
            _ => modified
                .or((is_date || is_modified(given)).then_some(given))
                .map(|modified| modified + MJD_ZERO),
        };
        Ok(Self { given, julian, is_date, suits_all: own_zero.is_some() })
    }

    /// Whether a row at `time` is read. Julian dates and MJDs are compared as what they are.
    pub(crate) fn admits(self, time: f64) -> bool {
        let last = match (self.julian, time) {
            (Some(julian), 2.4e6..2.5e6) => julian,
            (Some(julian), _) if is_modified(time) && !is_modified(self.given) => julian - MJD_ZERO,
            _ => self.given,
        };
        !(time > last)
    }

    /// Checks that it can be compared with the `times` of one curve. Returns a warning if that is doubtful.
    pub(crate) fn compare(self, times: &[f64]) -> Result<Option<String>> {
        let is_dated = |time: f64| is_modified(time) || (2.4e6..2.5e6).contains(&time);
        let mut times = times.iter().copied().filter(|time| time.is_finite()).peekable();
        if self.suits_all
            || times.peek().is_none()
            || times.any(|time| is_dated(time) == self.julian.is_some())
        {
            return Ok(None);
        }
        if self.is_date {
            refuse!(
                "its times are neither Julian dates nor MJDs. Give --as-of as a number in their own system."
            );
        }
        // An offset cannot be guessed: 2450000, 2454833 and 2457000 are all in use. And both may be seconds.
        let (given, times) = match self.julian {
            Some(_) => ("looks like a Julian date or an MJD", "are neither"),
            None => ("is no Julian date or MJD", "look like one"),
        };
        Ok(Some(format!(
            "--as-of {} {given}, and the times {times}, so it may cut no row or all. Give it in the times' own system, \
             with the same offset",
            self.given
        )))
    }
}

fn is_modified(time: f64) -> bool {
    (15_000.0..100_000.0).contains(&time)
}
