//! Simulated surveys: when stars are observed, how noisily, and what they do.
//!
//! A [`Simulator`] observes a [`Signal`] on a [`Cadence`] with some [`Photometry`], and perhaps a [`Schedule`] of
//! filters and exposures and the [`Troubles`] of a real survey. Every source has its own
//! stream of random numbers, set by the seed, the signal's name and an index. So curves can be made in any
//! order, on any number of threads, and come out the same.
//!
//! ```
//! use rowave_sim::{Cadence, Microlensing, Photometry, Simulator};
//!
//! let simulator = Simulator::new(Cadence::macho(), Photometry::default(), 42)?;
//! let event = simulator.simulate(&Microlensing::default(), 0);
//!
//! assert!(event.curve.len() >= 700);
//! assert!(event.peak.is_some());
//! assert_eq!(event.curve, simulator.simulate(&Microlensing::default(), 0).curve);
//! # Ok::<(), rowave_sim::SimError>(())
//! ```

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
