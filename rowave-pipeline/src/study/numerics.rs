//! What the augmentation saves, and what each solver costs.

use std::time::Instant;

use rayon::prelude::*;
use rowave_curve::LightCurve;
use rowave_em::{Algorithm, Solver};
use rowave_sim::Quiet;

use super::{Study, StudyResults, Table, quantile, share, sorted};
use crate::error::Result;

const ALGORITHMS: [(&str, Algorithm); 3] = [
    ("plain", Algorithm::Plain),
    ("augmented", Algorithm::Augmented),
    ("accelerated", Algorithm::Accelerated),
];

pub(super) fn run(study: &Study, results: &mut StudyResults) -> Result<()> {
    let simulate = |index: u64| match index % 2 {
        0 => study.simulator.simulate(&Quiet, index).curve,
        _ => study.events.simulate(&study.simulator, index).curve,
    };
    let curves: Vec<LightCurve> = (0..study.sized(2000)).into_par_iter().map(simulate).collect();
    let settings = study.detector.regression().to_builder();

    let mut table = Table::new("iterations", ["iterations", "share_converged"]);
    for (name, algorithm) in ALGORITHMS {
        let model = settings.clone().algorithm(algorithm).build()?;
        let count = |curve| model.fit(curve).ok().map(|fit| fit.full().iterations() as f64);
        let counts = sorted(curves.par_iter().filter_map(count).collect::<Vec<_>>());
        results.summary["mean_iterations"][name] = (counts.iter().sum::<f64>() / counts.len() as f64).into();
        for limit in (1..=quantile(&counts, 0.99) as u32).map(f64::from) {
            table.push(name, [limit, share(counts.iter().map(|&count| count <= limit))]);
        }
    }
    results.tables.push(table);

    for (name, solver, algorithm, count) in [
        ("dense_qr", Solver::DenseQr, Algorithm::Augmented, 40),
        ("dense_cholesky", Solver::Dense, Algorithm::Augmented, 40),
        ("banded", Solver::Banded, Algorithm::Accelerated, 2000),
    ] {
        let model = settings.clone().solver(solver).algorithm(algorithm).build()?;
        let (timed, start) = (
            &curves[..((count as f64 * study.scale.sqrt()) as usize).clamp(2, curves.len())],
            Instant::now(),
        );
        timed.iter().for_each(|curve| drop(std::hint::black_box(model.fit(curve))));
        results.timings["seconds_per_curve"][name] =
            (start.elapsed().as_secs_f64() / timed.len() as f64).into();
    }
    Ok(())
}
