use rowave_visits::robust::row_sums;

use crate::series::median;
use crate::{Feature, FittedCurve};

/// How one-sided the variation is (Blocker & Protopapas, arXiv:1301.3027).
///
/// With `z` the [standardised detail](FittedCurve::detail):
///
/// ```text
/// dv = mean(z² where z > median z) - mean(z² where z < median z)
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct DirectedVariation;

impl Feature for DirectedVariation {
    fn name(&self) -> &str {
        "dv"
    }

    fn value(&self, fitted: &FittedCurve) -> f64 {
        // Cells that are equal in exact arithmetic, as under a Haar wavelet, must not be split by rounding.
        const TIE: f64 = 1e-10;
        let z = fitted.detail();
        let middle = median(z.to_vec());
        let mean_square = |side: f64| {
            let [sum, count] = row_sums([z; 3], |[z, ..]| {
                let is_beyond = f64::from(side * (z - middle) > TIE);
                [is_beyond * z * z, is_beyond]
            });
            sum / count.max(1.0)
        };
        mean_square(1.0) - mean_square(-1.0)
    }
}
