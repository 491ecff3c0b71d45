//! The evenly spaced exposures of a band, on a grid.

use std::f64::consts::LN_10;

use rowave_curve::{LightCurve, TimeUnit, ValueKind};
use rowave_visits::robust::{median, rough_median, row_sums};

/// With fewer exposures than this, a record shows too little of what its star does elsewhere.
const FEWEST: usize = 400;
/// A run needs enough to predict one exposure from those on both sides.
const FEWEST_IN_RUN: usize = 48;
/// A pause of more cadences than this ends a run, since the level after it may be another.
const LONGEST_PAUSE: f64 = 10.5;
/// A gap is even if it is within this share of the cadence, and a run if so many of its gaps are. Nightly surveys have
/// fewer.
const EVEN_GAP: f64 = 0.2;
const EVEN_SHARE: f64 = 0.8;
/// A gap in which exposures are missing is even too, if it is whole cadences to within this. Nights are not so exact.
const EXACT_GAP: f64 = 0.005;
/// A row whose error is this many times the typical one, and that is not far off even so, says nothing.
const HUGE_ERROR: f64 = 10.0;
/// Far beyond any measurement, in units of the noise, and small enough for sums of squares.
const LARGEST: f64 = 1e12;

/// Exposures without a long pause.
pub(crate) struct Run {
    pub time: Vec<f64>,
    /// NaN where an exposure is missing.
    pub observed: Vec<f64>,
    /// The same, with the star's predicted light where an exposure is not open.
    pub filled: Vec<f64>,
    /// Whether each was taken, and is of no event.
    pub is_open: Vec<bool>,
}

/// The runs of one segment that share a cadence. Values are fluxes, in typical steps from the median.
pub(crate) struct Record {
    pub band: usize,
    pub kind: ValueKind,
    pub time_unit: TimeUnit,
    pub cadence: f64,
    pub runs: Vec<Run>,
    /// The value of no light at all, unless the star's own has been taken off.
    pub darkness: Option<f64>,
    /// The band's own value that 0 stands for, and the flux that a step of 1 does, where a magnitude of that has 1.
    centre: f64,
    step: f64,
}

impl Record {
    pub(crate) fn all_of(band: usize, curve: &LightCurve) -> Vec<Self> {
        if curve.len() < FEWEST {
            return Vec::new();
        }
        let segment = |&row: &usize| curve.segments().map(|all| all.index()[row]);
        let mut rows: Vec<usize> = (0..curve.len()).collect();
        if curve.segments().is_some() {
            rows.sort_by_key(segment);
        }
        let mut records = Vec::new();
        for rows in rows.chunk_by(|a, b| segment(a) == segment(b)) {
            // A mission's cadence may change.
            let mut rest = rows.to_vec();
            while let Some((cadence, runs)) = take_runs(curve.time(), &mut rest) {
                records.extend(Self::new(band, curve, cadence, &runs));
            }
        }
        records
    }

    fn new(band: usize, curve: &LightCurve, cadence: f64, runs: &[Vec<usize>]) -> Option<Self> {
        let (kind, rows) = (curve.kind(), runs.concat());
        let column = |all: &[f64]| rows.iter().map(|&row| all[row]).collect::<Vec<f64>>();
        let centre = median(&mut column(curve.value()));
        let excess = |value: f64| match kind {
            ValueKind::Flux => value - centre,
            ValueKind::Magnitude => (0.4 * LN_10 * (centre - value)).min(100.0).exp_m1(),
        };
        let mut excesses = vec![0.0; curve.len()];
        rows.iter().for_each(|&row| excesses[row] = excess(curve.value()[row]));
        let mut steps: Vec<f64> =
            rows.windows(2).map(|pair| (excesses[pair[1]] - excesses[pair[0]]).abs()).collect();
        // Where most exposures repeat the last, as sparse counts do, the noise cannot be told.
        let step = Some(median(&mut steps)).filter(|step| step.is_normal())?;

        let huge = curve.error().map(|all| (all, HUGE_ERROR * rough_median(&column(all), |error| error)));
        let value = |row: usize| match huge {
            Some((errors, huge))
                if errors[row] > huge && (curve.value()[row] - centre).abs() < 5.0 * errors[row] =>
            {
                f64::NAN
            }
            _ => (excesses[row] / step).clamp(-LARGEST, LARGEST),
        };
        let runs = runs
            .iter()
            .filter_map(|rows| Run::new(rows.iter().map(|&row| (curve.time()[row], value(row))), cadence));
        // Differences and detrended fluxes often fall below zero.
        let is_total = kind == ValueKind::Magnitude
            || 10 * rows.iter().filter(|&&row| curve.value()[row] <= 0.0).count() < rows.len();
        let darkness = is_total.then(|| -if kind == ValueKind::Flux { centre } else { 1.0 } / step);
        Some(Self {
            band,
            kind,
            time_unit: curve.time_unit(),
            cadence,
            runs: runs.collect(),
            darkness,
            centre,
            step,
        })
    }

