//! A shape of your own, fitted to every candidate: a Gaussian.

use rowave_pipeline::curve::{LightCurve, ValueKind};
use rowave_pipeline::shapes::{Parameter, Shape, check_shape};
use rowave_pipeline::{Detector, Object, Preset};

struct Gaussian;

impl Shape for Gaussian {
    fn name(&self) -> &str {
        "gaussian"
    }

    fn parameters(&self) -> &[Parameter] {
        const ALL: [Parameter; 2] = [Parameter::time("t0"), Parameter::duration("width")];
        &ALL
    }

    fn starts(&self, time: f64, duration: f64) -> Vec<Vec<f64>> {
        vec![vec![time, duration / 2.355]]
    }

    fn evaluate(&self, parameters: &[f64], time: &[f64], excess: &mut [f64], derivatives: &mut [f64]) {
        let (by_time, by_width) = derivatives.split_at_mut(time.len());
        for (i, t) in time.iter().enumerate() {
            let x = (t - parameters[0]) / parameters[1];
            excess[i] = (-0.5 * x * x).exp();
            by_time[i] = excess[i] * x / parameters[1];
            by_width[i] = by_time[i] * x;
        }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    check_shape(&Gaussian)?;
    let time: Vec<f64> = (0..500).map(f64::from).collect();
    let flux =
        time.iter().map(|t| 30.0 * (-0.5 * ((t - 200.0) / 12.0).powi(2)).exp() + (t * t).sin()).collect();
    let star = Object::new("star").with_band("", LightCurve::new(ValueKind::Flux, time, flux)?);

    let detector = Detector::builder(Preset::Survey).shape(Gaussian).build()?;
    let found = detector.detect_objects(&[star])?;
    let column = detector.settings().columns().into_iter().find(|column| column.name() == "gaussian_width");
    let width = column.and_then(|column| column.cell(&found[0]).float()).ok_or("it is no candidate")?;
    println!("its width is {width:.2}");
    assert!((width - 12.0).abs() < 0.5);
    Ok(())
}
