//! What must not change a result.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rowave_pipeline::curve::{LightCurve, ValueKind};
use rowave_pipeline::sim::{Quiet, Random, Simulator};
use rowave_pipeline::{Detector, NamedCurve, Population, Preset};

fn sample(seed: u64) -> LightCurve {
    let population =
        Population::others(Preset::Paper).and(Quiet).and(rowave_pipeline::sim::Microlensing::default());
    population.simulate(&Simulator::macho(1), seed).curve
}

/// `llr`, `log10_p`, `p_event` and the features, under every preset.
fn unitless(rows: impl Iterator<Item = [f64; 3]> + Clone) -> Vec<f64> {
    let column = |j: usize| rows.clone().map(|row| row[j]).collect();
    let curve = NamedCurve::new(
        "",
        LightCurve::with_errors(ValueKind::Flux, column(0), column(1), column(2)).unwrap(),
    );
    let numbers = |&preset: &Preset| {
        let measurement = Detector::builder(preset).all_features(true).build().unwrap().measure(&curve);
        let statistics = measurement.statistics().unwrap();
        [
            &[statistics.llr, statistics.log10_p, measurement.p_event().unwrap()],
            measurement.features().unwrap(),
        ]
        .concat()
    };
    Preset::ALL.iter().flat_map(numbers).collect()
}

fn rows(curve: &LightCurve) -> Vec<[f64; 3]> {
    (0..curve.len()).map(|i| [curve.time()[i], -curve.value()[i], curve.error().unwrap()[i]]).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

    #[test]
    fn units_and_zero_points(seed: u64, epoch in -3e6..3e6, zero in -1e3..1e3, exponent in -27..=12) {
        let (rows, unit) = (rows(&sample(seed)), 10f64.powi(exponent));
        let moved = unitless(rows.iter().map(|[t, y, e]| [t + epoch, (y + zero) * unit, e * unit]));
        for (plain, moved) in unitless(rows.iter().copied()).into_iter().zip(moved) {
            prop_assert!((plain - moved).abs() <= 1e-5 * (1.0 + plain.abs()), "{plain} became {moved}");
        }
    }

    #[test]
    fn row_order_even_with_repeated_times(seed: u64) {
        let rows: Vec<[f64; 3]> = rows(&sample(seed)).into_iter().map(|[t, y, e]| [t.floor(), y, e]).collect();
        let (mut shuffled, mut random) = (rows.clone(), Random::new(seed, "", 0));
        (1..rows.len()).for_each(|i| shuffled.swap(i, random.index(i + 1)));
        prop_assert_eq!(unitless(rows.into_iter()), unitless(shuffled.into_iter()));
    }
}

#[test]
fn the_number_of_threads() {
    let curves: Vec<NamedCurve> =
        (0..120).map(|seed| NamedCurve::new(seed.to_string(), sample(seed))).collect();
    for &preset in Preset::ALL {
        let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let run = |threads| pool(threads).install(|| Detector::new(preset).unwrap().detect(&curves).unwrap());
        assert_eq!(run(1), run(5));
    }
}
