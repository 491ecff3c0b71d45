//! What each candidate is: the shapes that are fitted to it, its class and its phase.

mod classes;
mod features;
mod fits;
mod object_fit;
mod reasons;
mod traces;

use rowave_shapes::Phase;
use serde::{Deserialize, Serialize};

pub(crate) use self::classes::ClassesInUse;
pub(crate) use self::features::{class_feature_names, class_features};
pub(crate) use self::fits::{Fits, built_in_shapes, parameter_columns};
pub use self::object_fit::{FittedShape, ObjectFit};
pub use self::traces::Trace;

/// Which objects get shapes fitted. That takes longer than all else that is done for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Explained {
    None,
    /// Those that the detector's own screen and model could make candidates.
    Candidates,
    /// All that have features, which another threshold or model could.
    All,
}

/// What the shapes say of one band, as its row holds it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Explanation {
    pub class: String,
    pub probabilities: Vec<f64>,
    /// What the classes are told by.
    pub features: Vec<f64>,
    /// Its place among the phases.
    pub phase: Option<usize>,
    /// The values of the columns that compute their own from the fits, in their order.
    pub numbers: Vec<Option<f64>>,
    /// The parameters of the shapes other than the lens.
    pub parameters: Vec<f64>,
}

impl Explanation {
    pub(crate) fn phase(&self) -> Option<Phase> {
        Phase::ALL.get(self.phase?).copied()
    }
}
