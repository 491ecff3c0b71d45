//! rowave's side of `benches/run lens`. It reads lines of `time value error ...`, one curve each, fits a lens to
//! each, and prints the seconds for one fit and then each Einstein time.

use std::error::Error;
use std::time::Instant;

use rowave_pipeline::curve::{Band, Direction, LightCurve, ValueKind};
use rowave_pipeline::shapes::{Fluxes, PointLens};

const REPEATS: usize = 20;

fn main() -> Result<(), Box<dyn Error>> {
    let mut bands = Vec::new();
    for line in std::io::stdin().lines() {
        let numbers = line?.split(' ').map(str::parse).collect::<Result<Vec<f64>, _>>()?;
        let column = |first| numbers.iter().copied().skip(first).step_by(3).collect();
        bands.push([Band::new(
            "I",
            LightCurve::with_errors(ValueKind::Flux, column(0), column(1), column(2))?,
        )]);
    }
    let fit = |bands: &[Band; 1]| Fluxes::new(bands, true, Direction::Brighter)?.fit(&PointLens);
    let start = Instant::now();
    let fits: Vec<_> = bands.iter().cycle().take(REPEATS * bands.len()).map(fit).collect();
    println!("{}", start.elapsed().as_secs_f64() / fits.len() as f64);
    for fit in &fits[..bands.len()] {
        println!("{}", fit.as_ref().map_or(f64::NAN, |fit| fit.parameters()[1]));
    }
    Ok(())
}
