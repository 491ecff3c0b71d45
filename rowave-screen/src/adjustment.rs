use crate::{MultipleTesting, ScreenError};

/// The adjusted value of every p-value of a run, in at most 16 bytes a curve.
#[derive(Clone, Debug, PartialEq)]
pub struct Adjustment {
    /// Ascending, and only those within the horizon. The others are adjusted to 1.
    log10_p: Vec<f64>,
    log10_q: Vec<f64>,
    /// It was given a positive number, which is the logarithm of no p-value.
    is_void: bool,
}

impl Adjustment {
    /// Adjusts the base-10 logarithms of all p-values of a run, given in any order. NaN counts as no test.
    ///
    /// # Errors
    /// If one is positive, as p-values themselves are.
    pub fn try_new(procedure: &dyn MultipleTesting, log10_p: Vec<f64>) -> Result<Self, ScreenError> {
        Some(Self::new(procedure, log10_p)).filter(|adjustment| !adjustment.is_void).ok_or(ScreenError {
            plugin: "input",
            rule: "a logarithm of a p-value is positive. Give log10(p), or use Adjustment::of_p_values",
        })
    }

    /// The same, from the p-values themselves.
    ///
    /// # Errors
    /// If one is negative or above 1.
    pub fn of_p_values(procedure: &dyn MultipleTesting, p: &[f64]) -> Result<Self, ScreenError> {
        if p.iter().any(|&p| !p.is_nan() && !(0.0..=1.0).contains(&p)) {
            return Err(ScreenError { plugin: "input", rule: "a p-value is not between 0 and 1" });
        }
        Ok(Self::new(procedure, p.iter().map(|p| p.log10()).collect()))
    }

    /// As [`try_new`](Self::try_new), but instead of an error, every adjusted value is NaN.
    pub fn new(procedure: &dyn MultipleTesting, mut log10_p: Vec<f64>) -> Self {
        log10_p.retain(|p| !p.is_nan());
        let total = log10_p.len() as u64;
        Self::of_smallest(procedure, log10_p, total)
    }

    /// Adjusts the smallest of `total` p-values, where the others lie beyond the procedure's
    /// [horizon](MultipleTesting::log10_horizon).
    pub fn of_smallest(procedure: &dyn MultipleTesting, mut log10_p: Vec<f64>, total: u64) -> Self {
        log10_p.retain(|p| !p.is_nan());
        if log10_p.iter().any(|&p| p > 0.0) {
            return Self { log10_p: Vec::new(), log10_q: Vec::new(), is_void: true };
        }
        let total = total.max(log10_p.len() as u64);
        let horizon = procedure.log10_horizon(log10_p.len().max(1) as u64, total.max(1));
        log10_p.retain(|&p| p <= horizon);
        log10_p.sort_unstable_by(f64::total_cmp);
        let within = |&index: &usize| log10_p[index] <= procedure.log10_horizon(index as u64 + 1, total);
        log10_p.truncate((0..log10_p.len()).rfind(within).map_or(0, |last| last + 1));
        log10_p.shrink_to_fit();

        let mut log10_q = log10_p.clone();
        procedure.adjust(&mut log10_q, total);
        Self { log10_p, log10_q, is_void: false }
    }

    /// Some p-values of a run with their adjusted values, such as those of one shard. A p-value above all of
    /// them is adjusted to 1.
    pub fn from_pairs(pairs: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut pairs: Vec<(f64, f64)> = pairs.into_iter().collect();
        pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (log10_p, log10_q) = pairs.into_iter().unzip();
        Self { log10_p, log10_q, is_void: false }
    }

    /// The adjusted value of one of the run's p-values.
    pub fn log10_q(&self, log10_p: f64) -> f64 {
        if self.is_void || !(log10_p <= 0.0) {
            return f64::NAN;
        }
        if self.log10_p.last().is_none_or(|&largest| log10_p > largest) {
            return 0.0;
        }
        self.log10_q.get(self.log10_p.partition_point(|&p| p < log10_p)).copied().unwrap_or(0.0)
    }

    /// The largest p-value that passes at this level, if any does.
    pub fn log10_threshold(&self, log10_level: f64) -> Option<f64> {
        self.log10_p[..self.log10_q.partition_point(|&q| q <= log10_level)].last().copied()
    }
}
