use crate::shape::{Kind, MAX_PARAMETERS};
use crate::{Band, Direction, Fluxes, LightCurve, Shape, ValueKind};

/// The rule of [`Shape`] that an implementation breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the shape does not conform: {0}")]
pub struct ShapeError(&'static str);

/// Checks that `shape` keeps the rules of [`Shape`]. Call it from a plugin's tests.
///
/// Its light is finite and vanishes far from the peak, its derivatives are right, and a fit finds it again.
///
/// # Errors
/// With the rule that it breaks.
pub fn check_shape(shape: &dyn Shape) -> Result<(), ShapeError> {
    let require = |holds: bool, why| holds.then_some(()).ok_or(ShapeError(why));
    let (all, starts) = (shape.parameters(), shape.starts(500.0, 20.0));
    require(!shape.name().is_empty() && !shape.name().contains(','), "its name is empty or has a comma")?;
    require(is_usable(shape), "it must have up to eight parameters, of which the first alone is a time")?;
    require(
        !starts.is_empty() && starts.iter().all(|start| start.len() == all.len()),
        "each start needs every parameter",
    )?;
    let time: Vec<f64> = (-300..300).map(|i| 500.013 + f64::from(i) * 0.37).chain([-1e9, 1e9]).collect();
    for start in &starts {
        require(start[1..].iter().all(|&value| value > 0.0), "durations and numbers must be positive")?;
        let (mut excess, mut derivatives) =
            (vec![f64::NAN; time.len()], vec![f64::NAN; time.len() * all.len()]);
        shape.evaluate(start, &time, &mut excess, &mut derivatives);
        let top = excess.iter().copied().fold(0.0, f64::max);
        require(
            top > 0.0 && excess.iter().all(|x| x.is_finite() && *x >= 0.0),
            "its light must be finite and not negative",
        )?;
        require(excess[600..].iter().all(|&x| x < 1e-3 * top), "its light must vanish far from the peak")?;
        for (place, slopes) in derivatives.chunks(time.len()).enumerate() {
            let step = 1e-6 * if place == 0 { 20.0 } else { start[place] };
            let [below, above] = [-step, step].map(|change| {
                let mut moved = start.clone();
                moved[place] += change;
                shape.excess(&moved, &time)
            });
            let agrees = |i: usize| (above[i] - below[i] - 2.0 * step * slopes[i]).abs() < 1e-9 * top;
            require((0..time.len()).all(agrees), "a derivative differs from the change of its light")?;
        }
    }
    require(recovers(shape, &starts[0]), "a fit does not find it again in a curve that is made of it")
}

/// Whether a fit to the shape at 50 times the noise stays within the noise of the truth.
fn recovers(shape: &dyn Shape, truth: &[f64]) -> bool {
    let time: Vec<f64> = (0..1000).map(f64::from).collect();
    let excess = shape.excess(truth, &time);
    let height = 50.0 / excess.iter().copied().fold(0.0, f64::max);
    let flux = time.iter().zip(&excess).map(|(t, excess)| 100.0 + height * excess + (t * t).sin()).collect();
    let misses = || {
        let bands = [Band::new("", LightCurve::new(ValueKind::Flux, time.clone(), flux).ok()?)];
        let fit = Fluxes::new(&bands, false, Direction::Brighter)?.fit(shape)?;
        let (light, fitted) = (fit.light(0)?, shape.excess(fit.parameters(), &time));
        Some(
            fitted
                .iter()
                .zip(&excess)
                .map(|(&fitted, excess)| (light.value(fitted) - 100.0 - height * excess).powi(2))
                .sum::<f64>(),
        )
    };
    misses().is_some_and(|squares| squares < 0.1 * time.len() as f64)
}

/// Whether its parameters are such that it can be fitted.
pub(crate) fn is_usable(shape: &dyn Shape) -> bool {
    let all = shape.parameters();
    let is_sound = |kind: Kind| !matches!(kind, Kind::Number { typical, low, high } if !(0.0 < low && low <= typical && typical <= high));
    (1..=MAX_PARAMETERS).contains(&all.len())
        && all
            .iter()
            .enumerate()
            .all(|(place, own)| (own.kind == Kind::Time) == (place == 0) && is_sound(own.kind))
}
