//! A basis of your own: cubic B-splines, behind a constant and a line. It takes the dense solver.

mod shared;

use rowave_pipeline::basis::{Basis, BasisSize, check_basis};
use rowave_pipeline::{Detector, Population, Preset};

struct BSplines(BasisSize);

impl Basis for BSplines {
    fn name(&self) -> String {
        "cubic-b-splines".into()
    }

    fn shape(&self) -> BasisSize {
        self.0
    }

    fn column(&self, index: usize, out: &mut [f64]) {
        let (cells, splines) = (out.len() as f64, (self.0.size() - 2) as f64);
        for (cell, out) in out.iter_mut().enumerate() {
            let x = cell as f64 / cells;
            let distance = (x * splines - (index as f64 - 1.5)).abs();
            let spline = ((2.0 - distance).max(0.0).powi(3) - 4.0 * (1.0 - distance).max(0.0).powi(3)) / 6.0;
            // The prior treats all columns alike, so each gets a norm near 1.
            *out = [1.0, 3.5 * (x - 0.5), spline * (2.0 * splines).sqrt()][index.min(2)] / cells.sqrt();
        }
    }
}

fn main() -> shared::Outcome {
    let basis = BSplines(BasisSize::new(1000, 42, 2)?);
    check_basis(&basis)?;
    let detector = Detector::builder(Preset::Survey).basis(basis).build()?;
    rowave_pipeline::em::check_model(detector.regression())?;
    shared::search_and_study(detector, Population::events(Preset::Paper), |study| study)
}
