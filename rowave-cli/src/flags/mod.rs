//! Flags that several commands share.

mod input;
mod method;
mod simulation;

pub use self::input::{InputFlags, destination};
pub use self::method::{MethodFlags, OutputFlags, ScreenFlags, options};
pub use self::simulation::SimulationFlags;
