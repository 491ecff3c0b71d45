use rowave_curve::Direction;
use rowave_em::{Fit, Trend};

use crate::log10_chi_squared_tail;

/// A test of whether a curve holds more than its trend.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Test {
    /// The paper's: `llr` against chi-squared, with a degree of freedom for each detail column. That ignores
    /// the cadence, so its p-values are too large on some curves and too small on others.
    ChiSquared,
}

impl Test {
    /// A short name, recorded with results.
    pub fn name(self) -> &'static str {
        match self {
            Self::ChiSquared => "chi-squared",
        }
    }

    /// The base-10 logarithm of the p-value. Only the bump test looks at `direction`.
    pub fn log10_p(self, fit: &Fit, direction: Direction) -> f64 {
        let _ = direction;
        let shape = fit.model().basis().shape();
        let shared = if fit.model().trend() == Trend::Basis { shape.trend_size() } else { 1 };
        log10_chi_squared_tail(fit.llr(), (shape.size() - shared) as f64)
    }
}
