//! Trains models.

mod adapt;
mod brief;
mod classes;
mod examples;
mod job;
mod labels;
mod options;

pub use self::adapt::Adaptation;
pub(crate) use self::adapt::Adapting;
pub(crate) use self::brief::SIMULATED as SIMULATED_STARES;
pub(crate) use self::classes::SIMULATED as SIMULATED_FOR_CLASSES;
pub use self::examples::{Trained, Training};
pub(crate) use self::job::SimulatedSet;
pub use self::job::TrainingJob;
pub(crate) use self::labels::LabelRules;
