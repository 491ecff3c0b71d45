use rowave_curve::{Band, Direction, LightCurve, ValueKind};
use rowave_em::{Model, Solver, Trend};
use rowave_visits::Visits;

use super::plugin::EventTest;
use crate::ScreenError;

const NULLS: u32 = 400;

/// Nearly normal noise that depends on `seed` alone: the sum of four uniform numbers.
fn noise(seed: u32) -> impl FnMut() -> f64 {
    let mut state = u64::from(seed) + 1;
    let mut uniform = move || {
        state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (state ^ state >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((mixed ^ mixed >> 29).wrapping_mul(0x94d0_49bb_1331_11eb) >> 11) as f64 / (1u64 << 53) as f64 - 0.5
    };
    move || 1.73 * (uniform() + uniform() + uniform() + uniform())
}

/// Checks that `test` keeps the rules of [`EventTest`]. Call it from a plugin's tests.
///
/// Its values are logarithms up to 0, also on a curve of ten points. They stay the same when times and values get
/// other units. No more than a tenth of pure-noise curves of 1,000 points get a p-value below 0.01, and a plain
/// event gets one below 1e-6, as a band and as an object, from the banded solver and the plain one alike.
///
/// # Errors
/// With the rule that it breaks.
pub fn check_event_test(test: &dyn EventTest) -> Result<(), ScreenError> {
    let require = |holds: bool, rule| holds.then_some(()).ok_or(ScreenError { plugin: "test", rule });
    require(!test.name().is_empty(), "its name is empty")?;
    let build = |solver| Model::builder().trend(Trend::Polynomial(2)).solver(solver).build().ok();
    let (fast, plain) = (build(Solver::Banded), build(Solver::Dense));
    let bound = fast.as_ref().and_then(|model| test.with_model(model));
    let test = bound.as_deref().unwrap_or(test);
    // Of the band, and of the object that has only that, as a detector asks for it.
    let both = |model: &Option<Model>, seed: u32, points: u32, height: f64, [day, unit]: [f64; 2]| {
        let mut noise = noise(seed);
        let time: Vec<f64> = (0..points).map(|i| f64::from(i) + 0.1 * noise()).collect();
        let value =
            time.iter().map(|t| unit * (height / (1.0 + ((t - 400.0) / 20.0).powi(2)) + noise())).collect();
        let curve = LightCurve::new(ValueKind::Flux, time.iter().map(|t| day * t).collect(), value).ok();
        let fit = model.as_ref().zip(curve.as_ref()).and_then(|(model, curve)| model.fit(curve).ok());
        fit.map_or([f64::NAN; 2], |fit| {
            let bands = [Band::new("", fit.curve().clone())];
            let visits = Visits::of(if test.uses_visits() { &bands } else { &[] }, true);
            let of_object =
                test.object_log10_p(&visits, &[&fit][..usize::from(test.uses_fits())], Direction::Brighter);
            [test.band_log10_p(&fit, Direction::Brighter), of_object.unwrap_or(f64::NAN)]
        })
    };
    let log10_p = |seed, points, height, units| both(&fast, seed, points, height, units)[0];
    let nulls: Vec<f64> = (0..NULLS).map(|seed| log10_p(seed, 1000, 0.0, [1.0; 2])).collect();
    let [short, event] =
        [(10, 0.0), (1000, 10.0)].map(|(points, height)| log10_p(0, points, height, [1.0; 2]));
    require(nulls.iter().chain([&short, &event]).all(|&p| p <= 0.0), "a value is not a logarithm up to 0")?;
    require(
        10 * nulls.iter().filter(|&&p| p < -2.0).count() <= nulls.len(),
        "its p-values are too small on pure noise",
    )?;
    require(event < -6.0, "it misses a plain event")?;
    let [of_fast, of_plain] = [&fast, &plain].map(|model| both(model, 0, 1000, 10.0, [1.0; 2]));
    require(of_fast[1] < -6.0, "it misses a plain event in a whole object")?;
    let agree = of_fast
        .iter()
        .zip(of_plain)
        .all(|(&fast, plain)| fast == plain || (fast - plain).abs() <= 1e-3 * plain.abs());
    require(agree, "it differs between the banded solver and the plain one")?;
    let moved = log10_p(0, 1000, 10.0, [24.0, 1e-20]);
    require(moved == event || (moved - event).abs() <= 1e-5 * event.abs(), "it changes with the units")
}
