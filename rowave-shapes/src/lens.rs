use rowave_visits::kernels::widely;

use crate::{Parameter, Shape};

/// A point lens passing a point source (Paczyński 1986): the magnification `(u² + 2) / (u √(u² + 4))` less one, at
/// `u² = u0² + ((t - t0) / te)²`. Its factor is the source's flux, and the rest of the baseline is the blend's.
#[derive(Clone, Copy, Debug, Default)]
pub struct PointLens;

impl Shape for PointLens {
    fn name(&self) -> &str {
        "lens"
    }

    fn parameters(&self) -> &[Parameter] {
        const ALL: [Parameter; 3] =
            [Parameter::time("t0"), Parameter::duration("te"), Parameter::number("u0", 0.25, 1e-5, 3.0)];
        &ALL
    }

    fn starts(&self, time: f64, duration: f64) -> Vec<Vec<f64>> {
        // The full width at half height is about this many Einstein times.
        let width = |u0: f64| 3.46 * u0 / (1.0 + 1.6 * u0.sqrt());
        [0.3, 0.03].map(|u0| vec![time, duration / width(u0), u0]).into()
    }

    fn evaluate(&self, parameters: &[f64], time: &[f64], excess: &mut [f64], derivatives: &mut [f64]) {
        let &[peak, einstein_time, impact] = parameters else { return };
        let (rate, n) = (einstein_time.recip(), time.len());
        let Some((by_peak, rest)) = derivatives.split_at_mut_checked(n) else { return };
        let Some((by_time, by_impact)) = rest.split_at_mut_checked(n) else { return };
        widely(
            #[inline(always)]
            || {
                for ((((t, excess), by_peak), by_time), by_impact) in
                    time.iter().zip(excess).zip(by_peak).zip(by_time).zip(by_impact)
                {
                    let tau = (t - peak) * rate;
                    let square = (impact * impact + tau * tau).min(1e100);
                    let root = (square * (square + 4.0)).sqrt().recip();
                    // Twice the derivative by u².
                    let slope = -8.0 * root * root * root;
                    *excess = ((square + 2.0) * root - 1.0).max(0.0);
                    (*by_peak, *by_time, *by_impact) =
                        (-slope * tau * rate, -slope * tau * tau * rate, slope * impact);
                }
            },
        );
    }

    fn tolerance(&self) -> f64 {
        0.0
    }
}
