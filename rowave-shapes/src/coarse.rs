//! A long record in bins, in which a search can start.

use std::ops::Range;

use rowave_visits::robust::median;

use crate::Fluxes;
use crate::fluxes::Series;

/// A search of fewer points than this is quick enough as it is.
const FEWEST_POINTS: usize = 2500;
/// Near a bump a bin takes this share of its duration, and further off this share of the distance. Every shape is nearly
/// straight across that.
const NEAR: f64 = 0.02;
const FAR: f64 = 0.05;
/// No point draws its bin further than so many errors from their median.
const CLIP: f64 = 4.0;

impl Fluxes {
    /// `None` unless that leaves less than half of the rows.
    pub(crate) fn coarse(&self) -> Option<Self> {
        (self.time.len() >= FEWEST_POINTS).then_some(())?;
        let (series, time, value, error, order) = Default::default();
        let mut coarse = Self { series, time, value, error, order, bumps: self.bumps.clone(), ..*self };
        for series in &self.series {
            let (first, mut start) = (coarse.time.len(), series.points.start);
            while start < series.points.end {
                let (from, rest) = (self.time[start], &self.time[start..series.points.end]);
                let widths = self
                    .bumps
                    .iter()
                    .map(|(time, duration)| (NEAR * duration).max(FAR * (from - time).abs()));
                let width = widths.fold(f64::INFINITY, f64::min);
                let end = start + rest.partition_point(|&time| time - from <= width).max(1);
                coarse.push_bin(self, start..end);
                start = end;
            }
            let points = first..coarse.time.len();
            series.limits.clone().for_each(|row| coarse.push_bin(self, row..row + 1));
            coarse.series.push(Series {
                rows: Vec::new(),
                limits: points.end..coarse.time.len(),
                points,
                ..*series
            });
        }
        (2 * coarse.time.len() < self.time.len()).then_some(coarse)
    }

    fn push_bin(&mut self, fine: &Self, rows: Range<usize>) {
        let middle = median(&mut fine.value[rows.clone()].to_vec());
        let (mut total, mut time, mut value) = (0.0, 0.0, 0.0);
        for row in rows {
            let (weight, reach) = (fine.error[row].powi(-2), CLIP * fine.error[row]);
            total += weight;
            time += weight * fine.time[row];
            value += weight * fine.value[row].max(middle - reach).min(middle + reach);
        }
        self.time.push(time / total);
        self.value.push(value / total);
        self.error.push(total.sqrt().recip());
    }
}
