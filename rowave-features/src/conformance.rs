use rowave_curve::{Direction, LightCurve, ValueKind};
use rowave_em::{Model, Solver, Trend};

use crate::{Feature, FittedCurve};

/// A rule of [`Feature`] that a feature breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the feature does not conform: {0}")]
pub struct FeatureError(String);

/// Checks that `feature` keeps the rules of [`Feature`]. Call it from a plugin's tests.
///
/// On a quiet curve, an event, a wave and a curve of ten points, under both kinds of trend, its value is
/// finite, and stays the same when times and values get other units and zero points, and when fluxes are
/// restated as magnitudes that fall where they rise, and when the plain solver fits them.
///
/// # Errors
/// With the rule that it breaks.
pub fn check_feature(feature: &dyn Feature) -> Result<(), FeatureError> {
    let require = |holds: bool, why: String| holds.then_some(()).ok_or(FeatureError(why));
    let name = feature.name();
    let is_plain = name.bytes().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == b'_');
    require(is_plain && !name.is_empty(), format!("its name `{name}` is not lower case with underscores"))?;

    for trend in [Trend::Basis, Trend::Polynomial(2)] {
        for (what, n, bump, wave) in [
            ("quiet", 400, 0.0, 0.0),
            ("event", 400, 9.0, 0.0),
            ("wave", 400, 0.0, 4.0),
            ("short", 10, 0.0, 0.0),
        ] {
            let time: Vec<f64> = (0..n).map(|i| f64::from(i) + 0.4 * f64::from(i * i).cos()).collect();
            let signal =
                |t: f64| bump / (1.0 + ((t - 150.0) / 9.0).powi(2)) + wave * (t / 7.0).sin() + (t * t).sin();
            let solved = |solver, kind, [day, epoch]: [f64; 2], [unit, zero]: [f64; 2]| {
                let values = time.iter().map(|&t| zero + unit * signal(t)).collect();
                let curve =
                    LightCurve::new(kind, time.iter().map(|t| epoch + day * t).collect(), values).ok()?;
                let fit = Model::builder().trend(trend).solver(solver).build().ok()?.fit(&curve).ok()?;
                Some(feature.value(&FittedCurve::new(&fit, Direction::Brighter)))
            };
            let value = |kind, time, value| solved(Solver::Banded, kind, time, value);
            let plain = value(ValueKind::Flux, [1.0, 0.0], [1.0, 0.0]).unwrap_or(f64::NAN);
            require(plain.is_finite(), format!("it is {plain} on the {what} curve"))?;
            for (change, other) in [
                ("the plain solver", solved(Solver::Dense, ValueKind::Flux, [1.0, 0.0], [1.0, 0.0])),
                ("the units of time", value(ValueKind::Flux, [24.0, 5e4], [1.0, 0.0])),
                ("the units of value", value(ValueKind::Flux, [1.0, 0.0], [1e-27, 3e-25])),
                ("magnitudes for fluxes", value(ValueKind::Magnitude, [1.0, 0.0], [-1.0, 0.0])),
            ] {
                let same = other.is_some_and(|other| (other - plain).abs() <= 1e-5 * (1.0 + plain.abs()));
                require(same, format!("it changes with {change} on the {what} curve"))?;
            }
        }
    }
    Ok(())
}
