use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

/// A labelled range of values, linear or logarithmic. It runs backwards if `start` is above `end`.
#[derive(Clone)]
pub struct Axis {
    pub(super) label: String,
    start: f64,
    end: f64,
    is_log: bool,
}

impl Axis {
    /// Covers the finite `values`, with a margin.
    pub fn linear(label: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let finite = values.into_iter().filter(|value| value.is_finite());
        let (low, high) = finite
            .fold(None, |range: Option<(f64, f64)>, x| {
                Some(range.map_or((x, x), |r| (r.0.min(x), r.1.max(x))))
            })
            .unwrap_or((0.0, 1.0));
        let margin = if high > low {
            0.04 * high - 0.04 * low
        } else if low == 0.0 {
            1.0
        } else {
            0.01 * low.abs()
        };
        Self { label: label.into(), start: low - margin, end: high + margin, is_log: false }
    }

    /// Covers the positive `values`, with a margin.
    pub fn log(label: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        Self { is_log: true, ..Self::linear(label, values.into_iter().map(f64::log10)) }
    }

    /// The same range with other words.
    pub fn labelled(&self, label: &str) -> Self {
        Self { label: label.into(), ..self.clone() }
    }

    pub fn contains(&self, value: f64) -> bool {
        (self.start.min(self.end)..=self.start.max(self.end)).contains(&value)
    }

    pub fn reversed(self) -> Self {
        Self { start: self.end, end: self.start, ..self }
    }

    /// The distance between ticks: 1, 2 or 5 times a power of ten.
    fn step(&self, most: usize) -> f64 {
        let least = (self.end - self.start).abs() / most.max(1) as f64;
        let power = 10f64.powf(least.log10().floor());
        [1.0, 2.0, 5.0]
            .into_iter()
            .map(|digit| digit * power)
            .find(|&step| step >= least)
            .unwrap_or(10.0 * power)
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    /// Values beyond the range stay on its edge.
    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let share = (if self.is_log { value.log10() } else { *value } - self.start) / (self.end - self.start);
        from + (share.clamp(0.0, 1.0) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let (low, high, most) = (self.start.min(self.end), self.start.max(self.end), hint.max_num_points());
        if !self.is_log {
            let (step, first) = (self.step(most), (low / self.step(most)).ceil());
            return (0..most).map(|k| (first + k as f64) * step).filter(|&tick| tick <= high).collect();
        }
        let digits: &[f64] = if high - low > 2.5 { &[1.0] } else { &[1.0, 2.0, 5.0] };
        let ticks = (low.floor() as i32..=high as i32)
            .flat_map(|power| digits.iter().map(move |digit| digit * 10f64.powi(power)));
        ticks.filter(|tick| most > 0 && (low..=high).contains(&tick.log10())).collect()
    }

    fn range(&self) -> Range<f64> {
        if self.is_log { 10f64.powf(self.start)..10f64.powf(self.end) } else { self.start..self.end }
    }
}

impl ValueFormatter<f64> for Axis {
    /// With as few digits as tell the tick from its neighbours.
    fn format_ext(&self, value: &f64) -> String {
        let precision = if self.is_log { 0.1 * value } else { self.step(100) };
        if value.abs() < 0.5 * precision {
            return "0".into();
        }
        let digits = (value.abs().log10().floor() - precision.log10().floor()).clamp(0.0, 15.0) as usize;
        let rounded: f64 = format!("{value:.digits$e}").parse().unwrap_or(*value);
        if (1e-4..1e7).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
    }
}
