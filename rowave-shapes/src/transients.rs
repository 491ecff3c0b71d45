//! Shapes that rise faster than they fall.

use crate::shape::each_time;
use crate::{Parameter, Shape};

/// Light that has fallen by this many powers of e counts as none.
const GONE: f64 = 30.0;

/// A supernova, in the form of Bazin et al. (2009): it grows as `exp(t / rise)`, peaks at 1 at `t0`, and fades as
/// `exp(-t / fall)`. Their own rise time is `τ = 1 / (1 / rise + 1 / fall)`, and their own `t0` is this one less
/// `τ ln(fall / rise)`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bazin;

impl Shape for Bazin {
    fn name(&self) -> &str {
        "supernova"
    }

    fn parameters(&self) -> &[Parameter] {
        const ALL: [Parameter; 3] =
            [Parameter::time("t0"), Parameter::duration("rise"), Parameter::duration("fall")];
        &ALL
    }

    fn starts(&self, time: f64, duration: f64) -> Vec<Vec<f64>> {
        vec![
            vec![time - 0.1 * duration, 0.15 * duration, 0.7 * duration],
            vec![time, 0.38 * duration, 0.38 * duration],
        ]
    }

    fn evaluate(&self, parameters: &[f64], time: &[f64], excess: &mut [f64], derivatives: &mut [f64]) {
        let &[peak, rise, fall] = parameters else { return };
        let (up, down, total) = (rise.recip(), fall.recip(), (rise + fall).recip());
        each_time(time, excess, derivatives, |t| {
            let (before, after) = ((peak - t) * up, (t - peak) * down);
            if before.max(after) > GONE {
                return (0.0, [0.0; 3]);
            }
            let (early, late) = (before.exp(), after.exp());
            let value = (rise + fall) / (rise * early + fall * late);
            let slope = |of_sum: f64, of_rest: f64| value * total * (of_sum - value * of_rest);
            (
                value,
                [
                    slope(0.0, early - late),
                    slope(1.0, early * (1.0 - before)),
                    slope(1.0, late * (1.0 - after)),
                ],
            )
        });
    }
}

/// A flare: a Gaussian rise of width `rise` to 1 at `t0`, and an exponential `decay`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flare;

impl Shape for Flare {
    fn name(&self) -> &str {
        "flare"
    }

    fn parameters(&self) -> &[Parameter] {
        const ALL: [Parameter; 3] =
            [Parameter::time("t0"), Parameter::duration("rise"), Parameter::duration("decay")];
        &ALL
    }

    fn starts(&self, time: f64, duration: f64) -> Vec<Vec<f64>> {
        [0.0, 0.35].map(|early| vec![time - early * duration, 0.15 * duration, 1.2 * duration]).into()
    }

    fn evaluate(&self, parameters: &[f64], time: &[f64], excess: &mut [f64], derivatives: &mut [f64]) {
        let &[peak, rise, decay] = parameters else { return };
        each_time(time, excess, derivatives, |t| {
            let (before, after) = ((peak - t) / rise, (t - peak) / decay);
            match if t < peak { 0.5 * before * before } else { after } {
                exponent if exponent > GONE => (0.0, [0.0; 3]),
                exponent => {
                    let value = (-exponent).exp();
                    let slopes = if t < peak {
                        [-before / rise, before * before / rise, 0.0]
                    } else {
                        [decay.recip(), 0.0, after / decay]
                    };
                    (value, slopes.map(|slope| value * slope))
                }
            }
        });
    }
}

/// A dwarf nova's outburst: a logistic `rise` at `t0`, a plateau of some `length` over which it fades by a factor of
/// three, and a logistic `fall`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outburst;

impl Shape for Outburst {
    fn name(&self) -> &str {
        "outburst"
    }

    fn parameters(&self) -> &[Parameter] {
        const ALL: [Parameter; 4] = [
            Parameter::time("t0"),
            Parameter::duration("rise"),
            Parameter::duration("length"),
            Parameter::duration("fall"),
        ];
        &ALL
    }

    fn starts(&self, time: f64, duration: f64) -> Vec<Vec<f64>> {
        [0.2, 0.5]
            .map(|early| vec![time - early * duration, 0.06 * duration, 1.4 * duration, 0.15 * duration])
            .into()
    }

    fn evaluate(&self, parameters: &[f64], time: &[f64], excess: &mut [f64], derivatives: &mut [f64]) {
        let &[start, rise, length, fall] = parameters else { return };
        each_time(time, excess, derivatives, |t| {
            let (before, along, after) =
                ((start - t) / rise, (t - start) / length, (t - start - length) / fall);
            if before.max(after) > GONE {
                return (0.0, [0.0; 4]);
            }
            // The plateau's slope levels off before the start, so that a slow rise does not grow backwards.
            let (risen, left, grown) =
                ((1.0 + before.exp()).recip(), (1.0 + after.exp()).recip(), (along * along + 0.01).sqrt());
            let (value, fading) = (risen * left * (-1.1 * grown).exp(), 1.1 * along / grown / length);
            let (rising, falling) = ((1.0 - risen) / rise, (1.0 - left) / fall);
            (
                value,
                [fading + falling - rising, rising * before, fading * along + falling, falling * after]
                    .map(|slope| value * slope),
            )
        });
    }
}
