//! Trains models.

mod examples;
mod job;
mod labels;

pub use self::examples::{Trained, Training};
pub(crate) use self::job::SimulatedSet;
pub use self::job::TrainingJob;
pub(crate) use self::labels::LabelRules;
