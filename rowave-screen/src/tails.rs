//! Upper tails as logarithms, accurate far beyond where the probability itself underflows.

use std::f64::consts::LN_10;

use statrs::function::gamma::{checked_gamma_lr, ln_gamma};

/// `log10 P(X >= statistic)` for chi-squared `X`. NaN if either argument is, or the degrees of freedom
/// are not a positive number.
pub fn log10_chi_squared_tail(statistic: f64, degrees_of_freedom: f64) -> f64 {
    let (a, x) = (0.5 * degrees_of_freedom, 0.5 * statistic);
    if !(a > 0.0 && a.is_finite()) || x.is_nan() {
        f64::NAN
    } else if x <= 0.0 {
        0.0
    } else if x == f64::INFINITY {
        f64::NEG_INFINITY
    } else if x < a + 1.0 {
        checked_gamma_lr(a, x).map_or(f64::NAN, |lower| (-lower).ln_1p() / LN_10)
    } else {
        // Legendre's continued fraction for the incomplete gamma function.
        let fraction = continued_fraction(x + 1.0 - a, |k| (k * (a - k), x + 1.0 - a + 2.0 * k));
        (a * x.ln() - x - ln_gamma(a) - fraction.ln()) / LN_10
    }
}

/// `log10 P(X >= x)` for `X` with the beta distribution of positive `a` and `b`. Zero if `x` is NaN.
#[cfg(feature = "tests")]
pub(crate) fn log10_beta_tail(x: f64, a: f64, b: f64) -> f64 {
    use statrs::function::beta::ln_beta;
    // The logarithm of the lower tail, by the continued fraction that converges below the mean.
    let lower = |x: f64, a: f64, b: f64| {
        let term = |k: f64| {
            let m = (0.5 * k).floor();
            let top = if k > 2.0 * m { -(a + m) * (a + b + m) } else { m * (b - m) };
            (top * x / ((a + k - 1.0) * (a + k)), 1.0)
        };
        a * x.ln() + b * (-x).ln_1p() - ln_beta(a, b) - (a * continued_fraction(1.0, term)).ln()
    };
    if !(x > 0.0) {
        0.0
    } else if x < (a + 1.0) / (a + b + 2.0) {
        (-lower(x, a, b).exp()).ln_1p() / LN_10
    } else {
        lower((1.0 - x).max(f64::EPSILON), b, a) / LN_10
    }
}

/// `first + a₁ / (b₁ + a₂ / (b₂ + ...))` by Lentz's method, where `terms(k)` is `(aₖ, bₖ)`.
fn continued_fraction(first: f64, terms: impl Fn(f64) -> (f64, f64)) -> f64 {
    let nonzero = |x: f64| if x == 0.0 { 1e-300 } else { x };
    let (mut value, mut c, mut d) = (first, first, 0.0);
    for k in 1..10_000 {
        let (a, b) = terms(f64::from(k));
        d = nonzero(b + a * d).recip();
        c = nonzero(b + a / c);
        value *= c * d;
        if (c * d - 1.0).abs() < 1e-15 {
            break;
        }
    }
    value
}

#[cfg(all(test, feature = "tests"))]
mod tests {
    use statrs::function::beta::beta_reg;

    use super::*;

    #[test]
    fn the_beta_tail_matches_statrs_and_its_closed_form() {
        for (a, b) in [(0.5, 3.0), (0.5, 450.0), (45.0, 400.0), (30.0, 4.0)] {
            for x in [0.001, 0.03, 0.1, 0.4, 0.7] {
                assert!(
                    (log10_beta_tail(x, a, b) - beta_reg(b, a, 1.0 - x).log10()).abs() < 1e-9,
                    "{x} {a} {b}"
                );
            }
        }
        assert!((log10_beta_tail(0.9, 1.0, 5000.0) + 5000.0).abs() < 1e-7);
    }
}
