use crate::MultipleTesting;

/// The adjusted value of every p-value of a run, in at most 16 bytes a curve.
#[derive(Clone, Debug, PartialEq)]
pub struct Adjustment {
    /// Ascending, and only those within the horizon. The others are adjusted to 1.
    log10_p: Vec<f64>,
    log10_q: Vec<f64>,
}

impl Adjustment {
    /// Adjusts all p-values of a run, given in any order. NaN counts as no test.
    pub fn new(procedure: &dyn MultipleTesting, mut log10_p: Vec<f64>) -> Self {
        log10_p.retain(|p| !p.is_nan());
        let total = log10_p.len() as u64;
        Self::of_smallest(procedure, log10_p, total)
    }

    /// Adjusts the smallest of `total` p-values, where the others lie beyond the procedure's
    /// [horizon](MultipleTesting::log10_horizon).
    pub fn of_smallest(procedure: &dyn MultipleTesting, mut log10_p: Vec<f64>, total: u64) -> Self {
        log10_p.retain(|p| !p.is_nan());
        let total = total.max(log10_p.len() as u64);
        let horizon = procedure.log10_horizon(log10_p.len().max(1) as u64, total.max(1));
        log10_p.retain(|&p| p <= horizon);
        log10_p.sort_unstable_by(f64::total_cmp);
        let within = |&index: &usize| log10_p[index] <= procedure.log10_horizon(index as u64 + 1, total);
        log10_p.truncate((0..log10_p.len()).rfind(within).map_or(0, |last| last + 1));
        log10_p.shrink_to_fit();

        let mut log10_q = log10_p.clone();
        procedure.adjust(&mut log10_q, total);
        Self { log10_p, log10_q }
    }

    /// Some p-values of a run with their adjusted values, such as those of one shard. A p-value above all of
    /// them is adjusted to 1.
    pub fn from_pairs(pairs: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut pairs: Vec<(f64, f64)> = pairs.into_iter().collect();
        pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (log10_p, log10_q) = pairs.into_iter().unzip();
        Self { log10_p, log10_q }
    }

    /// The adjusted value of one of the run's p-values.
    pub fn log10_q(&self, log10_p: f64) -> f64 {
        if log10_p.is_nan() {
            return log10_p;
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
