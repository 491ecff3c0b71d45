//! A long record in bins, whose likelihood is nearly that of its points.

use std::ops::Range;

use rowave_visits::kernels::column_sums;
use rowave_visits::robust::rough_median;

use crate::Fluxes;
use crate::fluxes::Series;
use crate::solver::FREEDOM;

/// A search of fewer points than this is quick enough as it is.
const FEWEST_POINTS: usize = 2500;
/// Near a bump a bin takes this share of its duration, and further off this share of the distance. Every shape is nearly
/// straight across that.
const NEAR: f64 = 0.02;
const FAR: f64 = 0.05;

/// A row that counts as so many points, each as far from the model as they are in the mean square.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bin {
    pub count: f64,
    /// Their variance about its value, with outliers weighed down.
    pub spread: f64,
}

impl Fluxes {
    /// `None` unless that leaves less than half of the rows.
    pub(crate) fn binned(&self) -> Option<&Self> {
        self.binned.get_or_init(|| self.in_bins().map(Box::new)).as_deref()
    }

    /// Each bin as one precise point. Then the many points beside a brief event cannot make outliers of all of its own,
    /// while a search has yet to find its shape.
    pub(crate) fn with_bins_as_points(&self) -> Self {
        let error = self.error.iter().zip(&self.bins).map(|(error, bin)| error / bin.count.sqrt()).collect();
        Self { error, bins: Vec::new(), ..self.clone() }
    }

    fn in_bins(&self) -> Option<Self> {
        (self.time.len() >= FEWEST_POINTS).then_some(())?;
        let (series, time, value, error, order, bins, binned) = Default::default();
        let mut coarse =
            Self { series, time, value, error, order, bins, binned, bumps: self.bumps.clone(), ..*self };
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
        let columns = [&fine.time, &fine.value, &fine.error].map(|column| &column[rows.clone()]);
        let (count, mut centre) = (rows.len() as f64, rough_median(columns[1], |y| y));
        let [total, time] = column_sums(columns, |[t, _, error]| [error.powi(-2), t * error.powi(-2)]);
        let mut spread = 0.0;
        // Two steps from the median towards the mean under Student's t.
        for _ in 0..2 {
            let [weight, offset, square] = column_sums(columns, |[_, y, error]| {
                let weight = (FREEDOM * error * error + (y - centre).powi(2)).recip();
                [weight, weight * (y - centre), weight * (y - centre).powi(2)]
            });
            centre += offset / weight;
            spread = (square / weight - (offset / weight).powi(2)).max(0.0);
        }
        self.time.push(time / total);
        self.value.push(centre);
        self.error.push((count / total).sqrt());
        self.bins.push(Bin { count, spread });
    }
}
