use rowave_curve::{LightCurve, Observations};

use crate::{Cadence, Photometry, Planted, Random, Signal, SimError};

/// A simulated curve with its truth.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulated {
    /// What was observed: magnitudes with errors, or fluxes where the cadence was copied from fluxes.
    pub curve: LightCurve,
    /// The true peak, for an event.
    pub peak: Option<Planted>,
    /// The signal-to-noise ratio of all points together: `sqrt(Σ (signal / error)²)`.
    pub strength: f64,
    /// The number of points that the signal moves by more than two errors.
    pub points_above_noise: usize,
}

/// Observes signals.
#[derive(Clone, Debug)]
pub struct Simulator {
    cadence: Cadence,
    photometry: Photometry,
    seed: u64,
}

impl Simulator {
    /// Checks the photometry.
    pub fn new(cadence: Cadence, photometry: Photometry, seed: u64) -> Result<Self, SimError> {
        photometry.check()?;
        Ok(Self { cadence, photometry, seed })
    }

    /// MACHO's cadence and photometry.
    pub fn macho(seed: u64) -> Self {
        Self { cadence: Cadence::macho(), photometry: Photometry::default(), seed }
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The cadence and the photometry, in words.
    pub fn describe(&self) -> String {
        format!("{}; {}", self.cadence.describe(), self.photometry.describe())
    }

    /// Source number `index` of this kind.
    pub fn simulate(&self, signal: &dyn Signal, index: u64) -> Simulated {
        let random = &mut Random::new(self.seed, signal.name(), index);
        let (cadence, photometry) = (&self.cadence, &self.photometry);
        let (time, template) = cadence.draw(random);
        let star = photometry.baseline(time.len(), template, random);
        let mut brightening = vec![0.0; time.len()];
        let peak = signal.draw(&time, random, &mut brightening);

        let mut value = photometry.systematics(&star, &time, random);
        let (mut error, mut squares, mut points_above_noise) = (Vec::with_capacity(time.len()), 0.0, 0);
        for (i, value) in value.iter_mut().enumerate() {
            let (truth, sigma) = photometry.truth(&star, i, brightening[i]);
            *value += truth + sigma * photometry.noise(random);
            error.push(sigma);
            squares += ((truth - star.level) / sigma).powi(2);
            points_above_noise += usize::from((truth - star.level).abs() > 2.0 * sigma);
        }
        let curve = Observations::new(star.kind, time, value).errors(error).into_curve();
        let curve = curve.expect("the three columns were built with one length");
        Simulated { curve, peak, strength: f64::sqrt(squares), points_above_noise }
    }
}
