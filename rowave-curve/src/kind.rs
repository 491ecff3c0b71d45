use serde::{Deserialize, Serialize};

/// What a curve's values measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum ValueKind {
    /// Magnitudes: smaller is brighter.
    Magnitude,
    /// Fluxes: larger is brighter. They may be negative.
    Flux,
}

impl ValueKind {
    /// The factor, 1 or -1, that turns a change of value into a change of brightness.
    pub fn brightness_sign(self) -> f64 {
        match self {
            Self::Magnitude => -1.0,
            Self::Flux => 1.0,
        }
    }

    /// What values are likeliest to be, where nothing else says: magnitudes, unless no star could have them, or they
    /// lie about 1, as normalised fluxes do. Whoever guesses should say so.
    pub fn guess(values: impl IntoIterator<Item = f64>) -> Self {
        let (mut count, mut fluxes) = (0, 0);
        // Nines mark a missing value of either kind.
        for value in
            values.into_iter().filter(|value| value.is_finite() && !(99.0..100.0).contains(&value.abs()))
        {
            count += 1;
            fluxes += usize::from(!(1e-6..40.0).contains(&value.abs()) || (0.8..1.25).contains(&value));
        }
        if 2 * fluxes > count { Self::Flux } else { Self::Magnitude }
    }

    /// The usual column name: `mag` or `flux`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Magnitude => "mag",
            Self::Flux => "flux",
        }
    }
}

/// Which way the events of interest go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Direction {
    /// The source brightens: microlensing, flares, supernovae.
    #[default]
    Brighter,
    /// The source fades: dips and occultations.
    Fainter,
    /// Either.
    Both,
}

impl Direction {
    /// `brighter`, `fainter` or `both`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Brighter => "brighter",
            Self::Fainter => "fainter",
            Self::Both => "both",
        }
    }

    /// The one-way directions that this one covers, each with the factor that makes an event in values
    /// of `kind` point upwards.
    pub fn signs(self, kind: ValueKind) -> impl Iterator<Item = (Direction, f64)> {
        let sign = kind.brightness_sign();
        [(Self::Brighter, sign), (Self::Fainter, -sign)]
            .into_iter()
            .filter(move |&(way, _)| self == Self::Both || self == way)
    }
}
