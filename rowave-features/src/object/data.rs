//! An object's series as the fit sees them.

use std::rc::Rc;

use rowave_visits::Series;
use rowave_visits::kernels::row_sums;
use rowave_visits::robust::rough_median;

/// No point weighs more than this many typical ones. A bright peak has tiny errors, and would otherwise have the
/// shape of its tip decide the whole fit.
const MAX_WEIGHT: f64 = 3.0;

/// Points of one series that share a level.
#[derive(Clone)]
pub(super) struct Stretch {
    pub series: usize,
    /// From 0 at the object's first point to 1 at its last.
    pub time: Rc<[f64]>,
    /// The place of each point's night.
    night: Rc<[u32]>,
    /// With the event upwards, less the `level`.
    pub value: Vec<f64>,
    /// One over each error.
    pub root: Rc<[f64]>,
    /// The precision, lowered for outliers.
    pub weight: Vec<f64>,
    pub total_weight: f64,
    /// The weighted mean that has been taken out of the values.
    pub level: f64,
}

impl Stretch {
    pub(super) fn centre(&mut self) {
        let [total, sum] = row_sums([&self.weight, &self.value, &self.value], |[w, y, _]| [w, w * y]);
        self.total_weight = total.max(f64::MIN_POSITIVE);
        let mean = sum / self.total_weight;
        self.value.iter_mut().for_each(|y| *y -= mean);
        self.level += mean;
    }

    /// The weighted mean of a value for each point.
    pub(super) fn mean(&self, values: &[f64]) -> f64 {
        row_sums([&self.weight, values, values], |[w, y, _]| [w * y])[0] / self.total_weight
    }

    pub(super) fn nights(&self) -> impl Iterator<Item = usize> {
        self.night.iter().map(|&night| night as usize)
    }

    /// Lowers the weight of each point that stands far beyond both of its neighbours, which are near in time.
    fn distrust_spikes(&mut self) {
        let (n, level) = (self.value.len(), rough_median(&self.value, |y| y));
        for i in 0..n {
            let neighbours = [
                if i > 0 { i - 1 } else { 2.min(n - 1) },
                if i + 1 < n { i + 1 } else { n.saturating_sub(3) },
            ];
            let [a, b] = neighbours.map(|j| self.value[j]);
            let (y, allowance) = (self.value[i], 3.0 / self.root[i] + (a.max(b) - level).max(0.0));
            let excess = (y - a.max(b)).max(a.min(b) - y).max(0.0) / allowance;
            let doubt = 1.0 + excess * excess;
            self.weight[i] = self.root[i].powi(2) / (doubt * doubt.sqrt());
        }
    }
}

#[derive(Clone)]
pub(super) struct Data {
    /// In the order of their series, and then of time.
    pub stretches: Vec<Stretch>,
    /// Each series' inflation and least scatter.
    pub scales: Vec<(f64, f64)>,
    /// The value that stands for no light in each series, if it is in flux.
    pub zeros: Vec<Option<f64>>,
    /// The time of each night on which any series has a point.
    pub nights: Rc<[f64]>,
    /// The time of the first point, and that from it to the last.
    pub start: f64,
    pub span: f64,
    /// The times at which its series have been cut into stretches.
    pub steps: Vec<f64>,
}

impl Data {
    /// Points closer than `threshold` are of one night. `None` if there are not two nights.
    pub(super) fn new(all: &[Series], sign: f64, threshold: f64) -> Option<Self> {
        let mut times: Vec<f64> = all.iter().flat_map(Series::time).copied().collect();
        times.sort_by(f64::total_cmp);
        let (start, span) = (*times.first()?, times.last()? - times.first()?);
        times.dedup_by(|later, first| *later == *first || (all.len() > 1 && *later - *first < threshold));
        let nights: Rc<[f64]> = times.iter().map(|t| (t - start) / span).collect();
        let stretch = |(place, series): (usize, &Series)| {
            let time: Rc<[f64]> = series.time().iter().map(|t| (t - start) / span).collect();
            let mut stretch = Stretch {
                series: place,
                night: nights_of(&nights, &time),
                time,
                value: series.value().iter().map(|y| sign * y).collect(),
                root: series.error().iter().map(|error| error.recip().min(MAX_WEIGHT.sqrt())).collect(),
                weight: vec![0.0; series.len()],
                total_weight: 0.0,
                level: 0.0,
            };
            stretch.distrust_spikes();
            stretch.centre();
            stretch
        };
        (span.is_normal() && times.len() > 1).then(|| Self {
            stretches: all.iter().enumerate().map(stretch).collect(),
            scales: all.iter().map(|series| (series.inflation(), series.least_scatter())).collect(),
            zeros: all.iter().map(|series| Some(sign * series.zero()?)).collect(),
            nights: nights.clone(),
            start,
            span,
            steps: Vec::new(),
        })
    }

    /// The same points, with a new level from `time` on.
    pub(super) fn cut_at(&self, time: f64) -> Self {
        let halves = |own: &Stretch| {
            let place = own.time.partition_point(|&t| t < time);
            [0..place, place..own.time.len()].map(|range| {
                let mut half = Stretch {
                    time: own.time[range.clone()].into(),
                    night: own.night[range.clone()].into(),
                    value: own.value[range.clone()].into(),
                    root: own.root[range.clone()].into(),
                    weight: own.weight[range].into(),
                    ..*own
                };
                half.centre();
                half
            })
        };
        let stretches = self.stretches.iter().flat_map(halves).filter(|half| !half.time.is_empty()).collect();
        Self {
            stretches,
            nights: self.nights.clone(),
            scales: self.scales.clone(),
            zeros: self.zeros.clone(),
            steps: [&self.steps[..], &[time]].concat(),
            ..*self
        }
    }

    /// For each night, the weighted sum of what `of` makes of each point's stretch and place, over the square root
    /// of the sum of the squared weights. `of` returns a value and a weight.
    pub(super) fn by_night(&self, of: impl Fn(usize, usize) -> (f64, f64)) -> Vec<f64> {
        let mut sums = vec![(0.0, 0.0); self.nights.len()];
        for (place, stretch) in self.stretches.iter().enumerate() {
            for (i, night) in stretch.nights().enumerate() {
                let (value, weight) = of(place, i);
                sums[night] = (sums[night].0 + weight * value, sums[night].1 + weight * weight);
            }
        }
        sums.into_iter()
            .map(|(sum, squares)| if squares > 0.0 { sum / f64::sqrt(squares) } else { 0.0 })
            .collect()
    }
}

/// The place among `nights` of each of some ascending times.
fn nights_of(nights: &[f64], time: &[f64]) -> Rc<[u32]> {
    let mut night = 0;
    let place = |t: &f64| {
        night += nights[night + 1..].iter().take_while(|&next| next <= t).count();
        night as u32
    };
    time.iter().map(place).collect()
}