    /// A value as the band has them.
    pub(crate) fn in_band(&self, value: f64) -> f64 {
        match self.kind {
            ValueKind::Flux => self.centre + self.step * value,
            ValueKind::Magnitude => self.centre - 2.5 / LN_10 * (self.step * value).ln_1p(),
        }
    }

    /// Whether a run covers this time.
    pub(crate) fn covers(&self, time: f64) -> bool {
        let next = self.runs.partition_point(|run| run.time[0] <= time);
        next > 0 && self.runs[next - 1].time.last().is_some_and(|&last| time <= last)
    }
}

/// The commonest cadence of `rows` and its runs, which are taken out of them. `None` if they are not dense.
fn take_runs(time: &[f64], rows: &mut Vec<usize>) -> Option<(f64, Vec<Vec<usize>>)> {
    (rows.len() >= FEWEST).then_some(())?;
    let mut gaps: Vec<f64> = rows.windows(2).map(|pair| time[pair[1]] - time[pair[0]]).collect();
    if gaps.iter().fold(false, |any, &gap| any | !(gap > 0.0)) {
        gaps.retain(|&gap| gap > 0.0);
    }
    (!gaps.is_empty()).then_some(())?;
    let cadence = Some(rough_median(&gaps, |gap| gap)).filter(|cadence| cadence.is_normal())?;
    let is_even = |gap: f64| {
        let steps = gap / cadence;
        let is_whole = (steps - steps.round_ties_even()).abs() <= EXACT_GAP;
        ((steps - 1.0).abs() <= EVEN_GAP) | (1.0..LONGEST_PAUSE).contains(&steps) & is_whole
    };
    // Nearly all sparse records end here.
    (row_sums([&gaps; 3], |[gap, ..]| [f64::from(is_even(gap))])[0] >= EVEN_SHARE * FEWEST as f64)
        .then_some(())?;
    let is_run = |rows: &&[usize]| {
        let gaps = rows.windows(2).map(|pair| time[pair[1]] - time[pair[0]]).filter(|&gap| gap > 0.0);
        let exposures = gaps.clone().count() + 1;
        exposures >= FEWEST_IN_RUN
            && gaps.filter(|&gap| is_even(gap)).count() as f64 >= EVEN_SHARE * exposures as f64
    };
    let (runs, rest): (Vec<&[usize]>, Vec<_>) =
        rows.chunk_by(|&a, &b| time[b] - time[a] <= LONGEST_PAUSE * cadence).partition(is_run);
    (runs.iter().map(|run| run.len()).sum::<usize>() >= FEWEST).then_some(())?;
    let runs = runs.into_iter().map(Vec::from).collect();
    *rows = rest.concat();
    Some((cadence, runs))
}

impl Run {
    /// From times and values. Of two in one cadence the first stays.
    fn new(points: impl Iterator<Item = (f64, f64)>, cadence: f64) -> Option<Self> {
        let (mut time, mut observed, mut filled) = (Vec::<f64>::new(), Vec::new(), Vec::<f64>::new());
        for (now, value) in points.filter(|(_, value)| !value.is_nan()) {
            if let Some((&then, &before)) = time.last().zip(filled.last()) {
                let steps = ((now - then) / cadence + 0.5) as usize;
                if steps == 0 {
                    continue;
                }
                for share in (1..steps).map(|step| step as f64 / steps as f64) {
                    time.push(then + share * (now - then));
                    observed.push(f64::NAN);
                    filled.push(before + share * (value - before));
                }
            }
            time.push(now);
            observed.push(value);
            filled.push(value);
        }
        let is_open = observed.iter().map(|value| !value.is_nan()).collect();
        (time.len() >= FEWEST_IN_RUN).then_some(Self { time, observed, filled, is_open })
    }
}
