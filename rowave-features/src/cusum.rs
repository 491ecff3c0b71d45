use rowave_visits::kernels::{larger, smaller};

use crate::{Feature, FittedCurve};

/// How concentrated in time the variation is (Blocker & Protopapas, arXiv:1301.3027).
///
/// With `z` the [standardised detail](FittedCurve::detail) on `N` cells and `S = cumsum(z² - 1)`:
///
/// ```text
/// cusum = ln(1 + (max S - min S) / sqrt(N))
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Cusum;

impl Feature for Cusum {
    fn name(&self) -> &str {
        "cusum"
    }

    fn value(&self, fitted: &FittedCurve) -> f64 {
        let z = fitted.detail();
        (excursion(z, 1.0) / (z.len() as f64).sqrt()).ln_1p()
    }
}

/// `max S - min S`, for `S = cumsum(z² - level)`.
pub(crate) fn excursion(z: &[f64], level: f64) -> f64 {
    let (mut sum, mut lowest, mut highest) = (0.0, f64::INFINITY, f64::NEG_INFINITY);
    for z in z {
        sum += z * z - level;
        (lowest, highest) = (smaller(sum, lowest), larger(sum, highest));
    }
    highest - lowest
}
