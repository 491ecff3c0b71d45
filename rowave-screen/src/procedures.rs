use statrs::function::harmonic::harmonic;

/// A correction for testing many curves at once. Test an implementation with
/// [`check_multiple_testing`](crate::check_multiple_testing).
#[auto_impl::auto_impl(Box, Arc)]
pub trait MultipleTesting: Send + Sync {
    /// A short name, recorded with results.
    fn name(&self) -> String;

    /// Replaces each p-value by its adjusted value. Both are base-10 logarithms, and both are ascending.
    ///
    /// They are the smallest of `total` p-values. That is all of them, unless
    /// [`log10_horizon`](Self::log10_horizon) has said that the others make no difference.
    fn adjust(&self, log10_p: &mut [f64], total: u64);

    /// The largest p-value that could pass at this level. Curves beyond it get no features. The default
    /// holds for every procedure whose adjusted values are no smaller than the p-values.
    fn log10_reach(&self, log10_level: f64) -> f64 {
        log10_level
    }

    /// A bound for p-values up to rank `rank` of `total`: if from some rank on every p-value is above the
    /// bound for its own rank, all of those are adjusted to 1 and affect no other. The bound must not fall
    /// as the rank grows. It lets a distributed run gather only the small p-values; the default gathers all.
    fn log10_horizon(&self, rank: u64, total: u64) -> f64 {
        let _ = (rank, total);
        0.0
    }
}

/// Controls the false discovery rate under any dependence between curves. The default.
#[derive(Clone, Copy, Debug, Default)]
pub struct BenjaminiYekutieli;

/// Controls the false discovery rate for independent or positively dependent curves.
#[derive(Clone, Copy, Debug, Default)]
pub struct BenjaminiHochberg;

/// Controls the chance of any false discovery, step by step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Holm;

/// Controls the chance of any false discovery, by one threshold.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bonferroni;

/// `q[i] = min over j >= i of p[j] * factor / j`, at most 1.
fn step_up(log10_p: &mut [f64], factor: f64) {
    let mut smallest = 0.0_f64;
    for (index, p) in log10_p.iter_mut().enumerate().rev() {
        smallest = smallest.min(*p + (factor / (index + 1) as f64).log10());
        *p = smallest;
    }
}

/// `m (1 + 1/2 + ... + 1/m)`
fn dependent_factor(total: u64) -> f64 {
    total as f64 * harmonic(total).max(1.0)
}

impl MultipleTesting for BenjaminiYekutieli {
    fn name(&self) -> String {
        "by".into()
    }

    fn adjust(&self, log10_p: &mut [f64], total: u64) {
        step_up(log10_p, dependent_factor(total));
    }

    fn log10_horizon(&self, rank: u64, total: u64) -> f64 {
        (rank as f64 / dependent_factor(total)).log10()
    }
}

impl MultipleTesting for BenjaminiHochberg {
    fn name(&self) -> String {
        "bh".into()
    }

    fn adjust(&self, log10_p: &mut [f64], total: u64) {
        step_up(log10_p, total as f64);
    }
}

impl MultipleTesting for Holm {
    fn name(&self) -> String {
        "holm".into()
    }

    fn adjust(&self, log10_p: &mut [f64], total: u64) {
        let mut largest = f64::NEG_INFINITY;
        for (index, p) in log10_p.iter_mut().enumerate() {
            largest = largest.max(*p + (total as f64 - index as f64).log10());
            *p = largest.min(0.0);
        }
    }

    fn log10_horizon(&self, rank: u64, total: u64) -> f64 {
        -(total as f64 - rank as f64 + 1.0).log10()
    }
}

impl MultipleTesting for Bonferroni {
    fn name(&self) -> String {
        "bonferroni".into()
    }

    fn adjust(&self, log10_p: &mut [f64], total: u64) {
        log10_p.iter_mut().for_each(|p| *p = (*p + (total as f64).log10()).min(0.0));
    }

    fn log10_horizon(&self, _: u64, total: u64) -> f64 {
        -(total as f64).log10()
    }
}
