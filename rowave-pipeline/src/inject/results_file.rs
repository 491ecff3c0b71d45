//! Reads a real search back from its results.
//!
//! Parquet records the search's settings. CSV does not, and its rows show only some of them.

use std::collections::BTreeMap;
use std::path::Path;

use rowave_io::ColumnType::{Boolean, Float, Integer, Text};
use rowave_io::{Cell, ColumnType, Inputs, read_columns};

use super::RealSearch;
use super::real_search::Date;
use crate::error::{Error, Result};
use crate::results::{has_column, recorded_settings};
use crate::settings::flags::Choice;
use crate::settings::{ROWS, TESTS, flag_of};
use crate::{Bands, Rows, Screen, Settings, VetoReason};

/// The first release had all but the last two.
const COLUMNS: [(&str, ColumnType); 13] = [
    ("id", Text),
    ("field", Text),
    ("log10_p", Float),
    ("p_event", Float),
    ("t_peak", Float),
    ("duration", Float),
    ("screened", Boolean),
    ("candidate", Boolean),
    ("vetoed", Boolean),
    ("log10_q", Float),
    ("n_obs", Integer),
    ("veto_reason", Text),
    ("n_bands", Integer),
];

/// The files of one search agree in these settings.
const DECIDING: [&str; 6] = ["preset", "model", "procedure", "fdr", "max_p", "threshold"];

struct Row {
    log10_p: Option<f64>,
    log10_q: Option<f64>,
    n_obs: Option<i64>,
    t_peak: Option<f64>,
    p_event: Option<f64>,
    is_screened: bool,
    /// It is a candidate before the vetoes.
    is_event: bool,
    /// What the veto of its field did to it, if it got that far.
    is_field_vetoed: Option<bool>,
    bad_date: Option<Date>,
    bands: u64,
}

impl Row {
    fn new(cells: &[Cell]) -> Self {
        let is_true = |place: usize| cells[place] == Cell::Boolean(true);
        let is_on_bad_date = cells.get(11).and_then(|reason| reason.text()) == Some(VetoReason::Date.name());
        let date = cells[4].float().zip(cells[5].float()).map(|(t_peak, duration)| Date { t_peak, duration });
        Self {
            log10_p: cells[2].float(),
            log10_q: cells[9].float(),
            n_obs: cells[10].integer(),
            t_peak: cells[4].float(),
            p_event: cells[3].float(),
            is_screened: is_true(6),
            is_event: is_true(7) || is_true(8),
            is_field_vetoed: (is_true(7) || (is_true(8) && !is_on_bad_date)).then_some(is_true(8)),
            bad_date: date.filter(|_| is_on_bad_date),
            bands: cells.get(12).and_then(|count| count.integer()).unwrap_or(1).max(1) as u64,
        }
    }
}

/// What the rows so far show.
struct Reading<'a> {
    screen: &'a Screen,
    /// The search, if it had one test for each object, and if it had one for each band.
    together: RealSearch,
    apart: RealSearch,
    /// Some object's bands differ in their p-values.
    shows_bands_apart: bool,
    /// The bands that have no row, as under `--per object`.
    bands_without_row: u64,
    /// Until a row that failed the screen shows that all have one: each p-value with its adjusted value.
    passed: Option<Vec<(f64, f64)>>,
    /// The threshold lies above the first, and up to the second.
    highest_rejected: f64,
    lowest_accepted: f64,
    /// Whether each field was vetoed, where that shows.
    vetoed_fields: BTreeMap<String, bool>,
}

