use rowave_curve::{LightCurve, Observations, ValueKind};

use crate::{Cadence, Photometry, Planted, Random, Signal, SimError};

/// A simulated curve with its truth.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulated {
    /// What was observed: magnitudes with errors, unless the simulator says otherwise.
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
    /// Without it, each curve draws its own.
    photometry: Option<Photometry>,
    in_flux: bool,
    seed: u64,
}

impl Simulator {
    /// Checks the photometry.
    ///
    /// # Errors
    /// If a number of the photometry is out of range.
    pub fn new(cadence: Cadence, photometry: Photometry, seed: u64) -> Result<Self, SimError> {
        photometry.check()?;
        Ok(Self { cadence, photometry: Some(photometry), in_flux: false, seed })
    }

    /// MACHO's cadence and photometry.
    pub fn macho(seed: u64) -> Self {
        Self { cadence: Cadence::macho(), photometry: Some(Photometry::default()), in_flux: false, seed }
    }

    /// Another survey for each curve, with [`Cadence::varied`] and photometry from clean to troubled. A fifth
    /// of the curves are fluxes, and a tenth have no errors. It is for training models that suit any survey.
    pub fn varied(seed: u64) -> Self {
        Self { cadence: Cadence::varied(), photometry: None, in_flux: false, seed }
    }

    /// Makes it measure fluxes, relative to each star's baseline.
    #[must_use]
    pub fn in_flux(self) -> Self {
        Self { in_flux: true, ..self }
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The cadence and the photometry, in words.
    pub fn describe(&self) -> String {
        format!(
            "{}; {}",
            self.cadence.describe(),
            self.photometry.as_ref().map_or("varied photometry".into(), Photometry::describe)
        )
    }

    /// Source number `index` of this kind.
    pub fn simulate(&self, signal: &dyn Signal, index: u64) -> Simulated {
        let random = &mut Random::new(self.seed, signal.name(), index);
        let (photometry, is_flux, has_errors) = match &self.photometry {
            Some(photometry) => (photometry.clone(), false, true),
            None => (Photometry::varied(random), random.chance(0.2), random.chance(0.9)),
        };
        let (time, template) = self.cadence.draw(random);
        let star = photometry.baseline(time.len(), template, random);
        let star = if (is_flux || self.in_flux) && star.kind == ValueKind::Magnitude {
            star.into_flux()
        } else {
            star
        };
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
        let rows = Observations::new(star.kind, time, value);
        let curve = if has_errors { rows.errors(error) } else { rows }.into_curve();
        let curve = curve.expect("the three columns were built with one length");
        Simulated { curve, peak, strength: f64::sqrt(squares), points_above_noise }
    }
}
