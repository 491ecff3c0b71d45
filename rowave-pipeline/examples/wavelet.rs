//! A wavelet from any orthogonal filter. Being compact, it gets the banded fast path.

mod shared;

use rowave_pipeline::basis::{BasisSize, Filter, Wavelet, check_basis};
use rowave_pipeline::{Detector, Population, Preset};

fn main() -> shared::Outcome {
    // Every orthogonal filter of four taps has this form, for some angle.
    let (sin, cos) = 1.0_f64.sin_cos();
    let taps =
        [1.0 - cos + sin, 1.0 + cos + sin, 1.0 + cos - sin, 1.0 - cos - sin].map(|tap| tap / 8f64.sqrt());
    let wavelet = Wavelet::new(Filter::new("one-radian", taps.into())?, BasisSize::default())?;
    check_basis(&wavelet)?;

    let detector = Detector::builder(Preset::Survey).basis(wavelet).build()?;
    assert!(detector.regression().is_banded());
    rowave_pipeline::em::check_model(detector.regression())?;
    shared::search_and_study(detector, Population::events(Preset::Paper), |study| study)
}