impl Reading<'_> {
    fn add_object(&mut self, id: &str, field: &str, rows: &[Row]) {
        let tested = || rows.iter().filter_map(|row| Some((row.log10_p?, row.is_screened)));
        let Some(first) = tested().next() else { return };
        // Under `--per event` each row has its own p-value, and all have the object's adjusted one.
        let of_events = rows
            .iter()
            .all(|row| row.is_screened && row.log10_q == rows[0].log10_q && row.t_peak.is_some())
            && rows.windows(2).all(|pair| pair[0].t_peak < pair[1].t_peak && pair[0].n_obs == pair[1].n_obs);
        let first = if of_events {
            tested().fold(first, |best, next| if next.0 < best.0 { next } else { best })
        } else {
            first
        };
        self.shows_bands_apart |= !of_events && tested().any(|test| test != first);
        self.passed.take_if(|_| !rows.iter().any(|row| row.is_screened));
        let best =
            rows.iter().find(|row| row.log10_p == Some(first.0)).and_then(|row| row.log10_p.zip(row.log10_q));
        self.passed.iter_mut().for_each(|passed| passed.extend(best));
        self.bands_without_row += rows[0].bands.saturating_sub(rows.len() as u64);
        self.together.add_test(first.0, first.1, self.screen);
        tested().for_each(|(log10_p, is_screened)| self.apart.add_test(log10_p, is_screened, self.screen));
        if rows.iter().any(|row| row.is_event) {
            for search in [&mut self.together, &mut self.apart] {
                search.add_candidate(id, field, rows.iter().filter_map(|row| row.bad_date));
            }
        }
        let verdict = rows.iter().find_map(|row| row.is_field_vetoed).filter(|_| !field.is_empty());
        self.vetoed_fields.extend(verdict.map(|is_vetoed| (field.to_owned(), is_vetoed)));
        for (row, p_event) in
            rows.iter().filter(|row| row.is_screened).filter_map(|row| Some((row, row.p_event?)))
        {
            if row.is_event {
                self.lowest_accepted = self.lowest_accepted.min(p_event);
            } else {
                self.highest_rejected = self.highest_rejected.max(p_event);
            }
        }
    }

    fn add_file(&mut self, path: &Path) -> Result<()> {
        let columns = if has_column(path, "n_bands") { &COLUMNS[..] } else { &COLUMNS[..11] };
        let (mut id, mut field, mut rows) = (String::new(), String::new(), Vec::new());
        read_columns(path, columns, |cells| {
            // The rows of an object stand together.
            let [next_id, next_field] = [0, 1].map(|place| cells[place].text().unwrap_or_default());
            if next_id != id {
                self.add_object(&id, &field, &std::mem::take(&mut rows));
                (id, field) = (next_id.into(), next_field.into());
            }
            rows.push(Row::new(cells));
        })?;
        self.add_object(&id, &field, &rows);
        Ok(())
    }
}

/// The fewest tests among which these p-values would be adjusted as far as they were.
fn implied_tests(passed: &[(f64, f64)], screen: &Screen) -> u64 {
    let is_enough = |tests: u64| {
        let adjustment = screen.adjust_smallest(passed.iter().map(|(log10_p, _)| *log10_p).collect(), tests);
        passed.iter().all(|&(log10_p, log10_q)| adjustment.log10_q(log10_p) >= log10_q - 1e-9)
    };
    let (mut low, mut high) = (passed.len() as u64, 1 << 40);
    while low < high {
        let middle = low.midpoint(high);
        if is_enough(middle) { high = middle } else { low = middle + 1 }
    }
    low
}

impl RealSearch {
    /// Reads the results of `rowave detect`, or folders of them. Where they record or show another screen than
    /// `screen`, theirs holds, but for what was set in that.
    ///
    /// # Errors
    /// If a file cannot be read or is no table of results, or there is no test in them.
    pub fn from_results(paths: &[impl AsRef<Path>], screen: &Screen) -> Result<Self> {
        Self::read(paths, screen, Bands::Together)
    }

