//! Flags that several commands share.

mod input;
mod method;
mod simulation;

pub use self::input::{InputFlags, destination, refuse_to_overwrite};
pub use self::method::{MethodFlags, OutputFlags, ScreenFlags, options};
pub use self::simulation::SimulationFlags;
