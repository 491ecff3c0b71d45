//! The time that one core takes for one curve: `cargo bench --bench fit`.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion};
use rowave_pipeline::em::{Algorithm, Instructions, Model, Solver};
use rowave_pipeline::sim::{Cadence, Microlensing, Photometry, Quiet, Seasons, Signal, Simulator};
use rowave_pipeline::{Detector, NamedCurve, Preset};

/// Curves that each have their own cadence, so that the processor cannot learn one curve's branches.
fn curves(signal: &dyn Signal, points: usize) -> Vec<NamedCurve> {
    let mut seasons = Seasons::default();
    (seasons.points, seasons.season_days) = ((points, points), 240.0);
    let simulator = Cadence::seasonal(seasons)
        .and_then(|cadence| Simulator::new(cadence, Photometry::default(), 0))
        .unwrap();
    (0..(200_000 / points as u64).max(1))
        .map(|index| NamedCurve::new("", simulator.simulate(signal, index).curve))
        .collect()
}

fn both_fits(criterion: &mut Criterion) {
    let curves = curves(&Quiet, 900);
    let dense = Model::builder().solver(Solver::Dense);
    let mut models = vec![("banded".into(), Model::builder()), ("dense".into(), dense.clone())];
    models.push(("dense, unaccelerated".into(), dense.algorithm(Algorithm::Augmented)));
    models.extend(
        Instructions::available()
            .map(|set| (format!("banded, {}", set.name()), Model::builder().instructions(set))),
    );

    let mut group = criterion.benchmark_group("both fits of 900 points");
    for (name, builder) in models {
        let (model, mut next) = (builder.build().unwrap(), curves.iter().cycle());
        group.bench_function(name, |bencher| {
            bencher.iter(|| black_box(model.fit(next.next().unwrap().curve()).unwrap().llr()))
        });
    }
}

fn whole_measurement(criterion: &mut Criterion) {
    for &preset in Preset::ALL {
        let detector = Detector::new(preset).unwrap();
        let mut group = criterion.benchmark_group(format!("measure, {preset}"));
        for signal in [&Quiet as &dyn Signal, &Microlensing::default()] {
            for points in [900, 9000, 90_000] {
                let curves = curves(signal, points);
                let mut next = curves.iter().cycle();
                let id = BenchmarkId::new(signal.name(), points);
                group.bench_function(id, |bencher| {
                    bencher.iter(|| black_box(detector.measure(next.next().unwrap())))
                });
            }
        }
    }
}

fn main() {
    let second = std::time::Duration::from_secs(1);
    let mut criterion = Criterion::default()
        .sample_size(20)
        .warm_up_time(second / 2)
        .measurement_time(2 * second)
        .configure_from_args();
    both_fits(&mut criterion);
    whole_measurement(&mut criterion);
    criterion.final_summary();
}
