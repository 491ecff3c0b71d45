//! When an event of a whole record begins and ends, and how much light it adds, by the shape that fits best.

use std::sync::Arc;

use rowave_curve::Band;
use rowave_shapes::Shape;

use super::Fits;

/// An event lasts while it has this share of its height. Below that its phase is `over`.
const SHARE: f64 = 0.1;
/// It is followed in steps of this share of its duration, for so many durations at most.
const STEP: f64 = 0.02;
const FARTHEST: f64 = 30.0;

pub(crate) struct Extent {
    pub start: f64,
    pub end: f64,
    /// The integral of the shape between them.
    area: f64,
}

impl Fits {
    /// No more of it than lies within the time that its `bands` were watched for.
    pub(crate) fn extent(&self, shapes: &[Arc<dyn Shape>], bands: &[Band]) -> Extent {
        let ends = || {
            bands
                .iter()
                .map(|band| band.curve().time())
                .flat_map(|time| time.first().into_iter().chain(time.last()))
                .copied()
        };
        let (first, last) = (ends().fold(f64::MAX, f64::min), ends().fold(f64::MIN, f64::max));
        let (place, fit) = self.best();
        let (peak, step) = (fit.peak_time(), STEP * fit.duration());
        let peak = peak.max(first).min(last);
        let floor = SHARE * shapes[place].excess(fit.parameters(), &[peak])[0];
        let [(start, before), (end, after)] = [-step, step].map(|step| {
            let times: Vec<f64> = (0..(FARTHEST / STEP) as u32)
                .map(|number| peak + (f64::from(number) + 0.5) * step)
                .take_while(|time| (first..=last).contains(time))
                .collect();
            let high = shapes[place]
                .excess(fit.parameters(), &times)
                .into_iter()
                .take_while(|&excess| excess >= floor);
            high.fold((peak, 0.0), |(time, area), excess| (time + step, area + excess * step.abs()))
        });
        Extent { start: start.max(first), end: end.min(last), area: before + after }
    }

    /// In seconds, for the band at this place. `None` where its baseline is no flux, as in differences.
    pub(crate) fn equivalent_duration(&self, extent: &Extent, band: usize) -> Option<f64> {
        Some(self.relative_source(band)? * extent.area * self.time_unit.seconds())
    }

    /// The factor on the best shape in that band, over the baseline's flux.
    pub(super) fn relative_source(&self, band: usize) -> Option<f64> {
        let light = self.best().1.light(band)?;
        light.is_total().then(|| light.source() / light.baseline())
    }
}
