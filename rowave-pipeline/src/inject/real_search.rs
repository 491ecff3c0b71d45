//! What a search of the survey as it is would ask of one more event.

use std::collections::BTreeSet;
use std::path::Path;

use rowave_io::ColumnType::{Boolean, Float, Text};
use rowave_io::{Cell, Inputs, read_columns};

use crate::error::{Error, Result};
use crate::{Detection, Screen, VetoReason};

/// The tests of a real search, as far as they decide its threshold, and the fields that it vetoed.
#[derive(Clone, Debug, Default)]
pub struct RealSearch {
    /// Those that could pass the screen.
    log10_p: Vec<f64>,
    tests: u64,
    /// The largest that did.
    largest_passed: Option<f64>,
    pub(super) vetoed_fields: BTreeSet<String>,
}

impl RealSearch {
    /// Reads the results of `rowave detect`, or folders of them.
    ///
    /// # Errors
    /// If a file cannot be read or is no table of results, or there is no test in them.
    pub fn from_results(paths: &[impl AsRef<Path>], screen: &Screen) -> Result<Self> {
        let columns =
            [("id", Text), ("log10_p", Float), ("screened", Boolean), ("field", Text), ("vetoed", Boolean)];
        let (mut search, mut last) = (Self::default(), (String::new(), f64::NAN));
        for path in Inputs::find(paths)?.paths() {
            let mut add = |cells: &[Cell]| {
                let (id, Some(log10_p)) = (cells[0].text().unwrap_or_default(), cells[1].float()) else {
                    return;
                };
                // The bands of an object stand together, and may share one test.
                if (id, log10_p) != (&*last.0, last.1) {
                    last = (id.into(), log10_p);
                    search.add_test(log10_p, cells[2] == Cell::Boolean(true), screen);
                }
                let is_by_field =
                    cells.get(5).is_none_or(|reason| reason.text() == Some(VetoReason::Field.name()));
                search.vetoed_fields.extend(
                    cells[3]
                        .text()
                        .filter(|_| cells[4] == Cell::Boolean(true) && is_by_field)
                        .map(String::from),
                );
            };
            // Results of format 1 give no reason, and had the one veto.
            match read_columns(path, &[&columns[..], &[("veto_reason", Text)]].concat(), &mut add) {
                Err(error) if error.to_string().contains("veto_reason") => read_columns(path, &columns, add)?,
                outcome => outcome?,
            }
        }
        if search.tests == 0 {
            Err(Error::Setting("the results hold no tested object".into()))
        } else {
            Ok(search)
        }
    }

    pub(crate) fn add_test(&mut self, log10_p: f64, has_passed: bool, screen: &Screen) {
        self.tests += 1;
        self.log10_p.extend(Some(log10_p).filter(|&p| p <= screen.log10_reach()));
        self.largest_passed =
            self.largest_passed.into_iter().chain(has_passed.then_some(log10_p)).reduce(f64::max);
    }

    pub(super) fn add(&mut self, band: &Detection, screen: &Screen) {
        band.measurement
            .counted_log10_p()
            .into_iter()
            .for_each(|log10_p| self.add_test(log10_p, band.screened, screen));
        self.vetoed_fields
            .extend((band.veto == Some(VetoReason::Field)).then(|| band.measurement.field.clone()));
    }

    /// The number of its tests.
    pub fn tests(&self) -> u64 {
        self.tests
    }

    /// The largest p-value with which one of its objects would pass `screen`, if it had an event.
    pub fn log10_threshold(&self, screen: &Screen) -> f64 {
        let passes = |log10_p: f64| {
            let all = self.log10_p.iter().copied().chain([log10_p]).collect();
            screen.passes(screen.adjust_smallest(all, self.tests).log10_q(log10_p))
        };
        let (mut low, mut high) = (screen.log10_reach() - 30.0, screen.log10_reach());
        for _ in 0..24 {
            let middle = 0.5 * (low + high);
            *(if passes(middle) { &mut low } else { &mut high }) = middle;
        }
        low
    }

    /// A warning if its results were plainly screened otherwise than by `screen`.
    pub(super) fn contradiction(&self, screen: &Screen) -> Option<String> {
        let (threshold, own) =
            (self.log10_threshold(screen), screen.adjust_smallest(self.log10_p.clone(), self.tests));
        let largest =
            self.log10_p.iter().copied().filter(|&p| screen.passes(own.log10_q(p))).reduce(f64::max);
        (largest != self.largest_passed).then(|| {
            format!("the results were screened otherwise than these flags would, which ask for log10_p <= {threshold:.2}. Pass the flags of that search")
        })
    }
}
