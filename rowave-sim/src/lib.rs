#![doc = include_str!("../README.md")]

mod cadence;
mod conformance;
mod error;
mod eruptions;
mod events;
mod faults;
mod flares;
mod inject;
mod lenses;
mod mixture;
mod observe;
mod photometry;
mod random;
mod schedule;
mod signal;
mod simulated;
mod simulator;
mod stare;
mod transients;
mod troubles;
mod variables;

pub use cadence::{Cadence, Seasons};
pub use conformance::check_signal;
pub use error::SimError;
pub use eruptions::{BlendedOutburst, BriefFlare, Nova, Outburst};
pub use events::{Microlensing, Supernova};
pub use flares::Flare;
pub use inject::{Injected, inject};
pub use lenses::{BinaryLens, FiniteSourceLens, ParallaxLens, ShortLens};
pub use photometry::Photometry;
pub use random::Random;
pub use rowave_curve::{Band, Direction, LightCurve, Object, ValueKind};
pub use schedule::Schedule;
pub use signal::{Class, Colour, Planted, Quiet, Signal, signals};
pub use simulated::Simulated;
pub use simulator::Simulator;
pub use stare::{FlareStar, Stare};
pub use transients::{Disruption, FlatTop, Plateau};
pub use troubles::Troubles;
pub use variables::{
    ActiveGalaxy, DampedRandomWalk, Drift, Eclipsing, Mira, Periodic, Quasar, Recurrent, SemiRegular,
    ShortPeriod,
};