    /// The same, where they are taken to have searched `bands` so, unless they record or show otherwise.
    pub(super) fn read(paths: &[impl AsRef<Path>], given: &Screen, bands: Bands) -> Result<Self> {
        let inputs = Inputs::find(paths)?;
        let of_files: Vec<Option<Settings>> = inputs.paths().map(recorded_settings).collect();
        let settings = of_files.iter().flatten().next().cloned();
        let mut screen = settings.as_ref().map_or(Ok(given.clone()), |settings| given.over(settings))?;
        let mut reading = Reading {
            screen: &screen,
            together: Self::default(),
            apart: Self::default(),
            shows_bands_apart: false,
            bands_without_row: 0,
            passed: Some(Vec::new()),
            highest_rejected: 0.0,
            lowest_accepted: 1.0,
            vetoed_fields: BTreeMap::new(),
        };
        inputs.paths().try_for_each(|path| reading.add_file(path))?;

        let recorded = settings.as_ref().and_then(|settings| Bands::named(settings.get("bands")?));
        let are_apart = reading.shows_bands_apart || recorded.unwrap_or(bands) == Bands::Apart;
        let Reading { highest_rejected, lowest_accepted, bands_without_row, vetoed_fields, passed, .. } =
            reading;
        let mut search = if are_apart { reading.apart } else { reading.together };
        if let Some(passed) = passed {
            let rows = settings.as_ref().and_then(|settings| Rows::named(settings.get(ROWS)?));
            let recorded = of_files
                .iter()
                .map(|settings| settings.as_ref()?.parse::<u64>(TESTS))
                .sum::<Option<u64>>()
                .filter(|_| rows == Some(Rows::Screened) || passed.is_empty());
            search.tests = search.tests.max(recorded.unwrap_or_else(|| implied_tests(&passed, &screen)));
            if settings.is_none() && search.tests > passed.len() as u64 {
                search.warnings.push("the results hold only some objects, and so do not show that search's screen. Pass its flags".into());
            } else if rows == Some(Rows::Candidates) {
                search.warnings.push("the results hold only candidates, so the screen's threshold is approximate, and what was vetoed is unknown".into());
            }
        }
        let differs = |other: &Settings| {
            Some(flag_of(other.differences(settings.as_ref()?).find(|(name, ..)| DECIDING.contains(name))?.0))
        };
        let mixed = of_files.iter().flatten().find_map(differs);
        search.warnings.extend(
            mixed.map(|flag| format!("the results differ in {flag}, and those of the first file are taken")),
        );
        if search.tests == 0 {
            return Err(Error::Setting("the results hold no tested object. With fewer --rows, only Parquet records how many there were".into()));
        }
        if are_apart && bands != Bands::Apart && recorded.is_none() {
            search.warnings.push(
                "the results searched each band alone. Pass --bands apart, as that search had it".into(),
            );
        }
        if are_apart && bands_without_row > 0 {
            search.tests += bands_without_row;
            search.warnings.push(
                "the results have a row for each object and a test for each band, so the screen's threshold is approximate".into(),
            );
        }
        if !(highest_rejected..=lowest_accepted).contains(&screen.threshold) {
            let remedy = if screen.is_chosen("threshold") {
                format!("this run uses {}", screen.threshold)
            } else {
                screen = screen.threshold(0.5 * (highest_rejected + lowest_accepted));
                format!("{:.3} is taken. Pass that search's own", screen.threshold)
            };
            search.warnings.push(format!(
                "the results had a --threshold between {highest_rejected:.3} and {lowest_accepted:.3}, and {remedy}"
            ));
        }
        let count = |field: &String| search.candidates_in(field);
        if vetoed_fields.iter().any(|(field, &is_vetoed)| screen.vetoes_field(count(field)) != is_vetoed) {
            let vetoed = vetoed_fields.iter().filter(|(_, is_vetoed)| **is_vetoed);
            let shown = vetoed.map(|(field, _)| count(field)).min().unwrap_or(0);
            if !screen.is_chosen("veto_count") {
                screen = screen.veto_count(shown);
            }
            search.warnings.push(format!(
                "the results vetoed fields as --veto-count {shown} would, and this run uses {}. Pass that search's own",
                screen.veto_count
            ));
        }
        (search.settings, search.screen) = (settings, Some(screen));
        Ok(search)
    }
}
