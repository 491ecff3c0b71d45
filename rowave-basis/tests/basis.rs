//! The wavelets against their defining equations, and the conformance check.

use rowave_basis::{Basis, BasisSize, Filter, MatrixBasis, Wavelet, check_basis};

fn columns(basis: &dyn Basis) -> Vec<Vec<f64>> {
    let column = |index| {
        let mut out = vec![0.0; basis.shape().grid_size()];
        basis.column(index, &mut out);
        out
    };
    (0..basis.shape().size()).map(column).collect()
}

fn small(filter: Filter) -> Wavelet {
    Wavelet::new(filter, BasisSize::new(128, 16, 4).unwrap()).unwrap()
}

#[test]
fn filters_have_their_vanishing_moments() {
    assert_eq!(Filter::built_in().count(), 24);
    for filter in Filter::built_in() {
        let taps = filter.taps();
        let moments = if filter.name().starts_with("coif") { taps.len() / 3 } else { taps.len() / 2 };
        for power in 0..moments as i32 {
            let term = |(m, h): (usize, &f64)| {
                (-1f64).powi(m as i32) * h * (m as f64 / taps.len() as f64).powi(power)
            };
            assert!(
                taps.iter().enumerate().map(term).sum::<f64>().abs() < 1e-15,
                "{} {power}",
                filter.name()
            );
        }
        assert_eq!(filter.name().parse::<Filter>().unwrap(), filter);
    }
}

#[test]
fn every_wavelet_is_orthonormal_and_conforms() {
    for wavelet in Filter::built_in().map(small) {
        check_basis(&wavelet).unwrap();
        let columns = columns(&wavelet);
        for (i, a) in columns.iter().enumerate() {
            for (j, b) in columns.iter().enumerate() {
                let product: f64 = a.iter().zip(b).map(|(a, b)| a * b).sum();
                assert!((product - f64::from(i == j)).abs() < 1e-13, "{} {i} {j}", wavelet.name());
            }
        }
    }
}

#[test]
fn shifted_scaling_functions_span_the_columns() {
    assert_eq!(Wavelet::default().scaling_function(128).unwrap().len(), 106);
    for wavelet in Filter::built_in().map(small) {
        let scaling: Vec<f64> = (0..16).map(|k| f64::from(k * k).sin()).collect();
        let mut sum = vec![0.0; 128];
        for (k, c) in scaling.iter().enumerate() {
            for (cell, value) in wavelet.scaling_function(16).unwrap().iter().enumerate() {
                sum[(8 * k + cell) % 128] += c * value;
            }
        }
        for (b, column) in wavelet.decompose(&scaling).unwrap().iter().zip(columns(&wavelet)) {
            sum.iter_mut().zip(column).for_each(|(sum, x)| *sum -= b * x);
        }
        assert!(sum.iter().all(|x| x.abs() < 1e-13), "{}", wavelet.name());
    }
}

#[test]
fn bad_parameters_are_refused() {
    for taps in [vec![], vec![1.0; 3], vec![0.5; 2], vec![f64::NAN; 2], vec![0.125f64.sqrt(); 4]] {
        assert!(Filter::new("bad", taps).is_err());
    }
    for name in ["", "sym1", "db11", "coif0", "haar2", "mexican"] {
        assert!(name.parse::<Filter>().is_err(), "{name}");
    }
    for (grid, size, trend) in [(8, 16, 2), (16, 8, 8), (16, 8, 0), (usize::MAX, 8, 2)] {
        assert!(BasisSize::new(grid, size, trend).is_err());
    }
    let shape = BasisSize::new(3, 2, 1).unwrap();
    assert!(Wavelet::new(Filter::haar(), shape).is_err());
    let error = MatrixBasis::new("m", shape, vec![1.0, 2.0, 1.0, f64::NAN, 1.0, 0.0]).unwrap_err();
    assert_eq!(error.to_string(), "not a basis matrix: row 2, column 2 is NaN");
}

#[test]
fn the_check_rejects_broken_bases() {
    let verdict = |entry: fn(usize, usize) -> f64| {
        check_basis(&MatrixBasis::from_fn("m", BasisSize::new(16, 3, 1).unwrap(), entry).unwrap())
            .map_err(|e| e.to_string())
    };
    assert_eq!(verdict(|cell, j| (cell as f64).powi(j as i32)), Ok(()));
    assert!(verdict(|cell, j| (cell as f64).powi(j as i32 + 1)).unwrap_err().contains("not constant"));
    assert!(
        verdict(|cell, j| (1 + cell * j) as f64).unwrap_err().contains("column 2 is zero or a combination")
    );
}
