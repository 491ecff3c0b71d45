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
