//! Simulated surveys, and the populations of sources that training, injection and the study draw from.

mod options;
mod population;
mod survey;

pub(crate) use self::options::Simulation;
pub use self::population::Population;
pub use self::survey::SimulatedSurvey;
