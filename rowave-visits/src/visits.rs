use std::ops::Range;

use rowave_curve::Band;

use crate::cadence::{split, threshold};
use crate::exposures::Exposures;
use crate::merge::{LONG_VISIT, merge, shrunk, successive_scale};
use crate::robust::{median, rough_median};
use crate::series::Series;

/// An object's visits: a [`Series`] for each band and segment in which anything varies.
#[derive(Clone, Debug)]
pub struct Visits {
    series: Vec<Series>,
    /// For each series its exposures, and the places of each visit's among them.
    exposures: Vec<(Series, Vec<Range<usize>>)>,
    threshold: f64,
}

impl Visits {
    /// With `use_errors` false, or without errors, all points of a band count alike. Only the ratios of errors
    /// matter, except beside upper limits.
    pub fn of(bands: &[Band], use_errors: bool) -> Self {
        let bands = bands
            .iter()
            .enumerate()
            .filter_map(|(place, band)| Exposures::of(place, band.curve(), use_errors));
        let all = bands.flat_map(|band| band.series.into_iter().map(move |series| (series, band.has_limits)));
        let all: Vec<(Series, bool)> = all.filter(|(series, _)| series.len() > 1).collect();
        let threshold = threshold(&all.iter().map(|(series, _)| series.time()).collect::<Vec<_>>());

        let (mut series, mut exposures, mut scales, mut floors) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (own, has_limits) in all {
            let mut visits = split(own.time(), threshold);
            let merged = merge(&own, &mut visits);
            scales.push(successive_scale(&merged));
            floors.push(if has_limits { 0.8 } else { 0.3 * resolution(&merged) });
            series.push(merged);
            exposures.push((own, visits));
        }
        // A short series cannot tell by how much its errors are off, so it leans on the others.
        let known = || scales.iter().filter(|(scale, _)| *scale > 0.0);
        let typical = known().map(|(scale, count)| count * scale.ln()).sum::<f64>()
            / known().map(|(_, count)| count).sum::<f64>().max(1.0);
        for (place, (merged, (own, _))) in series.iter_mut().zip(&mut exposures).enumerate() {
            merged.inflate(shrunk(scales[place], typical.exp()), floors[place]);
            let (zero, step) = (rough_median(&merged.value, |y| y), rough_median(&merged.error, |e| e));
            merged.rescale(zero, step);
            own.rescale(zero, step);
        }
        Self { series, exposures, threshold }
    }

    /// One measurement for each visit.
    pub fn series(&self) -> &[Series] {
        &self.series
    }

    /// Exposures that are closer than this are of one visit.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// Every exposure, for events that are shorter than a visit.
    pub fn exposures(&self) -> Vec<Series> {
        self.exposures.iter().map(|(own, _)| with_own_scatter(own.clone())).collect()
    }

    /// The exposures of [long visits](LONG_VISIT), each less the median of its visit, for the series that have any.
    pub fn within_visits(&self) -> Vec<Series> {
        let centred = |(own, visits): &(Series, Vec<Range<usize>>)| {
            visits
                .iter()
                .fold(false, |any, visit| any | (visit.end - visit.start >= LONG_VISIT))
                .then_some(())?;
            let mut series = own.empty_like(0);
            let long = visits.iter().filter(|visit| visit.len() >= LONG_VISIT);
            for visit in
                long.flat_map(|visit| unbroken(&own.time, visit)).filter(|run| run.len() >= LONG_VISIT)
            {
                let level = median(&mut own.value[visit.clone()].to_vec());
                visit.clone().for_each(|i| series.push(own.time[i], own.value[i] - level, own.error[i]));
            }
            (!series.is_empty()).then(|| with_own_scatter(series))
        };
        self.exposures.iter().filter_map(centred).collect()
    }
}

/// The runs of a visit's exposures between pauses, after which its level may be another.
fn unbroken(time: &[f64], visit: &Range<usize>) -> Vec<Range<usize>> {
    const PAUSE: f64 = 12.0;
    let longest =
        PAUSE * median(&mut time[visit.clone()].windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>());
    let place = |end: &mut usize, run: &[f64]| Some(std::mem::replace(end, *end + run.len())..*end);
    time[visit.clone()].chunk_by(|a, b| b - a <= longest).scan(visit.start, place).collect()
}

fn with_own_scatter(mut series: Series) -> Series {
    series.inflate(successive_scale(&series).0, 0.3 * resolution(&series));
    series.rescale(0.0, rough_median(&series.error, |e| e));
    series
}

/// If values often repeat, the step to which they are rounded, in errors. Noise cannot be told below that.
fn resolution(series: &Series) -> f64 {
    let steps = || series.value.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    if 4 * steps().filter(|&step| step == 0.0).count() < series.len() {
        return 0.0;
    }
    let mut steps: Vec<f64> = steps().filter(|&step| step > 0.0).collect();
    median(&mut steps) / rough_median(&series.error, |e| e)
}
