//! Against rowavedt and R.

use rowave_pipeline::basis::{Basis, Wavelet};
use rowave_pipeline::classify::{Logistic, Samples, Trainer};
use rowave_pipeline::io::read_matrix;
use rowave_pipeline::screen::*;
use rowave_pipeline::{Detector, Measurement, Options, Preset};

use crate::{Row, curves, data, number, shared, table};

fn paper() -> Detector {
    Detector::builder(Preset::Paper).all_features(true).coefficients(true).build().unwrap()
}

fn agrees(ours: &Measurement, theirs: &Row) -> bool {
    let (statistics, features, llr) =
        (ours.statistics().unwrap(), ours.features().unwrap(), number(theirs, "llr"));
    ours.n_obs() as f64 == number(theirs, "n_obs")
        && (statistics.llr - llr).abs() <= 0.02 + 1e-4 * llr
        && (statistics.sigma / number(theirs, "sigma") - 1.0).abs() <= 1e-3
        && (features[0] - number(theirs, "cusum")).abs() <= 0.005
        && (features[1] - number(theirs, "dv")).abs() <= 0.005
}

/// To a fiftieth of the noise scale, beyond the six digits that rowavedt prints.
fn coefficients_agree(ours: &Measurement, theirs: &Row) -> bool {
    let close = |(j, b): (usize, &f64)| {
        (b - number(theirs, &format!("beta_{j}"))).abs() <= 0.02 * number(theirs, "sigma") + 1e-5 * b.abs()
    };
    ours.coefficients().len() == 128 && ours.coefficients().iter().enumerate().all(close)
}

#[test]
fn synthetic_curves_agree_with_rowavedt() {
    let (curves, expected) = (curves(data("curves.csv")), table(data("expected.csv")));
    assert_eq!(curves.len(), 5);
    for (curve, theirs) in curves.iter().zip(&expected) {
        let ours = paper().measure(curve);
        assert!(agrees(&ours, theirs) && coefficients_agree(&ours, theirs), "{}", curve.id());
        assert!((ours.statistics().unwrap().lpr - number(theirs, "lpr")).abs() < 0.02);
    }
}

#[test]
fn adjusted_p_values_are_rs() {
    let rows = table(data("adjusted-p.csv"));
    let log10_p: Vec<f64> = rows.iter().map(|row| number(row, "p").log10()).collect();
    for procedure in [&BenjaminiYekutieli as &dyn MultipleTesting, &BenjaminiHochberg, &Holm, &Bonferroni] {
        let adjustment = Adjustment::new(procedure, log10_p.clone());
        for (row, &p) in rows.iter().zip(&log10_p) {
            assert!((adjustment.log10_q(p) - number(row, &procedure.name()).log10()).abs() < 1e-10);
        }
    }
}

#[test]
fn the_chi_squared_tail_is_rs() {
    for row in table(data("chi2-120.csv")) {
        assert!(
            (log10_chi_squared_tail(number(&row, "llr"), 120.0) / number(&row, "log10_p") - 1.0).abs()
                < 1e-10
        );
    }
}

#[test]
fn the_logistic_mode_is_rs() {
    let mut samples = Samples::new(2);
    for row in table(data("logistic.csv")) {
        samples.push(&[number(&row, "cusum"), number(&row, "dv")], row["event"] == "1").unwrap();
    }
    let fitted = Logistic::default().train(&samples).unwrap().parameters();
    for (ours, theirs) in [
        (&fitted["intercept"], -20.432099),
        (&fitted["slopes"][0], 6.901348),
        (&fitted["slopes"][1], 3.295989),
    ] {
        assert!((ours.as_f64().unwrap() - theirs).abs() < 1e-5, "{ours}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_basis_is_rowavedts() {
    let (width, matrix) = read_matrix(shared("reference/basis.dat.gz")).unwrap();
    assert_eq!((width, matrix.len()), (128, 128 * 2048));
    let mut column = vec![0.0; 2048];
    for j in 0..128 {
        Wavelet::default().column(j, &mut column);
        assert!(
            column.iter().enumerate().all(|(cell, x)| (x - matrix[cell * 128 + j]).abs() < 1e-6),
            "column {j}"
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_example_files_agree_with_rowavedt() {
    let mut options = Options::default();
    options
        .set("preset", "paper")
        .unwrap()
        .set("basis_file", shared("reference/basis.dat.gz").display())
        .unwrap();
    for detector in [paper(), options.detector().unwrap()] {
        for (name, n, llr, lpr, sigma) in
            [("y.dat", 2048, 924.464, 168.971, 0.971207), ("yMissing.dat", 1536, 771.81, 92.0032, 0.955923)]
        {
            let ours = detector.measure(&curves(shared("reference").join(name))[0]);
            let statistics = ours.statistics().unwrap();
            assert_eq!((ours.n_obs(), ours.dropped().total()), (n, 2048 - n));
            assert!(
                (statistics.llr - llr).abs() < 0.02 && (statistics.lpr - lpr).abs() < 0.02,
                "{name}: {statistics:?}"
            );
            assert!((statistics.sigma / sigma - 1.0).abs() < 1e-3);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_corpus_agrees_with_rowavedt() {
    let (curves, expected, paper) =
        (curves(shared("corpus/curves")), table(shared("reference/corpus-expected.csv")), paper());
    let ours: Vec<_> = expected
        .iter()
        .map(|row| paper.measure(curves.iter().find(|c| c.id() == row["id"]).unwrap()))
        .collect();
    let count = |holds: fn(&Measurement, &Row) -> bool| {
        ours.iter().zip(&expected).filter(|(ours, theirs)| holds(ours, theirs)).count()
    };
    let (agreeing, coefficients) = (count(agrees), count(coefficients_agree));
    println!("{agreeing} of {} agree, and {coefficients} in all coefficients", expected.len());
    assert!(100 * agreeing >= 97 * expected.len());
}
