//! What each candidate is: the shapes that are fitted to it, its class and its phase.

mod classes;
mod extent;
mod features;
mod fits;
mod numbers;
mod object_fit;
mod reasons;
mod traces;

use rowave_shapes::Phase;
use serde::{Deserialize, Serialize};

pub(crate) use self::classes::ClassesInUse;
pub(crate) use self::features::{class_feature_names, class_features};
pub(crate) use self::fits::{Fits, parameter_columns};
pub(crate) use self::numbers::FITTED;
pub use self::object_fit::{FittedShape, ObjectFit};
pub use self::traces::Trace;

/// What the shapes say of one band, as its row holds it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Explanation {
    pub class: String,
    pub probabilities: Vec<f64>,
    /// What the classes are told by.
    pub features: Vec<f64>,
    /// Its place among the phases.
    pub phase: Option<usize>,
    /// The values of [`FITTED`].
    pub numbers: Vec<Option<f64>>,
    /// The parameters of the shapes other than the lens.
    pub parameters: Vec<f64>,
}

impl Explanation {
    /// With the numbers of the band at this place.
    pub(crate) fn in_band(self, fits: &Fits, place: usize) -> Self {
        Self { numbers: FITTED.iter().map(|(.., formula)| formula(fits, place)).collect(), ..self }
    }

    pub(crate) fn phase(&self) -> Option<Phase> {
        Phase::ALL.get(self.phase?).copied()
    }
}
